"""Runs with --boards: their results, blocks, stops and refusals."""

import shlex
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, AcpcError, Player, Policy, Strategy
from matches import resume, run_exploit, run_lbr, run_lbr_suite, run_match, run_tournament
from matches.statistics.board_intervals import BoardTally, is_narrow_enough
from tests.support.commands import (
    acpc,
    acpc_json,
    background,
    eventually,
    mock,
    processes_here,
    refusal,
)

# Its 132 boards are quick to score, and too many for the runs here to enumerate.
SMALL = """GAMEDEF
limit
numPlayers = 2
numRounds = 3
blind = 1 1
raiseSize = 2 2 4
firstPlayer = 1 1 1
maxRaises = 1 1 1
numSuits = 1
numRanks = 12
numHoleCards = 1
numBoardCards = 0 1 1
END GAMEDEF
"""
TERMS = {"game": "small.game", "boards": 60, "seed": 1, "jobs": 1}
SERVED = shlex.join(["acpc", "strategy", "serve", "candid"])
BOT = """
import os, time
from acpc import CALL, Player, Policy, Strategy
class Caller(Strategy):
    def policy(self, state):
        return Policy([CALL], [[1]])
class Slow(Caller):
    def policy(self, state):
        time.sleep(0.002)
        return super().policy(state)
class Broken(Caller):
    def policy(self, state):
        return 1 / 0
class Flaky(Caller):
    def __init__(self):
        if os.path.exists("r") and not os.path.exists("failed"):
            open("failed", "w").close()
            raise ValueError("once")
class Acts(Player):
    def act(self, state):
        return CALL
"""


class Caller(Strategy):
    def policy(self, state):
        return Policy([CALL], [[1]])


class Acts(Player):
    def act(self, state):
        return CALL


@pytest.fixture(autouse=True)
def files(scratch_folder):
    Path("small.game").write_text(SMALL)
    Path("bot.py").write_text(BOT)


def figures(result):
    return result.boards, result.mbb, result.ci95, [(s.betting, s.mbb) for s in result.spots]


def test_an_enumerated_lookahead_is_the_exact_best_response():
    result = acpc_json("lbr", "random", "--game=leduc", "--boards=100", "--lookahead=1")
    assert result["mbb"] == pytest.approx(run_exploit("random", game="leduc").mbb)
    assert (result["exact"], result["estimator"], result["ci95"]) == (True, "all-boards", 0)
    assert (result["bound"], result["boards"]) == (result["mbb"], 3)


def test_the_parts_of_an_enumeration_add_up_and_a_sample_agrees():
    whole = run_lbr("candid", **TERMS | {"boards": 132, "block_size": 132})
    parts = run_lbr("candid", **TERMS | {"boards": 132, "block_size": 40})
    assert len(list(parts.folder.glob("boards/*.npz"))) == 4
    assert (parts.exact, parts.boards, parts.mbb) == (True, 132, pytest.approx(whole.mbb))
    assert [s.mbb for s in parts.spots] == pytest.approx([s.mbb for s in whole.spots])
    sampled = run_lbr("candid", **TERMS)
    assert (sampled.exact, sampled.estimator, sampled.boards) == (False, "sampled-boards", 60)
    assert abs(sampled.mbb - whole.mbb) < sampled.ci95 == pytest.approx(sampled.mbb - sampled.bound)
    assert np.mean(sampled.mbb_by_position) == pytest.approx(sampled.mbb)


def test_jobs_and_blocks_change_no_figure():
    one = run_lbr("candid", **TERMS, block_size=20)
    assert figures(run_lbr("candid", **TERMS | {"jobs": 3}, block_size=20)) == figures(one)
    other = run_lbr("candid", **TERMS, block_size=25)
    assert (other.mbb, other.ci95) == pytest.approx((one.mbb, one.ci95))
    assert other.spots[0].ci95 == pytest.approx(one.spots[0].ci95)
    assert run_lbr("candid", **TERMS | {"seed": 2}).mbb != one.mbb


def test_a_match_has_the_value_that_the_rules_give():
    """In Kuhn poker, `raise` always bets and `fold` then gives up its ante of one big blind."""
    result = acpc_json("match", "fold", "raise", "--game=kuhn", "--boards=1")
    assert [(p["name"], p["mbb"], p["ci95"]) for p in result["players"]] == [
        ("fold", pytest.approx(-1000), 0),
        ("raise", pytest.approx(1000), 0),
    ]
    assert (result["winner"], result["boards"]) == ("raise", 1)
    level = run_match(["candid", "candid"], game="leduc", boards=3)
    assert (level.winner, level.verdict) == (None, "candid and candid-2 are level.")


def test_rounding_in_large_pots_names_no_winner():
    class Shoves(Strategy):
        def policy(self, state):
            return Policy([CALL, state.raise_to(20_000)], [0.3, 0.7])

    result = run_match([Shoves(), Shoves()], boards=30, seed=1, jobs=1)
    assert (result.winner, "are level" in result.verdict) == (None, True)
    assert result.players[0].ci95 < abs(result.players[0].mbb) < 1


def test_every_kind_of_source_gives_the_same_figures():
    calls = run_match(["candid", "call"], **TERMS)
    assert not calls.assumes_strategy
    for bots in ["candid", "bot.py:Caller"], ["candid", Caller()], [f"query:{SERVED}", Caller]:
        result = run_match(bots, **TERMS)
        assert result.players[0].mbb == pytest.approx(calls.players[0].mbb, rel=1e-5)
        assert result.assumes_strategy


def test_a_given_strategy_is_measured_in_place_of_the_program():
    program, terms = f"mine={mock('exits')}", ("--game=small.game", "--boards=30", "--seed=1")
    report = acpc("lbr", program, "--strategy", SERVED, *terms).stdout
    assert "mine itself was not run" in report
    assert "No dealer saw a hand" in report
    assert f"{run_lbr('candid', **TERMS | {'boards': 30}).mbb:+,.1f}" in report
    assert acpc_json("lbr", "--strategy", SERVED, *terms)["given_strategies"] == {}
    result = acpc_json("match", program, "fold", "--strategy=mine=raise", *terms)
    assert (result["winner"], result["given_strategies"]) == ("mine", {"mine": "raise"})


def test_a_match_file_may_state_boards():
    Path("m.yaml").write_text("bots: [candid, call]\ngame: small.game\nboards: 40\ntime: 1h")
    assert run_match("m.yaml", jobs=1).boards == 40
    assert run_match("m.yaml", hands=2, in_process=True).hands == 2
    with pytest.raises(AcpcError, match="for a match, not a tournament"):
        run_tournament("m.yaml")
    Path("m.yaml").write_text("bots: [candid, call]\ngame: kuhn\nhands: 40\nin_process: true")
    assert run_match("m.yaml", boards=1).exact
    Path("m.yaml").write_text("bots: [candid, call]\nboards: 40\ninterval: -1")
    with pytest.raises(AcpcError, match=r"m\.yaml.*3.*'interval' is a positive number"):
        run_match("m.yaml")


def test_a_suite_shares_its_boards_and_widens_its_bounds():
    suite = run_lbr_suite("candid", **TERMS | {"boards": 30}, training_boards=10)
    assert suite.bound == max(suite.bounds) == suite.bounds[suite.best_index]
    varying = [n for n, own in enumerate(suite.settings) if own.ci95 > 1]
    assert varying
    assert all(suite.bounds[n] < suite.settings[n].bound for n in varying)
    assert [own.training_boards for own in suite.settings if own.early == "learn"] == [10]
    second = suite.settings[2]
    alone = run_lbr("candid", bets=second.bets, rounds=second.rounds, **TERMS | {"boards": 30})
    assert figures(alone) == figures(second)
    assert resume(suite.folder) == suite


def test_a_run_stops_at_the_first_block_with_the_wanted_interval():
    terms = TERMS | {"boards": 130, "block_size": 10}
    wanted = run_lbr("candid", **terms | {"boards": 60}).ci95 + 1e-6
    result = run_lbr("candid", **terms, interval=wanted)
    assert (result.stopped, result.ci95 <= wanted) == ("interval", True)
    assert 30 <= result.boards <= 60
    assert figures(run_lbr("candid", **terms | {"jobs": 3}, interval=wanted)) == figures(result)
    assert resume(result.folder, time="1h") == result
    assert run_lbr("candid", **terms, interval="1e9 mbb").boards == 30


def test_a_run_that_is_out_of_time_reports_what_it_has_and_can_go_on(caplog):
    short = run_lbr("candid", **TERMS, block_size=5, time="0.000001s", out="r")
    assert (short.stopped, short.boards) == ("time", 5)
    assert "With 5 boards, the interval may be too narrow" in caplog.text
    assert "acpc resume r --time" in acpc("resume", "r").stdout
    assert resume("r") == short
    whole = resume("r", time="1h")
    assert whole.stopped is None
    assert figures(whole) == figures(run_lbr("candid", **TERMS, block_size=5))


def test_a_damaged_block_is_named_and_a_missing_one_is_computed_again():
    whole = run_lbr("bot.py:Caller", **TERMS, block_size=20, out="r")
    Path("r/boards/001.npz").write_bytes(Path("r/boards/001.npz").read_bytes()[:-30])
    assert "001.npz: damaged. Remove it and resume" in refusal("resume", "r")
    Path("r/boards/001.npz").unlink()
    assert "r is unfinished" in refusal("spot", "r")
    assert resume("r") == whole
    Path("r/boards/001.npz").unlink()
    Path("bot.py").write_text(BOT + "# Changed.")
    with pytest.raises(AcpcError, match="has changed"):
        resume("r")


def test_learning_beats_calling_and_is_the_same_after_a_resume():
    terms = TERMS | {"boards": 132, "lookahead": 3}
    learned = run_lbr("candid", early="learn", **terms, out="r")
    assert (learned.learned, learned.training_boards, learned.exact) == ("1-2", 132, True)
    best = run_exploit("candid", game="small.game").mbb
    assert run_lbr("candid", rounds="none", **terms).mbb < learned.mbb <= best + 1e-6
    assert sorted(p.name for p in Path("r").glob("[!.]*")) == [
        "boards",
        "manifest.json",
        "values-0.npz",
    ]
    shutil.rmtree("r/boards")
    Path("r/values-0.npz").unlink()
    assert resume("r", jobs=2) == learned


def test_training_that_is_out_of_time_leaves_boards_to_score():
    terms = TERMS | {"boards": 100, "block_size": 2, "time": "0.000001s"}
    result = run_lbr("candid", early="learn", lookahead=3, **terms)
    assert (result.stopped, result.boards) == ("time", 2)
    assert 0 < result.training_boards < 20


def test_a_strategys_error_names_its_line_and_a_block_may_be_retried(caplog):
    message = refusal("lbr", "bot.py:Broken", "--game=kuhn", "--boards=1")
    assert "bot.py:Broken raised an error" in message
    assert "return 1 / 0" in message
    assert not Path("runs").exists()
    assert run_lbr("bot.py:Flaky", game="kuhn", boards=1, retries=1, out="r").exact
    assert "Retry 1 of 1" in caplog.text


@pytest.mark.parametrize(
    ("run", "bots", "options", "message"),
    [
        (run_lbr, "adaptive", {}, "only acts. Give --strategy SOURCE, or .*--hands.*--samples"),
        (run_lbr, Acts, {}, "Derive it from acpc.Strategy"),
        (run_lbr_suite, mock("calls"), {}, "only acts. Give --strategy SOURCE"),
        (run_match, ["a=open", "call"], {}, "Give --strategy a=SOURCE, or .*--hands"),
        (run_match, ["call"] * 3, {"game": "kuhn.limit.3p.game"}, "needs two players.*Use --hands"),
        (run_match, ["call"] * 3, {}, "has two bots, not 3"),
        (
            run_lbr,
            "call",
            {"game": "kuhn.limit.3p.game"},
            "needs two players.*`acpc match` with --hands",
        ),
        (run_lbr, "call", {"hands": 5}, "--hands does not go with --boards"),
        (run_lbr, "call", {"samples": 5}, "--samples does not go"),
        (run_lbr, "call", {"t_hand": 0}, "--t-hand does not go"),
        (run_match, ["call"] * 2, {"aivat": True}, "--aivat does not go"),
        (run_match, ["call"] * 2, {"until_significant": True}, "by --interval or --time"),
        (run_match, ["call"] * 2, {"duplicate": False}, "--no-duplicate does not go"),
        (run_lbr, "call", {"time": 5}, "--time: '5' is not a time with its unit"),
        (run_lbr, "call", {"interval": "nan"}, "--interval is a positive number"),
        (run_lbr, "call", {"training_boards": 5}, "no round here is learned"),
        (run_lbr, "call", {"boards": 0}, "--boards must be from 1"),
        (run_lbr, "call", {"boards": None, "early": "learn"}, "--early learn needs --boards"),
        (run_lbr, "call", {"boards": None, "time": "1m"}, "--time needs --boards"),
    ],
)
def test_refusals_name_the_alternative(run, bots, options, message):
    with pytest.raises(AcpcError, match=message):
        run(bots, **{"game": "kuhn", "boards": 5} | options)
    assert not Path("runs").exists()


def test_the_log_commands_say_that_there_are_no_logs():
    run_lbr("call", game="kuhn", boards=1, out="r")
    assert "plays no hands and has no logs" in refusal("log", "summary", "r")


@pytest.mark.parametrize(
    ("stops", "runs"), [(False, 1500), pytest.param(True, 10_000, marks=pytest.mark.slow)]
)
def test_intervals_cover_about_95_percent_of_skewed_boards(stops, runs):
    """A gamma distribution of shape 1 has a mean of 1, a deviation of 1 and a skew of 2."""
    rng, covered = np.random.default_rng(1), []
    for _ in range(runs):
        (tally := BoardTally()).add(rng.gamma(1, size=30))
        while stops and not is_narrow_enough([tally], 0.25):
            tally.add(rng.gamma(1, size=10))
        covered.append(abs(tally.estimate().mean - 1) <= tally.estimate().ci95)
    assert 0.935 <= np.mean(covered) <= 0.975


def test_an_interval_allows_for_rare_boards_that_have_not_come_up():
    """If one board in fifty wins nothing, most runs of 30 boards see none of them."""
    (tally := BoardTally()).add(np.full(30, 100.0))
    assert 90 < tally.estimate().lower_end < 98


@pytest.mark.slow
@pytest.mark.real_processes
@pytest.mark.parametrize("awaited", ["training-0-1/*.npz", "boards/*.npz"])
def test_an_interrupted_run_ends_as_an_unbroken_one(awaited):
    command = "lbr", "bot.py:Slow", "--game=small.game", "--boards=60", "--block-size=4", "--seed=1"
    command += "--early=learn", "--lookahead=3", "--jobs=2"
    whole = acpc_json(*command)
    with background(*command, "--out=r") as runner:
        eventually(lambda: any(Path("r").glob(awaited)))
        runner.send_signal(signal.SIGINT)
        assert runner.wait() == 130
    assert "acpc resume r --jobs 2" in Path("stderr").read_text()
    assert not processes_here()
    assert acpc_json("resume", "r") == whole | {"folder": "r"}
