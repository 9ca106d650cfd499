"""What a BOT argument means: a built-in name, a strategy file, a class, a command and so on."""

import os
import re
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from abstractions.sizes import TRANSLATIONS, Translation
from acpc import AcpcError
from acpc.errors import did_you_mean, quote
from acpc.files import expand_user
from bots.catalog import BUILT_IN
from bots.formats import sniff
from bots.shipped import FILES

_NAMED = re.compile(r"""([^\s=/'"]+)=(.*)""", re.DOTALL)
_CLASS = re.compile(r"(.+\.py):(\w+)", re.DOTALL)
_OPEN = re.compile(r"open(?::(?:(\S+):)?([0-9]{1,9}))?", re.IGNORECASE)
_TCP = re.compile(r"tcp:(\S+):([0-9]{1,9})", re.IGNORECASE)
_STRATEGY_SUFFIXES = (".strategy", ".safetensors")
_INTERPRETER = re.compile(r"(python|pypy)[\d.]*|(ba|z|da)?sh|perl|ruby|node|java|julia|env")


@dataclass(frozen=True)
class BuiltInSource:
    name: str
    translation: Translation | None = None  # For one that plays from a file.

    def __str__(self) -> str:
        return ":".join(filter(None, [self.name, self.translation]))


@dataclass(frozen=True)
class FileSource:
    """A strategy file, perhaps with another translation than its own."""

    file: Path
    translation: Translation | None = None

    @property
    def name(self) -> str:
        return self.file.stem

    def __str__(self) -> str:
        return ":".join(filter(None, [str(self.file), self.translation]))


@dataclass(frozen=True)
class ClassSource:
    file: Path
    name: str

    def __str__(self) -> str:
        return f"{self.file}:{self.name}"


@dataclass(frozen=True)
class CommandSource:
    words: tuple[str, ...]
    folder: Path

    def __str__(self) -> str:
        return shlex.join(self.words)

    @property
    def name(self) -> str:
        """The program's name or, behind an interpreter, the script's."""
        names = [Path(word).stem for word in self.words if word[:1] != "-" and "=" not in word]
        own = [name for name in names if not _INTERPRETER.fullmatch(name)]
        return (own or names or ["bot"])[0]


@dataclass(frozen=True)
class QuerySource:
    """A command that answers queries on its standard streams."""

    command: CommandSource

    @property
    def name(self) -> str:
        return self.command.name

    def __str__(self) -> str:
        return f"query:{self.command}"


@dataclass(frozen=True)
class TcpSource:
    """A server that answers queries."""

    host: str
    port: int
    name = "tcp"

    def __str__(self) -> str:
        return f"tcp:{self.host}:{self.port}"


@dataclass(frozen=True)
class OpenSource:
    """A seat left open for a bot that somebody else starts."""

    host: str | None
    port: int
    name = "open"


Source = (
    BuiltInSource | FileSource | ClassSource | CommandSource | QuerySource | TcpSource | OpenSource
)


def split_name(argument: str) -> tuple[str | None, str]:
    """The two parts of `[NAME=]WHAT`."""
    match = _NAMED.fullmatch(argument)
    return (match[1], match[2]) if match and not _is_file(Path(argument)) else (None, argument)


def parse_source(what: str, folder: Path = Path(), search_path: str | None = None) -> Source:
    """The bot that `what` names, with files looked for in `folder` and commands on PATH."""
    what = what.strip()
    if what.lower() in BUILT_IN:
        return BuiltInSource(what.lower())
    if source := _stored_strategy(what, folder):
        return source
    if what == "lbr":
        raise AcpcError("LBR needs to know its opponent's strategy: run `acpc lbr BOT`.")
    if match := _OPEN.fullmatch(what):
        if int(match[2] or 0) > 65535:
            raise AcpcError(f"{what}: a port is at most 65535.")
        return OpenSource(match[1] and match[1].strip("[]"), int(match[2] or 0))
    if what[:4].lower() == "tcp:":
        match = _TCP.fullmatch(what)
        if not match or not 0 < int(match[2]) <= 65535:
            raise AcpcError(f"{quote(what)} is no address: write tcp:HOST:PORT.")
        return TcpSource(match[1].strip("[]"), int(match[2]))
    if what[:6].lower() == "query:":
        return QuerySource(_command(what[6:].strip(), folder, search_path))
    match = _CLASS.fullmatch(what)
    if match and _is_file(file := folder / expand_user(match[1])):
        return ClassSource(file.absolute(), match[2])
    if match and len(what.split()) == 1:
        raise AcpcError(f"{match[1]}: no such file, for the bot {what}.")
    return _command(what, folder, search_path)


def _command(what: str, folder: Path, search_path: str | None) -> CommandSource:
    try:
        words = [what] if _is_file(folder / what) else shlex.split(what)
    except ValueError as error:
        raise AcpcError(f"Cannot split the command {quote(what)} into words: {error}.") from None
    if not words or "\0" in what:
        raise AcpcError(f"{quote(what)} is not a bot. `acpc bots` lists the built-in ones.")
    return CommandSource((*_locate(words[0], folder, search_path), *words[1:]), folder.absolute())


def _stored_strategy(what: str, folder: Path) -> BuiltInSource | FileSource | None:
    if _is_strategy_file(file := folder / expand_user(what)):
        return FileSource(file.absolute())
    name, _, ending = what.rpartition(":")
    is_shipped = name.lower() in FILES
    if is_shipped or _is_strategy_file(file := folder / expand_user(name)):
        translation = next((t for t in TRANSLATIONS if t == ending.lower()), None)
        if translation is None:
            raise AcpcError(
                f"{what}: the translations are {', '.join(TRANSLATIONS)}, not {quote(ending)}."
            )
        if is_shipped:
            return BuiltInSource(name.lower(), translation)
        return FileSource(file.absolute(), translation)
    if Path(name or what).suffix.lower() in _STRATEGY_SUFFIXES and len(what.split()) == 1:
        raise AcpcError(f"{name or what}: no such strategy file.")
    return None


def _is_strategy_file(path: Path) -> bool:
    """By its ending, so that a damaged one is refused as such, or else by how it begins."""
    return _is_file(path) and (path.suffix.lower() in _STRATEGY_SUFFIXES or bool(sniff(path)))


def _locate(program: str, folder: Path, search_path: str | None) -> list[str]:
    if "/" not in program and shutil.which(program, path=search_path):
        return [program]
    file = (folder / expand_user(program)).absolute()
    if _is_file(file):
        if os.access(file, os.X_OK):
            return [str(file)]
        if file.suffix == ".py":
            return [sys.executable, str(file)]
        if file.suffix.lower() in (".yaml", ".yml"):
            raise AcpcError(
                f"{program} is no bot. A YAML file stands alone after `acpc match`, `tournament` "
                "or `train`."
            )
        if _is_strategy_file(file):
            raise AcpcError(f"{program} is a strategy file, not a program. Name it by itself.")
        raise AcpcError(
            f"{program} is not executable, and holds no strategy in a known format. If it is a "
            f"program, try: chmod +x {shlex.quote(str(file))}"
        )
    if "/" in program:
        raise AcpcError(f"{program}: {'a folder, not a bot' if file.is_dir() else 'no such file'}.")
    raise AcpcError(
        f"Unknown bot {quote(program)}: it is no built-in bot, file or command."
        f"{did_you_mean(program, BUILT_IN)} `acpc bots` lists the built-in ones."
    )


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  Path.is_file raises on a name that is too long.
