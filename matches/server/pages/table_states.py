"""What the browser is told of a session's table. All of it comes from the seat's `View`."""

from acpc import CALL, State
from acpc.raise_sizes import earlier_chips
from matches.server.pages.poker_words import action_label, raise_verb
from matches.server.pages.replays import Json, replay_data
from matches.server.tables.polled_seat import View
from matches.server.tables.sessions import Session

PRESETS = {"Min": 0, "⅓ pot": 1 / 3, "½ pot": 1 / 2, "¾ pot": 3 / 4, "Pot": 1, "All-in": 1e9}


def table_state(session: Session) -> Json:
    """While `waiting`, an earlier request is still being answered, and the browser asks again."""
    totals, view = session.totals, session.seat.latest_view if session.seat else None
    state: Json = {
        "session": totals.token_hash[:8],
        "opponent": totals.house,
        "hands": totals.hands,
        "chips": totals.chips,
        "waiting": session.is_busy,
        "seen": moment(view),
        "hand": None,
    }
    if not view:
        return state
    result, history = view.result, view.state.history()
    forfeits = [history[-1][0].actor or 0] if view.forfeit else []
    is_to_act = session.seat and session.seat.is_to_act and not session.is_busy
    return state | {
        "hand": replay_data(view.state, view.names, forfeits),
        "position": view.position,
        "turn": _turn(view) if is_to_act else None,
        "result": result and {"id": result.id, "won": result.payoffs[view.position]},
        "forfeit": view.forfeit,
    }


def moment(view: View | None) -> str:
    """A move must name the moment that it answers, so that none answers what was never seen."""
    return str(view.state.view(view.position)) if view else ""


def raise_options(state: State) -> Json | None:
    """Amounts are totals for the round."""
    if not state.raise_range:
        return None
    earlier = earlier_chips(state)
    least, most = (total - earlier for total in state.raise_range)
    presets = [state.pot_raise(fraction).size - earlier for fraction in PRESETS.values()]
    return {"verb": raise_verb(state), "least": least, "most": most, "presets": presets}


def _turn(view: View) -> Json:
    state = view.state
    return {
        "canFold": state.can_fold,
        "call": action_label(state, CALL),
        "raise": raise_options(state) if view.can_raise else None,
        "bigBlind": state.game.big_blind,
    }
