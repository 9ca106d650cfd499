"""The keys of a recipe, and which algorithms take them."""

import logging
from typing import Literal, NotRequired, TypeAlias, TypedDict, get_args

from abstractions.bet_sizes import Translation
from abstractions.cards import Method, Recall
from acpc import AcpcError
from acpc.support.synonyms import advice_on_key
from acpc.support.yaml_files import Document, Place

FullWidth = Literal["cfr", "cfr+", "dcfr", "scaled-dcfr"]
Sampling = Literal["public-sampling", "external-sampling"]
PsOpti = Literal["psopti0", "psopti1", "psopti2"]
Algorithm = Literal[FullWidth, Sampling, "cfr-br", "lp", PsOpti, "value-network", "ppo"]
Clip = Literal["ppo", "dual", "trinal"]
SelfPlay = Literal["naive", "best-win", "delta-uniform", "k-best"]
Critic = Literal["both-hands", "own-hand", "shared"]
RangeKeys = str | list[str | list[str]] | dict[str, str]

PSOPTI = get_args(PsOpti)
_ITERATIVE = (*get_args(FullWidth), *get_args(Sampling), "cfr-br")
_STRATEGIES = (*_ITERATIVE, "lp", *PSOPTI)
VALUE_NETWORK = "value-network"
PPO = "ppo"


class ModelKeys(TypedDict):
    buckets: int


class NetworkKeys(TypedDict, total=False):
    rounds: int | list[int]
    blueprint: str
    leaves: Literal["end"] | ModelKeys
    samples: int
    fresh_samples: int


class FittingKeys(TypedDict, total=False):
    layers: int | list[int]
    epochs: int
    batch: int
    learning_rate: str


class ObservationKeys(TypedDict, total=False):
    cards: Literal["tensor", "vector", "none"]
    history: Literal["tensor", "vector", "none"]
    features: bool
    canonical_suits: bool


class PpoKeys(TypedDict, total=False):
    observation: ObservationKeys
    network: Literal["small", "two-towers", "one-tower"]
    channels: int | list[int]
    critic: Critic
    clip: Clip
    self_play: SelfPlay
    pool: int
    entropy: str | list[str]
    barrier: str
    magnet: str
    average: int
    remove_luck: bool
    discount: str
    gae_lambda: str
    final_rate: str
    hands: int
    blocks: int
    least_probability: str
    opponent: str
    measure_against: str


# Any other key suits every algorithm.
TAKEN_BY = {
    **dict.fromkeys(["trunk", "trunk_cards", "write"], ("cfr-br",)),
    **dict.fromkeys(["subgame", "recall"], (*_ITERATIVE, "lp")),
    "cards": (*_ITERATIVE, "lp", VALUE_NETWORK),
    "iterations": (*_ITERATIVE, VALUE_NETWORK, PPO),
    "precision": _ITERATIVE,
    "buckets": PSOPTI,
    "time": (*_STRATEGIES, PPO),
    **dict.fromkeys(["target", "translation", "probabilities"], _STRATEGIES),
    **dict.fromkeys(NetworkKeys.__annotations__, (VALUE_NETWORK,)),
    **dict.fromkeys(FittingKeys.__annotations__, (VALUE_NETWORK, PPO)),
    **dict.fromkeys(PpoKeys.__annotations__, (PPO,)),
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


class RecipeKeys(NetworkKeys, FittingKeys, PpoKeys, total=False):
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
                cause = f"'{key}' is for {', '.join(takers)}, and not for {algorithm}"
                if key == "hands":  # More likely, it is a match file.
                    cause += f".{advice_on_key(key, ['algorithm'])}"
                raise AcpcError(cause)
