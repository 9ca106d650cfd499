"""The `acpc` command. It imports only the command asked for, so that a bot starts fast."""

import importlib
import io
import logging
import os
import signal
import sys
from types import FunctionType

from acpc.errors import AcpcError, UsageError, describe_error, did_you_mean, printable
from acpc.interrupts import losing_no_interrupt

PACKAGES = "evaluator", "acpc", "abstractions", "bots", "dealer", "matches"

# Each names a Click command, or a function that takes the command's arguments.
COMMANDS = {
    "match": ("matches.commands.match:match", "Play a duplicate match between bots."),
    "tournament": ("matches.commands.tournament:tournament", "Play a round robin or a gauntlet."),
    "resume": ("matches.commands.resume:resume", "Go on with a run that was stopped."),
    "lbr": ("matches.commands.lbr:lbr", "Find a lower bound on a bot's exploitability."),
    "exploit": ("matches.commands.exploit:exploit", "Compute a bot's exact exploitability."),
    "log": ("matches.commands.log:log", "Inspect match logs and run folders."),
    "check": ("matches.commands.check:check", "Test a bot's protocol manners."),
    "play": ("matches.commands.play:play", "Play against a bot yourself."),
    "bots": ("bots.commands.bots:bots", "List the built-in bots."),
    "train": ("bots.commands.train:train", "Build a strategy file from a recipe."),
    "strategy": ("bots.commands.strategy:strategy", "Describe, draw, convert or serve a strategy."),
    "bot": ("bots.commands.bot:main", "Connect one bot to any ACPC dealer."),
    "dealer": ("dealer.commands:dealer", "The competition's dealer: one match over TCP."),
    "play-match": ("dealer.commands:play_match", "The competition's play_match.pl."),
}


def main() -> None:
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:  # Closed by the shell.
            setattr(sys, name, open(os.devnull, mode))  # noqa: PTH123, SIM115
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.basicConfig(level=logging.WARNING, handlers=[_Messages()])
    for package in PACKAGES:
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        with losing_no_interrupt():
            _dispatch(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except (AcpcError, OSError) as error:
        print(f"error: {printable(describe_error(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def stop_on_signals() -> None:
    """Make SIGTERM and SIGHUP unwind the command as Ctrl-C does, unless they are ignored."""
    for number in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


def _dispatch(args: list[str]) -> None:
    name = args[0] if args else "--help"
    if name in COMMANDS:
        module, attribute = COMMANDS[name][0].split(":")
        command = getattr(importlib.import_module(module), attribute)
        if isinstance(command, FunctionType):
            command(args[1:])
        else:
            from acpc.arguments import run_command

            run_command(command, f"acpc {name}", args[1:])
    elif name == "help" and args[1:]:
        _dispatch([*args[1:], "--help"])
    elif name in ("-h", "--help", "help"):
        print("Usage: acpc COMMAND [ARGS]...\n\nCommands:")
        for listed, (_, summary) in COMMANDS.items():
            print(f"  {listed:<12}{summary}")
        print("\n`acpc COMMAND --help` explains one, and `acpc --version` prints the version.")
    elif name == "--version":
        from importlib.metadata import version

        print("acpc-poker", version("acpc-poker"))
    else:
        raise UsageError(f"No command '{name}'.{did_you_mean(name, COMMANDS)} See `acpc --help`.")


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr)
