"""The reference for Python's names, keyword options and results, from their docstrings."""

import dataclasses
import importlib
import inspect
from collections.abc import Container, Iterator
from typing import Any, get_args, get_type_hints

import msgspec

import bots
import matches
from acpc import Game
from bots.charts.chart import Chart
from bots.commands.search_info import SearchInfo
from bots.files.info import StrategyInfo
from bots.policy_networks.info import PolicyInfo
from bots.value_networks.info import NetworkInfo
from docs.tools.docstrings import attributes, docstring, typed_dict_bases
from docs.tools.markup import prose, table
from matches.analysis.lbr_hands import Explanation
from matches.analysis.player_stats import Stats
from matches.analysis.spot_views import SpotView
from matches.analysis.verification import Verification
from matches.checking.findings import CheckResult
from matches.commands.equity import EquityResult

PACKAGES = ["acpc", "evaluator", "bots", "matches"]

# For each command, its public function, or else the class of what it prints with --json.
RESULTS: dict[str, Any] = {
    "acpc match": matches.run_match,
    "acpc tournament": matches.run_tournament,
    "acpc lbr": matches.run_lbr,
    "acpc lbr --suite": matches.run_lbr_suite,
    "acpc respond": matches.run_response,
    "acpc spot": SpotView,
    "acpc exploit": matches.run_exploit,
    "acpc log summary": matches.summarize,
    "acpc log export --format jsonl": matches.read_hands,
    "acpc log stats": Stats,
    "acpc log verify": Verification,
    "acpc log explain": Explanation,
    "acpc check": CheckResult,
    "acpc equity": EquityResult,
    "acpc train": bots.train,
    "acpc train NETWORK.yaml": bots.train_network,
    "acpc train PPO.yaml": bots.train_policy,
    "acpc solve": bots.solve,
    "acpc strategy info": StrategyInfo,
    "acpc strategy info FILE.network": NetworkInfo,
    "acpc strategy info FILE.policy": PolicyInfo,
    "acpc strategy info RECIPE.yaml": SearchInfo,
}


def interface_sections() -> Iterator[str]:
    takers: dict[type, list[str]] = {}
    for package in map(importlib.import_module, PACKAGES):
        rows = []
        for name in package.__all__:
            item, label = getattr(package, name), f"`{package.__name__}.{name}`"
            rows.append((label, _summary(docstring(module_of(item), name))))
            if options := keyword_options(item):
                takers.setdefault(options, []).append(label)
        yield f"## The package `{package.__name__}`"
        yield table(["Name", "What it is or does"], rows)
    yield "## Keyword options"
    for options, labels in takers.items():
        yield f"### {options.__name__}"
        yield f"These keywords are taken by {', '.join(labels)}."
        bases = [base for base in typed_dict_bases(options)[:-1] if base in takers]
        if bases:
            yield f"They come on top of those of {_link(bases[-1])}."
        yield _fields("Keyword", options, bases[-1].__annotations__ if bases else ())


def result_sections() -> Iterator[str]:
    rows = []
    records: list[type] = []
    for command, source in RESULTS.items():
        is_class = isinstance(source, type)
        results = list(_records(source if is_class else get_type_hints(source)["return"]))
        function = "" if is_class else f"`{source.__module__.partition('.')[0]}.{source.__name__}`"
        rows.append((f"`{command}`", function, ", or with `--boards` ".join(map(_link, results))))
        records.extend(part for result in results for part in _with_parts(result))
    yield "## Results by command"
    yield table(["Command", "Python function", "Result"], rows)
    for record in dict.fromkeys(records):
        yield f"### {record.__name__}"
        yield _summary(inspect.getdoc(record) or "")
        yield _fields("Key", record)


def module_of(item: object) -> str:
    """The module that defines a class, a function, or the class of a constant."""
    return (item if callable(item) else type(item)).__module__


def keyword_options(function: object) -> type | None:
    """The TypedDict that describes a function's `**options`, if it has any."""
    if not inspect.isfunction(function):
        return None
    keywords = inspect.getfullargspec(function).varkw
    return get_args(function.__annotations__[keywords])[0] if keywords else None


def _fields(heading: str, kind: type, left_out: Container[str] = ()) -> str:
    meanings, rows = attributes(kind), []
    for name, hint in get_type_hints(kind).items():
        if name in left_out:
            continue
        links = [f" See {_link(part)}." for part in _records(hint) if heading == "Key"]
        rows.append((f"`{name}`", prose(meanings[name]) + "".join(links)))
    return table([heading, "Meaning"], rows)


def _records(hint: Any) -> Iterator[type]:
    """The classes with fields that a type such as `list[Rate] | None` mentions."""
    is_record = dataclasses.is_dataclass(hint) or isinstance(hint, type(msgspec.Struct))
    if is_record and hint not in (
        Game,
        Chart,
    ):  # A game is only its name, and a chart has a section.
        yield hint
    for argument in get_args(hint):
        yield from _records(argument)


def _with_parts(record: type) -> Iterator[type]:
    yield record
    for hint in get_type_hints(record).values():
        for part in _records(hint):
            yield from _with_parts(part)


def _link(record: type) -> str:
    return f"[{record.__name__}](#{record.__name__.lower()})"


def _summary(text: str) -> str:
    return prose(text.partition("\n\n")[0])
