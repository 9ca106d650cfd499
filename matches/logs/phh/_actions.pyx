"""PHH's action notation. Its players are our positions, and its amounts are totals for a round."""

from libc.math cimport INFINITY, fabs, rint
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcmp

from acpc._hand cimport play, start_hand
from acpc._lines cimport Cursor, read_card
from acpc._rules cimport CALLS, FOLDS, MAX_PLAYERS, RAISES, can_fold, is_legal, raise_range
from matches.logs.phh._fields cimport ACTIONS, read_number

from acpc._lines import format_value
from acpc.support.errors import quote


cdef enum:
    UNKNOWN = 52  # A card.
    MOST_WORDS = 4
    BOARD = 5

FRACTION = "is no whole number of chips"


cdef struct Replay:
    const Rules* rules
    Hand* hand
    Showing* showing
    double scale
    int64_t earlier  # What each player still betting put in during earlier rounds.
    int dealt[MAX_PLAYERS]
    uint64_t seen


cdef str play_actions(
    const Fields* fields, const Rules* rules, double scale, Hand* hand, Showing* showing
):
    cdef Replay replay
    cdef Cursor action
    cdef int i, needed
    replay.rules, replay.hand, replay.showing, replay.scale = rules, hand, showing, scale
    replay.earlier = replay.seen = showing.showed = showing.mucked = showing.withheld = 0
    showing.has_free_fold = False
    start_hand(rules, hand, 0)
    for i in range(rules.players):
        replay.dealt[i], hand.hole[i][0], hand.hole[i][1] = 0, UNKNOWN, UNKNOWN
    for i in range(fields.counts[ACTIONS]):
        action = fields.actions[i]
        cause = take_action(&replay, action)
        if cause is not None:
            return f"its action {quote(action.at[:action.end - action.at])} {cause}"
    check_if_alone(&replay)
    needed = rules.board_seen[hand.betting.round]
    if hand.betting.actor >= 0:
        return f"its actions stop where p{hand.betting.actor + 1} is to act{stack_hint(&replay)}"
    if hand.board_known < needed:
        return f"its actions stop with {hand.board_known} of {needed} board cards dealt"
    for i in range(rules.players):
        hand.shown |= <unsigned>(hand.hole[i][0] != UNKNOWN and hand.hole[i][1] != UNKNOWN) << i
    return None


cdef str take_action(Replay* replay, Cursor text):
    cdef Cursor words[MOST_WORDS]
    cdef int count = split_words(text, words), player
    if count == 0:
        return None
    if count == 3 and is_word(words[0], b"d") and is_word(words[1], b"db"):
        return deal_board(replay, words[2])
    cdef bint is_deal = count == 4 and is_word(words[0], b"d") and is_word(words[1], b"dh")
    player = read_player(words[2 if is_deal else 0])
    if player >= replay.rules.players:
        return f"names a player beyond the {replay.rules.players} with a stack"
    if player >= 0 and is_deal:
        return take_holes(replay, player, words[3], replay.dealt + player)
    if player >= 0 and count == 2 and is_word(words[1], b"cc"):
        return bet(replay, player, CALLS, 0)
    if player >= 0 and count == 2 and is_word(words[1], b"f"):
        return bet(replay, player, FOLDS, 0)
    if player >= 0 and 2 <= count <= 3 and is_word(words[1], b"sm"):
        return show_or_muck(replay, player, &words[2] if count == 3 else NULL)
    cdef double amount
    if player >= 0 and count == 3 and is_word(words[1], b"cbr"):
        if read_number(&words[2], &amount) and words[2].at == words[2].end and amount > 0:
            return bet(replay, player, RAISES, amount)
    return "is none of hold'em"


cdef str bet(Replay* replay, int player, int kind, double amount):
    cdef Hand* hand = replay.hand
    cdef int64_t size = in_chips(amount, replay.scale)
    cdef int32_t low = 0, high = 0
    cdef int round = hand.betting.round
    if size < 0:
        return f"has an amount that {describe_amount(amount, replay.scale)}"
    if hand.betting.actor < 0:
        return "comes after the betting is over"
    if player != hand.betting.actor:
        hint = "; heads-up, PHH has p1 post the second blind" * (
            replay.rules.players == 2 and hand.num_moves == 0
        )
        return f"is out of turn: p{hand.betting.actor + 1} is to act{hint}"
    if hand.board_known != replay.rules.board_seen[round]:
        return f"comes in round {round + 1}, with {hand.board_known} board cards dealt"
    size = size + replay.earlier if kind == RAISES else 0
    if not is_legal(replay.rules, &hand.betting, kind, size):
        if kind == FOLDS:
            return "is a fold with nothing to call, at a table of three or more unequal stacks"
        if not raise_range(replay.rules, &hand.betting, &low, &high):
            return "is a raise where the competition's rules allow none"
        least = format_value((low - replay.earlier) / replay.scale)
        most = format_value((high - replay.earlier) / replay.scale)
        sizes = least if low == high else f"{least} to {most}"
        return f"is illegal under the competition's rules, which allow {sizes} for the round"
    replay.showing.has_free_fold |= kind == FOLDS and not can_fold(&hand.betting)
    play(replay.rules, hand, kind, size)
    if hand.betting.round != round:
        replay.earlier = hand.betting.max_spent
    return None


cdef void check_if_alone(Replay* replay) noexcept:
    """The competition asks the only player with chips even if it owes nothing. PHH need not."""
    cdef unsigned able = replay.hand.betting.able
    if replay.hand.betting.actor >= 0 and not able & (able - 1):
        if not can_fold(&replay.hand.betting):
            play(replay.rules, replay.hand, CALLS, 0)


cdef str deal_board(Replay* replay, Cursor text):
    cdef Hand* hand = replay.hand
    cdef int card
    check_if_alone(replay)
    while text.at < text.end:
        card = take_card(&text)
        if card < 0 or card == UNKNOWN:
            return "has a board card that is unknown or no card"
        if hand.board_known == BOARD:
            return "deals a second board"
        if hand.betting.actor >= 0 and (
            hand.board_known >= replay.rules.board_seen[hand.betting.round]
        ):
            return f"comes while p{hand.betting.actor + 1} is to act{stack_hint(replay)}"
        if not is_new(replay, card):
            return "repeats a card"
        hand.board[hand.board_known] = card
        hand.board_known += 1
    return None


cdef str take_holes(Replay* replay, int player, Cursor text, int* count):
    """Cards that are dealt or shown. `count` has those so far."""
    cdef uint8_t* hole = replay.hand.hole[player]
    cdef int card
    while text.at < text.end:
        card = take_card(&text)
        if card < 0:
            return "has something that is no card"
        count[0] += 1
        if count[0] > 2:
            return "makes more than two hole cards"
        if card == UNKNOWN or (count != replay.dealt + player and card in (hole[0], hole[1])):
            continue
        if hole[0] != UNKNOWN and hole[1] != UNKNOWN:
            return "shows other cards than were dealt"
        if not is_new(replay, card):
            return "repeats a card"
        hole[hole[0] != UNKNOWN] = card
    return None


cdef str show_or_muck(Replay* replay, int player, const Cursor* cards):
    cdef int count = 0
    cdef const char* at
    if cards == NULL:
        replay.showing.mucked |= 1U << player
        return None
    at = cards.at
    while at < cards.end and at[0] != b"?":
        at += 1
    if at < cards.end:
        replay.showing.withheld |= 1U << player
    else:
        replay.showing.showed |= 1U << player
    return None if is_word(cards[0], b"-") else take_holes(replay, player, cards[0], &count)


cdef str stack_hint(const Replay* replay):
    cdef int position
    for position in range(replay.rules.players):
        if replay.rules.stacks[position] == MOST_CHIPS:
            return ". If that is an all-in of an unknown stack, pass --stack"
    return ""


cdef inline bint is_new(Replay* replay, int card) noexcept:
    cdef bint is_seen = replay.seen >> card & 1
    replay.seen |= 1ULL << card
    return not is_seen


cdef inline int take_card(Cursor* text) noexcept:
    """A card, UNKNOWN, or -1."""
    cdef const char* at = text.at
    if text.end - at < 2:
        return -1
    text.at += 2
    return UNKNOWN if at[0] == b"?" or at[1] == b"?" else read_card(at)


cdef inline int read_player(Cursor word) noexcept:
    """A position, or -1."""
    cdef double number
    if word.at[0] != b"p":
        return -1
    word.at += 1
    if read_number(&word, &number) and word.at == word.end and 1 <= number == rint(number) < 100:
        return <int>number - 1
    return -1


cdef inline int split_words(Cursor text, Cursor* words) noexcept:
    """Up to a commentary. The count stops at one more than there is room for."""
    cdef int count = 0
    while True:
        while text.at < text.end and text.at[0] == b" ":
            text.at += 1
        if text.at == text.end or text.at[0] == b"#":
            return count
        if count == MOST_WORDS:
            return count + 1
        words[count].at = text.at
        while text.at < text.end and text.at[0] != b" " and text.at[0] != b"#":
            text.at += 1
        words[count].end = text.at
        count += 1


cdef inline bint is_word(Cursor word, const char* letters) noexcept:
    cdef Py_ssize_t size = 0
    while letters[size]:
        size += 1
    return word.end - word.at == size and memcmp(word.at, letters, size) == 0


cdef int64_t in_chips(double amount, double scale) noexcept nogil:
    cdef double chips = fabs(amount) * scale
    if amount == INFINITY:
        return MOST_CHIPS
    if not chips <= MOST_CHIPS:
        return TOO_MANY_CHIPS
    return <int64_t>rint(chips) if fabs(chips - rint(chips)) < 1e-5 else NO_WHOLE_CHIPS


cdef str describe_amount(double amount, double scale):
    if in_chips(amount, scale) == TOO_MANY_CHIPS:
        return f"is over {<int>MOST_CHIPS:,} chips"
    return f"{FRACTION}: pass --chip {format_value(0.01 / scale)}"
