"""A recipe's keys, from a file or a dictionary, and the game that they choose."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from acpc import AcpcError, Game, load_game
from acpc.game_changes import Blinds, Stack
from acpc.game_files import built_in_game, built_in_name
from acpc.support.files import read_text
from acpc.support.yaml_files import MAX_FILE_BYTES, Document
from bots.recipes.keys import RecipeDocument, RecipeKeys, warn_at
from evaluator.range_syntax import as_text

FORMAT_VERSION = 1

# A command passes a recipe that it has opened, as a pipe can be read only once.
RecipeSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | RecipeDocument

# A range that YAML cannot read without quotes: "[40]AJs[/40]", or "AA: 1, KK: 0.5".
_UNQUOTED_RANGE = re.compile(r"^ *- +(\[[\d.]+\]\w|\w+: [\d.]+, \w+: )", re.MULTILINE)


def open_recipe(source: RecipeSource) -> RecipeDocument:
    if isinstance(source, Document):
        return source
    if isinstance(source, Mapping):
        return Document.from_mapping(_plain(source), RecipeKeys, FORMAT_VERSION)
    try:
        return Document(Path(source), RecipeKeys, FORMAT_VERSION)
    except AcpcError:
        if built_in_game(str(source)) and not Path(source).exists():
            raise AcpcError(
                f"{source} is a game, and training needs a recipe: a YAML file with such lines as "
                f"'game: {source}' and 'time: 1m'."
            ) from None
        text = read_text(Path(source), MAX_FILE_BYTES)
        if match := _UNQUOTED_RANGE.search(text):
            line = text.count("\n", 0, match.start()) + 1
            problem = "YAML reads this range only if it is put in quotes"
            raise AcpcError(f"{source}, line {line}: {problem}") from None
        raise


def read_game(
    document: RecipeDocument, source: RecipeSource, stack: Stack | None, blinds: Blinds | None
) -> Game:
    """`stack` and `blinds`, if given, replace those of the recipe."""
    content = document.content
    with document.at("game"):
        if "game" not in content:
            raise AcpcError("the key 'game' is missing")
        given = source.get("game") if isinstance(source, Mapping) else None
        game = (
            given if isinstance(given, Game) else load_game(content["game"], document.path.parent)
        )
    stated = content.get("blinds")
    blinds = (
        (",".join(stated) if isinstance(stated, list) else stated) if blinds is None else blinds
    )
    stack = content.get("stack") if stack is None else stack
    with document.at("stack" if stack is not None else "blinds"):
        game = load_game(game, stack=stack, blinds=blinds)
        if stack is not None and "subgame" in content:
            meaning = "The game's stack is what a player has when the hand begins"
            if "stack" in content["subgame"]:
                raise AcpcError(f"{meaning}, and that of 'subgame' what is left. Give only one")
            doubt = f"{meaning}. For what is left when the subgame does, put 'stack' in 'subgame'."
            warn_at(document, ("stack",), doubt)
    return game


def _plain(recipe: Mapping[str, Any]) -> dict[str, Any]:
    """With text in place of a `Game`, and of each range."""
    plain = dict(recipe)
    if isinstance(game := plain.get("game"), Game):
        plain["game"] = built_in_name(game) or game.name
    subgame = plain.get("subgame")
    if isinstance(subgame, Mapping) and isinstance(
        subgame.get("ranges"), list | tuple | np.ndarray
    ):
        try:
            plain["subgame"] = {**subgame, "ranges": list(map(as_text, subgame["ranges"]))}
        except ValueError as error:
            raise AcpcError(f"recipe, 'ranges': {error}") from None
    return plain
