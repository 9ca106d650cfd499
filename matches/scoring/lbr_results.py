"""The result of an LBR run, rebuilt from its folder. Its fields are the keys of `--json`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from acpc.support.notebooks import html_of
from dealer.settings import Conduct
from matches.folders.run_folder import RunFolder
from matches.scoring.bounds import (
    Estimator,
    LbrWinnings,
    bound_verdict,
    imaginary_values,
    winnings_in,
)
from matches.scoring.honesty_checks import findings_in, with_its_suite
from matches.scoring.leaks import Leaks, find_leaks
from matches.scoring.results import (
    Rate,
    as_rate,
    assumes_strategy,
    total_conduct,
)
from matches.statistics.honesty import warn_of_dishonesty


@dataclass(frozen=True)
class LbrResult:
    """What local best response (LBR) won against a bot.

    In expectation, that is a lower bound on the bot's exploitability. It is measured by up to three
    estimators. Imaginary observations average each hand over all the cards that the bot could have
    held. They remove the luck of large pots, but in small pots they undo what duplicate play
    cancels, so the result goes by the estimator with the narrowest interval.

    Attributes:
        bot: The bot's name.
        game: The name of the game.
        seed: The seed that fixed the cards.
        folder: The run folder.
        bets: The bets that LBR chose among.
        rounds: The rounds in which LBR chose its best action, counted from 1.
        lookahead: The round from which LBR played a best response to the end of the hand, or None.
        early: What LBR did in the other rounds: "call" or "mirror".
        samples: The number of draws for each hand from which the bot's strategy was estimated, or
            None if the strategy was known.
        hands: The number of hands played, counting both seatings of a deal.
        mbb: What LBR won by `estimator`, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, in mbb per hand, or None after one deal.
        estimator: The estimator with the narrowest interval: "raw", "imaginary" or "aivat".
        bound: The lower end of that interval, in mbb per hand, or None after one deal. With 97.5%
            confidence, the bot is exploitable for at least this much.
        assumes_strategy: Whether `bound` is right only if the bot plays the strategy that LBR was
            given.
        raw: LBR's win rate by raw chips, which assumes nothing.
        imaginary: Its win rate by imaginary observations. It is None with `samples`, and if the bot
            does not play its strategy.
        aivat: Its win rate by AIVAT, if asked for and if the bot plays its strategy.
        dishonesty: What shows that the bot does not play its strategy, or None.
        leaks: Where LBR won its chips.
        conduct: How the bot kept to the protocol and to its time limits.
        failed_attempts: How many times a block failed and was played again.
        verdict: What the run shows, in words.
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
    bound: float | None
    assumes_strategy: bool
    raw: Rate
    imaginary: Rate | None
    aivat: Rate | None
    dishonesty: str | None
    leaks: Leaks
    conduct: Conduct
    failed_attempts: int
    verdict: str

    _repr_html_ = html_of("matches.reports.runs:report")


def lbr_result(run: RunFolder) -> LbrResult:
    dishonesty = lbr_dishonesty(with_its_suite(run))
    return setting_result(run, winnings_in(run, is_honest=not dishonesty), dishonesty)


def lbr_dishonesty(runs: Sequence[RunFolder]) -> str | None:
    """What shows, in one run or over a suite, that the bot does not play its strategy."""
    bot = runs[0].plan.names[1]
    if finding := findings_in(runs).get(bot):
        warn_of_dishonesty(bot, finding)
    return finding


def setting_result(
    run: RunFolder, winnings: LbrWinnings[Estimator], dishonesty: str | None
) -> LbrResult:
    plan, settings, estimator = run.plan, run.plan.bots[0].lbr, winnings.narrowest
    assert settings
    rates = {name: as_rate(winnings.estimate(name)) for name in winnings.tallies}
    leaks = find_leaks(run, partial(imaginary_values, run) if "imaginary" in rates else None)
    return LbrResult(
        plan.names[1], plan.game_name, plan.seed, run.path, settings.bets, settings.rounds,
        settings.lookahead, settings.early, settings.samples, winnings.hands, rates[estimator].mbb,
        rates[estimator].ci95, estimator, winnings.bound(),
        estimator != "raw" and assumes_strategy(run), rates["raw"], rates.get("imaginary"),
        rates.get("aivat"), dishonesty, leaks, total_conduct(run)[plan.names[1]],
        run.failed_attempts(), bound_verdict(run, [winnings]),
    )  # fmt: skip
