"""What a worker makes of run folders, and what it refuses to read."""

import json
import os
import shutil
from dataclasses import replace

import pytest

from acpc.game_files import BUILT_IN_GAMES, format_game
from matches.analysis.summary import summarize
from matches.analysis.verification import verify
from matches.api import resume
from matches.logs.log_set import LogSet
from matches.server.refusals import ForbiddenError, NotFoundError, RefusalError
from matches.server.reports import run_folders
from matches.server.reports.downloads import ACPC, GAME, write_run
from matches.server.reports.runs import find_run_hand, list_runs, report_run
from tests.support.commands import ROOT

STORED = ROOT / "tests/stored"
MATCH = STORED / "version-1/match"


@pytest.fixture
def root(tmp_path):
    shutil.copytree(MATCH, tmp_path / "served/match")
    return tmp_path / "served"


def names_in(root):
    return sorted(outline.name for outline in list_runs(root, 1)[0].items)


def download(root, name, kind, out):
    out.write_bytes(b"")
    write_run(root, name, kind, out)
    return out


def play_folder(path, header_game="game.game", game=BUILT_IN_GAMES["kuhn"]):
    """As `acpc play` leaves it."""
    path.mkdir()
    (path / "game.game").write_text(format_game(game))
    log = (MATCH / "block-000/match.log").read_text()
    (path / "match.log").write_text(log.replace("../game.game", str(header_game)))
    return path / "match.log"


@pytest.mark.parametrize(
    "name",
    [
        "version-1/match", "version-1/lbr", "version-1/suite", "version-1/tournament",
        "version-2/audits", "version-2/searching", "version-3/boards-learned",
        "version-3/boards-stopped", "version-4/response-known", "version-5/slumbot",
    ],
)  # fmt: skip
def test_a_released_run_has_the_result_of_resume_and_a_sound_log(name, tmp_path):
    report = report_run(STORED, name)
    assert report.result == resume(STORED / name)
    if "boards" in name:
        with pytest.raises(NotFoundError, match="no hands"):
            download(STORED, name, ACPC, tmp_path / "run.log")
        return
    log = download(STORED, name, ACPC, tmp_path / "run.log")
    checked, original = verify(LogSet(log, {})), verify(LogSet(STORED / name, {}))
    assert checked.faults == []
    assert replace(checked, games=[]) == replace(original, games=[])


def test_a_game_that_is_not_built_in_comes_with_its_file(root, tmp_path):
    play_folder(root / "play", game=replace(BUILT_IN_GAMES["kuhn"], raise_sizes=(1,), ranks=3,
                                            max_raises=(2,)))  # fmt: skip
    assert report_run(root, "play").formats == (ACPC, GAME)
    download(root, "play", GAME, tmp_path / "game.game")
    checked = verify(LogSet(download(root, "play", ACPC, tmp_path / "run.log"), {}))
    assert (checked.faults, checked.games[0].source) == ([], "header")


def test_an_unfinished_run_shows_its_hands_but_not_its_seeds(root, tmp_path):
    assert report_run(root, "match").outline.is_finished
    manifest = json.loads((root / "match/manifest.json").read_text())
    manifest["match"] |= {"block_size": manifest["match"]["deals"], "deals": 1000}
    (root / "match/manifest.json").write_text(json.dumps(manifest))
    log = play_folder(root / "play")
    log.write_text(log.read_text().partition("SCORE")[0])
    for name in "match", "play":
        report, log = report_run(root, name), download(root, name, ACPC, tmp_path / "run.log")
        assert not report.outline.is_finished
        assert report.result.players == summarize(log).players
        checked = verify(LogSet(log, {}))
        assert (checked.hands, checked.deals_checked, checked.faults) == (
            report.outline.done,
            0,
            [],
        )


@pytest.mark.parametrize("file", ["block-000/match.log", "block-001/conduct.json", "manifest.json"])
def test_damage_names_the_file_and_nothing_else(root, file):
    (root / "match" / file).write_text("/home/secret\n")
    try:
        problem = report_run(root, "match").outline.problem
    except RefusalError as error:
        problem = str(error)
    assert problem.startswith(f"The file {file} of this run is damaged")
    assert "secret" not in problem
    assert str(root) not in problem
    assert names_in(root) == ["match"]


def test_a_run_whose_result_is_damaged_still_shows_its_hands(root):
    (root / "match/block-001/conduct.json").unlink()
    assert report_run(root, "match").first_hands.total == 20


def test_only_plain_folders_within_the_depth_are_runs(root, tmp_path):
    hidden = ["../outside", "server-data/run", "a/server-data/run", ".git/run", "1/2/3/4/5/6/run"]
    for name in *hidden, "1/2/3/4/run":
        shutil.copytree(MATCH, root / name)
    (root / "link").symlink_to(tmp_path / "outside")
    (root / "up").symlink_to(tmp_path)
    assert names_in(root) == ["1/2/3/4/run", "match"]
    others = "link", "up/outside", str(tmp_path / "outside"), "match/../match", "match/.", "", "\0"
    for name in *hidden, *others, "x" * 5000, "match/block-000":
        with pytest.raises(NotFoundError):
            report_run(root, name)
    for log in "../../outside/block-000/match.log", str(MATCH / "block-000/match.log"), "game.game":
        with pytest.raises(NotFoundError):
            find_run_hand(root, "match", log, 0)


def test_the_search_for_runs_and_the_size_of_a_run_are_limited(root, monkeypatch):
    for name in "abc":
        (root / name).mkdir()
    assert not list_runs(root, 1)[1]
    monkeypatch.setattr(run_folders, "MOST_FOLDERS", 2)
    monkeypatch.setattr(run_folders, "MOST_FILES", 3)
    assert list_runs(root, 1)[1]
    with pytest.raises(ForbiddenError, match="up to 3 files"):
        report_run(root, "match")


@pytest.mark.parametrize("part", ["block-000/match.log", "block-001", "game.game", "manifest.json"])
def test_a_link_inside_a_run_is_not_followed(root, tmp_path, part):
    (root / "match" / part).rename(tmp_path / "moved")
    (root / "match" / part).symlink_to(tmp_path / "moved")
    for read in (
        lambda: report_run(root, "match"),
        lambda: find_run_hand(root, "match", "block-000/match.log", 0),
        lambda: download(root, "match", ACPC, tmp_path / "run.log"),
    ):
        with pytest.raises(NotFoundError if part == "manifest.json" else ForbiddenError):
            read()


def test_a_pipe_is_not_opened_nor_a_link_in_another_setting_of_the_suite(root):
    os.mkfifo(root / "match/stopped.json")
    shutil.copytree(STORED / "version-1/suite", root / "suite")
    (root / "suite/002-lbr-vs-candid/stopped.json").symlink_to(MATCH / "manifest.json")
    for name in "match", "suite/001-lbr-vs-candid":
        with pytest.raises(ForbiddenError, match="symbolic link or a special file"):
            report_run(root, name)


def test_a_header_that_names_a_file_elsewhere_is_not_believed(root, tmp_path, monkeypatch):
    (other := tmp_path / "other.game").write_text(format_game(BUILT_IN_GAMES["leduc"]))
    play_folder(root / "play", other)
    log = root / "match/block-000/match.log"
    log.write_text(log.read_text().replace("../game.game", str(other)))
    monkeypatch.setattr("matches.logs.game_finder._game_in", lambda *_: pytest.fail("It was read."))
    for name, log in ("play", "match.log"), ("match", "block-000/match.log"):
        assert report_run(root, name).outline.game == "kuhn"
        assert find_run_hand(root, name, log, 0).state.game == BUILT_IN_GAMES["kuhn"]
        assert str(other) not in download(root, name, ACPC, tmp_path / "run.log").read_text()


def test_no_bot_is_looked_for_or_loaded(root, monkeypatch):
    manifest = json.loads((root / "match/manifest.json").read_text())
    for bot in manifest["match"]["bots"]:
        bot["source"] = "/elsewhere/search.yaml"
    (root / "match/manifest.json").write_text(json.dumps(manifest))
    monkeypatch.setattr("matches.folders.version_1.parse_source", lambda *_: pytest.fail("Read."))
    assert report_run(root, "match").result.hands == 20
    monkeypatch.undo()
    # Without its saved result, `acpc resume` would load the bot to add up the parts.
    shutil.copytree(STORED / "version-1/exploit", root / "exploit")
    assert report_run(root, "exploit").result.mbb == resume(root / "exploit").mbb
    (root / "exploit/result.json").unlink()
    assert report_run(root, "exploit").result is None
    assert not (root / "exploit/result.json").exists()
