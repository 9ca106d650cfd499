"""YAML files that state a match or a tournament. docs/tournaments.md lists the keys."""

import hashlib
import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Required, TypedDict, cast

import msgspec

from acpc import AcpcError, Game, load_game
from acpc.errors import quote
from acpc.files import expand_user
from acpc.yaml_files import Document
from matches.planning.entrants import Bot, check_name, from_argument, is_unknown, with_names
from matches.planning.options import FileOptions, Options, check_range
from matches.planning.plan import Pairing

VERSION = 1
SUFFIXES = (".yaml", ".yml")


class _BotEntry(TypedDict, total=False):
    name: str
    command: Required[str | list[str]]
    folder: str
    environment: dict[str, str]
    files: list[str]
    strategy: str


class _Content(FileOptions, total=False):
    version: int
    game: str
    out: str
    bots: Required[list[str | _BotEntry]]
    pairing: Pairing
    cap: int


@dataclass(frozen=True)
class MatchFile:
    path: Path
    bots: tuple[Bot, ...]
    options: Options
    pairing: Pairing | None
    cap: int | None

    @property
    def digest(self) -> str:
        """Of what may not change during a run: the game and the bots."""
        game = self.options.get("game", "")
        stated = game.name if isinstance(game, Game) else str(game), self.bots
        return hashlib.sha256(msgspec.json.encode(stated, order="sorted")).hexdigest()


def read_match_file(path: Path) -> MatchFile:
    document = Document(path, _Content, VERSION)
    content, folder = document.content, path.absolute().parent
    for key, value in content.items():
        with document.at(key):
            check_range(key, value, f"'{key}'")
    options = cast(Options, {k: v for k, v in content.items() if k in Options.__annotations__})
    if "out" in content:
        options["out"] = path.parent / expand_user(content["out"])
    if "game" in content:
        with document.at("game"):
            options["game"] = _game(content["game"], folder)
    bots: list[Bot] = []
    for index, entry in enumerate(content["bots"]):
        with document.at("bots", index):
            bot = from_argument(entry, folder) if isinstance(entry, str) else _bot(entry, folder)
            if bot.name:
                check_name(bot.name, [other.name for other in bots])
            bot.resolve()
            if not is_unknown(bot.strategy or ""):
                bot.resolve_strategy()
            bots.append(bot)
    return MatchFile(path, with_names(bots), options, content.get("pairing"), content.get("cap"))


def _game(name: str, folder: Path) -> Game | str:
    """A game file's path or a built-in game, whatever the working folder holds."""
    file = folder / expand_user(name)
    game = load_game(name, folder)
    return str(file) if file.is_file() else game


def _bot(entry: _BotEntry, base: Path) -> Bot:
    command = entry["command"]
    folder = base / expand_user(entry.get("folder", ""))
    if not os.path.isdir(folder):  # noqa: PTH112  Path's tests raise on a name that is too long.
        raise AcpcError(f"the folder {folder} does not exist")
    environment = entry.get("environment", {})
    for name, value in environment.items():
        if not name or "=" in name or "\0" in name + value:
            raise AcpcError(f"{quote(name)} cannot be set in an environment")
    for name in entry.get("files", []):
        if not os.path.exists(folder / name):  # noqa: PTH110
            raise AcpcError(f"the file {folder / name} does not exist")
    source = command if isinstance(command, str) else shlex.join(command)
    return Bot(
        entry.get("name", ""),
        source,
        str(folder),
        environment,
        tuple(entry.get("files", [])),
        strategy=entry.get("strategy"),
    )
