"""OpenHoldem's messages: a length of four bytes, and then that many bytes of JSON.

Its position 0 is the small blind and 1 the big blind. The big blind opens every later round, so it
is our position 0, and each of our positions is one less than theirs. A raise names its total for
the round, and a fold is always legal.
"""

import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

import msgspec

from acpc._state import CALL, FOLD, Action, State
from acpc.raise_sizes import from_earlier_rounds
from acpc.support.errors import AcpcError, quote
from evaluator import format_cards

T = TypeVar("T")
Message = dict[str, Any]

RAISE_CAP = 4
# Our built-in bots for the names of its own.
HOUSE_NAMES = {
    "AllinAgent": "all-in", "CallAgent": "call", "FoldAgent": "fold", "RandomAgent": "random",
    "CFRAgent": "cfr", "NFSPAgent": "ppo", "OpenStack": "resolver", "OpenStackTwo": "resolver",
    "LooseAggressive": "loose-aggressive", "LoosePassive": "loose-passive",
    "TightAggressive": "tight-aggressive", "TightPassive": "tight-passive",
    "HotheadManiac": "maniac", "ScaredLimper": "timid", "CandidStatistician": "candid",
    "RandomGambler": "fickle", "RuleAgent": "expert",
}  # fmt: skip

_LENGTH = struct.Struct("<i")
_RAISE = re.compile(r"r([0-9]{1,9})")


class _Request(msgspec.Struct, frozen=True, kw_only=True, tag_field="info"):
    token: str | None = None  # Ours, for a server with accounts.


class Connect(_Request, frozen=True, tag="connect"):
    name: str
    room_number: int  # The number of seats.
    game_number: int  # The number of hands.
    room_id: int | None = None
    bots: tuple[str, ...] | None = None


class Observe(_Request, frozen=True, tag="observer"):
    room_id: int


class BotsOnly(_Request, frozen=True, tag="ai_vs_ai"):
    room_number: int
    game_number: int
    bots: tuple[str, ...]
    room_id: int | None = None


class Act(msgspec.Struct, frozen=True):
    action: str


class Ready(msgspec.Struct, frozen=True):
    info: str
    status: str = "start"


Opening = Connect | Observe | BotsOnly


def frame(message: Message) -> bytes:
    """Only ASCII, because clients compare the number of characters with that of bytes."""
    body = json.dumps(message).encode()
    return _LENGTH.pack(len(body)) + body


def split_frame(received: bytearray, most_bytes: int) -> bytes | None:
    """Take the first message's JSON out of a buffer, if it is all there."""
    if len(received) < _LENGTH.size:
        return None
    (size,) = _LENGTH.unpack_from(received)
    if not 0 <= size <= most_bytes:
        raise AcpcError(f"A message has up to {most_bytes:,} bytes, and this one states {size:,}")
    if len(received) < (end := _LENGTH.size + size):
        return None
    body = bytes(received[_LENGTH.size : end])
    del received[:end]
    return body


def read_message(body: bytes, kind: Any) -> Any:
    """`kind` is `Opening`, `Act` or `Ready`. A number may come as text, as the platform allowed."""
    try:
        return msgspec.json.decode(body, type=kind, strict=False)
    except RecursionError:
        raise AcpcError("The message is nested too deeply") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise AcpcError(f"Cannot read the message: {str(error)[:200]}") from None


def read_action(state: State, text: str) -> Action:
    """The action that the text names, if it is legal."""
    if text == "fold":
        return FOLD
    if text == _call_word(state):
        return CALL
    if sizes := _raise_range(state):
        if text == "bet":
            return state.pot_raise()
        if (size := _RAISE.fullmatch(text)) and sizes[0] <= int(size[1]) <= sizes[1]:
            return Action("r", int(size[1]) + _earlier(state))
    raises = f", or r with a total for the round from {sizes[0]} to {sizes[1]}" if sizes else ""
    raise AcpcError(f"{quote(text)} is illegal: the choices are fold, {_call_word(state)}{raises}")


def in_their_order(by_position: Sequence[T]) -> list[T]:
    return [by_position[-1], *by_position[:-1]]


@dataclass(frozen=True)
class HandMessages:
    """The messages about a hand as it stands. `state` has all cards, and a message only some.

    `names` are by our positions, and `times` has that of each action. A `viewer` is one of our
    positions, or None for an observer.
    """

    state: State
    names: Sequence[str]
    times: Sequence[float]

    def state_for(self, viewer: int | None) -> Message:
        state, history = self.state, self._history()
        message = {
            "info": "state",
            "action_position": -1 if state.actor is None else self._theirs(state.actor),
            "public_card": _cards(state.board),
            "players": self._players(),
            "action_history": history,
        }
        if viewer is None:
            last = next((own[-1] for own in reversed(history) if own), {})
            earlier = _earlier(state.history()[-1][0] if state.finished else state)
            return message | {
                "player_card": self._shown(None),
                "round_raise": [max(own - earlier, 0) for own in in_their_order(state.spent)],
                "current_action": last.get("action", ""),
                "action_player": last.get("position", ""),
            }
        sizes = _raise_range(state)
        legal = [] if state.finished else ["fold", _call_word(state), *["raise"] * bool(sizes)]
        return message | {
            "position": self._theirs(viewer),
            "private_card": _cards(state.holes[viewer]),
            "legal_actions": legal,
            "raise_range": sizes,
        }

    def result_for(self, viewer: int | None) -> Message:
        players = self._players()
        for player, won in zip(players, in_their_order(self.state.payoffs()), strict=True):
            player["win_money"] = as_number(won)
            player["moneyLeft"], player["totalMoney"] = player["money_left"], player["total_money"]
        return {
            "info": "result",
            "players": players,
            "player_card": self._shown(viewer),
            "public_card": _cards(self.state.board),
            "action_history": self._history(),
        }

    def _theirs(self, position: int) -> int:
        return (position + 1) % len(self.names)

    def _players(self) -> list[Message]:
        seats = zip(self.names, self.state.game.stacks, self.state.spent, strict=True)
        return [
            {"position": position, "name": name, "money_left": stack - spent, "total_money": stack}
            for position, (name, stack, spent) in enumerate(in_their_order(list(seats)))
        ]

    def _shown(self, viewer: int | None) -> list[list[str]]:
        state = self.state
        is_showdown = state.finished and state.folded.count(False) > 1
        return in_their_order(
            [
                _cards(hole) if (not folded if is_showdown else position == viewer) else []
                for position, (hole, folded) in enumerate(
                    zip(state.holes, state.folded, strict=True)
                )
            ]
        )

    def _history(self) -> list[list[Message]]:
        steps = self.state.history()
        last_round = steps[-1][0].round if self.state.finished else self.state.round
        rounds: list[list[Message]] = [[] for _ in range(last_round + 1)]
        for (before, action), time in zip(steps, self.times, strict=True):
            word = "fold" if action.kind == "f" else _call_word(before)
            entry = {
                "position": self._theirs(before.actor or 0),
                "action": f"r{action.size - _earlier(before)}" if action.kind == "r" else word,
                "timestamp": datetime.fromtimestamp(time).isoformat(" ", "milliseconds"),
            }
            rounds[before.round].append(entry)
        return rounds


def as_number(chips: float) -> int | float:
    """Whole chips as an integer, which some clients need."""
    return int(chips) if chips == int(chips) else chips


def _cards(cards: Sequence[int]) -> list[str]:
    return re.findall("..", format_cards(cards))


def _call_word(state: State) -> str:
    return "call" if state.can_fold else "check"


def _earlier(state: State) -> int:
    return from_earlier_rounds(state.betting, state.game.big_blind)


def _raise_range(state: State) -> list[int]:
    sizes = state.raise_range if state.raises < RAISE_CAP else None
    return [size - _earlier(state) for size in sizes or ()]
