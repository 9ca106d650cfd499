"""Reading the lines of a game file."""

import logging
import re

from acpc.game import NO_CAP, Game, GameError
from acpc.support.errors import AcpcError, did_you_mean, quote
from acpc.support.pasted_text import lookalike_in, without_unseen

KEYS = (
    "numPlayers", "numRounds", "stack", "blind", "raiseSize", "firstPlayer", "maxRaises",
    "numSuits", "numRanks", "numHoleCards", "numBoardCards",
)  # fmt: skip
_KEY_BY_LOWER = {key.lower(): key for key in KEYS}
_SETTING = re.compile(r"([a-z]*)[\s=]*(.*)", re.IGNORECASE | re.DOTALL)
_MOST_WARNINGS = 10

_log = logging.getLogger(__name__)


class GameFileKeys:
    """The keys of a game file, with the line that set each."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.is_limit, self.low_deck, self.free_folds = True, False, False
        self.values: dict[str, list[int]] = {}
        self.lines: dict[str, int] = {}
        self._repeated: set[str] = set()
        unknown = []
        for number, raw in enumerate(without_unseen(text).split("\n"), 1):
            line = raw.partition("#")[0].strip()
            if line.lower().split()[:2] == ["end", "gamedef"]:
                break
            if line and not line.startswith("```") and not self._take(line, number):
                unknown.append((number, line))
        if not self.values:
            raise AcpcError(f"{source}: not a game file: it sets none of {', '.join(KEYS)}")
        for number, line in unknown[:_MOST_WARNINGS]:
            hint = did_you_mean(
                re.split(r"[=\d]", line, maxsplit=1)[0], [*KEYS, "limit", "nolimit"]
            )
            self._warn(number, f"passing over {quote(line)}.{hint}")
        if (more := len(unknown) - _MOST_WARNINGS) > 0:
            _log.warning("%s: passing over %s more lines.", source, f"{more:,}")

    def _warn(self, line: int, message: str) -> None:
        _log.warning("%s, line %d: %s", self.source, line, message)

    def _take(self, line: str, number: int) -> bool:
        match = _SETTING.match(line)
        assert match
        word, rest = match[1].lower(), match[2]
        if word in ("limit", "nolimit"):
            self.is_limit = word == "limit"
        elif word == "lowdeck" and not rest:
            self.low_deck = True
        elif word == "freefolds" and not rest:
            self.free_folds = True
        elif key := _KEY_BY_LOWER.get(word):
            if key in self.lines and key not in self._repeated:
                self._repeated.add(key)
                self._warn(number, f"{key} is set again; the last counts")
            items = rest.replace("=", " ").split()
            if not items or not all(re.fullmatch(r"[-+]?[0-9]{1,18}", item) for item in items):
                odd = f"; it holds {name}" if (name := lookalike_in(" ".join(items))) else ""
                odd = "; save the file as UTF-8" if "\ufffd" in rest else odd
                raise AcpcError(
                    f"{self.source}, line {number}: {key} needs whole numbers "
                    f"with spaces between them, not {quote(rest)}{odd}"
                )
            self.values[key], self.lines[key] = [int(item) for item in items], number
        else:
            return word == "gamedef"
        return True

    def _numbers(self, key: str, count: int, pad: int | None = None) -> tuple[int, ...]:
        values = self.values.get(key, [])
        if len(values) > count:
            self._warn(self.lines[key], f"only the first {count} of {key} count")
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
            low_deck=self.low_deck,
            free_folds=self.free_folds,
        )
