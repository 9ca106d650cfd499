"""The iterations of PPO: collect hands, learn from them, and now and then measure and save.

An iteration that fails changes nothing, so the training can always be saved as it then stands.
"""

import contextlib
import logging
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from acpc import AcpcError
from acpc.support.progress import duration, progress_bar
from bots.policy_networks.files import CurvePoint, PolicyFile
from bots.policy_networks.info import describe_figure
from bots.recipes.ppo import Method
from bots.recipes.stopping import Stop
from bots.training.interrupts import held_interrupts
from bots.training.ppo.checkpoints import Progress
from bots.training.ppo.measures import Measure
from bots.training.ppo.past_selves import PastSelves
from bots.training.ppo.rollouts import Block, Rollout
from bots.training.ppo.workers import PlayBlocks, Tick
from bots.training.pytorch import flushing_denormals

if TYPE_CHECKING:
    from bots.training.ppo.learner import Losses

CURVE_POINTS = 20  # From the start to the limit.
MOST_POINTS = 100  # However often the limit is raised.

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Output:
    path: Path
    checkpoint: Path
    save_seconds: float
    recipe: str
    offers_restart: bool  # Otherwise the caller says how to go on.


class Loop:
    def __init__(
        self, progress: Progress, method: Method, stop: Stop, play: PlayBlocks, measure: Measure,
        output: Output,
    ) -> None:  # fmt: skip
        self._progress, self._method, self._stop = progress, method, stop
        self._play, self._measure, self._output = play, measure, output
        self._losses: list[tuple[float, float]] = []
        self._saved_iterations, self._saved_at = progress.history.iterations, time.monotonic()

    def run(self) -> PolicyFile:
        with held_interrupts("iteration") as caught:
            try:
                self._train(caught)
            except KeyboardInterrupt:
                kept = self._keep()
                with contextlib.suppress(OSError):  # The terminal may be gone.
                    _log.info("Interrupted. %s" if self._output.offers_restart else "%s", kept)
                raise
            except AcpcError as error:
                raise AcpcError(f"{error}\n{self._keep()}") from None
            except MemoryError:
                raise AcpcError(f"The memory ran out. {self._keep()}") from None
            except BaseException as error:  # Such as a fault in an opponent's Python code.
                error.add_note(self._keep())
                raise
            return self._save()

    def _train(self, interrupts: list[int]) -> None:
        with self._showing_progress() as show_progress:

            def tick() -> None:
                if interrupts:
                    raise KeyboardInterrupt
                show_progress()

            while (done := self._share_done()) < 1:
                self._iterate(done, tick)
                if int(self._share_done() * CURVE_POINTS) > int(done * CURVE_POINTS):
                    self._add_point()
                if time.monotonic() - self._saved_at >= self._output.save_seconds:
                    self._save()
                tick()

    def _share_done(self) -> float:
        history, stop = self._progress.history, self._stop
        iterations = history.iterations / (stop.iterations or math.inf)
        return min(max(iterations, history.seconds / (stop.seconds or math.inf)), 1)

    @contextlib.contextmanager
    def _showing_progress(self) -> Iterator[Tick]:
        label, total = "Percent of the training", 100
        if not self._stop.seconds:
            label, total = "Iterations", self._stop.iterations or 0
        elif not self._stop.iterations:
            label, total = "Seconds of training", math.ceil(self._stop.seconds)
        shown = round(total * self._share_done())
        with progress_bar(label, total, shown) as advance:

            def show() -> None:
                nonlocal shown
                before, shown = shown, round(total * self._share_done())
                advance(shown - before)

            yield show

    def _iterate(self, done: float, tick: Tick) -> None:
        history, pool, began = self._progress.history, self._progress.pool.copy(), time.monotonic()
        rollout = self._collect(pool, tick)
        collected = time.monotonic()
        losses = self._learn(rollout, done)
        self._progress.pool = pool
        self._measure.note(rollout.results)
        self._losses.append((losses.entropy, losses.value))
        history.iterations += 1
        history.hands += self._method.hands
        history.decisions += len(rollout.slots)
        history.collecting_seconds += collected - began
        history.learning_seconds += time.monotonic() - collected
        history.seconds = history.collecting_seconds + history.learning_seconds

    def _collect(self, pool: PastSelves, tick: Tick) -> Rollout:
        method, history = self._method, self._progress.history
        network = self._progress.learner.network()
        pool.offer(history.iterations, network)
        places = pool.draw(history.iterations, method.blocks)
        starts = [history.hands + method.hands * i // len(places) for i in range(len(places) + 1)]
        blocks = [
            Block(
                network, None if place is None else pool.networks[place], method.seed,
                range(start, end), method.remove_luck, method.critic == "both-hands",
            )
            for place, start, end in zip(places, starts, starts[1:], strict=False)
        ]  # fmt: skip
        rollouts = self._play(blocks, tick)
        for place, own in zip(places, rollouts, strict=True):
            if place is not None:
                pool.record(place, float(own.results.sum()))
        return Rollout.joined(rollouts)

    def _learn(self, rollout: Rollout, done: float) -> "Losses":
        learner, iteration = self._progress.learner, self._progress.history.iterations
        last_good = learner.state()
        try:
            with flushing_denormals():  # Only here, so that hands are the same in every process.
                losses = learner.learn(rollout, iteration, done)
            if not math.isfinite(losses.total):
                raise AcpcError(
                    f"The loss stopped being a number in iteration {iteration + 1:,}. Try a lower "
                    "'learning_rate'."
                )
        except BaseException:
            learner.restore(last_good)
            raise
        return losses

    def _add_point(self) -> None:
        history, network = self._progress.history, self._progress.learner.network(averaged=True)
        (entropy, value_loss), self._losses = np.mean(self._losses, axis=0).tolist(), []
        mbb, ci95 = self._measure.take(network, history.iterations)
        point = CurvePoint(
            history.iterations, history.hands, history.seconds, entropy, value_loss, mbb, ci95
        )
        history.curve = thinned([*history.curve, point])
        _log.info(
            "%3.0f%%, %s hands in %s. %s: %s. Entropy %.2f, value loss %.3f.",
            100 * self._share_done(), f"{history.hands:,}", duration(history.seconds),
            history.measure, describe_figure(point), entropy, value_loss,
        )  # fmt: skip

    def _save(self) -> PolicyFile:
        """The checkpoint comes first, since the file can be made again from it."""
        progress, output = self._progress, self._output
        network = progress.learner.network(averaged=True)
        progress.save(output.checkpoint)
        file = PolicyFile(
            output.path, network, self._method.least_probability, progress.history, output.recipe
        )
        file.write()
        self._saved_iterations, self._saved_at = progress.history.iterations, time.monotonic()
        return file

    def _keep(self) -> str:
        """Save what is not yet saved, and say what is kept."""
        iterations = self._progress.history.iterations
        if not iterations:
            return "No iteration was finished, so nothing was written."
        if iterations != self._saved_iterations:
            self._save()
        advice = " Run it again, without --restart, to go on." * self._output.offers_restart
        return (
            f"{self._output.path} and its checkpoint hold the training up to iteration "
            f"{iterations:,}.{advice}"
        )


def thinned(curve: list[CurvePoint]) -> list[CurvePoint]:
    """At most `MOST_POINTS`. Points go where they lie closest, and the first and last stay."""
    kept = list(curve)
    while len(kept) > MOST_POINTS:
        gaps = [after.hands - before.hands for before, after in zip(kept, kept[2:], strict=False)]
        del kept[1 + gaps.index(min(gaps))]
    return kept
