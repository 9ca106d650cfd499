"""The kinds of bot, as values. `bots.loading.parsing` makes one from what a user gives.

Each can be written as JSON, for a run's manifest and for the process that plays it.
"""

import functools
import re
import sys
from pathlib import Path
from typing import Any

import msgspec

from abstractions.bet_sizes import Translation
from bots.class_arguments import Arguments

INTERPRETER = re.compile(r"(python|pypy)[\d.]*|(ba|z|da)?sh|perl|ruby|node|java|julia|env")


class _Source(
    msgspec.Struct,
    frozen=True,
    kw_only=True,
    omit_defaults=True,
    forbid_unknown_fields=True,
    tag_field="kind",
):
    text: str = ""  # As the user wrote it, for messages and results.

    def __str__(self) -> str:
        return self.text


class BuiltInSource(_Source, frozen=True, tag="built-in"):
    name: str
    translation: Translation | None = None  # For one that plays from a file.


class FileSource(_Source, frozen=True, tag="file"):
    """A strategy file, perhaps with another translation than its own."""

    file: Path
    translation: Translation | None = None

    @property
    def name(self) -> str:
        return self.file.stem


class PolicySource(_Source, frozen=True, tag="policy"):
    """The file of a policy network."""

    file: Path

    @property
    def name(self) -> str:
        return self.file.stem


class ClassSource(_Source, frozen=True, tag="class"):
    """A class in a Python file."""

    file: Path
    name: str
    folder: Path  # Where it runs.
    arguments: Arguments | None = None
    module: str | None = None  # The file's dotted name, if the user gave that.
    python: str | None = None  # Another environment's interpreter, to run it in.


class SearchSource(_Source, frozen=True, tag="search"):
    """A search recipe, with what it names."""

    file: Path
    blueprint: "Source | None" = None
    networks: tuple[Path, ...] = ()

    @property
    def name(self) -> str:
        return self.file.stem


class ResponseSource(_Source, frozen=True, tag="response"):
    """A policy network that follows its opponent's range, with that opponent's strategy."""

    file: Path
    opponent: "Source"
    named_in: Path | None = None  # The YAML file that states the two.

    @property
    def name(self) -> str:
        return (self.named_in or self.file).stem


class InMemory:
    """An object of the process that began a run. It is not stored, so a manifest gives None."""

    def __init__(self, value: Any = None) -> None:
        self.value = value


class ObjectSource(_Source, frozen=True, tag="object"):
    """A `Player`, or a class or function that makes one, as handed over from Python."""

    name: str
    bot: InMemory


class CommandSource(_Source, frozen=True, tag="command"):
    words: tuple[str, ...]
    folder: Path
    is_script: bool = False  # Whether the first word is a file for our own Python to run.

    @property
    def argv(self) -> tuple[str, ...]:
        return (sys.executable, *self.words) if self.is_script else self.words

    @property
    def name(self) -> str:
        """The program's name or, behind an interpreter, the script's."""
        names = [Path(word).stem for word in self.words if word[:1] != "-" and "=" not in word]
        own = [name for name in names if not INTERPRETER.fullmatch(name)]
        return (own or names or ["bot"])[0]


class QuerySource(_Source, frozen=True, tag="query"):
    """A command that answers queries on its standard streams."""

    command: CommandSource

    @property
    def name(self) -> str:
        return self.command.name


class TcpSource(_Source, frozen=True, tag="tcp"):
    """A server that answers queries."""

    host: str
    port: int

    @property
    def name(self) -> str:
        return "tcp"


class OpenSource(_Source, frozen=True, tag="open"):
    """A seat left open for a bot that somebody else starts."""

    host: str | None = None
    port: int = 0

    @property
    def name(self) -> str:
        return "open"


class SlumbotSource(_Source, frozen=True, tag="slumbot"):
    """A server with Slumbot's routes. It deals the cards too."""

    url: str

    @property
    def name(self) -> str:
        return "slumbot"


class MissingSource(_Source, frozen=True, tag="missing"):
    """A bot of a version 1 run that can no longer be found. The run's results still open."""

    cause: str

    @property
    def name(self) -> str:
        return self.text


Source = (
    BuiltInSource
    | FileSource
    | PolicySource
    | ClassSource
    | SearchSource
    | ResponseSource
    | ObjectSource
    | CommandSource
    | QuerySource
    | TcpSource
    | OpenSource
    | SlumbotSource
    | MissingSource
)


def as_query(source: CommandSource) -> QuerySource:
    return QuerySource(source, text=f"query:{source}")


def nested(source: Source) -> list[Source]:
    """The source, and then the blueprint or the opponent that each one in the list plays by."""
    if isinstance(source, SearchSource) and source.blueprint:
        return [source, *nested(source.blueprint)]
    return [source, *(nested(source.opponent) if isinstance(source, ResponseSource) else [])]


def innermost(source: Source) -> Source:
    """The bot under any search recipes and responses, or else the source itself."""
    return nested(source)[-1]


def is_ours(source: Source | None) -> bool:
    """Whether it is played by our code alone."""
    own = source and innermost(source)
    return isinstance(own, BuiltInSource | FileSource | PolicySource | SearchSource)


def encode_field(value: object) -> str:
    """msgspec's `enc_hook`, for anything that holds a source."""
    if isinstance(value, InMemory):
        return "not stored"
    if isinstance(value, Path | Arguments):
        return str(value)
    raise NotImplementedError(type(value))


def decode_field(kind: type, value: object) -> object:
    """msgspec's `dec_hook`, likewise."""
    if not isinstance(value, str):
        raise TypeError("expected text")
    return InMemory() if kind is InMemory else kind(value)


to_builtins = functools.partial(msgspec.to_builtins, enc_hook=encode_field)
from_builtins = functools.partial(msgspec.convert, dec_hook=decode_field)
