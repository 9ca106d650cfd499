"""Answering the query protocol for any `Strategy`."""

import contextlib
import socket
import socketserver
import traceback
from typing import IO, cast

from acpc import AcpcError, Game, State, Strategy
from acpc._policy import query
from acpc._state import hand_number_reads
from acpc.client import MAX_LINE_BYTES
from acpc.support.errors import quote
from bots.files.strategy_file import FileStrategy
from bots.queries import protocol


def serve(strategy: Strategy, game: Game, queries: IO[bytes], answers: IO[bytes]) -> None:
    """Until the queries end. One that cannot be answered gets an ERROR."""
    while line := queries.readline(MAX_LINE_BYTES):
        if not (text := line.decode(errors="replace").lstrip("\ufeff").strip()) or text[0] == "#":
            continue
        try:
            answer = _answer(strategy, game, text)
        except AcpcError as error:
            answer = "ERROR " + " ".join(str(error).split())
        except Exception as error:
            traceback.print_exc()
            answer = f"ERROR the strategy raised {quote(repr(error))}"
        answers.write(answer.encode(errors="replace") + b"\n")
        answers.flush()


def listen(strategy: Strategy, game: Game, host: str, port: int) -> socketserver.TCPServer:
    """A server that gives each connection a process of its own."""

    class Handler(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            self.server.socket.close()  # type: ignore[attr-defined]  # Or the port outlives it.
            with contextlib.suppress(ConnectionError, KeyboardInterrupt):
                serve(strategy, game, cast(IO[bytes], self.rfile), cast(IO[bytes], self.wfile))

    class Server(socketserver.ForkingTCPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        allow_reuse_address, block_on_close, max_children = True, False, 1000

    try:
        return Server((host, port), Handler)
    except (OSError, UnicodeError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or error
        raise AcpcError(f"Cannot listen on {host}, port {port}: {cause}") from None


def _answer(strategy: Strategy, game: Game, text: str) -> str:
    if text.upper().startswith("QUERIES"):
        words = [protocol.GREETING, protocol.ALL_HANDS, protocol.ONE_HAND]
        if not isinstance(strategy, FileStrategy):  # Only its answers tell if it reads the number.
            words += [protocol.BY_HAND_NUMBER, protocol.ANY_HAND_NUMBER]
        return " ".join(words + [protocol.IGNORES_SUIT_NAMES] * strategy.ignores_suit_names)
    keyword, colon, rest = text.partition(":")
    if is_for_any := keyword.upper() == "STATE" and rest.startswith("*:"):
        rest = "0" + rest[1:]
    state = State.parse(keyword.upper() + colon + rest, game)
    if state.finished or state.position not in (None, state.actor):
        raise AcpcError(f"it is not the turn of the one who is asked, at {state}")
    if len(state.board) < sum(game.board_cards[: state.round + 1]):
        raise AcpcError(f"{state} lacks board cards")
    if state.position is not None:
        return protocol.write_choices(strategy._own_policy(state), state)
    reads = hand_number_reads(strict=True)
    policy = query(strategy, state.public())
    if is_for_any and hand_number_reads(strict=True) != reads:
        return protocol.NEEDS_HAND_NUMBER
    return "\n".join(protocol.write_table(policy, state))
