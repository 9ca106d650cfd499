"""From a recipe to a file of value networks: round by round from the last, samples and a fit."""

import contextlib
import logging
import math
import os
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from acpc import AcpcError, State
from acpc._policy import query
from acpc.game_changes import Blinds, Stack
from acpc.support.processes import usable_cores
from bots.files.container import kind_of
from bots.loading.parsing import parse_source
from bots.loading.players import make_strategy
from bots.recipes.documents import RecipeSource
from bots.recipes.networks import NetworkRecipe, read_network_recipe
from bots.recipes.stopping import parse_time
from bots.sources import Source
from bots.training.networks.blocks import (
    BlockRunner,
    RoundPlan,
    finish_blocks,
    read_blocks,
    run_here,
)
from bots.training.networks.budget import check_budget
from bots.training.networks.workspace import SETUP_FILE, open_workspace
from bots.training.options import (
    CHECKPOINT_EVERY,
    checked_jobs,
    checked_out,
    locked,
    parse_option,
    with_note,
)
from bots.training.pytorch import check_device, check_installed
from bots.value_networks.files import KIND, NetworkFile, RoundTraining
from bots.value_networks.info import NetworkInfo, network_info
from bots.value_networks.network import Network

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class NetworkResult(NetworkInfo):
    """What `train_network` returns. It also has every attribute of `NetworkInfo`.

    Attributes:
        checkpoint: The folder of samples and checkpoints, from which the training can go on.
    """

    checkpoint: Path


@dataclass(frozen=True)
class _Resources:
    run_blocks: BlockRunner
    blocks_at_once: int | None
    threads: int
    device: str
    save_seconds: float


def train_network(
    recipe: RecipeSource,
    out: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    cluster: BlockRunner | None = None,
    device: str = "cpu",
    checkpoint_every: str | timedelta = CHECKPOINT_EVERY,
    restart: bool = False,
    stack: Stack | None = None,
    blinds: Blinds | None = None,
) -> NetworkResult:
    """Make samples by a recipe, fit value networks to them, and write their file.

    It needs PyTorch. It goes on from whatever the folder beside `out` already holds.

    Args:
        recipe: The recipe's YAML file, or a dictionary with the same keys.
        out: The file to write.
        jobs: How many blocks of samples to make at once, and how many threads fit a network. By
            default there is one for each core, or enough blocks to keep a cluster busy.
        cluster: What makes the samples in place of this machine, such as
            `matches.Cluster("tcp://10.0.0.5:8786")`.
        device: Where PyTorch fits the networks, such as "cuda".
        checkpoint_every: How often to save a network while it is being fitted, such as "5m".
        restart: Whether to start afresh, and replace `out` and its samples.
        stack: Each player's stack when a hand begins, in chips or as "100bb". It replaces the
            recipe's.
        blinds: The blinds by position, or as "50/100". They replace the recipe's.

    Returns:
        A description of the networks and their errors, as `acpc train --json` prints it.

    Raises:
        AcpcError: If the recipe is faulty, cannot be carried out here, `out` is in the way, or the
            loss stops being a number.
    """
    out = checked_out(out, recipe)
    parsed = read_network_recipe(recipe, stack, blinds)
    text = with_note(parsed.document.text, "choice", {"--stack": stack, "--blinds": blinds})
    save_seconds, count = (
        parse_option("--checkpoint-every", parse_time, checkpoint_every),
        checked_jobs(jobs),
    )
    if cluster is not None and not callable(cluster):
        raise AcpcError("cluster takes no address, but matches.Cluster(address).")
    resources = _Resources(
        cluster or run_here,
        None if cluster and jobs is None else count,
        min(count, usable_cores()),
        device,
        save_seconds,
    )
    check_budget(parsed, 0 if cluster else count)
    blueprint, folder = _blueprint(parsed), out.with_name(f"{out.name}.training")
    if (
        out.exists()
        and not restart
        and not ((folder / SETUP_FILE).exists() and kind_of(out) == KIND)
    ):
        raise AcpcError(
            f"{out} already exists, and is no network with samples to go on from. Nothing was "
            "changed. Choose another --out, or replace it with --restart."
        )
    check_installed("Training a value network")
    check_device(device)
    networks: dict[int, Network] = {}
    training: list[RoundTraining] = []
    with locked(out):
        cards = open_workspace(folder, parsed, restart, resources.threads)
        try:
            for round_ in reversed(parsed.sampling.rounds):
                later = networks.get(round_ + 1)
                plan = RoundPlan(parsed.sampling, round_, cards.arrays, blueprint, later)
                networks[round_], own = _train_round(parsed, plan, folder, resources)
                training.insert(0, own)
        except KeyboardInterrupt:
            with contextlib.suppress(OSError):  # The terminal may be gone.
                _log.info("Interrupted. Run it again, without --restart, to go on.")
            raise
        except MemoryError:
            cause = f"The memory ran out while training by {parsed.path}"
            raise AcpcError(f"{cause}. {folder} is kept.") from None
        file = NetworkFile(out, cards, networks, training, text)
        file.write()
    return NetworkResult(**vars(network_info(file)), checkpoint=folder)


def _blueprint(recipe: NetworkRecipe) -> Source | None:
    if recipe.sampling.blueprint is None:
        return None
    game = recipe.sampling.game
    with recipe.document.at("blueprint"):
        source = parse_source(recipe.sampling.blueprint, recipe.path.absolute().parent)
        start = State(game).with_cards(board=game.deck.cards[: game.board_cards[0]])
        query(make_strategy(source, game), start)  # One for another game says so here.
    return source


def _train_round(
    recipe: NetworkRecipe, plan: RoundPlan, folder: Path, resources: _Resources
) -> tuple[Network, RoundTraining]:
    from bots.training.networks.fitting import Fitter

    fitting = recipe.fitting
    fresh_blocks = plan.blocks(folder, fitting.fresh_samples, True)
    blocks = plan.blocks(folder, fitting.samples, False)
    finish_blocks([*fresh_blocks, *blocks], resources.blocks_at_once, resources.run_blocks)
    (samples, seconds), (fresh, fresh_seconds) = read_blocks(blocks), read_blocks(fresh_blocks)
    fitter = Fitter(fitting, samples, fresh, [plan.round, recipe.sampling.seed], resources.device)
    label, checkpoint = f"Epochs of round {plan.round + 1}", folder / f"{plan.name}.checkpoint"
    network = fitter.fit(label, checkpoint, resources.save_seconds, resources.threads)
    spread = float(fresh.spreads.mean(dtype=float))
    unexplained = float((fresh.weights * fresh.targets**2).sum(dtype=float)) / len(fresh.pots)
    return network, RoundTraining(
        round=plan.round + 1,
        layers=fitting.layers,
        samples=fitting.samples,
        fresh_samples=fitting.fresh_samples,
        sample_seconds=seconds + fresh_seconds,
        epochs=fitting.epochs,
        fit_seconds=fitter.progress.seconds,
        error=math.sqrt(spread + fitter.measure()[1]),
        check_down_error=math.sqrt(spread + unexplained),
        bucket_error=math.sqrt(spread),
        losses=fitter.progress.losses,
    )
