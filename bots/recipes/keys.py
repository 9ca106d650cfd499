"""The keys of a recipe, and which algorithms take them."""

import logging
from typing import Literal, NotRequired, TypeAlias, TypedDict, get_args

from abstractions.bet_sizes import Translation
from abstractions.cards import Method, Recall
from acpc import AcpcError
from acpc.support.yaml_files import Document, Place

FullWidth = Literal["cfr", "cfr+", "dcfr", "scaled-dcfr"]
Sampling = Literal["public-sampling", "external-sampling"]
PsOpti = Literal["psopti0", "psopti1", "psopti2"]
Algorithm = Literal[FullWidth, Sampling, "cfr-br", "lp", PsOpti, "value-network"]
RangeKeys = str | list[str | list[str]] | dict[str, str]

PSOPTI = get_args(PsOpti)
_ITERATIVE = (*get_args(FullWidth), *get_args(Sampling), "cfr-br")
_STRATEGIES = (*_ITERATIVE, "lp", *PSOPTI)
VALUE_NETWORK = "value-network"


class ModelKeys(TypedDict):
    buckets: int


class NetworkKeys(TypedDict, total=False):
    rounds: int | list[int]
    blueprint: str
    leaves: Literal["end"] | ModelKeys
    samples: int
    fresh_samples: int
    layers: int | list[int]
    epochs: int
    batch: int
    learning_rate: str


# Any other key suits every algorithm.
TAKEN_BY = {
    **dict.fromkeys(["trunk", "trunk_cards", "write"], ("cfr-br",)),
    **dict.fromkeys(["subgame", "recall"], (*_ITERATIVE, "lp")),
    "cards": (*_ITERATIVE, "lp", VALUE_NETWORK),
    "iterations": (*_ITERATIVE, VALUE_NETWORK),
    "precision": _ITERATIVE,
    "buckets": PSOPTI,
    **dict.fromkeys(["time", "target", "translation", "probabilities"], _STRATEGIES),
    **dict.fromkeys(NetworkKeys.__annotations__, (VALUE_NETWORK,)),
}

_log = logging.getLogger(__name__)


class BettingKeys(TypedDict, total=False):
    bets: list[str] | str
    raises: list[str] | str
    max_raises: int


class CardKeys(TypedDict):
    method: Method
    buckets: NotRequired[int | list[int]]
    power: NotRequired[int]


class SubgameKeys(TypedDict, total=False):
    betting: str
    pot: int | str
    board: str | list[str]
    stack: int | str
    ranges: list[RangeKeys]


class RecipeKeys(NetworkKeys, total=False):
    version: int
    game: str
    stack: str
    blinds: str | list[str]
    subgame: SubgameKeys
    betting: BettingKeys | list[BettingKeys]
    cards: Method | CardKeys | list[Method | CardKeys]
    recall: Recall
    algorithm: Algorithm
    trunk: int
    trunk_cards: Method | CardKeys | list[Method | CardKeys]
    write: Literal["average", "current"]
    buckets: int | list[int]
    precision: Literal["single", "half"]
    seed: int
    iterations: int
    time: str
    target: str
    translation: Translation
    probabilities: Literal["float", "byte"]


RecipeDocument: TypeAlias = Document[RecipeKeys]


def warn_at(document: RecipeDocument, place: Place, doubt: str) -> None:
    _log.warning("%s: %s", document.where(*place), doubt)


def check_keys_suit(document: RecipeDocument, algorithm: str) -> None:
    if "blueprint" in document.content and algorithm in get_args(FullWidth):
        where = document.where("blueprint")
        raise AcpcError(f"{where}: a search recipe needs no training: its path is itself a BOT.")
    for key, takers in TAKEN_BY.items():
        with document.at(key):
            if key in document.content and algorithm not in takers:
                raise AcpcError(f"'{key}' is for {', '.join(takers)}, and not for {algorithm}")
