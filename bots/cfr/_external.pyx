"""External-sampling Monte Carlo CFR (Lanctot and others), with iterations weighted linearly."""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from abstractions._boards cimport Suits
from abstractions._buckets cimport Buckets
from abstractions._tree cimport DEAL, FOLDED, LEVELS, MAX_ACTIONS, SHOWDOWN, Node, Tree
from acpc._random cimport draw, draw_below, mix
from acpc._rules cimport card_set
from bots.cfr._sheets cimport add_fairly
from evaluator._ranks cimport rank_cards

import numpy as np

from abstractions.cards import suits_of


cdef struct Cell:
    float regret, sum


cdef struct Deal:
    const Node* nodes
    Cell* cells[2][LEVELS]  # Each position's row in each round.
    int player
    float lead  # The player's at a showdown: 1, 0 or -1.
    float weight
    uint64_t random


@cython.final
cdef class Sampler:
    """`tables` has [row, slot, 2] for each round: regrets, and the sums of the average strategy.

    A hand keeps to one row in a round, so that is the order in which memory is read. Any number
    of threads may run at once, and a change is lost in the rare case that two meet.
    """

    cdef Tree tree
    cdef Suits suits
    cdef PyObject* buckets[LEVELS]
    cdef Cell* tables[LEVELS]
    cdef int top, bottom
    cdef bytes root
    cdef const double[:, ::1] cumulative  # [position, hand]
    cdef list kept

    def __cinit__(self, Tree tree not None, cards, ranges, tables):
        cdef float[:, :, ::1] table
        cdef int level
        self.tree, self.suits, self.root = tree, suits_of(tree.game.deck), cards.start.board
        self.suits.make_board(self.root, 1)
        self.top, self.bottom = max(tree.nodes[0].level, 1), tree.book.rules.rounds
        if cards.start.game != tree.game or ranges.shape != (2, self.suits.deck.num_hands):
            raise ValueError("the tree, the cards and the ranges do not fit each other")
        self.cumulative = np.cumsum(ranges, axis=1, dtype=np.float64)
        self.kept = [*cards.rounds, *tables]
        for level in range(self.top, self.bottom + 1):
            buckets, table = cards.rounds[level - 1], tables[level - 1]
            if not isinstance(buckets, Buckets) or (
                tables[level - 1].shape != (buckets.size, tree.num_slots[level], 2)
            ):
                raise ValueError(f"the array of round {level} does not fit the tree and the cards")
            self.buckets[level] = <PyObject*>buckets
            self.tables[level] = <Cell*><size_t>tables[level - 1].ctypes.data

    def sample(self, uint64_t seed, int64_t first, int64_t count):
        """Iterations, counted from 1. Each is one deal, walked once for each player."""
        cdef Deal deal
        cdef int64_t iteration
        cdef bytes root = self.root
        cdef const uint8_t* known = root
        cdef int player, num_known = len(root)
        deal.nodes = self.tree.nodes
        with nogil:
            for iteration in range(first, first + count):
                deal.random, deal.weight = mix(mix(seed) ^ <uint64_t>iteration), iteration
                self.deal_cards(&deal, known, num_known)
                for player in range(2):
                    deal.player = player
                    walk(&deal, deal.nodes)
                    deal.lead = -deal.lead

    cdef void deal_cards(self, Deal* deal, const uint8_t* known, int size) noexcept nogil:
        cdef uint8_t cards[10]  # The board, then a hand.
        cdef int hands[2]
        cdef int ranks[2]
        cdef int64_t row
        cdef int position, level, card, board_cards = self.suits.deck.board_cards
        cdef uint64_t held, other, seen = card_set(known, size)
        while True:
            hands[0], hands[1] = self.draw_hand(deal, 0), self.draw_hand(deal, 1)
            held, other = self.tree.book.hand_masks[hands[0]], self.tree.book.hand_masks[hands[1]]
            if not held & other:
                break
        seen |= held | other
        for card in range(size):
            cards[card] = known[card]
        while size < board_cards:
            card = self.suits.deck.cards[draw_below(&deal.random, self.suits.deck.num_cards)]
            cards[size] = card
            size += ~seen >> card & 1
            seen |= 1ULL << card
        for position in range(2):
            cards[size] = self.suits.deck.cards[self.suits.deck.first[hands[position]]]
            cards[size + 1] = self.suits.deck.cards[self.suits.deck.second[hands[position]] % 52]
            ranks[position], row = rank_cards(cards, size + self.suits.deck.hole_cards), 0
            for level in range(self.top, self.bottom + 1):
                row = (<Buckets>self.buckets[level]).row(cards, hands[position], row)
                deal.cells[position][level] = self.tables[level] + row * self.tree.num_slots[level]
        deal.lead = (ranks[0] > ranks[1]) - (ranks[0] < ranks[1])

    cdef inline int draw_hand(self, Deal* deal, int position) noexcept nogil:
        cdef const double* totals = &self.cumulative[position, 0]
        cdef int first = 0, half, count = self.cumulative.shape[1]
        cdef double mark = (draw(&deal.random) >> 11) / 9007199254740992.0 * totals[count - 1]
        while count > 1:
            half = count // 2
            first += half * (totals[first + half - 1] <= mark)
            count -= half
        return first


cdef inline void match_regrets(const Cell* cells, int count, float* odds) noexcept nogil:
    cdef float total = 0
    cdef int action
    for action in range(count):
        odds[action] = max(cells[action].regret, <float>0)
        total += odds[action]
    for action in range(count):
        odds[action] = odds[action] / total if total > 0 else <float>1 / count


cdef float walk(Deal* deal, const Node* node) noexcept nogil:
    """The player's sampled value: every action of its own, and one of the other's."""
    cdef float odds[MAX_ACTIONS]
    cdef float values[MAX_ACTIONS]
    cdef float value = 0, mark
    cdef Cell* cells
    cdef uint64_t random
    cdef int action, chosen
    while True:
        if node.kind == FOLDED:
            return node.spent[node.actor] * (-1 if node.actor == deal.player else 1)
        if node.kind == SHOWDOWN:
            return min(node.spent[0], node.spent[1]) * deal.lead
        if node.kind == DEAL:
            node = &deal.nodes[node.first]
            continue
        cells = deal.cells[node.actor][node.level] + node.slot
        match_regrets(cells, node.count, odds)
        random = draw(&deal.random)
        if node.actor == deal.player:
            break
        mark, chosen = (random >> 40) / <float>16777216, 0
        for action in range(node.count):
            add_fairly(&cells[action].sum, deal.weight * odds[action], <uint32_t>random)
            chosen = action if odds[action] > 0 and mark >= 0 else chosen
            mark -= odds[action]
        node = &deal.nodes[node.first + chosen]
    for action in range(node.count):
        values[action] = walk(deal, &deal.nodes[node.first + action])
        value += odds[action] * values[action]
    for action in range(node.count):
        add_fairly(&cells[action].regret, deal.weight * (values[action] - value), <uint32_t>random)
    return value
