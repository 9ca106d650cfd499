"""The `acpc` command. It imports only the command asked for, so that a bot starts fast.

Even small modules are imported inside `main`, where Ctrl-C ends the program without a traceback.
"""

import sys

from acpc.support.name_clashes import PACKAGES

TYPE_CHECKING = False  # As in `typing`, which takes a while to import.
if TYPE_CHECKING:
    from typing import Any

# Each names a Click command, or a function that takes the command's arguments.
COMMANDS = {
    "match": ("matches.commands.match:match", "Play a match between bots, and tell who is ahead."),
    "tournament": (
        "matches.commands.tournament:tournament",
        "Play matches among many bots, and rank them.",
    ),
    "resume": ("matches.commands.resume:resume", "Go on with a run that was stopped."),
    "lbr": ("matches.commands.lbr:lbr", "Find a lower bound on a bot's exploitability."),
    "respond": ("matches.commands.respond:respond", "Learn to beat any bot, for a lower bound."),
    "spot": ("matches.commands.spot:spot", "Draw a spot in which LBR found a leak."),
    "exploit": ("matches.commands.exploit:exploit", "Compute a bot's exact exploitability."),
    "log": ("matches.commands.log:log", "Inspect match logs and run folders."),
    "check": ("matches.commands.check:check", "Test whether a bot keeps to the protocol."),
    "play": ("matches.commands.play:play", "Play against a bot yourself."),
    "serve": ("matches.commands.serve:serve", "Run a server on which bots and people play."),
    "account": ("matches.commands.account:account", "Issue and revoke a server's accounts."),
    "equity": ("matches.commands.equity:equity", "Compute the exact equity of a hand or a range."),
    "bots": ("bots.commands.bots:bots", "List the built-in bots."),
    "games": ("acpc.commands.games:games", "List the built-in games, or print one."),
    "train": ("matches.commands.train:train", "Build a strategy or a value network from a recipe."),
    "solve": ("bots.commands.solve:solve", "Solve one spot, and draw its strategies."),
    "strategy": ("bots.commands.strategy:strategy", "Describe, draw, convert or serve a strategy."),
    "bot": ("bots.commands.bot:main", "Connect one bot to any ACPC dealer."),
    "dealer": (
        "dealer.commands:dealer",
        "Deal one match over TCP, as the competition's dealer does.",
    ),
    "play-match": (
        "dealer.commands:play_match",
        "Start bots and deal their match, as play_match.pl does.",
    ),
}


_INTERRUPTED = 130


def main() -> None:
    try:
        from acpc.support.messages import as_command

        with as_command(PACKAGES):
            _dispatch(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _import(name: str) -> "Any":
    """MODULE:ATTRIBUTE. Meanwhile Ctrl-C exits at once, as an import could swallow an exception."""
    import importlib
    import os
    import signal

    module, attribute = name.split(":")
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return getattr(importlib.import_module(module), attribute)
    signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    try:
        return getattr(importlib.import_module(module), attribute)
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _dispatch(args: list[str]) -> None:
    name = args[0] if args else "--help"
    if name in COMMANDS:
        command = _import(COMMANDS[name][0])
        if hasattr(command, "make_context"):
            _import("acpc.support.usage:run_command")(command, f"acpc {name}", args[1:])
        else:
            command(args[1:])
    elif name == "help" and args[1:]:
        _dispatch([*args[1:], "--help"])
    elif name in ("-h", "--help", "help"):
        print("Usage: acpc COMMAND [ARGS]...\n\nCommands:")
        for listed, (_, summary) in COMMANDS.items():
            print(f"  {listed:<12}{summary}")
        print("\n`acpc COMMAND --help` explains one, and `acpc --version` prints the version.")
    elif name in ("--version", "-V", "version"):
        from importlib.metadata import version

        print("acpc-poker", version("acpc-poker"))
    else:
        from acpc.support.errors import UsageError, quote
        from acpc.support.synonyms import advice_on_command

        advice = advice_on_command(name, COMMANDS)
        raise UsageError(f"No command {quote(name)}.{advice} See `acpc --help`.")
