"""The dealer's side of the competition's protocol, for a client or for a house bot's program."""

from acpc import AcpcError, Action, State
from acpc.answers import as_dealt
from acpc.notations.free_folds import without_free_folds
from acpc.support.errors import quote
from matches.server.tables.connections import Connection, GoneError, seconds_from_now

_MOST_STRAY_LINES = 1000  # Before one answer.


def split_line(received: bytearray, most_bytes: int) -> bytes | None:
    end = received.find(b"\n", 0, most_bytes + 1)
    if end < 0:
        if len(received) > most_bytes:
            raise GoneError(f"sent a line of over {most_bytes:,} bytes")
        return None
    line = bytes(received[:end]).strip()
    del received[: end + 1]
    return line


async def await_greeting(connection: Connection, seconds: float) -> None:
    deadline, line = seconds_from_now(seconds), b""
    for _ in range(_MOST_STRAY_LINES):
        if (line := await connection.receive(deadline))[:1] not in b"#;":
            break
    if not line.startswith(b"VERSION:2."):
        raise GoneError(f"began with {quote(line)}, not with VERSION:2.0.0")


def send_state(connection: Connection, state: State, position: int) -> None:
    connection.send(b"%s\r\n" % _line(state, position))


async def read_action(connection: Connection, state: State, seconds: float) -> Action:
    """The actor's answer. As at a dealer, other lines are passed over, and an action is mended."""
    assert state.actor is not None
    deadline, asked = seconds_from_now(seconds), _line(state, state.actor)
    for _ in range(_MOST_STRAY_LINES):
        head, _, action = (await connection.receive(deadline)).rpartition(b":")
        if head == asked or _is_same_state(head, asked, state):
            return as_dealt(action.decode(errors="replace"), state)
    raise GoneError(f"sent {_MOST_STRAY_LINES:,} lines, and no answer")


def _line(state: State, position: int) -> bytes:
    return str(without_free_folds(state).view(position)).encode()


def _is_same_state(written: bytes, asked: bytes, state: State) -> bool:
    try:
        return State.parse(written, state.game) == State.parse(asked, state.game)
    except AcpcError:
        return False
