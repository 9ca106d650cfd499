import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abstractions._tree import RaisesFromListing, RaisesFromSizes, Tree
from abstractions.bet_sizes import ALL_IN, TRANSLATIONS
from abstractions.betting import decisions
from acpc import CALL, FOLD, AcpcError, Action, Game, State, load_game
from acpc._policy import query, sample_from
from acpc._state import after_betting
from tests.support.effort import examples
from tests.support.games import games, random_hand
from tests.support.training import arbitrary_file, playing

SIZES = st.lists(st.sampled_from([0.1, 0.5, 1, 3, ALL_IN]), max_size=2, unique=True)
DEEP = Game(
    blinds=(100, 50), stacks=(20_000,) * 2, first_players=(1, 0), board_cards=(0, 1),
    suits=1, ranks=5, hole_cards=1,
)  # fmt: skip


@examples(60)
@given(games(max_players=2), SIZES, SIZES, st.integers(0, 2))
def test_every_action_of_a_tree_is_legal_and_the_tree_can_be_stored(game, bets, raises, cap):
    game = replace(
        game,
        **{
            k: getattr(game, k)[:2]
            for k in ("board_cards", "raise_sizes", "first_players", "max_raises")
        },
    )
    tree = Tree(State(game), RaisesFromSizes([(bets, raises, cap)] * game.num_rounds))
    slots = set()
    for state, slot, actions in decisions(tree, State(game)):
        assert all(map(state.is_legal, actions))
        assert (CALL in actions, FOLD in actions) == (True, state.can_fold)
        allowed = (raises if state.raises else bets) if state.raises < cap else []
        wanted = {state.pot_raise(fraction) for fraction in allowed} - {CALL}
        assert set(actions) - {FOLD, CALL} <= wanted
        assert {min(a.size, *game.stacks) for a in actions if a.kind == "r"} == {
            min(a.size, *game.stacks) for a in wanted
        }
        slots |= {(state.round, slot + i) for i in range(len(actions))}
    assert len(slots) == sum(tree.slots)
    assert (
        Tree(State(game), RaisesFromListing(tree.listing())).listing().tolist()
        == tree.listing().tolist()
    )


@pytest.mark.parametrize("listing", [[], [150, -1], [400, 300, -1], [20_001, -1], [200] * 40])
def test_a_stored_tree_with_an_illegal_raise_is_refused(listing):
    with pytest.raises(AcpcError, match="does not fit"):
        Tree(
            State(DEEP), RaisesFromListing(np.array(listing + [-1] * 50 * bool(listing), np.int32))
        )


def test_the_subgames_have_as_many_nodes_as_postflop_solver_counts():
    game = replace(load_game("hunl"), stacks=(1000, 1000))
    turn, river = (
        Tree(
            after_betting(game, betting).with_cards(board=board),
            RaisesFromSizes([([0.5, 1, ALL_IN], [0.5, 1, ALL_IN], 255)] * 4),
        ).nodes_by_round
        for betting, board in (("cc/cc/", "Td9d6hQc"), ("cc/cc/cc/", "Td9d6hQc2s"))
    )
    assert (river[3], turn[2] + 48 * turn[3]) == (93, 18_285)


def table(bot, betting, game=DEEP):
    """[hand, action]: the chances of a fold, a call, and each raise in rising order."""
    state = after_betting(game, betting)
    policy = query(bot, state.with_cards(board="As" if state.round else ""))
    return policy.probabilities[:4], [str(action) for action in policy.actions]


@pytest.fixture
def deep():
    return arbitrary_file(DEEP, betting={"bets": [0.5, 2, "all-in"], "max_raises": 3})


@pytest.mark.parametrize(
    ("method", "bet", "lower"),
    [
        # Between a half pot and two pots. The formulas are those of the papers, worked by hand.
        ("hard", 0.99, 1),
        ("hard", 1.01, 0),
        ("soft", 1, 0.5),
        ("soft", 1.5, 1 / 7),
        ("pseudo-harmonic", 1, 0.5),
        ("pseudo-harmonic", 1.5, 0.2),
    ],
)
def test_a_bet_between_two_sizes_mixes_their_answers(deep, method, bet, lower):
    bot = playing(deep, method)
    small, large, between = (table(bot, f"r{100 + round(200 * x)}")[0] for x in (0.5, 2, bet))
    assert between == pytest.approx(lower * small + (1 - lower) * large)


def test_the_revealed_strategy_is_the_mixture_of_a_bot_that_draws_in_secret(deep):
    """It draws how to read each bet, and then plays on the tree as if that had been the bet."""
    bot = playing(deep)
    first = {"r200": 0.5, "r500": 0.5}  # r300 is a pot: halfway, by the pseudo-harmonic rule.
    joint = np.zeros((4, 4))
    for opening, chance in first.items():
        size = int(opening[1:])
        reraise = table(bot, opening)[0][:, 2]  # A half pot, which makes it 600 in the real game.
        called = table(bot, f"{opening}r{2 * size}c/")[0]
        bets = called[:, 1]  # 600 more, which is met by a raise of 1.5 pots: 0.2 of a half pot.
        for answer, odds in ((8 * size, 0.2), (20 * size, 0.8)):
            last, names = table(bot, f"{opening}r{2 * size}c/r{4 * size}r{answer}")
            for column, name in enumerate(names):  # Only a half pot leaves any real chips behind.
                real = 3 if column > 2 or name == "r20000" else column
                joint[:, real] += chance * odds * reraise * bets * last[:, column]
    revealed, actions = table(bot, "r300r600c/r1200r4800")
    assert actions == ["f", "c", "r9600", "r20000"]
    assert revealed == pytest.approx(joint / joint.sum(axis=1, keepdims=True), abs=1e-7)


def test_a_tiny_bet_read_as_a_check_is_never_folded_to(deep):
    answers, actions = table(playing(deep), "r500c/cr600")  # A tenth of the pot.
    as_a_bet, _ = table(playing(deep), "r500c/cr1000")
    assert actions[:2] == ["c", "f"]
    assert answers[:, 1] == pytest.approx(as_a_bet[:, 0] * (1 - 0.4 / (0.5 * 1.1)))


def test_to_call_what_it_takes_for_an_all_in_it_goes_all_in(deep):
    bot = playing(deep, "hard")
    answers, actions = table(bot, "r15000")
    assert actions == ["f", "r20000"]
    assert answers == pytest.approx(table(bot, "r20000")[0])
    assert table(bot, "cc/r15000")[1] == ["f", "c"]  # With no cards to come, it just calls.


def test_a_raise_beyond_the_cap_is_not_called_with_every_hand():
    bot = playing(arbitrary_file(DEEP, betting={"bets": [1], "max_raises": 1}))
    answers, actions = table(bot, "cc/r300r20000")
    assert actions == ["f", "c"]
    assert answers == pytest.approx(table(bot, "cc/cr300")[0])


@examples(50)
@given(
    games(max_players=2).filter(lambda g: g.hole_cards < 3 and g.suits * g.ranks <= 14),
    SIZES,
    st.integers(0, 2),
    st.sampled_from(TRANSLATIONS),
    st.sampled_from(["imperfect", "perfect"]),
)
def test_whatever_was_bet_it_acts_legally_and_as_it_reveals(game, bets, cap, method, recall):
    betting = {"max_raises": cap if game.num_rounds < 4 else min(cap, 1)}
    if not game.is_limit:
        betting["bets"] = ["all-in" if bet == ALL_IN else bet for bet in bets]
    cards = {"method": "potential-aware" if cap else "ehs2", "buckets": 2}
    if sum(game.board_cards) > 3:
        cards = {"method": "ehs", "buckets": 1}
    bot = playing(arbitrary_file(game, betting=betting, cards=cards, recall=recall), method)
    for seed in range(15):
        for state in random_hand(game, seed)[:-1]:
            view = state.view(state.actor)
            assert bot.act(view) == sample_from(query(bot, view.public()), view, bot.seed)


def test_in_long_raising_wars_its_own_actions_keep_it_legal():
    game = replace(
        DEEP, board_cards=(0, 1, 0, 0), first_players=(), max_raises=(), stacks=(10**6,) * 2
    )
    betting = {"bets": [0.3, 1, "all-in"], "raises": [0.4, 1], "max_raises": 2}
    bot, rng, longest = playing(arbitrary_file(game, betting=betting)), random.Random(0), 0
    for number in range(300):
        state = State(game, number).with_cards(["Ks", "Qs"], "As")
        while not state.finished:
            action = state.pot_raise(rng.random() ** 2) if rng.random() < 0.7 else CALL
            if state.actor == number % 2:
                action = bot.act(state.view(state.actor))
                assert query(bot, state.public()).likelihood(action)[3 - state.actor] > 0
            state = state.apply(action)
        longest = max(longest, len(state.history()))
    assert longest >= 15


def test_on_tree_raises_are_those_of_the_tree(deep):
    state = after_betting(DEEP, "r200")
    assert playing(deep).tree_raises(state) == [400, 1000, 20_000]
    assert playing(deep).tree_raises(state.apply(Action("r", 20_000))) == []
