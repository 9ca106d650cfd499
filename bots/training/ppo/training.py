"""Setting a training up: its checks, its workers, its measure and any checkpoint."""

import contextlib
import logging
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from acpc import AcpcError
from acpc.support.processes import usable_cores
from acpc.support.progress import duration
from bots.files.container import kind_of
from bots.observations._observer import observer_of
from bots.observations.encoding import Layout
from bots.policy_networks.files import KIND, History, PolicyFile
from bots.recipes.ppo import Method
from bots.recipes.stopping import Stop, parse_time
from bots.sources import BuiltInSource, Source
from bots.training import pytorch
from bots.training.options import checked_jobs, locked, parse_option
from bots.training.ppo import measures
from bots.training.ppo.budget import products_in_a_step
from bots.training.ppo.checkpoints import Checkpoint, Progress, settings_of
from bots.training.ppo.loop import Loop, Output
from bots.training.ppo.past_selves import PastSelves, Ratings
from bots.training.ppo.workers import CollectorPlan, RolloutCluster, on_cluster, on_this_machine

_ROWS_OF_A_SMALL_GAME = 256  # About so many observations differ, and a step computes only those.
_RESTART_ADVICE = "Pass --restart to start afresh, or choose another --out."

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Training:
    layout: Layout
    method: Method
    stop: Stop
    recipe: str  # Its text, which the file keeps.
    opponent: Source | None = None  # Without one, it is self-play.
    measured_against: Source | None = None
    offers_restart: bool = False  # Whether the command has --restart, so that messages may name it.


@dataclass(frozen=True)
class Resources:
    jobs: int
    cluster: RolloutCluster | None
    device: str
    save_seconds: float

    @classmethod
    def make(
        cls,
        jobs: int | None,
        cluster: object | None,
        device: str,
        checkpoint_every: str | timedelta,
    ) -> "Resources":
        seconds = parse_option("--checkpoint-every", parse_time, checkpoint_every)
        if cluster is not None and not isinstance(cluster, RolloutCluster):
            raise AcpcError("cluster takes no address, but matches.Cluster(address).")
        return cls(checked_jobs(jobs), cluster, device, seconds)

    def workers(self, method: Method) -> int:
        """How many processes are forked to play blocks beside this one."""
        return 0 if self.cluster else min(self.jobs, method.blocks) - 1


def run_training(
    training: Training, out: Path, resources: Resources, restart: bool
) -> tuple[PolicyFile, Path]:
    """The file that it has written, and its checkpoint."""
    layout, method = training.layout, training.method
    checkpoint = out.with_name(f"{out.name}.checkpoint")
    resumes = checkpoint.exists() and not restart
    advice = _RESTART_ADVICE if training.offers_restart else "Choose another --out."
    if out.exists() and not restart and not (resumes and kind_of(out) == KIND):
        raise AcpcError(
            f"{out} already exists, and is no policy network with a checkpoint to go on from. "
            f"Nothing was changed. {advice}"
        )
    pytorch.check_installed("Training by PPO")
    plan = CollectorPlan(training.opponent, layout.game, method.seed, layout.sees_range)
    with contextlib.ExitStack() as stack:
        play = stack.enter_context(  # First, so that no worker inherits the lock or a thread.
            on_cluster(plan, resources.cluster)
            if resources.cluster
            else on_this_machine(plan, 1 + resources.workers(method))
        )
        stack.enter_context(locked(out))
        is_small, settings = measures.is_small(layout), settings_of(layout, method, plan.bot)
        measure = stack.enter_context(contextlib.closing(_measure(training, is_small)))
        stored = Checkpoint.read(checkpoint, settings, measure.name, advice) if resumes else None
        pytorch.import_with_sleeping_threads()
        pytorch.check_device(resources.device)
        observer_of(layout)  # Any equity table is built before the clock starts.

        from bots.training.ppo.learner import Learner

        rows = _ROWS_OF_A_SMALL_GAME if is_small else method.batch
        threads = min(resources.jobs, usable_cores())
        stack.enter_context(
            pytorch.using_threads(threads, products_in_a_step(layout, method, rows))
        )
        learner = Learner(layout, method, resources.device)
        pool = PastSelves(method, [], Ratings())
        progress = Progress(settings, learner, pool, History(measure.name))
        if stored:
            progress.restore(stored)
            stored, history = None, progress.history  # Its file is mapped, and will be replaced.
            _log.info(
                "Going on from %s, after iteration %s and %s of training.",
                checkpoint, f"{history.iterations:,}", duration(history.seconds),
            )  # fmt: skip
        output = Output(
            out, checkpoint, resources.save_seconds, training.recipe, training.offers_restart
        )
        return Loop(progress, method, training.stop, play, measure, output).run(), checkpoint


def _measure(training: Training, is_small: bool) -> measures.Measure:
    game, bot = training.layout.game, training.measured_against
    if training.opponent and not bot:
        return measures.TrainingResult()
    if not bot and is_small:
        return measures.Exploitability(game, training.method)
    return measures.ResultAgainst(bot or BuiltInSource("expert"), game, training.method)
