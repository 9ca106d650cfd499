"""Continual re-solving. Exploitabilities come from the exact best response, which only asks it."""

import hashlib
import itertools
import json
import random
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from acpc import CALL, FOLD, AcpcError, Action, Game, Policy, State, Strategy, load_game
from acpc._policy import query
from acpc.state_parsing import public_state
from bots import load_bot, with_search
from bots.best_response.public_tree import best_response_to
from bots.resolving import resolver
from tests.support.commands import REAL_ACPC, ROOT
from tests.support.games import random_hand
from tests.support.training import trained

LEDUC, LEDUC_NL = load_game("leduc"), load_game("leduc-nl")
MENU = {"bets": ["pot", "all-in"], "max_raises": 255}
TRUE_VALUES = {"first_solve": "blueprint", "estimate_share": 0}


def responses(strategy, game, bets=None):
    """What a best response wins in each position."""
    response = best_response_to(strategy, game, bets)
    return np.array(response.chips_by_position(response.part(0, 1, lambda _: None)))


def blueprint_for(game, **keys):
    return load_bot(trained(game, **keys).file)


def small_game(seed):
    """Limit for an even seed. The last seeds of each ten have three rounds or two hole cards."""
    rng, is_limit = random.Random(seed), seed % 2 == 0
    board = (0, 1, rng.randint(0, 1)) if seed % 10 in (6, 7) else (0, 1)
    hole, blinds = 1 + (seed % 10 >= 8), rng.choice([(1, 1), (2, 1)])
    suits, ranks = (2, 3) if hole == 2 else rng.choice([(1, 4), (1, 5), (2, 3)])
    return Game(
        blinds=blinds,
        stacks=() if is_limit else (rng.randint(5, 9),) * 2,
        raise_sizes=tuple(rng.randint(1, 4) for _ in board) if is_limit else (),
        max_raises=tuple(rng.randint(1, 4 - len(board)) for _ in board) if is_limit else (),
        first_players=tuple(rng.randint(0, 1) for _ in board),
        board_cards=board, suits=suits, ranks=ranks, hole_cards=hole,
    )  # fmt: skip


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 30))]
)
def test_the_gadget_with_true_values_is_never_more_exploitable_than_the_blueprint(seed):
    """In each position. The solver's tolerance is taken as 0.2% of the blinds."""
    game, iterations = small_game(seed), 300
    menu = {} if game.is_limit else {"betting": MENU}
    blueprint = blueprint_for(game, iterations=[1000, 10, 3, 100][seed // 2 % 4], **menu)
    menus = {"later_betting": MENU, **menu} if menu else {}
    searching = with_search(
        blueprint, game, search_from=2, leaves="end", iterations=iterations, **menus, **TRUE_VALUES
    )
    bets = None if game.is_limit else "pot,all-in"
    before, after = responses(blueprint, game, bets), responses(searching, game, bets)
    assert (after <= before + 0.002 * sum(game.blinds)).all()


def test_unsafe_solving_can_be_far_more_exploitable_than_the_blueprint():
    blueprint = blueprint_for(LEDUC, iterations=100)
    keys = {"search_from": 2, "iterations": 200}
    unsafe = with_search(blueprint, LEDUC, solving="unsafe", uniform_share=0, **keys)
    safe = with_search(blueprint, LEDUC, **keys, **TRUE_VALUES)
    before, after_unsafe, after_safe = (
        responses(s, LEDUC).mean() for s in (blueprint, unsafe, safe)
    )
    print(f"blueprint {before:.4f}, unsafe {after_unsafe:.4f}, safe {after_safe:.4f} chips")
    assert after_safe < before < after_unsafe / 3


@pytest.mark.slow
@pytest.mark.parametrize(("name", "buckets"), [("leduc-nl", 3), ("leduc-nl", 5), ("leduc", 4)])
def test_search_leaves_a_third_of_a_coarse_blueprints_exploitability(name, buckets):
    """The deck has 13 ranks. With three, search removes less."""
    game = replace(load_game(name), ranks=13)
    menu, bets = ({}, None) if game.is_limit else ({"betting": MENU}, "pot,all-in")
    cards = ["lossless", {"method": "ehs", "buckets": buckets}]
    blueprint = blueprint_for(game, cards=cards, iterations=500, **menu)
    searching = with_search(blueprint, game, **menu)
    before, after = (responses(strategy, game, bets).mean() for strategy in (blueprint, searching))
    print(f"blueprint {before:.3f}, with search {after:.3f} chips")
    assert after <= before / 3


def test_search_leaves_a_fifth_of_what_translation_loses_to_a_missing_bet():
    """Both have bets of the pot and all-in, and the response may also bet half of the pot."""
    translating = blueprint_for(LEDUC_NL, betting=MENU, iterations=1000)
    searching = with_search(None, LEDUC_NL, betting=MENU, later_betting=MENU, leaves="end")
    before, after = (
        responses(strategy, LEDUC_NL, "0.5,pot,all-in").mean()
        for strategy in (translating, searching)
    )
    print(f"translation {before:.2f}, search {after:.2f} chips")
    assert after <= before / 5


THREE_ROUNDS = Game(
    blinds=(2, 1), stacks=(60, 60), board_cards=(0, 1, 1), suits=2, ranks=4, hole_cards=2
)


def answers(order):
    """A digest of the policies at the decisions of some hands, which are asked in this order."""
    strategy = with_search("call-raise", THREE_ROUNDS, leaves={"buckets": 4}, iterations=8)
    hands = (random_hand(THREE_ROUNDS, seed)[:-1] for seed in range(12))
    states = [state.view(state.actor).public() for state in itertools.chain(*hands)]
    assert sum(state.round == 2 and state.raises > 0 for state in states) >= 3
    policies = {n: query(strategy, states[n]) for n in order(range(len(states)))}
    found = [(p.actions, p.probabilities.tobytes()) for _, p in sorted(policies.items())]
    return hashlib.sha256(repr(found).encode()).hexdigest()


def test_an_answer_depends_on_the_public_state_alone(monkeypatch):
    in_order = answers(list)
    assert answers(reversed) == in_order
    assert answers(lambda numbers: random.Random(0).sample(numbers, len(numbers))) == in_order
    script = "from tests.bots.test_resolving import answers; print(answers(reversed))"
    fresh = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert fresh.stdout.strip() == in_order, fresh.stderr
    monkeypatch.setattr(resolver, "MAX_CACHE_BYTES", 1)
    assert answers(list) == in_order


def test_the_cache_keeps_to_its_bound(monkeypatch):
    monkeypatch.setattr(resolver, "MAX_CACHE_BYTES", 200_000)
    strategy = with_search("call", LEDUC_NL, iterations=2)
    for bet in range(200, 230):
        query(strategy, public_state(LEDUC_NL, f"cc/r{bet}", "As"))
    assert 1 < len(strategy._solutions) < 10
    assert sum(solution.nbytes for solution in strategy._solutions.values()) <= 200_000


def test_a_solution_counts_the_memory_that_it_keeps():
    """With little left to bet, most of that is for the river's boards."""
    game = load_game("hunl")
    strategy = with_search("call", game, iterations=1, first_solve="unsafe")
    query(strategy, public_state(game, "r15000c/cc/", "Td9d6hQc"))
    before = strategy._bytes
    tracemalloc.start()
    try:
        query(strategy, public_state(game, "r15001c/cc/", "Td9d6hQc"))
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.5 < kept / (strategy._bytes - before) < 1.2


def test_a_long_run_of_raises_takes_one_solve_for_each_whatever_the_cache_holds(monkeypatch):
    """None of them is on the menu."""
    monkeypatch.setattr(resolver, "MAX_CACHE_BYTES", 1)
    solves = Mock(wraps=resolver.solve)
    monkeypatch.setattr(resolver, "solve", solves)
    game = replace(LEDUC_NL, stacks=(10**6, 10**6))
    strategy = with_search("call", game, iterations=1, betting={"max_raises": 0})
    state = public_state(game, "cc/" + "".join(f"r{100 * n}" for n in range(2, 42)), "As")
    for _ in range(2):
        query(strategy, state)
        assert solves.call_count == 40


class RaisesAces(Strategy):
    """In even hands it raises with aces and calls with the rest, and in odd ones the reverse."""

    def policy(self, state):
        raises = (state.game.deck.hands[:, -1] // 4 == 12) != state.hand_number % 2
        return Policy([CALL, state.pot_raise()], np.column_stack([~raises, raises]))


SMALL = replace(THREE_ROUNDS, hole_cards=1)
ANY_ROUNDS = {"max_raises": (), "first_players": ()}
ODD_GAMES = {
    "plain": THREE_ROUNDS,
    "limit": replace(SMALL, stacks=(11, 14), raise_sizes=(2, 2, 4), max_raises=(2, 0, 3)),
    "unequal stacks": replace(SMALL, stacks=(17, 60)),
    "an all-in blind": replace(SMALL, blinds=(2, 5), stacks=(30, 5)),
    "a blind that covers the other stack": replace(SMALL, blinds=(8, 1), stacks=(30, 5)),
    "no blinds": replace(SMALL, blinds=(0, 0)),
    "rounds that deal nothing": replace(SMALL, **ANY_ROUNDS, board_cards=(0, 0, 1, 0)),
    "board cards in round 1": replace(THREE_ROUNDS, board_cards=(1, 1, 1)),
    "one round": replace(SMALL, **ANY_ROUNDS, board_cards=(2,)),
}  # fmt: skip


@pytest.mark.parametrize("name", ODD_GAMES)
def test_play_is_legal_after_any_line(name):
    """The hands are random, so both players leave the blueprint, the menu and every range.

    `call` and `fold` never raise, and `call-raise` answers with runs of raise sizes.
    """
    game, rng, searched = ODD_GAMES[name], random.Random(name), 0
    models = [[*["end"] * (game.num_rounds - 2), {"buckets": 3}]] * (
        game.num_rounds > 1 and game.board_cards[-1] > 0
    )
    blueprints = "call", "fold", "call-raise", RaisesAces()
    ways = (
        {"first_solve": "unsafe"},
        TRUE_VALUES,
        {"solving": "unsafe", "uniform_share": 0},
        {"estimate_share": 0.5},
    )
    for seed, (blueprint, way) in enumerate(itertools.product(blueprints, ways)):
        first = 1 + seed % 3 % game.num_rounds
        leaves = rng.choice(["end", *([*model, "end"] for model in models)])
        keys = {"search_from": first, "leaves": leaves, "iterations": 3, **way}
        strategy = with_search(blueprint if first > 1 else None, game, **keys)
        for state in itertools.chain(*(random_hand(game, 3 * seed + n)[:-1] for n in range(2))):
            view = state.view(state.actor)
            assert state.is_legal(strategy.act(view)), (view, keys)
            if state.round >= first - 1:
                policy, searched = strategy.policy(view.public()), searched + 1
                assert all(map(state.is_legal, policy.actions))
                live = policy.probabilities[game.deck.live(view.board)]
                assert (live >= 0).all()
                np.testing.assert_allclose(live.sum(axis=1), 1, atol=1e-5)
    assert searched >= 10


class CallsWithAces(Strategy):
    def policy(self, state):
        has_ace = state.game.deck.hands[:, -1] // 4 == 12
        calls = has_ace | (not state.can_fold)
        return Policy([CALL, FOLD], np.column_stack([calls, ~calls]))


@pytest.mark.parametrize("way", [{}, TRUE_VALUES, {"solving": "unsafe", "uniform_share": 0}])
def test_with_an_empty_range_it_still_plays_its_cards(way):
    """Its blueprint calls only with aces, and both are on the board."""
    game = replace(LEDUC_NL, ranks=4, board_cards=(0, 2))
    strategy = with_search(CallsWithAces(), game, iterations=100, **way)
    state = public_state(game, "r300c/r1200", "AsAh")
    calls = query(strategy, state).likelihood(CALL)
    assert calls[game.deck.index(game.deck.parse("Ks"))] > 0.99  # Nothing beats it.


def test_the_solves_follow_a_blueprint_that_depends_on_the_hands_number():
    def policy(strategy, number):
        state = State(LEDUC_NL, number).apply(Action("r", 300)).apply(CALL)
        return query(strategy, state.with_cards(board="Ks")).probabilities.tolist()

    def fresh():
        return with_search(RaisesAces(), LEDUC_NL, iterations=20)

    expected, shared = [policy(fresh(), number) for number in (0, 1)], fresh()
    assert expected[0] != expected[1]
    assert [policy(shared, number) for number in (0, 1, 1, 2, 3)] == [
        expected[n] for n in (0, 1, 1, 0, 1)
    ]


def test_a_state_that_it_cannot_answer_is_refused():
    strategy = with_search("call", LEDUC)
    with pytest.raises(AcpcError, match="searches in leduc, not in kuhn"):
        strategy.policy(State(load_game("kuhn")))
    with pytest.raises(AcpcError, match="Nobody can act"):
        strategy.policy(State(LEDUC).apply(CALL).apply(CALL))


@pytest.mark.slow
@pytest.mark.real_processes
def test_resolver_as_its_own_process_keeps_to_the_protocol_and_to_its_strategy():
    """The fewest hands that `acpc check` plays take it through each script in each position."""
    command = [REAL_ACPC, "check", "resolver", "--strategy=resolver", "--hands=1", "--json"]
    result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, timeout=900).stdout)
    assert (result["passed"], result["findings"], result["dishonesty"]) == (True, [], None)
    assert result["decisions"] > result["hands"]
