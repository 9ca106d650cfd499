"""The stored sums as results. Call `totals.update_totals` first, for those of the latest hands."""

import enum
import functools
import json
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from acpc.game import in_mbb
from acpc.game_files import BUILT_IN_GAMES
from matches.analysis.curves import Curve
from matches.analysis.player_stats import PlayerStats, stats_of
from matches.server.storage.schema import SIX_SEATS, curve_points, players, standings
from matches.server.storage.stored_hands import Row
from matches.server.storage.totals import SUMS, curve_step
from matches.statistics.intervals import Estimate, Tally

_GAME = BUILT_IN_GAMES["hunl"]  # Every table has its blinds, its stacks and its rounds.
_RATES_KEPT = 50_000

_OWN, _OTHER = players.alias(), players.alias()
_SUMS = [standings.c[name] for name in (*SUMS, *(f"aivat_{own}" for own in SUMS), "passed_hands")]
_PAIRS = sa.select(_OWN.c.name, _OWN.c.is_house, _OTHER.c.name, _OTHER.c.is_house, *_SUMS)
_PAIRS = _PAIRS.select_from(
    standings.join(_OWN, _OWN.c.id == standings.c.player).outerjoin(
        _OTHER, _OTHER.c.id == standings.c.opponent
    )
)


class Opponents(enum.Enum):
    CLIENTS = "clients"  # Heads-up, all taken together.
    SIX_SEATS = "six-seats"


Field = str | Opponents  # Whom the clients of one ranking have played. Text names a house bot.


@dataclass(frozen=True)
class Standing:
    """One player's result against one opponent, in mbb/hand.

    The intervals allow for the loss of a whole stack, even if none has been at stake yet.
    Otherwise a few small pots in a row would seem to prove something.
    """

    player: str
    is_house: bool
    opponent: str | None  # None for all hands at six seats, or all those against clients.
    against_house: bool
    hands: int
    chips: float
    best: Estimate  # By AIVAT in the `aivat_hands`, and by the plain winnings in the rest.
    aivat_hands: int
    waiting_hands: int  # Those against a house bot that AIVAT has yet to look at.


@dataclass(frozen=True)
class PlayerTotals:
    """All of a player's hands, as `acpc log summary`, `stats` and `plot` would give them."""

    name: str
    is_house: bool
    last_played_at: float
    hands: int
    chips: float
    rate: Estimate  # In mbb/hand.
    stats: PlayerStats
    curve: Curve  # In big blinds.


def read_opponents(
    connection: sa.Connection, player: str, places: slice
) -> tuple[list[Standing], int]:
    """Some of a player's standings, those with the most hands first, and how many it has."""
    query = _PAIRS.where(_OWN.c.name == player)
    count = connection.scalar(sa.select(sa.func.count()).select_from(query.subquery())) or 0
    query = query.order_by(standings.c.hands.desc(), standings.c.opponent)
    return list(map(_standing, connection.execute(query.slice(places.start, places.stop)))), count


def read_ranking(
    connection: sa.Connection, field: Field, places: slice
) -> tuple[list[Standing], int]:
    """Some of the clients in one field, the highest lower end first, and how many it has."""
    if field is Opponents.CLIENTS:
        sums = (sa.cast(sa.func.sum(own), own.type).label(own.name) for own in _SUMS)
        query = _PAIRS.with_only_columns(_OWN.c.name, _OWN.c.is_house, sa.null(), sa.null(), *sums)
        query = query.where(~_OTHER.c.is_house).group_by(_OWN.c.name, _OWN.c.is_house)
    elif field is Opponents.SIX_SEATS:
        query = _PAIRS.where(standings.c.opponent == SIX_SEATS)
    else:
        query = _PAIRS.where(_OTHER.c.is_house, _OTHER.c.name == field)
    rows = sorted(connection.execute(query.where(~_OWN.c.is_house)), key=_rank)
    return list(map(_standing, rows[places])), len(rows)


def count_clients(connection: sa.Connection) -> dict[Field, int]:
    """The number of clients in each field that has any."""
    house = sa.case((_OTHER.c.is_house, _OTHER.c.name)).label("house")
    pairs = _PAIRS.with_only_columns(house, _OTHER.c.is_house, _OWN.c.id).where(~_OWN.c.is_house)
    name, is_house, client = pairs.subquery().c
    query = sa.select(name, is_house, sa.func.count(client.distinct())).group_by(name, is_house)
    return {
        name or (Opponents.SIX_SEATS if is_house is None else Opponents.CLIENTS): count
        for name, is_house, count in connection.execute(query)
    }


def read_player(connection: sa.Connection, name: str) -> PlayerTotals | None:
    if not (row := connection.execute(sa.select(players).where(players.c.name == name)).first()):
        return None
    sums, step = [getattr(row, column) for column in SUMS], curve_step(row.hands)
    query = sa.select(*(curve_points.c[column] for column in (*SUMS, "stake"))).where(
        curve_points.c.player == row.id, curve_points.c.hands.in_(range(step, row.hands, step))
    )
    points = [(0.0, 0.0, 0.0)]
    for *own, stake in (*connection.execute(query.order_by("hands")), (*sums, row.stake)):
        won = _rate(own, stake).scaled(own[0] / 1000)
        points.append((own[0], won.mean, won.ci95 or 0))
    return PlayerTotals(
        name, row.is_house, row.last_played_at, row.hands, row.chips, _rate(sums, row.stake),
        stats_of(name, json.loads(row.habits), _GAME.num_rounds), Curve(name, *np.array(points).T),
    )  # fmt: skip


def _rate(sums: Sequence[float], stake: float) -> Estimate:
    count, chips, squares, cubes = sums
    tally = Tally.from_sums(
        count, count, count, chips, squares, chips, cubes, squares, chips, count
    )
    return tally.estimate_with_skew(stake).scaled(in_mbb(1, _GAME))


def _standing(row: Sequence[Any]) -> Standing:
    name, is_house, opponent, against_house, hands, chips = row[:6]
    aivat_hands, *_, passed_hands = row[8:]
    is_scored = against_house and not is_house
    return Standing(
        name, is_house, opponent, bool(against_house), hands, chips, _best(row[4:12]), aivat_hands,
        hands - aivat_hands - passed_hands if is_scored else 0,
    )  # fmt: skip


@functools.lru_cache(_RATES_KEPT)
def _best(sums: Sequence[float]) -> Estimate:
    """From the plain sums and AIVAT's changes. Between two pages, few of them have changed."""
    hands, *plain = sums[:4]
    return _rate([hands, *map(operator.add, plain, sums[5:])], _GAME.stacks[0])


def _rank(row: Row) -> tuple[bool, float, str]:
    lower_end = _best(row[4:12]).lower_end
    return lower_end is None, -(lower_end or 0), row[0]
