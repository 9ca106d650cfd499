"""`acpc train`."""

from typing import Any

import click

from acpc import AcpcError
from acpc.game_changes import BLINDS_HELP, STACK_HELP
from acpc.support.arguments import Whole, argument, json_switch, option, switch
from acpc.support.console import show, show_json
from acpc.support.outputs import out_option
from bots.files.reports import render
from bots.recipes.documents import open_recipe
from bots.recipes.keys import PPO, VALUE_NETWORK, RecipeDocument
from bots.training import api
from bots.training.options import CHECKPOINT_EVERY, checked_out


@click.command
@argument(
    "recipe", "FILE.yaml", "The recipe, which states the game, its abstraction and the algorithm."
)
@out_option("FILE", "The file to write, such as mine.strategy or mine.policy.", required=True)
@option("--iterations", "N", "Stop after this many iterations.", Whole())
@option("--time", "TIME", "Stop after this much training time, such as 30m.")
@option("--target", "AMOUNT", "Stop when the exploitability is down to this, such as 1mbb.")
@option("--stack", "CHIPS", STACK_HELP, shown="the recipe's")
@option("--blinds", "N,N", BLINDS_HELP, shown="the recipe's")
@option("--jobs", "N", "Train on this many threads or processes.", Whole(), "one per core")
@option("--device", "NAME", "Train a network on this device, such as cuda.", shown="cpu")
@option(
    "--cluster",
    "ADDRESS",
    "Make a network's samples or hands on the workers of the Dask scheduler at this address.",
)
@option("--checkpoint-every", "TIME", "Save the checkpoint this often.", default=CHECKPOINT_EVERY)
@switch("--restart", "Start afresh, and replace the file and its checkpoint.")
@json_switch
def train(recipe: str, out: str, as_json: bool, **options: Any) -> None:
    """Build a strategy file or a network from a recipe. Run it again to go on.

    If any of --iterations, --time and --target is given, they replace all three of the recipe.
    Iterations and time count from the first start.
    """
    checked_out(out, recipe)
    document = open_recipe(recipe)
    if document.content.get("algorithm") == VALUE_NETWORK:
        _train_network(document, out, as_json, **options)
        return
    if document.content.get("algorithm") == PPO:
        _train_policy(document, out, as_json, **options)
        return
    _refuse(options, ["device", "cluster"], f"is only for 'algorithm: {VALUE_NETWORK}' or '{PPO}'")
    result = api.train(document, out, **options)
    if as_json:
        show_json(result)
    else:
        again = "reuse its models" if result.models else "train it further"
        show(*render(result), f"To {again}, keep {result.checkpoint}.")


def _train_network(
    document: RecipeDocument,
    out: str,
    as_json: bool,
    cluster: str | None,
    device: str | None,
    **options: Any,
) -> None:
    from bots.training.networks.pipeline import train_network
    from bots.value_networks import info
    from matches.running.cluster import Cluster

    reason = f"is not for {VALUE_NETWORK}, whose recipe gives 'samples' and 'epochs'"
    _refuse(options, ["iterations", "time", "target"], reason)
    runner = Cluster(cluster) if cluster else None
    result = train_network(document, out, cluster=runner, device=device or "cpu", **options)
    if as_json:
        show_json(result)
    else:
        curves = (part for own in reversed(result.rounds) for part in info.loss_curve(own))
        show(*curves, *info.render(result), f"To use its samples again, keep {result.checkpoint}.")


def _train_policy(
    document: RecipeDocument,
    out: str,
    as_json: bool,
    cluster: str | None,
    device: str | None,
    **options: Any,
) -> None:
    from bots.policy_networks import info
    from bots.training.ppo.api import train_policy
    from matches.running.cluster import Cluster

    _refuse(options, ["target"], f"is not for {PPO}, which stops by --time or --iterations")
    runner = Cluster(cluster) if cluster else None
    result = train_policy(document, out, cluster=runner, device=device or "cpu", **options)
    if as_json:
        show_json(result)
    else:
        again = f"To train it further, keep {result.checkpoint}."
        show(*info.learning_curve(result), *info.render(result), again)


def _refuse(options: dict[str, Any], names: list[str], reason: str) -> None:
    """It also takes these names out of the options."""
    for name in names:
        if options.pop(name) is not None:
            raise AcpcError(f"--{name} {reason}.")
