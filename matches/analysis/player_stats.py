"""How each player plays: the statistics of `acpc log stats`, such as VPIP and aggression."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from matches.logs import _stat_counts
from matches.logs.log_set import GameUsed, LogSet


@dataclass(frozen=True)
class Frequency:
    """How often a player did something.

    Attributes:
        count: The number of times that it did.
        chances: The number of times that it could have.
    """

    count: int
    chances: int


@dataclass(frozen=True)
class PlayerStats:
    """How one player plays.

    Attributes:
        name: The player's name.
        hands: The number of hands that it played.
        frequencies: How often it did each of these: `vpip` (put chips in by choice in the first
            round), `preflop_raise`, `three_bet`, `continuation_bet`, `fold_to_continuation_bet`,
            `went_to_showdown` and `won_at_showdown`.
        aggression: For each round, its bets and raises among all its actions.
        bet_sizes: In no-limit, its bets and raises by their size as a fraction of the pot.
    """

    name: str
    hands: int
    frequencies: dict[str, Frequency]
    aggression: list[Frequency]
    bet_sizes: dict[str, Frequency]


@dataclass(frozen=True)
class Stats:
    """The result of `acpc log stats`.

    Attributes:
        hands: The number of hands that were counted.
        skipped_lines: The number of lines or hands that could not be read.
        left_out: The number of hands that were left out because they break the game's rules.
        games: The games under which the hands were read.
        players: How each player plays. The player with the most hands comes first.
    """

    hands: int
    skipped_lines: int
    left_out: int
    games: list[GameUsed]
    players: list[PlayerStats]


def count_stats(log_set: LogSet) -> Stats:
    totals, rounds = count_habits(log_set)
    players = [
        stats_of(name, counts, rounds)
        for name, counts in zip(log_set.names, totals.tolist(), strict=True)
    ]
    players.sort(key=lambda player: -player.hands)
    left_out = log_set.misfits.count
    return Stats(
        log_set.hands - left_out, log_set.reader.skipped.count, left_out, log_set.games, players
    )


def count_habits(log_set: LogSet) -> tuple[NDArray[np.int64], int]:
    """Counts of shape [player, statistic, 2], which add up over logs, and the most rounds."""
    totals, rounds = np.zeros((0, _stat_counts.COUNT, 2), np.int64), 0
    for batch, replay in log_set.replays():
        assert batch.section.game
        rounds = max(rounds, batch.section.game.num_rounds)
        totals = np.pad(totals, ((0, len(log_set.names) - len(totals)), (0, 0), (0, 0)))
        _stat_counts.count_stats(replay, batch.players, totals)
    return totals, rounds


def stats_of(name: str, counts: list[list[int]], rounds: int) -> PlayerStats:
    """From one player's part of `count_habits`."""
    pairs = [Frequency(*pair) for pair in counts]
    return PlayerStats(
        name,
        pairs[_stat_counts.PLAYED].count,
        dict(zip(_stat_counts.NAMES, pairs, strict=False)),
        pairs[_stat_counts.FIRST_ROUND :][:rounds],
        dict(zip(_stat_counts.SIZE_NAMES, pairs[_stat_counts.FIRST_SIZE :], strict=False)),
    )
