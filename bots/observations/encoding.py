"""Which parts an observation has, and where each of them lies."""

import math
from collections.abc import Iterable
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Literal, get_args

import msgspec

from abstractions.bet_sizes import Size
from acpc import AcpcError, Game, load_game
from acpc.game import check_heads_up
from acpc.game_files import GameSource
from bots.best_response.menu import parse_bets_by_round

Form = Literal["tensor", "vector", "none"]
Shape = tuple[int, ...]

DEFAULT_BETS = "0.5,1,2,all-in"
MAX_SIZES = 60  # In one round. With the fold and the call, they fit a set of 64 bits.
ACTIONS_PER_ROUND = 6  # Later actions of a round take the place of the last ones.
BETTING_FEATURES = 8
CARD_FEATURES = 36
PRIVATE_FEATURES = 24  # The first of the card features, which depend on the hole cards.
RANGE_ROWS = 4


class Encoding(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """How a hand is shown to a learner, and the bets that it may choose from.

    Attributes:
        bets: The menu of bets, as `acpc lbr --bets` takes it, or as a list of sizes. In a limit
            game, any size stands for the one raise.
        cards: "tensor" for the card tensor of the OpenHoldem paper, "vector" for one number for
            each card in the hand and on the board, or "none".
        history: "tensor" for that paper's action tensor, "vector" for two numbers for each action,
            or "none".
        features: Whether to add equities, draws, the board's texture, pot odds and stack-to-pot.
        canonical_suits: Whether to rename the suits, so that isomorphic hands look the same.
    """

    bets: str = DEFAULT_BETS
    cards: Form = "vector"
    history: Form = "vector"
    features: bool = True
    canonical_suits: bool = True

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            bets: str | float | Iterable[str | float] = DEFAULT_BETS,
            cards: Form = "vector",
            history: Form = "vector",
            features: bool = True,
            canonical_suits: bool = True,
        ) -> None: ...

    def __post_init__(self) -> None:
        """The bets are read later, with the game."""
        msgspec.structs.force_setattr(self, "bets", _as_text(self.bets))
        for name in "cards", "history":
            if not isinstance(form := getattr(self, name), str) or form not in get_args(Form):
                raise AcpcError(f"{name} is 'tensor', 'vector' or 'none', not {form!r:.80}.")
        for name in "features", "canonical_suits":
            if not isinstance(switch := getattr(self, name), bool):
                raise AcpcError(f"{name} is True or False, not {switch!r:.80}.")


class Layout:
    """An encoding in one game. A *slot* is a place in the menu: the fold, the call, or a size."""

    def __init__(self, game: Game, encoding: Encoding, sees_range: bool = False) -> None:
        check_heads_up(game, "Learning")
        if encoding.cards == "none" and not encoding.features:
            raise AcpcError("with neither 'cards' nor 'features', a learner cannot see its hand")
        self.game, self.encoding, self.sees_range = game, encoding, sees_range
        self.sizes = _sizes_by_round(encoding.bets, game)
        self.slots = 2 + max(map(len, self.sizes))
        self.shapes = self._shapes()
        self.parts: dict[str, slice] = {}
        self.width = 0
        for name, shape in self.shapes.items():
            self.parts[name] = slice(self.width, self.width + math.prod(shape))
            self.width += math.prod(shape)

    def _shapes(self) -> dict[str, Shape]:
        """The parts that all hands of a public state share come first."""
        game, encoding = self.game, self.encoding
        rounds, plane = game.num_rounds, (game.suits, game.ranks)
        shapes: dict[str, Shape] = {}
        if encoding.history == "tensor":
            shapes["history"] = rounds * ACTIONS_PER_ROUND, 4, self.slots
        else:
            shapes["situation"] = (3 + rounds,)
        if encoding.history == "vector":
            shapes["history"] = rounds, 2, ACTIONS_PER_ROUND // 2, 2
        if encoding.features:
            shapes["betting_features"] = (BETTING_FEATURES,)
        if encoding.cards != "none":
            deals = sum(map(bool, game.board_cards))
            shapes["cards"] = 3 + deals if encoding.cards == "tensor" else 2, *plane
        if encoding.features:
            shapes["card_features"] = (CARD_FEATURES,)
        if self.sees_range:
            shapes["range"] = RANGE_ROWS, self.slots
        return shapes

    @property
    def ignores_suit_names(self) -> bool:
        encoding = self.encoding
        return not self.sees_range and (encoding.canonical_suits or encoding.cards == "none")

    def __reduce__(self) -> tuple[object, tuple[Game, Encoding, bool]]:
        return layout_of, (self.game, self.encoding, self.sees_range)


@lru_cache(maxsize=16)
def layout_of(game: Game, encoding: Encoding, sees_range: bool = False) -> Layout:
    return Layout(game, encoding, sees_range)


def users_layout(game: GameSource, encoding: Encoding | None) -> Layout:
    """From the arguments of a public class."""
    if not isinstance(encoding, Encoding | None):
        raise AcpcError(f"encoding takes a bots.Encoding, not {encoding!r:.80}.")
    return layout_of(load_game(game), encoding or Encoding(), False)


def _as_text(bets: object) -> str:
    is_listed = isinstance(bets, Iterable) and not isinstance(bets, str | bytes)
    sizes = list(bets) if is_listed else [bets]  # type: ignore[call-overload]
    if not all(isinstance(size, str | Real) for size in sizes):
        raise AcpcError(f"bets takes such as '0.5,1,all-in' or [0.5, 1], not {bets!r:.80}.")
    return ",".join(map(str, sizes))


def _sizes_by_round(bets: str, game: Game) -> list[tuple[Size, ...]]:
    by_round = []
    for sizes in parse_bets_by_round(bets, game):
        if sizes is None:
            raise AcpcError("a learner needs bets of its own, such as 0.5,1,all-in, not on-tree")
        if len(sizes) > MAX_SIZES:
            raise AcpcError(f"a learner takes up to {MAX_SIZES} bets a round, not {len(sizes)}")
        by_round.append((1.0,) if sizes and game.is_limit else sizes)
    return by_round
