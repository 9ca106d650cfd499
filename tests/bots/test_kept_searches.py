"""What the lookahead keeps from hand to hand must change no choice."""

import random
from collections import Counter

import pytest

from acpc import CALL, Game, Policy, Strategy, load_game
from bots import LocalBestResponse, load_bot
from bots.lbr import player
from bots.loading.players import make_player
from bots.queries.remote import CachedStrategy
from bots.queries.sampled import SampledStrategy, draws_of_player
from bots.sources import BuiltInSource
from tests.bots.test_lbr import Erratic
from tests.support.games import dealt

LEDUC = load_game("leduc")
TWO_CARDS = Game(
    blinds=(2, 1), stacks=(7, 7), board_cards=(0, 2), max_raises=(1, 1), suits=2, ranks=3
)


class Counted(Strategy):
    def __init__(self, name):
        self.bot, self.asked = load_bot(name), Counter()

    def policy(self, state):
        self.asked[state.betting, state.board] += 1
        return self.bot.policy(state)


class ByHandNumber(CachedStrategy):
    """As a source of queries that says so in its greeting."""

    is_by_hand_number = True

    def _ask(self, state):
        return load_bot("fickle").policy(state)


class Draws(Strategy):
    """All hands play what `random` draws for one, and a draw follows the hand number."""

    def __init__(self):
        self.bot = load_bot("random")
        self.bot.seed = 1

    def policy(self, state):
        hole = state.game.deck.hands[state.game.deck.live(state.board).argmax()].tolist()
        view = state.with_cards([hole * (p == state.actor) for p in (0, 1)]).view(state.actor)
        return Policy([self.bot.act(view), CALL], [0.9, 0.1])


def hands_played(game, strategy, hands=40, **settings):
    """Against `fickle`, whose style changes every 50 hand numbers."""
    lbr, bot = LocalBestResponse(game, strategy, **settings), load_bot("fickle")
    rng, played = random.Random(1), []
    lbr.seed = bot.seed = 1
    for hand in range(hands):
        state = dealt(game, rng.sample(list(game.deck.cards), game.cards_dealt), 25 * hand)
        while not state.finished:
            mover = lbr if state.actor == hand % 2 else bot
            state = state.apply(mover.act(state.view(state.actor)))
        played.append(str(state))
    return played


@pytest.mark.parametrize(
    "strategy",
    [
        lambda: load_bot("loose-aggressive"),
        lambda: load_bot("fickle"),
        lambda: load_bot("random"),
        lambda: SampledStrategy(draws_of_player(make_player(BuiltInSource("fickle"), 1)), 2),
        ByHandNumber,
        Erratic,
        Draws,
    ],
)
@pytest.mark.parametrize(
    ("game", "settings"),
    [
        (LEDUC, {"lookahead": 1}),
        (LEDUC, {"lookahead": 2}),
        (TWO_CARDS, {"lookahead": 1, "early": "mirror"}),
    ],
)
def test_the_hands_are_those_with_nothing_kept(game, settings, strategy, monkeypatch):
    kept = hands_played(game, strategy(), **settings)
    monkeypatch.setattr(player, "MAX_KEPT_BYTES", 0)
    assert hands_played(game, strategy(), **settings) == kept


def test_answers_are_kept_up_to_the_limit_unless_they_go_by_the_hand_number(monkeypatch):
    def most_asked(name):
        hands_played(LEDUC, strategy := Counted(name), lookahead=1)
        return max(times for (_, board), times in strategy.asked.items() if board)

    assert most_asked("loose-aggressive") == 1
    assert most_asked("query:acpc strategy serve loose-aggressive") == 1
    assert most_asked("fickle") > 10
    assert most_asked("query:acpc strategy serve fickle") > 10
    monkeypatch.setattr(player, "MAX_KEPT_BYTES", 2000)
    assert most_asked("loose-aggressive") > 10
