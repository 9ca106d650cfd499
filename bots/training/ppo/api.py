"""From a recipe with `algorithm: ppo` to the file of a policy network."""

import os
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from acpc import AcpcError
from acpc.game_changes import Blinds, Stack
from acpc.support.numerals import as_whole
from bots.loading.parsing import parse_source
from bots.policy_networks.info import PolicyInfo, policy_info
from bots.recipes.documents import RecipeSource
from bots.recipes.ppo import PpoRecipe, read_ppo_recipe
from bots.recipes.stopping import Stop, check_iterations, parse_time
from bots.sources import Source
from bots.training.options import CHECKPOINT_EVERY, checked_out, parse_option, with_note
from bots.training.ppo.training import Resources, Training, run_training


@dataclass(frozen=True)
class PolicyResult(PolicyInfo):
    """What `train_policy` returns. It also has every attribute of `PolicyInfo`.

    Attributes:
        checkpoint: The file from which the training can go on.
    """

    checkpoint: Path


def train_policy(
    recipe: RecipeSource,
    out: str | os.PathLike[str],
    *,
    iterations: int | None = None,
    time: str | timedelta | None = None,
    jobs: int | None = None,
    cluster: object | None = None,
    device: str = "cpu",
    checkpoint_every: str | timedelta = CHECKPOINT_EVERY,
    restart: bool = False,
    stack: Stack | None = None,
    blinds: Blinds | None = None,
) -> PolicyResult:
    """Train a policy network by PPO, and write it. With a checkpoint beside `out`, it resumes.

    It needs PyTorch. If `iterations` or `time` is given, they replace both of the recipe.

    Args:
        recipe: The recipe's YAML file, or a dictionary with the same keys.
        out: The file to write.
        iterations: Stop after this many iterations, counted from the first start.
        time: Stop after this much time, such as "30m", counted from the first start.
        jobs: How many blocks of hands to play at once, and how many threads learn from them. By
            default there is one for each core.
        cluster: What plays the blocks in place of this machine, such as
            `matches.Cluster("tcp://10.0.0.5:8786")`.
        device: Where PyTorch trains the networks, such as "cuda".
        checkpoint_every: How often to save the checkpoint and the file, such as "5m".
        restart: Whether to start afresh, and replace `out` and its checkpoint.
        stack: Each player's stack when a hand begins, in chips or as "100bb". It replaces the
            recipe's.
        blinds: The blinds by position, or as "50/100". They replace the recipe's.

    Returns:
        A description of the network and its learning curve, as `acpc train --json` prints it.

    Raises:
        AcpcError: If the recipe is faulty, cannot be carried out here, `out` is in the way, or the
            loss stops being a number.
    """
    out = checked_out(out, recipe)
    parsed = read_ppo_recipe(recipe, stack, blinds)
    text = with_note(parsed.document.text, "limits", {"--iterations": iterations, "--time": time})
    training = Training(
        parsed.layout,
        parsed.method,
        _stop(parsed, iterations, time),
        with_note(text, "choice", {"--stack": stack, "--blinds": blinds}),
        _bot(parsed, "opponent"),
        _bot(parsed, "measure_against"),
    )
    resources = Resources.make(jobs, cluster, device, checkpoint_every)
    file, checkpoint = run_training(training, out, resources, restart)
    return PolicyResult(**vars(policy_info(file)), checkpoint=checkpoint)


def _stop(recipe: PpoRecipe, iterations: int | None, time: str | timedelta | None) -> Stop:
    count = None if iterations is None else as_whole(iterations, "iterations")
    given = Stop(
        None if count is None else parse_option("--iterations", check_iterations, count),
        None if time is None else parse_option("--time", parse_time, time),
    )
    if given == recipe.stop == Stop():
        raise AcpcError(
            f"{recipe.path} does not say when to stop. Give 'iterations' or 'time' there, or as "
            "options."
        )
    return recipe.stop if given == Stop() else given


def _bot(recipe: PpoRecipe, key: str) -> Source | None:
    if (stated := recipe.document.content.get(key)) is None:
        return None
    with recipe.document.at(key):
        return parse_source(str(stated), recipe.path.absolute().parent)
