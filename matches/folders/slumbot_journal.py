"""The journal of a block against a Slumbot server, from which the block goes on after any stop.

It has a JSON object on each line. The first gives the format and its version. An `OpenHand` is
written before the bot is asked and again before its action is sent, so that no stop can hide a
hand. A `Settlement` closes all open hands. A last line without its end was cut off, and is ignored.
"""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import msgspec

from acpc import AcpcError
from acpc.support.files import write_atomically
from dealer.settings import Conduct

FORMAT = "acpc-poker Slumbot journal"
VERSION = 1

_MAX_LINE_BYTES = 1 << 20
_SYNC_SECONDS = 1


class _Header(msgspec.Struct, frozen=True):
    format: str
    version: int


class OpenHand(msgspec.Struct, frozen=True, omit_defaults=True, tag="open"):
    """A hand whose end is not known. A later entry for the same hand replaces this one."""

    number: Annotated[int, msgspec.Meta(ge=0)]
    state: str  # The last MATCHSTATE at which the bot was to act.
    sent: str | None = None  # The action that went out there, as Slumbot writes it.
    was_refused: bool = False


class Interruption(msgspec.Struct, frozen=True, omit_defaults=True):
    """The hands that were interrupted between two finished ones, and what they won together."""

    lines: tuple[str, ...]  # For the log, where the bot folds at the last state that it saw.
    logged_chips: float
    chips: float  # What the server's totals show if `is_confirmed`, and otherwise the worst case.
    is_confirmed: bool = False
    baseline: float | None = None
    unseen: int = 0  # Hands that the server dealt, but whose first reply was lost.


class FinishedHand(msgspec.Struct, frozen=True, omit_defaults=True):
    line: str
    chips: float
    baseline: float | None = None


class Settlement(msgspec.Struct, frozen=True, omit_defaults=True, tag="settled"):
    """Chips are those of our bot. The conduct counts from the start of the block."""

    bot_conduct: Conduct
    server_conduct: Conduct
    interruption: Interruption | None = None
    finished: FinishedHand | None = None

    @property
    def lines(self) -> list[str]:
        earlier = self.interruption.lines if self.interruption else ()
        return [*earlier, self.finished.line] if self.finished else [*earlier]


_ENTRY = msgspec.json.Decoder(OpenHand | Settlement)


class Journal:
    """A journal that is open for more entries. It begins with what the file already holds."""

    def __init__(self, path: Path) -> None:
        self.settlements: list[Settlement] = []
        self.open_hands: dict[int, OpenHand] = {}
        self.settled_hands = 0
        if not path.exists():
            write_atomically(path, msgspec.json.encode(_Header(FORMAT, VERSION)) + b"\n")
        for entry in read_entries(path):
            self._note(entry)
        os.truncate(path, path.read_bytes().rindex(b"\n") + 1)
        self._file, self._sync_at = path.open("ab"), 0.0

    @property
    def hands(self) -> int:
        return self.settled_hands + len(self.open_hands)

    def add(self, entry: OpenHand | Settlement) -> None:
        self._file.write(msgspec.json.encode(entry) + b"\n")
        self._file.flush()
        if time.monotonic() > self._sync_at:
            os.fsync(self._file.fileno())
            self._sync_at = time.monotonic() + _SYNC_SECONDS
        self._note(entry)

    def close(self) -> None:
        with self._file:
            os.fsync(self._file.fileno())

    def _note(self, entry: OpenHand | Settlement) -> None:
        if isinstance(entry, OpenHand):
            self.open_hands[entry.number] = entry
        else:
            self.settlements.append(entry)
            self.settled_hands += len(entry.lines)
            self.open_hands.clear()


def read_entries(path: Path) -> Iterator[OpenHand | Settlement]:
    number = 1
    try:
        with path.open("rb") as file:
            header = msgspec.json.decode(line := file.readline(_MAX_LINE_BYTES), type=_Header)
            if header.format != FORMAT or not line.endswith(b"\n"):
                raise AcpcError(f"{path}: damaged: it is no journal")
            if header.version != VERSION:
                raise AcpcError(
                    f"{path}: format version {header.version} needs a newer acpc-poker; "
                    f"this one reads up to version {VERSION}"
                )
            while line := file.readline(_MAX_LINE_BYTES):
                number += 1
                if line.endswith(b"\n"):
                    yield _ENTRY.decode(line)
                elif file.peek(1):
                    raise AcpcError(f"{path}, line {number}: damaged: the line is too long")
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise AcpcError(f"{path}, line {number}: damaged: {error}") from None
    except OSError as error:
        raise AcpcError(f"{path}: cannot read it: {error.strerror}") from None


def read_settlements(path: Path) -> list[Settlement]:
    return [entry for entry in read_entries(path) if isinstance(entry, Settlement)]
