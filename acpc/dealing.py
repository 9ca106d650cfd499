"""The cards that the competition's dealer gives for a seed."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from acpc.game import Game

_HANDS_PER_BATCH = 1024


def deals(game: Game, seed: int) -> Iterator[NDArray[np.uint8]]:
    """Endless batches of deals, a row for each hand: hole cards by position, then the board.

    Each hand starts from a deck ordered by suit, then rank. A draw takes the card at the next
    MT19937 number modulo the cards left, and moves the deck's last card into the gap.
    """
    generator = np.random.RandomState(seed)
    fresh = np.array(sorted(game.deck.cards, key=lambda card: card % 4), np.uint8)
    rows = np.arange(_HANDS_PER_BATCH)
    while True:
        numbers = generator.randint(2**32, size=(len(rows), game.cards_dealt), dtype=np.uint32)
        decks = np.tile(fresh, (len(rows), 1))
        cards = np.empty(numbers.shape, np.uint8)
        for draw in range(game.cards_dealt):
            left = len(fresh) - draw
            places = numbers[:, draw] % left
            cards[:, draw] = decks[rows, places]
            decks[rows, places] = decks[:, left - 1]
        yield cards
