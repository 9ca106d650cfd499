"""Each player's result in a set of logs."""

import contextlib
import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acpc import AcpcError, Game, load_game
from matches.logs.duplicates import Samples
from matches.logs.reader import NoHandsError, Reader
from matches.logs.sources import header_game, log_files
from matches.statistics import Tally

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PlayerSummary:
    """`mbb` and `ci95` are None if the big blind is unknown."""

    name: str
    hands: int
    chips: float
    mbb: float | None
    ci95: float | None


@dataclass(frozen=True)
class Summary:
    hands: int
    duplicate_sets: int
    skipped_lines: int
    games: list[str]
    players: list[PlayerSummary]  # most chips first


def summarize(paths: Sequence[str | Path], *, game: Game | str | Path | None = None) -> Summary:
    """The results in log files, folders of them and run folders."""
    chosen = None if game is None else load_game(game)
    reader, hands, unknown = Reader(), 0, None
    games: dict[str, None] = {}
    chips: dict[int, float] = defaultdict(float)
    tallies: dict[int, Tally] = defaultdict(Tally)
    with contextlib.closing(Samples()) as samples:
        for log in log_files([Path(path) for path in paths]):
            section = rules = None
            try:
                with log.path.open("rb") as file:
                    for batch in reader.read(file, str(log.path)):
                        if batch.section is not section:
                            section, rules = batch.section, chosen or log.game
                            if rules is None and section.game_file:
                                rules = header_game(section.game_file, log.path)
                        if rules is None:
                            unknown = unknown or log.path
                        else:
                            games[rules.name] = None
                        hands += len(batch.values)
                        samples.add(batch, 1000 / rules.big_blind if rules else 1)
                        totals = np.bincount(batch.players.ravel(), batch.values.ravel())
                        for player, total in enumerate(totals.tolist()):
                            chips[player] += total
            except NoHandsError as error:
                if log.is_named:
                    raise
                _log.warning("Passing over %s", error)
        for player, values, size in samples:
            tallies[player].add(values, size)
    if not hands:
        raise AcpcError(f"No hands found in {', '.join(map(str, paths))}.")
    for example in reader.skipped.examples:
        _log.warning("%s", example)
    if unknown:
        _log.warning(
            "%s names no game that can be found, so mbb are unknown: pass --game.", unknown
        )
    players = []
    for player, tally in tallies.items():
        estimate = tally.estimate()
        rate = (None, None) if unknown else (estimate.mean, estimate.ci95)
        players.append(
            PlayerSummary(reader.names[player], tally.hands, round(chips[player], 6), *rate)
        )
    players.sort(key=lambda player: -player.chips)
    return Summary(hands, samples.sets, reader.skipped.count, list(games), players)
