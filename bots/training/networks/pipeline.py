"""From a recipe to a file of value networks: round by round from the last, samples and a fit."""

import importlib.util
import logging
import math
from dataclasses import dataclass
from pathlib import Path

from acpc import AcpcError, State
from acpc._policy import query
from bots.files.container import kind_of
from bots.loading.parsing import parse_source
from bots.loading.players import make_strategy
from bots.recipes.keys import RecipeDocument
from bots.recipes.networks import NetworkRecipe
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
from bots.value_networks.files import KIND, NetworkFile, RoundTraining
from bots.value_networks.info import NetworkInfo, network_info
from bots.value_networks.network import Network

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class NetworkResult(NetworkInfo):
    """What `train` returns for value networks. It also has every attribute of `NetworkInfo`.

    Attributes:
        checkpoint: The folder of samples and checkpoints, from which the training can go on.
    """

    checkpoint: Path


@dataclass(frozen=True)
class Resources:
    jobs: int  # The processes that make samples here, and the threads that fit.
    cluster: BlockRunner | None
    cluster_jobs: int | None  # The most blocks that the cluster has at once.
    device: str
    save_seconds: float


def find_blueprint(document: RecipeDocument, recipe: NetworkRecipe) -> Source | None:
    if recipe.sampling.blueprint is None:
        return None
    game = recipe.sampling.game
    with document.at("blueprint"):
        source = parse_source(recipe.sampling.blueprint, recipe.path.absolute().parent)
        start = State(game).with_cards(board=game.deck.cards[: game.board_cards[0]])
        query(make_strategy(source, game), start)  # One for another game says so here.
    return source


def check_training(recipe: NetworkRecipe, resources: Resources) -> None:
    check_budget(recipe, 0 if resources.cluster else resources.jobs)
    if not importlib.util.find_spec("torch"):
        raise AcpcError("Training a value network needs PyTorch: pip install 'acpc-poker[learn]'")
    from bots.training.networks.fitting import check_device

    check_device(resources.device)


def train_networks(
    recipe: NetworkRecipe, blueprint: Source | None, out: Path, restart: bool, resources: Resources
) -> NetworkResult:
    folder = out.with_name(f"{out.name}.training")
    resumes = (folder / SETUP_FILE).exists()
    if out.exists() and not restart and not (resumes and kind_of(out) == KIND):
        raise AcpcError(
            f"{out} already exists, and is no network with samples to go on from. Nothing was "
            "changed. Choose another --out, or replace it with --restart."
        )
    cards = open_workspace(folder, recipe, restart, resources.jobs)
    networks: dict[int, Network] = {}
    training: list[RoundTraining] = []
    try:
        for round_ in reversed(recipe.sampling.rounds):
            later = networks.get(round_ + 1)
            plan = RoundPlan(recipe.sampling, round_, cards.arrays, blueprint, later)
            networks[round_], own = _train_round(recipe, plan, folder, resources)
            training.insert(0, own)
    except KeyboardInterrupt:
        _log.info("Interrupted. Run it again, without --restart, to go on.")
        raise
    file = NetworkFile(out, cards, networks, training, recipe.text)
    file.write()
    return NetworkResult(**vars(network_info(file)), checkpoint=folder)


def _train_round(
    recipe: NetworkRecipe, plan: RoundPlan, folder: Path, resources: Resources
) -> tuple[Network, RoundTraining]:
    from bots.training.networks.fitting import Fitter

    fitting = recipe.fitting
    fresh_blocks = plan.blocks(folder, fitting.fresh_samples, True)
    blocks = plan.blocks(folder, fitting.samples, False)
    if resources.cluster:
        finish_blocks([*fresh_blocks, *blocks], resources.cluster_jobs, resources.cluster)
    else:
        finish_blocks([*fresh_blocks, *blocks], resources.jobs, run_here)
    (samples, seconds), (fresh, fresh_seconds) = read_blocks(blocks), read_blocks(fresh_blocks)
    fitter = Fitter(fitting, samples, fresh, [plan.round, recipe.sampling.seed], resources.device)
    label, checkpoint = f"Epochs of round {plan.round + 1}", folder / f"{plan.name}.checkpoint"
    network = fitter.fit(label, checkpoint, resources.save_seconds, resources.jobs)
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
