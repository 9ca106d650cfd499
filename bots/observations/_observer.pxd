# Observations, and the menu of actions. `encoding.Layout` says where each part lies.

from libc.stdint cimport int32_t, uint8_t, uint64_t

from acpc._hand cimport Hand
from acpc._rules cimport MAX_ROUNDS, Betting, Rulebook, Rules
from bots.observations._strengths cimport Strength, Strengths


cdef enum:
    FOLD_SLOT = 0
    CALL_SLOT = 1
    MAX_SLOTS = 64


cdef struct Choices:
    uint64_t legal  # A bit set of slots.
    int32_t totals[MAX_SLOTS]  # Of the legal raises.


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

    # These two write the actor's observation into `width` zeros.
    cdef void write_betting(self, const Hand* hand, float* out) noexcept
    cdef void write_cards(
        self, const Hand* hand, const uint8_t* hole, Strength strength, float* out
    ) noexcept

    cdef void write_history(self, const Hand* hand, float* out) noexcept
    cdef void write_card_planes(self, const Hand* hand, const uint8_t* hole, float* out) noexcept
    cdef float chips(self, double amount) noexcept
    cdef int check(self, const Hand* hand, Rulebook rulebook) except -1


cdef inline int kind_of_slot(int slot) noexcept nogil:
    """FOLDS, CALLS or RAISES."""
    return min(slot, 2)
