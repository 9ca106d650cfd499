"""Exports to PHH, CSV and JSON Lines, against their logs and the libraries' writers."""

import csv
import io
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest

from acpc import load_game
from matches import read_columns, read_hands
from matches.analysis.export import (
    _inert,
    as_record,
    write_all_in,
    write_csv,
    write_json_lines,
)
from matches.analysis.player_stats import count_stats
from matches.logs.log_set import LogSet
from tests.support.logs import write_log
from tests.support.phh import essence, exported, mixed_tables, saved


@pytest.mark.parametrize("game", ["hunl", "hulh", "holdem.nolimit.6p", "holdem.limit.3p"])
def test_an_export_reads_back_as_its_log(game):
    write_log("m.log", load_game(game), 150)
    assert essence(exported("m.log")) == essence("m.log")
    assert {hand.game for hand in read_hands("m.phhs")} == {load_game(game)}
    assert count_stats(LogSet("m.phhs", {})).players == count_stats(LogSet("m.log", {})).players


def test_all_ins_with_each_hands_own_stacks_have_the_means_of_their_logs():
    def means(path):
        write_all_in(LogSet(path, {}), file := io.BytesIO())
        return file.getvalue()

    expected, texts = b"", []
    for stacks in (900, 4000), (2500, 700):
        write_log("m.log", replace(load_game("hunl"), stacks=stacks), 40)
        texts.append(Path(exported("m.log")).read_text())
        expected += means("m.phhs")
    assert b"." in expected
    assert means(saved("".join(texts), "both.phhs")) == expected


def test_exports_agree_with_the_libraries_writers():
    mixed_tables()
    odd = 'STATE:5:=r,"1\x1b\xff:-é|;+/a|b/\\:-0.0|0.1234567:a,"b|\xe9\nSTATE:6:::1:a\n'
    paths = ["mixed.phhs", saved(odd.encode("latin-1"), "a,b.log")]
    write_json_lines(LogSet(paths, {}), file := io.BytesIO())
    records = map(as_record, read_hands(paths))
    assert file.getvalue() == msgspec.json.Encoder().encode_lines(records)

    def cell(value):
        if isinstance(value, float):
            return "" if value != value else f"{value + 0.0:f}".rstrip("0").rstrip(".")
        return _inert(value) if isinstance(value, str) else value

    columns, text = read_columns(paths), io.StringIO()
    rows = [map(cell, row) for row in zip(*columns.values(), strict=True)]
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    write_csv(LogSet(paths, {}), file := io.BytesIO())
    assert file.getvalue().decode() == text.getvalue()
