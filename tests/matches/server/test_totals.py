"""The stored sums must be those that `acpc log` finds in the same hands."""

import multiprocessing

import numpy as np
import pytest
import sqlalchemy as sa

from acpc import CALL
from matches import summarize
from matches.analysis.curves import curves
from matches.analysis.player_stats import count_stats
from matches.analysis.verification import verify
from matches.logs.log_set import LogSet
from matches.server import house_strategies
from matches.server.names import stored_name
from matches.server.storage import corrections, schema, totals
from matches.server.storage.database import Database
from matches.server.storage.hand_writer import HandRow, add_hands
from matches.server.storage.standings import read_opponents, read_player, read_ranking
from matches.server.storage.totals import update_totals
from tests.matches.server.scripted_tables import HOUSE, Scripted, play, saved_log

HOSTILE_NAMES = [
    "<script>alert(1)</script>", "'); DROP TABLE hands; --", "a:b|c\nSTATE:0", "\0\x1b[2J\u202e",
    "%s%(x)s?", "#", "-1", "../../x", "\U0001f0a1" * 60, "a\u2028b\x85c", "=1+1", "SCORE",
]  # fmt: skip


def read(database, function, *arguments):
    with database.engine.connect() as connection:
        return function(connection, *arguments)


def standings_of(database, player):
    return read(database, read_opponents, player, slice(0, 10_000))[0]


def check_totals(database):
    log = saved_log(database)
    verified = verify(LogSet(log, {}))
    assert (verified.faults, verified.unfinished) == ([], 0)
    habits = {player.name: player for player in count_stats(LogSet(log, {})).players}
    for player in (summary := summarize(log)).players:
        own = read(database, read_player, player.name)
        assert (own.hands, own.stats) == (player.hands, habits[player.name])
        assert (own.chips, own.rate.mean) == pytest.approx((player.chips, player.mbb))
        alone = summarize(saved_log(database, player.name))  # Others' stakes widen an interval.
        assert own.rate.ci95 == pytest.approx({p.name: p.ci95 for p in alone.players}[own.name])
        pairs = standings_of(database, player.name)
        assert sum(pair.hands for pair in pairs) == player.hands
        assert sum(pair.chips for pair in pairs) == pytest.approx(player.chips)
    return summary


def test_totals_and_habits_of_both_games(database):
    ann, bob = Scripted("ann"), Scripted("bob")
    play(database, [ann, HOUSE["call-raise"]], [ann, bob], hands=40)
    assert update_totals(database) == 80
    six = [ann, bob, Scripted("ann"), HOUSE["call"], HOUSE["call"], HOUSE["raise"]]
    play(database, six, [bob, HOUSE["raise"]], hands=30, raise_cap=4, seed=1)
    assert update_totals(database) == update_totals(database) == 140
    assert (check_totals(database).hands, read(database, read_player, "call~2").is_house) == (
        140,
        True,
    )
    pairs = {(own.opponent, own.hands) for own in standings_of(database, "ann")}
    assert pairs == {("call-raise", 40), ("bob", 40), (None, 30)}
    own = verify(LogSet(saved_log(database, "bob"), {}))
    assert (own.hands, own.faults) == (100, [])


def test_a_curve_is_that_of_acpc_log_plot(database):
    for seed in range(3):
        play(database, [Scripted("ann"), HOUSE["call"]], hands=101, seed=seed)
        update_totals(database)
    curve = read(database, read_player, "ann").curve
    (whole,) = curves(LogSet(saved_log(database), {}), ["ann"], False, 303, 1)
    assert curve.hands.tolist() == [*range(0, 303, 2), 303]
    assert curve.won == pytest.approx(whole.won[curve.hands.astype(int)])
    assert curve.ci95[-1] == pytest.approx(whole.ci95[-1])


def test_hostile_names_are_counted_and_logged_as_text(database):
    names = list(map(stored_name, HOSTILE_NAMES))
    play(database, *([Scripted(name), Scripted(name)] for name in names), hands=3)
    update_totals(database)
    found = {player.name for player in check_totals(database).players}
    assert found == {*names, *(f"{name}~2" for name in names)}


def test_two_processes_that_update_at_once_count_each_hand_once(database, monkeypatch):
    """Each waits for the other between reading and writing, so they meet at every step."""
    play(database, [Scripted("ann"), HOUSE["call"]], [Scripted("bob"), Scripted("cy")], hands=30)
    context, additions = multiprocessing.get_context("fork"), totals._Additions
    barrier = context.Barrier(2, timeout=60)

    def in_step(*arguments):
        barrier.wait()
        made = additions(*arguments)
        barrier.wait()
        return made

    monkeypatch.setattr(totals, "_HANDS_AT_ONCE", 7)
    monkeypatch.setattr(totals, "_Additions", in_step)
    database.engine.dispose()
    both = [context.Process(target=lambda: update_totals(Database(database.url))) for _ in "ab"]
    for process in both:
        process.start()
    for process in both:
        process.join()
    assert [process.exitcode for process in both] == [0, 0]
    assert check_totals(database).hands == 60


def store_lines(database, lines):
    rows = [HandRow(0, "hunl", line, 20_000, None, 0b10, 0, "call", "", None) for line in lines]
    with database.engine.begin() as connection:
        add_hands(connection, 1, rows, [])
    assert update_totals(database) == len(rows)


def test_a_new_guest_in_every_hand_is_counted(database):
    """A client that never sends its token back does that."""
    count = totals._HANDS_AT_ONCE
    store_lines(database, [f"STATE:0:f:AsKs|2c2d:50|-50:guest~{n}|call" for n in range(count)])
    assert read(database, read_player, "call").chips == -50 * count


def test_ten_lucky_hands_do_not_lead(database):
    won, lost = "AsAd|2c7d/3h9sJc/Qd/4s:{0}|-{0}", "2c7d|AsAd/3h9sJc/Qd/4s:-{0}|{0}"
    lines = [f"STATE:0:cr1000c/cc/cc/cc:{won.format(1000)}:lucky|call"] * 10
    lines += [
        f"STATE:0:cr300c/cc/cc/cc:{own.format(300)}:steady|call" for own in [won, won, lost] * 200
    ]
    store_lines(database, lines)
    (steady, lucky), _ = read(database, read_ranking, "call", slice(None))
    assert (steady.player, steady.best.mean, lucky.best.mean) == ("steady", 1000, 10_000)


def scored(database, house):
    while house_strategies.score_some(database, HOUSE[house]):
        pass
    return standings_of(database, "ann")[0]


@pytest.mark.parametrize("house", ["call-raise", pytest.param("cfr", marks=pytest.mark.slow)])
def test_aivat_is_that_of_acpc_log_summary(database, house, monkeypatch):
    monkeypatch.setattr(corrections, "_HANDS_AT_ONCE", 7)
    play(database, [Scripted("ann"), HOUSE[house]], hands=30)
    assert read(database, corrections.houses_with_waiting_hands) == {house}
    own = scored(database, house)
    assert (own.aivat_hands, own.waiting_hands) == (30, 0)
    assert read(database, corrections.houses_with_waiting_hands) == set()
    summary = summarize(saved_log(database), aivat=True, strategies={house: house})
    (ann,) = (player for player in summary.players if player.name == "ann")
    assert own.best.mean == pytest.approx(ann.aivat.mbb) != 10 * own.chips / own.hands
    assert scored(database, house) == own


@pytest.mark.parametrize(
    ("house", "choose", "raise_cap", "value"),
    [
        # Both raise blindly, so the cards alone decide, and they favour neither.
        ("raise", lambda state, _: state.raise_to(0), 4, 0),
        # It checks or calls, and is late on the turn, which costs the big blind.
        ("call", lambda state, _: CALL if state.round < 2 else None, None, -100),
    ],
    ids=["raise cap", "forfeits"],
)
def test_aivat_is_unbiased(database, house, choose, raise_cap, value):
    play(database, [Scripted("ann", choose), HOUSE[house]], hands=60, raise_cap=raise_cap)
    assert scored(database, house).aivat_hands == 60
    with database.engine.connect() as connection:
        row = connection.execute(
            sa.select(schema.standings).where(sa.text("aivat_hands > 0"))
        ).one()
    mean = (row.chips + row.aivat_chips) / 60
    variance = (row.squares + row.aivat_squares) / 60 - mean**2
    assert abs(mean - value) <= 3 * np.sqrt(variance / 60)


@pytest.mark.parametrize("change", [{"house_version": "other"}, {"forfeits": 0b11}])
def test_another_versions_hands_and_the_houses_forfeits_keep_their_winnings(database, change):
    play(database, [Scripted("ann"), HOUSE["call"]], hands=6)
    with database.engine.begin() as connection:
        connection.execute(schema.hands.update().values(change))
    update_totals(database)
    (unscored,), own = standings_of(database, "ann"), scored(database, "call")
    assert (own.aivat_hands, own.waiting_hands, own.best) == (0, 0, unscored.best)
    assert own.best.mean == pytest.approx(10 * own.chips / own.hands)
