"""The examples in the README and the docs, run as they are written."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from tests.support.commands import ROOT, acpc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAVED_FILE = re.compile(r"Save this as `(\S+)`:\n\n```\w+\n(.*?)```", re.DOTALL)
SESSION = re.compile(r"```console\n(.*?)```", re.DOTALL)


def pages_with(text):
    pages = [page for page in PAGES if text in page.read_text()]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("```console")
def test_commands_run_and_print_what_the_page_shows(page):
    for name, text in SAVED_FILE.findall(page.read_text()):
        Path(name).write_text(text)
    for session in SESSION.findall(page.read_text()):
        for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
            command, _, shown = step.partition("\n")
            done = acpc(*shlex.split(command)[1:])
            assert "warning" not in done.stderr
            printed = [line.rstrip() for line in done.stdout.splitlines()]
            assert printed
            assert not shown or printed == shown.splitlines()


@pages_with("```pycon")
def test_python_sessions(page):
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


@pages_with("](")
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
