"""From the arguments of `solve` to a recipe, by the reader of recipes."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypedDict, cast

from abstractions.cards import LOSSLESS, CardSpec
from acpc import AcpcError, Game
from acpc.game import NO_CAP, check_heads_up
from acpc.game_files import built_in_name
from acpc.support.yaml_files import Document
from bots.recipes.abstraction import read_tree
from bots.recipes.documents import FORMAT_VERSION
from bots.recipes.keys import RecipeKeys
from bots.recipes.recipe import Recipe
from bots.recipes.stopping import Stop, check_iterations, parse_target, parse_time
from bots.recipes.subgames import read_subgame
from bots.spots.endgames import read_endgame
from evaluator.range_syntax import as_text
from evaluator.ranges import RangeLike

BETS = "0.5,pot,all-in"
RAISES = "pot,all-in"
TARGET = "0.5%"

_KEY = re.compile(r"'(board|pot|stack|betting|ranges|raises|max_raises)(?::( \d+))?'")

# A spot with cards to come takes 16-bit tables and byte probabilities, if its target is at least
# this share of the pot. Their rounding is then far below it.
_COARSE_TARGET, _FEW_HANDS = 0.003, 100


class SpotOptions(TypedDict, total=False):
    """A spot, the bets in it, and when its solve stops.

    Attributes:
        board: The board cards, such as "Td9d6hQc2s".
        pot: The pot when the board's round begins, in chips or as "5.5bb".
        stack: What each player has left, likewise. By default it is the rest of the game's stack.
        betting: In place of `pot`, the betting so far, such as "r300c/cc/cc/".
        ranges: The ranges of position 0 and position 1. By default each holds every hand.
        endgame: A file of one of Libratus's endgames, in place of the board, pot and ranges.
        bets: The sizes of a round's first bet. The default is "0.5,pot,all-in".
        raises: The sizes of a raise. By default they are `bets` if given, or "pot,all-in".
        max_raises: The most bets and raises in a round. By default only the stacks limit them.
        target: Stop at this exploitability, with its unit. If no limit is given, it is "0.5%".
        iterations: Stop after this many iterations.
        time: Stop after this much time, such as "2m".
    """

    board: str | Sequence[int]
    pot: int | str
    stack: int | str
    betting: str
    ranges: Sequence[RangeLike]
    endgame: str | os.PathLike[str]
    bets: str | Sequence[float | str]
    raises: str | Sequence[float | str]
    max_raises: int
    target: str
    iterations: int
    time: str


class _Arguments(Document[RecipeKeys]):
    """A recipe whose errors name the command's options, or the lines of an endgame's file."""

    places: dict[str, str]

    def where(self, *place: str | int) -> str:
        key = next(part for part in reversed(place) if isinstance(part, str))
        if key == "ranges" and isinstance(place[-1], int):
            return f"{self.places.get(key, '--ranges')}, for position {place[-1]}"
        return "--bets" if place == ("betting",) else self.places.get(key, _flag(key))

    @contextlib.contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        try:
            yield
        except AcpcError as error:
            problem = _KEY.sub(lambda key: _flag(key[1]) + (key[2] or ""), str(error))
            where = self.where(*place)
            is_named = problem.startswith(f"{where} ") or problem.startswith(f"{where}:")
            raise AcpcError(problem if is_named else f"{where}: {problem}") from None


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def stated_spot(game: Game, options: SpotOptions) -> Document[RecipeKeys]:
    check_heads_up(game, "A solve")
    given: dict[str, Any] = dict(options)
    places = {}
    if "endgame" in options:
        if clash := [key for key in ("board", "pot", "betting", "ranges") if key in given]:
            raise AcpcError(f"--endgame has the board, pot and ranges, so leave out --{clash[0]}.")
        endgame = read_endgame(Path(options["endgame"]))
        given |= {"board": endgame.board, "pot": endgame.pot, "ranges": endgame.ranges}
        places = endgame.places
    if "pot" not in given and "betting" not in given:
        raise AcpcError(
            "A spot needs --board, and --pot or the --betting that led to it. For example: "
            "acpc solve --board Td9d6hQc2s --pot 200 --stack 900"
        )
    if "ranges" in given:
        given["ranges"] = _two_ranges(given["ranges"])
    if not game.is_limit and "bets" not in given:
        given = {"bets": BETS, "raises": RAISES, **given}
    if not given.keys() & {"target", "iterations", "time"}:
        given["target"] = TARGET

    def some(*keys: str) -> dict[str, Any]:
        return {key: given[key] for key in keys if key in given}

    keys = {
        "game": built_in_name(game) or game.name,
        "subgame": some("board", "pot", "stack", "betting", "ranges"),
        "betting": some("bets", "raises", "max_raises"),
        **some("target", "iterations", "time"),
    }
    document = cast(_Arguments, _Arguments.from_mapping(keys, RecipeKeys, FORMAT_VERSION, "solve"))
    document.places = places
    return document


def _two_ranges(given: Sequence[RangeLike]) -> list[str]:
    if isinstance(given, str | os.PathLike) or len(given) != 2:
        raise AcpcError(
            "Give --ranges twice: for position 0, and for position 1. Either may be 'all'. The "
            "file of a Libratus endgame, which holds both, goes after --endgame."
        )
    try:
        return [as_text(own) for own in given]
    except ValueError as error:
        raise AcpcError(f"--ranges: {error}") from None


def read_spot(document: Document[RecipeKeys], game: Game) -> Recipe:
    content, root = document.content, read_subgame(document, game)
    with document.at("iterations"):
        iterations = check_iterations(content["iterations"]) if "iterations" in content else None
    with document.at("time"):
        seconds = parse_time(content["time"]) if "time" in content else None
    with document.at("target"):
        chips = parse_target(content["target"], root.state) if "target" in content else None
    is_large = len(root.state.board) < game.deck.board_cards and len(game.deck.hands) > _FEW_HANDS
    is_compact = is_large and (chips or 0) >= _COARSE_TARGET * root.state.pot
    return Recipe(
        path=Path("This spot"),
        text=document.text,
        root=root,
        tree=read_tree(document, root, NO_CAP),
        cards=CardSpec((LOSSLESS,) * game.num_rounds),
        algorithm="scaled-dcfr",
        trunk=CardSpec(()),
        writes_current=False,
        has_halves=is_compact,
        seed=0,
        stop=Stop(iterations, seconds, chips),
        translation="pseudo-harmonic",
        writes_bytes=is_compact,
    )
