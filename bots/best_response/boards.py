"""The ways to deal the next board cards, with those that differ only in suits taken once."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from abstractions._boards import SUIT_PERMUTATIONS, BoardList
from abstractions.cards import suits_of
from acpc import Game
from evaluator.equity_tables import permuted_hands


@dataclass(frozen=True)
class CanonicalBoard:
    """Board cards, with the set of permutations that leave each round's cards as they are."""

    game: Game
    cards: bytes
    symmetries: int

    @classmethod
    def empty(cls, game: Game, use_symmetry: bool) -> "CanonicalBoard":
        return cls(game, b"", suits_of(game.deck).everything if use_symmetry else 1)

    @cached_property
    def due(self) -> int:
        """How many cards come next; 0 for a full board."""
        totals = itertools.accumulate(self.game.board_cards)
        return next((total - len(self.cards) for total in totals if total > len(self.cards)), 0)

    def successors(self) -> list["CanonicalBoard"]:
        """One board for each class of next deals."""
        boards = BoardList(suits_of(self.game.deck), self.cards, self.symmetries, [self.due])
        return [CanonicalBoard(self.game, *boards[number][:2]) for number in range(len(boards))]

    def after(self, cards: bytes) -> "CanonicalBoard":
        """Any one of the next boards, which then stands for its class."""
        dealt = set(cards[len(self.cards) :])
        kept = sum(
            1 << bit
            for bit, new_suits in enumerate(SUIT_PERMUTATIONS)
            if self.symmetries >> bit & 1
            and all(card - card % 4 + new_suits[card % 4] in dealt for card in dealt)
        )
        return CanonicalBoard(self.game, cards, kept)

    def weight(self, successor: "CanonicalBoard") -> float:
        """The chance of the deal, given two hands, over the times that `sum_images` counts it."""
        unseen = len(self.game.deck.cards) - len(self.cards) - 2 * self.game.hole_cards
        return 1 / (math.comb(unseen, self.due) * successor.symmetries.bit_count())

    def sum_images(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """From the weighted sum of values over `successors`, the mean over all deals."""
        total = values.copy()
        for bit, new_suits in enumerate(SUIT_PERMUTATIONS[1:], 1):
            if self.symmetries >> bit & 1:
                total += np.take(values, permuted_hands(self.game.deck, new_suits), axis=1)
        return total
