"""The replayer, for a hand played on the server and for one of a run.

The `player` of the query, or the one in its `seat`, sits in front, also in the next hand.
"""

from collections.abc import Sequence
from urllib.parse import quote, urlencode

from fastapi import Request, Response

from matches.server.pages.rendering import render
from matches.server.pages.replays import replay_data
from matches.server.pages.visitors import ThePlatform, page_router
from matches.server.refusals import NotFoundError
from matches.server.reports.paging import read_whole
from matches.server.reports.runs import find_run_hand
from matches.server.storage.stored_hands import find_hand, neighbours

router = page_router()


@router.get("/hands/{text}")
async def stored_hand(
    request: Request, platform: ThePlatform, text: str, player: str = "", seat: int = 0
) -> Response:
    number = read_whole(text, "A hand's number")
    if not (hand := await platform.database.run(find_hand, number)):
        raise NotFoundError(f"There is no hand {number}.")
    player = hand.players[seat := _seat(hand.players, player, seat)]
    before, after = (
        own and f"/hands/{own}?{urlencode({'player': player})}"
        for own in await platform.database.run(neighbours, number, player)
    )
    return render(
        request, "stored_hand.html", replay=replay_data(hand.state, hand.players, hand.forfeits),
        title=f"Hand {number}", back=(player, f"/player?{urlencode({'name': player})}#hands"),
        previous=before, next=after, seat=seat, section="/leaderboard", hand=hand,
        payoffs=hand.state.payoffs(),
    )  # fmt: skip


@router.get("/run-hands/{name:path}")
async def run_hand(
    request: Request, platform: ThePlatform, name: str, log: str, hand: str, player: str = ""
) -> Response:
    number = read_whole(hand, "A hand's number")
    found = await platform.report(find_run_hand, platform.settings.folder, name, log, number)
    player = found.players[seat := _seat(found.players, player)]
    before, after = (
        own in found.numbers and f"?{urlencode({'log': log, 'hand': own, 'player': player})}"
        for own in (number - 1, number + 1)
    )
    return render(
        request, "replay.html", replay=replay_data(found.state, found.players, (), found.chips),
        title=f"Hand {number}", subtitle=log, back=(name, f"/runs/{quote(name)}#hands"),
        previous=before, next=after, seat=seat, section="/runs",
    )  # fmt: skip


def _seat(players: Sequence[str], player: str, otherwise: int = 0) -> int:
    return players.index(player) if player in players else otherwise % len(players)
