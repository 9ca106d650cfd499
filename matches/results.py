"""The results of a run, rebuilt from its folder. Their fields are the keys of `--json`."""

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dealer.settings import Conduct
from matches.manifest import read_json
from matches.run_folder import CONDUCT, RunFolder, read_imaginary
from matches.standing import Standing
from matches.statistics import Estimate, Tally

RAW = "raw chips"
IMAGINED = "imaginary observations"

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
    sequential: bool  # whether the intervals allow for stopping early
    players: list[PlayerResult]  # in the order given
    winner: str | None  # only if the lead is significant
    verdict: str
    failed_attempts: int  # blocks that failed and were played again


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
    failed_attempts: int


def match_result(run: RunFolder) -> MatchResult:
    plan, standing = run.plan, Standing(run.plan)
    conduct = dict.fromkeys(plan.names, Conduct())
    for group in run.finished_groups():
        standing.add(run.totals(group))
        for block in group:
            recorded = read_json(run.block_path(block) / CONDUCT, dict[str, Conduct])
            conduct = {name: sum_ + recorded.get(name, Conduct()) for name, sum_ in conduct.items()}
    players = []
    for bot, (name, tally) in enumerate(zip(plan.names, standing.tallies, strict=True)):
        rate, chips = _rate(standing.estimate(bot), run), round(tally.total, 6)
        players.append(PlayerResult(name, tally.hands, chips, rate.mbb, rate.ci95, conduct[name]))
    return MatchResult(
        plan.game_name, plan.seed, run.path, tally.hands, tally.samples, RAW,
        plan.until_significant, players, *standing.verdict(), run.failed_attempts(),
    )  # fmt: skip


def lbr_result(run: RunFolder) -> LbrResult:
    match = match_result(run)
    (lbr, bot), settings = match.players, run.plan.bots[0].lbr
    assert settings
    raw = Rate(lbr.mbb, lbr.ci95)
    tally, impossible = Tally(), 0
    for group in run.finished_groups():
        values = np.array([read_imaginary(run.block_path(b), b.hands) for b in group])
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
    imaginary = None if impossible else _rate(tally.estimate(), run)
    best, estimator = raw, RAW
    if imaginary and (imaginary.ci95 or 0) <= (raw.ci95 or 0):
        best, estimator = imaginary, IMAGINED
    return LbrResult(
        bot.name, match.game, match.seed, run.path, settings.bets, settings.rounds,
        match.hands, best.mbb, best.ci95, estimator, raw, imaginary, bot.conduct,
        match.failed_attempts,
    )  # fmt: skip


def _rate(chips: Estimate, run: RunFolder) -> Rate:
    mbb = chips.scaled(1000 / run.plan.game.big_blind)
    return Rate(mbb.mean, mbb.ci95)
