"""What a dealer makes of the action that a client sends after a state, and what was meant."""

import re
from dataclasses import dataclass

from acpc._state import CALL, FOLD, Action, State, options
from acpc.raise_sizes import earlier_chips

# A letter for a fold or a call, or else a raise's size. Any text may follow.
_ACTION = re.compile(r"([fck])|[rb][ \t]*([-+]?\d{1,18})?", re.IGNORECASE | re.ASCII)

PER_ROUND = "sizes counted for the round, not for the hand"
PERHAPS_PER_ROUND = f"perhaps {PER_ROUND}"


def as_dealt(text: str, state: State) -> Action:
    """The nearest legal raise for a raise, and a call for anything else that is not legal."""
    if not (match := _readable(text, state)):
        return CALL
    if match[1]:
        return FOLD if match[1].lower() == "f" and state.can_fold else CALL
    return state.raise_to(int(match[2] or 0))


def _readable(text: str, state: State) -> re.Match[str] | None:
    """The action at the start of the text. Only in a limit game may a raise lack its size."""
    match = _ACTION.match(text)
    return match if match and (match[1] or match[2] or state.game.is_limit) else None


@dataclass(frozen=True)
class Judgement:
    action: Action  # as the dealer would play it
    kind: str = ""  # empty if all is well
    explanation: str = ""
    is_violation: bool = True


def judge(state: State, text: str) -> Judgement:
    """Judge a client's answer. `text` is what follows the state and its colon."""
    played, legal = as_dealt(text, state), f"Here {options(state)}."
    if not (match := _readable(text, state)):
        spelling = "f, c or r" if state.game.is_limit else "f, c, or r with a size, such as r300"
        return Judgement(played, "unreadable action", f"An action is {spelling}. {legal}")
    if match[1] and match[1].lower() == "f" and not state.can_fold:
        return Judgement(played, "fold with nothing to call", f"{legal} To check, send c.")
    if not match[1] and state.raise_range is None:
        return Judgement(played, "raise when none is legal", f"{_why_no_raise(state)} {legal}")
    if match[1] or state.game.is_limit:
        return Judgement(played)
    judgement = _judge_size(state, int(match[2]), played, legal)
    if not judgement.kind and text[match.end() :].startswith("."):
        hint = "The dealer ignores all from the point on. Send whole chips."
        return Judgement(played, "fractional size", hint, is_violation=False)
    return judgement


def _judge_size(state: State, size: int, played: Action, legal: str) -> Judgement:
    assert state.raise_range
    low, high = state.raise_range
    earlier = earlier_chips(state)
    meant = f"With the {earlier} of earlier rounds, r{size} would be r{min(size + earlier, high)}."
    if earlier and 0 < size < low <= size + earlier:
        return Judgement(played, PER_ROUND, f"{legal} A size is the total for the hand. {meant}")
    if earlier and size >= low and size + earlier == high:
        hint = f"It is legal, but no all-in: a size is the total for the hand. {meant}"
        return Judgement(played, PERHAPS_PER_ROUND, hint, is_violation=False)
    if size < low:
        rule = "A size is the total for the hand, and a raise is at least as big as the last."
        return Judgement(played, "raise too small", f"{legal} {rule}")
    if size > high:
        return Judgement(played, "raise too large", f"{legal} The largest is the whole stack.")
    return Judgement(played)


def _why_no_raise(state: State) -> str:
    if state.raises >= state.game.max_raises[state.round]:
        return f"This round is capped at {state.raises} raises."
    if max(state.spent) >= min(state.game.stacks):
        return "A player is all-in."
    return "The round is at its limit of 64 actions."
