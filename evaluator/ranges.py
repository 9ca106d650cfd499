"""Ranges as poker players write them: "QQ+, AKs, A5s-A2s, KhQh:0.5"."""

import re

import numpy as np
from numpy.typing import NDArray

from evaluator.cards import RANKS
from evaluator.deck import Deck

_RANK = "[2-9TJQKA]"
_CARDS = re.compile(f"({_RANK}[CDHS])+")
_CLASSES = re.compile(rf"({_RANK}{{1,2}})([SO]?)(?:(\+)|-({_RANK}{{1,2}})\2)?")
_WEIGHT = re.compile(r"\d?\.?\d{1,20}", re.ASCII)


def parse_range(text: str, deck: Deck) -> NDArray[np.float32]:
    """A weight for each hand. A later entry overrides an earlier one, and "all" is every hand."""
    weights = np.zeros(len(deck.hands), np.float32)
    for entry in text.replace(",", " ").split():
        name, colon, weight = entry.partition(":")
        if colon and not (_WEIGHT.fullmatch(weight) and float(weight) <= 1):
            raise ValueError(f"the weight in {entry[:40]!r} is no number from 0 to 1")
        hands = _hands(name.upper(), deck)
        if not hands.any():
            raise ValueError(
                f"{name[:40]!r} names no hand of this deck. Write such as QQ+, AKs, A5s-A2s or KhQh"
            )
        weights[hands] = float(weight or 1)
    return weights


def _hands(name: str, deck: Deck) -> NDArray[np.bool_]:
    ranks, suits = deck.hands[:, ::-1] // 4, deck.hands % 4
    chosen = np.full(len(deck.hands), name == "ALL")
    if _CARDS.fullmatch(name):
        chosen[deck.index(name)] = True
    elif (match := _CLASSES.fullmatch(name)) and len(match[1]) == deck.hole_cards:
        for wanted in _span(match[1], match[4], bool(match[3])):
            chosen |= (ranks == wanted).all(axis=1)
        if match[2]:
            chosen &= (suits[:, 0] == suits[:, -1]) == (match[2] == "S")
    return chosen


def _span(first: str, last: str | None, and_better: bool) -> list[list[int]]:
    """The ranks, highest first, of each class from one to the other."""
    start, end = (sorted(map(RANKS.index, name), reverse=True) for name in (first, last or first))
    if and_better:
        end = [len(RANKS) - 1] * len(start) if start[0] == start[-1] else [start[0], start[0] - 1]
    low, high = sorted([start, end])
    if len(low) != len(high):
        return []
    if low[0] - low[-1] == high[0] - high[-1]:  # Pairs, or cards a fixed distance apart.
        return [[rank + step for rank in low] for step in range(high[0] - low[0] + 1)]
    return [[low[0], kicker] for kicker in range(low[1], high[1] + 1) if low[0] == high[0]]
