"""External-sampling Monte Carlo CFR (Lanctot and others), with iterations weighted linearly."""

cimport cython
from cpython.ref cimport PyObject
from libc.math cimport fabsf
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from abstractions._boards cimport Suits
from abstractions._buckets cimport Buckets
from abstractions._tree cimport DEAL, DECISION, FOLDED, LEVELS, MAX_ACTIONS, Node, Tree
from acpc._random cimport as_fraction, draw, draw_below, mix
from acpc._rules cimport card_set
from bots.cfr._sheets cimport add_fairly
from evaluator._bits cimport prefetch
from evaluator._ranks cimport rank_cards

import numpy as np

from abstractions.cards import suits_of


cdef struct Cell:
    float regret, sum


cdef struct Visit:  # A node on the walk for one player.
    const Node* node
    Cell* cells  # NULL at the end of a hand.
    float value
    float odds  # That the player comes here from the node before, if that is its own.
    int first  # Child.
    int player


cdef struct Deal:
    const Node* nodes
    Cell* cells[2][LEVELS]  # Each position's row in each round.
    float leads[2]  # At a showdown: 1, 0 or -1.
    Visit* visits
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
        cdef float[:, :, ::1] _checked
        cdef int level
        self.tree, self.suits, self.root = tree, suits_of(tree.game.deck), cards.start.board
        self.suits.make_board(self.root, 1)
        self.top, self.bottom = max(tree.nodes[0].level, 1), tree.book.rules.rounds
        if cards.start.game != tree.game or ranges.shape != (2, self.suits.deck.num_hands):
            raise ValueError("the tree, the cards and the ranges do not fit each other")
        self.cumulative = np.cumsum(ranges, axis=1, dtype=np.float64)
        self.kept = [*cards.rounds, *tables]
        for level in range(self.top, self.bottom + 1):
            buckets, _checked = cards.rounds[level - 1], tables[level - 1]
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
        cdef int num_known = len(root)
        cdef uint8_t[::1] room = np.empty(2 * self.tree.size * sizeof(Visit), np.uint8)
        deal.nodes, deal.visits = self.tree.nodes, <Visit*>&room[0]
        with nogil:
            for iteration in range(first, first + count):
                deal.random, deal.weight = mix(mix(seed) ^ <uint64_t>iteration), iteration
                self.deal_cards(&deal, known, num_known)
                come_up(&deal, go_down(&deal))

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
        deal.leads[0] = (ranks[0] > ranks[1]) - (ranks[0] < ranks[1])
        deal.leads[1] = -deal.leads[0]

    cdef inline int draw_hand(self, Deal* deal, int position) noexcept nogil:
        cdef const double* totals = &self.cumulative[position, 0]
        cdef int first = 0, half, count = self.cumulative.shape[1]
        cdef double mark = as_fraction(draw(&deal.random)) * totals[count - 1]
        while count > 1:
            half = count // 2
            first += half * (totals[first + half - 1] <= mark)
            count -= half
        return first


cdef inline void visit(Deal* deal, Visit* out, int number, int player, float odds) noexcept nogil:
    cdef const Node* node = &deal.nodes[number]
    while node.kind == DEAL:
        node = &deal.nodes[node.first]
    out.node, out.player, out.odds, out.cells = node, player, odds, NULL
    if node.kind == DECISION:
        out.cells = deal.cells[node.actor][node.level] + node.slot
        prefetch(out.cells)
        prefetch(out.cells + node.count - 1)
        prefetch(&deal.nodes[node.first])
    elif node.kind == FOLDED:
        out.value = node.spent[node.actor] * (-1 if node.actor == player else 1)
    else:
        out.value = min(node.spent[0], node.spent[1]) * deal.leads[player]


cdef int go_down(Deal* deal) noexcept nogil:
    """For each player, every action of its own and one of the other's. Returns the visits made.

    Breadth first, so that many reads from memory are under way at once.
    """
    cdef float odds[MAX_ACTIONS]
    cdef float total, scale, mark
    cdef Visit* visits = deal.visits
    cdef Visit* here
    cdef const Node* node
    cdef uint64_t random
    cdef int action, chosen, number = 0, count = 2
    visit(deal, &visits[0], 0, 0, 1)
    visit(deal, &visits[1], 0, 1, 1)
    while number < count:
        here, node = &visits[number], visits[number].node
        number += 1
        if not here.cells:
            continue
        here.first, total = count, 0
        for action in range(node.count):
            odds[action] = (here.cells[action].regret + fabsf(here.cells[action].regret)) / 2
            total += odds[action]
        if total < <float>1e-30:
            for action in range(node.count):
                odds[action] = 1
            total = node.count
        scale = 1 / total
        if node.actor == here.player:
            for action in range(node.count):
                visit(deal, &visits[count], node.first + action, here.player, odds[action] * scale)
                count += 1
            continue
        random = draw(&deal.random)
        mark, chosen, total = (random >> 40) * total / 16777216, 0, 0
        scale *= deal.weight
        for action in range(node.count):
            add_fairly(&here.cells[action].sum, odds[action] * scale, <uint32_t>random)
            total += odds[action]
            chosen += total <= mark
        visit(deal, &visits[count], node.first + min(chosen, node.count - 1), here.player, 1)
        count += 1
    return count


cdef void come_up(Deal* deal, int count) noexcept nogil:
    cdef const Visit* children
    cdef Visit* here
    cdef float value
    cdef uint32_t noise = draw(&deal.random)
    cdef int number, action
    for number in range(count - 1, -1, -1):
        here = &deal.visits[number]
        if not here.cells:
            continue
        children = &deal.visits[here.first]
        if here.node.actor != here.player:
            here.value = children[0].value
            continue
        value = 0
        for action in range(here.node.count):
            value += children[action].odds * children[action].value
        here.value = value
        for action in range(here.node.count):
            add_fairly(
                &here.cells[action].regret, deal.weight * (children[action].value - value), noise
            )
