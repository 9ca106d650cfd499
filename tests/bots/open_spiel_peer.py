"""OpenSpiel's exploitability of one of our strategies, in its own copy of a limit game."""

import pyspiel
from open_spiel.python.algorithms.best_response import BestResponsePolicy

from acpc import CALL, FOLD
from acpc.game_files import format_game
from tests.support.games import dealt


class Remembering:
    """OpenSpiel's state, whose information set also holds the order of the board's deals."""

    def __init__(self, state, game):
        self.inner, self.game = state, game

    def __getattr__(self, name):
        return getattr(self.inner, name)

    def child(self, action):
        return Remembering(self.inner.child(action), self.game)

    def cards(self):
        dealt = [step.action for step in self.inner.full_history() if step.player < 0]
        return [self.game.deck.cards[card] for card in dealt]

    def information_state_string(self, player=None):
        player = self.inner.current_player() if player is None else player
        board, order = self.cards()[2 * self.game.hole_cards :], []
        for size in self.game.board_cards:
            order, board = [*order, sorted(board[:size])], board[size:]
        return f"{self.inner.information_state_string(player)}{order}"


class Ours:
    def __init__(self, strategy, game):
        self.strategy, self.game = strategy, game

    def action_probabilities(self, peer):
        state = dealt(self.game, peer.cards())
        for step in peer.full_history():
            if step.player >= 0:
                state = state.apply([FOLD, CALL, state.raise_to(0)][step.action])
        policy, row = (
            self.strategy.policy(state.public()),
            self.game.deck.index(state.holes[state.actor]),
        )
        actions = [FOLD, CALL, state.raise_to(0)]
        return {a: policy.likelihood(actions[a])[row] for a in peer.legal_actions()}


def open_spiel_exploitability(strategy, game):
    peer = pyspiel.universal_poker.load_universal_poker_from_acpc_gamedef(format_game(game))
    root = Remembering(peer.new_initial_state(), game)
    responses = (BestResponsePolicy(peer, p, Ours(strategy, game), root) for p in (0, 1))
    return sum(response.value(root) for response in responses) / 2
