"""Drawing boards, and counting them."""

import math
from dataclasses import dataclass

import numpy as np

from abstractions.cards import Start, suits_of
from acpc import Game, State

HAND_NUMBERS = 3000  # Those of a competition match.


@dataclass(frozen=True)
class SampledDeal:
    cards: bytes
    hand_number: int  # For a strategy that depends on it.
    seed: int  # For drawing lines.

    def start(self, game: Game, is_numbered: bool) -> State:
        """The start of the hand, holding the cards that are to come."""
        return State(game, self.hand_number * is_numbered).with_cards(board=list(self.cards))


def sampled_deal(game: Game, seed: int, number: int) -> SampledDeal:
    rng = np.random.default_rng([seed, number])
    cards = rng.permutation(np.array(game.deck.cards, np.uint8))[: game.deck.board_cards]
    return SampledDeal(cards.tobytes(), int(rng.integers(HAND_NUMBERS)), int(rng.integers(2**63)))


def sample_weight(game: Game, board_size: int) -> float:
    """A sampled board blocks some pairs of hands, so the others count for this much more."""
    cards = len(game.deck.cards)
    return math.comb(cards, board_size) / math.comb(cards - 2 * game.hole_cards, board_size)


def count_boards(game: Game, use_symmetry: bool, most: float) -> tuple[int, int] | None:
    """The distinct first deals and the distinct complete boards, or None if those are too many."""
    start = Start(game, 0, b"", suits_of(game.deck).everything if use_symmetry else 1)
    groups = [size for size in game.board_cards if size]
    first, last = start.count(groups[:1]), start.count(groups)
    return (first, last) if last <= most else None
