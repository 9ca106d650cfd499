"""The lines of the query protocol, both ways. docs/reference/protocols.md is its definition."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from acpc import CALL, FOLD, AcpcError, Action, Policy, State
from acpc._state import options
from acpc.game import card_shift
from acpc.support.errors import quote
from bots.queries._answer_rows import SUM_TOLERANCE, RowError, read_rows
from evaluator import Deck, format_cards

VERSION = 1
GREETING = f"QUERIES:{VERSION}"
ALL_HANDS, ONE_HAND = "all-hands", "one-hand"
BY_HAND_NUMBER, IGNORES_SUIT_NAMES = "by-hand-number", "ignores-suit-names"
ANY_HAND_NUMBER = "any-hand-number"
NEEDS_HAND_NUMBER = f"ERROR {BY_HAND_NUMBER}"  # The answer to a query for any hand number.
MAX_ACTIONS = 1000

_RAISE = re.compile(r"r(\d{1,10})(?:-(\d{1,10}))?", re.ASCII)


def read_action(word: str, state: State) -> Action:
    word = word.lower()
    if word in ("f", "c"):
        return FOLD if word == "f" else CALL
    if word == "r" and state.game.is_limit:
        return state.raise_to(0) if state.raise_range else Action("r", 0)
    match = _RAISE.fullmatch(word)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise AcpcError(f"{quote(word)} is no action: write f, c, r300 or r200-900")
    return Action("r", int(match[1]), int(match[2] or match[1]))


def write_action(action: Action, state: State) -> str:
    return action.kind if state.game.is_limit else str(action)


def read_table(text: bytes, state: State) -> Policy:
    """An answer for all hands, without its END. A RowError has the line at fault, from 0."""
    first, _, rows = text.partition(b"\n")
    keyword, *words = first.decode(errors="replace").split() or [""]
    try:
        if keyword.upper() != "ACTIONS" or not 0 < len(words) <= MAX_ACTIONS:
            raise AcpcError(f"{quote(first)} is not ACTIONS with 1 to {MAX_ACTIONS:,} actions")
        actions = [read_action(word, state) for word in words]
        table = read_rows(rows, state, len(actions))
        for word, action, column in zip(words, actions, table.T, strict=True):
            if not state.is_legal(action) and column.any():
                raise _illegal(word, state)
    except RowError as error:
        raise RowError(error.args[0], error.args[1] + 1) from None
    except AcpcError as error:
        raise RowError(str(error), 0) from None
    return Policy(actions, table)


def write_table(policy: Policy, state: State) -> Iterator[str]:
    (words, table), deck = _distinct(policy, state), state.game.deck
    yield " ".join(["ACTIONS", *words])
    live = np.flatnonzero(deck.live(state.board)).tolist() if len(table) > 1 else [0]
    names = hand_names(deck, card_shift(state.game)) if len(table) > 1 else ["*"]
    texts: dict[tuple[float, ...], str] = {}  # Hands often share a row.
    for hand, row in zip(live, map(tuple, table[live].tolist()), strict=True):
        if row not in texts:
            texts[row] = " ".join(f"{value:.9g}" for value in row)
        yield f"{names[hand]} {texts[row]}"
    yield "END"


def read_choices(line: bytes, state: State) -> dict[Action, float]:
    """An answer for one hand."""
    words, choices = line.decode(errors="replace").split(), dict[Action, float]()
    if len(words) % 2 or len(words) > 2 * MAX_ACTIONS:
        raise AcpcError(f"{quote(line)} is not pairs of an action and its probability")
    for word, number in zip(words[::2], words[1::2], strict=True):
        action, chance = read_action(word, state), _number(number)
        if not 0 <= chance < math.inf:
            raise AcpcError(f"{quote(line)} holds something that is no probability")
        if chance:
            if not state.is_legal(action):
                raise _illegal(word, state)
            choices[action] = choices.get(action, 0) + chance
    if abs((total := sum(choices.values())) - 1) > SUM_TOLERANCE:
        raise AcpcError(f"{quote(line)} sums to {total:.6g}, not to 1")
    return {action: chance / total for action, chance in choices.items()}


def write_choices(policy: Policy, view: State) -> str:
    words, table = _distinct(policy, view)
    pairs = zip(words, table[view.game.deck.index(view.hole) % len(table)].tolist(), strict=True)
    return " ".join(f"{word} {chance:.9g}" for word, chance in pairs if chance)


def _distinct(policy: Policy, state: State) -> tuple[list[str], NDArray[np.float64]]:
    """Each legal action once, with its column."""
    columns: dict[str, NDArray[np.float64]] = {}
    for action, column in zip(policy.actions, policy.probabilities.T, strict=True):
        if state.is_legal(action):
            word = write_action(action, state)
            columns[word] = columns[word] + column if word in columns else column
    return list(columns), np.column_stack(list(columns.values()))


def views(state: State, hands: Sequence[int], numbers: Sequence[int]) -> list[bytes]:
    """The actor's MATCHSTATE line with each of these hands, and these hand numbers."""
    assert state.actor is not None
    _, _, betting, cards = str(state).split(":")
    before, after = cards[: state.actor], cards[state.actor :]  # It begins with a "|" each.
    names = hand_names(state.game.deck, card_shift(state.game))
    return [
        f"MATCHSTATE:{state.actor}:{number}:{betting}:{before}{names[hand]}{after}".encode()
        for hand, number in zip(hands, numbers, strict=True)
    ]


@cache
def hand_names(deck: Deck, shift: int) -> list[str]:
    """`shift` is that of the low deck, if lines are written in it."""
    return [format_cards(hand[::-1]) for hand in (deck.hands - shift).tolist()]


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _illegal(word: str, state: State) -> AcpcError:
    return AcpcError(f"it plays {word}, but {options(state)}")
