"""A person at the terminal, as a `Player`."""

import re
from collections.abc import Sequence
from fractions import Fraction

from rich.text import Text

from acpc import CALL, FOLD, AcpcError, Action, Player, State
from acpc.console import cards, plain, show, signed
from acpc.errors import quote
from acpc.game import in_mbb
from matches.reports.narration import describe_action, round_heading, showdown_lines

_SHORTCUTS = {"m": 0.0, "h": 0.5, "p": 1.0, "a": float("inf")}
_WORDS = {
    "fold": "f", "call": "c", "check": "c", "k": "c", "min": "m", "half": "h", "pot": "p",
    "all-in": "a", "allin": "a", "quit": "q", "exit": "q",
}  # fmt: skip


class Human(Player):
    """Sits in the first seat of `names`. Quitting raises `KeyboardInterrupt`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._hand = self._round = -1
        self._told = 0
        self.chips = 0.0

    def act(self, state: State) -> Action:
        self._catch_up(state)
        self._enter_round(state)
        stack = state.game.stacks[state.position or 0] - state.spent[state.position or 0]
        behind = "" if state.game.is_limit else f", {stack:,} behind"
        show(Text.assemble("  You hold ", cards(state.hole), f". Pot {state.pot:,}{behind}."))
        while True:
            show(*(f"  {line}" for line in _menu(state)))
            try:
                return parse_choice(input("> "), state)
            except AcpcError as error:
                show(plain(f"  {error}", "yellow"))
            except EOFError:
                raise KeyboardInterrupt from None

    def hand_over(self, state: State) -> None:
        self._catch_up(state)
        self._enter_round(state)
        show(*showdown_lines(state, self._seated(state)))
        won = state.payoffs()[state.position or 0]
        self.chips += won
        hands = state.hand_number + 1
        rate = signed(in_mbb(self.chips, state.game) / hands, 0)
        show(
            Text.assemble(
                "This hand: ", signed(won, 0), f". After {hands:,}: ", signed(self.chips, 0),
                " chips, ", rate, " mbb/hand.",
            )
        )  # fmt: skip

    def _seated(self, state: State) -> list[Text]:
        first = state.hand_number % len(self._names)
        return [plain(name) for name in (*self._names[first:], *self._names[:first])]

    def _catch_up(self, state: State) -> None:
        names = self._seated(state)
        if state.hand_number != self._hand:
            self._hand, self._round, self._told = state.hand_number, -1, 0
            posted = zip(names, state.game.blinds, strict=True)
            blinds = ", ".join(f"{name} {blind:,}" for name, blind in posted if blind)
            title = Text(f"Hand {state.hand_number + 1:,}", "bold reverse")
            show("", Text.assemble(title, "  ", cards(state.hole), f"  Blinds: {blinds or 'none'}"))
        for before, action in state.history(self._told):
            self._enter_round(before)
            show(
                Text.assemble("  ", names[before.actor or 0], ": ", describe_action(before, action))
            )
            self._told += 1

    def _enter_round(self, state: State) -> None:
        if state.round != self._round:
            self._round = state.round
            show(round_heading(state, state.round))


def _menu(state: State) -> list[str]:
    choices = ["[f] fold", f"[c] call {state.to_call:,}"] if state.can_fold else ["[c] check"]
    if not state.raise_range:
        return ["  ".join([*choices, "[q] quit"])]
    low, high = state.raise_range
    if low == high:
        return ["  ".join([*choices, f"[r] raise to {low:,}", "[q] quit"])]
    sizes = {key: state.pot_raise(fraction).size for key, fraction in _SHORTCUTS.items()}
    return [
        "  ".join([*choices, f"[r N] raise to {low:,}..{high:,} in all", "[q] quit"]),
        "[m] min {m:,}  [h] half pot {h:,}  [p] pot {p:,}  [a] all-in  [2/3p] any part".format(
            **sizes
        ),
    ]


def parse_choice(text: str, state: State) -> Action:
    word = "".join(text.lower().split()).replace(",", "")
    word = _WORDS.get(word, word)
    if word == "q":
        raise KeyboardInterrupt
    if word == "c":
        return CALL
    if word == "f":
        if not state.can_fold:
            raise AcpcError("There is nothing to call, so you can check for free.")
        return FOLD
    size = re.sub(r"^(raiseto|raise|bet|r|b)", "", word)
    part = re.fullmatch(r"(\d{0,6}\.?\d{1,6}|\d{1,6}/[1-9]\d{0,5})p(?:ot)?", size, re.ASCII)
    if not word or not (size in ("", *_SHORTCUTS) or part or re.fullmatch("[0-9]{1,12}", size)):
        raise AcpcError(f"{quote(text)} is none of these:")
    if not state.raise_range:
        raise AcpcError("You cannot raise now.")
    low, high = state.raise_range
    if part or size in _SHORTCUTS:
        return state.pot_raise(float(Fraction(part[1])) if part else _SHORTCUTS[size])
    if not low <= int(size or (low if low == high else 0)) <= high:
        raise AcpcError(f"A raise is to a total for the hand, from {low:,} to {high:,}.")
    return state.raise_to(int(size or low))
