"""What a user means by a bot. This is the one place where a BOT argument is read."""

import inspect
import os
import re
import shlex
import shutil
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from abstractions.bet_sizes import TRANSLATIONS
from acpc import AcpcError, Player
from acpc.support.errors import quote
from acpc.support.files import expand_user
from bots.catalog import BUILT_IN
from bots.class_arguments import Arguments
from bots.classes.instances import check_class
from bots.classes.modules import find_module
from bots.formats import sniff
from bots.loading.slumbot_urls import ONLY_IN_A_MATCH, parse_slumbot
from bots.loading.suggestions import similar_script, why_no_program
from bots.shipped import FILES
from bots.sources import (
    BuiltInSource,
    ClassSource,
    CommandSource,
    FileSource,
    InMemory,
    ObjectSource,
    OpenSource,
    PolicySource,
    QuerySource,
    Source,
    TcpSource,
)

# What the Python interface takes for a bot: a BOT argument, a file, a player, or a maker of one.
BotLike = str | os.PathLike[str] | Player | Callable[[], Player]

LOADED_FROM = "_acpc_source"  # The attribute in which `load_bot` leaves a player's source.

_NAMED = re.compile(r"""([^\s=/'"]+)=(.*)""", re.DOTALL)
_CLASS = re.compile(r"(.+?\.py|[\w.]+):(\w+)\s*(?:\((.*)\))?", re.DOTALL)
_UNDER_PYTHON = re.compile(r"""('[^']+'|"[^"]+"|\S+)\s+(.+)""", re.DOTALL)
_PYTHON = re.compile(r"(python|pypy)[\d.]*")
_OPEN = re.compile(r"open(?::(?:(\S+):)?([0-9]{1,9}))?", re.IGNORECASE)
_TCP = re.compile(r"tcp:(\S+):([0-9]{1,9})", re.IGNORECASE)
_POLICY_SUFFIX = ".policy"
_STRATEGY_SUFFIXES = (".strategy", ".safetensors", _POLICY_SUFFIX)
_RECIPE_SUFFIXES = (".yaml", ".yml")


def split_name(argument: str) -> tuple[str | None, str]:
    """The two parts of `[NAME=]WHAT`."""
    match = _NAMED.fullmatch(argument)
    if not match or _is_file(Path(argument)) or re.search(r":\w+[(,:?]|^slumbot:", match[1]):
        return None, argument
    return match[1], match[2]


def parse_source(what: BotLike, folder: Path = Path(), search_path: str | None = None) -> Source:
    """The bot that `what` stands for. Files are looked for in `folder`, and commands on PATH.

    A Slumbot server is refused. A match, which alone can use one, asks `parse_slumbot` first.
    """
    if isinstance(what, os.PathLike):  # It is a file, even if it has a built-in bot's name.
        path = os.fspath(what)
        return replace(_from_text(os.path.join(".", path), folder, search_path), text=path)  # noqa: PTH118
    if isinstance(what, str):
        return replace(_from_text(what.strip(), folder, search_path), text=str(what))
    return _from_object(what)


def with_python(
    what: BotLike, python: str, folder: Path, search_path: str | None = None
) -> ClassSource:
    """A class that runs under this interpreter, or under that of the environment in this folder."""
    interpreter = _find_python(python, folder, search_path)
    source = _class_in(what.strip(), folder, interpreter) if isinstance(what, str) else None
    if not source:
        raise AcpcError("'python' is for a class, written as file.py:Class")
    return replace(source, text=f"{python} {what}")


def _from_object(bot: object) -> ObjectSource:
    maker = getattr(bot, "func", bot)  # As in a `functools.partial`.
    name = getattr(maker, "__name__", type(bot).__name__).strip("<>")
    if isinstance(bot, Player):
        name = vars(bot)[LOADED_FROM].name if LOADED_FROM in vars(bot) else type(bot).__name__
    elif isinstance(bot, type):
        check_class(bot, name, Arguments(""), f"an instance, {name}")
    elif callable(bot) and not hasattr(bot, "act"):
        _check_maker(bot, name)
    elif hasattr(bot, "act") or hasattr(bot, "policy"):
        raise AcpcError(f"{name} must derive from acpc.Player or acpc.Strategy.")
    else:
        raise AcpcError(
            f"{quote(repr(bot))} is not a bot. Give a name, a path, or a Player or its class."
        )
    return ObjectSource(name, InMemory(bot), text=name)


def _check_maker(function: Callable[..., object], name: str) -> None:
    try:
        inspect.signature(function).bind()
    except TypeError as error:
        raise AcpcError(
            f"{name} is called without arguments, to make a bot: {error}. Bind them with "
            "functools.partial. If it chooses actions, make it the act method of an acpc.Player."
        ) from None


def _from_text(
    what: str, folder: Path, search_path: str | None, within: tuple[Path, ...] = ()
) -> Source:
    """`within` holds the YAML files that this is the blueprint or the opponent of."""
    if what.lower() in BUILT_IN:
        return BuiltInSource(what.lower())
    if parse_slumbot(what, folder):
        raise AcpcError(ONLY_IN_A_MATCH)
    if is_recipe(file := folder / expand_user(what)):
        # Other bots start without these.
        from bots.loading.response_files import is_response_file, response_source
        from bots.loading.search_recipes import search_source

        def parse(text: str, folder: Path, within: tuple[Path, ...]) -> Source:
            return replace(_from_text(text.strip(), folder, search_path, within), text=text)

        return (response_source if is_response_file(file) else search_source)(file, parse, within)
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
    return _class(what, folder, search_path) or _command(what, folder, search_path)


def _class(what: str, folder: Path, search_path: str | None) -> ClassSource | None:
    """From `[PYTHON] FILE:Class[(ARGUMENTS)]`, where a dotted module may stand for the file."""
    if source := _class_in(what, folder):
        return source
    if match := _UNDER_PYTHON.fullmatch(what):
        python = match[1].strip("'\"")
        if _PYTHON.fullmatch(Path(python).name) and _CLASS.fullmatch(match[2]):
            return _class_in(match[2], folder, _find_python(python, folder, search_path))
    return None


def _class_in(what: str, folder: Path, python: str | None = None) -> ClassSource | None:
    """None if it is more likely a command. `python` is the interpreter's path, if not our own."""
    if not (match := _CLASS.fullmatch(what)):
        return None
    place, module = match[1], None
    file: Path | None = folder / expand_user(place)
    if not place.endswith(".py"):
        if _is_file(folder / what) or shutil.which(what) or not all(place.split(".")):
            return None
        module, file = place, find_module(place, folder, among_installed=not python)
        if python and not file:
            from bots.classes.environments import find_installed

            file = find_installed(place, python, folder)
        if not file and place.lower() in BUILT_IN:
            raise AcpcError(f"The built-in bot {place} takes nothing after its name.")
        if not file:
            server = f" For a server of queries, write tcp:{what}." * match[2].isdecimal()
            raise AcpcError(f"{place}: no such module, for the bot {what}.{server}")
    if not (file and _is_file(file)):
        if len(place.split()) == 1:
            hint = similar_script(place, folder)
            raise AcpcError(f"{place}: no such file, for the bot {what}.{hint}")
        return None
    arguments = None if match[3] is None else Arguments(match[3])
    return ClassSource(
        file.absolute(), match[2], folder.absolute(), arguments, module, python, text=what
    )


def _find_python(python: str, folder: Path, search_path: str | None) -> str:
    """Links are not followed: a virtual environment's Python is one."""
    path = (folder / expand_user(python)).absolute()
    on_path = shutil.which(python, path=search_path) if "/" not in python else None
    for found in on_path, path, path / "bin" / "python":
        if found and _is_file(Path(found)) and os.access(found, os.X_OK):
            return str(Path(found).absolute())
    raise AcpcError(f"{python}: no such Python. Give its path, such as .venv/bin/python.")


def _command(what: str, folder: Path, search_path: str | None) -> CommandSource:
    try:
        words = [what] if _is_file(folder / what) else shlex.split(what)
    except ValueError as error:
        raise AcpcError(f"Cannot split the command {quote(what)} into words: {error}.") from None
    if not words or "\0" in what:
        raise AcpcError(f"{quote(what)} is not a bot. `acpc bots` lists the built-in ones.")
    program, is_script = words[0], False
    if "/" in program or not shutil.which(program, path=search_path):
        file = (folder / expand_user(program)).absolute()
        is_script = not os.access(file, os.X_OK)
        if not _is_file(file) or (is_script and file.suffix != ".py"):
            if _is_strategy_file(file):
                raise AcpcError(f"{program} is a strategy file, not a program. Name it by itself.")
            raise AcpcError(why_no_program(program, file, folder))
        program = str(file)
    return CommandSource((program, *words[1:]), folder.absolute(), is_script, text=what)


def _stored_strategy(what: str, folder: Path) -> BuiltInSource | FileSource | PolicySource | None:
    if _is_strategy_file(file := folder / expand_user(what)):
        return (PolicySource if _is_policy_file(file) else FileSource)(file.absolute())
    name, _, ending = what.rpartition(":")
    is_shipped = name.lower() in FILES
    if is_shipped or _is_strategy_file(file := folder / expand_user(name)):
        if not is_shipped and _is_policy_file(file):
            raise AcpcError(
                f"{what}: a policy network sees the real bets, so it takes no translation. Name "
                f"{name} by itself."
            )
        translation = next((t for t in TRANSLATIONS if t == ending.lower()), None)
        if translation is None and is_shipped and find_module(name, folder, False):
            return None  # A class in the user's own cfr.py.
        if translation is None:
            raise AcpcError(
                f"{what}: the translations are {', '.join(TRANSLATIONS)}, not {quote(ending)}."
            )
        if is_shipped:
            return BuiltInSource(name.lower(), translation)
        return FileSource(file.absolute(), translation)
    suffix = Path(name or what).suffix.lower()
    if name and suffix == _POLICY_SUFFIX:
        return None  # A policy file takes nothing after its name, so this is as in rl.policy:Agent.
    is_missing = suffix in _STRATEGY_SUFFIXES and len(what.split()) == 1
    if is_missing and not (name and find_module(name, folder, False)):
        kind = "policy" if suffix == _POLICY_SUFFIX else "strategy"
        raise AcpcError(f"{name or what}: no such {kind} file.")
    return None


def is_recipe(path: Path) -> bool:
    """Whether it is a YAML file, and neither a script nor a strategy under such a name."""
    if path.suffix.lower() not in _RECIPE_SUFFIXES or not _is_file(path) or sniff(path):
        return False
    with path.open("rb") as file:
        return file.read(2) != b"#!" or not os.access(path, os.X_OK)


def _is_strategy_file(path: Path) -> bool:
    """By its ending, so that a damaged one is refused as such, or else by how it begins."""
    return _is_file(path) and (path.suffix.lower() in _STRATEGY_SUFFIXES or bool(sniff(path)))


def _is_policy_file(path: Path) -> bool:
    """By what it holds or, if that cannot be told, by its ending."""
    from bots.files.container import kind_of  # Other bots start without it.

    if (begins := sniff(path)) not in (None, "container"):
        return False  # OpenSpiel calls its tables policies too.
    kind = kind_of(path) if begins else None
    return kind == "policy" if kind else path.suffix.lower() == _POLICY_SUFFIX


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  Path.is_file raises on a name that is too long.
