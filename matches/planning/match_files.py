"""YAML files and dictionaries that state a match or a tournament."""

import hashlib
import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Required, TypedDict, cast

import msgspec
from msgspec.structs import replace

from acpc import AcpcError, Game, Player, load_game
from acpc.game_changes import GameChanges
from acpc.support.errors import quote
from acpc.support.files import expand_user
from acpc.support.yaml_files import Document
from bots.class_arguments import Arguments
from bots.loading.parsing import BotLike, parse_source, with_python
from bots.loading.slumbot_urls import parse_slumbot
from bots.recipes.stopping import parse_time
from bots.sources import ClassSource, Source
from matches.planning.board_options import parse_interval
from matches.planning.entrants import Bot, bot_or_server, check_name, with_names
from matches.planning.options import GAME_CHANGES, BoardOptions, FileOptions, check_range
from matches.planning.plan import MAX_MATCHES, Pairing

VERSION = 1
SUFFIXES = (".yaml", ".yml")


class _BotEntry(TypedDict, total=False):
    name: str
    command: Required[str | list[str]]
    arguments: dict[str, Any]
    python: str
    folder: str
    environment: dict[str, str]
    files: list[str]
    strategy: str


class _Content(FileOptions, total=False):
    version: int
    game: str
    stack: str
    blinds: str | list[int]
    low_deck: bool
    out: str
    boards: int
    interval: float | str
    time: str
    bots: Required[list[str | _BotEntry]]
    pairing: Pairing
    cap: int


@dataclass(frozen=True)
class MatchFile:
    path: Path | None  # None for a dictionary.
    bots: tuple[Bot, ...]
    options: BoardOptions
    pairing: Pairing | None
    cap: int | None

    @property
    def digest(self) -> str:
        """A hash of what may not change during a run: the game and the bots, as written."""
        game = self.options.get("game", "")
        changes = {key: value for key, value in self.options.items() if key in GAME_CHANGES}
        stated = [
            game.name if isinstance(game, Game) else str(game),
            list(map(_written, self.bots)),
        ]
        data = msgspec.json.encode(stated + [changes] * bool(changes), order="sorted")
        return hashlib.sha256(data).hexdigest()


def _written(bot: Bot) -> dict[str, object]:
    """Stored runs hold a digest of this, so its form for their bots must not change."""
    strategy = bot.strategy.text if bot.strategy else "unknown" * bot.hides_strategy
    optional = {"environment": bot.environment, "files": bot.files, "strategy": strategy}
    given = {key: value for key, value in optional.items() if value}
    return {"name": bot.name, "source": bot.source.text, "folder": bot.folder, **given}


def read_match_file(path: Path) -> MatchFile:
    return _read(Document(path, _Content, VERSION), path, {})


def read_match_mapping(mapping: Mapping[str, Any]) -> MatchFile:
    """As a file would state it, but a game may be a `Game`, and a bot any object that is one."""
    objects: dict[str, object] = {}

    def as_text(value: object, keys: tuple[object, ...] = ()) -> object:
        if isinstance(value, Mapping):
            return {key: as_text(item, (*keys, key)) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [as_text(item, keys) for item in value]
        if isinstance(value, Game | Player) or callable(value):
            if "arguments" in keys:
                raise AcpcError(
                    f"The argument '{keys[-1]}' is an object, and 'arguments' hold only numbers, "
                    "text, lists and dictionaries. Make the bot with it, and give that instance."
                )
            objects[key := f"<object {len(objects)}>"] = value
            return key
        return value

    stated = cast(Mapping[str, Any], as_text(mapping))
    return _read(Document.from_mapping(stated, _Content, VERSION, "the dictionary"), None, objects)


def _read(document: Document[_Content], path: Path | None, objects: Mapping[str, Any]) -> MatchFile:
    """`objects` are what some of the document's texts stand for."""
    content, base = document.content, path.parent if path else Path()
    folder = base.absolute()
    for key, value in content.items():
        with document.at(key):
            check_range(key, value, f"'{key}'")
    options = cast(
        BoardOptions, {k: v for k, v in content.items() if k in BoardOptions.__annotations__}
    )
    if "interval" in content:
        with document.at("interval"):
            parse_interval(content["interval"], "'interval'")
    if "time" in content:
        with document.at("time"):
            parse_time(content["time"])
    if "out" in content:
        options["out"] = base / expand_user(content["out"])
    if "game" in content:
        with document.at("game"):
            options["game"] = objects.get(content["game"]) or _game(content["game"], folder)
    for key in GAME_CHANGES & content.keys():
        with document.at(key):
            GameChanges.read(**{key: content.get(key)})  # type: ignore[arg-type]
    if len(content["bots"]) > MAX_MATCHES + 1:  # As in the longest gauntlet.
        raise AcpcError(f"{document.where('bots')}: more than {MAX_MATCHES + 1:,} bots")
    bots, names = list[Bot](), set[str]()
    for index, entry in enumerate(content["bots"]):
        with document.at("bots", index):
            if isinstance(entry, str):
                bot = bot_or_server(objects.get(entry, entry), folder)
            else:
                bot = _bot(entry, folder, objects)
            if bot.name:
                check_name(bot.name, names)
                names.add(bot.name)
            bots.append(bot)
    return MatchFile(path, with_names(bots), options, content.get("pairing"), content.get("cap"))


def _game(name: str, folder: Path) -> Game | str:
    """A game file's path or a built-in game, whatever the working folder holds."""
    file = folder / expand_user(name)
    game = load_game(name, folder)
    return str(file) if file.is_file() else game


def _bot(entry: _BotEntry, base: Path, objects: Mapping[str, BotLike]) -> Bot:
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
    what = objects.get(command, command) if isinstance(command, str) else shlex.join(command)
    source = _source(what, entry, folder, environment.get("PATH"))
    bot = Bot(
        entry.get("name", ""), source, str(folder), environment, tuple(entry.get("files", []))
    )
    strategy = entry.get("strategy")
    return bot.with_strategy(objects.get(strategy, strategy)) if strategy else bot


def _source(what: BotLike, entry: _BotEntry, folder: Path, search_path: str | None) -> Source:
    python, arguments = entry.get("python"), entry.get("arguments")
    source = (
        with_python(what, python, folder, search_path)
        if python
        else parse_slumbot(what, folder) or parse_source(what, folder, search_path)
    )
    if arguments is None:
        return source
    if not isinstance(source, ClassSource) or source.arguments:
        raise AcpcError("'arguments' are for a class, written as file.py:Class without any")
    given = Arguments.from_keywords(arguments)
    return replace(source, arguments=given, text=f"{source}({given})")
