"""The public interface is a list. Nothing may leave it, and nothing may join it unnoticed."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import re
import signal
import typing
from pathlib import Path

import msgspec

from acpc.cli import COMMANDS, _dispatch
from acpc.game_files import BUILT_IN_GAMES
from acpc.support.name_clashes import PACKAGES
from bots.catalog import BUILT_IN
from bots.charts.chart import Chart
from bots.commands.search_info import SearchInfo
from bots.loading.response_files import ResponseKeys
from bots.policy_networks.info import PolicyInfo
from bots.recipes.keys import RecipeKeys
from bots.recipes.search_keys import SearchKeys
from bots.value_networks.info import NetworkInfo
from matches.analysis.lbr_hands import Explanation
from matches.analysis.player_stats import Stats
from matches.analysis.spot_views import SpotView
from matches.analysis.verification import Verification
from matches.checking.findings import CheckResult
from matches.planning.match_files import _Content

LIST = Path(__file__).with_name("stored") / "interface.txt"
SUBCOMMANDS = {
    "account": ["token", "password", "list", "revoke"],
    "log": ["summary", "stats", "hands", "explain", "verify", "all-in", "plot", "export"],
    "strategy": ["info", "show", "import", "export", "serve"],
}
FOR_OUR_OWN_USE = {"Deck.parse", "Game.cards_dealt", "load_game(folder)", "State.history(start)"}


def keys(label, kind, seen=()):
    """Every key and every fixed value of a type, however deep."""
    if typing.get_origin(kind) is typing.Literal:
        yield from (f"{label} = {value}" for value in typing.get_args(kind))
    elif kind in seen or getattr(kind, "__name__", "") == "Game":
        return
    elif isinstance(kind, type) and (
        dataclasses.is_dataclass(kind)
        or typing.is_typeddict(kind)
        or issubclass(kind, msgspec.Struct)
    ):
        for name, inner in typing.get_type_hints(kind).items():
            yield f"{label}.{name}"
            yield from keys(f"{label}.{name}", inner, (*seen, kind))
    else:
        for inner in typing.get_args(kind):
            yield from keys(label, inner, seen)


def signature(label, function):
    """The order of positional arguments is part of it."""
    with contextlib.suppress(ValueError):  # A Cython class has none.
        found = inspect.signature(function)
        own = [p for p in found.parameters.values() if p.name != "self" and p.name[0] != "_"]
        for place, parameter in enumerate(own):
            if parameter.kind == parameter.VAR_KEYWORD:
                (options,) = typing.get_args(parameter.annotation)
                yield from (f"{label}({name})" for name in options.__annotations__)
            elif f"{label.partition('.')[2]}({parameter.name})" not in FOR_OUR_OWN_USE:
                is_positional = parameter.kind != parameter.KEYWORD_ONLY
                yield f"{label}({f'{place}: ' * is_positional}{parameter.name})"
        if label not in ("matches.resume",):  # It returns what the others do.
            yield from keys(f"{label}()", found.return_annotation)


def python_names():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            item, label = getattr(package, name), f"{package.__name__}.{name}"
            yield label
            if callable(item):
                yield from signature(label, item)
            own = isinstance(item, type) and not issubclass(item, Exception)
            members = {*dir(item), *getattr(item, "__annotations__", ())} if own else ()
            members = {*members} - {*dir(tuple)} if own and issubclass(item, tuple) else members
            for member in (
                m for m in members if m[0] != "_" and f"{name}.{m}" not in FOR_OUR_OWN_USE
            ):
                yield f"{label}.{member}"
                if callable(method := getattr(item, member, None)):
                    yield from signature(f"{label}.{member}", method)


def options():
    for command in COMMANDS:
        for words in [[name] for name in SUBCOMMANDS.get(command, [])] or [[]]:
            with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
                _dispatch([command, *words, "--help"])
            starts = re.findall(r"^  (-.*?)(?:  |$)", text.getvalue(), re.MULTILINE)
            for flag in ["", *re.findall(r"(?<![\w-])--?[a-zA-Z][\w-]*", " ".join(starts))]:
                yield " ".join(["acpc", command, *words, flag]).rstrip()


def interface():
    printed = {
        "check": CheckResult,
        "log explain": Explanation,
        "log stats": Stats,
        "log verify": Verification,
        "spot": SpotView,
        "strategy info": SearchInfo | NetworkInfo | PolicyInfo,
    }
    roots = {"recipe": RecipeKeys, "match file": _Content, "strategy show": Chart, **printed}
    return {
        *python_names(),
        *keys("recipe for search", SearchKeys),
        *keys("response file", ResponseKeys),
        *options(),
        *(line for label, kind in roots.items() for line in keys(label, kind)),
        *(f"bot {name}" for name in BUILT_IN),
        *(f"game {name}" for name in BUILT_IN_GAMES),
    }


def test_the_interface_is_as_listed(monkeypatch):
    """The fields of results are also the keys of --json."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr("gc.freeze", lambda: None)
    listed, found = set(LIST.read_text().splitlines()), interface()
    assert sorted(listed - found) == [], "these are promised, and gone"
    assert sorted(found - listed) == [], f"add these to {LIST.name}, or make them private"
