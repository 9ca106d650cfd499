import itertools
import math
from collections import defaultdict
from dataclasses import replace
from functools import cache

import pyspiel
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, AcpcError, Action, Game, Strategy, load_game
from acpc.game_files import format_game
from bots import LocalBestResponse, load_bot
from bots.best_response.boards import CanonicalBoard
from bots.best_response.public_tree import PublicTreeBestResponse
from tests.bots.plain_lbr import probability
from tests.bots.test_lbr import Erratic
from tests.support.effort import examples
from tests.support.games import all_deals, dealt, exact_value


def best_response(strategy, game, bets=None):
    tree = PublicTreeBestResponse(strategy, game, bets)
    parts = [tree.part(start, 2, lambda _: None) for start in (0, 1)]
    return tree.chips_by_position(sum(parts))


def plain_best_response(strategy, game, position, pots_by_round=None):
    """Over every deal, with the responder choosing once for all that look alike to it."""

    def value(worlds):
        first = worlds[0][0]
        if first.finished:
            return sum(chance * state.payoffs()[position] for state, chance in worlds)
        low, high = first.raise_range or (1, 0)
        actions = [CALL, *[FOLD] * first.can_fold, *(Action("r", n) for n in range(low, high + 1))]
        if first.actor == position:
            if pots_by_round:
                actions = {CALL, *[FOLD] * first.can_fold}
                actions |= set(map(first.pot_raise, pots_by_round[first.round]))
            return max(
                split([(s.apply(action), chance) for s, chance in worlds]) for action in actions
            )
        public = first.public()
        return sum(
            split([(s.apply(a), c * odds(public, s.holes[s.actor], a)) for s, c in worlds])
            for a in actions
        )

    policy = cache(strategy.policy)

    @cache
    def odds(public, hole, action):
        return float(probability(policy(public), game.deck, hole, action))

    def split(worlds):
        groups = defaultdict(list)
        for state, chance in worlds:
            if chance:
                groups[state.holes[position], state.board].append((state, chance))
        return sum(map(value, groups.values()))

    sizes = [game.hole_cards] * 2 + list(game.board_cards)
    deals = [list(itertools.chain(*groups)) for groups in all_deals(game.deck.cards, sizes)]
    return split([(dealt(game, cards), 1 / len(deals)) for cards in deals])


@st.composite
def small_games(draw):
    hole, board = draw(
        st.sampled_from(
            [(1, (0,)), (1, (1, 1)), (1, (0, 1, 1)), (1, (0, 0, 2)), (2, (0, 1)), (2, (0, 2))]
        )
    )
    suits, ranks = draw(st.sampled_from([(2, 3), (3, 2), (1, 6)]))
    is_limit = draw(st.booleans())
    return Game(
        blinds=(2, 1),
        stacks=() if is_limit else (draw(st.integers(3, 6)), draw(st.integers(3, 6))),
        raise_sizes=(2,) * len(board) if is_limit else (),
        max_raises=tuple(draw(st.integers(1, 2 if len(board) < 3 else 1)) for _ in board),
        first_players=tuple(draw(st.integers(0, 1)) for _ in board),
        board_cards=board,
        suits=suits,
        ranks=ranks,
        hole_cards=hole,
    )


@examples(30)
@given(small_games(), st.sampled_from(["erratic", "tight-aggressive", "call-raise", "timid"]))
def test_it_agrees_with_the_plain_version(game, name):
    strategy = Erratic() if name == "erratic" else load_bot(name)
    expected = [plain_best_response(strategy, game, position) for position in (0, 1)]
    assert best_response(strategy, game) == pytest.approx(expected, abs=1e-10)


def test_a_menu_with_far_too_many_lines_is_refused_from_a_sample_of_them():
    class Counted(Strategy):
        bot, asked = load_bot("random"), 0

        def policy(self, state):
            self.asked += 1
            return self.bot.policy(state)

    tree = PublicTreeBestResponse(bot := Counted(), load_game("leduc-nl"), "1,all-in")
    with pytest.raises(AcpcError, match="too many betting lines"):
        tree.estimate_seconds()
    assert bot.asked < 100_000


@examples(10)
@given(
    small_games(), st.integers(0, 6), st.sampled_from(["erratic", "random", "candid"]), st.data()
)
def test_within_a_menu_it_agrees_with_the_plain_version(game, more_chips, name, data):
    if not game.is_limit:
        game = replace(game, stacks=tuple(stack + more_chips for stack in game.stacks))
    strategy = Erratic() if name == "erratic" else load_bot(name)
    sizes = st.lists(st.sampled_from([0.5, 1, math.inf]), max_size=2)
    pots = [data.draw(sizes) for _ in range(game.num_rounds)]
    bets = ";".join(f"{n}={','.join(map(str, own)) or 'fc'}" for n, own in enumerate(pots, 1))
    expected = [plain_best_response(strategy, game, position, pots) for position in (0, 1)]
    assert best_response(strategy, game, bets) == pytest.approx(expected, abs=1e-10)


def test_the_bot_keeps_every_size_of_its_runs():
    game = Game(blinds=(1, 1), stacks=(9, 9), board_cards=(0,), suits=1, ranks=3, hole_cards=1)
    expected = [plain_best_response(Erratic(), game, position, [[1]]) for position in (0, 1)]
    assert best_response(Erratic(), game, "pot") == pytest.approx(expected, abs=1e-10)
    assert sum(expected) < sum(best_response(Erratic(), game))


def test_deep_stacks_are_no_obstacle_to_a_menu():
    """By hand: the king bets all and wins it, the jack checks and loses 1, and the queen ties."""
    stack = 10**9
    game = Game(
        blinds=(1, 1), stacks=(stack,) * 2, board_cards=(0,), suits=1, ranks=3, hole_cards=1
    )
    assert best_response(load_bot("call"), game, "fcpa") == pytest.approx([(stack - 1) / 3] * 2)


@pytest.mark.parametrize(("game", "expected"), [("kuhn", 0.458333), ("leduc", 2.373611)])
def test_known_values_for_random(game, expected):
    assert sum(best_response(load_bot("random"), load_game(game))) / 2 == pytest.approx(
        expected, abs=5e-7
    )


@pytest.mark.parametrize(
    ("hole", "board", "suits", "ranks"),
    [
        (1, (0, 1, 1), 1, 4),
        pytest.param(1, (0, 1, 1), 2, 3, marks=pytest.mark.slow),
        (2, (0, 1), 2, 3),
        (2, (0, 1), 3, 2),
    ],
)
def test_it_agrees_with_openspiel(hole, board, suits, ranks):
    rounds = len(board)
    game = Game(
        blinds=(2, 1),
        raise_sizes=(2, 4, 4)[:rounds],
        max_raises=(2, 1, 1)[:rounds],
        board_cards=board,
        first_players=(1, 0, 0)[:rounds],
        suits=suits,
        ranks=ranks,
        hole_cards=hole,
    )
    peer = pyspiel.universal_poker.load_universal_poker_from_acpc_gamedef(format_game(game))
    expected = pyspiel.exploitability(peer, pyspiel.UniformRandomPolicy(peer))
    assert sum(best_response(load_bot("random"), game)) / 2 == pytest.approx(expected)


def test_suit_symmetry_changes_nothing_where_flushes_count():
    game = Game(
        blinds=(2, 1),
        raise_sizes=(2,) * 3,
        max_raises=(1,) * 3,
        board_cards=(0, 2, 1),
        suits=3,
        ranks=5,
    )
    quick, slow = load_bot("candid"), load_bot("candid")
    slow.ignores_suit_names = False
    assert (
        PublicTreeBestResponse(quick, game).boards < PublicTreeBestResponse(slow, game).boards / 3
    )
    assert best_response(quick, game) == pytest.approx(best_response(slow, game), abs=1e-12)


def test_holdem_has_1755_classes_of_flops_that_cover_all_22100():
    root = CanonicalBoard.empty(load_game("hulh"), True)
    flops = root.successors()
    assert (len(flops), sum(24 // flop.symmetries.bit_count() for flop in flops)) == (1755, 22_100)


@pytest.mark.parametrize("name", ["random", "candid", "loose-aggressive", "tight-passive"])
def test_lbr_never_wins_more(name):
    game, bot = load_game("leduc"), load_bot(name)
    assert (
        exact_value(game, LocalBestResponse(game, bot), bot)
        <= sum(best_response(bot, game)) / 2 + 1e-9
    )
