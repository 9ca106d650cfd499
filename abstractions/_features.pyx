"""Hand strength and its distribution, for all hands of a board at once."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from abstractions._boards cimport Deals, choose, next_deal
from evaluator._bits cimport count_bits, lowest_bit
from evaluator._lineup cimport HANDS_ROOM
from evaluator._showdown cimport BLOCKED, RANKS_ROOM, Showdowns

import numpy as np


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(count_scores)
    ACPC_BUILD_TWICE(add_steps)
    """
    void run_count_scores(void* job) nogil
    void run_add_steps(void* job) nogil


cdef enum:
    MAX_LEVELS = 91 + 2 * 92 + 1  # As in `Showdowns`.
    COLUMNS = 64
    RANK_WORDS = BLOCKED // 64 + 1
    BATCH = 64  # Runouts. Their sums fit 16 bits.
    HEIGHT = 255


cdef struct Scoring:
    const int16_t* ranks
    const uint8_t* first
    const uint8_t* second
    int hands, spare_place, best_score, own
    uint16_t* out


cdef struct Steps:  # Runouts of one weight, waiting to be added to the hands' sums.
    int16_t positions[BATCH][HANDS_ROOM]
    int count, hands
    uint32_t weight
    uint32_t sums[HANDS_ROOM][SLICES]


@cython.final
cdef class Features:
    """Profiles are taken of strength to the `power`. A higher one parts strong hands more finely."""

    def __cinit__(self, Suits suits not None, int power=1):
        cdef Showdowns deck = suits.deck
        self.suits = suits
        self.best_score = 2 * <int>choose(
            deck.num_cards - deck.board_cards - deck.hole_cards, deck.hole_cards
        )
        if power < 1:
            raise ValueError("the power is at least 1")
        best = pow(<object>self.best_score, <object>power)
        for score in range(self.best_score + 1):
            self.positions[score] = pow(<object>score, <object>power) * HEIGHT * SLICES // best
        self.positions[self.best_score + 1] = HEIGHT * SLICES

    cdef void scores(self, const uint8_t* board, uint16_t* out) noexcept nogil:
        cdef int16_t ranks[RANKS_ROOM]
        cdef Scoring job
        self.suits.deck.rank_hands(board, self.suits.deck.board_cards, ranks)
        job.ranks, job.out, job.best_score = &ranks[0], out, self.best_score
        job.first, job.second = &self.suits.deck.first[0], &self.suits.deck.second[0]
        job.hands, job.spare_place = self.suits.deck.num_hands, self.suits.deck.num_cards
        job.own = self.suits.deck.hole_cards - 1
        run_count_scores(&job)

    cdef int score(self, const uint8_t* board, int hand) noexcept nogil:
        return score_of(self.suits.deck, board, hand, self.best_score + 1)

    cdef void moments(self, const Board* board, Moments* out) noexcept nogil:
        cdef uint16_t scores[HANDS_ROOM]
        cdef uint64_t sums[HANDS_ROOM][2]
        cdef uint64_t weight, score, first, second
        cdef uint32_t renamings
        cdef int hand, hands = self.suits.deck.num_hands, alike = count_bits(board.symmetries)
        cdef Deals deals
        cdef Board full
        memset(sums, 0, hands * sizeof(sums[0]))
        self.suits.start_deals(&deals, board, self.suits.deck.board_cards - board.size)
        while next_deal(&deals, &full):
            self.scores(full.cards, scores)
            weight = alike // count_bits(full.symmetries)
            for hand in range(hands):
                score = scores[hand] if scores[hand] <= self.best_score else 0
                sums[hand][0] += weight * score
                sums[hand][1] += weight * score * score
        cdef double scale = runouts(self.suits.deck, board) * self.best_score
        for hand in range(hands):
            renamings, first, second = board.symmetries, 0, 0
            while renamings:
                first += sums[self.suits.renamed[lowest_bit(renamings)][hand]][0]
                second += sums[self.suits.renamed[lowest_bit(renamings)][hand]][1]
                renamings &= renamings - 1
            if alike > 1:
                first, second = first // alike, second // alike
            out[hand] = Moments(first / scale, second / (scale * self.best_score))

    cdef Moments moments_of(self, const Board* board, int hand) noexcept nogil:
        cdef uint64_t score, first = 0, second = 0
        cdef Deals deals
        cdef Board full, start = plain(board)
        self.suits.start_deals(&deals, &start, self.suits.deck.board_cards - board.size)
        while next_deal(&deals, &full):
            score = self.score(full.cards, hand)
            if score <= <uint64_t>self.best_score:
                first += score
                second += score * score
        cdef double scale = runouts(self.suits.deck, board) * self.best_score
        return Moments(first / scale, second / (scale * self.best_score))

    cdef void profiles(self, const Board* board, Profile* out) noexcept nogil:
        cdef uint16_t scores[HANDS_ROOM]
        cdef uint32_t sums[SLICES]
        cdef uint32_t weight
        cdef Steps steps
        cdef Deals deals
        cdef int hand, hands = self.suits.deck.num_hands
        cdef int due = self.suits.deck.board_cards - board.size
        cdef Board full, start = board[0] if due > 1 else plain(board)
        cdef int alike = count_bits(start.symmetries)
        steps.count, steps.hands = 0, hands
        memset(steps.sums, 0, hands * sizeof(steps.sums[0]))
        self.suits.start_deals(&deals, &start, due)
        while next_deal(&deals, &full):
            weight = alike // count_bits(full.symmetries)
            if steps.count == BATCH or (steps.count and weight != steps.weight):
                run_add_steps(&steps)
            self.scores(full.cards, scores)
            for hand in range(hands):
                steps.positions[steps.count][hand] = self.positions[scores[hand]]
            steps.count, steps.weight = steps.count + 1, weight
        run_add_steps(&steps)
        cdef float scale = 1 / runouts(self.suits.deck, board)
        for hand in range(hands):
            if alike > 1:
                average(&steps, self.suits, start.symmetries, hand, sums)
            round_off(&sums[0] if alike > 1 else &steps.sums[hand][0], scale, &out[hand])

    cdef Profile profile_of(self, const Board* board, int hand) noexcept nogil:
        cdef uint32_t sums[SLICES]
        cdef int i, position
        cdef Deals deals
        cdef Board full, start = plain(board)
        cdef Profile result
        memset(sums, 0, sizeof(sums))
        self.suits.start_deals(&deals, &start, self.suits.deck.board_cards - board.size)
        while next_deal(&deals, &full):
            position = self.positions[self.score(full.cards, hand)]
            for i in range(SLICES):
                sums[i] += min(max((i + 1) * HEIGHT - position, 0), HEIGHT)
        round_off(sums, 1 / runouts(self.suits.deck, board), &result)
        return result

    def all_moments(self, bytes board not None, uint32_t symmetries):
        """[hand, 2]: E[HS] and E[HS²]; zeros for a blocked hand."""
        cdef Board start = self.suits.make_board(board, symmetries)
        result = np.empty((self.suits.deck.num_hands, 2))
        cdef double[:, ::1] out = result
        with nogil:
            self.moments(&start, <Moments*>&out[0, 0])
        return result

    def all_profiles(self, bytes board not None, uint32_t symmetries):
        """[hand, slice]; zeros for a blocked hand."""
        cdef Board start = self.suits.make_board(board, symmetries)
        result = np.empty((self.suits.deck.num_hands, SLICES), np.uint8)
        cdef uint8_t[:, ::1] out = result
        with nogil:
            self.profiles(&start, <Profile*>&out[0, 0])
        return result


cdef inline Board plain(const Board* board) noexcept nogil:
    cdef Board result = board[0]
    result.symmetries = 1
    return result


cdef inline double runouts(Showdowns deck, const Board* board) noexcept nogil:
    return choose(deck.num_cards - board.size - deck.hole_cards, deck.board_cards - board.size)


cdef inline void average(
    const Steps* steps, Suits suits, uint32_t renamings, int hand, uint32_t* out
) noexcept nogil:
    """Over the hand's images, which makes up for the runouts left out as not canonical."""
    cdef uint64_t totals[SLICES]
    cdef int i, count = count_bits(renamings)
    memset(totals, 0, sizeof(totals))
    while renamings:
        for i in range(SLICES):
            totals[i] += steps.sums[suits.renamed[lowest_bit(renamings)][hand]][i]
        renamings &= renamings - 1
    for i in range(SLICES):
        out[i] = totals[i] // count


cdef inline void round_off(const uint32_t* sums, float scale, Profile* out) noexcept nogil:
    cdef Profile result
    cdef int i
    for i in range(SLICES):
        result.slices[i] = <int>(<float>sums[i] * scale + <float>0.5)
    out[0] = result


cdef int score_of(Showdowns deck, const uint8_t* board, int hand, int if_blocked) noexcept nogil:
    cdef int16_t ranks[RANKS_ROOM]
    cdef int other
    cdef int16_t score = 0
    deck.rank_hands(board, deck.board_cards, ranks)
    cdef int16_t own = ranks[hand]
    if own == BLOCKED:
        return if_blocked
    ranks[hand] = BLOCKED
    for other in range(deck.num_cards if deck.hole_cards == 2 else 0):
        ranks[deck.holders[deck.first[hand]][other]] = BLOCKED
        ranks[deck.holders[deck.second[hand]][other]] = BLOCKED
    for other in range(deck.num_hands):
        score += <int16_t>(own > ranks[other]) + <int16_t>(own >= ranks[other])
    return score


cdef void count_scores "count_scores"(void* argument) noexcept nogil:
    # As `Showdowns.add_shares` with weights of one, where a card's counts fit a byte.
    cdef Scoring job = (<Scoring*>argument)[0]
    cdef uint8_t table[MAX_LEVELS][COLUMNS]
    cdef uint8_t below[COLUMNS]
    cdef uint16_t totals[MAX_LEVELS]
    cdef uint16_t level_of[BLOCKED + 1]
    cdef uint16_t levels_of_hands[HANDS_ROOM]
    cdef uint64_t present[8 * RANK_WORDS]
    cdef uint8_t* is_present = <uint8_t*>present
    cdef uint8_t* row
    cdef uint8_t count
    cdef uint64_t bits
    cdef int hand, word, level, column, levels = 0, total_below = 0
    cdef uint16_t total

    memset(present, 0, sizeof(present))
    for hand in range(job.hands):
        is_present[job.ranks[hand]] = 1
    is_present[BLOCKED] = 1
    for word in range(8 * RANK_WORDS):
        bits = present[word]
        while bits:
            level_of[8 * word + lowest_bit(bits) // 8] = levels
            levels += 1
            bits &= bits - 1

    memset(table, 0, levels * COLUMNS)
    for hand in range(job.hands):
        level = levels_of_hands[hand] = level_of[job.ranks[hand]]
        table[level][job.first[hand]] += 1
        table[level][job.second[hand]] += 1

    memset(below, 0, sizeof(below))
    for level in range(levels - 1):
        row, total = table[level], 0
        for column in range(COLUMNS):
            count = row[column]
            total += count
            row[column] = 2 * below[column] + count
            below[column] += count
        row[job.spare_place] = 0
        totals[level] = total_below + total // 2 + job.own
        total_below += total
    memset(table[levels - 1], 0, COLUMNS)
    totals[levels - 1] = job.best_score + 1

    for hand in range(job.hands):
        level = levels_of_hands[hand]
        job.out[hand] = (
            totals[level] - table[level][job.first[hand]] - table[level][job.second[hand]]
        )


cdef void add_steps "add_steps"(void* argument) noexcept nogil:
    cdef Steps* steps = <Steps*>argument
    cdef int16_t edges[SLICES]
    cdef int16_t sums[SLICES]
    cdef int16_t position, step
    cdef int hand, runout, i
    for i in range(SLICES):
        edges[i] = (i + 1) * HEIGHT
    for hand in range(steps.hands):
        for i in range(SLICES):
            sums[i] = 0
        for runout in range(steps.count):
            position = steps.positions[runout][hand]
            for i in range(SLICES):
                step = edges[i] - position
                step = max(step, <int16_t>0)
                sums[i] += min(step, <int16_t>HEIGHT)
        for i in range(SLICES):
            steps.sums[hand][i] += steps.weight * sums[i]
    steps.count = 0
