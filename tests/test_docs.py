"""The README and the manual: their examples run as they are written, and their links hold."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from acpc.support.name_clashes import PACKAGES
from matches import run_lbr, run_match
from tests.support.commands import ROOT, acpc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
SAVED_FILE = re.compile(r"Save\sthis\sas\s`(\S+)`:\n\n```\w+\n(.*?)```", re.DOTALL)
SESSION = re.compile(r"```console\n(.*?)```", re.DOTALL)
SOURCE_PATH = re.compile(rf"`((?:{'|'.join(PACKAGES)}|benchmarks|docs|tests)/[\w./-]+)`")


def pages_with(pattern):
    pages = [page for page in PAGES if re.search(pattern, page.read_text())]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def save_files(page):
    for name, content in SAVED_FILE.findall(page.read_text()):
        Path(name).write_text(content)


def run_and_compare(command, shown):
    """A line of three dots in what is shown stands for any lines."""
    done = acpc(*shlex.split(command)[1:])
    assert "warning" not in done.stderr
    printed = "".join(f"{line.rstrip()}\n" for line in done.stdout.splitlines())
    assert printed or "--out" in command
    if shown:
        expected = "(?:.*\n)*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", shown)))
        assert re.fullmatch(expected, printed), f"$ {command}\n{printed}"


def run_sessions(page, count=None):
    save_files(page)
    for session in SESSION.findall(page.read_text())[:count]:
        for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
            run_and_compare(*step.split("\n", 1))


@pages_with("```(console|pycon)")
def test_examples_run_and_print_what_the_page_shows(page):
    """The tutorial's later steps play thousands of hands, so they have a slow test."""
    text = page.read_text()
    run_sessions(page, 1 if page == TUTORIAL else None)
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, "```pycon" in text)


@pytest.mark.slow
def test_the_whole_tutorial_prints_what_it_shows():
    run_sessions(TUTORIAL)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2, 12))
def test_the_tutorial_holds_with_other_seeds(seed):
    save_files(TUTORIAL)
    first, second = "first.py:First", "second.py:Second"
    assert run_match([first, "call"], hands=500, seed=seed).winner == "First"
    before, after = (run_lbr(bot, hands=1000, seed=seed) for bot in (first, second))
    assert max(before.leaks.bet_sizes, key=lambda leak: leak.mbb).size == "all-in"
    assert after.mbb + after.ci95 < before.bound
    assert run_match([second, first], hands=2000, seed=seed).winner == "Second"


@pages_with(r"\]\(")
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pages_with(SOURCE_PATH)
def test_source_paths_exist(page):
    paths = SOURCE_PATH.findall(page.read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    readme, *manual = PAGES
    text = readme.read_text()
    assert [page.name for page in manual if f"]({page.relative_to(ROOT)})" not in text] == []
