"""Slumbot's action strings, such as `b300c/kb600c/`.

`k` is a check, `c` a call, `f` a fold, and `bN` a bet or a raise to a total of N for the round.
Positions are the competition's.
"""

import functools
import re

from acpc._state import CALL, FOLD, Action, State
from acpc.raise_sizes import as_slumbot_writes, from_earlier_rounds
from acpc.support.errors import AcpcError, quote

_BET = re.compile(r"b([0-9]{1,9})")
_written = functools.lru_cache(4096)(as_slumbot_writes)  # Most hands begin alike.
_WORD = re.compile(r"b[0-9]+|[^/]")


def write_betting(state: State) -> str:
    return _written(state.betting, state.game.big_blind)


def write_action(state: State, action: Action) -> str:
    """The `incr` for a legal action at this state."""
    if action.kind == "r":
        return f"b{action.size - from_earlier_rounds(state.betting, state.game.big_blind)}"
    return "k" if action.kind == "c" and not state.can_fold else action.kind


def read_action(state: State, incr: str) -> Action:
    """The one legal action that `incr` is. Anything else is an error, worded as Slumbot would."""
    if incr in ("k", "c", "f"):
        if state.can_fold == (incr == "k"):
            raise AcpcError(f"Illegal {dict(k='check', c='call', f='fold')[incr]}")  # noqa: C408
        return FOLD if incr == "f" else CALL
    if not (bet := _BET.fullmatch(incr)):
        raise AcpcError(f"incr must be one action: k, c, f, or b with a size. It is {quote(incr)}")
    if not (sizes := state.raise_range):
        raise AcpcError("Illegal bet")
    total = int(bet[1]) + from_earlier_rounds(state.betting, state.game.big_blind)
    if not sizes[0] <= total <= sizes[1]:
        raise AcpcError(f"Bet size too {'small' if total < sizes[0] else 'big'}")
    return Action("r", total)


def read_betting(start: State, text: str) -> State:
    """The state after a hand's whole action string. Slashes at its end may be left out."""
    state = start
    for word in _WORD.finditer(text):
        try:
            if state.finished:
                raise AcpcError("The hand is over")
            state = state.apply(read_action(state, word[0]))
        except AcpcError as error:
            raise AcpcError(f"{quote(text)} goes wrong at {quote(word[0])}: {error}") from None
    if not (written := write_betting(state)).startswith(text):
        raise AcpcError(f"{quote(text)} should be written {quote(written)}")
    return state
