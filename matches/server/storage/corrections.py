"""AIVAT for hands between a client and a house bot whose strategy is known.

A standing keeps the plain sums of all its hands, and beside them what AIVAT has changed so far. So
the two together are an unbiased estimate over all the hands, however far AIVAT lags behind.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable

import sqlalchemy as sa

from matches.server.storage.database import Database
from matches.server.storage.progress import move_mark, read_mark, totals_mark
from matches.server.storage.schema import hands, players, standings
from matches.server.storage.stored_hands import Row, StoredHand
from matches.server.storage.totals import SUMS, Pair, add_to_standings, update_totals

# A client's estimate in chips, from the hand, the house's position and the table's raise cap.
Estimator = Callable[[StoredHand, int, int | None], float]

_COLUMNS = *(f"aivat_{name}" for name in SUMS), "passed_hands"
_HANDS_AT_ONCE = 500
_SECONDS_AT_ONCE = 1


def correct_some(database: Database, house: str, version: str, estimator: Estimator) -> bool:
    """Go on with this house bot's hands for about a second, and tell whether more are waiting.

    A hand keeps its plain winnings if the estimate is NaN, if the house forfeited it, or if it was
    played by another `version` of the bot.
    """
    job, top = f"aivat {house}", update_totals(database)
    mark, deadline = read_mark(database, job), time.monotonic() + _SECONDS_AT_ONCE
    query = sa.select(hands).where(hands.c.id > mark, hands.c.id <= top, hands.c.house == house)
    with database.engine.connect() as connection:
        rows = list(connection.execute(query.order_by(hands.c.id).limit(_HANDS_AT_ONCE)))
    changes: dict[str, list[float]] = defaultdict(lambda: [0] * len(_COLUMNS))
    has_more = len(rows) == _HANDS_AT_ONCE
    for row in rows:
        _add_change(changes, row, version, estimator)
        if time.monotonic() > deadline:
            has_more = True
            break
    with database.engine.begin() as connection:
        named = sa.select(players.c.name, players.c.id).where(players.c.name.in_([house, *changes]))
        ids = {name: number for name, number in connection.execute(named)}  # noqa: C416
        if move_mark(connection, job, mark, row.id if has_more else max(top, mark)):
            amounts: dict[Pair, list[float]] = {(ids[n], ids[house]): c for n, c in changes.items()}
            add_to_standings(connection, _COLUMNS, amounts)
    return has_more


def houses_with_waiting_hands(connection: sa.Connection) -> set[str]:
    client, house = players.alias(), players.alias()
    query = sa.select(house.c.name).where(
        standings.c.player == client.c.id,
        standings.c.opponent == house.c.id,
        house.c.is_house,
        ~client.c.is_house,
        standings.c.aivat_hands + standings.c.passed_hands < standings.c.hands,
    )
    mark = totals_mark(connection)
    uncounted = sa.select(hands.c.house).where(hands.c.id > mark, hands.c.house.is_not(None))
    return set(connection.scalars(sa.union(query, uncounted)))


def _add_change(
    changes: dict[str, list[float]], row: Row, version: str, estimator: Estimator
) -> None:
    hand, house = StoredHand.of(row), row.house_positions.bit_length() - 1
    change, chips = changes[hand.players[1 - house]], hand.state.payoffs()[1 - house]
    is_known = row.house_version == version and house not in hand.forfeits
    estimate = estimator(hand, house, row.raise_cap) if is_known else math.nan
    if math.isnan(estimate):
        change[-1] += 1
        return
    change[0] += 1
    for power in 1, 2, 3:
        change[power] += estimate**power - chips**power
