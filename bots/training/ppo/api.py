"""From a recipe with `algorithm: ppo` to the file of a policy network."""

import contextlib
from pathlib import Path

import msgspec

from acpc import AcpcError, Game, State
from acpc.game_files import format_game
from bots.observations.encoding import Layout
from bots.policy_networks.files import History, PolicyFile
from bots.recipes.ppo import Method
from bots.recipes.stopping import Stop
from bots.sources import BuiltInSource, Source
from bots.training.options import locked
from bots.training.ppo import measures
from bots.training.ppo.checkpoints import Progress
from bots.training.ppo.loop import Loop, Output
from bots.training.ppo.past_selves import PastSelves, Ratings
from bots.training.ppo.rollouts import Collector


def run_training(
    layout: Layout, method: Method, stop: Stop, opponent: Source | None, against: Source | None,
    output: Output, device: str = "cpu", restart: bool = False,
) -> PolicyFile:  # fmt: skip
    import torch

    from bots.training.ppo.learner import Learner

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    game = layout.game
    with locked(output.path), contextlib.ExitStack() as stack:
        if opponent:
            measure: measures.Measure = measures.TrainingResult()
        elif not against and measures.is_small(layout):
            measure = measures.Exploitability(game, method)
        else:
            measure = measures.ResultAgainst(against or BuiltInSource("expert"), game, method)
        stack.callback(measure.close)
        settings = {"game": format_game(game), "opponent": str(opponent or "")}
        settings |= {k: repr(v) for k, v in msgspec.structs.asdict(method).items() if k != "learning_rate"}
        progress = Progress(
            settings, Learner(layout, method, device), PastSelves(method, [], Ratings()), History(measure.name)
        )
        if output.checkpoint.exists() and not restart:
            progress.restore(output.checkpoint)
        collector = Collector(opponent, game, method.seed, layout.sees_range)
        stack.callback(collector.close)
        return Loop(progress, method, stop, lambda blocks: list(map(collector.play, blocks)), measure, output).run()
