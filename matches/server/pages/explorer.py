"""The strategy explorer. Every step is a link, so the URL holds the spot and Back works."""

from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from acpc import CALL, FOLD, Action, State
from bots.charts.chart import Chart
from matches.server.pages.explorer_spots import GAME, Spot, cards_by
from matches.server.pages.house_lists import grouped
from matches.server.pages.poker_words import action_label, raise_in_round
from matches.server.pages.rendering import render
from matches.server.pages.strategy_charts import actions_of, cells_of, chart_of
from matches.server.pages.table_states import raise_options
from matches.server.pages.visitors import ThePlatform, page_router
from matches.server.refusals import NotFoundError, RefusalError
from matches.wording.narration import round_name

_SEATS = "Big blind", "Button"

router = page_router()


@router.get("/strategies")
async def explorer(
    request: Request, platform: ThePlatform, bot: str | None = None, betting: str = "",
    board: str = "", amount: int | None = None, change: int | None = None,
) -> Response:  # fmt: skip
    """`amount` raises to that total for the round, and `change` picks a board card anew."""
    known = [own for own in platform.house if own.reveals]
    house = known[0] if bot is None else platform.house.find(bot)
    if not house.reveals:
        raise NotFoundError(f"The house bot {house.name} does not reveal its strategy.")
    spot = Spot.read(house.name, betting, board)
    state, face_up = spot.state, spot.board[: cards_by(spot.state.round)]
    if amount is not None:
        target = spot.after(raise_in_round(state, amount)).url()
        return RedirectResponse(target, HTTPStatus.SEE_OTHER)
    if change is not None and not 0 <= change < len(face_up):
        raise RefusalError("The board has no such card to change.")
    picking = len(spot.board) if change is None and spot.missing else change
    is_decision = picking is None and not state.finished
    chart = await platform.ask_strategy(house, chart_of, house, state) if is_decision else None
    return render(
        request, "explorer.html", bot=house, groups=grouped(known), spot=spot, face_up=face_up,
        rounds=_rounds(spot), picking=picking, chart=chart, cells=chart and cells_of(chart),
        seat=None if state.actor is None else _SEATS[state.actor],
        choices=_choices(spot, chart) if is_decision else [], raising=raise_options(state),
    )  # fmt: skip


def _rounds(spot: Spot) -> list[dict[str, Any]]:
    """The way to the spot. Each action links to the decision at which it was taken."""
    history = spot.state.history()
    last = history[-1][0].round if spot.state.finished else spot.state.round
    return [
        {
            "name": round_name(GAME, round_),
            "places": range(cards_by(round_ - 1), cards_by(round_)),
            "actions": [
                (_SEATS[before.actor or 0], action_label(before, action), spot.at(before).url())
                for before, action in history
                if before.round == round_
            ],
        }
        for round_ in range(last + 1)
    ]


def _choices(spot: Spot, chart: Chart | None) -> list[dict[str, Any]]:
    """The chart's actions in its order, and then a fold or a call that the bot never makes."""
    state, played = spot.state, actions_of(chart) if chart else []
    others = [own for own in [FOLD] * state.can_fold + [CALL] if own not in played]
    shares = [*chart.overall, *[0] * len(others)] if chart else [None] * len(others)
    raises = [own for own in played if own.kind == "r"]
    return [
        {
            "label": action_label(state, action),
            "kind": action.kind,
            "size": _size(state, action),
            "colour": _colour(action, raises),
            "share": share,
            "url": spot.after(Action(action.kind, action.size)).url(),
        }
        for action, share in zip([*played, *others], shares, strict=True)
    ]


def _size(state: State, action: Action) -> str:
    if action.kind != "r" or action.max_size > action.size:
        return ""
    return f"{(action.size - max(state.spent)) / (state.pot + state.to_call):,.0%} pot"


def _colour(action: Action, raises: list[Action]) -> str:
    """Raises darken with their size."""
    if action.kind != "r":
        return "var(--fold)" if action.kind == "f" else "var(--call)"
    share = raises.index(action) / (len(raises) - 1) if len(raises) > 1 else 0.3
    return f"color-mix(in oklch, var(--least-raise), var(--most-raise) {share:.0%})"
