"""The result of a learned response's match, rebuilt from its folder. Its fields are `--json`'s."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from acpc.game import in_mbb
from acpc.support.notebooks import html_of
from bots.policy_networks.files import PolicyFile
from bots.policy_networks.info import PolicyInfo, policy_info
from dealer.settings import Conduct
from matches.folders.response_folder import POLICY, response_in
from matches.folders.run_folder import RunFolder
from matches.scoring.bounds import LbrWinnings, bound_verdict, imaginary_values
from matches.scoring.lbr_results import lbr_dishonesty
from matches.scoring.leaks import Leaks, find_leaks
from matches.scoring.results import Rate, as_rate, assumes_strategy, total_conduct
from matches.scoring.running_totals import RunningTotals
from matches.statistics.intervals import Tally

ResponseEstimator = Literal["raw", "imaginary_less_luck", "aivat"]


@dataclass(frozen=True)
class ResponseResult:
    """What a learned response won against a bot, in a match that followed its training.

    In expectation, that is a lower bound on the bot's exploitability.

    Attributes:
        bot: The bot's name.
        game: The name of the game.
        seed: The seed from which those of the training and of the match were derived.
        folder: The run folder.
        match: The folder of the match that was scored.
        response: The response as a BOT. If the bot's strategy was a Python object, it is the file
            to give to `bots.load_response`.
        black_box: Whether the response learned and played without the bot's strategy.
        bets: The bets that the response chose among.
        hands: The number of hands in the match, counting both seatings of a deal. No hand of the
            training is among them.
        mbb: What the response won by `estimator`, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, in mbb per hand, or None after one deal.
        estimator: The estimator with the narrowest interval: "raw", "imaginary_less_luck" or
            "aivat".
        bound: The lower end of that interval, in mbb per hand, or None after one deal. With 97.5%
            confidence, the bot is exploitable for at least this much.
        assumes_strategy: Whether `bound` is right only if the bot plays the strategy that the
            response was given.
        raw: The response's win rate by raw chips, which assumes nothing.
        imaginary_less_luck: Its win rate by imaginary observations, less the luck of the board and
            of the bot's folds. It is None for a black box, and if the bot does not play its
            strategy.
        aivat: For a black box, its win rate by AIVAT with neither strategy known, which takes out
            only luck of the cards. Otherwise it is None.
        dishonesty: What shows that the bot does not play its strategy, or None.
        leaks: Where the response won its chips, by raw chips. It stands in LBR's place there.
        training: The response's network, with the hands and the learning curve of its training.
        conduct: How the bot kept to the protocol and to its time limits in the match.
        failed_attempts: How many times a block failed and was played again.
        verdict: What the run shows, in words.
    """

    bot: str
    game: str
    seed: int
    folder: Path
    match: Path
    response: Path
    black_box: bool
    bets: str
    hands: int
    mbb: float
    ci95: float | None
    estimator: ResponseEstimator
    bound: float | None
    assumes_strategy: bool
    raw: Rate
    imaginary_less_luck: Rate | None
    aivat: Rate | None
    dishonesty: str | None
    leaks: Leaks
    training: PolicyInfo
    conduct: Conduct
    failed_attempts: int
    verdict: str

    _repr_html_ = html_of("matches.reports.runs:report")


def response_result(run: RunFolder, folder: Path, seed: int) -> ResponseResult:
    """`folder` and `seed` are those of the whole run, or the match's own if it stands alone."""
    plan, training = run.plan, policy_info(PolicyFile.read(run.path / POLICY))
    dishonesty = lbr_dishonesty([run])
    winnings = _winnings(run, is_honest=not dishonesty)
    rates = {name: as_rate(winnings.estimate(name)) for name in winnings.tallies}
    best = winnings.narrowest
    # Luck has a mean of zero over all hands, but not over those of one betting line.
    leaks = find_leaks(run, None)
    return ResponseResult(
        plan.names[1], plan.game_name, seed, folder, run.path, response_in(folder),
        not training.sees_range, training.encoding.bets, winnings.hands, rates[best].mbb,
        rates[best].ci95, best, winnings.bound(), best != "raw" and assumes_strategy(run),
        rates["raw"], rates.get("imaginary_less_luck"), rates.get("aivat"), dishonesty, leaks,
        training, total_conduct(run)[plan.names[1]], run.failed_attempts(),
        bound_verdict(run, [winnings]),
    )  # fmt: skip


def _winnings(run: RunFolder, is_honest: bool) -> LbrWinnings[ResponseEstimator]:
    totals = RunningTotals(run)
    tallies: dict[ResponseEstimator, Tally] = {}
    for group in run.finished_groups():
        totals.add(group)
        if is_honest and run.plan.bots[0].writes_values:
            values = np.sum([imaginary_values(run, block) for block in group], axis=0)
            tallies.setdefault("imaginary_less_luck", Tally()).add(values, len(group))
    if aivat := totals.aivat:
        tallies["aivat"] = aivat.tallies[0]
    tallies["raw"] = totals.raw.tallies[0]
    return LbrWinnings(tallies, totals.raw.stake, in_mbb(1, run.plan.game))
