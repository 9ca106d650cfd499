"""A hand is stored before its result is sent, whatever befalls the server or its database."""

import contextlib
import http.client
import random
import struct
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from matches.server.storage.database import open_database
from matches.server.storage.standings import read_ranking
from matches.server.storage.stored_hands import StoredHand, rows_of
from tests.matches.server.scripted_tables import HOUSE, Scripted, play
from tests.support.commands import eventually
from tests.support.server import serving

CUT_OFF = OSError, http.client.HTTPException, struct.error, ValueError


def stored_hands(database, name):
    """The board and the winnings of each."""
    found = []
    for hand in (StoredHand.of(row) for rows in rows_of(database, None) for row in rows):
        if name in hand.players:
            board = ["23456789TJQKA"[card // 4] + "cdhs"[card % 4] for card in hand.state.board]
            found.append((*board, hand.state.payoffs()[hand.players.index(name)]))
    return found


class Player:
    """It plays until the server is gone, and keeps what it was told."""

    def __init__(self, name):
        self.name, self.token, self.told = name, None, []

    def by_http(self, server, database):
        before, client = stored_hands(database, self.name), server.slumbot(token=self.token)
        hands, chips = len(before), sum(hand[-1] for hand in before)
        with contextlib.suppress(*CUT_OFF):
            self.token = self.token or client.login(self.name).token
            while True:
                (end,) = client.play(1)
                self.told.append((*end["board"], end["winnings"]))
                assert end["client_pos"] == hands % 2
                hands, chips = hands + 1, chips + end["winnings"]
                assert (end["session_num_hands"], end["session_total"]) == (hands, chips)

    def by_socket(self, server, _):
        with contextlib.suppress(*CUT_OFF):
            client = server.openholdem(name=self.name, game_number=10**6, bots=["call"])
            while True:
                while (message := client.turn())["info"] == "state":
                    client.send(info="action", action=message["legal_actions"][1])
                (own,) = (p for p in message["players"] if p["name"] == self.name)
                self.told.append((*message["public_card"], own["win_money"]))
                client.send(info="ready", status="start")


def wait_for_hands(players, goals, jobs):
    eventually(
        lambda: (
            any(job.done() for job in jobs)
            or all(len(player.told) >= goal for player, goal in zip(players, goals, strict=True))
        )
    )


@pytest.mark.parametrize("kills", [1, pytest.param(5, marks=pytest.mark.extras)])
def test_after_kills_no_reported_hand_is_lost_or_counted_twice(database, database_url, kills):
    rng, players = random.Random(0), [Player(name) for name in ("ann", "bob", "cy", "di")]
    jobs = [*(player.by_http for player in players[:3]), players[3].by_socket]
    options = "--bot=call", f"--database={database_url}"
    for _ in range(kills):
        goals = [len(player.told) + rng.randint(1, 4) for player in players]
        with serving("data", *options, is_seeded=False) as server, ThreadPoolExecutor(4) as pool:
            running = [pool.submit(job, server, database) for job in jobs]
            wait_for_hands(players, goals, running)
            time.sleep(rng.random() / 50)
            server.process.kill()
            for job in running:
                job.result()

    def standings():
        with database.engine.connect() as connection:
            return {own.player: own for own in read_ranking(connection, "call", slice(None))[0]}

    with serving("data", *options) as server:  # It catches up before anybody plays.
        stored = {player.name: stored_hands(database, player.name) for player in players}
        eventually(lambda: all(
            name in (now := standings()) and now[name].aivat_hands == len(hands)
            for name, hands in stored.items()
        ))  # fmt: skip
        totals, (end,) = standings(), server.slumbot(token=players[0].token).play(1)
    assert end["session_num_hands"] == totals["ann"].hands + 1
    assert end["session_total"] == totals["ann"].chips + end["winnings"]
    for player in players:
        own, standing = stored[player.name], totals[player.name]
        assert len(player.told) >= kills
        assert not Counter(player.told) - Counter(own)
        assert len(set(own)) == len(own) <= len(player.told) + kills
        assert (standing.hands, standing.chips) == (len(own), sum(hand[-1] for hand in own))


def test_while_the_database_fails_no_result_is_sent_and_then_play_goes_on(database, database_url):
    def rename(old, new):
        with database.engine.begin() as connection:
            connection.execute(sa.text(f"ALTER TABLE {old} RENAME TO {new}"))

    with serving("data", "--bot=raise", f"--database={database_url}", is_scored=False) as server:
        client = server.slumbot().login("ann")
        other = server.openholdem(name="bob", game_number=1, bots=["raise"])
        (first,) = client.play(1)
        client.post("new_hand")
        # The hand is added before its session's totals, so half a transaction is undone.
        rename("sessions", "gone")
        refusal = client.act("f")
        assert (list(refusal), client.status) == (["error_msg"], 503)
        assert refusal["error_msg"].endswith("The server's database has failed. Try again later.")
        rename("gone", "sessions")
        rename("hands", "gone")
        assert [own["info"] for own in other.play() if own.get("action_position", -1) < 0] == [
            "error"
        ]
        rename("gone", "hands")
        (second,) = client.play(1)
        assert second["session_num_hands"] == 2
        assert second["session_total"] == first["winnings"] + second["winnings"]
        assert "sessions" in server.output.read_text()
    assert (len(stored_hands(database, "ann")), stored_hands(database, "bob")) == (2, [])


@pytest.mark.extras
def test_a_connection_that_postgresql_has_cut_costs_no_hand(postgresql_cluster, tmp_path):
    def cut_and_forfeit(*_):
        postgresql_cluster.execute(
            "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity "
            f"WHERE datname = '{database.url.database}'"
        )

    database = open_database(postgresql_cluster.new_database(), tmp_path)
    play(database, [Scripted("ann", cut_and_forfeit), HOUSE["call"]], hands=3)
    assert len(stored_hands(database, "ann")) == 3
