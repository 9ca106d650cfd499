"""Games by name, and the `.game` files that state them."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from acpc.game import NO_CAP, UNLIMITED, Game, GameError
from acpc.game_changes import Blinds, GameChanges, Stack, split_changes
from acpc.game_keys import KEYS, GameFileKeys
from acpc.support.errors import AcpcError, quote
from acpc.support.files import expand_user, read_text
from acpc.support.synonyms import advice_on_game

MAX_FILE_BYTES = 1 << 20
_LONG_NAME = 1000

# What --game, or an argument `game`, may be.
GameSource: TypeAlias = str | os.PathLike[str] | Game | GameChanges


_HUNL = Game(
    blinds=(100, 50), stacks=(20000,) * 2, first_players=(1, 0, 0, 0), board_cards=(0, 3, 1, 1)
)
_HULH = replace(
    _HUNL, blinds=(10, 5), stacks=(), raise_sizes=(10, 10, 20, 20), max_raises=(3, 4, 4, 4)
)
_KUHN = Game(
    blinds=(1, 1), board_cards=(0,), raise_sizes=(1,), max_raises=(1,),
    suits=1, ranks=3, hole_cards=1,
)  # fmt: skip
_RING = (2, 0, 0, 0)
_DEFINITIONS = {
    "hunl": _HUNL,
    "hulh": _HULH,
    "kuhn": _KUHN,
    "leduc": Game(
        blinds=(1, 1), board_cards=(0, 1), raise_sizes=(2, 4), max_raises=(2, 2),
        suits=2, ranks=3, hole_cards=1,
    ),
    "leduc-nl": Game(
        blinds=(100, 100), stacks=(1200, 1200), board_cards=(0, 1), suits=2, ranks=3, hole_cards=1,
    ),
    "holdem24": Game(
        blinds=(10, 5), board_cards=(0, 3), raise_sizes=(10, 10), max_raises=(3, 4),
        first_players=(1, 0),
    ),
    "holdem.nolimit.2p.reverse_blinds.game": _HUNL,
    "holdem.limit.2p.reverse_blinds.game": _HULH,
    "holdem.nolimit.3p.game": replace(
        _HUNL, blinds=(50, 100, 0), stacks=(20000,) * 3, first_players=_RING
    ),
    "holdem.nolimit.6p.game": replace(
        _HUNL, blinds=(50, 100, 0, 0, 0, 0), stacks=(20000,) * 6, first_players=_RING
    ),
    "holdem.limit.3p.game": replace(_HULH, blinds=(5, 10, 0), stacks=(), first_players=_RING),
    "kuhn.limit.3p.game": replace(_KUHN, blinds=(1, 1, 1), stacks=(), ranks=4),
    "openholdem-6p": replace(
        _HUNL, blinds=(100, 0, 0, 0, 0, 50), stacks=(20000,) * 6, max_raises=(4,) * 4,
        free_folds=True,
    ),
}  # fmt: skip
BUILT_IN_GAMES = {name: replace(game, name=name) for name, game in _DEFINITIONS.items()}


def load_game(
    source: GameSource,
    folder: str | os.PathLike[str] = Path(),
    *,
    stack: Stack | None = None,
    blinds: Blinds | None = None,
    low_deck: bool = False,
) -> Game:
    """Load a game file or a built-in game, and change its stacks or blinds if asked to.

    Args:
        source: The path of a game file, a built-in name such as "hunl", or a `Game`. A file wins
            over a built-in game of the same name. Text may end in changes, as in
            "hunl:stack=100bb".
        folder: The folder in which a relative path starts.
        stack: Every player's stack, in chips, or in big blinds as "100bb".
        blinds: The blinds by position, as (100, 50) or "100,50", or the small and the big blind, as
            "50/100".
        low_deck: Whether lines and logs write a short deck as its lowest cards, as older kits and
            OpenSpiel do.

    Returns:
        The game, under a name that says what was changed.

    Raises:
        AcpcError: There is no such game, or its file or the changes make no game.
    """
    return GameChanges.read(stack, blinds, low_deck).choose(_load(source, Path(folder)))


def game_or_default(given: GameSource | None, default: Callable[[], Game]) -> Game:
    """What --game and its changes state. Where they name no game, `default` is asked for one."""
    if isinstance(given, GameChanges):
        return given.choose(default())
    return default() if given is None else load_game(given)


def _load(source: GameSource, folder: Path) -> Game:
    if isinstance(source, Game):
        return source
    if isinstance(source, GameChanges):
        return source.choose(BUILT_IN_GAMES["hunl"])
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"need a Game, a built-in game's name or a path, not {source!r:.80}")
    name, changes = name_and_changes(os.fspath(source), folder)
    return changes.choose(_read(name, folder / expand_user(name)))


def name_and_changes(word: str, folder: Path = Path()) -> tuple[str, GameChanges]:
    """`split_changes`, unless a file has the whole word as its name."""
    is_file = os.path.exists(folder / expand_user(word))  # noqa: PTH110
    return (word, GameChanges()) if is_file else split_changes(word)


def _read(name: str, path: Path) -> Game:
    # Path's own tests raise on a name that is too long.
    if not os.path.isfile(path) and (built_in := built_in_game(name)):  # noqa: PTH113
        return built_in
    if not name or not os.path.exists(path):  # noqa: PTH110
        raise AcpcError(
            f"{name if 0 < len(name) < _LONG_NAME else quote(name)}: no such game file or built-in "
            f"game.{advice_on_game(name, BUILT_IN_GAMES)} `acpc games` lists the built-in ones."
        )
    return replace(parse_game(read_text(path, MAX_FILE_BYTES), name), name=path.name)


def built_in_game(name: str) -> Game | None:
    """The built-in game with a name such as "hunl" or "hunl:stack=10000", or None."""
    try:
        name, changes = split_changes(name.lower())
        game = BUILT_IN_GAMES.get(name) or BUILT_IN_GAMES.get(f"{name}.game")
        return game and changes.apply(game)
    except AcpcError:
        return None


def built_in_name(game: Game) -> str | None:
    """The word for which `built_in_game` gives this game, if there is one."""
    for name, known in BUILT_IN_GAMES.items():
        if (changes := GameChanges.between(known, game)) is not None:
            return name + changes.suffix
    return None


def parse_game(text: str, source: str = "game") -> Game:
    """The game that a file's text states. Errors and warnings name `source` and the line."""
    keys = GameFileKeys(text, source)
    try:
        return keys.game()
    except GameError as error:
        line = keys.lines.get(error.key)
        raise AcpcError(f"{source}{f', line {line}' if line else ''}: {error}") from None


def format_game(game: Game) -> str:
    """The text of a game file that the competition's programs read too."""
    values = (
        [game.num_players],
        [game.num_rounds],
        # The competition's reader lets only games of up to four players leave the stacks out.
        game.stacks if min(game.stacks) < UNLIMITED or game.num_players > 4 else (),
        game.blinds,
        game.raise_sizes,
        [first + 1 for first in game.first_players],
        game.max_raises if min(game.max_raises) < NO_CAP else (),
        [game.suits],
        [game.ranks],
        [game.hole_cards],
        game.board_cards,
    )
    lines = [f"{k} = {' '.join(map(str, v))}" for k, v in zip(KEYS, values, strict=True) if v]
    # Other readers pass over these.
    lines += ["lowDeck"] * game.low_deck + ["freeFolds"] * game.free_folds
    return "\n".join(["GAMEDEF", "limit" if game.is_limit else "nolimit", *lines, "END GAMEDEF\n"])


def known_name(game: Game, otherwise: str) -> str:
    """The name of the built-in game with these rules, or `otherwise` if there is none."""
    return next((name for name, known in BUILT_IN_GAMES.items() if known == game), otherwise)


def name_beside(game: Game, own: Game) -> str:
    """What to call a game in a message which says that it is not `own`."""
    name = known_name(game, game.name)
    return "another game of that name" if name == own.name else name
