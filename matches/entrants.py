"""The bots of a run: their names, and where and how each one is started."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec

from acpc import AcpcError
from acpc.errors import quote
from bots.sources import OpenSource, Source, parse_source, split_name

MAX_NAME_LENGTH = 60

_FORBIDDEN_IN_NAMES = re.compile(r"[\s:|]")


class LbrSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    bets: str
    rounds: str


class Bot(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One entrant. With `lbr` set, it is LBR and `source` is the strategy that it is told."""

    name: str  # Empty until `with_names` has chosen one.
    source: str
    folder: str
    environment: dict[str, str] = msgspec.field(default_factory=dict)
    files: tuple[str, ...] = ()  # What else it reads, which must not change during a run.
    lbr: LbrSettings | None = None

    def resolve(self) -> Source:
        return parse_source(self.source, Path(self.folder), self.environment.get("PATH"))

    def open_seat(self) -> OpenSource | None:
        source = self.resolve()
        return source if isinstance(source, OpenSource) else None


def from_argument(argument: str, folder: Path) -> Bot:
    """A bot from `[NAME=]WHAT`."""
    name, what = split_name(argument)
    if name and name.isupper() and re.match(r"\d+\s", what):
        raise AcpcError(f"A command runs without a shell. To set {name}, write: env {argument}")
    return Bot(name or "", what, str(folder.absolute()))


def with_names(bots: Sequence[Bot]) -> tuple[Bot, ...]:
    """Bots without a name get their program's, numbered if that is taken."""
    names: list[str] = []
    for bot in bots:
        if bot.name:
            check_name(bot.name, names)
            names.append(bot.name)
    named = []
    for bot in bots:
        source = bot.resolve()
        if not bot.name:
            stem = "".join(filter(str.isprintable, _FORBIDDEN_IN_NAMES.sub("_", source.name)))
            stem = stem[: MAX_NAME_LENGTH - 4] or "bot"
            candidates = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            names.append(next(candidate for candidate in candidates if candidate not in names))
        named.append(msgspec.structs.replace(bot, name=bot.name or names[-1]))
    return tuple(named)


def check_name(name: str, taken: Sequence[str]) -> None:
    if _FORBIDDEN_IN_NAMES.search(name) or not name.isprintable():
        raise AcpcError(
            f"The name {quote(name)} cannot stand in a log: "
            "leave out spaces, ':', '|' and control characters."
        )
    if not 1 <= len(name) <= MAX_NAME_LENGTH:
        raise AcpcError(f"A name has 1 to {MAX_NAME_LENGTH} characters, unlike {quote(name)}.")
    if name in taken:
        raise AcpcError(f"Two bots are named {quote(name)}.")
