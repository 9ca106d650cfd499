"""Games by name, and the `.game` files that state them."""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path

from acpc.errors import AcpcError, did_you_mean, quote
from acpc.files import expand_user, read_text
from acpc.game import NO_CAP, UNLIMITED, Game, GameError

MAX_FILE_BYTES = 1 << 20

_log = logging.getLogger(__name__)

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
}  # fmt: skip
BUILT_IN_GAMES = {name: replace(game, name=name) for name, game in _DEFINITIONS.items()}

_KEYS = (
    "numPlayers", "numRounds", "stack", "blind", "raiseSize", "firstPlayer", "maxRaises",
    "numSuits", "numRanks", "numHoleCards", "numBoardCards",
)  # fmt: skip
_KEY_BY_LOWER = {key.lower(): key for key in _KEYS}
_SETTING = re.compile(r"([a-z]*)[\s=]*(.*)", re.IGNORECASE | re.DOTALL)


def load_game(source: "str | os.PathLike[str] | Game", folder: Path = Path()) -> Game:
    """The game in a file, seen from `folder`, or else the built-in game of that name."""
    if isinstance(source, Game):
        return source
    name = os.fspath(source)
    path = folder / expand_user(name)
    if (built_in := built_in_game(name)) and not path.is_file():
        return built_in
    if not name or not os.path.exists(path):  # noqa: PTH110  Path.exists raises on a long name.
        raise AcpcError(
            f"{name or quote(name)}: no such game file or built-in game."
            f"{did_you_mean(name, BUILT_IN_GAMES)}\n"
            f"The built-in games are {', '.join(BUILT_IN_GAMES)}."
        )
    return replace(parse_game(read_text(path, MAX_FILE_BYTES), name), name=path.name)


def built_in_game(name: str) -> Game | None:
    return BUILT_IN_GAMES.get(name.lower()) or BUILT_IN_GAMES.get(f"{name.lower()}.game")


def parse_game(text: str, source: str = "game") -> Game:
    """The game that a file's text states. Errors and warnings name `source` and the line."""
    settings = _Settings(text, source)
    try:
        return settings.game()
    except GameError as error:
        line = settings.lines.get(error.key)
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
    lines = [f"{k} = {' '.join(map(str, v))}" for k, v in zip(_KEYS, values, strict=True) if v]
    return "\n".join(["GAMEDEF", "limit" if game.is_limit else "nolimit", *lines, "END GAMEDEF\n"])


class _Settings:
    """The keys of a game file, with the line that set each."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.is_limit = True
        self.values: dict[str, list[int]] = {}
        self.lines: dict[str, int] = {}
        unknown = []
        for number, raw in enumerate(text.split("\n"), 1):
            line = raw.partition("#")[0].strip()
            if line.lower().split()[:2] == ["end", "gamedef"]:
                break
            if line and not self._take(line, number):
                unknown.append((number, line))
        if not self.values:
            raise AcpcError(f"{source}: not a game file: it sets none of {', '.join(_KEYS)}")
        for number, line in unknown:
            hint = did_you_mean(
                line.replace("=", " ").strip().partition(" ")[0], [*_KEYS, "nolimit"]
            )
            _log.warning("%s, line %d: passing over %s.%s", source, number, quote(line), hint)

    def _take(self, line: str, number: int) -> bool:
        match = _SETTING.match(line)
        assert match
        word, rest = match[1].lower(), match[2]
        if word in ("limit", "nolimit"):
            self.is_limit = word == "limit"
        elif key := _KEY_BY_LOWER.get(word):
            if key in self.lines:
                _log.warning(
                    "%s, line %d: %s is set again; the last counts", self.source, number, key
                )
            items = rest.replace("=", " ").split()
            if not items or not all(re.fullmatch(r"[-+]?[0-9]{1,18}", item) for item in items):
                raise AcpcError(
                    f"{self.source}, line {number}: {key} needs whole numbers "
                    f"with spaces between them, not {quote(rest)}"
                )
            self.values[key], self.lines[key] = [int(item) for item in items], number
        else:
            return word == "gamedef"
        return True

    def _numbers(self, key: str, count: int, pad: int | None = None) -> tuple[int, ...]:
        values = self.values.get(key, [])
        if len(values) > count:
            line = self.lines[key]
            _log.warning(
                "%s, line %d: only the first %d of %s count", self.source, line, count, key
            )
        if pad is not None:
            values = values + [pad] * count
        if len(values) < count:
            hint = "; a no-limit game needs a line 'nolimit'" if key == "raiseSize" else ""
            problem = f"needs {count} numbers, not {len(values)}" if values else f"is missing{hint}"
            raise GameError(key, problem)
        return tuple(values[:count])

    def _count(self, key: str, low: int, high: int) -> int:
        (value,) = self._numbers(key, 1)
        if not low <= value <= high:
            raise GameError(key, f"must be from {low} to {high}, not {value}")
        return value

    def game(self) -> Game:
        players, rounds = self._count("numPlayers", 2, 10), self._count("numRounds", 1, 4)
        return Game(
            blinds=self._numbers("blind", players),
            stacks=self._numbers("stack", players) if "stack" in self.values else (),
            raise_sizes=self._numbers("raiseSize", rounds) if self.is_limit else (),
            first_players=tuple(first - 1 for first in self._numbers("firstPlayer", rounds, 1)),
            max_raises=self._numbers("maxRaises", rounds, NO_CAP),
            suits=self._numbers("numSuits", 1)[0],
            ranks=self._numbers("numRanks", 1)[0],
            hole_cards=self._numbers("numHoleCards", 1)[0],
            board_cards=self._numbers("numBoardCards", rounds),
        )


def known_name(game: Game, otherwise: str) -> str:
    """That of the built-in game with these rules, if there is one."""
    return next((name for name, known in BUILT_IN_GAMES.items() if known == game), otherwise)
