"""Check-down values on one board, by whichever way is quicker there."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from abstractions.cards import QUICK_RUNOUTS, runouts
from acpc import Game
from bots.best_response.boards import CanonicalBoard
from bots.range_evaluation._check_down import check_down_values
from bots.range_evaluation._dealt_board import DealtBoard
from bots.value_networks._inference import Matrix
from evaluator import Deck
from evaluator.equity_tables import preflop_boards, preflop_scores, showdowns


class CheckDown:
    """With few runouts it sweeps each of them. With many, it keeps a matrix of hand by hand."""

    def __init__(self, game: Game, board: bytes) -> None:
        self._board, self.nbytes = None, 0
        if board and runouts(game.deck, len(board)) <= QUICK_RUNOUTS:
            self._board = DealtBoard(CanonicalBoard(game, board, 1), False)
        else:
            self._live = np.flatnonzero(game.deck.live(board))
            self._matrix = Matrix(_net_wins(game.deck, board, self._live))
            self.nbytes = 4 * len(self._live) ** 2

    def values(self, ranges: NDArray[np.float32]) -> NDArray[np.float32]:
        """[range, hand]: the counterfactual values against these ranges, for a stake of one."""
        if self._board is not None:
            return check_down_values(self._board, ranges)
        values = np.zeros_like(ranges)
        values[:, self._live] = self._matrix.times(ranges[:, self._live])
        return values


def _net_wins(deck: Deck, board: bytes, live: NDArray[np.intp]) -> NDArray[np.float32]:
    """[i, j]: what one live hand wins from another, or 0 if they share a card."""
    if board:
        unseen, due = [c for c in deck.cards if c not in board], deck.board_cards - len(board)
        boards = np.array([(*board, *own) for own in itertools.combinations(unseen, due)], np.uint8)
        wins = showdowns(deck).count_wins(boards).astype(np.float32)[live][:, live]
        masks = (np.uint64(1) << deck.hands[live].astype(np.uint64)).sum(axis=1)
        wins *= masks[:, None] & masks == 0
        most = math.comb(len(unseen) - 2 * deck.hole_cards, due)
    else:
        wins, most = preflop_scores(deck).astype(np.float32), 2 * preflop_boards(deck)
    return (wins - wins.T) / np.float32(most)
