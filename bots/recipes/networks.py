"""A `NetworkRecipe`: what a recipe with `algorithm: value-network` says, checked."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec

from abstractions.abstract_game import Root
from abstractions.cards import CardSpec, rows_by_round
from acpc import AcpcError, Game
from acpc.game import NO_CAP, check_heads_up
from acpc.game_changes import Blinds, Stack
from acpc.support.errors import quote
from bots.recipes.abstraction import Menu, read_cards, read_menus
from bots.recipes.documents import RecipeSource, open_recipe, read_game
from bots.recipes.keys import VALUE_NETWORK, RecipeDocument, check_keys_suit
from bots.resolving import last_round_model
from bots.value_networks.board_buckets import MAX_BUCKETS, start_in

MAX_SAMPLES = 10**9
MAX_ITERATIONS = MAX_EPOCHS = MAX_BATCH = 10**6
MAX_LAYERS = 16
MAX_WIDTH = 4096
MAX_LEARNING_RATE = 100


@dataclass(frozen=True)
class Sampling:
    """All that decides what the samples are."""

    game: Game
    rounds: range  # Those that get a network, counted from 0.
    menus: tuple[Menu, ...]
    cards: CardSpec  # Up to the last of `rounds`.
    blueprint: str | None
    rank_buckets: int | None  # Of the last round's model. Without one, solves go to the end.
    iterations: int
    seed: int


class Fitting(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """All that decides how a network is fitted to them."""

    samples: int
    fresh_samples: int
    layers: tuple[int, ...]
    epochs: int
    batch: int
    learning_rate: float


@dataclass(frozen=True)
class NetworkRecipe:
    document: RecipeDocument
    sampling: Sampling
    fitting: Fitting

    @property
    def path(self) -> Path:
        return self.document.path


def read_network_recipe(
    source: RecipeSource, stack: Stack | None = None, blinds: Blinds | None = None
) -> NetworkRecipe:
    document = open_recipe(source)
    content, game = document.content, read_game(document, source, stack, blinds)
    with document.at("algorithm"):
        if content.get("algorithm", VALUE_NETWORK) != VALUE_NETWORK:
            raise AcpcError("this recipe makes no value network. Pass it to bots.train")
    check_keys_suit(document, VALUE_NETWORK)
    with document.at("game"):
        check_heads_up(game, "Training")
        if game.num_rounds < 2:
            raise AcpcError(f"a network values a later round, and {game.name} has only one")

    def count(key: str, default: int, most: int) -> int:
        value = content.get(key, default)
        assert isinstance(value, int)
        with document.at(key):
            if not 1 <= value <= most:
                raise AcpcError(f"'{key}' is from 1 to {most:,}, not {value:,}")
        return value

    rounds = _rounds(document, game)
    sampling = Sampling(
        game,
        rounds,
        tuple(read_menus(document, Root.of(game), NO_CAP)),
        _cards(document, game, rounds),
        content.get("blueprint"),
        _rank_buckets(document, game, rounds),
        count("iterations", 200, MAX_ITERATIONS),
        content.get("seed", 0) % 2**64,
    )
    samples = count("samples", 10_000, MAX_SAMPLES)
    fitting = Fitting(
        samples,
        count("fresh_samples", min(math.ceil(samples / 10), 10_000), MAX_SAMPLES),
        read_widths(document, "layers", (128, 128)),
        count("epochs", 100, MAX_EPOCHS),
        count("batch", 128, MAX_BATCH),
        _learning_rate(document),
    )
    return NetworkRecipe(document, sampling, fitting)


def _rounds(document: RecipeDocument, game: Game) -> range:
    stated = document.content.get("rounds", list(range(2, game.num_rounds + 1)))
    numbers = sorted(stated) if isinstance(stated, list) else [stated]
    with document.at("rounds"):
        if not numbers or not 2 <= numbers[0] <= numbers[-1] <= game.num_rounds:
            raise AcpcError(
                f"'rounds' lists the rounds whose start a network values. In {game.name} they are "
                f"from 2 to {game.num_rounds}"
            )
        if numbers != list(range(numbers[0], numbers[-1] + 1)):
            raise AcpcError(
                "'rounds' must follow one another, as each is solved with the next one's network"
            )
    return range(numbers[0] - 1, numbers[-1])


def _rank_buckets(document: RecipeDocument, game: Game, rounds: range) -> int | None:
    if (stated := document.content.get("leaves", "end")) == "end":
        return None
    due = game.board_cards[-1]
    with document.at("leaves"):
        if rounds.stop != game.num_rounds - 1:
            raise AcpcError(
                "'buckets' is a model of the last round, so 'rounds' must end with the one before"
            )
        deals = math.comb(len(game.deck.cards) - game.deck.board_cards + due, due)
        if not due or deals > last_round_model.MAX_BOARDS:
            raise AcpcError(
                "'buckets' needs a last round that deals cards, in at most "
                f"{last_round_model.MAX_BOARDS} ways"
            )
        if not 1 <= (count := stated["buckets"]) <= last_round_model.MAX_BUCKETS:
            raise AcpcError(
                f"the leaves take 1 to {last_round_model.MAX_BUCKETS} buckets, not {count}"
            )
    return count


def _cards(document: RecipeDocument, game: Game, rounds: range) -> CardSpec:
    spec = CardSpec(read_cards(document, Root.of(game)).rounds[: rounds.stop])
    for number, size in enumerate(rows_by_round(start_in(game, rounds.start), spec)):
        with document.at("cards", number):
            if size > MAX_BUCKETS:
                raise AcpcError(
                    f"round {number + 1} has {size:,} buckets, and a network takes at most "
                    f"{MAX_BUCKETS}. Give 'cards', such as {{method: potential-aware, buckets: 32}}"
                )
    return spec


def read_widths(
    document: RecipeDocument, key: Literal["layers", "channels"], default: tuple[int, ...]
) -> tuple[int, ...]:
    stated = document.content.get(key, list(default))
    widths = tuple(stated) if isinstance(stated, list) else (stated,)
    with document.at(key):
        if not 1 <= len(widths) <= MAX_LAYERS or not 1 <= min(widths) <= max(widths) <= MAX_WIDTH:
            raise AcpcError(
                f"'{key}' lists the widths of 1 to {MAX_LAYERS} hidden layers, each from 1 to "
                f"{MAX_WIDTH:,}"
            )
    return widths


def _learning_rate(document: RecipeDocument) -> float:
    text = document.content.get("learning_rate", "0.003")
    try:
        rate = float(text)
    except ValueError:
        rate = math.nan
    with document.at("learning_rate"):
        if not 0 < rate <= MAX_LEARNING_RATE:
            raise AcpcError(
                f"'learning_rate' is a number above 0 and up to {MAX_LEARNING_RATE}, such as "
                f"0.003, not {quote(text)}"
            )
    return rate
