"""Real processes that speak ACPC, as the environment's opponent."""

import shlex
import sys
from pathlib import Path

import pytest

from acpc import AcpcError, State, load_game
from acpc.answers import as_dealt
from bots import Environment
from matches import run_match
from tests.support.commands import ROOT, eventually, mock, processes_here
from tests.support.tables import dealt_tables, play

HUNL = load_game("hunl")

# The mock bot that bets 300 first, and that writes down every line that it reads.
RECORDER = f"""
import builtins, os, sys

def recorded(*arguments, **options):
    with builtins.open(f"{{sys.argv[2]}}-{{os.getpid()}}.lines", "w", 1, newline="") as record:
        for line in builtins.open(*arguments, **options, newline=""):
            record.write(line)
            yield line

source = open({str(ROOT / "tests/support/mock_bot.py")!r}).read()
exec(source.replace("return arguments[0]", "return 'r300'"), {{"open": recorded}})
"""


def recorder(label):
    Path("recorder.py").write_text(RECORDER)
    return shlex.join([sys.executable, "-S", "recorder.py", "plays", str(Path(label).absolute())])


def whole_hands(file):
    """The last state of each hand, if the file has every state that leads to it, and no more."""
    text = file.read_bytes().decode()
    ends = [s for s in (State.parse(line, HUNL) for line in text.splitlines()) if s.finished]
    lines = []
    for number, end in enumerate(ends):
        position = (ends[0].position + number) % 2
        states = [State(HUNL, number).with_cards(end.holes, end.board)]
        for _, action in end.history():
            states.append(states[-1].apply(action))
        lines += [f"{state.view(position)}\r\n" for state in states]
    assert text.startswith("".join(lines))
    return ends


def test_each_copy_gets_the_lines_that_our_dealer_sends():
    run_match([recorder("dealer"), "random"], hands=20, seed=1, jobs=1, out="run")
    assert sum(len(whole_hands(file)) for file in Path().glob("dealer-*.lines")) >= 18
    with Environment("hunl", recorder("copy"), tables=3, seed=1) as environment:
        history, views = play(environment, 30), [environment.state(row) for row in range(3)]
    assert processes_here() == []
    copies = [whole_hands(file) for file in Path().glob("copy-*.lines")]
    assert len(copies) == 3
    # The end of a hand goes out with the copy's next turn, which is at most two hands later.
    assert 0 <= environment.hands - sum(map(len, copies)) <= 6
    rewards = [reward for step in history for reward in step.rewards[step.done].tolist()]
    for end in (end for ends in copies for end in ends):
        rewards.remove(-end.payoffs()[end.position])
    assert all(view.betting.startswith("r300") for view in views if view.position == 0)


ANSWERS = [
    "c", "f", "k", "F", "r300", "B300 as planned", "r 300", "r+300", "r300.7", "r1", "r-5", "r",
    "r99999999", "", "x", " c", "\xff",
]  # fmt: skip


@pytest.mark.parametrize("game", ["hunl", "leduc"])
def test_sloppy_and_illegal_answers_are_corrected_as_the_dealer_does(game):
    tables = dealt_tables(load_game(game), len(ANSWERS))
    for row, answer in enumerate(ANSWERS):
        state = tables.state(row)
        asked = tables.unsent_lines(row, state.actor, 7)[-1]
        assert tables.play_answer(row, asked, asked + b":" + answer.encode("latin-1"))
        assert tables.state(row).betting == state.apply(as_dealt(answer, state)).betting


def test_the_state_may_be_echoed_in_any_spelling_but_no_other_state_counts():
    tables = dealt_tables(HUNL, 2)
    asked, other = (tables.unsent_lines(row, 1, 7)[-1] for row in (0, 1))
    for line in b"", b"f", b"; f", other + b":f", asked.replace(b":7:", b":6:") + b":f", asked[:-1]:
        assert not tables.play_answer(0, asked, line)
    assert tables.play_answer(0, asked, asked[:-4].replace(b":7:", b":007:") + asked[-4:] + b":f")
    assert tables.play_answer(1, other, other)
    assert [tables.state(row).betting for row in (0, 1)] == ["f", "c"]


@pytest.mark.parametrize(
    "bot",
    [mock("out-of-turn"), f"sh -c 'sleep 600 & exec \"$@\"' sh {mock('calls')}"],
    ids=["eager", "parent"],
)
def test_an_untidy_program_plays_as_a_tidy_one_does(bot):
    with Environment("hunl", bot, tables=2, seed=1) as environment:
        found = play(environment, 10)
    expected = play(Environment("hunl", "call", tables=2, seed=1), 10)
    assert [step.observations.tobytes() for step in found] == [
        step.observations.tobytes() for step in expected
    ]
    eventually(lambda: not processes_here())
    with pytest.raises(AcpcError, match="is closed"):
        environment.step([1, 1])


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        ("exits", r"The client mock_bot exited with status 3\.\nThe query was: MATCHSTATE:\d:3:"),
        ("hangs", "did not finish its answer in 0.3 s"),
        ("no-echo", "Its last line, 'c', is not the state and an action"),
        ("noise", "did not (answer|finish its answer) in 0.3 s"),
        ("rude", "began with 'hello', not with its VERSION"),
    ],
)
def test_a_faulty_program_is_named_and_ended(behaviour, message, monkeypatch):
    if behaviour not in ("exits", "rude"):
        monkeypatch.setattr("bots.queries.connections.ANSWER_SECONDS", 0.3)
    with pytest.raises(AcpcError, match=message):
        play(Environment("hunl", mock(behaviour), tables=2, seed=1), 100)
    eventually(lambda: not processes_here())


def test_there_is_a_limit_to_the_processes():
    with pytest.raises(AcpcError, match="the limit is 256, not 257"):
        Environment("hunl", mock("calls"), tables=257)
