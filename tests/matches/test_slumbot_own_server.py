"""`slumbot:URL` against `acpc serve`: both sides must have the same hands, totals and baselines."""

import contextlib
import sqlite3
from pathlib import Path

import pytest

from acpc import State
from matches import resume, run_match
from matches.server.storage.database import SQLITE_FILE
from tests.support.commands import acpc_json, background, eventually, hands_in
from tests.support.server import serving

pytestmark = pytest.mark.slow


def without_names(line):
    """The betting, the cards in any order, and the values."""
    hand = State.parse(line, "hunl:free-folds")
    return hand.betting, [set(hole) for hole in hand.holes], hand.board, hand.payoffs()


def stored(house):
    """The lines of a house bot's hands, and its opponent's chips, raw and over the baseline."""
    (file,) = Path("data").rglob(SQLITE_FILE)
    with contextlib.closing(sqlite3.connect(file)) as database:
        query = "SELECT line, baseline FROM hands WHERE house = ? ORDER BY id"
        rows = database.execute(query, [house]).fetchall()
    chips = sum(
        without_names(line)[3][line.split(":")[-1].split("|")[0] == house] for line, _ in rows
    )
    return [line for line, _ in rows], chips, chips - sum(baseline or 0 for _, baseline in rows)


def test_both_sides_agree(monkeypatch):
    monkeypatch.setenv("ACPC_SLUMBOT_USERNAME", "ann")
    monkeypatch.setenv("ACPC_SLUMBOT_PASSWORD", "any")
    with serving("data", "--bot", "raise", "--bot", "random") as server:
        for house, path in ("raise", ""), ("random", "/bot/random"):
            bots = ["random", f"slumbot:{server.url}{path}"]
            result = run_match(bots, hands=40, block_size=20, in_process=True, out=house)
            lines, chips, baseline = stored(house)
            assert list(map(without_names, hands_in(house))) == list(map(without_names, lines))
            assert (result.players[0].chips, result.players[0].baseline.chips) == (chips, baseline)


def test_a_match_outlives_a_killed_server():
    log, options = Path("run/block-000/match.log.part"), ("--bot", "call")
    with contextlib.ExitStack() as stack:
        with serving("data", *options) as server:
            words = "call", f"slumbot:{server.url}", "--hands", 80, "--in-process", "--out", "run"
            match = stack.enter_context(background("match", *words))
            eventually(lambda: log.exists() and log.read_text().count("STATE") > 10)
        assert match.poll() is None
        with serving("data", *options, port=server.port):
            assert match.wait() == 0, Path("stderr").read_text()
    result, (_, chips, _) = resume("run"), stored("call")
    lost = result.server
    assert (result.hands, acpc_json("log", "verify", "run")["fault_count"]) == (80, 0)
    assert lost.interrupted_hands <= 1
    # A hand that the server has forgotten still costs the bot its blind.
    assert result.players[0].chips == chips + lost.unconfirmed_hands * lost.interrupted_chips
