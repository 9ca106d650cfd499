"""A network on the boards that can follow one board, or on a fixed sample of them."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abstractions._buckets import Buckets
from acpc import Game
from bots.range_evaluation._check_down import even_sample
from bots.resolving._next_boards import NextBoards
from bots.value_networks._inference import Inference
from bots.value_networks.board_buckets import BoardBuckets
from bots.value_networks.network import Network

MAX_BOARDS = 64

Floats = NDArray[np.float32]


def next_boards(game: Game, board: bytes, due: int) -> list[bytes]:
    """All of them, or about MAX_BOARDS among which all cards come equally often."""
    unseen = [card for card in game.deck.cards if card not in board]
    if math.comb(len(unseen), due) <= MAX_BOARDS:
        return [board + bytes(deal) for deal in itertools.combinations(unseen, due)]
    deals = even_sample(unseen, due, MAX_BOARDS, sorted(board)).tolist()
    return [board + bytes(sorted(deal)) for deal in deals]


class NextRound:
    """Arrays over buckets end in [bucket, board], as those of `NextBoards` do."""

    def __init__(
        self, game: Game, buckets: Buckets, network: Network, boards: Sequence[bytes], due: int
    ) -> None:
        seen = [BoardBuckets.of(game, buckets, board) for board in boards]
        self.boards, count = boards, buckets.size
        cards = np.array([list(board) for board in boards], np.uint8)
        self._next = NextBoards(game.deck, cards, np.array([own.bucket_of for own in seen]), count)
        self._inference, width = Inference(count, network.layers), self._next.width
        self._sizes = np.zeros((count, width), np.float32)
        matrices = np.zeros((width // 8, count, count, 2, 8), np.float32)
        for number, own in enumerate(seen):
            self._sizes[:, number] = own.sizes
            matrices[number // 8, ..., number % 8] = np.stack([own.meetings, own.net_wins], 2)
        self._matrices, self.shape = matrices, (count, width)
        # Of the boards that a hand allows, the share that an opponent's hand allows too.
        left = len(game.deck.cards) - len(boards[0]) + due - game.hole_cards
        survival = math.comb(left - game.hole_cards, due) / math.comb(left, due)
        allowed = np.sum([own.live for own in seen], axis=0)
        self._scale = (1 / (survival * np.maximum(allowed, 1))).astype(np.float32)

    @property
    def nbytes(self) -> int:
        return self._matrices.nbytes + self._next.nbytes

    def evaluate(self, pots: Floats, ranges: Floats) -> tuple[Floats, Floats]:
        """Each bucket's excess, and the reach that it meets, as [position, leaf, bucket, board].

        `ranges` is [position, leaf, hand], and `pots` has each leaf's share of the largest pot.
        """
        by_bucket = self._next.to_buckets(ranges.reshape(-1, ranges.shape[2]))
        by_bucket = by_bucket.reshape(2, len(pots), *self.shape)
        return self._inference.evaluate(pots, by_bucket, self._sizes, self._matrices)

    def before_the_deal(self, cf_values: Floats) -> Floats:
        """[leaf, hand]: counterfactual values before the deal, from [leaf, bucket, board]."""
        return np.asarray(self._next.to_hands(cf_values) * self._scale)
