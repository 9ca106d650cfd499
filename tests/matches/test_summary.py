import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import AcpcError
from matches import run_match, summarize
from tests.support.commands import acpc, acpc_json, refusal

LOG = """\
# name/game/hands/seed m /somewhere/else/holdem.nolimit.2p.reverse_blinds.game 3 1
#--t_response 600000
STATE:0:f:AsKs|2c7d:50|-50:Zoë|bob
STATE:1:r300f:3s8h|QdQc:-100|100:bob|Zoë
STATE:2:r300r900f:AhAd|Tc9c:300|-300:Zoë|bob
SCORE:450|-450:Zoë|bob
"""


def summary_of(data, **options):
    Path("m.log").write_bytes(data if isinstance(data, bytes) else data.encode())
    return summarize(["m.log"], **options)


def test_a_plain_log():
    Path("m.log").write_text(LOG)
    result = acpc_json("log", "summary", "m.log")
    # The values 500, 1000 and 3000 mbb have a standard error of 763.76, and t is 4.3027.
    expected = {"name": "Zoë", "hands": 3, "chips": 450, "mbb": 1500, "ci95": 3286.2}
    assert (result["hands"], result["players"][0]) == (3, pytest.approx(expected, abs=0.05))


@pytest.mark.parametrize(
    "data",
    [
        LOG.encode("utf-8-sig"),
        LOG.replace("\n", "\r\n").encode("utf-16"),
        LOG.encode("utf-16-le"),
        LOG.replace("\n", "\r"),
        LOG.replace("\n", " \n\n  "),
        LOG.replace("bob\n", "bob # 12:30|x\r\n"),
        LOG.replace("STATE", "state").replace("SCORE", "score"),
        LOG.partition("\nSCORE")[0],
    ],
)
def test_a_log_reads_however_it_was_saved(data):
    assert summary_of(data) == summary_of(LOG)


@pytest.mark.parametrize("cut", [2, 6, 12, 30])
def test_a_cut_off_last_line_is_reported_and_the_rest_is_read(cut, caplog):
    result = summary_of(LOG.partition("\nSCORE")[0].encode()[:-cut])
    assert (result.hands, result.skipped_lines, len(result.players)) == (2, 1, 2)
    assert "m.log, line 5: the last line is cut off" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("-100|100", "-100|nan", "its values are not numbers"),
        ("-100|100", "-100|50|50", "it has cards for 2 players, values for 3"),
        ("bob|Zoë", "bob|bob", "it has cards for 2 players, values for 2 and distinct names for 0"),
        ("STATE:1:", "STATE:one:", "its hand number"),
        ("STATE:1:", "oops ", "it is no STATE line"),
    ],
)
def test_a_damaged_line_is_reported(old, new, cause, caplog):
    assert summary_of(LOG.replace(old, new)).hands == 2
    assert f"m.log, line 4: {cause}" in caplog.text


@given(st.integers(0, len(LOG)), st.integers(0, 5), st.binary(max_size=6))
def test_no_edit_loses_more_than_the_lines_that_it_touches(start, length, junk):
    data = LOG.encode()
    assert summary_of(data[:start] + junk + data[start + length :]).hands >= 1


def test_without_a_game_only_chips_are_known(caplog):
    headless = LOG.partition("\n")[2]
    assert (summary_of(headless).players[0].chips, summary_of(headless).players[0].mbb) == (
        450,
        None,
    )
    assert "pass --game" in caplog.text
    assert summary_of(headless, game="hunl").players[0].mbb == 1500


def test_empty_and_foreign_files():
    for data, message in (
        (b"", "empty"),
        (b"# hi\n", "holds no hands"),
        (b"\x89PNG\n", "not an ACPC"),
    ):
        with pytest.raises(AcpcError, match=f"m.log: {message}"):
            summary_of(data)
    assert "nowhere: no such file or folder" in refusal("log", "summary", "nowhere")


def test_names_stay_text():
    Path("m.log").write_text(LOG.replace("bob", "[red]\x1b[2J"))
    assert r"[red]\x1b[2J " in acpc("log", "summary", "m.log").stdout


def test_a_runs_logs_give_its_result_without_the_manifest_too():
    match = run_match(["random", "raise"], game="leduc", hands=100, block_size=20, in_process=True)
    expected = pytest.approx([match.players[0].ci95] * 2)
    for paths in [match.folder], [match.folder, match.folder], list(match.folder.glob("*/*.log")):
        result = summarize(paths)
        assert (result.hands, result.duplicate_sets) == (100, 50)
        assert [player.ci95 for player in result.players] == expected


def test_an_unfinished_run_counts_only_deals_played_in_every_seating(caplog):
    match = run_match(["random", "raise"], hands=100, block_size=20, in_process=True)
    shutil.rmtree(match.folder / "block-001")
    assert summarize([match.folder]).hands == 60
    assert "60 of 100 hands" in caplog.text


def test_a_newer_or_damaged_manifest_is_refused():
    manifest = (
        run_match(["call", "call"], hands=2, in_process=True, out="r").folder / "manifest.json"
    )
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 99}))
    assert "format version 99 needs a newer acpc-poker" in refusal("log", "summary", "r")
    manifest.write_text("{")
    assert "r/manifest.json: damaged" in refusal("log", "summary", "r")


@pytest.mark.parametrize(
    ("path", "name", "hands", "chips"),
    [  # The corpus states these.
        ("pluribus", "Pluribus", 3389, 65_282),
        ("deepstack", "DeepStack", 4000, 492_184),
        ("kuhn-3p-duplicate", "hyperborean3pk.RMPUE", 18_000, 1711),
        ("dealer-2012/2p.limit.h1000.r0.log", "p1", 1000, 455),
        ("dealer-2012/2p.nolimit.h1000.r0.log", "p1", 1000, -64_658),
    ],
)
def test_real_logs(shared, path, name, hands, chips):
    result = summarize([shared / "corpus" / path])
    (player,) = (player for player in result.players if player.name == name)
    assert (player.hands, player.chips, result.skipped_lines) == (hands, chips, 0)
