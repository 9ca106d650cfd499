"""No-limit hold'em in the terms of OpenHoldem and Slumbot, sharing no code with the rules engine.

Position 0 is the small blind, and a raise names its total for the round.
"""

import re

from tests.support.plain_cards import peer_value

STACK = 20_000


class PlainHand:
    def __init__(self, seats, cap=None):
        self.seats, self.cap = seats, cap
        self.in_round = [50, 100] + [0] * (seats - 2)
        self.left = [STACK - chips for chips in self.in_round]
        self.live, self.rounds = set(range(seats)), [[]]
        self.raises, self.increase, self.waiting = 0, 100, self._from(2)

    @property
    def actor(self):
        return self.waiting[0] if self.waiting else -1

    @property
    def owed(self):
        return max(self.in_round) - self.in_round[self.actor]

    @property
    def pot(self):
        return self.seats * STACK - sum(self.left)

    @property
    def is_showdown(self):
        return not self.waiting and len(self.live) > 1

    @property
    def board_cards(self):
        return 5 if self.is_showdown else [0, 3, 4, 5][len(self.rounds) - 1]

    @property
    def raise_range(self):
        if not self.waiting or self.raises == self.cap or self.left[self.actor] <= self.owed:
            return []
        most = self.in_round[self.actor] + self.left[self.actor]
        return [min(max(self.in_round) + self.increase, most), most]

    @property
    def legal_actions(self):
        passive = ["fold", "call" if self.owed else "check"] if self.waiting else []
        return passive + ["raise"] * bool(self.raise_range)

    def play(self, word):
        actor, top = self.actor, max(self.in_round)
        if word[0] == "r":
            total = int(word[1:])
            assert self.raise_range[0] <= total <= self.raise_range[1]
            self.raises, self.increase = self.raises + 1, max(self.increase, total - top)
            self.waiting, top = self._from(actor), total
        else:
            assert word in self.legal_actions
        if word == "fold":
            self.live.remove(actor)
        else:
            self.left[actor] -= top - self.in_round[actor]
            self.in_round[actor] = top
        self.rounds[-1].append((actor, word))
        self.waiting = self.waiting[1:] if len(self.live) > 1 else []
        if not self.waiting and len(self._from(1)) > 1 and len(self.rounds) < 4:
            self.rounds.append([])
            self.in_round, self.raises, self.increase = [0] * self.seats, 0, 100
            self.waiting = self._from(1)

    def payoffs(self, holes, board):
        """The stacks are equal, so there is no side pot."""
        values = {p: self.is_showdown and _value(holes[p] + board) for p in self.live}
        winners = [p for p in values if values[p] == max(values.values())]
        return [
            left - STACK + (self.pot / len(winners) if p in winners else 0)
            for p, left in enumerate(self.left)
        ]

    def _from(self, first):
        order = [(first + step) % self.seats for step in range(self.seats)]
        return [p for p in order if p in self.live and self.left[p]]


def _value(cards):
    return peer_value(tuple(4 * "23456789TJQKA".index(r) + "cdhs".index(s) for r, s in cards))


def from_slumbot(action):
    """The hand after a string of Slumbot's, which must be written exactly as Slumbot writes it."""
    hand, written = PlainHand(2), ""
    for word in re.findall(r"b\d+|[kcf]", action):
        rounds = len(hand.rounds)
        hand.play({"k": "check", "c": "call", "f": "fold"}.get(word) or f"r{word[1:]}")
        written += word + "/" * ((4 if hand.is_showdown else len(hand.rounds)) - rounds)
    assert action == written
    return hand


def random_word(hand, rng):
    """A legal action. Small raises are likely, so that hands reach the cap and the river."""
    if hand.raise_range and rng.random() < 0.45:
        least, most = hand.raise_range
        return f"r{rng.choices([least, min(least + 77, most), most], [12, 6, 1])[0]}"
    return "fold" if rng.random() < 0.12 else hand.legal_actions[1]
