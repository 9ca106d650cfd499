"""One hand as plain data, for the dealer, the bots and the log readers."""

from libc.string cimport memcpy

from acpc._rules cimport advance, begin, is_showdown, settle
from evaluator._ranks cimport rank_cards


cdef void start_hand(const Rules* rules, Hand* hand, uint32_t number) noexcept nogil:
    begin(rules, &hand.betting)
    hand.number, hand.viewer = number, NO_VIEWER
    hand.shown = hand.board_known = hand.num_moves = 0


cdef void copy_hand(Hand* target, const Hand* source) noexcept nogil:
    memcpy(target, source, <const char*>&source.moves[source.num_moves] - <const char*>source)


cdef void deal(const Rules* rules, Hand* hand, const uint8_t* cards) noexcept nogil:
    cdef int position
    for position in range(rules.players):
        memcpy(hand.hole[position], &cards[position * rules.hole_cards], rules.hole_cards)
    hand.shown = (1U << rules.players) - 1
    hand.board_known = rules.board_seen[rules.rounds - 1]
    memcpy(hand.board, &cards[rules.players * rules.hole_cards], hand.board_known)


cdef void play(const Rules* rules, Hand* hand, int kind, int32_t size) noexcept nogil:
    hand.moves[hand.num_moves] = Move(size, kind, hand.betting.round, hand.betting.actor)
    hand.num_moves += 1
    advance(rules, &hand.betting, kind, size)


cdef unsigned visible_to(const Rules* rules, const Hand* hand, int viewer) noexcept nogil:
    cdef unsigned visible = 1U << viewer
    if hand.betting.actor < 0 and is_showdown(rules, &hand.betting):
        visible |= ~hand.betting.folded
    return visible & hand.shown


cdef void restrict_to(const Rules* rules, Hand* hand, int viewer) noexcept nogil:
    hand.shown = 0 if viewer == NO_VIEWER else visible_to(rules, hand, viewer)
    hand.viewer = viewer
    hand.board_known = min(hand.board_known, rules.board_seen[hand.betting.round])


cdef bint payoffs(const Rules* rules, const Hand* hand, double* values) noexcept nogil:
    cdef int ranks[MAX_PLAYERS]
    cdef uint8_t cards[MAX_BOARD + MAX_HOLE]
    cdef int position, board = rules.board_seen[rules.rounds - 1]
    cdef unsigned everyone = (1U << rules.players) - 1
    if is_showdown(rules, &hand.betting):
        if hand.board_known < board or hand.shown | hand.betting.folded != everyone:
            return False
        memcpy(cards, hand.board, board)
        for position in range(rules.players):
            if not hand.betting.folded >> position & 1:
                memcpy(&cards[board], hand.hole[position], rules.hole_cards)
                ranks[position] = rank_cards(cards, board + rules.hole_cards)
    settle(rules, &hand.betting, ranks, values)
    return True
