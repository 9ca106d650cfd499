"""`acpc serve`."""

import sys
from typing import TYPE_CHECKING

import click

from acpc.support.arguments import Whole, option, switch
from acpc.support.console import show
from acpc.support.errors import UsageError
from dealer.ports import LOOPBACK
from matches.commands.server_options import (
    database_option,
    folder_argument,
    needing_the_extra,
    server_folder,
)
from matches.planning.entrants import from_argument, with_names
from matches.server.limits import Limits
from matches.server.settings import (
    ACPC_HANDS,
    ACPC_PORT,
    HTTP_PORT,
    OPENHOLDEM_PORT,
    Settings,
    read_origin,
)

if TYPE_CHECKING:
    from matches.server.platform import Platform

_PORT = Whole(0, 65535)


@click.command
@folder_argument
@option(
    "--bot bots", "BOT",
    "Add this bot to the house, beside the built-in ones. It may be given several times, and the "
    "first plays the clients that name no opponent.",
    shown="cfr", multiple=True,
)  # fmt: skip
@option(
    "--port", "P", "Serve the pages and Slumbot's routes on this port. 0 takes a free one.", _PORT,
    shown=f"{HTTP_PORT} if free",
)  # fmt: skip
@option(
    "--openholdem-port", "P", "Take OpenHoldem's clients on this port.", _PORT,
    shown=f"{OPENHOLDEM_PORT} if free",
)  # fmt: skip
@option(
    "--acpc-port", "P", "Take ACPC clients on this port, unless accounts are needed.", _PORT,
    shown=f"{ACPC_PORT} if free",
)  # fmt: skip
@option(
    "--acpc-hands", "N", "Deal an ACPC client this many hands.", Whole(1, Limits.room_hands),
    default=ACPC_HANDS,
)  # fmt: skip
@database_option
@option(
    "--host", "ADDRESS", "Listen on this address. Any but a loopback address needs accounts.",
    default=LOOPBACK,
)  # fmt: skip
@option(
    "--public-url", "URL",
    "The address under which people reach the server, such as that of a proxy. It needs accounts.",
)  # fmt: skip
@switch("--accounts", "Admit only those with an account, even on a loopback address.")
@option(
    "--limit limits", "NAME=N",
    "Change one of the limits, as in action-seconds=30. It may be given several times.",
    multiple=True,
)  # fmt: skip
def serve(
    folder: str, bots: tuple[str, ...], port: int | None, openholdem_port: int | None,
    acpc_port: int | None, acpc_hands: int, database: str | None, host: str,
    public_url: str | None, accounts: bool, limits: tuple[str, ...],
) -> None:  # fmt: skip
    """Run a server on which bots and people play, and which shows their results in a browser."""
    settings = Settings(
        server_folder(folder), with_names([from_argument(bot) for bot in bots]), database,
        host.strip("[]"), port, openholdem_port, acpc_port, acpc_hands,
        read_origin(public_url) if public_url else None, accounts, Limits.read(limits),
    )  # fmt: skip
    if acpc_port is not None and settings.needs_accounts:
        raise UsageError(
            "With accounts there is no --acpc-port, because an ACPC client cannot sign in. It asks "
            "for a port of its own at /acpc/seat."
        )
    with needing_the_extra():
        from matches.server import serving

        serving.serve(settings, _announce)


def _announce(platform: "Platform") -> None:
    settings, ports = platform.settings, platform.ports
    host = f"[{settings.host}]" if ":" in settings.host else settings.host or "0.0.0.0"
    url, bot = f"http://{host}:{ports['http']}", platform.house.default.name
    lines = {
        "Browser": settings.public_origin or url,
        "Slumbot": f"{url}/slumbot/api, against {bot}",
        "OpenHoldem": f"{host}:{ports['openholdem']}",
        "ACPC": f"{host}:{ports['acpc']}, against {bot}" if "acpc" in ports else f"{url}/acpc/seat",
        "Database": str(platform.database),
    }
    who = (
        "Everybody needs an account."
        if settings.needs_accounts
        else "Only this machine can connect."
    )
    show(
        *(f"{label:<12}{text}" for label, text in lines.items()), f"{who} Ctrl-C stops the server."
    )
    sys.stdout.flush()
