"""The server's tables in this process, with seats that follow a script. They fill a database."""

import asyncio
import random
import types
from pathlib import Path
from unittest import mock

from acpc import CALL, FOLD
from matches.server.limits import Limits
from matches.server.storage.hand_writer import HandWriter
from matches.server.storage.stored_hands import write_log
from matches.server.tables import hands as dealing
from matches.server.tables.house import House, HouseBot, house_bots
from matches.server.tables.seats import ForfeitError, Seat
from matches.server.tables.table import Format, NamedBot, Table

HOUSE = {bot.name: bot for bot in house_bots([])}


def at_random(state, rng):
    """None forfeits the hand."""
    fold = FOLD if state.can_fold else CALL
    return rng.choices([CALL, fold, state.pot_raise(rng.random()), None], [20, 3, 8, 1])[0]


class Scripted(Seat):
    def __init__(self, name, choose=at_random):
        super().__init__(name, name)
        self._choose, self._rng = choose, random.Random(name)

    async def act(self, hand, position):
        if not (action := self._choose(hand.state.view(position), self._rng)):
            raise ForfeitError("late")
        return action


def play(database, *tables, hands, raise_cap=None, seed=0):
    """Each table is a list of seats and house bots."""

    async def play_all():
        house, writer = House(list(HOUSE.values()), Path(), Limits()), HandWriter(database)
        for table in tables:
            seats = [NamedBot(own, own.name) if isinstance(own, HouseBot) else own for own in table]
            await Table(
                seats, Format(hands, raise_cap=raise_cap), house, writer, lambda _: None
            ).run()
        writer.close()

    seeded = types.SimpleNamespace(urandom=random.Random(seed).randbytes)
    with mock.patch.object(dealing, "os", seeded):
        asyncio.run(play_all())


def saved_log(database, player=None):
    with Path("hands.log").open("wb") as file:
        write_log(database, player, file)
    return Path("hands.log")
