"""From the blocks of a run on boards to its result and its verdict."""

import logging
from typing import Any

import numpy as np
from msgspec.structs import asdict

from acpc import Game
from acpc.game import in_mbb, most_spent
from bots.sources import ObjectSource
from matches.folders.board_folder import BoardFolder
from matches.scoring.board_results import (
    BoardsLbrResult,
    BoardsMatchResult,
    BoardsPlayerResult,
    BoardsResult,
    BoardsSuiteResult,
)
from matches.scoring.bounds import rounded_down
from matches.scoring.spots import SpotLeak, ranked_spots
from matches.statistics.board_intervals import MIN_BOARDS, BoardTally, best_of
from matches.statistics.intervals import Estimate, hands_to_tell
from matches.wording.formatting import count

_SPOTS_KEPT = 50

_log = logging.getLogger(__name__)


class BoardTotals:
    """The first player's winnings in each evaluation of a finished run, in mbb."""

    def __init__(self, run: BoardFolder) -> None:
        self._run, self._plan, self._blocks = run, run.plan, range(run.scored.blocks())
        is_exact, self._negligible = bool(run.plan.enumeration), _rounding_mbb(run.plan.game)
        self.tallies = [BoardTally(is_exact) for _ in range(run.plan.evaluations)]
        sums = np.zeros((run.plan.evaluations, 2))
        for block in self._blocks:
            mbb = run.read_chips(block) * in_mbb(1, run.plan.game)
            sums += mbb.sum(axis=1)
            for tally, own in zip(self.tallies, mbb, strict=True):
                tally.add(own.mean(axis=1))
        self._sampled = None if is_exact else self.tallies[0].boards
        self._by_position: list[list[float]] = (sums / (self._sampled or 1)).tolist()

    def result(self) -> BoardsResult:
        if self._plan.is_suite:
            return self.suite_result()
        return self.lbr_result() if self._plan.settings else self.match_result()

    def spots(self, setting: int) -> list[SpotLeak]:
        blocks = (self._run.read_spots(block, setting) for block in self._blocks)
        return ranked_spots(blocks, self._sampled, self._plan.game)

    def lbr_result(self) -> BoardsLbrResult:
        self._warn_of_few_boards()
        return self._setting_result(0)

    def suite_result(self) -> BoardsSuiteResult:
        self._warn_of_few_boards()
        shares, number = len(self.tallies), best_of(self.tallies)
        results = [self._setting_result(setting) for setting in range(shares)]
        widened = [tally.estimate(shares) for tally in self.tallies]
        best, bounds = results[number], [estimate.lower_end for estimate in widened]
        return BoardsSuiteResult(
            **self._shared(number), verdict=self._bound_verdict(widened[number], shares),
            bot=best.bot, bound=bounds[number], best_index=number, mbb=best.mbb, ci95=best.ci95,
            settings=results, bounds=bounds,
        )  # fmt: skip

    def match_result(self) -> BoardsMatchResult:
        self._warn_of_few_boards()
        lead, (first, second), own = (
            self.tallies[0].estimate(),
            self._plan.names,
            self._by_position[0],
        )
        players = [
            BoardsPlayerResult(first, lead.mean, lead.ci95, own),
            BoardsPlayerResult(second, 0 - lead.mean, lead.ci95, [0 - won for won in own[::-1]]),
        ]
        leader, other = (first, second) if lead.mean >= 0 else (second, first)
        is_clear = lead.is_significant and abs(lead.mean) > self._negligible
        if lead.ci95 is None:
            verdict = "One board is too few to tell who is ahead."
        elif is_clear:
            how = "with 95% confidence" if self._sampled else "by an exact computation"
            verdict = f"{leader} is ahead of {other}, {how}."
        elif abs(lead.mean) <= self._negligible:
            verdict = f"{first} and {second} are level{' on these boards' * bool(self._sampled)}."
        else:
            verdict = f"Too close to call between {leader} and {other}.{self._more(lead, 'gap')}"
        winner = leader if is_clear else None
        return BoardsMatchResult(**self._shared(0), verdict=verdict, players=players, winner=winner)

    def _setting_result(self, number: int) -> BoardsLbrResult:
        (bot,), estimate = self._plan.bots, self.tallies[number].estimate()
        return BoardsLbrResult(
            **self._shared(number), verdict=self._bound_verdict(estimate, 1), bot=bot.name,
            **asdict(self._plan.settings[number]),
            training_boards=self._run.training_boards(number),
            mbb=estimate.mean, ci95=estimate.ci95, bound=estimate.lower_end,
            mbb_by_position=self._by_position[number], spots=self.spots(number)[:_SPOTS_KEPT],
            can_draw=not isinstance(bot.source, ObjectSource),
        )  # fmt: skip

    def _shared(self, evaluation: int) -> dict[str, Any]:
        plan, whole, stop = self._plan, self._plan.enumeration, self._run.scored.stop()
        return {
            "game": plan.game_name,
            "seed": plan.seed,
            "folder": self._run.path,
            "boards": whole.boards[evaluation] if whole else self._sampled,
            "exact": bool(whole),
            "estimator": "all-boards" if whole else "sampled-boards",
            "stopped": stop.reason if stop else None,
            "assumes_strategy": plan.assumes_strategy,
            "given_strategies": {
                b.name: str(b.source) for b in plan.bots if b.name in plan.unplayed
            },
        }

    def _bound_verdict(self, won: Estimate, shares: int) -> str:
        (bot,), bound = self._plan.names, won.lower_end
        if bound is None:
            return "One board is too few for a bound."
        if bound > self._negligible:
            best = f", allowing for the best of {shares}" * (shares > 1)
            how = f"with 97.5% confidence{best}" if self._sampled else "with no sampling error"
            return f"{bot} is exploitable for at least {rounded_down(bound)} mbb/hand ({how})."
        more = self._more(won, "leak") if won.mean > self._negligible else ""
        return f"LBR found no clear leak, which does not show that {bot} has none.{more}"

    def _more(self, lead: Estimate, what: str) -> str:
        boards = count(hands_to_tell(lead, self._sampled or 1) or 1, "more board")
        return f" If the {what} is real, about {boards} would show it."

    def _warn_of_few_boards(self) -> None:
        if self._sampled and self._sampled < MIN_BOARDS:
            _log.warning(
                "With %s, the interval may be too narrow. It holds from %d boards on.",
                count(self._sampled, "board"), MIN_BOARDS,
            )  # fmt: skip


def _rounding_mbb(game: Game) -> float:
    """Sums over ranges, in single precision, leave less than this where the true value is zero."""
    stake = min(max(most_spent(game)), 200 * game.big_blind)  # Deeper stacks are seldom all staked.
    return in_mbb(1e-8 * max(len(game.deck.hands), 20) * stake, game)
