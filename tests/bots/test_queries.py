import io
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, AcpcError, Action, OneHandStrategy, State, load_game
from acpc._policy import query
from acpc._state import after_betting
from bots import LocalBestResponse, load_bot
from bots.loading.parsing import parse_source
from bots.loading.players import make_opponent
from bots.queries import protocol, remote
from bots.queries.server import serve
from bots.range_evaluation.evaluation import RangeEvaluation
from matches import run_exploit, run_lbr
from tests.bots.test_lbr import SMALL, Erratic
from tests.support.commands import ROOT, acpc, acpc_json, background, eventually, hands_in, refusal
from tests.support.effort import examples
from tests.support.games import random_hand

HUNL, KUHN = load_game("hunl"), load_game("kuhn")
PYTHON_BOT = shlex.join([sys.executable, "-S", str(ROOT / "bots/examples/query_bot.py")])
ALL, ONE = "QUERIES:1 all-hands", "QUERIES:1 one-hand"


def source(*arguments):
    script = ROOT / "tests/support/mock_source.py"
    return "query:" + shlex.join([sys.executable, "-S", str(script), *arguments])


@pytest.fixture(scope="module")
def c_bot(tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "query_bot"
    flags = "-O2", "-std=c99", "-Wall", "-Wextra", "-Werror"
    subprocess.run(["cc", *flags, "-o", program, ROOT / "bots/examples/query_bot.c"], check=True)
    return str(program)


def chances(policy, state):
    """By action, for the live hands."""
    live = np.flatnonzero(state.game.deck.live(state.board)) % len(policy.probabilities)
    table = {
        action: policy.likelihood(Action(action.kind, action.size))[live]
        for action in policy.actions
    }
    return {action: column for action, column in table.items() if column.any()}


def assert_alike(first, second, state):
    ours, theirs = chances(first, state), chances(second, state)
    assert ours.keys() == theirs.keys()
    for action in ours:
        np.testing.assert_allclose(ours[action], theirs[action], rtol=1e-7)


def test_the_two_examples_are_one_bot_in_both_kinds_of_answer(c_bot):
    bots = [load_bot(f"query:{command} --serve") for command in (c_bot, PYTHON_BOT)]
    for seed in range(6):
        for state in random_hand(HUNL, seed)[:-1]:
            public, view = state.public(), state.view(state.actor)
            assert_alike(*(query(bot, public) for bot in bots), public)
            for bot in bots:
                own, whole = bot._own_policy(view), query(bot, public)
                for action, chance in zip(own.actions, own.probabilities[0], strict=True):
                    assert whole.likelihood(action)[HUNL.deck.index(view.hole)] == pytest.approx(
                        chance
                    )


@pytest.mark.parametrize("language", ["c", "python"])
def test_lbr_plays_an_example_and_finds_it_honest(language, c_bot):
    command, hands = (c_bot, 600) if language == "c" else (PYTHON_BOT, 60)
    result = run_lbr(command, strategy=f"{command} --serve", hands=hands, seed=1)
    assert (result.bot, result.dishonesty, result.conduct.corrected) == ("query_bot", None, 0)
    assert result.imaginary.mbb > (result.imaginary.ci95 if language == "c" else 0)


def test_the_examples_have_good_manners(c_bot):
    for command in c_bot, PYTHON_BOT:
        assert acpc_json("check", command)["passed"]


def test_a_strategy_alone_is_played_by_us_and_no_state_is_asked_twice():
    asked = source(f"{ALL} by-hand-number", "ACTIONS c;* 1;END", "asked.txt")
    result = acpc_json(
        "lbr", "--strategy", asked[6:], "--hands=20", "--seed=1", "--lookahead=4", "--out=a"
    )
    run_lbr("call", hands=20, seed=1, lookahead=4, in_process=True, out="b")
    assert [line.replace("mock_source", "call") for line in hands_in("a")] == hands_in("b")
    assert result["dishonesty"] is None
    times = Counter(Path("asked.txt").read_text().splitlines())
    assert len(times) > 200
    assert max(times.values()) == 1


def test_the_cache_of_answers_is_bounded(monkeypatch):
    monkeypatch.setattr(remote, "MAX_CACHE_BYTES", 10_000)
    bot = load_bot(source(ALL, "ACTIONS c;* 1;END", "asked.txt"))
    for size in [*range(200, 300), 299, 200]:
        bot.policy(after_betting(HUNL, f"r{size}"))
    assert len(bot._cache) < 10
    assert len(Path("asked.txt").read_text().splitlines()) == 1 + 101


@examples(20)
@given(st.integers(0, 10**6))
def test_a_table_comes_back_as_it_was_written(seed):
    for state in random_hand(SMALL, seed)[:-1]:
        policy = Erratic().policy(state.public())
        text = "\n".join(list(protocol.write_table(policy, state.public()))[:-1])
        assert_alike(protocol.read_table(text.encode(), state.public()), policy, state)


@examples(300)
@given(
    st.lists(
        st.sampled_from(
            ["As", "Ks", "Qs", "*", " ", " ", "\n", "1", "0", ".5", "e", "-", "#", "\0"]
        )
    )
)
def test_any_rows_give_a_policy_or_an_error(words):
    try:
        policy = protocol.read_table(f"ACTIONS c r\n{''.join(words)}".encode(), State(KUHN))
    except AcpcError:
        return
    np.testing.assert_allclose(policy.probabilities.sum(axis=1), 1)


def test_an_answer_may_be_untidy():
    answer = "# thinking;;actions F C R;qS 0 3.333e-1 .6667;# more;  * -0 1. 0;;end"
    policy = query(load_bot(source(ALL.lower(), answer)), State(KUHN))
    assert policy.probabilities == pytest.approx(
        np.array([[0, 0.3333, 0.6667], [0, 1, 0], [0, 1, 0]])
    )


@pytest.mark.parametrize(
    ("greeting", "answer", "message"),
    [
        (ALL, "ACTIONS c r;* 0.5 0.4;END", "the row '* 0.5 0.4' sums to 0.9, not to 1"),
        (ALL, "ACTIONS c r;* 1 0;As nan 1;END", "the row 'As nan 1' holds something that is no"),
        (ALL, "ACTIONS c r;* 1.5 -0.5;END", "no probability"),
        (ALL, "ACTIONS c r;* 1e999 0;END", "sums to inf"),
        (ALL, "ACTIONS c r;* 1;END", "needs 2 numbers"),
        (ALL, "ACTIONS f c;* 0.5 0.5;END", "it plays f, but"),
        (ALL, "ACTIONS c x;* 1 0;END", "'x' is no action"),
        (ALL, "ACTIONS c;As 1;Qs 1;END", "there is no row for Ks"),
        (ALL, "ACTIONS c;As 1;as 1;END", "repeats a hand"),
        (ALL, "ACTIONS c;2s 1;END", "does not begin with a hand of this game"),
        (ALL, "debugging", "'debugging' is not ACTIONS"),
        (ALL, "ERROR no such node", "refused: 'no such node'"),
        (ALL, "ACTIONS c;Qs 1;ERROR no more", "refused: 'no more'"),
        (ALL, "ACTIONS c;* 1", "did not finish its answer in 1 s"),
        (ALL, "sleep", "Does it flush its output?"),
        (ALL, "exit", "exited with status 3"),
        (ALL, "flood", "without ending its answer"),
        (ONE, "c 0.5 r 0.6", "sums to 1.1"),
        (ONE, "c nan", "no probability"),
        (ONE, "f 1", "it plays f, but"),
        (ONE, "c", "not pairs"),
        (ONE, "exit", "exited with status 3"),
    ],
)
def test_a_fault_is_told_with_the_query_that_caused_it(greeting, answer, message, monkeypatch):
    is_slow = answer in ("sleep", "ACTIONS c;* 1")
    bot = load_bot(source(greeting, answer))
    bot.open(KUHN)
    monkeypatch.setattr(bot._connection, "seconds", 1 if is_slow else 60)
    with pytest.raises(AcpcError) as refused:
        bot.policy(State(KUHN, 7))
    assert str(refused.value).startswith("The source mock_source ")
    assert message in str(refused.value)
    asked = "STATE:7::|" if greeting == ALL else "MATCHSTATE:0:7::Qs|"
    assert str(refused.value).endswith(f"\nThe query was: {asked}")


def test_a_fault_in_a_run_reaches_the_user():
    message = refusal("lbr", "call", "--strategy", source(ALL, "ACTIONS c;* 0.5;END"), "--hands=4")
    assert "sums to 0.5" in message
    assert "The query was: STATE:" in message
    assert "For a bot that only plays" in refusal(
        "lbr", "call", "--strategy", source("QUERIES:2", "")
    )


def test_serve_answers_on_its_streams_and_over_tcp():
    exact = run_exploit("candid", game="leduc").chips
    assert run_exploit("acpc strategy serve candid", game="leduc").chips == pytest.approx(exact)
    with background("strategy", "serve", "fickle", "--port=0"):
        address = eventually(lambda: Path("stdout").read_text().strip())
        assert address.startswith("tcp:127.0.0.1:")
        remotes, local = [load_bot(address), load_bot(address)], load_bot("fickle")
        for seed in range(8):
            for state in random_hand(HUNL, seed)[:1]:
                assert_alike(
                    query(remotes[seed % 2], state.public()),
                    query(local, state.public()),
                    state.public(),
                )
                assert remotes[0].act(state.view(1)) == local.act(state.view(1))
        with pytest.raises(AcpcError, match=r"refused: .*no state of hunl"):
            load_bot(address).policy(after_betting(KUHN, "r"))
    with pytest.raises(AcpcError, match="cannot be reached"):
        load_bot(address).policy(State(HUNL))


@pytest.mark.parametrize(
    ("bot", "is_exact"),
    [
        ("query:acpc strategy serve candid", True),
        ("query:acpc strategy serve fickle", False),
        (source(ONE, "c 1"), True),
    ],
)
def test_a_source_is_exact_on_boards_unless_it_goes_by_the_hand_number(bot, is_exact):
    own = RangeEvaluation(KUHN, load_bot("raise"), load_bot(bot))
    assert (own.survey(9).exact_boards is not None) == is_exact


def test_a_server_gives_no_answer_for_any_hand_that_follows_the_states_text():
    serve(Erratic(), KUHN, io.BytesIO(b"STATE:*::|\nSTATE:7::|\n"), answers := io.BytesIO())
    assert answers.getvalue().startswith(b"ERROR by-hand-number\nACTIONS ")


def test_what_a_served_strategy_prints_or_raises_does_not_end_the_service():
    Path("b.py").write_text(
        "import acpc\nclass B(acpc.Strategy):\n def policy(self, s):\n  print('noise')\n"
        "  return acpc.Policy([acpc.CALL], [1 / len(s.betting)])"
    )
    done = acpc("strategy", "serve", "b.py:B", input="STATE:0::|\nnonsense\nSTATE:0:c:|\n")
    assert [line[:9] for line in done.stdout.splitlines()] == [
        "ERROR the",
        "ERROR 'NO",
        "ACTIONS c",
        "* 1",
        "END",
    ]


class Pairs(OneHandStrategy):
    def choices(self, state):
        if state.hole[0] // 4 == state.hole[1] // 4 and state.raise_range:
            return {CALL: 0.25, state.pot_raise(): 0.75}
        return {FOLD: 0.5, CALL: 0.5} if state.can_fold else {CALL: 1}


def test_a_class_may_answer_one_hand_at_a_time():
    policy, index = query(Pairs(), State(HUNL)), HUNL.deck.index
    assert policy.likelihood(Action("r", 300))[[index("7c7d"), index("7c8d")]].tolist() == [0.75, 0]
    assert policy.likelihood(FOLD).sum() == (1326 - 78) / 2
    views = (State(HUNL, number).with_cards(["", "7c7d"]).view(1) for number in range(400))
    assert Counter(map(Pairs().act, views))[CALL] == pytest.approx(100, abs=30)


def test_samples_estimate_a_program_that_only_plays(c_bot):
    state = after_betting(HUNL, "r300c/").with_cards(board="Td9d6h")
    estimate = query(make_opponent(parse_source(c_bot), HUNL, 20, 1), state)
    exact, live = query(load_bot(f"query:{c_bot} --serve"), state), HUNL.deck.live(state.board)
    errors = (estimate.likelihood(CALL) - exact.likelihood(CALL))[live]
    assert abs(errors.mean()) < 0.012  # Four standard errors of 1,176 hands.
    assert errors.std() == pytest.approx(
        (exact.likelihood(CALL) * (1 - exact.likelihood(CALL)))[live].mean() ** 0.5 / 20**0.5,
        rel=0.1,
    )


def test_sampled_sizes_cover_those_that_were_never_drawn():
    policy = query(make_opponent(parse_source("call-raise"), HUNL, 2, 1), State(HUNL))
    assert len(policy.actions) == 33
    for size in 200, 777, 20_000:
        assert policy.likelihood(Action("r", size)).mean() == pytest.approx(0.5 / 19_801, rel=0.7)


def test_the_action_played_is_not_among_the_samples():
    """With one sample of a coin, LBR would know every fold if it saw the draw that is played."""
    told = make_opponent(parse_source("random"), KUHN, 1, 0)
    state, bot = after_betting(KUHN, "r"), load_bot("random")
    foreseen = []
    for number in range(200):
        view = State(KUHN, number).apply(Action("r", 2)).with_cards(["", "Ks"]).view(1)
        foreseen.append(query(told, state).likelihood(bot.act(view))[1])
    assert np.mean(foreseen) == pytest.approx(0.5, abs=0.15)
    assert LocalBestResponse(KUHN, told).act(State(KUHN).with_cards(["As", ""]).view(0)) != FOLD


def test_lbr_with_samples_reports_raw_chips_only():
    Path("b.py").write_text(
        "import acpc\nclass B(acpc.Player):\n def act(self, s): return s.raise_to(0)"
    )
    result = acpc_json("lbr", "b.py:B", "--samples=3", "--game=leduc", "--hands=200", "--seed=1")
    exact = run_lbr("raise", game="leduc", hands=200, seed=1, in_process=True)
    assert (result["estimator"], result["imaginary"], result["samples"]) == ("raw", None, 3)
    assert result["mbb"] == exact.raw.mbb


def test_a_server_takes_any_letter_case_and_lists_each_action_once():
    questions = "state:0:rc/:|/Ks\nmatchstate:0:0:rc/:As|/Ks\n"
    lines = acpc("strategy", "serve", "candid", "--game=leduc", input=questions).stdout.splitlines()
    assert (lines[0], lines[-1]) == ("ACTIONS c r", "r 1")
