# Observations, and the menu of actions. `encoding.Layout` says where each part lies.

from libc.stdint cimport int32_t, uint8_t, uint64_t

from acpc._hand cimport Hand, Move
from acpc._rules cimport MAX_ROUNDS, Betting, Rulebook, Rules
from bots.observations._strengths cimport Strength, Strengths


cdef enum:
    FOLD_SLOT = 0
    CALL_SLOT = 1
    MAX_SLOTS = 64
    ACTIONS_PER_ROUND = 6
    MAX_CHANNELS = MAX_ROUNDS * ACTIONS_PER_ROUND


cdef struct Choices:
    uint64_t legal  # A bit set of slots.
    int32_t totals[MAX_SLOTS]  # Of the legal raises.


cdef struct Channel:  # Of the action tensor.
    uint64_t legal
    int actor, slot


cdef struct ActionTensor:
    unsigned used  # A bit set of channels.
    Channel channels[MAX_CHANNELS]


cdef struct Offsets:  # Of the parts of an observation; -1 for one that it lacks.
    int situation, history, betting_features, cards, card_features


cdef class Observer:
    cdef readonly object layout
    cdef Rulebook rulebook
    cdef const Rules* rules
    cdef Strengths strengths
    cdef Offsets offsets
    cdef int width, public_width, slots, suits, ranks, card_channels
    cdef bint has_action_tensor, has_card_tensor, renames_suits
    cdef double most_stake
    cdef int num_sizes[MAX_ROUNDS]
    cdef double sizes[MAX_ROUNDS][MAX_SLOTS]  # Fractions of the pot. A multiple is negative.

    # `settled` is what a player who has matched every bet put in before this round.
    cdef void menu(self, const Betting* betting, int32_t settled, Choices* out) noexcept
    cdef void menu_at(self, const Hand* hand, Choices* out) noexcept

    # Add a move, which was made after so many actions of its round, to an action tensor.
    cdef void note(self, ActionTensor* tensor, Move move, int after, const Choices* menu) noexcept

    # These two write the actor's observation into `width` zeros. Without the hand's `tensor`, the
    # first plays the hand again to find it.
    cdef void write_betting(self, const Hand* hand, const ActionTensor* tensor, float* out) noexcept
    cdef void write_cards(
        self, const Hand* hand, const uint8_t* hole, Strength strength, float* out
    ) noexcept

    cdef void find_action_tensor(self, const Hand* hand, ActionTensor* tensor) noexcept
    cdef void write_action_tensor(self, const ActionTensor* tensor, float* out) noexcept
    cdef void write_action_vector(self, const Hand* hand, float* out) noexcept
    cdef void write_card_planes(self, const Hand* hand, const uint8_t* hole, float* out) noexcept
    cdef float chips(self, double amount) noexcept
    cdef int check(self, const Hand* hand, Rulebook rulebook) except -1


cdef inline int kind_of_slot(int slot) noexcept nogil:
    """FOLDS, CALLS or RAISES."""
    return min(slot, 2)
