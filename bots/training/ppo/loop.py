"""The iterations of PPO: collect hands, learn from them, and now and then measure and save."""

import contextlib
import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acpc import AcpcError
from acpc.support.progress import duration
from bots.policy_networks.files import CurvePoint, PolicyFile
from bots.recipes.ppo import Method
from bots.recipes.stopping import Stop
from bots.training.interrupts import held_interrupts
from bots.training.ppo.checkpoints import Progress
from bots.training.ppo.measures import Measure
from bots.training.ppo.rollouts import Block, Rollout

PlayBlocks = Callable[[Sequence[Block]], list[Rollout]]

CURVE_POINTS = 20

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Output:
    path: Path
    checkpoint: Path
    save_seconds: float
    recipe: str


class Loop:
    def __init__(
        self, progress: Progress, method: Method, stop: Stop, play: PlayBlocks, measure: Measure,
        output: Output,
    ) -> None:  # fmt: skip
        self._progress, self._method, self._stop = progress, method, stop
        self._play, self._measure, self._output = play, measure, output
        self._losses: list[tuple[float, float]] = []

    def run(self) -> PolicyFile:
        history, saved = self._progress.history, time.monotonic()
        with held_interrupts("iteration") as caught:
            while (done := self._share_done()) < 1 and not caught:
                self._iterate(done)
                if int(self._share_done() * CURVE_POINTS) > int(done * CURVE_POINTS):
                    self._add_point()
                if time.monotonic() - saved >= self._output.save_seconds:
                    self._save()
                    saved = time.monotonic()
            file = self._save()
        if caught:
            with contextlib.suppress(OSError):  # The terminal may be gone.
                _log.info(
                    "Interrupted after %s hands. Run it again, without --restart, to go on.",
                    f"{history.hands:,}",
                )
            raise KeyboardInterrupt
        return file

    def _share_done(self) -> float:
        history, stop = self._progress.history, self._stop
        iterations = history.iterations / (stop.iterations or math.inf)
        return min(max(iterations, history.seconds / (stop.seconds or math.inf)), 1)

    def _iterate(self, done: float) -> None:
        method, progress, began = self._method, self._progress, time.monotonic()
        history, pool, network = progress.history, progress.pool, progress.learner.network()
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
        rollouts = self._play(blocks)
        for place, own in zip(places, rollouts, strict=True):
            if place is not None:
                pool.record(place, float(own.results.sum()))
        rollout = Rollout.joined(rollouts)
        del rollouts
        collected = time.monotonic()
        losses = progress.learner.learn(rollout, history.iterations, done)
        if not math.isfinite(losses.total):
            raise self._diverged()
        self._measure.note(rollout.results)
        self._losses.append((losses.entropy, losses.value))
        history.iterations += 1
        history.hands += method.hands
        history.decisions += len(rollout.slots)
        history.collecting_seconds += collected - began
        history.learning_seconds += time.monotonic() - collected
        history.seconds = history.collecting_seconds + history.learning_seconds

    def _add_point(self) -> None:
        history, network = self._progress.history, self._progress.learner.network(averaged=True)
        (entropy, value_loss), self._losses = np.mean(self._losses, axis=0).tolist(), []
        mbb, ci95 = self._measure.take(network, history.iterations)
        history.curve.append(
            CurvePoint(
                history.iterations, history.hands, history.seconds, entropy, value_loss, mbb, ci95
            )
        )
        _log.info(
            "%3.0f%%, %s hands in %s. %s: %s mbb. Entropy %.2f, value loss %.3f.",
            100 * self._share_done(), f"{history.hands:,}", duration(history.seconds),
            history.measure, f"{mbb:,.0f} ± {ci95:,.0f}" if ci95 else f"{mbb:,.1f}", entropy,
            value_loss,
        )  # fmt: skip

    def _save(self) -> PolicyFile:
        progress, output = self._progress, self._output
        network = progress.learner.network(averaged=True)
        progress.save(output.checkpoint)
        file = PolicyFile(
            output.path, network, self._method.least_probability, progress.history, output.recipe
        )
        file.write()
        return file

    def _diverged(self) -> AcpcError:
        checkpoint = self._output.checkpoint
        kept = f"The last good checkpoint, {checkpoint}, is kept." if checkpoint.exists() else ""
        return AcpcError(
            f"The loss stopped being a number in iteration {self._progress.history.iterations + 1}"
            f". Try a lower 'learning_rate'. {kept}".rstrip()
        )
