"""The stored sums as results. Call `totals.update_totals` first, for those of the latest hands."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from acpc.game import in_mbb
from acpc.game_files import BUILT_IN_GAMES
from matches.analysis.curves import Curve
from matches.analysis.player_stats import PlayerStats, stats_of
from matches.server.storage.schema import SIX_SEATS, curve_points, players, standings
from matches.server.storage.totals import SUMS, curve_step
from matches.statistics.intervals import Estimate, Tally

_GAME = BUILT_IN_GAMES["hunl"]  # Every table has its blinds, its stacks and its rounds.


@dataclass(frozen=True)
class Standing:
    """One player's result against one opponent, in mbb/hand.

    The intervals allow for the loss of a whole stack, even if none has been at stake yet.
    Otherwise a few small pots in a row would seem to prove something.
    """

    player: str
    is_house: bool
    opponent: str | None  # None for all hands at six seats.
    against_house: bool
    hands: int
    chips: float
    raw: Estimate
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


def read_standings(connection: sa.Connection, player: str | None = None) -> list[Standing]:
    """Those of one player or of all, the highest lower end of `best` first."""
    own, other = players.alias(), players.alias()
    query = (
        sa.select(own.c.name, own.c.is_house, other.c.name, other.c.is_house, standings)
        .join(own, own.c.id == standings.c.player)
        .outerjoin(other, other.c.id == standings.c.opponent)
    )
    found = []
    for row in connection.execute(query if player is None else query.where(own.c.name == player)):
        name, is_house, opponent, against_house = row[:4]
        plain = [getattr(row, column) for column in SUMS]
        corrected = [row.hands, *(getattr(row, c) + getattr(row, f"aivat_{c}") for c in SUMS[1:])]
        is_scored = against_house and not is_house and row.opponent != SIX_SEATS
        standing = Standing(
            name, is_house, opponent, bool(against_house), row.hands, row.chips,
            _rate(plain, _GAME.stacks[0]), _rate(corrected, _GAME.stacks[0]), row.aivat_hands,
            row.hands - row.aivat_hands - row.passed_hands if is_scored else 0,
        )  # fmt: skip
        found.append(standing)
    return sorted(found, key=_rank)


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


def _rank(standing: Standing) -> tuple[bool, float, str]:
    lower_end = standing.best.lower_end
    return lower_end is None, -(lower_end or 0), standing.player
