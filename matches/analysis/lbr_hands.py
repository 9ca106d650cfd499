"""Explaining a hand of an LBR run, by rebuilding that LBR from the run's manifest."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from acpc import AcpcError
from bots.catalog import REVISION
from bots.lbr.options import Early
from bots.loading.players import make_opponent
from bots.sources import ObjectSource
from matches.analysis.lbr_decisions import Decision, ExplainingLbr
from matches.analysis.search import Query, find_hands
from matches.folders import fingerprints
from matches.folders.manifest import has_manifest, read_manifest
from matches.folders.run_folder import RunFolder
from matches.logs.hands import Hand
from matches.logs.log_set import LogSet
from matches.planning.user_code import in_worker
from matches.wording.formatting import count

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Explanation:
    """What LBR believed in one hand, and how it valued its actions.

    Attributes:
        log: The file that the hand is in.
        hand: Its number there.
        game: The name of the game.
        bot: The name of LBR's opponent.
        position: LBR's position.
        bets: The bets that LBR chose among.
        rounds: The rounds in which it took the hand as checked down, counted from 1.
        lookahead: The round from which it searched to the end of the hand, or None.
        early: What it did in the other rounds: "call" or "mirror".
        samples: The number of draws for each hand from which the bot's strategy was estimated, or
            None. With samples, the figures come from new draws, and not from the run's.
        decisions: Each of LBR's turns to act, in order.
    """

    log: str
    hand: int
    game: str
    bot: str
    position: int
    bets: str
    rounds: str
    lookahead: int | None
    early: Early
    samples: int | None
    decisions: list[Decision]


def find_hand(path: str, number: int) -> Hand:
    """The first hand with this number. Each block of a run numbers its hands from 0."""
    found, total = find_hands(LogSet(path, {}), Query(numbers=[number], limit=1))
    if not found:
        raise AcpcError(f"{path} has no hand {number}. Each log numbers its hands from 0.")
    if total > 1:
        _log.info(
            "%s have a hand %d, and this is the first. For another, name its log.",
            count(total, "log"), number,
        )  # fmt: skip
    return found[0]


def explain_hand(hand: Hand, ignore: Sequence[str] = ()) -> Explanation:
    """`ignore` has files of the bot that may have changed since the run."""
    run, block_number = _run_of(hand)
    plan, lbr, state = run.plan, run.plan.bots[0], hand.state()
    settings = lbr.lbr
    assert settings
    _check_same_strategy(run, ignore)
    if set(hand.players) != set(plan.names) or state.game != plan.game or not all(state.holes):
        raise AcpcError(f"{hand.log}, line {hand.line}: this is not a hand as its run logged it.")
    position = hand.players.index(lbr.name)
    group, seating = divmod(block_number, len(plan.seatings))
    block = plan.group(group)[seating]
    seed = plan.bot_seed(block, block.seating.index(0))

    def replay(_: object) -> list[Decision]:
        player = ExplainingLbr(
            plan.game, make_opponent(lbr.source, plan.game, settings.samples, seed), settings.bets,
            settings.rounds, lookahead=settings.lookahead, early=settings.early,
        )  # fmt: skip
        player.seed = seed
        return player.decisions(state, position)

    decisions = in_worker(lbr, lbr.source, replay)
    if settings.samples:
        _log.warning(
            "LBR estimated the strategy with --samples, and the run does not keep its draws. These "
            "figures come from new draws, so they may differ from those that LBR acted on."
        )
    elif any(decision.rebuilt != decision.taken for decision in decisions):
        _log.warning(
            "The rebuilt LBR does not play this hand as the log has it, so these are not the "
            "figures that it acted on. The strategy must answer differently than it did in the run."
        )
    return Explanation(
        hand.log, hand.hand, plan.game_name, plan.names[1], position, settings.bets,
        settings.rounds, settings.lookahead, settings.early, settings.samples, decisions,
    )  # fmt: skip


def _run_of(hand: Hand) -> tuple[RunFolder, int]:
    """The run that a hand's log belongs to, and the number of its block."""
    block = Path(hand.log).resolve().parent
    if (match := re.fullmatch(r"block-([0-9]+)", block.name)) and has_manifest(block.parent):
        manifest = read_manifest(block.parent)
        if manifest.match and manifest.match.bots[0].lbr:
            return RunFolder(block.parent, manifest.match, manifest.origin), int(match[1])
    raise AcpcError(
        f"{hand.log} is not in a run folder of `acpc lbr`, so there is no LBR to rebuild. "
        "`acpc log hands` shows any hand."
    )


def _check_same_strategy(run: RunFolder, ignore: Sequence[str]) -> None:
    lbr = run.plan.bots[0]
    if isinstance(lbr.source, ObjectSource):
        raise AcpcError(
            f"LBR cannot be rebuilt: {lbr.source.name} existed only in the Python process that "
            "played this run. Save the bot in a file, and name it as 'file.py:Class' in a new run."
        )
    if run.origin.built_in_revision != REVISION:
        raise AcpcError(
            "LBR and the built-in bots play differently than they did in this run. Use the "
            "acpc-poker that played it, or start a new run."
        )
    # LBR's files are those of the strategy, which a user knows by the name of the bot.
    taken = {run.plan.names[1]: run.origin.fingerprints.get(lbr.name, {})}
    fingerprints.check(taken, run.plan.bots[1:], thorough=True, ignore=ignore)
