"""Bet sizes as people write them, and the names of the ways to translate them."""

import math
import re
from fractions import Fraction
from typing import Literal, get_args

Translation = Literal["hard", "soft", "pseudo-harmonic"]

TRANSLATIONS: tuple[Translation, ...] = get_args(Translation)
ALL_IN = math.inf

_NAMED = {"all-in": ALL_IN, "allin": ALL_IN, "a": ALL_IN, "pot": 1.0}
_NUMBER = re.compile(r"(\d{0,9}\.?\d{1,20}|\d{1,9}/[1-9]\d{0,8})(%?)", re.ASCII)


def parse_fraction(word: str) -> float | None:
    """A positive fraction of the pot, from such as "0.5", "1/3", "75%", "pot" or "all-in"."""
    if match := _NUMBER.fullmatch(word):
        return float(Fraction(match[1]) / (100 if match[2] else 1)) or None
    return _NAMED.get(word.lower())
