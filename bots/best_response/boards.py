"""The ways to deal the next board cards, with those that differ only in suits taken once."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from acpc import Game
from evaluator.tables import renamed_hands, suit_renamings

Renaming = tuple[int, ...]


@dataclass(frozen=True)
class Board:
    """Board cards, with the renamings of suits that leave each round's cards as they are."""

    game: Game
    cards: bytes
    symmetries: tuple[Renaming, ...]

    @classmethod
    def empty(cls, game: Game, use_symmetry: bool) -> "Board":
        return cls(game, b"", tuple(suit_renamings(game.deck)[: None if use_symmetry else 1]))

    @cached_property
    def due(self) -> int:
        """How many cards come next; 0 for a full board."""
        totals = itertools.accumulate(self.game.board_cards)
        return next((total - len(self.cards) for total in totals if total > len(self.cards)), 0)

    def successors(self) -> list["Board"]:
        """One board for each class of next deals."""
        unseen = [card for card in self.game.deck.cards if card not in self.cards]
        boards = []
        for deal in itertools.combinations(unseen, self.due):
            kept = [self.symmetries[0]]  # The one that renames nothing.
            for renaming in self.symmetries[1:]:
                image = tuple(sorted(card - card % 4 + renaming[card % 4] for card in deal))
                if image < deal:
                    break
                if image == deal:
                    kept.append(renaming)
            else:
                boards.append(Board(self.game, self.cards + bytes(deal), tuple(kept)))
        return boards

    def weight(self, successor: "Board") -> float:
        """The chance of the deal, given two hands, over the times that `spread` counts it."""
        unseen = len(self.game.deck.cards) - len(self.cards) - 2 * self.game.hole_cards
        return 1 / (math.comb(unseen, self.due) * len(successor.symmetries))

    def spread(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """From the weighted sum of values over `successors`, the mean over all deals."""
        total = values.copy()
        for renaming in self.symmetries[1:]:
            total += np.take(values, renamed_hands(self.game.deck, renaming), axis=1)
        return total
