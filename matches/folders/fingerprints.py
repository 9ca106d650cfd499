"""Noticing that a bot or a game has changed since its run began."""

import hashlib
import os
import shlex
import shutil
from collections.abc import Iterable
from pathlib import Path

import msgspec

from acpc import AcpcError
from bots.class_arguments import Arguments
from bots.classes.modules import local_imports, package_of
from bots.sources import (
    ClassSource,
    CommandSource,
    FileSource,
    PolicySource,
    QuerySource,
    ResponseSource,
    SearchSource,
    Source,
    nested,
)
from matches.planning.entrants import Bot

_CODE_SUFFIXES = {".py", ".sh", ".pl", ".rb", ".js", ".jl", ".lua", ".jar", ".class"}


class Fingerprint(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    sha256: str
    size: int
    modified_ns: int
    is_code: bool  # Other files among a command's words may be its own output.


class ChangedError(AcpcError):
    """A bot's file is not what it was when the run began."""


Fingerprints = dict[str, dict[str, Fingerprint]]  # By bot, then by path.


def take(bots: Iterable[Bot]) -> Fingerprints:
    return {
        bot.name: {str(path): _fingerprint(path, is_code) for path, is_code in _files(bot).items()}
        for bot in bots
    }


def check(
    fingerprints: Fingerprints,
    bots: Iterable[Bot],
    thorough: bool,
    ignore: Iterable[str | Path] = (),
) -> None:
    """Refuse a changed bot. Unless `thorough`, only code whose size or time differs is read."""
    ignored = {Path(path).resolve() for path in ignore}
    for bot in bots:
        for name, before in fingerprints.get(bot.name, {}).items():
            path = Path(name)
            if not before.is_code and (not thorough or path.resolve() in ignored):
                continue
            try:
                status = path.stat()
                now, then = (status.st_size, status.st_mtime_ns), (before.size, before.modified_ns)
                if (now == then and not thorough) or _digest(path) == before.sha256:
                    continue
                change = "has changed"
            except OSError as error:
                change = f"cannot be read ({error.strerror})"
            own = f" If the bot writes it itself, pass --ignore {shlex.quote(name)}"
            raise ChangedError(
                f"{bot.name} is not the bot that this run began with: {path} {change}. "
                f"Put the file back, or start a new run.{'' if before.is_code else own}"
            )


def _files(bot: Bot) -> dict[Path, bool]:
    """The bot's files, and whether each is known to be part of it."""
    found = dict[Path, bool]()
    for source in bot.sources:
        folder = Path(bot.folder)
        for own in nested(source):
            if isinstance(own, SearchSource):
                found |= dict.fromkeys([own.file, *own.networks], True)
                folder = own.file.parent
            elif isinstance(own, ResponseSource):
                found |= dict.fromkeys(filter(None, [own.named_in, own.file]), True)
        own = own.command if isinstance(own, QuerySource) else own
        if own is not source and isinstance(own, ClassSource | CommandSource):
            folder = own.folder
        found |= _with_imports(_named_files(own, folder, bot), folder)
    for name in bot.files:
        path = Path(bot.folder) / name
        files = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
        found.update({file: True for file in files if "__pycache__" not in file.parts})
    return found


def _with_imports(found: dict[Path, bool], folder: Path) -> dict[Path, bool]:
    scripts = [path for path in found if path.suffix == ".py"]
    waiting = [
        (path, root)
        for path in scripts
        for root in {path.parent, folder, package_of(path, folder)[0]}
    ]
    while waiting:
        script, root = waiting.pop()
        for module in local_imports(script, root):
            if module not in found:
                found[module] = True
                waiting.append((module, root))
    return found


def _named_files(source: Source, folder: Path, bot: Bot) -> dict[Path, bool]:
    found = {}
    if isinstance(source, ClassSource | FileSource | PolicySource):
        found[source.file] = True
    if isinstance(source, ClassSource):
        root, package = package_of(source.file, folder, source.module)
        starts = [root.joinpath(*package[: n + 1], "__init__.py") for n in range(len(package))]
        found |= dict.fromkeys(filter(Path.is_file, starts if source.module else []), True)
        given = source.arguments or Arguments("")
        for value in *given.positional, *given.keywords.values():
            if isinstance(value, str) and os.path.isfile(folder / value):  # noqa: PTH113
                found.setdefault(folder / value, False)
    elif isinstance(source, CommandSource):
        for word in source.argv[1:]:
            stem = word.replace(".", "/")  # As in `python -m` and `java`.
            forms = word, word.partition("=")[2], word.rpartition(":")[0], f"{stem}.class"
            for path in (folder / f for f in (*forms, f"{stem}.py", f"{stem}/__main__.py")):
                if os.path.isfile(path):  # noqa: PTH113  It may be too long for a path.
                    found[path] = path.suffix in _CODE_SUFFIXES or os.access(path, os.X_OK)
        if program := shutil.which(source.argv[0], path=bot.environment.get("PATH")):
            found[Path(program).absolute()] = True
    return found


def _fingerprint(path: Path, is_code: bool) -> Fingerprint:
    status = path.stat()
    return Fingerprint(_digest(path), status.st_size, status.st_mtime_ns, is_code)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
