"""A `PpoRecipe`: what a recipe with `algorithm: ppo` says, checked."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from acpc import AcpcError, Game
from acpc.game import check_heads_up
from acpc.game_changes import Blinds, Stack
from acpc.support.errors import quote
from bots.observations.encoding import DEFAULT_BETS, Encoding, Layout, layout_of
from bots.policy_networks.network import Architecture, Wiring
from bots.recipes import abstraction
from bots.recipes.documents import RecipeSource, open_recipe, read_game
from bots.recipes.keys import PPO, Clip, Critic, RecipeDocument, SelfPlay, check_keys_suit
from bots.recipes.networks import MAX_LEARNING_RATE, read_widths
from bots.recipes.stopping import Stop, check_iterations, parse_time

# The least and the most of each key that is a number.
_WHOLE = {
    "pool": (1, 64),
    "average": (1, 10**6),
    "hands": (1, 10**7),
    "blocks": (1, 1024),
    "batch": (1, 10**7),
    "epochs": (1, 1000),
}
_REAL = {
    "barrier": (0, 100),
    "magnet": (0, 100),
    "discount": (0, 1),
    "gae_lambda": (0, 1),
    "learning_rate": (1e-9, MAX_LEARNING_RATE),
    "final_rate": (0, 1),
    "least_probability": (0, 1),
}
_MAX_ENTROPY = 100


class Method(msgspec.Struct, frozen=True, kw_only=True):
    """All that decides how a policy is learned. The manual explains each key."""

    encoding: Encoding = Encoding()
    architecture: Architecture = Architecture()
    critic: Critic = "both-hands"
    clip: Clip = "dual"
    self_play: SelfPlay = "naive"
    pool: int = 4
    entropy: tuple[float, float] = (0.1, 0.015)  # At the start, and at the end.
    barrier: float = 0.1
    magnet: float = 0.1
    average: int = 400
    remove_luck: bool = True
    discount: float = 0.999
    gae_lambda: float = 0.7
    learning_rate: float = 0.003
    final_rate: float = 0.4  # The share of the learning rate that is left at the end.
    hands: int = 2048
    blocks: int = 2
    batch: int = 3072
    epochs: int = 1
    least_probability: float = 0
    seed: int = 0


@dataclass(frozen=True)
class PpoRecipe:
    document: RecipeDocument
    layout: Layout
    method: Method
    stop: Stop

    @property
    def path(self) -> Path:
        return self.document.path


def read_ppo_recipe(
    source: RecipeSource, stack: Stack | None = None, blinds: Blinds | None = None
) -> PpoRecipe:
    document = open_recipe(source)
    content: dict[str, Any] = dict(document.content)
    game, defaults = read_game(document, source, stack, blinds), Method()
    with document.at("algorithm"):
        if content.get("algorithm", PPO) != PPO:
            raise AcpcError("this recipe trains no policy network, which 'algorithm: ppo' does")
    check_keys_suit(document, PPO)
    with document.at("game"):
        check_heads_up(game, "Training")
    stated: dict[str, Any] = {
        key: content[key]
        for key in ("critic", "clip", "self_play", "remove_luck")
        if key in content
    }
    for key, limits in (_WHOLE | _REAL).items():
        if key in content:
            with document.at(key):
                stated[key] = _number(key, content[key], *limits)
    method = msgspec.structs.replace(
        defaults,
        encoding=msgspec.structs.replace(
            defaults.encoding,
            bets=_bets(document, game) if "betting" in content else defaults.encoding.bets,
            **content.get("observation", {}),
        ),
        architecture=Architecture(
            kind=content.get("network", defaults.architecture.kind),
            layers=read_widths(document, "layers", defaults.architecture.layers),
            channels=read_widths(document, "channels", defaults.architecture.channels),
            shares_critic=stated.get("critic", defaults.critic) == "shared",
        ),
        entropy=_entropy(document, defaults.entropy),
        seed=content.get("seed", defaults.seed) % 2**64,
        **stated,
    )
    _check_keys_agree(document, method)
    with document.at("observation"):
        layout = layout_of(game, method.encoding)
    with document.at("network"):
        Wiring(layout, method.architecture)
    with document.at("blocks"):
        if method.blocks > method.hands:
            raise AcpcError(f"{method.hands} hands cannot fill {method.blocks} blocks")
    with document.at("iterations"):
        iterations = check_iterations(content["iterations"]) if "iterations" in content else None
    with document.at("time"):
        seconds = parse_time(content["time"]) if "time" in content else None
    return PpoRecipe(document, layout, method, Stop(iterations, seconds))


def _check_keys_agree(document: RecipeDocument, method: Method) -> None:
    content, self_play = document.content, method.self_play
    faults = {}
    if "opponent" in content:
        reason = "is for playing against past versions, and 'opponent' takes their place"
        faults["pool"] = f"'pool' {reason}"
        if self_play != "naive":
            faults["self_play"] = f"'self_play: {self_play}' {reason}"
    elif self_play in ("naive", "best-win"):
        faults["pool"] = f"'pool' is for 'self_play' k-best or delta-uniform, not {self_play}"
    if method.architecture.kind == "small":
        faults["channels"] = "'channels' is for 'network' two-towers or one-tower, not small"
    for key in content:
        if key in faults:
            with document.at(key):
                raise AcpcError(faults[key])


def _number(key: str, given: int | str, least: float, most: float) -> float:
    try:
        value = given if isinstance(given, int) else float(given)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise AcpcError(f"'{key}' is a number from {least:g} to {most:,}, not {quote(str(given))}")
    return value


def _entropy(document: RecipeDocument, default: tuple[float, float]) -> tuple[float, float]:
    if (stated := document.content.get("entropy")) is None:
        return default
    with document.at("entropy"):
        given = stated if isinstance(stated, list) else [stated, stated]
        if len(given) != 2:
            raise AcpcError("'entropy' is one weight, or the first and the last, as in [0.1, 0.01]")
        first, last = (_number("entropy", text, 0, _MAX_ENTROPY) for text in given)
    return first, last


def _bets(document: RecipeDocument, game: Game) -> str:
    """The key 'betting', as the text of `--bets`."""
    rounds = []
    for place, stated in abstraction.by_round(
        document, "betting", document.content["betting"], game
    ):
        for key in stated.keys() - {"bets"}:
            with document.at(*place, key):
                raise AcpcError(f"a policy network has one menu of 'bets', and takes no '{key}'")
        bets = stated.get("bets", DEFAULT_BETS)
        with document.at(*place, "bets"):
            sizes = abstraction.read_sizes(bets, game, lambda _: None)
            rounds.append((bets if isinstance(bets, str) else ",".join(bets)) if sizes else "fc")
            layout_of(game, Encoding(bets=rounds[-1]))
    if len(set(rounds)) == 1:
        return rounds[0]
    return ";".join(f"{number}={text}" for number, text in enumerate(rounds, 1))
