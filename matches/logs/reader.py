"""From the lines of a standard log to batches of hands."""

import fnmatch
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.raise_sizes import SLUMBOT_LETTERS
from acpc.support.errors import quote
from matches.logs import _scan
from matches.logs._scan import Scanner
from matches.logs.batches import Batch, Problems, Section, decode

# Cards that come from no seed, as a server's do, have "-" in its place.
HEADER = re.compile(rb"# name/game/hands/seed +\S+ +(.+?) +(\d{1,20}) +(?:(\d{1,20})|-)(?:\s+#.*)?")
PROBLEM = b"\0problem "  # Starts a line with which a dialect reports what it could not convert.
MAX_NAME_ORDERS = 200_000
MAX_PLAYERS = 10

_LINES_BEFORE_GIVING_UP = 1000
# A betting with a k or a b, and with a size after the first round.
_SLUMBOT_SIZES = re.compile(rb"(?im)^[ \t]*state:\d+:(?=[^:]*[kb])[^:/]*/[^:\d]*\d")


class NoHandsError(AcpcError):
    """A file with nothing to read."""


class LogReader:
    """Reads any number of logs, and gives each name one number across them.

    `aliases` maps names, or patterns with `*` and `?`, to the names that replace them.
    """

    def __init__(self, aliases: Mapping[str, str] | None = None) -> None:
        self.names: list[str] = []
        self.name_orders = np.zeros((64, MAX_PLAYERS), np.int32)
        self.skipped = Problems()
        self.notes: dict[str, str] = {}  # The first warning of each kind.
        self.spellings: dict[bytes, str] = {}  # Names that a line holds only with escapes.
        self.unused_aliases = dict(aliases or {})
        self._aliases = dict(aliases or {})
        self._numbers: dict[str, int] = {}
        self._written: set[bytes] = set()
        self._is_numbered = np.zeros(64, bool)
        self._scanner = Scanner()
        self._unknown_deals = 0

    def read(self, lines: Iterable[tuple[bytes, bool]], source: str) -> Iterator[Batch]:
        """`lines` are runs of whole lines, each with whether the file ended its last."""
        section, resumed = Section(source), None
        line, has_hands, problems = 1, False, Problems()
        for data, is_whole in lines:
            offset, may_hold_hands = 0, has_hands or b"STATE:" in data
            while offset < len(data):
                table, values, imaginary = self._scanner.scan(data, offset, line)
                offset, line = self._scanner.offset, self._scanner.line
                problem = self._scanner.problem
                if len(table) and not is_whole and self._has_cut_name(table):
                    problems.add(f"{source}, line {line - 1}: the last line is cut off")
                elif len(table):
                    # A dealer that goes on from its transaction log repeats the header.
                    if resumed and table[0, _scan.NUMBER] > (resumed.last_number or 0):
                        section = resumed
                    elif _is_restart(section, table[0, _scan.NUMBER]):
                        section = Section(source, game_file=section.game_file)
                    has_hands, resumed = True, None
                    section.last_number = int(table[-1, _scan.NUMBER])
                    yield self._batch(section, data, table, values, imaginary)
                if problem is None:
                    continue
                end = data.index(b"\n", offset) + 1
                text = data[offset:end].strip()
                if text.startswith(b"# name/game"):
                    is_same = text == section.header and section.score is None
                    resumed = (resumed or section) if is_same else None
                    section = _section(source, text)
                elif text[:6].upper() == b"SCORE:" and (is_whole or self._is_whole_score(text)):
                    if (resumed or section).last_number is None:
                        problems.add(f"{source}, line {line}: a score without hands")
                    (resumed or section).score = line, text
                    section, resumed = Section(source, game_file=section.game_file), None
                else:
                    problems.add(f"{source}, line {line}: {_cause(problem, text, is_whole)}")
                offset, line = end, line + 1
                if (
                    not has_hands
                    and problems.count > _LINES_BEFORE_GIVING_UP
                    and not may_hold_hands
                ):
                    raise _no_hands(source, line, problems)
        if not has_hands:
            raise _no_hands(source, line, problems)
        self.skipped.count += problems.count
        self.skipped.examples += problems.examples[: self.skipped.room]

    def read_hands(
        self, data: bytes, lines: NDArray[np.int64], section: Section
    ) -> Iterator[Batch]:
        """Sound hands of one match. `lines` are their places in the file that they came from."""
        offset = 0
        while offset < len(data):
            table, values, imaginary = self._scanner.scan(data, offset, 0)
            assert self._scanner.problem is None
            offset, table[:, _scan.LINE] = self._scanner.offset, lines[: len(table)]
            lines = lines[len(table) :]
            yield self._batch(section, data, table, values, imaginary)

    def name(self, written: bytes) -> str:
        name = self.spellings.get(written) or decode(written.strip())
        for pattern in name, *self._aliases:
            if pattern in self._aliases and (pattern == name or _matches(name, pattern)):
                self.unused_aliases.pop(pattern, None)
                return self._aliases[pattern]
        return name

    def _batch(
        self, section: Section, data: bytes, table: NDArray[np.int64],
        values: NDArray[np.float64], imaginary: NDArray[np.float64],
    ) -> Batch:  # fmt: skip
        self._number_name_orders(table, f"{section.source}, line {table[-1, _scan.LINE]}")
        if section.seed is None and not table[:, _scan.DEAL].all():
            # Deals of which nothing is known must not pass for the seatings of one deal.
            rows = np.flatnonzero(table[:, _scan.DEAL] == _scan.NO_DEAL)
            self._unknown_deals += len(rows)
            table[rows, _scan.DEAL] = np.arange(len(rows)) - self._unknown_deals
        batch = Batch(section, data, table, values, imaginary, self.name_orders)
        if self._scanner.has_slumbot_letters and SLUMBOT_LETTERS not in self.notes:
            span = data.rfind(b"\n", 0, int(table[0, _scan.START])) + 1, int(table[-1, _scan.END])
            if found := _SLUMBOT_SIZES.search(data, *span):
                place = batch.place(int(np.searchsorted(table[:, _scan.END], found.start())))
                self.notes[SLUMBOT_LETTERS] = (
                    f"{place}: {SLUMBOT_LETTERS}. They were read as totals for the hand. "
                    "Pass --sizes round for Slumbot's reading, or --sizes hand to keep this one."
                )
        return batch

    def _number_name_orders(self, table: NDArray[np.int64], place: str) -> None:
        """A line that was refused may have added a name order, but it must not add a player."""
        if (count := len(self._scanner.name_orders)) > MAX_NAME_ORDERS:
            raise AcpcError(f"{place}: over {MAX_NAME_ORDERS:,} different seatings of names")
        if count > len(self.name_orders):
            self.name_orders = np.pad(self.name_orders, ((0, count), (0, 0)))
            self._is_numbered = np.pad(self._is_numbered, (0, count))
        used = table[:, _scan.NAME_ORDER]
        for name_order in dict.fromkeys(used[~self._is_numbered[used]].tolist()):
            self._is_numbered[name_order] = True
            self._written.update(self._scanner.name_orders[name_order])
            for position, name in enumerate(map(self.name, self._scanner.name_orders[name_order])):
                if name not in self._numbers:
                    self._numbers[name] = len(self.names)
                    self.names.append(name)
                self.name_orders[name_order, position] = self._numbers[name]

    def _has_cut_name(self, table: NDArray[np.int64]) -> bool:
        *others, last = self._scanner.name_orders[table[-1, _scan.NAME_ORDER]]
        is_new = last not in self._written or last in others
        return is_new and any(name.startswith(last) and name != last for name in self._written)

    def _is_whole_score(self, text: bytes) -> bool:
        fields = text.split(b":")
        return len(fields) > 2 and fields[-1].split(b"|")[-1].split(b" #")[0] in self._written


def _section(source: str, header: bytes) -> Section:
    if match := HEADER.fullmatch(header):
        seed = int(match[3]) if match[3] else None
        return Section(source, header, decode(match[1]), seed, int(match[2]))
    return Section(source)


def _is_restart(section: Section, number: int) -> bool:
    """Without headers, only the hand numbers show where the next match begins."""
    return not section.header and number == 0 and (section.last_number or 0) >= _scan.RESTART_AFTER


def _matches(name: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(name, pattern.replace("[", "[[]"))


def _cause(problem: str, text: bytes, is_whole: bool) -> str:
    if not is_whole:
        return "the last line is cut off"
    return decode(text[len(PROBLEM) :]) if text.startswith(PROBLEM) else f"{problem}: {quote(text)}"


def _no_hands(source: str, line: int, problems: Problems) -> NoHandsError:
    if problems.count:
        first = problems.examples[0].removeprefix(f"{source}, ")
        return NoHandsError(f"{source}: not an ACPC log; {first}")
    return NoHandsError(f"{source}: {'empty' if line == 1 else 'holds no hands'}")
