"""Setting a training up: its checks, its opponent, its measure and any checkpoint."""

import contextlib
import importlib.util
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import msgspec

from acpc import AcpcError
from acpc.game_files import format_game
from bots.files.container import kind_of
from bots.observations._observer import observer_of
from bots.observations.encoding import Layout
from bots.policy_networks.files import KIND, History, PolicyFile
from bots.recipes.ppo import Method
from bots.recipes.stopping import Stop, parse_time
from bots.sources import BuiltInSource, Source
from bots.training.options import checked_jobs, locked, parse_option
from bots.training.ppo import measures
from bots.training.ppo.checkpoints import Progress
from bots.training.ppo.loop import Loop, Output
from bots.training.ppo.past_selves import PastSelves, Ratings
from bots.training.ppo.rollouts import Collector

_MAY_CHANGE = "learning_rate", "least_probability"  # When a training goes on.


@dataclass(frozen=True)
class Training:
    layout: Layout
    method: Method
    stop: Stop
    recipe: str  # Its text, which the file keeps.
    opponent: Source | None = None  # Without one, it is self-play.
    measured_against: Source | None = None


@dataclass(frozen=True)
class Resources:
    jobs: int
    cluster: object | None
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
        return cls(checked_jobs(jobs), cluster, device, seconds)


def run_training(
    training: Training, out: Path, resources: Resources, restart: bool
) -> tuple[PolicyFile, Path]:
    """The file that it has written, and its checkpoint."""
    layout, method, game = training.layout, training.method, training.layout.game
    checkpoint = out.with_name(f"{out.name}.checkpoint")
    resumes = checkpoint.exists() and not restart
    if out.exists() and not restart and not (resumes and kind_of(out) == KIND):
        raise AcpcError(
            f"{out} already exists, and is no policy network with a checkpoint to go on from. "
            "Nothing was changed. Choose another --out, or replace it with --restart."
        )
    if not importlib.util.find_spec("torch"):
        raise AcpcError("Training by PPO needs PyTorch: pip install torch, or the extra 'learn'.")
    with locked(out), contextlib.ExitStack() as stack:
        observer_of(layout)  # Any equity table is built before the clock starts.
        collector = Collector(training.opponent, game, method.seed, layout.sees_range)
        stack.callback(collector.close)
        measure = stack.enter_context(contextlib.closing(_measure(training)))

        import torch

        from bots.training.networks.fitting import check_device
        from bots.training.ppo.learner import Learner

        check_device(resources.device)
        torch.set_num_threads(1)
        torch.set_flush_denormal(True)
        progress = Progress(
            _settings(training),
            Learner(layout, method, resources.device),
            PastSelves(method, [], Ratings()),
            History(measure.name),
        )
        if resumes:
            progress.restore(checkpoint)
        output = Output(out, checkpoint, resources.save_seconds, training.recipe)
        loop = Loop(
            progress, method, training.stop, lambda blocks: list(map(collector.play, blocks)),
            measure, output,
        )  # fmt: skip
        return loop.run(), checkpoint


def _measure(training: Training) -> measures.Measure:
    game, bot = training.layout.game, training.measured_against
    if training.opponent and not bot:
        return measures.TrainingResult()
    if not bot and measures.is_small(training.layout):
        return measures.Exploitability(game, training.method)
    return measures.ResultAgainst(bot or BuiltInSource("expert"), game, training.method)


def _settings(training: Training) -> dict[str, str]:
    """What must stay the same for a training to go on."""
    method = msgspec.structs.asdict(training.method)
    return {
        "game": format_game(training.layout.game),
        "opponent": f"{training.opponent or ''}{' (known)' * training.layout.sees_range}",
        **{k: msgspec.json.encode(v).decode() for k, v in method.items() if k not in _MAY_CHANGE},
    }
