"""`acpc dealer`: the competition's `dealer`, argument for argument."""

import contextlib
import getopt
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from acpc.errors import AcpcError, quote
from acpc.game_files import load_game
from dealer._records import Records
from dealer._table import Table
from dealer.doors import LOOPBACK
from dealer.hosting import OpenSeat, host_table
from dealer.settings import MAX_HANDS, MAX_SEED, Clocks, SeatError, TableSettings

USAGE = """\
usage: acpc dealer NAME GAME HANDS SEED PLAYER... [options]

Prints one port for each player, deals HANDS hands, and writes NAME.log.

  -p PORT,PORT...     the players' ports (default: free ones)
  -f                  keep the button fixed
  -q                  no TO/FROM transcript on standard error
  -l / -L             do not / do write NAME.log (default: do)
  --t_response MS     longest time for one answer (600000)
  --t_hand MS         most time for one player in one hand (600000)
  --t_per_hand MS     most time for one player, as a mean over the hands (7000)
  --start_timeout MS  longest wait for the players to connect (no limit)
  --host ADDRESS      where to listen (127.0.0.1; 0.0.0.0 is every interface)
"""

_CLOCKS = ("t_response", "t_hand", "t_per_hand", "start_timeout")


@dataclass
class Options:
    words: list[str]
    ports: list[int] = field(default_factory=list)
    clocks: dict[str, int] = field(default_factory=dict)
    host: str = LOOPBACK
    fixed_button: bool = False
    quiet: bool = False
    log: bool = True


def main(args: list[str]) -> None:
    options = _parse(args)
    settings = _settings(options)
    ports = options.ports + [0] * len(settings.players)
    seats = [OpenSeat(options.host, port) for port in ports[: len(settings.players)]]
    with contextlib.ExitStack() as files:
        log = files.enter_context(Path(f"{settings.name}.log").open("wb")) if options.log else None
        records = Records(log, None, sys.stderr.buffer, transcribe=not options.quiet, live=True)
        table = Table(settings, records)

        def on_ports(ports: dict[int, int]) -> None:
            print(*ports.values(), flush=True)
            records.comment(settings.header())

        try:
            host_table(table, settings, seats, on_ports)
        except SeatError as fault:
            records.say(f"ERROR: {fault.dealer_line}\n")
            records.say(fault.describe(settings.players[fault.seat]) + "\n")
            records.flush()
            sys.exit(1)
        score = settings.score(table.totals)
        records.comment(score)
        sys.stdout.write(score)


def _parse(args: list[str]) -> Options:
    try:
        flags, words = getopt.gnu_getopt(
            args, "fhlLp:q", [*(f"{clock}=" for clock in _CLOCKS), "host=", "help"]
        )
    except getopt.GetoptError as error:
        raise AcpcError(f"{error}. See `acpc dealer --help`.") from None
    options = Options(words)
    for flag, value in flags:
        if flag in ("-h", "--help"):
            print(USAGE, end="")
            sys.exit(0)
        elif flag == "-f":
            options.fixed_button = True
        elif flag == "-q":
            options.quiet = True
        elif flag in ("-l", "-L"):
            options.log = flag == "-L"
        elif flag == "-p":
            options.ports = [_number("a port", port, 0, 65535) for port in value.split(",")]
        elif flag == "--host":
            options.host = value
        elif flag == "--start_timeout" and re.fullmatch(r"-[0-9]+", value):
            options.clocks.pop("start_timeout", None)
        else:
            options.clocks[flag[2:]] = _number(flag, value, 0, 2**64 - 1)
    return options


def _settings(options: Options) -> TableSettings:
    if len(options.words) < 4:
        print(USAGE, end="")
        sys.exit(1)
    name, game_file, hands, seed, *players = options.words
    game = load_game(game_file)
    if len(players) < game.num_players:
        raise AcpcError(f"{game_file} needs {game.num_players} player names, not {len(players)}.")
    return TableSettings(
        name,
        game,
        game_file,
        _number("HANDS", hands, 1, MAX_HANDS),
        _number("SEED", seed, 0, 2**64 - 1) & MAX_SEED,  # Scripts pass times and long numbers.
        tuple(players[: game.num_players]),
        Clocks(**options.clocks),
        options.fixed_button,
    )


def _number(what: str, text: str, low: int, high: int) -> int:
    if not re.fullmatch(r"\s*\+?[0-9]{1,20}\s*", text) or not low <= int(text) <= high:
        raise AcpcError(f"{what} must be a whole number from {low} to {high}, not {quote(text)}.")
    return int(text)
