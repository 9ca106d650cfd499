"""The keys of a search recipe, and opening one."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

from acpc import AcpcError, Game
from acpc.game_files import built_in_name
from acpc.support.files import read_text
from acpc.support.yaml_files import MAX_FILE_BYTES, Document, Place
from bots.recipes.keys import Algorithm, BettingKeys, FullWidth

FORMAT_VERSION = 1

Value = TypeVar("Value")

_LISTS_BOTS = re.compile(r"^bots *:", re.MULTILINE | re.IGNORECASE)
_ONLY_TRAINING = "|".join(set(get_args(Algorithm)) - set(get_args(FullWidth)))
_TRAINS = re.compile(rf"^algorithm *: *({_ONLY_TRAINING})\b", re.MULTILINE | re.IGNORECASE)


class LeafKeys(TypedDict, total=False):
    buckets: int
    network: str


class SearchOptions(TypedDict, total=False):
    """How to search. These are the keys of a search recipe.

    Attributes:
        stack: Each player's stack when a hand begins, in chips or as "100bb".
        blinds: The blinds by position, or as "50/100".
        search_from: The first round of search, as a number from 1 or a name such as "turn".
        betting: The bets in the round that is being played, once or as a list by round.
        later_betting: The bets that a solve expects in the rounds after that one.
        leaves: How a solve values the end of its round: "end", `{"buckets": N}` or
            `{"network": FILE}`.
        iterations: The iterations of each solve.
        solving: "safe" solves through the CFR-D gadget, and "unsafe" trusts the opponent's range.
        first_solve: Whether a hand's first solve is "unsafe", or safe with the values of a best
            response to the "blueprint".
        uniform_share: The share of the opponent's estimated range that is spread over all hands.
        estimate_share: The share of the opponent's range in the gadget that keeps to the estimate.
        algorithm: "dcfr", "scaled-dcfr", "cfr+" or "cfr".
    """

    stack: int | str
    blinds: str | list[str]
    search_from: int | Literal["preflop", "flop", "turn", "river"]
    betting: BettingKeys | list[BettingKeys]
    later_betting: BettingKeys | list[BettingKeys]
    leaves: Literal["end"] | LeafKeys | list[Literal["end"] | LeafKeys]
    iterations: int | list[int]
    solving: Literal["safe", "unsafe"]
    first_solve: Literal["unsafe", "blueprint"]
    uniform_share: float | str
    estimate_share: float | str
    algorithm: FullWidth


class SearchKeys(SearchOptions, total=False):
    version: int
    game: str
    blueprint: str


SearchDocument: TypeAlias = Document[SearchKeys]


def open_search(source: Path | Mapping[str, Any]) -> SearchDocument:
    if isinstance(source, Mapping):
        plain = dict(source)
        if isinstance(game := plain.get("game"), Game):
            plain["game"] = built_in_name(game) or game.name
        return Document.from_mapping(plain, SearchKeys, FORMAT_VERSION, "with_search")
    if _LISTS_BOTS.search(text := read_text(source, MAX_FILE_BYTES)):
        raise AcpcError(
            f"{source} is no bot. It lists bots, so it stands alone after `acpc match` or "
            "`acpc tournament`."
        )
    if _TRAINS.search(text):
        raise AcpcError(f"{source} is no bot, but a recipe for `acpc train`.")
    document = Document(source, SearchKeys, FORMAT_VERSION)
    if not document.content.keys() & {"blueprint", "search_from"}:
        raise AcpcError(
            f"{source} is no bot: a search recipe has 'blueprint' or 'search_from'. If it is a "
            "recipe for training, `acpc train` makes a strategy file from it."
        )
    return document


def of_round(
    document: SearchDocument, key: str, stated: Value | list[Value], round_: int, rounds: range
) -> tuple[Place, Value]:
    """A list has an item for each of the searched `rounds`, or for each round of the game."""
    if not isinstance(stated, list):
        return (key,), stated
    if len(stated) not in (len(rounds), rounds.stop):
        raise AcpcError(
            f"{document.where(key)}: '{key}' lists {len(stated)} rounds, but the search has "
            f"{len(rounds)}, from round {rounds.start + 1} on"
        )
    index = round_ - rounds.stop + len(stated)
    return (key, index), stated[index]
