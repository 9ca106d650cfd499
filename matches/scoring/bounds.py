"""What LBR or a learned response won by each estimator, and the lower bound that follows."""

import math
from collections.abc import Sequence
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from acpc.game import in_mbb, most_spent
from matches.folders.run_folder import IMAGINARY, RunFolder, read_hand_values
from matches.planning.plan import Block
from matches.scoring.running_totals import RunningTotals
from matches.statistics.intervals import RISK, Estimate, Tally, hands_to_tell
from matches.statistics.verdicts import caveat, too_rare

Estimator = Literal["raw", "imaginary", "aivat"]

ESTIMATOR_NAMES: dict[Estimator, str] = {
    "raw": "raw chips",
    "imaginary": "imaginary observations",
    "aivat": "AIVAT",
}
ALL_ESTIMATOR_NAMES: dict[str, str] = {  # With the one that only a learned response has.
    "raw": ESTIMATOR_NAMES["raw"],
    "imaginary": ESTIMATOR_NAMES["imaginary"],
    "imaginary_less_luck": "imaginary observations less luck",
    "aivat": ESTIMATOR_NAMES["aivat"],
}

Name = TypeVar("Name", bound=str)


class LbrWinnings(Generic[Name]):
    """LBR's tallies, in chips, by each estimator that is valid. `stake` is the largest seen.

    The estimator is chosen by its width alone. To choose the highest bound would overstate it.
    """

    def __init__(self, tallies: dict[Name, Tally], stake: float, mbb_per_chip: float) -> None:
        self.tallies, self.stake, self._unit = tallies, stake, mbb_per_chip
        self.hands = next(iter(tallies.values())).hands
        self.narrowest = min(tallies, key=lambda name: self.estimate(name).ci95 or 0)

    def estimate(self, name: Name, shares: int = 1, stake: float | None = None) -> Estimate:
        """LBR's win rate in mbb. With `shares`, the interval gets only that part of the risk."""
        tally, stake = self.tallies[name], self.stake if stake is None else stake
        return tally.estimate_with_skew(stake, RISK / shares).scaled(self._unit)

    def bound(self, shares: int = 1) -> float | None:
        return self.estimate(self.narrowest, shares).lower_end


def imaginary_values(run: RunFolder, block: Block) -> NDArray[np.float64]:
    return read_hand_values(run.block_path(block) / IMAGINARY, block.hands)


def winnings_in(run: RunFolder, is_honest: bool) -> LbrWinnings[Estimator]:
    totals, imaginary, settings = RunningTotals(run), Tally(), run.plan.bots[0].lbr
    # Samples only come near the strategy, so imaginary observations would be biased.
    is_imagined = is_honest and settings is not None and not settings.samples
    for group in run.finished_groups():
        totals.add(group)
        if is_imagined:
            imaginary.add(np.sum([imaginary_values(run, b) for b in group], axis=0), len(group))
    tallies: dict[Estimator, Tally] = {}
    if is_honest and (aivat := totals.aivat):
        tallies["aivat"] = aivat.tallies[0]
    if is_imagined:
        tallies["imaginary"] = imaginary
    tallies["raw"] = totals.raw.tallies[0]
    return LbrWinnings(tallies, totals.raw.stake, in_mbb(1, run.plan.game))


def best_of(settings: Sequence[LbrWinnings[Any]]) -> int:
    """The setting with the highest bound, once each has an equal share of the risk (Bonferroni)."""
    bounds = [own.bound(len(settings)) for own in settings]
    means = [own.estimate(own.narrowest).mean for own in settings]
    return int(np.argmax(means if None in bounds else np.array(bounds)))


def bound_verdict(run: RunFolder, settings: Sequence[LbrWinnings[Any]]) -> str:
    """What one run or a whole suite shows, in words that account for each row of its table."""
    bot, game, shares = run.plan.names[1], run.plan.game, len(settings)
    best = settings[best_of(settings)]
    bound, how = best.bound(shares), f"by {ALL_ESTIMATOR_NAMES[best.narrowest]}"
    if bound is None:
        return "One deal is too few for a bound."
    if bound <= 0:
        return _no_bound("LBR" if run.plan.bots[0].lbr else "the response", bot, settings)
    how += f", allowing for the best of {shares}" * (shares > 1)
    words = (
        f"{bot} is exploitable for at least {rounded_down(bound)} mbb/hand "
        f"(with 97.5% confidence, {how})."
    )
    if not best.estimate(best.narrowest, shares, max(most_spent(game))).is_significant:
        words += " " + caveat(best.stake / game.big_blind)
    return words


def _no_bound(player: str, bot: str, settings: Sequence[LbrWinnings[Any]]) -> str:
    shares, first = len(settings), settings[0]
    # A suite's table has the narrowest estimator of each setting, and a run's has them all.
    rows = [
        (own, name, own.estimate(name))
        for own in settings
        for name in ([own.narrowest] if shares > 1 else own.tallies)
    ]
    ahead = [row for row in rows if row[2].mean > 0]
    if clear := [row for row in ahead if row[2].is_significant]:
        why = (
            f"a leak shows by {ALL_ESTIMATOR_NAMES[clear[0][1]]}, but not by "
            f"{ALL_ESTIMATOR_NAMES[first.narrowest]}. The bound goes by the narrowest interval, "
            "as picking the highest would overstate it"
            if shares == 1
            else f"a leak shows in {len(clear)} of the {shares} settings, but not once they are "
            "widened for picking the best"
        )
    elif clear := [row for row in ahead if row[2].is_hidden_by_skew]:
        why = f"{player} is ahead, but {too_rare(first.hands)}"
    else:
        subject = player[0].upper() + player[1:]
        return f"{subject} found no clear leak, which does not show that {bot} has none."
    leads = [own.estimate(own.narrowest, shares) for own, _, _ in clear]
    needs = [hands_to_tell(lead, first.hands) or 0 for lead in leads if lead.mean > 0]
    more = f" If the leak is real, about {min(needs):,} more hands would show it." if needs else ""
    return f"Too few hands for a bound: {why}.{more}"


def rounded_down(mbb: float) -> str:
    """To whole mbb from 100 up, and below that to two decimals, or as many as keep it from zero."""
    decimals = 0 if abs(mbb) >= 100 else 2 if mbb <= 0 else max(2, -math.floor(math.log10(mbb)))
    return f"{math.floor(mbb * 10**decimals + 1e-6) / 10**decimals:,.10g}"
