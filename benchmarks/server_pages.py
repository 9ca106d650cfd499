"""The server's leaderboard and a player's page, at 100,000 and at a million stored hands."""

import contextlib
import http.client
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Options, Row, on_two_cores
from benchmarks.server_play import serve_command, started
from bots import load_bot
from matches.logs.state_lines import line_without_names
from matches.server.settings import DATA_FOLDER
from matches.server.storage.database import open_database
from matches.server.storage.hand_writer import HandRow, add_hands
from matches.server.storage.totals import update_totals
from matches.server.tables.hands import GAMES, deal, shuffle

_SIZES = 100_000, 1_000_000
_PLAYED = 10_000  # Different hands, which are stored again and again.
_CLIENTS = 100
_HOUSE = "adaptive"  # Its strategy is unknown, so no AIVAT runs while the pages are timed.
_PAGES = {"The leaderboard": "/leaderboard", "A player's page": "/player?name=bot0"}
_TURNS = 41


def pages(_: Options) -> Iterator[Row]:
    """The two servers take turns, and each time is the median."""
    played = list(_self_play())
    with on_two_cores(), contextlib.ExitStack() as held:
        servers = []
        for size in _SIZES:
            folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
            _fill(folder, size, played)
            _pid, port = held.enter_context(started(serve_command(folder, f"--bot={_HOUSE}")))
            servers.append(http.client.HTTPConnection("127.0.0.1", port))
        for work, path in _PAGES.items():
            turns = [[_milliseconds(server, path) for server in servers] for _ in range(_TURNS)]
            small, large = map(statistics.median, zip(*turns, strict=True))
            yield Row(
                f"{work} at a million hands", f"{large:.1f} ms", f"at 100,000: {small:.1f}",
                f"{large / small:.2f}× the time", "3×", large <= 3 * small,
            )  # fmt: skip


def _self_play() -> Iterator[tuple[str, int]]:
    """Each hand's line without its names, and its stake."""
    bot, game = load_bot("cfr"), GAMES[2]
    for number in range(_PLAYED):
        state = deal(game, number, shuffle(game))
        while state.actor is not None:
            state = state.apply(bot.act(state.view(state.actor)))
        yield line_without_names(state), max(state.spent)


def _fill(folder: Path, size: int, played: list[tuple[str, int]]) -> None:
    """The player whose page is timed has half of the hands."""
    database = open_database(None, folder / DATA_FOLDER)
    for first in range(0, size, _PLAYED):
        rows = []
        for number, (line, stake) in enumerate(played):
            client, house = f"bot{number // 4 % _CLIENTS * (number // 2 % 2)}", number % 2
            names = f"{client}|{_HOUSE}" if house else f"{_HOUSE}|{client}"
            own = "hunl", f"{line}:{names}", stake, None, 1 << house, 0, _HOUSE, "", None
            rows.append(HandRow(time.time(), *own))
        with database.engine.begin() as connection:
            add_hands(connection, first + 1, rows, [])
    update_totals(database)
    database.engine.dispose()


def _milliseconds(server: http.client.HTTPConnection, path: str) -> float:
    start = time.perf_counter()
    server.request("GET", path)
    response = server.getresponse()
    assert b"bot0" in response.read() and response.status == 200
    return (time.perf_counter() - start) * 1000
