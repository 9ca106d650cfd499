"""A match's running totals over the duplicate sets so far, and the verdict that they allow."""

import itertools

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.game import most_spent
from matches.folders.run_folder import AIVAT, LOG, RunFolder, read_hand_values
from matches.folders.slumbot_journal import Interruption
from matches.logs.block_logs import read_block, read_values
from matches.planning.plan import Block, MatchPlan
from matches.scoring.honesty_checks import RunHonestyChecks
from matches.scoring.slumbot_scores import BlockScores
from matches.scoring.stakes import luck_left, stake_after
from matches.statistics.intervals import RISK, Estimate, Tally
from matches.statistics.sequential import anytime_estimate
from matches.statistics.verdicts import caveat, too_few_for_unseen_pots, verdict


class EstimatorTotals:
    """Each bot's totals by one estimator, and each pair's difference, in chips.

    A match that may stop early gets the intervals of the sequential test. The totals of AIVAT and
    of a baseline are given the `raw` ones of the same hands. Their estimates vary less than chips,
    but may be twice as large.
    """

    def __init__(self, plan: MatchPlan, raw: "EstimatorTotals | None" = None) -> None:
        self._plan, self._raw, self.stake = plan, raw, 0.0
        self.tallies = [Tally() for _ in plan.bots]
        self._gaps = {pair: Tally() for pair in itertools.combinations(range(len(plan.bots)), 2)}

    def add(self, totals: NDArray[np.float64], stake: float) -> None:
        """`totals` is [deal, bot]: chips over all seatings. `stake` is the largest so far."""
        size, self.stake = len(self._plan.seatings), stake
        for tally, column in zip(self.tallies, totals.T, strict=True):
            tally.add(column, size)
        for (first, second), gap in self._gaps.items():
            gap.add(totals[:, first] - totals[:, second], size)

    def estimate(self, bot: int, risk: float = RISK) -> Estimate:
        if not self._plan.until_significant:
            return self._fixed(self.tallies[bot], self.stake, risk)
        at_stake = most_spent(self._plan.game)
        return self._anytime(self.tallies[bot], sum(at_stake) - min(at_stake), 2 * risk)

    def verdict(self) -> tuple[str | None, str]:
        """The winner, if its lead is significant, and the verdict in words."""
        game, names, hands = self._plan.game, self._plan.names, self.tallies[0].hands
        leader = max(range(len(names)), key=lambda bot: self.tallies[bot].total)
        leads = self._leads(leader, self.stake)
        is_clear, words = verdict(names[leader], leads, hands)
        if is_clear:
            at_worst, stake = (
                self._leads(leader, max(most_spent(game))),
                self.stake / game.big_blind,
            )
            if withheld := too_few_for_unseen_pots(names[leader], leads, at_worst, hands, stake):
                return None, withheld
            if not all(lead.is_significant for lead in at_worst.values()):
                words += " " + caveat(stake)
        return names[leader] if is_clear else None, words

    def _leads(self, leader: int, stake: float) -> dict[str, Estimate]:
        names = self._plan.names
        return {
            names[sum(pair) - leader]: self._gap(gap, stake).scaled(1 if pair[0] == leader else -1)
            for pair, gap in self._gaps.items()
            if leader in pair
        }

    def _gap(self, gap: Tally, stake: float) -> Estimate:
        if not self._plan.until_significant:
            return self._fixed(gap, 2 * stake, RISK)
        # One bot's best hand against another's worst; and any pair might come to lead.
        at_stake = most_spent(self._plan.game)
        bound = sum(at_stake) - min(at_stake) + max(at_stake)
        return self._anytime(gap, bound, 2 * RISK / len(self._gaps))

    def _fixed(self, tally: Tally, stake: float, risk: float) -> Estimate:
        luck, plan = 1.0, self._plan
        if self._raw and plan.server_seat is None and all(bot.strategy for bot in plan.bots):
            luck = luck_left(self.tallies[0], self._raw.tallies[0])
        return tally.estimate_with_skew(stake, risk, luck)

    def _anytime(self, tally: Tally, bound: float, risk: float) -> Estimate:
        is_aivat = self._raw is not None
        return anytime_estimate(tally, bound * (1 + is_aivat), risk, is_aivat)


def narrower(aivat: EstimatorTotals, raw: EstimatorTotals) -> EstimatorTotals:
    return min(aivat, raw, key=lambda scores: scores.estimate(0).ci95 or 0)


class RunningTotals:
    """A match's totals by raw chips and by AIVAT, with the honesty check that AIVAT needs.

    Against a Slumbot server, both count what the `interruptions` have really cost.
    """

    def __init__(self, run: RunFolder) -> None:
        self._run, self.raw = run, EstimatorTotals(run.plan)
        self._aivat, self._checks = EstimatorTotals(run.plan, self.raw), RunHonestyChecks()
        self._baseline, self._has_baseline = EstimatorTotals(run.plan, self.raw), False
        self.interruptions: list[Interruption] = []

    def add(self, group: list[Block]) -> None:
        run, plan = self._run, self._run.plan
        totals, stake = deal_totals(run, group), self.raw.stake
        for block in group:
            self._checks.add(run, block, run.block_path(block).name)
            if stake < max(most_spent(plan.game)):
                for batch, _ in read_block(run.block_path(block) / LOG, plan.names):
                    stake = stake_after(batch, plan.game, stake)
        unlogged = np.zeros_like(totals)
        if plan.server_seat is not None:
            scores, signs = BlockScores(run, *group), (1, -1) if plan.server_seat else (-1, 1)
            unlogged = np.outer(scores.unlogged, signs)
            stake = max(stake, min(np.abs(totals + unlogged).max(), max(most_spent(plan.game))))
            self._baseline.add(np.outer(scores.baselines, signs), stake)
            self._has_baseline |= scores.has_baseline
            self.interruptions += scores.interruptions
        self.raw.add(totals + unlogged, stake)
        if plan.aivat:
            first = sum(read_hand_values(run.block_path(b) / AIVAT, b.hands) for b in group)
            self._aivat.add(np.column_stack([first, -first]) + unlogged, stake)

    def verdict(self) -> tuple[str | None, str]:
        """The winner and the verdict by the best estimator.

        The verdict says so if the other estimator alone would name a winner.
        """
        best = self.best
        (winner, words), other = best.verdict(), self.aivat if best is self.raw else self.raw
        if other and not winner and (ahead := other.verdict()[0]):
            words += (
                f" {'Raw chips alone' if other is self.raw else 'AIVAT alone'} would put {ahead} "
                "ahead, but switching estimators after seeing them would overstate the evidence."
            )
        return winner, words

    def findings(self) -> dict[str, str]:
        """For each bot that does not play its strategy, what shows it."""
        return self._checks.findings()

    @property
    def aivat(self) -> EstimatorTotals | None:
        return self._aivat if self._run.plan.aivat and not self.findings() else None

    @property
    def baseline(self) -> EstimatorTotals | None:
        return self._baseline if self._has_baseline else None

    @property
    def best(self) -> EstimatorTotals:
        """The estimator with the narrower interval. A match that may stop early goes by AIVAT."""
        aivat = self.aivat
        if aivat and not self._run.plan.until_significant:
            return narrower(aivat, self.raw)
        return aivat or self.raw


def deal_totals(run: RunFolder, group: list[Block]) -> NDArray[np.float64]:
    """[deal, bot]: chips won over all seatings of the deal."""
    totals = np.zeros((group[0].hands, len(run.plan.bots)))
    for block in group:
        path = run.block_path(block) / LOG
        try:
            values, seed, first = read_values(path, run.plan.names)
            if run.plan.server_seat is None and (seed, first) != (block.seed, block.seating):
                raise AcpcError(f"{path}: it has the cards or the seating of another block")
            if len(values) != block.hands:
                raise AcpcError(f"{path}: it holds {len(values)} of {block.hands} hands")
        except AcpcError as error:
            advice = f"Remove {path.parent} and resume, to play it again."
            if run.plan.server_seat is not None:
                advice = f"Remove {path} and resume, to write it again from the journal."
            raise AcpcError(f"{error}\n{advice}") from None
        totals += values
    return totals
