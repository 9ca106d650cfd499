"""Replaying finished hands with the players' strategies, for the honesty check and for AIVAT."""

import contextlib
import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game, Policy, State, Strategy
from acpc._policy import query
from acpc.game import check_heads_up
from acpc.notations.free_folds import has_free_fold
from acpc.support.files import write_atomically
from bots.loading.parsing import BotLike, parse_source
from bots.loading.players import make_strategy
from matches.aivat.estimator import Aivat
from matches.folders.manifest import write_json
from matches.folders.run_folder import AIVAT, HONESTY_SUMS
from matches.logs.batches import Batch, Problems, Section
from matches.logs.block_logs import read_block
from matches.logs.log_set import LogSet
from matches.planning.plan import MatchPlan
from matches.planning.user_code import strategy_in_worker, users_code
from matches.statistics.honesty import HonestyCheck, warn_of_dishonesty

_AIVAT_HEADER = "# acpc-poker AIVAT, version 1\n"

_log = logging.getLogger(__name__)


class StrategyReplay:
    """Takes hands one by one. `strategies` holds those that are known, by the player's name."""

    def __init__(
        self, strategies: Mapping[str, Strategy], with_aivat: bool, is_bounded: bool = False
    ) -> None:
        self._strategies, self._with_aivat, self._is_bounded = strategies, with_aivat, is_bounded
        self._estimators: dict[tuple[Game, str, str], Aivat] = {}
        self.checks = {name: HonestyCheck() for name in strategies}

    def take(self, hand: State, players: Sequence[str]) -> float:
        """Check a hand's actions, and return position 0's AIVAT estimate, or NaN without AIVAT.

        `players` are the names by position.
        """
        check_heads_up(hand.game, "AIVAT" if self._with_aivat else "Checking a strategy")
        if not (hand.finished and all(hand.holes)):
            raise AcpcError("AIVAT needs whole hands, with both players' cards")
        policies: list[Policy | None] = []
        for state, action in hand.history():
            assert state.actor is not None
            name, policy = players[state.actor], None
            if name in self._strategies:
                policy = query(self._strategies[name], state)
                view = state.with_cards(hand.holes).view(state.actor)
                self.checks[name].observe(view, policy, action)
            policies.append(policy)
        if not self._with_aivat:
            return math.nan
        first, second = sorted(name if name in self._strategies else "" for name in players)
        if (key := (hand.game, first, second)) not in self._estimators:
            pair = [self._strategies.get(first), self._strategies.get(second)]
            self._estimators[key] = Aivat(hand.game, pair, self._is_bounded)
        is_swapped = first != (players[0] if players[0] in self._strategies else "")
        return self._estimators[key].estimate(hand, policies, is_swapped)


def replay_block(plan: MatchPlan, log: Path) -> None:
    """Write a block's honesty sums and AIVAT values beside its log. Call it only in a worker."""
    sources = {bot.name: bot.strategy for bot in plan.bots if bot.strategy}
    lines = [_AIVAT_HEADER]
    with users_code(sources.values()):
        strategies = {
            bot.name: strategy_in_worker(bot, bot.strategy, plan.game)
            for bot in plan.bots
            if bot.strategy
        }
        replay = StrategyReplay(strategies, plan.aivat, plan.until_significant)
        for batch, players in read_block(log, plan.names):
            for hand, (first, second) in zip(
                batch.states(plan.game), players.tolist(), strict=True
            ):
                if plan.server_seat is not None and not all(hand.holes):  # It was interrupted.
                    chips = hand.payoffs()[0]
                else:
                    chips = replay.take(hand, (plan.names[first], plan.names[second]))
                lines.append(f"{hand.hand_number} {-chips if first else chips:.6f}\n")
    if plan.aivat:
        write_atomically(log.with_name(AIVAT), "".join(lines).encode())
    if sources:
        write_json(
            log.with_name(HONESTY_SUMS), {name: a.record() for name, a in replay.checks.items()}
        )


@contextlib.contextmanager
def estimates_for(
    log_set: LogSet, strategies: Mapping[str, BotLike], findings: dict[str, str]
) -> Iterator[Callable[[Batch], NDArray[np.float64]]]:
    """Give a function from a batch to position 0's AIVAT values, of shape [hand, 1].

    On leaving, `findings` gains what the honesty check has found. No strategy takes a free fold, so
    a known player's is a forfeit. As on the server, that hand counts by its raw chips.
    """
    sources = {name: parse_source(bot) for name, bot in strategies.items()}

    section: Section | None = None
    forfeits = Problems()

    def estimates(batch: Batch) -> NDArray[np.float64]:
        nonlocal section
        if batch.section is not section:  # Logs with one seed may share a bot's draws too.
            section = batch.section
            for seat, name in enumerate(log_set.names[player] for player in batch.players[0]):
                if name in replay.checks:
                    draws = None if section.seed is None else (section.seed, seat)
                    replay.checks[name].begin_block(section.source, draws)
        if not (game := batch.section.game):
            raise AcpcError(log_set.unknown_game)
        values = np.empty((len(batch), 1))
        for row, (hand, players) in enumerate(zip(batch.states(game), batch.players, strict=True)):
            names = [log_set.names[player] for player in players]
            if _forfeiter(hand, names) in sources:
                forfeits.add(batch.place(row))
                values[row] = hand.payoffs()[0]
                continue
            try:
                values[row] = replay.take(hand, names)
            except AcpcError as error:
                raise AcpcError(f"{batch.place(row)}: {error}") from None
        return values

    with users_code(sources.values()):
        replay = StrategyReplay(
            {name: make_strategy(source) for name, source in sources.items()}, True
        )
        yield estimates
    if forfeits.count:
        _log.warning(
            "Hands in which a known player folded with nothing to call are taken as forfeits, and "
            "count by raw chips: %s here. The first: %s",
            f"{forfeits.count:,}", forfeits.examples[0],
        )  # fmt: skip
    for name, check in replay.checks.items():
        log_set.player(name)
        if finding := check.finding():
            findings[name] = finding
            warn_of_dishonesty(name, finding)


def _forfeiter(hand: State, names: Sequence[str]) -> str | None:
    """The player whose free fold has ended a heads-up hand, if one has."""
    is_forfeit = hand.game.free_folds and len(names) == 2 and has_free_fold(hand)
    return names[hand.folded.index(True)] if is_forfeit else None
