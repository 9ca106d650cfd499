"""Opening the ports, and serving until a signal comes."""

import asyncio
import contextlib
import functools
import gc
import resource
import signal
import socket
from collections.abc import Callable, Iterator, Sequence

import uvicorn
import uvloop

from acpc import AcpcError
from dealer.ports import listen
from matches.server.platform import Platform
from matches.server.protocols.acpc import listen_for_acpc
from matches.server.protocols.openholdem import listen_for_openholdem
from matches.server.settings import ACPC_PORT, HTTP_PORT, OPENHOLDEM_PORT, Settings
from matches.server.storage.accounts import has_account
from matches.server.storage.database import Database, open_database
from matches.server.tables.house import HouseBot, house_bots
from matches.server.web.app import make_app
from matches.server.web.connections import LimitedProtocol

_STOP_SECONDS = 2
_SPARE_FILES = 1024  # Beside the clients' sockets.


def serve(settings: Settings, on_start: Callable[[Platform], None]) -> None:
    """`on_start` is called when clients can connect."""
    with contextlib.ExitStack() as held:
        bots = house_bots(settings.bots)
        database = open_database(settings.database, settings.data_folder)
        held.callback(database.engine.dispose)
        with database.naming_errors():
            held.enter_context(database.served_by_us_alone())
            _check_accounts(settings, database)
        listeners = {name: held.enter_context(own) for name, own in _listeners(settings)}
        _allow_files(settings.limits.connections + _SPARE_FILES)
        uvloop.run(_serve(settings, database, bots, listeners, on_start))


def _http_server(platform: Platform) -> uvicorn.Server:
    config = uvicorn.Config(
        make_app(platform), lifespan="off", ws="none", log_config=None, log_level="error",
        access_log=False, server_header=False, timeout_graceful_shutdown=_STOP_SECONDS,
        http=functools.partial(LimitedProtocol, platform),  # type: ignore[arg-type]
        timeout_keep_alive=int(platform.limits.idle_seconds) + 1,
        proxy_headers=bool(platform.settings.public_origin),
    )  # fmt: skip
    return _Server(config)


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The tables must stop first, or uvicorn would wait for the requests that wait for them."""
        yield


def _check_accounts(settings: Settings, database: Database) -> None:
    with database.engine.connect() as connection:
        if settings.needs_accounts and not has_account(connection):
            raise AcpcError(
                "A server that others can reach needs accounts, and there is none. Make one with "
                "`acpc account token NAME` or `acpc account password NAME`, with the same DIR "
                "and --database."
            )


def _listeners(settings: Settings) -> Iterator[tuple[str, socket.socket]]:
    ports = {
        "http": (settings.port, HTTP_PORT),
        "openholdem": (settings.openholdem_port, OPENHOLDEM_PORT),
        "acpc": (settings.acpc_port, ACPC_PORT),
    }
    if settings.needs_accounts:  # Its clients cannot sign in.
        del ports["acpc"]
    for name, (chosen, usual) in sorted(ports.items(), key=lambda entry: entry[1][0] is None):
        try:
            listener = listen(settings.host, usual if chosen is None else chosen)
        except AcpcError:
            if chosen is not None:
                raise
            listener = listen(settings.host)
        yield name, listener


def _allow_files(count: int) -> None:
    now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= now < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(count, most) if most > 0 else count, most))


async def _serve(
    settings: Settings, database: Database, bots: Sequence[HouseBot],
    listeners: dict[str, socket.socket], on_start: Callable[[Platform], None],
) -> None:  # fmt: skip
    stop = asyncio.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    ports = {name: listener.getsockname()[1] for name, listener in listeners.items()}
    async with contextlib.aclosing(Platform(settings, database, bots, ports)) as platform:
        sockets = [await listen_for_openholdem(platform, listeners["openholdem"])]
        if "acpc" in listeners:
            sockets.append(await listen_for_acpc(platform, listeners["acpc"]))
        http = _http_server(platform)
        serving = asyncio.create_task(http.serve([listeners["http"]]))
        serving.add_done_callback(lambda _: stop.set())
        await platform.scoring.resume()
        gc.freeze()  # The collector need never walk the imported modules.
        on_start(platform)
        while not stop.is_set():
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), min(settings.limits.request_seconds, 1))
            for connection in list(http.server_state.connections):
                assert isinstance(connection, LimitedProtocol)
                connection.check_time()
        for own in sockets:
            own.close()
        http.should_exit = True
        await platform.stop_play()
        await serving
