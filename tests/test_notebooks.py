import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from acpc.support.console import plain, show, signed, table
from acpc.support.notebooks import as_html
from bots import train
from matches import run_exploit, run_lbr, run_lbr_suite, run_match, run_tournament, summarize
from matches.reports.log_tables import summary_report
from matches.reports.runs import report

NAME = "<b>&amp;$x$"
TERMS = {"game": "kuhn", "hands": 200, "seed": 1, "in_process": True, "jobs": 1}


def tournament():
    Path("t.yaml").write_text(f"bots: ['{NAME}=candid', call, fold]")
    return run_tournament("t.yaml", **TERMS)


RESULTS = {
    "match": lambda: run_match([f"{NAME}=candid", "call"], aivat=True, **TERMS),
    "lbr": lambda: run_lbr(f"{NAME}=fold", **TERMS),
    "suite": lambda: run_lbr_suite(f"{NAME}=fold", **TERMS),
    "boards": lambda: run_match([f"{NAME}=candid", "call"], game="kuhn", boards=1),
    "tournament": tournament,
    "summary": lambda: summarize(run_match([f"{NAME}=candid", "call"], **TERMS).folder),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_shows_the_words_of_its_report_in_tables(kind, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    result = RESULTS[kind]()
    page = ElementTree.fromstring(result._repr_html_())
    show(*(summary_report if kind == "summary" else report)(result))
    printed = re.sub("─", "", capsys.readouterr().out).split()
    assert sorted(" ".join(page.itertext()).replace("*", " * ").split()) == sorted(
        " ".join(printed).replace("*", " * ").split()
    )
    assert NAME in [cell.text for cell in page.iterfind("table/tbody/tr/td")]
    assert page.find(".//b") is None


def test_exact_and_trained_results_show_as_tables_too():
    exact = ElementTree.fromstring(run_exploit("random", game="kuhn")._repr_html_())
    assert "+0.458333" in exact.find("table").itertext()  # 11/24 of a chip.
    trained = train({"game": "kuhn", "iterations": 1}, "k.strategy")._repr_html_()
    assert "Buckets" in ElementTree.fromstring(trained).find("table").itertext()


def test_text_stays_text_and_keeps_its_colour():
    parts = "<script>\x1b[2J", plain("[red]x", "bold"), table(["<i>", "n"], [("\"'", signed(-2))])
    page = ElementTree.fromstring(as_html(parts))
    assert list(page.itertext()) == ["<script>\\x1b[2J", "[red]x", "<i>", "n", "\"'", "-2.0"]
    assert [span.get("style") for span in page.iter("span")] == [
        "font-weight:bold",
        "color:#e0382d",
    ]
