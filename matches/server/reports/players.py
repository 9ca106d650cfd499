"""A player's page. Only a search reads more than the running sums and the newest hands."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sqlalchemy as sa

from acpc.support.errors import quote
from matches.analysis.search import Query
from matches.logs.hands import Hand
from matches.server.names import stored_name
from matches.server.refusals import NotFoundError
from matches.server.reports import searches
from matches.server.reports.paging import Page, places
from matches.server.reports.searches import Search
from matches.server.storage.database import Database
from matches.server.storage.standings import PlayerTotals, Standing, read_opponents, read_player
from matches.server.storage.stored_hands import Row, StoredHands, rows_of
from matches.server.storage.totals import update_totals

OPPONENTS_SHOWN = 20

_SHARE_OF_THE_TIME = 2 / 3  # A search then gives what it has, before its worker is ended.


@dataclass(frozen=True)
class PartlySearched(Page[Hand]):
    searched: int  # Only so many of the newest hands were.


@dataclass(frozen=True)
class PlayerReport:
    totals: PlayerTotals
    opponents: Page[Standing]
    latest: Page[Hand]


def report_player(
    database: Database, name: str, opponents_page: int = 1, hands_page: int = 1
) -> PlayerReport:
    update_totals(database)
    with database.engine.connect() as connection:
        name = (totals := find_player(connection, name)).name
        opponents = read_opponents(connection, name, places(opponents_page, OPPONENTS_SHOWN))
    newest = rows_of(database, name, newest_first=True, most=hands_page * searches.PAGE_SIZE)
    latest = replace(Search(Query(), hands_page).run(StoredHands(newest)), total=totals.hands)
    return PlayerReport(totals, Page(*opponents, opponents_page, OPPONENTS_SHOWN), latest)


def search_player(database: Database, name: str, search: Search) -> Page[Hand]:
    """The newest hands come first. A hand's number is its id, as the pages show it."""
    deadline, is_cut = time.monotonic() + _SHARE_OF_THE_TIME * search.seconds, False

    def in_time(runs: Iterator[list[Row]]) -> Iterator[list[Row]]:
        nonlocal is_cut
        for number, rows in enumerate(runs):
            if is_cut := number > 0 and time.monotonic() > deadline:
                return
            yield rows

    hands = StoredHands(in_time(rows_of(database, name, newest_first=True)))
    query = replace(search.query, players=[name], numbers=(), lines=search.query.numbers)
    found = replace(search, query=query).run(hands)
    return PartlySearched(**vars(found), searched=hands.hands) if is_cut else found


def find_player(connection: sa.Connection, name: str) -> PlayerTotals:
    """By its name as it is stored, or as its client gave it."""
    # No stored name has a control character, and PostgreSQL refuses to look for some.
    totals = name.isprintable() and read_player(connection, name)
    if not (totals := totals or read_player(connection, stored_name(name))):
        raise NotFoundError(f"No player named {quote(name)} has finished a hand here.")
    return totals
