"""The clients, ranked apart for each kind of opponent."""

from dataclasses import dataclass

from matches.server.reports.paging import Page, places
from matches.server.storage.database import Database
from matches.server.storage.standings import Field, Standing, count_clients, read_ranking
from matches.server.storage.totals import update_totals

PAGE_SIZE = 50


@dataclass(frozen=True)
class Leaderboard:
    clients: dict[Field, int]  # How many have played, in each field that has any.
    ranking: Page[Standing]  # In the field that was asked for.


def read_leaderboard(database: Database, field: Field, page: int) -> Leaderboard:
    update_totals(database)
    with database.engine.connect() as connection:
        ranking = read_ranking(connection, field, places(page, PAGE_SIZE))
        return Leaderboard(count_clients(connection), Page(*ranking, page, PAGE_SIZE))
