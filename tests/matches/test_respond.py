"""`acpc respond`. The default tests put a stand-in for the trainer, so they need no PyTorch."""

import json
import shutil
import signal
from pathlib import Path

import pytest

from acpc import CALL, AcpcError, Game, Player, Policy, Strategy
from bots import load_bot, load_response
from matches import resume, run_exploit, run_lbr, run_match, run_response, summarize
from matches.folders.manifest import read_manifest
from tests.support.commands import (
    acpc,
    acpc_json,
    background,
    eventually,
    hands_in,
    refusal,
)
from tests.support.responses import pretend_training

STORED = Path(__file__).parents[1] / "stored" / "version-4"
QUICK = {"game": "kuhn", "hands": 60, "jobs": 1, "in_process": True, "out": "r"}
MINE = """
from acpc import CALL, Player, Policy, Strategy

class Mine(Strategy):
    def policy(self, state):
        return Policy([CALL], [1])

class Hidden(Player):
    def act(self, state):
        return CALL
"""
# A program for any game with one round, in which position 0 is first. It always checks or calls.
CALLER = """
import socket, sys
connection = socket.create_connection((sys.argv[1], int(sys.argv[2])))
connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
connection.sendall(b"VERSION:2.0.0\\r\\n")
for line in connection.makefile():
    _, position, _, betting, _ = line.split(":")
    if betting in ("", "c", "r", "cr") and len(betting) % 2 == int(position):
        connection.sendall(f"{line.strip()}:c\\r\\n".encode())
"""


class Calls(Strategy):
    def policy(self, state):
        return Policy([CALL], [1])


@pytest.fixture
def trainings(monkeypatch):
    """The arguments of each training that was asked for."""
    asked = []

    def train(*arguments):
        asked.append(arguments)
        pretend_training(*arguments)

    monkeypatch.setattr("matches.running.responses.train_response", train)
    monkeypatch.setattr("bots.training.pytorch.check_installed", lambda _: None)
    return asked


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def cards_in(run):
    return [line.split(":")[3] for line in hands_in(run)]


def test_an_untrained_response_gets_the_result_of_lbr_on_the_same_deals(trainings):
    result = run_response("call", iterations=1, **QUICK)
    seed = read_manifest(result.match).match.seed
    lbr = run_lbr("call", **QUICK | {"out": "lbr", "seed": seed})
    assert (result.raw, result.hands, result.black_box) == (lbr.raw, 60, False)
    assert result.raw.mbb > 0
    assert seed not in (result.seed, trainings[0][4])
    narrowest = min(result.raw, result.imaginary_less_luck, key=lambda rate: rate.ci95)
    assert (result.mbb, result.bound) == (narrowest.mbb, narrowest.mbb - narrowest.ci95)
    assert sum(leak.mbb for leak in result.leaks.rounds) == pytest.approx(result.raw.mbb)
    assert summarize("r").hands == 60


def test_a_class_is_known_if_it_is_a_strategy_and_its_response_is_a_bot(trainings, monkeypatch):
    Path("me.py").write_text(MINE)
    known = run_response("me.py:Mine", iterations=1, **QUICK)
    assert (known.response, known.dishonesty, known.aivat) == (Path("r/response.yaml"), None, None)
    assert known.assumes_strategy == (known.estimator != "raw")
    hidden = run_response("me.py:Hidden", iterations=1, **QUICK | {"out": "h"})
    assert (hidden.response, hidden.imaginary_less_luck) == (Path("h/response.policy"), None)
    assert (hidden.black_box, hidden.assumes_strategy, bool(hidden.aivat)) == (True, False, True)
    assert [is_known for _, _, is_known, *_ in trainings] == [True, False]
    monkeypatch.chdir("h")
    played = run_match(["../r/response.yaml", "response.policy"], hands=4, jobs=1)
    assert (played.game, played.players[1].name) == ("kuhn", "response-2")


def test_a_bot_that_does_not_play_the_given_strategy_is_judged_by_raw_chips(trainings):
    result = run_response("raise", strategy="call", iterations=1, **QUICK)
    assert result.dishonesty
    assert (result.estimator, result.imaginary_less_luck) == ("raw", None)


def test_an_object_gets_a_new_match_each_time_and_its_response_is_loaded_from_python(trainings):
    first, second = (run_response(Calls(), iterations=1, **QUICK) for _ in range(2))
    assert (first.match.name, second.match.name, len(trainings)) == ("match-001", "match-002", 1)
    assert resume("r") == second
    assert not Path("r/response.yaml").exists()
    assert load_response(second.response, Calls()).game.name == "kuhn"


def test_training_leaves_an_object_that_remembers_as_it_was(trainings):
    class Remembers(Player):
        def act(self, state):
            return CALL

    run_response(bot := Remembers(), iterations=1, **QUICK)
    trained_against = trainings[0][0].bot.value
    assert isinstance(trained_against, Remembers)
    assert trained_against is not bot


def test_more_training_or_other_terms_bring_a_new_match_and_leave_the_old_one(trainings):
    first = run_response("call", time="2s", black_box=True, bets="pot", **QUICK)
    before = contents(first.match)
    assert run_response("call", time="1s", black_box=True, **QUICK) == first
    longer = run_response("CALL", time="3s", black_box=True, **QUICK)
    more = run_response("call", black_box=True, **QUICK | {"hands": 80})
    assert [stop.seconds for *_, stop, _, _ in trainings] == [2, 3]
    assert (longer.bets, longer.seed, longer.training.hands) == ("pot", first.seed, 300)
    assert (more.match.name, more.hands, more.training.hands) == ("match-003", 80, 300)
    assert cards_in(first.match) != cards_in(longer.match)
    assert contents(first.match) == before
    assert resume(first.match).training.hands == 200
    assert (resume("r"), summarize("r").hands) == (more, 80)


@pytest.mark.parametrize(
    "lost",
    ["match-001/block-001", "match-001/[bgm]*", "match-001", "[mr][ae][ts][cp]*"],
    ids=["a block", "all but the network", "the match", "all but the manifest"],
)
def test_a_run_goes_on_from_any_point_to_the_same_hands(trainings, lost):
    run_response("candid", iterations=2, **QUICK)
    hands = hands_in("r")
    for again in (
        lambda: resume("r", in_process=True, jobs=1),
        lambda: run_response("candid", **QUICK),
    ):
        for path in Path("r").glob(lost):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        assert hands_in("r") != hands
        assert again().response.is_file()
        assert hands_in("r") == hands


def test_a_moved_folder_keeps_its_result_and_replaces_an_unfinished_match(trainings):
    result = run_response("call", iterations=1, **QUICK)
    Path("r").rename("moved")
    assert resume("moved").raw == result.raw
    shutil.rmtree("moved/match-001/block-000")
    assert resume("moved", in_process=True, jobs=1).match == Path("moved/match-002")


def test_a_folder_that_holds_something_else_is_left_as_it_is(trainings):
    Path("me.py").write_text(MINE)
    run_response("me.py:Mine", iterations=1, seed=1, **QUICK)
    before = contents("r")
    for bot, changes, message in [
        ("call", {}, "to another bot, me.py:Mine"),
        ("me.py:Mine", {"black_box": True}, "to the strategy me.py:Mine"),
        ("me.py:Mine", {"game": "leduc"}, "in kuhn"),
        ("me.py:Mine", {"bets": "fc"}, "with the bets"),
        ("me.py:Mine", {"seed": 2}, "with the seed 1"),
        ("me.py:Mine", {"out": "r/match-001"}, "is not an empty folder"),
    ]:
        with pytest.raises(AcpcError, match=message):
            run_response(bot, iterations=2, **QUICK | changes)
    Path("me.py").write_text(f"{MINE}# Mended.\n")
    with pytest.raises(AcpcError, match=r"me\.py has changed"):
        run_response("me.py:Mine", iterations=2, **QUICK)
    assert contents("r") == before


def test_a_run_that_has_trained_nothing_gives_way_to_another(trainings, monkeypatch):
    def fail(*_):
        raise AcpcError("It does not connect.")

    with monkeypatch.context() as patch:
        patch.setattr("matches.running.responses.train_response", fail)
        with pytest.raises(AcpcError, match="acpc resume r"):
            run_response("candid", **QUICK)
    with pytest.raises(AcpcError, match="has played no match yet"):
        summarize("r")
    assert run_response("call", iterations=1, black_box=True, **QUICK).response.suffix == ".policy"


@pytest.mark.parametrize(
    ("bot", "options", "message"),
    [
        (None, {}, "Name a BOT"),
        ("open", {}, "cannot be an open seat"),
        ("call", {"strategy": "call", "black_box": True}, "leave out --strategy"),
        ("call", {"time": "5"}, "--time: '5' is not a time"),
        ("call", {"iterations": 0}, "--iterations: "),
        ("call", {"bets": "on-tree"}, "not on-tree"),
        ("query:false", {}, "exited with status 1"),
        ("cfr", {}, "cfr plays hunl and hulh"),
        ("call", {}, "needs PyTorch: pip install torch"),
    ],
)
def test_bad_input_makes_no_folder(bot, options, message, monkeypatch):
    if "PyTorch" in message:
        monkeypatch.setattr("importlib.util.find_spec", lambda *_: None)
    else:
        monkeypatch.setattr("bots.training.pytorch.check_installed", lambda _: None)
    with pytest.raises(AcpcError, match=message):
        run_response(bot, **QUICK | options)
    assert not Path("r").exists()


@pytest.mark.parametrize("name", ["known", "black-box"])
def test_a_stored_run_keeps_its_result_and_its_response_plays(name):
    shutil.copytree(STORED / f"response-{name}", "r")
    result = acpc_json("resume", "r")
    expected = json.loads((STORED / "responses.json").read_text())[name]
    assert {key: result[key] for key in expected} == pytest.approx(expected)
    assert (result["training"]["hands"], result["training"]["curve"]) == (100, [])
    assert load_bot(result["response"]).game.name == "kuhn"
    report = acpc("resume", "r").stdout
    assert f"The response is the bot {result['response']}\n" in report
    assert ("Capitals are the response's." in report) == (result["bound"] > 0)
    assert "run `acpc respond` again" in refusal("resume", "r", "--time=1m")


@pytest.mark.extras
def test_a_response_to_a_strategy_trains_on_and_stays_under_the_exact_value():
    first = run_response("call", iterations=2, seed=1, **QUICK)
    result = run_response("call", iterations=4, **QUICK | {"hands": 2000})
    assert (result.match.name, result.training.hands) == ("match-002", 2 * first.training.hands)
    assert 0 < result.bound <= run_exploit("call", game="kuhn").mbb
    assert result.training.curve[-1].hands == result.training.hands
    before = contents("r")
    with pytest.raises(AcpcError, match=r"PyTorch cannot use 'abacus'[^\n]*$"):
        run_response("call", iterations=5, device="abacus", **QUICK)
    assert contents("r") == before
    Path("r/response.policy.checkpoint").write_bytes(b"")
    with pytest.raises(AcpcError, match=r"checkpoint.*\. Choose another --out\.\n"):
        run_response("call", iterations=5, **QUICK)


@pytest.mark.extras
@pytest.mark.real_processes
def test_a_response_to_a_program_goes_on_after_an_interrupt():
    Path("caller.py").write_text(CALLER)
    terms = "--game=kuhn", "--hands=2000", "--jobs=1", "--seed=1", "--out=r"
    with background("respond", "caller.py", "--iterations=40", *terms) as process:
        eventually(lambda: process.poll() or "Won in training" in Path("stderr").read_text())
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert "acpc resume r" in Path("stderr").read_text()
    assert "--restart" not in Path("stderr").read_text()
    assert not Path("r/match-001").exists()
    so_far = acpc_json("strategy", "info", "r/response.policy")["iterations"]
    result = acpc_json("respond", "caller.py", f"--iterations={so_far + 6}", *terms)
    assert (result["black_box"], result["hands"]) == (True, 2000)
    assert result["training"]["iterations"] == so_far + 6
    assert 0 < result["bound"] <= 1000 / 3  # It bets its best card, and so wins 1/3 of an ante.


GENERATED = Game(
    blinds=(2, 1), stacks=(14, 14), board_cards=(0, 1), first_players=(1, 0), suits=2, ranks=4,
    hole_cards=1,
)  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("black_box", [False, True], ids=["known", "black-box"])
@pytest.mark.parametrize(
    ("game", "iterations"),
    [("kuhn", 40), ("leduc", 150), (GENERATED, 500)],
    ids=["kuhn", "leduc", "generated"],
)
def test_a_response_comes_near_the_exact_value_and_never_above_it(game, iterations, black_box):
    pytest.importorskip("torch")
    bets, bot = "0.5,1,all-in", "candid"
    exact = run_exploit(bot, game=game, bets=bets if game is GENERATED else None).mbb
    result = run_response(
        bot, game=game, bets=bets, black_box=black_box, iterations=iterations, hands=10_000, seed=1,
        jobs=1, in_process=True,
    )  # fmt: skip
    won = run_match([result.response, bot], boards=1000, jobs=1).players[0]
    print(f"Exact {exact:.1f}, worth {won.mbb:.1f}, match {result.mbb:.1f} ± {result.ci95:.1f}")
    assert won.ci95 == 0  # Every board was scored, so this is what the response is worth.
    assert 0.95 * exact <= won.mbb <= exact + 1e-3
    assert result.bound <= exact
    assert abs(result.mbb - won.mbb) <= 1.5 * result.ci95  # Three standard errors.
