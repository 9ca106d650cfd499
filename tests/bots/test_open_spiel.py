"""Policies of generated games, against the real OpenSpiel."""

import json
from dataclasses import replace
from pathlib import Path

import pyspiel
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from acpc import AcpcError, Action, Game
from acpc._policy import query
from acpc._state import after_betting
from acpc.game_files import format_game
from bots import load_bot
from bots.formats.exporting import export_strategy
from bots.formats.importing import import_strategy
from tests.support.effort import examples

ONE_ROUND = Game(blinds=(1, 1), stacks=(3, 3), board_cards=(0,), suits=1, ranks=3, hole_cards=1)


@st.composite
def games(draw):
    boards = draw(st.sampled_from([(0,), (0, 1), (1, 0)]))
    blinds = draw(st.sampled_from([(1, 1), (2, 1), (1, 2), (3, 0)]))
    by_round = {"min_size": len(boards), "max_size": len(boards)}
    is_limit = draw(st.integers(0, 3)) == 0
    low, high = (20, 99) if is_limit else (max(blinds) + 1, 28)  # In limit, they never run out.
    has_cap = is_limit or draw(st.booleans())
    return Game(
        blinds=blinds,
        board_cards=boards,
        stacks=draw(st.tuples(st.integers(low, high), st.integers(low, high))),
        raise_sizes=draw(st.lists(st.integers(1, 4), **by_round)) if is_limit else (),
        max_raises=draw(st.lists(st.integers(1, 2), **by_round)) if has_cap else (),
        first_players=draw(st.lists(st.integers(0, 1), **by_round)),
        suits=draw(st.integers(1, 2)),
        ranks=3,
        hole_cards=1,
    )


def peer_policy(game, abstraction="fcpa"):
    peer = pyspiel.universal_poker.load_universal_poker_from_acpc_gamedef(format_game(game))
    parameters = peer.get_parameters() | {"bettingAbstraction": abstraction}
    peer = pyspiel.load_game("universal_poker", parameters)
    table = pyspiel.GetRandomPolicy(peer, 1).policy_table()
    Path("policy.json").write_text(json.dumps(table))
    return peer, table


@examples(40)
@given(games())
@example(replace(ONE_ROUND, stacks=(4, 12)))  # The pot and all-in both cover the shorter stack.
@example(ONE_ROUND)  # The pot is all-in.
def test_a_policy_comes_back_with_every_state_and_action(game):
    _, expected = peer_policy(game)
    table = json.loads("\n".join(export_strategy(load_bot("policy.json"), game, True, None)))
    assert table.keys() == expected.keys()
    for key, row in expected.items():
        assert dict(table[key]) == pytest.approx(dict(row), abs=1e-6), key


def peer_decisions(state):
    if not state.is_terminal():
        if not state.is_chance_node():
            yield state
        for action in state.legal_actions():
            yield from peer_decisions(state.child(action))


@pytest.mark.parametrize(
    ("abstraction", "stack"),
    [("fullgame", 3), ("fullgame", 4), ("fullgame", 6), ("fchpa", 4), ("fchpa", 9)],
)
def test_another_betting_abstraction_is_read_as_openspiel_plays_it(abstraction, stack):
    game = replace(ONE_ROUND, stacks=(stack, stack))
    peer, table = peer_policy(game, abstraction)
    bot = load_bot("policy.json")

    def betting(state):
        return state.information_state_string(0).rpartition(" ")[2][:-1]

    for state in peer_decisions(peer.new_initial_state()):
        policy, expected = query(bot, after_betting(game, betting(state))), {}
        for number, chance in table[state.information_state_string()]:
            word = betting(state.child(number))[len(betting(state)) :]
            expected[word] = expected.get(word, 0) + chance
        for word, chance in expected.items():
            found = policy.likelihood(Action(word[0], int(word[1:] or 0)))
            assert found[state.history()[state.current_player()]] == pytest.approx(chance, abs=1e-6)


def test_a_fullgame_policy_is_known_by_its_states_where_its_actions_could_be_fcpas():
    game = replace(ONE_ROUND, stacks=(10, 10))
    key = "[Round 0][Player: {}][Pot: {}][Money: {}][Private: 2c][Public: ][Sequences: {}]".format
    table = {key(0, 2, "9 9", ""): {3: 1}, key(1, 6, "7 9", "r3"): {1: 1}}
    Path("p.json").write_text(json.dumps(table))
    tree = import_strategy(Path("p.json"), "openspiel", game, allow_missing=True).abstraction.tree
    assert [str(action) for action, _ in tree.branches(0)[1]] == ["c", "r3"]


def test_a_policy_for_other_blinds_gets_one_warning(caplog):
    game = replace(ONE_ROUND, stacks=(), raise_sizes=(2,), max_raises=(1,))
    peer_policy(game)
    import_strategy(Path("policy.json"), "openspiel", game)
    assert not caplog.messages
    import_strategy(Path("policy.json"), "openspiel", replace(game, blinds=(2, 2)))
    (warning,) = caplog.messages
    assert warning.endswith("Is that the policy's game?")


def test_a_limit_game_whose_stacks_run_out_is_refused():
    game = replace(ONE_ROUND, raise_sizes=(2,), max_raises=(2,))
    with pytest.raises(AcpcError, match="OpenSpiel has no stacks in limit games"):
        export_strategy(load_bot("call"), game, True, None)
