"""A Slumbot server's replies, checked against the rules and against what it said before."""

from typing import Annotated, Literal

import msgspec

from acpc import AcpcError, State
from acpc.notations.slumbot import read_betting, write_betting
from acpc.support.errors import quote

_Cards = list[Annotated[str, msgspec.Meta(min_length=2, max_length=2)]]
_Total = Annotated[float, msgspec.Meta(ge=-1e15, le=1e15)]


class Reply(msgspec.Struct, frozen=True):
    action: str
    client_pos: Literal[0, 1]
    hole_cards: _Cards
    board: _Cards = []
    winnings: float | None = None
    bot_hole_cards: _Cards | None = None
    baseline_winnings: Annotated[float, msgspec.Meta(ge=-40_000, le=40_000)] | None = None
    session_num_hands: int | None = None
    session_total: _Total | None = None
    session_baseline_total: _Total | None = None


def decode_reply(body: bytes) -> Reply:
    try:
        return msgspec.json.decode(body, type=Reply)
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise AcpcError(str(error)) from None


def state_after(reply: Reply, known: State) -> State:
    """The hand as the reply has it, with every card that it shows.

    `known` is the start of the hand, or else our bot's view of it just after the bot's action.
    """
    position = reply.client_pos
    if known.position not in (None, position):
        raise AcpcError("client_pos has changed during the hand")
    state = read_betting(State(known.game, known.hand_number), reply.action)
    steps, taken = state.history(), [action for _, action in known.history()]
    if [action for _, action in steps[: len(taken)]] != taken:
        raise AcpcError(f"{quote(reply.action)} does not continue {quote(write_betting(known))}")
    if any(before.actor == position for before, _ in steps[len(taken) :]):
        raise AcpcError(f"{quote(reply.action)} has an action of ours that was never sent")
    if state.actor not in (None, position):
        raise AcpcError(f"after {quote(reply.action)} the server itself is still to act")
    if state.finished != (reply.winnings is not None):
        fault = "is over, but has no" if state.finished else "is not over, but has"
        raise AcpcError(f"the hand {quote(reply.action)} {fault} winnings")
    try:
        state = _with_cards(state, reply, known)
    except ValueError as error:
        raise AcpcError(f"the cards are wrong: {error}") from None
    if state.finished and (due := state.payoffs()[position]) != reply.winnings:
        raise AcpcError(f"winnings is {reply.winnings:g}, but the rules give {due:g} for {state}")
    return state


def _with_cards(state: State, reply: Reply, known: State) -> State:
    shown = (reply.bot_hole_cards or []) if state.finished else []
    own, others, board = (
        state.game.deck.parse("".join(cards)) for cards in (reply.hole_cards, shown, reply.board)
    )
    is_showdown = state.finished and not any(state.folded)
    if len(own) != 2:
        raise AcpcError("hole_cards must be two cards")
    if len(others) != 2 and (others or is_showdown):
        raise AcpcError("bot_hole_cards must be two cards")
    due = sum(state.game.board_cards[: state.round + 1])
    if not due <= len(board) <= (5 if state.finished else due):
        raise AcpcError(f"the board has {len(board)} cards, where {due} are due")
    if known.position is not None:
        if {*own} != {*known.hole} or {*board[: len(known.board)]} != {*known.board}:
            raise AcpcError("the cards have changed during the hand")
        own, board = known.hole, (*known.board, *board[len(known.board) :])
    return state.with_cards([others, own] if reply.client_pos else [own, others], board)
