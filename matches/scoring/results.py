"""The results of a run, rebuilt from its folder. Their fields are the keys of `--json`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from acpc.game import in_mbb
from dealer.settings import Conduct
from matches.folders.manifest import read_json
from matches.folders.run_folder import CONDUCT, IMAGINARY, RunFolder, read_hand_values
from matches.planning.plan import Block
from matches.running.occupants import allows_in_process
from matches.scoring.honesty import warn_of_dishonesty
from matches.scoring.leaks import Leaks, find_leaks
from matches.scoring.standing import Standing
from matches.scoring.statistics import Estimate, Tally

Estimator = Literal["raw", "imaginary", "aivat"]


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
    aivat: Rate | None = None  # if asked for, and if every known bot plays its strategy
    strategy: str | None = None  # what AIVAT was told that it plays
    dishonesty: str | None = None  # what shows that it does not


@dataclass(frozen=True)
class MatchResult:
    game: str
    seed: int
    folder: Path
    hands: int
    deals: int
    estimator: Estimator  # that the verdict goes by
    assumes_strategy: bool  # whether that is right only if a bot plays what was given for it
    until_significant: bool  # whether the intervals allow for stopping early
    players: list[PlayerResult]  # in the order given
    winner: str | None  # only if the lead is significant
    verdict: str
    failed_attempts: int  # blocks that failed and were played again


@dataclass(frozen=True)
class LbrResult:
    """What LBR won, which is in expectation a lower bound on the bot's exploitability.

    `mbb` and `ci95` are those of the estimator with the narrowest interval. Imaginary observations
    remove the luck of large pots, but in small pots they undo what duplicate play cancels.
    """

    bot: str
    game: str
    seed: int
    folder: Path
    bets: str
    rounds: str
    lookahead: int | None
    early: str
    samples: int | None
    hands: int
    mbb: float
    ci95: float | None
    estimator: Estimator
    bound: float | None  # In mbb: the lower end of that interval.
    assumes_strategy: bool  # whether that is right only if the bot plays what LBR was told
    raw: Rate
    imaginary: Rate | None  # These two need the bot to play the strategy that LBR was told.
    aivat: Rate | None
    dishonesty: str | None  # what shows that it does not
    leaks: Leaks
    conduct: Conduct  # the bot's
    failed_attempts: int


def match_result(run: RunFolder) -> MatchResult:
    plan, standing = run.plan, Standing(run)
    conduct = dict.fromkeys(plan.names, Conduct())
    for group in run.finished_groups():
        standing.add(group)
        for block in group:
            recorded = read_json(run.block_path(block) / CONDUCT, dict[str, Conduct])
            conduct = {name: sum_ + recorded.get(name, Conduct()) for name, sum_ in conduct.items()}
    players, findings, aivat, best = [], standing.findings(), standing.aivat, standing.best
    for name, finding in findings.items():
        warn_of_dishonesty(name, finding)
    for number, (bot, tally) in enumerate(zip(plan.bots, standing.raw.tallies, strict=True)):
        rate = _rate(standing.raw.estimate(number), run)
        players.append(
            PlayerResult(
                bot.name, tally.hands, round(tally.total, 6), rate.mbb, rate.ci95,
                conduct[bot.name], _rate(aivat.estimate(number), run) if aivat else None,
                bot.strategy, findings.get(bot.name),
            )
        )  # fmt: skip
    return MatchResult(
        plan.game_name, plan.seed, run.path, tally.hands, tally.samples,
        "aivat" if best is aivat else "raw", best is aivat and _trusts(run),
        plan.until_significant, players, *best.verdict(), run.failed_attempts(),
    )  # fmt: skip


def lbr_result(run: RunFolder) -> LbrResult:
    match = match_result(run)
    (lbr, bot), settings = match.players, run.plan.bots[0].lbr
    assert settings

    def imagined(block: Block) -> NDArray[np.float64]:
        return read_hand_values(run.block_path(block) / IMAGINARY, block.hands)

    tally, impossible, dishonesty = Tally(), 0, bot.dishonesty
    for group in run.finished_groups():
        values = np.array(list(map(imagined, group)))
        impossible += int(np.isnan(values).sum())
        tally.add(values.sum(axis=0), len(group))
    if impossible and not (dishonesty or settings.samples):
        dishonesty = f"in {impossible:,} hands it did what LBR's copy of it rules out"
        warn_of_dishonesty(bot.name, dishonesty)
    # Samples only come near the strategy, so imaginary observations would be biased.
    imaginary = None if dishonesty or settings.samples else _rate(tally.estimate(), run)
    raw, aivat = Rate(lbr.mbb, lbr.ci95), None if dishonesty else lbr.aivat
    rates: dict[Estimator, Rate | None] = {"aivat": aivat, "imaginary": imaginary, "raw": raw}
    estimator, best = min(
        ((name, rate) for name, rate in rates.items() if rate), key=lambda pair: pair[1].ci95 or 0
    )
    return LbrResult(
        bot.name, match.game, match.seed, run.path, settings.bets, settings.rounds,
        settings.lookahead, settings.early, settings.samples, match.hands, best.mbb,
        best.ci95, estimator, None if best.ci95 is None else best.mbb - best.ci95,
        estimator != "raw" and _trusts(run), raw, imaginary, aivat, dishonesty,
        find_leaks(run, imagined if imaginary else None), bot.conduct, match.failed_attempts,
    )  # fmt: skip


def _trusts(run: RunFolder) -> bool:
    """Whether any strategy is another's than our own code playing it."""
    return any(
        bot.strategy and not (bot.strategy == bot.source and allows_in_process(bot))
        for bot in run.plan.bots
    )


def _rate(chips: Estimate, run: RunFolder) -> Rate:
    mbb = chips.scaled(in_mbb(1, run.plan.game))
    return Rate(mbb.mean, mbb.ci95)
