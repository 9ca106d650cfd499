"""The actor's observation of a hand, and its menu. The manual lists each part's numbers.

The card tensor is [channel, suit, rank], and the action tensor is [round and action, row, slot],
as in Li and others, "OpenHoldem: A Benchmark for Large-Scale Imperfect-Information Game Research".
Only the four operations and the square root are used, so an observation is the same everywhere.
"""

cimport cython
from libc.math cimport fabs, floor, sqrt
from libc.string cimport memcpy, memset

from acpc._rules cimport (
    RAISES, advance, begin, can_fold, card_set, pot_raise, raise_range
)
from acpc._state cimport State, make_action
from bots.observations._features cimport (
    BOARD_FEATURES, PRIVATE_FEATURES, write_board_features, write_private_features
)
from evaluator._bits cimport lowest_bit
from evaluator._showdown cimport MAX_HANDS

from functools import lru_cache

import numpy as np

from abstractions.bet_sizes import Multiple
from acpc import AcpcError
from acpc.game import most_spent
from bots.observations import encoding


cdef enum:
    EACH = ACTIONS_PER_ROUND // 2

assert (encoding.ACTIONS_PER_ROUND, encoding.PRIVATE_FEATURES, encoding.CARD_FEATURES) == (
    ACTIONS_PER_ROUND, PRIVATE_FEATURES, PRIVATE_FEATURES + BOARD_FEATURES
)


@lru_cache(maxsize=4)
def strengths_of(deck):
    return Strengths(deck)


@lru_cache(maxsize=16)
def observer_of(layout):
    return Observer(layout)


@cython.final
cdef class Observer:
    def __cinit__(self, layout):
        game, form = layout.game, layout.encoding
        self.layout, self.rulebook = layout, game._rulebook
        self.rules, self.strengths = &self.rulebook.rules, strengths_of(game.deck)
        starts = {name: part.start for name, part in layout.parts.items()}
        self.offsets = Offsets(
            starts.get("situation", -1), starts.get("history", -1),
            starts.get("betting_features", -1), starts.get("cards", -1),
            starts.get("card_features", -1),
        )
        self.width, self.slots = layout.width, layout.slots
        self.public_width = starts.get("cards", self.offsets.card_features)
        self.suits, self.ranks = game.suits, game.ranks
        self.has_action_tensor = form.history == "tensor"
        self.has_card_tensor, self.renames_suits = form.cards == "tensor", form.canonical_suits
        self.card_channels = layout.shapes.get("cards", (0,))[0]
        self.most_stake = max(1, min(most_spent(game)))
        for round_, sizes in enumerate(layout.sizes):
            self.num_sizes[round_] = len(sizes)
            for i, size in enumerate(sizes):
                self.sizes[round_][i] = -size.times if isinstance(size, Multiple) else size

    def actions(self, State state not None):
        """The legal actions of the menu, and which slots they fill."""
        cdef Choices choices
        cdef int slot, kind
        self.check(&state.hand, state.rulebook)
        self.menu_at(&state.hand, &choices)
        actions, legal = [], np.zeros(self.slots, np.bool_)
        for slot in range(self.slots):
            if choices.legal >> slot & 1:
                kind, legal[slot] = kind_of_slot(slot), True
                actions.append(make_action(kind, choices.totals[slot] if kind == RAISES else 0))
        return actions, legal

    def one_hand(self, State view not None):
        """A batch of one observation, from the actor's view."""
        cdef const Hand* hand = &view.hand
        self.check(hand, view.rulebook)
        if not hand.shown >> hand.betting.actor & 1:
            raise ValueError(f"{view} is not the view of the position to act")
        result = np.zeros((1, self.width), np.float32)
        cdef float[:, ::1] out = result
        cdef const uint8_t* hole = hand.hole[hand.betting.actor]
        cdef Strength strength = Strength(0, 0)
        if self.offsets.card_features >= 0:
            strength = self.strengths.of_hand(
                self.strengths.hand_of(hole), hand.board, self.rules.board_seen[hand.betting.round]
            )
        self.write_betting(hand, NULL, &out[0, 0])
        self.write_cards(hand, hole, strength, &out[0, 0])
        return result

    def all_hands(self, State state not None):
        """The hands that the board allows, as rows of `deck.hands`, and an observation for each."""
        cdef const Hand* hand = &state.hand
        self.check(hand, state.rulebook)
        cdef Strength strengths[MAX_HANDS]
        cdef int size = self.rules.board_seen[hand.betting.round]
        cdef const uint8_t[:, ::1] holes = self.layout.game.deck.hands
        blocked = np.asarray(self.rulebook.hand_masks) & card_set(hand.board, size)
        live = np.flatnonzero(blocked == 0)
        result = np.zeros((len(live), self.width), np.float32)
        cdef const Py_ssize_t[::1] rows = live
        cdef float[:, ::1] out = result
        cdef Py_ssize_t i
        if self.offsets.card_features >= 0:
            self.strengths.of_all_hands(hand.board, size, strengths)
        self.write_betting(hand, NULL, &out[0, 0])
        for i in range(rows.shape[0]):
            if i:
                memcpy(&out[i, 0], &out[0, 0], self.public_width * sizeof(float))
            self.write_cards(hand, &holes[rows[i], 0], strengths[rows[i]], &out[i, 0])
        return live, result

    cdef int check(self, const Hand* hand, Rulebook rulebook) except -1:
        if rulebook is not self.rulebook and not same_rules(&rulebook.rules, self.rules):
            raise AcpcError(f"This learner plays {self.layout.game.name}, and no other game.")
        if hand.betting.actor < 0:
            raise ValueError("the hand is over")
        if hand.board_known < self.rules.board_seen[hand.betting.round]:
            raise ValueError("the state lacks board cards")
        return 0

    cdef void menu(self, const Betting* betting, int32_t settled, Choices* out) noexcept:
        """Of several sizes that come to the same raise, only the last is legal."""
        cdef int32_t low = 0, high = 0
        cdef int slot, later, end = 2 + self.num_sizes[betting.round]
        cdef double size, total
        cdef bint is_new
        out.legal = can_fold(betting) << FOLD_SLOT | 1 << CALL_SLOT
        if not raise_range(self.rules, betting, &low, &high):
            return
        for slot in range(end - 1, 1, -1):
            size, is_new = self.sizes[betting.round][slot - 2], True
            if size > 0:
                out.totals[slot] = pot_raise(self.rules, betting, size)
            elif betting.max_spent > settled:
                total = settled + floor(-size * (betting.max_spent - settled) + 0.5)
                out.totals[slot] = <int32_t>min(max(total, <double>low), <double>high)
            else:
                out.totals[slot], is_new = 0, False
            for later in range(slot + 1, end):
                is_new &= out.totals[later] != out.totals[slot]
            out.legal |= <uint64_t>is_new << slot

    cdef void menu_at(self, const Hand* hand, Choices* out) noexcept:
        cdef int32_t settled = 0
        cdef int i
        if hand.betting.round:
            settled = max(self.rules.blinds[0], self.rules.blinds[1])
        for i in range(hand.num_moves - hand.betting.actions):
            if hand.moves[i].kind == RAISES:
                settled = hand.moves[i].size
        self.menu(&hand.betting, settled, out)

    cdef float chips(self, double amount) noexcept:
        """From 0 to 1, by the fourth root, which tells small pots apart as well as large ones."""
        return sqrt(sqrt(min(amount / self.most_stake, 1.0)))

    cdef void write_betting(
        self, const Hand* hand, const ActionTensor* tensor, float* out
    ) noexcept:
        cdef ActionTensor found
        cdef const Betting* betting = &hand.betting
        cdef int actor = betting.actor, i
        cdef float* part
        if self.offsets.situation >= 0:
            part = out + self.offsets.situation
            part[0], part[3 + betting.round] = actor, 1
            part[1] = self.chips(betting.spent[actor])
            part[2] = self.chips(betting.spent[1 - actor])
        if self.has_action_tensor:
            if tensor == NULL:
                self.find_action_tensor(hand, &found)
                tensor = &found
            self.write_action_tensor(tensor, out + self.offsets.history)
        elif self.offsets.history >= 0:
            self.write_action_vector(hand, out + self.offsets.history)
        if self.offsets.betting_features < 0:
            return
        cdef double stake = min(<double>betting.max_spent, self.most_stake)
        cdef double price = max(stake - betting.spent[actor], 0.0), pot = max(2 * stake, 1.0)
        cdef double behind = self.most_stake - stake
        part = out + self.offsets.betting_features
        part[0], part[1] = 2 * price / pot, price > 0
        part[2], part[3] = pot / (pot + behind), sqrt(pot / (pot + behind))
        part[4], part[5] = behind == 0, min(betting.raises, 4) / 4.0
        for i in range(hand.num_moves):
            if hand.moves[i].kind == RAISES:
                part[6 + (hand.moves[i].actor != actor)] += 1
        part[6], part[7] = min(part[6] / 4, <float>1), min(part[7] / 4, <float>1)

    cdef void note(self, ActionTensor* tensor, Move move, int after, const Choices* menu) noexcept:
        cdef int place = move.round * ACTIONS_PER_ROUND + min(after, ACTIONS_PER_ROUND - 1)
        cdef int slot = nearest_slot(menu, self.slots, move)
        tensor.channels[place] = Channel(menu.legal, move.actor, slot)
        tensor.used |= 1U << place

    cdef void find_action_tensor(self, const Hand* hand, ActionTensor* tensor) noexcept:
        cdef Betting betting
        cdef Choices choices
        cdef int32_t settled = 0
        cdef int i
        tensor.used = 0
        begin(self.rules, &betting)
        for i in range(hand.num_moves):
            if betting.round and not betting.actions:
                settled = betting.max_spent
            self.menu(&betting, settled, &choices)
            self.note(tensor, hand.moves[i], betting.actions, &choices)
            advance(self.rules, &betting, hand.moves[i].kind, hand.moves[i].size)

    cdef void write_action_tensor(self, const ActionTensor* tensor, float* out) noexcept:
        cdef unsigned left = tensor.used
        cdef int slot, slots = self.slots
        cdef Channel channel
        cdef float* entry
        while left:
            channel, entry = tensor.channels[lowest_bit(left)], out + lowest_bit(left) * 4 * slots
            entry[channel.actor * slots + channel.slot] = entry[2 * slots + channel.slot] = 1
            for slot in range(slots):
                entry[3 * slots + slot] = <int>(channel.legal >> slot & 1)
            left &= left - 1

    cdef void write_action_vector(self, const Hand* hand, float* out) noexcept:
        """It plays the hand again, because an action's size counts in the pot of that moment."""
        cdef Betting betting
        cdef Move move
        cdef int i, place
        cdef double increase
        cdef float* entry
        begin(self.rules, &betting)
        for i in range(hand.num_moves):
            move = hand.moves[i]
            place = 2 * move.round + (move.actor != hand.betting.actor)
            entry = out + 2 * (place * EACH + min(betting.actions // 2, EACH - 1))
            entry[0], entry[1] = 1, 0
            if move.kind == RAISES:
                increase = max(<double>move.size - betting.max_spent, 0.0)
                entry[1] = 0.25 + 0.75 * increase / max(increase + 2.0 * betting.max_spent, 1.0)
            advance(self.rules, &betting, move.kind, move.size)

    cdef void write_cards(
        self, const Hand* hand, const uint8_t* hole, Strength strength, float* out
    ) noexcept:
        cdef int round_ = hand.betting.round, size = self.rules.board_seen[round_]
        if self.offsets.cards >= 0:
            self.write_card_planes(hand, hole, out + self.offsets.cards)
        if self.offsets.card_features >= 0:
            out += self.offsets.card_features
            write_private_features(
                hole, self.rules.hole_cards, hand.board, size, 13 - self.ranks, strength, out
            )
            write_board_features(
                hand.board, size, self.rules.board_seen[round_ - 1] if round_ else 0,
                13 - self.ranks, out + PRIVATE_FEATURES,
            )

    cdef void write_card_planes(self, const Hand* hand, const uint8_t* hole, float* out) noexcept:
        """Group 0 is the hole cards, and each later one a deal. They put the suits in order."""
        cdef uint8_t cards[10]
        cdef uint8_t groups[10]
        cdef uint64_t holdings[4][2]
        cdef int rows[4]
        cdef int i, suit, cell, round_, group = 0, count = self.rules.hole_cards
        cdef int first_suit = 4 - self.suits, plane = self.suits * self.ranks
        memcpy(cards, hole, count)
        memset(groups, 0, count)
        for round_ in range(hand.betting.round + 1):
            group += self.rules.board_seen[round_] > count - self.rules.hole_cards
            for i in range(count - self.rules.hole_cards, self.rules.board_seen[round_]):
                cards[count], groups[count] = hand.board[i], group
                count += 1
        memset(holdings, 0, sizeof(holdings))
        for i in range(count if self.renames_suits else 0):
            cell = 13 * (2 - groups[i] % 3) + cards[i] // 4
            holdings[cards[i] % 4][groups[i] // 3] |= 1ULL << cell
        for suit in range(first_suit, 4):
            rows[suit] = 0
            for i in range(first_suit, 4):
                rows[suit] += (
                    holdings[i][0] > holdings[suit][0] if holdings[i][0] != holdings[suit][0]
                    else holdings[i][1] + (i < suit) > holdings[suit][1]
                )
        for i in range(count):
            cell = rows[cards[i] % 4] * self.ranks + cards[i] // 4 - (13 - self.ranks)
            if not self.has_card_tensor:
                out[(groups[i] > 0) * plane + cell] = 1
                continue
            out[groups[i] * plane + cell] = out[(self.card_channels - 1) * plane + cell] = 1
            out[(self.card_channels - 2) * plane + cell] = groups[i] > 0


cdef int nearest_slot(const Choices* choices, int slots, Move move) noexcept:
    """A raise that is not on the menu counts as the nearest that is."""
    cdef int slot, best = min(<int>move.kind, <int>CALL_SLOT)
    cdef double gap, least = 1, size = move.size
    for slot in range(2, slots if move.kind == RAISES else 0):
        if choices.legal >> slot & 1:
            gap = fabs(size - choices.totals[slot]) / (size + choices.totals[slot])
            if gap < least:
                best, least = slot, gap
    return best


cdef inline bint same_rules(const Rules* first, const Rules* second) noexcept:
    """Bit 63 of the deck is only about how cards are written, and no bot takes a free fold."""
    cdef Rules one = first[0]
    one.free_folds = second.free_folds
    one.deck = one.deck & ~(1ULL << 63) | second.deck & 1ULL << 63
    return (<char*>&one)[:sizeof(Rules)] == (<char*>second)[:sizeof(Rules)]
