"""The results of a run, rebuilt from its folder. Their fields are the keys of `--json`."""

import itertools
import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.files import read_text
from bots.lbr.player import VALUES_HEADER
from dealer.settings import Conduct
from matches.logs.reader import read_values
from matches.plan import Block
from matches.run_folder import CONDUCT, IMAGINARY, LOG, RunFolder, read_json
from matches.statistics import Tally
from matches.verdicts import verdict

RAW = "raw chips"
IMAGINED = "imaginary observations"

_MAX_VALUES_BYTES = 16 << 20

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rate:
    """Thousandths of a big blind per hand, with the half-width of the 95% interval."""

    mbb: float
    ci95: float | None


@dataclass(frozen=True)
class PlayerResult:
    name: str
    hands: int
    chips: float
    mbb: float
    ci95: float | None
    conduct: Conduct


@dataclass(frozen=True)
class MatchResult:
    game: str
    seed: int
    folder: Path
    hands: int
    deals: int
    estimator: str
    players: list[PlayerResult]  # in the order given
    winner: str | None  # only if the lead is significant
    verdict: str


@dataclass(frozen=True)
class LbrResult:
    """What LBR won, which is in expectation a lower bound on the bot's exploitability.

    `mbb` and `ci95` are those of the estimator with the narrower interval. Imaginary observations
    remove the luck of large pots, but in small pots they undo what duplicate play cancels.
    """

    bot: str
    game: str
    seed: int
    folder: Path
    bets: str
    rounds: str
    hands: int
    mbb: float
    ci95: float | None
    estimator: str
    raw: Rate
    imaginary: Rate | None  # None if the bot does not play the strategy that LBR was told
    conduct: Conduct  # the bot's


def match_result(run: RunFolder) -> MatchResult:
    plan, names = run.plan, run.plan.names
    tallies = [Tally() for _ in names]
    gaps = {pair: Tally() for pair in itertools.combinations(range(len(names)), 2)}
    conduct = dict.fromkeys(names, Conduct())
    for group in run.finished_groups():
        totals = group_totals(run, group)
        for tally, column in zip(tallies, totals.T, strict=True):
            tally.add(column, len(group))
        for (first, second), gap in gaps.items():
            gap.add(totals[:, first] - totals[:, second], len(group))
        for block in group:
            recorded = read_json(run.block_path(block) / CONDUCT, dict[str, Conduct])
            conduct = {name: sum_ + recorded.get(name, Conduct()) for name, sum_ in conduct.items()}
    hands = tallies[0].hands
    if not hands:
        raise AcpcError(f"{run.path}: no deal has been played in every seating yet.")
    players = []
    for name, tally in zip(names, tallies, strict=True):
        rate = _rate(tally, run)
        chips = round(tally.total, 6)
        players.append(PlayerResult(name, hands, chips, rate.mbb, rate.ci95, conduct[name]))
    leader = max(range(len(names)), key=lambda index: tallies[index].total)
    leads = {
        names[sum(pair) - leader]: gap.estimate().scaled(1 if pair[0] == leader else -1)
        for pair, gap in gaps.items()
        if leader in pair
    }
    is_clear, sentence = verdict(names[leader], leads, hands)
    winner = names[leader] if is_clear else None
    deals = tallies[0].samples
    return MatchResult(
        plan.game_name, plan.seed, run.path, hands, deals, RAW, players, winner, sentence
    )


def lbr_result(run: RunFolder) -> LbrResult:
    match = match_result(run)
    (lbr, bot), settings = match.players, run.plan.bots[0].lbr
    assert settings
    raw = Rate(lbr.mbb, lbr.ci95)
    tally, impossible = Tally(), 0
    for group in run.finished_groups():
        values = np.array([_imaginary_values(run, block) for block in group])
        impossible += int(np.isnan(values).sum())
        tally.add(values.sum(axis=0), len(group))
    if impossible:
        _log.warning(
            "%s does not play the strategy that LBR was told: in %s of %s hands it did something "
            "of probability zero. Imaginary observations would be biased, so only raw chips are "
            "reported. They still give a lower bound.",
            bot.name,
            f"{impossible:,}",
            f"{match.hands:,}",
        )
    imaginary = None if impossible else _rate(tally, run)
    best, estimator = raw, RAW
    if imaginary and (imaginary.ci95 or 0) <= (raw.ci95 or 0):
        best, estimator = imaginary, IMAGINED
    return LbrResult(
        bot.name, match.game, match.seed, run.path, settings.bets, settings.rounds,
        match.hands, best.mbb, best.ci95, estimator, raw, imaginary, bot.conduct,
    )  # fmt: skip


def group_totals(run: RunFolder, group: list[Block]) -> NDArray[np.float64]:
    """[deal, bot]: chips won over all seatings of the deal."""
    totals = np.zeros((group[0].hands, len(run.plan.bots)))
    for block in group:
        path = run.block_path(block) / LOG
        values = read_values(path, run.plan.names)
        if len(values) != block.hands:
            raise AcpcError(f"{path}: damaged: it holds {len(values)} of {block.hands} hands")
        totals += values
    return totals


def _rate(tally: Tally, run: RunFolder) -> Rate:
    estimate = tally.estimate().scaled(1000 / run.plan.game.big_blind)
    return Rate(estimate.mean, estimate.ci95)


def _imaginary_values(run: RunFolder, block: Block) -> NDArray[np.float64]:
    path = run.block_path(block) / IMAGINARY
    text = read_text(path, _MAX_VALUES_BYTES)
    words = text.removeprefix(VALUES_HEADER).split()
    try:
        if text.endswith("\n") and len(words) == 2 * block.hands:
            return np.array(words[1::2], np.float64)
    except ValueError:
        pass
    raise AcpcError(f"{path}: damaged: it should hold a value for each of {block.hands} hands")
