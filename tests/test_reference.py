"""The manual's reference is current, and describes everything in the public interface."""

import importlib
import re

import pytest

from docs.tools.docstrings import attributes, docstring, entries
from docs.tools.pages import GENERATORS, REFERENCE, current_text
from docs.tools.python import PACKAGES, keyword_options, module_of
from tests.support.commands import ROOT, acpc, acpc_json

INTERFACE = (ROOT / "tests/stored/interface.txt").read_text().splitlines()
PYTHON_NAME = re.compile(rf"({'|'.join(PACKAGES)})\.(\w+)(?:\.(\w+))?(?:\((?:\d+: )?(\w+)\))?")


def section(page, heading):
    """The text of a page from one of its headings to the next."""
    _, text = re.split(rf"(?m)^#+ {heading}\n", (REFERENCE / page).read_text())
    return text.partition("\n#")[0]


def description(package, name, member, parameter):
    """What the docstrings say of a public name, of its member, or of a parameter of either."""
    item = getattr(importlib.import_module(package), name)
    if member:
        ours = [base for base in item.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
        texts = (docstring(base.__module__, base.__name__, member) for base in ours)
        text = next(filter(None, texts), "")
    else:
        text = docstring(module_of(item), name)
    said = attributes(item) if isinstance(item, type) else {}
    if options := keyword_options(item):
        said = attributes(options)
    if parameter:
        return (entries(text, "Args") | ({} if member else said)).get(parameter)
    return text or said.get(member)


def is_documented(line):
    if found := PYTHON_NAME.fullmatch(line):
        return bool(description(*found.groups()))
    if found := re.fullmatch(r"(acpc .*?)(?: (-\S+))?", line):
        text, flag = section("commands.md", found[1]), found[2]
        terms = " ".join(re.findall(r"(?m)^\| `(.*?)` \| \S.* \|$", text))
        return flag in (None, "-h", "--help", *re.findall(r"[\w-]+", terms))
    kind = re.match(r"bot |game |recipe|match file|response file|", line)[0]
    page = {"bot ": "bots.md", "game ": "../games.md", "": "results.md"}.get(kind, "yaml.md")
    word = line.removeprefix(kind) if kind.endswith(" ") else re.split(r"\.| = ", line)[-1]
    return re.search(rf'[`"]{re.escape(word)}[`"]', (REFERENCE / page).read_text()) is not None


@pytest.mark.parametrize("page", GENERATORS, ids=lambda page: page.name)
def test_generated_pages_are_current(page):
    """Generating a page also fails if a field of a result has no description."""
    assert page.read_text() == current_text(page), "run `python -m docs.tools`"


def test_everything_in_the_interface_is_documented():
    assert [line for line in INTERFACE if not is_documented(line)] == []


@pytest.mark.parametrize(
    "line",
    [
        "acpc match --rake",
        "acpc.State.rake",
        "acpc.State.apply(1: rake)",
        "matches.run_match(rake)",
        "matches.run_match().rake",
        "recipe.algorithm = rake",
        "bot rake",
    ],
)
def test_an_undocumented_name_would_be_noticed(line):
    assert not is_documented(line)


def test_the_keys_of_listings_and_charts_are_documented():
    """No docstring describes these keys, so their tables are written by hand."""
    acpc("match", "call", "call", "--hands", 2, "--in-process", "--out", "run")
    commands = {"bots": [], "games": [], "log hands": ["run"], "strategy show": ["call"]}
    for command, arguments in commands.items():
        printed = acpc_json(*command.split(), *arguments)
        keys = {*printed, *(printed[command][0] if command in printed else ())}
        assert keys <= set(re.findall(r"`(\w+)`", section("results.md", f"acpc {command}")))
