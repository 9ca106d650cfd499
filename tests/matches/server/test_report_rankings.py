"""The leaderboard and a player's page, as a worker computes them."""

from types import SimpleNamespace

import sqlalchemy as sa

from matches.server.pages.leaderboard import rated
from matches.server.reports import leaderboard, players
from matches.server.reports.leaderboard import read_leaderboard
from matches.server.reports.players import report_player, search_player
from matches.server.reports.searches import Search
from matches.server.storage.hand_writer import HandRow, add_hands
from matches.server.storage.schema import hands, standings
from matches.server.storage.standings import Opponents
from matches.server.storage.stored_hands import neighbours
from tests.support.report_pages import store_hands


def ranked(database, field, page=1):
    return [
        (own.player, own.hands) for own in read_leaderboard(database, field, page).ranking.items
    ]


def test_ten_lucky_hands_do_not_lead(database):
    def won(name, betting, chips, count):
        line = f"STATE:0:{betting}:AsAd|2c7h{'/KsKd9h/3c/4d' * ('/' in betting)}"
        line += f":{chips}|{-chips}:{name}|cfr"
        return [HandRow(0, "hunl", line, chips, None, 2, 0, "cfr", "", None)] * count

    rows = won("lucky", "r2000c/cc/cc/cc", 2000, 10) + won("steady", "f", 50, 500)
    with database.engine.begin() as connection:
        add_hands(connection, 1, rows + won("once", "f", 50, 1), [])
    steady, lucky, once = read_leaderboard(database, "cfr", 1).ranking.items
    assert [own.player for own in (steady, lucky, once)] == ["steady", "lucky", "once"]
    assert (steady.best.mean, lucky.best.mean, once.best.lower_end) == (500, 20_000, None)

    # AIVAT has scored 200 of the hands, at 150 chips each in place of 50.
    changes = {"aivat_hands": 200, "aivat_chips": 200 * 100, "aivat_squares": 200 * 20_000}
    with database.engine.begin() as connection:
        connection.execute(standings.update().where(standings.c.chips == 25_000).values(changes))
    steady = read_leaderboard(database, "cfr", 1).ranking.items[0]
    for reveals, waiting in (True, 300), (False, 0):
        row = rated(steady, SimpleNamespace(house=[SimpleNamespace(name="cfr", reveals=reveals)]))
        assert (row.mbb, row.estimator, row.waiting_hands) == (900, "aivat", waiting)


def test_each_kind_of_opponent_has_its_own_board_of_clients(database):
    house = ["cfr", "call", "call~2", "fold"]
    for names, count in (
        (["ann", "cfr"], 5), (["ann", "call"], 4), (["ann", "bob"], 3), (["ann", "cy"], 7),
        (["cfr", "call"], 2), (["ann", "bob", *house], 6),
    ):  # fmt: skip
        store_hands(database, names, count, house)
    assert (ranked(database, "cfr"), ranked(database, "call")) == ([("ann", 5)], [("ann", 4)])
    assert ranked(database, "bob") == ranked(database, "fold") == []
    assert sorted(ranked(database, Opponents.SIX_SEATS)) == [("ann", 6), ("bob", 6)]
    assert ranked(database, Opponents.CLIENTS) == [("ann", 10), ("cy", 7), ("bob", 3)]
    board = read_leaderboard(database, Opponents.CLIENTS, 1)
    assert sum(own.chips for own in board.ranking.items) == 0
    assert board.clients == {"cfr": 1, "call": 1, Opponents.CLIENTS: 3, Opponents.SIX_SEATS: 2}


def test_long_lists_come_in_pages(database, monkeypatch):
    for number in range(5):
        store_hands(database, [f"bot_{number}", "cfr"], number + 2, ["cfr"])
    whole = ranked(database, "cfr")
    monkeypatch.setattr(leaderboard, "PAGE_SIZE", 2)
    monkeypatch.setattr(players, "OPPONENTS_SHOWN", 2)
    assert [own for page in (1, 2, 3, 4) for own in ranked(database, "cfr", page)] == whole
    opponents = report_player(database, "cfr", 2).opponents
    assert ([own.opponent for own in opponents.items], opponents.pages) == (["bot_2", "bot_1"], 3)
    with database.engine.connect() as connection:  # Hands 3 to 5 are those of bot_1.
        assert [neighbours(connection, n, "bot_1") for n in (3, 5)] == [[None, 4], [4, None]]
    assert report_player(database, "bot\x003").totals.name == "bot_3"
    assert report_player(database, "bot 3").totals.name == "bot_3"


def test_a_hand_has_its_neighbours_before_the_totals_have_counted_them(database):
    store_hands(database, ["ann", "cfr"], 2, ["cfr"])
    report_player(database, "ann")
    for name in "Ann", "ann", "anne", "ann":  # Hands 3 to 6.
        store_hands(database, [name, "cfr"], 1, ["cfr"])
    with database.engine.connect() as connection:
        found = [neighbours(connection, number, "ann") for number in (1, 2, 4, 6)]
    assert found == [[None, 2], [1, 4], [2, 6], [4, None]]


def test_the_plain_pages_need_only_the_newest_hands(database):
    store_hands(database, ["ann", "cfr"], 60, ["cfr"])
    board, report = read_leaderboard(database, "cfr", 1), report_player(database, "ann")
    with database.engine.begin() as connection:  # Reading any of these would now be an error.
        connection.execute(sa.update(hands).where(hands.c.id <= 40).values(game="none"))
    assert read_leaderboard(database, "cfr", 1) == board
    again = report_player(database, "ann")
    assert (again.latest, again.totals.stats) == (report.latest, report.totals.stats)
    assert [hand.line for hand in again.latest.items] == list(range(60, 40, -1))


def test_a_search_that_runs_out_of_time_gives_the_newest_hands(database, monkeypatch):
    store_hands(database, ["ann", "cfr"], 30, ["cfr"])
    report_player(database, "ann")
    monkeypatch.setattr("matches.server.storage.stored_hands._ROWS_AT_ONCE", 10)
    whole, cut = (search_player(database, "ann", Search.read({}, s)) for s in (1e9, -1))
    assert (whole.total, hasattr(whole, "searched")) == (30, False)
    assert (cut.items, cut.searched) == (whole.items[:10], 10)
