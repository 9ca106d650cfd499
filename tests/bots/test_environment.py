"""The tables of the environment, and players in this process as its opponent."""

import itertools
import random
import sys
import threading
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import evaluator
from acpc import CALL, FOLD, AcpcError, Game, Player, Policy, Strategy, load_game
from bots import Encoding, Environment, petting_zoo_env
from bots.observations._observer import observer_of
from bots.observations.encoding import layout_of
from tests.bots import plain_observations as plain
from tests.support.effort import examples
from tests.support.plain_cards import matchup
from tests.support.tables import dealt_tables, play, random_actions

LEDUC, HUNL = load_game("leduc"), load_game("hunl")


@examples(25)
@given(plain.small_games() | st.just(HUNL), plain.encodings(), st.integers(0, 2**32))
def test_tables_follow_the_rules(game, encoding, seed):
    environment = Environment(game, tables=3, encoding=encoding, seed=seed)
    layout, rng = layout_of(game, encoding), np.random.default_rng(seed)
    step, payoffs = environment.observe(), []
    for _ in range(8):
        states = [environment._hands.tables.state(row) for row in range(3)]
        actions, before = random_actions(step.legal, rng), step
        views = [environment.state(row) for row in range(3)]
        step = environment.step(actions)
        for row, (state, view) in enumerate(zip(states, views, strict=True)):
            assert str(view) == str(state.view(state.actor))
            assert before.positions[row] == state.actor
            assert (
                before.observations[row].tobytes() == observer_of(layout).one_hand(view).tobytes()
            )
            menu = plain.menu(view, layout)
            assert np.flatnonzero(before.legal[row]).tolist() == list(menu)
            after = state.apply(menu[actions[row]])
            assert step.done[row] == after.finished
            assert step.rewards[row] == (after.payoffs()[state.actor] if after.finished else 0)
            assert environment.state(row).betting == ("" if after.finished else after.betting)
            payoffs += [after.payoffs()[0]] if after.finished else []
    assert (environment.hands, environment.chips) == (len(payoffs), sum(payoffs))


def test_deals_are_uniform_and_independent():
    tables = dealt_tables(LEDUC, 6000)
    tables.play(rows := np.arange(6000), calls := np.ones(6000, np.int64))
    tables.play(rows, calls)
    deals = [(*sum(state.holes, ()), *state.board) for state in map(tables.state, range(6000))]
    counts = Counter(deals)
    assert set(counts) == set(itertools.permutations(LEDUC.deck.cards, 3))
    assert chisquare(list(counts.values())).pvalue > 0.001
    pairs = Counter((one[0], other[0]) for one, other in zip(deals[::2], deals[1::2], strict=True))
    assert len(pairs) == 36
    assert chisquare(list(pairs.values())).pvalue > 0.001


def test_a_seed_fixes_the_cards_and_the_opponent():
    first, again, other = (
        np.array(
            [
                step.observations
                for step in play(Environment("leduc", "random", tables=9, seed=seed), 9)
            ]
        )
        for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize("game", ["leduc-nl", "hunl"])
def test_luck_has_a_mean_of_zero_and_removes_noise(game):
    tables, rng = dealt_tables(load_game(game), 8000), np.random.default_rng(0)
    while len(rows := np.flatnonzero(tables.actors >= 0)):
        observations, legal = tables.observe(rows)
        is_weak = (observations[:, -36] < 0) & legal[:, 0]  # The play depends on the cards.
        tables.play(rows, np.where(is_weak, 0, random_actions(legal, rng)))
    assert abs(tables.luck.mean()) < 3.5 * tables.luck.std() / len(tables.luck) ** 0.5
    assert (tables.payoffs - tables.luck).std() < 0.9 * tables.payoffs.std()


def test_an_all_in_less_its_luck_is_its_expected_value():
    game = Game(blinds=(2, 1), stacks=(30, 50), board_cards=(0, 2, 1), suits=3, ranks=4)
    tables, rows = dealt_tables(game, 10), np.arange(10)
    tables.play(rows, np.full(10, 5))
    tables.play(rows, np.full(10, 1))
    shares = np.array([matchup(*tables.state(row).holes, (), game.deck) for row in rows])
    assert tables.payoffs - tables.luck == pytest.approx(30 * (2 * shares - 1))


def test_what_a_critic_sees():
    """The flop's 990 runouts are sampled, 128 at a time; all other matchups are exact."""
    tables, rows, errors = dealt_tables(HUNL, 25), np.arange(25), []
    while tables.actors[0] >= 0:
        for row, hidden in enumerate(tables.observe_hidden(rows)):
            state = tables.state(row)
            own, other = state.view(state.actor), state.view(1 - state.actor)
            exact = evaluator.matchups(own.hole, own.board)[HUNL.deck.index(other.hole)]
            if state.round == 1:
                errors.append((hidden[-2] + 1) / 2 - exact)
            else:
                assert hidden[-2] == pytest.approx(2 * exact - 1, abs=1e-6)
            assert hidden[-1] == pytest.approx(hidden[-2] * (100 / 20000) ** 0.5, abs=1e-6)
            if row < 3:
                assert hidden[:-2] == pytest.approx(np.array(plain.hand_features(other)), abs=2e-5)
        tables.play(rows, np.ones(25, np.int64))
    deviation = 0.5 / 128**0.5
    assert np.abs(errors).max() < 4 * deviation
    assert abs(np.mean(errors)) < 4 * deviation / 25**0.5


def test_either_position_can_be_observed_at_any_time():
    tables, rng = dealt_tables(HUNL, 12), np.random.default_rng(0)
    layout = layout_of(HUNL, Encoding())
    while len(rows := np.flatnonzero(tables.actors >= 0)):
        tables.play(rows, random_actions(tables.observe(rows)[1], rng))
        for row, position in itertools.product(rows.tolist(), (0, 1)):
            if (view := tables.view(row, position, 0)).finished and not any(view.folded):
                continue  # The plain version takes the round of an all-in to be the last.
            parts = plain.observation(view, layout).values()
            expected = np.concatenate([part.ravel() for part in parts])
            assert np.abs(tables.observe_as(row, position) - expected).max() < 2e-5


def test_an_opponents_raises_off_the_menu_are_in_the_action_tensor():
    encoding = Encoding(bets="0.01,3x", history="tensor")
    environment = Environment("hunl", "random", tables=40, encoding=encoding, seed=1)
    observer, rng = observer_of(layout_of(HUNL, encoding)), np.random.default_rng(0)
    step = environment.observe()
    for _ in range(10):
        step = environment.step(random_actions(step.legal, rng))
        expected = [observer.one_hand(environment.state(row))[0] for row in range(40)]
        assert (step.observations == expected).all()


def test_no_rows_are_a_batch_too():
    tables, rows, none = dealt_tables(LEDUC, 0), np.arange(0), np.zeros(0, np.int64)
    tables.play(rows, none)
    assert [part.shape for part in tables.observe(rows)] == [(0, 85), (0, 3)]
    assert tables.observe_hidden(rows).shape == (0, 26)


def test_an_illegal_action_changes_nothing():
    environment = Environment("kuhn", tables=3, seed=1)
    for actions, message in [
        ([1, 2, 0], r"Action 0 is not legal at table 2, where the legal ones are \[1, 2\]"),
        ([1, 1, 65], "Action 65 is not legal"),
        ([1, -1, 1], "Action -1 is not legal"),
        ([1, 1], "for each of the 3 tables"),
        ([1.0, 1.0, 1.0], "not an array of float64"),
    ]:
        with pytest.raises(AcpcError, match=message):
            environment.step(actions)
    assert [environment.state(row).betting for row in range(3)] == [""] * 3
    assert environment.step(np.array([2, 1, 1], np.uint8)).legal[:, 0].tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tables": 0}, "tables is from 1 to 262,144, not 0"),
        ({"seed": 0.5}, "seed must be a whole number"),
        ({"encoding": "tensor"}, "encoding takes a bots.Encoding"),
        ({"game": Game(blinds=(1, 1, 1), board_cards=(0,))}, "needs two players"),
        ({"opponent": "deepstack-leduc"}, "leduc-nl"),
    ],
)
def test_wrong_arguments_are_explained(arguments, message):
    with pytest.raises(AcpcError, match=message):
        Environment(**{"game": "kuhn", **arguments})


def test_petting_zoo_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    with pytest.raises(AcpcError, match="pip install pettingzoo"):
        petting_zoo_env("kuhn")


class Remembers(Player):
    def __init__(self):
        self.seen = []

    def act(self, state):
        self.seen.append(state)
        return FOLD if state.can_fold and state.hand_number % 3 == 0 else CALL

    def hand_over(self, state):
        self.seen.append(state)


class RemembersAndReveals(Remembers, Strategy):
    def policy(self, state):
        return Policy([CALL], [1])


class KeepsScore(RemembersAndReveals):
    act = Strategy.act


@pytest.mark.parametrize(
    "bot", [Remembers, Remembers(), RemembersAndReveals, KeepsScore()], ids=range(4)
)
def test_a_player_that_remembers_sees_whole_hands_in_order(bot):
    environment = Environment("leduc-nl", bot, seed=1)
    play(environment, 12)
    players, ended = environment._hands.opponent.players, []
    assert environment.tables == len({player.seed for player in players}) == 16
    for player in players:
        hands = [list(own) for _, own in itertools.groupby(player.seen, lambda s: s.hand_number)]
        assert [hand[0].hand_number for hand in hands] == list(range(len(hands)))
        assert all(hand[-1].finished for hand in hands[:-1])
        assert all(one[0].position != other[0].position for one, other in itertools.pairwise(hands))
        for state in player.seen:
            assert state.finished or state.actor == state.position
            assert all(state.holes) == (state.finished and not any(state.folded))
        ended += [state.payoffs()[state.position] for state in player.seen if state.finished]
    assert (environment.hands, environment.chips) == (len(ended), -sum(ended))


def test_one_strategy_plays_all_tables_with_fresh_draws():
    environment = Environment("kuhn", "random", seed=1)
    first = Counter(environment.state(row).betting for row in range(environment.tables))
    assert (environment.tables, first[""], set(first)) == (2048, 1024, {"", "c", "r"})


def test_hands_that_end_before_the_learner_acts_are_counted():
    """As the small blind, the opponent folds at once. The learner then folds its own."""
    environment = Environment("hunl", "fold", tables=4, seed=1)
    for _ in range(5):
        step = environment.step([0] * 4)
        assert (step.rewards.tolist(), step.positions.tolist()) == ([-50] * 4, [1] * 4)
    assert (environment.hands, environment.chips) == (42, 100)


def test_a_seat_that_never_acts_does_not_stop_the_game():
    game = Game(blinds=(5, 1), stacks=(5, 40), board_cards=(0,), suits=1, ranks=5)
    history = play(Environment(game, "call", tables=2, seed=1), 3)
    assert [step.positions.tolist() for step in history] == [[1, 1]] * 4


def test_a_player_that_cannot_have_a_copy_for_each_table():
    player = Remembers()
    player.lock = threading.Lock()
    with pytest.raises(AcpcError, match=r"cannot be copied.*Pass a class or a function"):
        Environment("kuhn", player)
    with pytest.raises(AcpcError, match="gives the same player each time"):
        Environment("kuhn", lambda: player)
    play(Environment("kuhn", player, tables=1, seed=1), 3)
    assert player.seen


def test_a_player_that_fails_closes_the_environment():
    class Fails(Remembers):
        def hand_over(self, state):
            raise ZeroDivisionError

    environment = Environment("kuhn", Fails, tables=1, seed=1)
    with pytest.raises(ZeroDivisionError):
        play(environment, 3)
    with pytest.raises(AcpcError, match="was closed when its opponent failed"):
        environment.step([1])


def test_the_users_own_generators_are_left_alone():
    before = random.getstate(), np.random.get_state()[1].tolist()
    Environment("kuhn", Remembers, tables=2, seed=1)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
