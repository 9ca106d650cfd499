"""From a recipe with `algorithm: ppo` to the file of a policy network."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from acpc import AcpcError
from acpc.game_changes import Blinds, Stack
from bots.loading.parsing import parse_source
from bots.loading.players import make_player
from bots.policy_networks.info import PolicyInfo, policy_info
from bots.recipes.documents import RecipeSource
from bots.recipes.ppo import PpoRecipe, read_ppo_recipe
from bots.recipes.stopping import Stop
from bots.sources import Source, is_ours
from bots.training.options import CHECKPOINT_EVERY, checked_out, given_stop, with_note
from bots.training.ppo.budget import check_budget
from bots.training.ppo.training import Resources, Training, run_training

_BOT_KEYS = "opponent", "measure_against"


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
        recipe: The recipe's YAML file, or a dictionary with the same keys. In a dictionary,
            `opponent` and `measure_against` may also be a `Player` or its class.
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
    recipe, objects = _without_objects(recipe)
    parsed = read_ppo_recipe(recipe, stack, blinds)
    text = with_note(parsed.document.text, "limits", {"--iterations": iterations, "--time": time})
    opponent, measured_against = (objects.get(key) or _bot(parsed, key) for key in _BOT_KEYS)
    training = Training(
        parsed.layout,
        parsed.method,
        _stop(parsed, iterations, time),
        with_note(text, "choice", {"--stack": stack, "--blinds": blinds}),
        opponent,
        measured_against,
        offers_restart=True,
    )
    resources = Resources.make(jobs, cluster, device, checkpoint_every)
    check_budget(
        parsed.path, parsed.layout, parsed.method, resources.workers(parsed.method), device
    )
    file, checkpoint = run_training(training, out, resources, restart)
    return PolicyResult(**vars(policy_info(file)), checkpoint=checkpoint)


def _stop(recipe: PpoRecipe, iterations: int | None, time: str | timedelta | None) -> Stop:
    given = given_stop(iterations, time)
    if given == recipe.stop == Stop():
        raise AcpcError(
            f"{recipe.path} does not say when to stop. Give 'iterations' or 'time' there, or as "
            "options."
        )
    return recipe.stop if given == Stop() else given


def _without_objects(recipe: RecipeSource) -> tuple[RecipeSource, dict[str, Source]]:
    """The recipe with a name in place of each bot that is a Python object, and those bots."""
    if not isinstance(recipe, Mapping):
        return recipe, {}
    objects = {
        key: parse_source(bot)
        for key in _BOT_KEYS
        if (bot := recipe.get(key)) is not None and not isinstance(bot, str | os.PathLike)
    }
    return {**recipe, **{key: source.name for key, source in objects.items()}}, objects


def _bot(recipe: PpoRecipe, key: str) -> Source | None:
    if (stated := recipe.document.content.get(key)) is None:
        return None
    with recipe.document.at(key):
        source = parse_source(str(stated), recipe.path.absolute().parent)
        if is_ours(source):
            make_player(source, game=recipe.layout.game)  # One for another game says so here.
    return source
