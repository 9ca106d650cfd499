"""What a BOT argument means: a built-in name, `file.py:Class`, a command, or `open`."""

import os
import re
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from acpc import AcpcError
from acpc.errors import did_you_mean, quote
from acpc.files import expand_user
from bots.catalog import BUILT_IN

_NAMED = re.compile(r"""([^\s=/'"]+)=(.*)""", re.DOTALL)
_CLASS = re.compile(r"(.+\.py):(\w+)", re.DOTALL)
_OPEN = re.compile(r"open(?::(?:(\S+):)?([0-9]{1,9}))?", re.IGNORECASE)
_INTERPRETER = re.compile(r"(python|pypy)[\d.]*|(ba|z|da)?sh|perl|ruby|node|java|julia|env")


@dataclass(frozen=True)
class BuiltInSource:
    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class ClassSource:
    file: Path
    name: str

    def __str__(self) -> str:
        return f"{self.file}:{self.name}"


@dataclass(frozen=True)
class CommandSource:
    words: tuple[str, ...]

    @property
    def name(self) -> str:
        """The program's name or, behind an interpreter, the script's."""
        names = [Path(word).stem for word in self.words if word[:1] != "-" and "=" not in word]
        own = [name for name in names if not _INTERPRETER.fullmatch(name)]
        return (own or names or ["bot"])[0]


@dataclass(frozen=True)
class OpenSource:
    """A seat left open for a bot that somebody else starts."""

    host: str | None
    port: int
    name = "open"


Source = BuiltInSource | ClassSource | CommandSource | OpenSource


def split_name(argument: str) -> tuple[str | None, str]:
    """The two parts of `[NAME=]WHAT`."""
    match = _NAMED.fullmatch(argument)
    return (match[1], match[2]) if match and not _is_file(Path(argument)) else (None, argument)


def parse_source(what: str, folder: Path = Path(), search_path: str | None = None) -> Source:
    """The bot that `what` names, with files looked for in `folder` and commands on PATH."""
    what = what.strip()
    if what.lower() in BUILT_IN:
        return BuiltInSource(what.lower())
    if what == "lbr":
        raise AcpcError("LBR needs to know its opponent's strategy: run `acpc lbr BOT`.")
    if match := _OPEN.fullmatch(what):
        if int(match[2] or 0) > 65535:
            raise AcpcError(f"{what}: a port is at most 65535.")
        return OpenSource(match[1] and match[1].strip("[]"), int(match[2] or 0))
    match = _CLASS.fullmatch(what)
    if match and _is_file(file := folder / expand_user(match[1])):
        return ClassSource(file.absolute(), match[2])
    if match and len(what.split()) == 1:
        raise AcpcError(f"{match[1]}: no such file, for the bot {what}.")
    try:
        words = [what] if _is_file(folder / what) else shlex.split(what)
    except ValueError as error:
        raise AcpcError(f"Cannot split the command {quote(what)} into words: {error}.") from None
    if not words or "\0" in what:
        raise AcpcError(f"{quote(what)} is not a bot. `acpc bots` lists the built-in ones.")
    return CommandSource((*_locate(words[0], folder, search_path), *words[1:]))


def _locate(program: str, folder: Path, search_path: str | None) -> list[str]:
    if "/" not in program and shutil.which(program, path=search_path):
        return [program]
    file = (folder / expand_user(program)).absolute()
    if _is_file(file):
        if os.access(file, os.X_OK):
            return [str(file)]
        if file.suffix == ".py":
            return [sys.executable, str(file)]
        raise AcpcError(f"{program} is not executable. Try: chmod +x {shlex.quote(str(file))}")
    if "/" in program:
        raise AcpcError(f"{program}: {'a folder, not a bot' if file.is_dir() else 'no such file'}.")
    raise AcpcError(
        f"Unknown bot {quote(program)}: it is no built-in bot, file or command."
        f"{did_you_mean(program, BUILT_IN)} `acpc bots` lists the built-in ones."
    )


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  Path.is_file raises on a name that is too long.
