"""The folder beside the network's file, which keeps the buckets, samples and checkpoints."""

import shutil
from pathlib import Path

import msgspec

from abstractions.cards import CardAbstraction
from abstractions.fitting import build_cards
from acpc import AcpcError
from acpc.game_files import format_game
from bots.files.container import damaged, read_container, write_container
from bots.recipes.networks import NetworkRecipe, Sampling
from bots.value_networks.board_buckets import start_in

SETUP_FILE = "setup"

_KIND = "sampling"
_ADVICE = "Pass --restart to start afresh, or choose another --out."


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    settings: dict[str, str]


def open_workspace(
    folder: Path, recipe: NetworkRecipe, restart: bool, jobs: int
) -> CardAbstraction:
    """Make the folder, or check that its samples are this recipe's. It gives their buckets."""
    sampling, setup = recipe.sampling, folder / SETUP_FILE
    start, settings = start_in(sampling.game, sampling.rounds.start), _settings(sampling)
    if setup.exists() and not restart:
        try:
            content, arrays = read_container(setup, _KIND, _Content)
        except AcpcError as error:
            raise AcpcError(f"{error} {_ADVICE}") from None
        for key, value in settings.items():
            if content.settings.get(key) != value:
                raise AcpcError(
                    f"{folder} is from a recipe whose '{key}' differs from that of {recipe.path}. "
                    f"{_ADVICE}"
                )
        try:
            return CardAbstraction(start, sampling.cards, arrays)
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(setup, _KIND, error) from None
    if (
        folder.exists()
        and not setup.exists()
        and (not folder.is_dir() or any(folder.glob("[!.]*")))
    ):
        raise AcpcError(f"{folder} is in the way, and holds no training. Choose another --out.")
    cards = build_cards(start, sampling.cards, jobs)
    for old in folder.glob("round-*"):  # Before the settings change, in case of a kill.
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    folder.mkdir(exist_ok=True)
    write_container(setup, _KIND, _Content(settings), cards.arrays)
    return cards


def _settings(sampling: Sampling) -> dict[str, str]:
    """What must stay the same for samples to be used again, by its key in a recipe."""
    return {
        "game": format_game(sampling.game),
        "rounds": f"{sampling.rounds.start + 1}-{sampling.rounds.stop}",
        "betting": repr(sampling.menus),
        "cards": msgspec.json.encode(sampling.cards.rounds[sampling.rounds.start :]).decode(),
        "blueprint": sampling.blueprint or "",
        "leaves": str(sampling.rank_buckets or ""),
        "iterations": str(sampling.iterations),
        "seed": str(sampling.seed),
    }
