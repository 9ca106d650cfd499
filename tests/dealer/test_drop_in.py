"""The transaction log, appending, and `play-match`."""

import re
from pathlib import Path

import pytest

from acpc import load_game
from acpc.dealing import deals
from evaluator import format_cards
from tests.dealer.harness import dealer
from tests.support.commands import acpc, background, eventually, mock, processes_here, refusal

BOTS = "a", "acpc bot random --seed 1", "b", "acpc bot call-raise --seed 2"
MATCH = "m", "hunl", 30, 7


def lines(name, start):
    return [line for line in Path(name).read_text().splitlines() if line.startswith(start)]


def test_play_match_writes_the_scripts_files():
    Path("m.err").write_text("earlier\n")
    Path("my bot").write_text(f'#!/bin/sh\necho "$1"; echo oops >&2\nexec {mock("calls")} "$@"')
    Path("my bot").chmod(0o755)
    done = acpc(
        "play-match", "m", "hulh", 4, 0, "a", "./my bot", "b", "acpc bot fold", "--t_hand", 9000
    )
    assert (done.stdout, done.stderr) == (f"{lines('m.log', 'SCORE')[0]}\n", "")
    assert Path("m.player0.std").read_text() == "127.0.0.1\n"
    assert Path("m.player0.err").read_text().startswith("oops\n")
    assert Path("m.player1.std").exists()
    transcript = Path("m.err").read_text()
    assert transcript.startswith("earlier\n# name/game/hands/seed m hulh 4 0\n")
    assert "Seconds cumulatively spent in match for seat 1: 0\n" in transcript
    assert "#--t_hand 9000" in transcript


def test_play_match_reports_a_bot_that_fails():
    message = refusal("play-match", *MATCH, "a", mock("leaves-children"), "b", mock("exits"))
    assert (
        "b exited with status 3 (seat 2, hand 3).\nIts last output: about to misbehave" in message
    )
    assert "ERROR: " in Path("m.err").read_text()
    assert not processes_here()


def test_sigkill_ends_even_a_bots_detached_children():
    with background("play-match", *MATCH, "a", mock("slow", 600), "b", mock("calls")):
        eventually(lambda: processes_here().count("sleep 600 ") == 2)
    eventually(lambda: not processes_here())


def test_a_match_goes_on_from_any_cut_of_its_transaction_log():
    score = acpc("play-match", *MATCH, *BOTS, "-T").stdout
    hands, actions = lines("m.log", "STATE"), Path("m.tlog").read_bytes()
    assert all(
        re.fullmatch(r"(f|c|r\d+) \d+( \d{10}\.\d{6}){2}", line) for line in lines("m.tlog", "")
    )
    header = "".join(f"{line}\n" for line in lines("m.log", "#"))
    line_end = actions.index(b"\n", len(actions) // 3)
    for cut in line_end + 1, line_end, line_end - 9, len(actions):
        Path("m.tlog").write_bytes(actions[:cut])
        Path("m.log").write_text(header + "".join(f"{line}\n" for line in hands[:2]) + "STATE:2:c")
        assert acpc("play-match", *MATCH, *BOTS, "-T", "-a").stdout == score
        assert [line for line in lines("m.log", "STATE") if line != "STATE:2:c"] == hands
        assert [line.split()[:2] for line in lines("m.tlog", "")] == [
            line.split()[:2] for line in actions.decode().splitlines()
        ]


def test_it_resumes_in_mid_hand_with_the_time_already_used():
    """The lines are in the competition's format. Seat 2 has taken 5 of its 5.1 seconds."""
    Path("m.tlog").write_text("r300 0 1700000000.000001 1700000005.000001\n")
    with dealer("m", "hunl", 1, 0, "a", "b", "-Ta", "--t_hand", 5100) as table:
        a, _ = table.connect()
        assert a.read() == "MATCHSTATE:0:0:r300:5d5c|"
        a.send("MATCHSTATE:0:0:r300:5d5c|:r900")
        status, _, errors = table.finish()
    assert status == 1
    assert "ERROR: seat 2 ran out of time" in errors


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("r150 0 1.000000 1.000001", "m.tlog, line 2: 'r150' is illegal"),
        ("c 1 1.000000 1.000001", "m.tlog, line 2: an action of hand 1, but hand 0 is not over"),
        ("hello", "m.tlog, line 2: 'hello' is not ACTION HAND SENT RECEIVED"),
    ],
)
def test_a_wrong_transaction_log_is_refused_and_kept(entry, message):
    text = f"c 0 1.000000 1.000001\n{entry}\n"
    Path("m.tlog").write_text(text)
    assert message in refusal("dealer", *MATCH, "a", "b", "-T", "-a")
    assert Path("m.tlog").read_text() == text


def test_going_on_with_another_seed_is_refused():
    acpc("play-match", *MATCH, *BOTS, "-T")
    assert "dealt with the seed '7', not 8" in refusal(
        "dealer", "m", "hunl", 30, 8, "a", "b", "-Ta"
    )


def test_appending_keeps_the_earlier_match_and_the_last_switch_wins():
    for seed in 1, 2:
        acpc(
            "play-match",
            "m",
            "hunl",
            3,
            seed,
            "a",
            mock("calls"),
            "b",
            mock("calls"),
            "-a",
            "-Tt",
            "-lL",
        )
    assert (len(lines("m.log", "STATE")), len(lines("m.log", "SCORE"))) == (6, 2)
    assert not Path("m.tlog").exists()


def test_a_bot_that_stops_reading_does_not_block_the_dealer():
    hands, batches = 300_000, deals(load_game("kuhn"), 0)
    cards = [format_cards([card]) for card in range(52)]
    rows = [row for _ in range(hands // 1000) for row in next(batches).tolist()]
    Path("bets").write_text(
        "".join(f"MATCHSTATE:0:{n}::{cards[a]}|:r\n" for n, (a, _) in enumerate(rows))
    )
    Path("folds").write_text(
        "".join(f"MATCHSTATE:1:{n}:r:|{cards[b]}:f\n" for n, (_, b) in enumerate(rows))
    )
    bots = "a", mock("stops-reading", "bets"), "b", mock("stops-reading", "folds")
    message = refusal("play-match", "m", "kuhn", hands, 0, *bots, "-fql", "--t_response", 500)
    assert re.search(r"[ab] stopped reading \(seat [12], hand \d+\)", message)
    assert not processes_here()
