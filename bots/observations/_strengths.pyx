"""A hand's strength against a random hand, and its equity against a given one.

`Strength.equity` is exact with no board, on a board of three cards, and with at most one card to
come, which covers every round of hold'em. On any other board it looks only one card ahead.
"""

cimport cython
from libc.stdint cimport uint16_t
from libc.string cimport memcpy, memset

from abstractions._scores cimport Classes, best_score, classify, score_classes, score_hand
from acpc._random cimport draw_below
from acpc._rules cimport card_set
from bots.observations._rank_pairs_inline cimport RankPairs, fill_rank_pairs, score_by_ranks
from evaluator._bits cimport choose
from evaluator._ranks cimport LOOKUP_CARDS, get_tables, rank_lookup, rank_mask
from evaluator._showdown_sweep cimport HANDS_ROOM

from dataclasses import replace

import numpy as np

from evaluator import equity_tables, strengths


cdef enum:
    FLOP = 3
    FLUSH = 5
    DRAWN_RUNOUTS = 128


cdef struct Holding:  # A set of cards, as `evaluator._ranks` sums it.
    uint64_t key, mask


@cython.final
cdef class Strengths:
    def __cinit__(self, deck):
        self.tables, self.deck = get_tables(), equity_tables.showdowns(deck)
        self.decks = [
            equity_tables.showdowns(replace(deck, board_cards=size))
            for size in range(deck.board_cards + 1)
        ]
        self.preflop_scores = equity_tables.preflop_scores(deck)
        self.preflop_best = 2 * equity_tables.preflop_boards(deck)
        self.preflop_equities = np.ascontiguousarray(strengths((), deck), np.float32)
        self.has_flop_table = deck.board_cards > FLOP + 1
        if self.has_flop_table:
            rows, self.flop_equities = equity_tables.flop_table(deck)
            self.flop_rows = places = np.zeros((52, 52, 52), np.int16)
            places[tuple(np.array(list(rows)).T)] = list(rows.values())

    cdef int hand_of(self, const uint8_t* hole) noexcept:
        cdef const uint8_t* place = self.deck.place
        return self.deck.hand_of[place[hole[0]]][place[hole[self.deck.hole_cards - 1]]]

    cdef const float* flop_row(self, const uint8_t* board, int* new_suits) noexcept:
        """The suits are renamed as `equity_tables` renames them."""
        cdef int masks[4]
        cdef int cards[FLOP]
        cdef int i, suit
        memset(masks, 0, sizeof(masks))
        for i in range(FLOP):
            masks[board[i] % 4] |= 1 << board[i] // 4
        for suit in range(4):
            new_suits[suit] = 0
            for i in range(4):
                new_suits[suit] += masks[i] < masks[suit] + (i < suit)
        for i in range(FLOP):
            cards[i] = board[i] - board[i] % 4 + new_suits[board[i] % 4]
        cdef int low = min(cards[0], cards[1], cards[2]), high = max(cards[0], cards[1], cards[2])
        cdef int middle = cards[0] + cards[1] + cards[2] - low - high
        return &self.flop_equities[self.flop_rows[low, middle, high], 0]

    cdef int renamed(self, int hand, const int* new_suits) noexcept:
        cdef uint8_t hole[2]
        cdef int i, card
        for i in range(self.deck.hole_cards):
            card = self.deck.cards[self.deck.second[hand] if i else self.deck.first[hand]]
            hole[i] = card - card % 4 + new_suits[card % 4]
        return self.hand_of(hole)

    cdef Strength of_hand(self, int hand, const uint8_t* board, int size) noexcept:
        cdef int new_suits[4]
        cdef const float* row
        if not size:
            return Strength(self.preflop_equities[hand], self.preflop_equities[hand])
        cdef Showdowns deck = <Showdowns>self.decks[size]
        cdef float now = score_hand(deck, board, hand) / <double>best_score(deck)
        if size == self.deck.board_cards:
            return Strength(now, now)
        if size == FLOP and self.has_flop_table:
            row = self.flop_row(board, new_suits)
            return Strength(now, row[self.renamed(hand, new_suits)])
        return Strength(now, self.after_next_card(hand, board, size))

    cdef float after_next_card(self, int hand, const uint8_t* board, int size) noexcept:
        """Cards of one rank whose suits can make no flush share one score."""
        cdef Showdowns deck = <Showdowns>self.decks[size + 1]
        cdef uint8_t longer[8]
        cdef int suited[4]
        cdef int place, card, points, plain_rank = -1, plain_score = 0, total = 0
        cdef bint is_plain
        cdef uint64_t seen = card_set(board, size)
        cdef RankPairs pairs
        cdef bint by_ranks = deck.hole_cards == 2 and size + 3 <= LOOKUP_CARDS
        if by_ranks:
            fill_rank_pairs(deck, hand, board, size, &pairs)
        memcpy(longer, board, size)
        for place in range(4):
            suited[place] = 1 + deck.hole_cards
        for place in range(size):
            suited[board[place] % 4] += 1
        for place in range(deck.num_cards):
            card = longer[size] = deck.cards[place]
            if seen >> card & 1 or place == deck.first[hand] or place == deck.second[hand]:
                continue
            is_plain = suited[card % 4] < FLUSH
            if is_plain and card // 4 == plain_rank:
                total += plain_score
                continue
            points = score_by_ranks(self.tables, &pairs, card) if by_ranks else -1
            points = score_hand(deck, longer, hand) if points < 0 else points
            if is_plain:
                plain_rank, plain_score = card // 4, points
            total += points
        return total / most_points(deck)

    cdef void of_all_hands(self, const uint8_t* board, int size, Strength* out) noexcept:
        cdef uint32_t totals[HANDS_ROOM]
        cdef uint8_t longer[8]
        cdef int new_suits[4]
        cdef const float* row
        cdef int hand, place, hands = self.deck.num_hands
        if not size:
            for hand in range(hands):
                out[hand] = self.of_hand(hand, board, 0)
            return
        cdef Showdowns deck = <Showdowns>self.decks[size]
        cdef double best = best_score(deck)
        memset(totals, 0, sizeof(totals))
        add_scores(deck, board, totals)
        for hand in range(hands):
            out[hand].now = out[hand].equity = totals[hand] / best
        if size == self.deck.board_cards:
            return
        if size == FLOP and self.has_flop_table:
            row = self.flop_row(board, new_suits)
            for hand in range(hands):
                out[hand].equity = row[self.renamed(hand, new_suits)]
            return
        deck = <Showdowns>self.decks[size + 1]
        memset(totals, 0, sizeof(totals))
        memcpy(longer, board, size)
        for place in range(deck.num_cards):
            longer[size] = deck.cards[place]
            if not card_set(board, size) >> longer[size] & 1:
                add_scores(deck, longer, totals)
        best = most_points(deck)
        for hand in range(hands):
            out[hand].equity = totals[hand] / best

    cdef double matchup(
        self, const uint8_t* hole, const uint8_t* other, const uint8_t* board, int size,
        uint64_t* random,
    ) noexcept:
        if not size:
            return self.preflop_scores[self.hand_of(hole), self.hand_of(other)] / self.preflop_best
        cdef const RankTables* tables = self.tables
        cdef uint8_t unseen[52]
        cdef int i, j, left = 0, points = 0, each = self.deck.hole_cards
        cdef int due = self.deck.board_cards - size
        cdef bint looks_up = each + self.deck.board_cards <= LOOKUP_CARDS
        cdef Holding common = with_cards(tables, Holding(0, 0), board, size), one, dealt
        cdef Holding ours = with_cards(tables, common, hole, each)
        cdef Holding theirs = with_cards(tables, common, other, each)
        if not due:
            return score(tables, looks_up, ours, theirs, Holding(0, 0)) / 2.0
        for i in range(self.deck.num_cards):
            unseen[left] = self.deck.cards[i]
            left += not (ours.mask | theirs.mask) & tables.mask[unseen[left]]
        if due > 2 or choose(left, due) > DRAWN_RUNOUTS:
            for _ in range(DRAWN_RUNOUTS):
                for i in range(due):
                    j = i + draw_below(random, left - i)
                    unseen[i], unseen[j] = unseen[j], unseen[i]
                dealt = with_cards(tables, Holding(0, 0), unseen, due)
                points += score(tables, looks_up, ours, theirs, dealt)
            return points / (2.0 * DRAWN_RUNOUTS)
        for i in range(left):
            one = with_cards(tables, Holding(0, 0), &unseen[i], 1)
            if due == 1:
                points += score(tables, looks_up, ours, theirs, one)
                continue
            for j in range(i):
                dealt = with_cards(tables, one, &unseen[j], 1)
                points += score(tables, looks_up, ours, theirs, dealt)
        return points / (2 * choose(left, due))


cdef inline double most_points(Showdowns deck) noexcept:
    """The best score, summed over every last card of the deck's board that a hand allows."""
    return <double>best_score(deck) * (deck.num_cards - deck.board_cards + 1 - deck.hole_cards)


cdef void add_scores(Showdowns deck, const uint8_t* board, uint32_t* totals) noexcept:
    """A hand that the board blocks gets nothing."""
    cdef uint16_t by_class[HANDS_ROOM]
    cdef Classes classes
    cdef int hand
    classify(deck, board, deck.board_cards, &classes)
    score_classes(deck, board, &classes, by_class)
    by_class[classes.count] = 0
    for hand in range(deck.num_hands):
        totals[hand] += by_class[classes.of[hand]]


cdef inline Holding with_cards(
    const RankTables* tables, Holding holding, const uint8_t* cards, int count
) noexcept:
    cdef int i
    for i in range(count):
        holding.key += tables.key[cards[i]]
        holding.mask |= tables.mask[cards[i]]
    return holding


cdef inline int score(
    const RankTables* tables, bint looks_up, Holding ours, Holding theirs, Holding dealt
) noexcept:
    """Two points for a win, and one for a tie."""
    cdef int own, other
    if looks_up:
        own = rank_lookup(tables, ours.key + dealt.key, ours.mask | dealt.mask)
        other = rank_lookup(tables, theirs.key + dealt.key, theirs.mask | dealt.mask)
    else:
        own, other = rank_mask(ours.mask | dealt.mask), rank_mask(theirs.mask | dealt.mask)
    return (own > other) + (own >= other)
