"""The result of a match, rebuilt from its folder. Its fields are the keys of `--json`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from acpc.game import in_mbb
from acpc.support.notebooks import html_of
from bots.sources import SlumbotSource, is_ours
from dealer.settings import Conduct
from matches.folders.manifest import read_json
from matches.folders.run_folder import CONDUCT, RunFolder
from matches.scoring.bounds import Estimator
from matches.scoring.running_totals import RunningTotals
from matches.scoring.slumbot_scores import ServerResult, server_result
from matches.statistics.honesty import warn_of_dishonesty
from matches.statistics.intervals import Estimate


@dataclass(frozen=True)
class Rate:
    """A win rate by one estimator, with its interval.

    Attributes:
        mbb: The mean winnings, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, in mbb per hand, or None after one deal.
    """

    mbb: float
    ci95: float | None


@dataclass(frozen=True)
class BaselineRate:
    """A win rate by a Slumbot server's baseline, with its interval.

    Attributes:
        estimator: Always "baseline". A hand counts what the player won, minus what the server's bot
            wins against itself with the same cards in that seat.
        chips: The sum of those differences, in chips.
        mbb: Their mean, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, in mbb per hand, or None after one hand.
    """

    estimator: Literal["baseline"]
    chips: float
    mbb: float
    ci95: float | None


@dataclass(frozen=True)
class PlayerResult:
    """One bot's result in a match or a tournament.

    Attributes:
        name: The bot's name.
        hands: The number of hands that it played.
        chips: The chips that it won in all. A loss is negative.
        mbb: What it won by raw chips, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, in mbb per hand, or None after one deal.
        conduct: How it kept to the protocol and to its time limits.
        aivat: Its win rate by AIVAT, if asked for and if every known bot plays its strategy.
        strategy: The strategy that AIVAT took it to play, or None if that is unknown.
        dishonesty: What shows that it does not play that strategy, or None.
        baseline: Its win rate by the baseline, if a Slumbot server has sent one.
    """

    name: str
    hands: int
    chips: float
    mbb: float
    ci95: float | None
    conduct: Conduct
    aivat: Rate | None = None
    strategy: str | None = None
    dishonesty: str | None = None
    baseline: BaselineRate | None = None


@dataclass(frozen=True)
class MatchResult:
    """The result of a match.

    Attributes:
        game: The name of the game.
        seed: The seed that fixed the bots' seeds and, unless a server dealt them, the cards.
        folder: The run folder.
        hands: The number of hands played, counting every seating of a deal.
        deals: The number of different deals. A duplicate match plays each in every seating.
        estimator: The estimator that the verdict goes by: "raw" for raw chips, or "aivat".
        assumes_strategy: Whether the verdict is right only if the bots play the strategies that
            were given for them.
        until_significant: Whether the match could stop early, which its intervals then allow for.
        players: Each bot's result, in the order in which the bots were given.
        winner: The name of the bot that is ahead with 95% confidence, or None if none is.
        verdict: Who is ahead, or how many more hands it would take to tell, in words.
        failed_attempts: How many times a block failed and was played again.
        server: Against a Slumbot server, its address and the hands that were interrupted.
    """

    game: str
    seed: int
    folder: Path
    hands: int
    deals: int
    estimator: Estimator
    assumes_strategy: bool
    until_significant: bool
    players: list[PlayerResult]
    winner: str | None
    verdict: str
    failed_attempts: int
    server: ServerResult | None = None

    _repr_html_ = html_of("matches.reports.runs:report")


def match_result(run: RunFolder) -> MatchResult:
    plan, totals = run.plan, RunningTotals(run)
    for group in run.finished_groups():
        totals.add(group)
    players, findings, aivat, best = [], totals.findings(), totals.aivat, totals.best
    for name, finding in findings.items():
        warn_of_dishonesty(name, finding)
    conduct, unit = total_conduct(run), in_mbb(1, plan.game)
    for number, (bot, tally) in enumerate(zip(plan.bots, totals.raw.tallies, strict=True)):
        rate = as_rate(totals.raw.estimate(number).scaled(unit))
        players.append(
            PlayerResult(
                bot.name, tally.hands, round(tally.total, 6), rate.mbb, rate.ci95,
                conduct[bot.name], as_rate(aivat.estimate(number).scaled(unit)) if aivat else None,
                bot.strategy.text if bot.strategy else None, findings.get(bot.name),
                _baseline_rate(totals, number, unit),
            )
        )  # fmt: skip
    servers = (
        server_result(bot.name, bot.source.url, totals.interruptions)
        for bot in plan.bots
        if isinstance(bot.source, SlumbotSource)
    )
    return MatchResult(
        plan.game_name, plan.seed, run.path, tally.hands, tally.samples,
        "aivat" if best is aivat else "raw", best is aivat and assumes_strategy(run),
        plan.until_significant, players, *totals.verdict(), run.failed_attempts(),
        next(servers, None),
    )  # fmt: skip


def _baseline_rate(totals: RunningTotals, bot: int, unit: float) -> BaselineRate | None:
    if not (baseline := totals.baseline):
        return None
    mbb = baseline.estimate(bot).scaled(unit)
    return BaselineRate("baseline", round(baseline.tallies[bot].total, 6), mbb.mean, mbb.ci95)


def total_conduct(run: RunFolder) -> dict[str, Conduct]:
    conduct = dict.fromkeys(run.plan.names, Conduct())
    for group in run.finished_groups():
        for block in group:
            recorded = read_json(run.block_path(block) / CONDUCT, dict[str, Conduct])
            conduct = {name: sum_ + recorded.get(name, Conduct()) for name, sum_ in conduct.items()}
    return conduct


def assumes_strategy(run: RunFolder) -> bool:
    """Whether any bot's strategy is taken on trust, because our own code does not play it."""
    return any(
        bot.strategy and not (bot.strategy == bot.source and is_ours(bot.source))
        for bot in run.plan.bots
    )


def as_rate(mbb: Estimate) -> Rate:
    return Rate(mbb.mean, mbb.ci95)
