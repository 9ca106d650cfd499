"""The exact best response to any `Strategy`, by one traversal of the public tree.

It has a vector over hands at each public state, and considers every legal action, or those of a
`Menu`. It goes board by board, and takes all the betting on a board together, so that hands are
ranked, and a strategy's own work on the cards is done, once for each board. Between rounds, the
counterfactual values are held as [subtree, hand].
"""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game, Strategy
from acpc.game import check_heads_up
from bots.best_response._betting import BettingTraversal, SubtreeRoot, TooBigError
from bots.best_response.boards import CanonicalBoard
from bots.best_response.menu import Menu
from bots.best_response.tabular import TabularBestResponse, tabular_best_response
from bots.files.strategy_file import FileStrategy

MAX_NODES = 2_000_000  # In the betting on one board.
MAX_SUBTREES = 20_000  # In one round. Each holds some 50 KB.

Roots = list[list[SubtreeRoot]]  # For each position of the responder.
Values = NDArray[np.float64]  # [subtree, hand]; position 0's subtrees, then position 1's.

_FEW_SHOWDOWNS = 10**10  # Hold'em has 1e9 up to the turn, and 7e10 up to the river.
_FEW_SIZES = 500  # Two bets in a hand make the square of this many lines.
_PROBES = 3
_MANY_SUBTREES, _STRIDE, _SAMPLES, _EXCESS = 2000, 61, 6, 1.3
_PATIENCE_SECONDS = 1
_TIMING = "Timing a few boards, to find whether this can be done and how long it takes."

_log = logging.getLogger(__name__)


class PublicTreeBestResponse:
    """The work comes in parts, whose values add up. `boards` counts the first deal's classes."""

    def __init__(self, strategy: Strategy, game: Game, bets: str | None = None) -> None:
        self._strategy, self._bets = strategy, bets
        self._menu = None if bets is None else Menu(bets, game, strategy, warns=False)
        self._game, self._root = game, CanonicalBoard.empty(game, strategy.ignores_suit_names)
        self._traversals = [self._traversal(position, MAX_NODES) for position in (0, 1)]
        self._game_roots = [[traversal.root()] for traversal in self._traversals]
        self._first_boards = self._root.successors() if self._root.due else []
        self.boards = len(self._first_boards)

    def _traversal(self, position: int, max_nodes: int) -> BettingTraversal:
        return BettingTraversal(
            self._strategy, self._game, position, max_nodes, MAX_SUBTREES, self._menu
        )

    @cached_property
    def _first_roots(self) -> Roots:
        return self._next_roots(self._game_roots, self._root)

    def part(self, first: int, step: int, advance: Callable[[int], None]) -> Values:
        totals = self._zeros(self._first_roots)
        for board in self._first_boards[first::step]:
            self._add(self._first_roots, board, self._root.weight(board), totals)
            advance(1)
        return totals

    def chips_by_position(self, parts: Values) -> list[float]:
        """What the best response wins per hand in each position, from the sum of all parts."""
        totals = self._zeros(self._game_roots)
        self._traverse(
            self._game_roots, self._root, self._first_roots, self._root.sum_images(parts), 1, totals
        )
        deck = self._game.deck
        deals = len(deck.hands) * math.comb(len(deck.cards) - deck.hole_cards, deck.hole_cards)
        return [math.fsum(row) / deals for row in totals]

    def estimate_seconds(self) -> float:
        """On one core, from timing a few boards at each deal."""
        notice = threading.Timer(_PATIENCE_SECONDS, _log.info, [_TIMING])
        notice.start()
        try:
            return self._probe(self._first_roots, self._first_boards)
        finally:
            notice.cancel()

    def _probe(self, roots: Roots, boards: list[CanonicalBoard]) -> float:
        samples = []
        for board in boards[len(boards) // (2 * _PROBES) :: max(len(boards) // _PROBES, 1)]:
            if any(self._is_far_too_big(own, p, board) for p, own in enumerate(roots)):
                raise too_big(self._game, "has too many betting lines", self._bets)
            next_roots = self._next_roots(roots, board)  # This also fills the strategy's caches.
            start = time.process_time()
            self._traverse(roots, board, next_roots, self._zeros(next_roots), 1, self._zeros(roots))
            own = time.process_time() - start
            samples.append(
                2 * own + self._probe(next_roots, board.successors()) if board.due else own
            )
        return len(boards) * sum(samples) / max(len(samples), 1)

    def _is_far_too_big(
        self, roots: list[SubtreeRoot], position: int, board: CanonicalBoard
    ) -> bool:
        """Whether each of some samples of the subtrees has well over its share of MAX_NODES."""
        if self._menu is None or len(roots) < _MANY_SUBTREES:
            return False
        traversal = self._traversal(position, int(_EXCESS * MAX_NODES / _STRIDE))
        for first in range(_SAMPLES):
            with contextlib.suppress(TooBigError):
                traversal.find_next_roots(roots[first::_STRIDE], board.cards)
                return False
        return True

    def _add(self, roots: Roots, board: CanonicalBoard, weight: float, totals: Values) -> None:
        next_roots: Roots = [[], []]
        below = None
        if board.due:
            next_roots = self._next_roots(roots, board)
            below = self._zeros(next_roots)
            for successor in board.successors():
                self._add(next_roots, successor, board.weight(successor), below)
            below = board.sum_images(below)
        self._traverse(roots, board, next_roots, below, weight, totals)

    def _next_roots(self, roots: Roots, board: CanonicalBoard) -> Roots:
        try:
            pairs = zip(self._traversals, roots, strict=True)
            return [traversal.find_next_roots(own, board.cards) for traversal, own in pairs]
        except TooBigError:
            raise too_big(self._game, "has too many betting lines", self._bets) from None

    def _traverse(
        self,
        roots: Roots,
        board: CanonicalBoard,
        next_roots: Roots,
        below: Values | None,
        weight: float,
        totals: Values,
    ) -> None:
        for position, traversal in enumerate(self._traversals):
            own = None if below is None else _rows(below, next_roots, position)
            try:
                traversal.add_cf_values(
                    roots[position], board.cards, own, weight, _rows(totals, roots, position)
                )
            except TooBigError:
                raise too_big(self._game, "has too many betting lines", self._bets) from None

    def _zeros(self, roots: Roots) -> Values:
        return np.zeros((sum(map(len, roots)), len(self._game.deck.hands)))


def best_response_to(
    strategy: Strategy, game: Game, bets: str | None = None
) -> PublicTreeBestResponse | TabularBestResponse:
    check_heads_up(game, "A best response")
    if isinstance(strategy, FileStrategy):
        strategy.file_for(game)  # This settles whether it ignores suit names.
    tabular = tabular_best_response(strategy, game) if bets is None else None
    return tabular or PublicTreeBestResponse(strategy, game, bets)


def check_few_solves(game: Game, bets: str | None) -> None:
    """For a bot that searches. Even timing a few boards would take it hours in these games."""
    if _showdowns(game) > _FEW_SHOWDOWNS:
        raise too_big(game, "has millions of boards, and this bot solves each of them", bets)
    if bets is None and not game.is_limit and min(game.stacks) - game.big_blind > _FEW_SIZES:
        raise too_big(game, f"has over {_FEW_SIZES} bet sizes, and this bot solves each", bets)


def too_big(game: Game, why: str, bets: str | None) -> AcpcError:
    advice = "`acpc lbr` finds a lower bound."
    if not game.is_limit and _showdowns(game) <= _FEW_SHOWDOWNS:
        advice += (
            " So does --bets, such as --bets pot,all-in, which keeps the response to a few sizes."
            if bets is None
            else " Fewer --bets or a smaller --stack may help, but the bot keeps all its own sizes."
        )
    return AcpcError(f"{game.name} is too big for an exact best response: it {why}. {advice}")


def _showdowns(game: Game) -> int:
    """The hands on all complete boards: the work that no menu of bets takes away."""
    count, unseen = len(game.deck.hands), len(game.deck.cards)
    for cards in game.board_cards:
        count, unseen = count * math.comb(unseen, cards), unseen - cards
    return count


def _rows(values: Values, roots: Roots, position: int) -> Values:
    return values[len(roots[0]) :] if position else values[: len(roots[0])]
