"""The training loop of the CFR solvers: iterate, measure and save until it is time to stop."""

import contextlib
import logging
import math
import time
from collections.abc import Callable

import msgspec

from acpc.game import in_mbb
from acpc.support.progress import duration, progress_bar
from bots.best_response.exploitability import StrategyEvaluator
from bots.cfr.mccfr import MonteCarloSolver
from bots.cfr.solver import Solver
from bots.recipes.recipe import Recipe
from bots.recipes.stopping import Stop
from bots.training.cfr_budget import can_measure
from bots.training.interrupts import held_interrupts
from bots.traversal.costs import board_seconds, traversal_seconds

_STRIDE_SECONDS = 0.25  # Between looks at the clock.
_REPORT_SECONDS = 2, 60  # The least and most between reports, if measuring is cheap.
_OVERHEAD = 10  # Measuring for reports, and saving, each take at most one part in this many.
_SECONDS_PER_DEAL = 1e-6  # The least that external sampling takes.

_log = logging.getLogger(__name__)


class Measurement(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """How good the strategy was at one point of the training, in chips per hand.

    Attributes:
        iterations: The iterations so far.
        seconds: The training time so far.
        exploitability: That of the average strategy, or None if measuring it would take too long.
        regret: The mean regret, which is given only in place of the exploitability.
        current_exploitability: In CFR-BR, the exploitability of the current strategy.
    """

    iterations: int
    seconds: float
    exploitability: float | None = None
    regret: float | None = None
    current_exploitability: float | None = None


class Progress(msgspec.Struct, forbid_unknown_fields=True):
    iterations: int = 0
    seconds: float = 0
    # With these two, a resumed run looks at its target when an unbroken one would.
    target: float | None = None
    next_check: int = 0
    history: list[Measurement] = msgspec.field(default_factory=list)


class TrainingLoop:
    def __init__(
        self, recipe: Recipe, solver: Solver, progress: Progress, stop: Stop, jobs: int
    ) -> None:
        self._recipe, self._solver, self._progress, self._stop = recipe, solver, progress, stop
        self._jobs, self._can_measure = jobs, can_measure(recipe)
        self._evaluator: StrategyEvaluator | None = None  # Made when first needed.
        self._checked = math.inf  # The exploitability when the target was last looked at.
        self._origin = time.monotonic() - progress.seconds
        # With a target, it measures at set iterations, so that the result does not hang on a clock.
        iteration = _SECONDS_PER_DEAL
        whole = traversal_seconds(recipe.tree, recipe.root.start)
        if recipe.algorithm != "external-sampling":
            iteration = sum(board_seconds(recipe.tree)) if recipe.is_sampled else whole
        self._least_gap = math.ceil(3 * whole / iteration)

    def run(
        self,
        save: Callable[[], None] | None = None,
        save_seconds: float = math.inf,
        label: str = "Training",
    ) -> str:
        """Returns which rule stopped it. With `save`, an interrupt lets the iteration end first."""
        progress, stride, saved = self._progress, 1, self._progress.iterations
        report_at, save_at = self._now() + _REPORT_SECONDS[0], self._now() + save_seconds
        if progress.target != self._stop.chips:
            progress.target = self._stop.chips
            progress.next_check = progress.iterations or self._least_gap
        if progress.iterations == self._next_check:
            self._look_at_target(self._measure())
        with (
            held_interrupts("iteration") if save else contextlib.nullcontext(None) as interrupts,
            progress_bar(f"{label}, %", 100) as advance,
        ):
            shown = 0
            while not interrupts and not self._reason():
                stride = self._iterate(stride)
                is_due, began = progress.iterations == self._next_check, self._now()
                if is_due or began >= report_at:
                    measured = self._measure()
                    if is_due:
                        self._look_at_target(measured)
                    if began >= report_at:
                        self._report(measured)
                        pause = min(max(began / 4, _REPORT_SECONDS[0]), _REPORT_SECONDS[1])
                        report_at = self._now() + max(pause, _OVERHEAD * (self._now() - began))
                if save and (began := self._now()) >= save_at:
                    save()
                    saved = progress.iterations
                    save_at = self._now() + max(save_seconds, _OVERHEAD * (self._now() - began))
                advance(self._percent() - shown)
                shown = self._percent()
            self._evaluator = None  # Its memory is free for saving.
            if save and saved != progress.iterations:
                save()
        if interrupts:
            raise KeyboardInterrupt
        return self._reason()

    @property
    def _next_check(self) -> float:
        return self._progress.next_check if self._stop.chips else math.inf

    def _now(self) -> float:
        return time.monotonic() - self._origin

    def _reason(self) -> str:
        progress, stop = self._progress, self._stop
        if stop.chips and self._checked <= stop.chips:
            return "target"
        if stop.iterations and progress.iterations >= stop.iterations:
            return "iterations"
        return "time" if stop.seconds and progress.seconds >= stop.seconds else ""

    def _look_at_target(self, measured: Measurement) -> None:
        """Look again when it would be met if the exploitability fell as fast as it ever does."""
        assert self._stop.chips and measured.exploitability is not None
        self._checked = measured.exploitability
        if self._recipe.writes_current and measured.current_exploitability is not None:
            self._checked = measured.current_exploitability
        growth = min(max(math.sqrt(self._checked / self._stop.chips), 1.02), 2)
        if self._checked > self._stop.chips:
            self._progress.next_check = max(
                math.ceil(measured.iterations * growth), measured.iterations + self._least_gap
            )

    def _iterate(self, stride: int) -> int:
        """Returns how many iterations to take next."""
        progress, began = self._progress, self._now()
        end = min(self._next_check, self._stop.iterations or math.inf)
        count = int(min(stride, end - progress.iterations))
        self._solver.iterate(progress.iterations + 1, count)
        progress.iterations, progress.seconds = progress.iterations + count, self._now()
        fitting = int(count * _STRIDE_SECONDS / max(progress.seconds - began, 1e-6))
        return max(min(fitting, 8 * stride), self._jobs if self._recipe.is_sampled else 1)

    def _measure(self) -> Measurement:
        progress, solver = self._progress, self._solver
        if self._can_measure:
            self._evaluator = self._evaluator or StrategyEvaluator(solver.game, self._jobs)
            chips = self._evaluator.exploitability(solver.average())
            current = None
            if self._recipe.algorithm == "cfr-br":
                current = self._evaluator.exploitability(solver.probabilities(False, current=True))
            measured = Measurement(progress.iterations, progress.seconds, chips, None, current)
        else:
            assert isinstance(solver, MonteCarloSolver)
            regret = solver.mean_regret(progress.iterations)
            measured = Measurement(progress.iterations, progress.seconds, regret=regret)
        if not progress.history or progress.history[-1].iterations < progress.iterations:
            progress.history.append(measured)
        return measured

    def _report(self, measured: Measurement) -> None:
        name, chips = "exploitability", measured.exploitability
        if chips is None:
            name, chips = "mean regret", measured.regret or 0
        mbb = in_mbb(chips, self._recipe.game)
        when = f"Iteration {measured.iterations:,}, after {duration(measured.seconds)}"
        also, current = "", measured.current_exploitability
        if current is not None:
            also = f", current strategy {in_mbb(current, self._recipe.game):,.3f}"
        _log.info("%s: %s %s mbb/hand%s", when, name, f"{mbb:,.3f}", also)

    def _percent(self) -> int:
        progress, stop, shares = self._progress, self._stop, [0.0]
        if stop.iterations:
            shares.append(progress.iterations / stop.iterations)
        if stop.seconds:
            shares.append(progress.seconds / stop.seconds)
        if stop.chips and self._checked:
            shares.append(stop.chips / self._checked)
        return int(100 * min(max(shares), 1))
