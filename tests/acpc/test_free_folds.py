"""Folds with nothing to call, and the built-in game that has them."""

import pickle
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, AcpcError, Policy, State, load_game
from acpc._policy import checked
from acpc.game_files import built_in_name, format_game, parse_game
from acpc.notations.free_folds import has_free_fold, without_free_folds
from tests.support.effort import examples
from tests.support.games import dealt
from tests.support.random_logs import played_hand

HUNL, FREE = load_game("hunl"), load_game("hunl:free-folds")


def test_a_free_fold_is_legal_only_where_the_game_says_so_and_is_never_offered():
    limped = State(FREE).apply(CALL)
    assert not limped.can_fold
    assert limped.apply(FOLD).payoffs() == (-100, 100)
    assert State.parse("STATE:0:cf:|", FREE).finished
    with pytest.raises(AcpcError):
        State.parse("STATE:0:cf:|", HUNL)


@pytest.mark.parametrize("game", [HUNL, FREE])
def test_a_strategy_has_the_same_choices_in_both_games(game):
    """A house bot plays plain hunl, and AIVAT asks it about hands that allow free folds."""
    limped = State(game).apply(CALL)
    assert (State(game).is_legal(FOLD), limped.is_legal(FOLD)) == (True, False)
    with pytest.raises(AcpcError, match="plays f, but"):
        checked(Policy([FOLD, CALL], [0.5, 0.5]), None, limped)


def test_the_game_is_equal_and_keeps_its_free_folds_in_every_form():
    assert (FREE, hash(FREE), FREE.name) == (HUNL, hash(HUNL), "hunl with free folds")
    assert "\nfreeFolds\n" in format_game(FREE)
    for game in HUNL, FREE, load_game("hunl:stack=500:free-folds"), load_game("openholdem-6p"):
        forms = parse_game(format_game(game)), load_game(built_in_name(game))
        for form in *forms, pickle.loads(pickle.dumps(game)):
            assert (form, form.free_folds) == (game, game is not HUNL)
    assert load_game(FREE, stack=500).free_folds


def test_a_table_with_side_pots_has_no_free_folds():
    with pytest.raises(AcpcError, match="stack must be the same for all players"):
        replace(load_game("openholdem-6p"), stacks=(500, *[900] * 5))


def test_openholdems_small_blind_has_the_button_and_a_round_has_four_raises():
    """On OpenHoldem the player after the big blind opens, and the big blind in later rounds."""
    state, actors = State(load_game("openholdem-6p")), []
    assert state.spent == (100, 0, 0, 0, 0, 50)
    for _ in range(12):
        actors.append(state.actor)
        state = state.apply(CALL)
    assert actors == [1, 2, 3, 4, 5, 0, 0, 1, 2, 3, 4, 5]
    for _ in range(4):
        state = state.apply(state.raise_to(0))
    assert (state.betting.count("r"), state.raise_range) == (4, None)


@examples(100)
@given(
    st.sampled_from(["hunl", "hulh", "leduc", "holdem.limit.3p", "kuhn.limit.3p", "openholdem-6p"]),
    st.sampled_from(["", ":stack=250"]),
    st.integers(0, 2**32),
)
def test_the_nearest_hand_is_legal_and_pays_the_same_if_folds_ended_it(name, stack, seed):
    game = load_game(f"{name}{stack}:free-folds")
    last = played_hand(game, random.Random(seed), free_folds=8)
    for state in *(before.with_cards(last.holes, last.board) for before, _ in last.history()), last:
        shown = without_free_folds(state)
        assert State.parse(str(shown), replace(game, free_folds=False)).betting == shown.betting
        assert (shown.finished, shown.holes) == (state.finished, state.holes)
        assert has_free_fold(state) or shown.betting == state.betting
        if not state.finished:
            assert (shown.actor, shown.spent) == (state.actor, state.spent)
            assert (shown.round, shown.raise_range) == (state.round, state.raise_range)
    if last.folded.count(False) == 1:
        assert shown.payoffs() == last.payoffs()


@pytest.mark.parametrize(
    ("betting", "nearest"), [("cf", "r200f"), ("cc/f", "cc/cr200f"), ("cc/cf", "cc/r200f")]
)
def test_the_winner_makes_the_bet_that_the_fold_lacks(betting, nearest):
    state = dealt(FREE, range(9))
    for letter in betting.replace("/", ""):
        state = state.apply(FOLD if letter == "f" else CALL)
    assert without_free_folds(state).betting == nearest


def test_a_game_that_lacks_the_free_folds_of_a_built_in_one_does_not_get_its_name():
    assert built_in_name(replace(load_game("openholdem-6p"), free_folds=False)) is None
