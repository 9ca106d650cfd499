"""Other ways to write hands down. A dialect rewrites each line as one line of a standard log.

A line that holds no hand becomes empty, so line numbers stay true. One that the dialect does not
know is left as it is, for the reader to report.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from acpc import AcpcError, Game, State
from acpc._lines import format_value
from matches.logs._scan import IMAGINARY_NOTE
from matches.logs.reader import HEADER, PROBLEM
from matches.logs.records import decode
from matches.logs.sources import LogFile

FindGame = Callable[[str | None], Game | None]  # From a header's game file.

_FIRST_HAND = re.compile(rb"^[ \t]*(?:(STATE:)|(TO \d+ at )|\d+:[^:,\n]+,[^:\n]+:0)", re.MULTILINE)


class Dialect(ABC):
    @abstractmethod
    def convert(self, line: bytes) -> bytes: ...

    def is_complete(self, line: bytes) -> bool:
        """Whether a last line without a newline can be trusted."""
        return True

    def finish(self) -> bytes:
        """A problem to report at the end of the file, if any."""
        return b""


def standard_lines(file: LogFile, find_game: FindGame) -> Iterator[tuple[bytes, bool]]:
    """`file.lines()`, in the standard dialect."""
    dialect: Dialect | None = None
    for number, (data, is_whole) in enumerate(file.lines()):
        if number == 0 and (first := _FIRST_HAND.search(data)) and not first[1]:
            dialect = Transcript(file, find_game) if first[2] else LbrPaper()
        if dialect and (is_whole or dialect.is_complete(data.strip())):
            data = b"".join(
                dialect.convert(line.strip()) + b"\n" for line in data[:-1].split(b"\n")
            )
        yield data, is_whole
    if dialect and (problem := dialect.finish()):
        yield problem + b"\n", True


class LbrPaper(Dialect):
    """The logs of Lisý and Bowling's experiments, in the competition's no-limit game.

        6:BR,Player:0r200c/cc/cc/r600c:7cJd,4h6h|/6dQcKd/Jc/4c:-900,900(128.102154)

    Hands count from 1, sizes are raises *by* an amount, an all-in goes on as `/cc`, and the bracket
    is the first player's value with imaginary observations.
    """

    _BIG_BLIND, _STACK = 100, 20000
    _HAND = re.compile(
        rb"(\d{1,9}):([^:,]+),([^:,]+):0((?:[fc/]|r\d{1,9})*):(\w+),(\w+)\|([\w/]*):"
        rb"([-\d.]+),([-\d.]+)(?:\(([-\d.]+)\))?(?:\s+#.*)?"
    )
    _REMARK = re.compile(rb"In config file|Loading player|Player args|(RAW )?BR STATS|RESULTS")

    def __init__(self) -> None:
        self._first_total: re.Match[bytes] | None = None

    def convert(self, line: bytes) -> bytes:
        if hand := self._HAND.fullmatch(line):
            note = b" " + IMAGINARY_NOTE + hand[10] if hand[10] else b""
            start = b"STATE:%d:%s" % (max(int(hand[1]) - 1, 0), self._betting(hand[4]))
            return start + b":%s|%s%s:%s|%s:%s|%s" % hand.group(5, 6, 7, 8, 9, 2, 3) + note
        if re.match(rb"Using seed \d+", line):  # Another generator's, so no header claims it.
            return b"# name/game/hands/seed"
        if total := re.fullmatch(rb"([12])\)(.+): (-?[\d.]+)", line):
            first, self._first_total = self._first_total, total
            if first and total[1] == b"2":
                return b"SCORE:%s|%s:%s|%s" % (first[3], total[3], first[2], total[2])
            return b""
        return b"" if self._REMARK.match(line) else line

    def is_complete(self, line: bytes) -> bool:
        return line.endswith(b")") or not self._HAND.fullmatch(line)

    def _betting(self, text: bytes) -> bytes:
        total, rounds = self._BIG_BLIND, []
        for actions in text.split(b"/"):
            if total >= self._STACK and actions == b"cc":
                actions = b""
            parts = re.split(rb"(\d+)", actions)
            for i in range(1, len(parts), 2):
                total += int(parts[i])
                parts[i] = b"%d" % total
            rounds.append(b"".join(parts))
        return b"/".join(rounds)


class Transcript(Dialect):
    """A dealer's standard error. A hand is put together from the last state sent to each seat.

    Names come only with the score, so a first pass collects them.
    """

    _REMARK = re.compile(
        rb"FROM \d|STARTED|FINISHED|WARNING|ERROR|Seconds cumulatively|[\d.]+ seconds|.* \(seat \d"
    )

    def __init__(self, file: LogFile, find_game: FindGame) -> None:
        self._file, self._find_game = file, find_game
        self._game: Game | None = None
        self._header = b""
        self._seen: dict[int, State] = {}
        self._names: list[list[bytes] | None] = [None]  # For the lines after each header or score.
        self._matches = 0
        self._open_hand: int | None = None
        headers = [b""]
        for data, _ in file.lines():
            for line in re.findall(rb"^[ \t]*(# name/game.*|SCORE:.*)", data, re.MULTILINE):
                if line.startswith(b"#"):
                    headers.append(line.strip())
                    self._names.append(None)
                    continue
                for match in range(len(headers) - 1, -1, -1):  # Also the parts before a resume.
                    if self._names[match] or headers[match] != headers[-1]:
                        break
                    self._names[match] = line.strip().rpartition(b":")[2].split(b"|")
                headers.append(b"")
                self._names.append(None)

    def convert(self, line: bytes) -> bytes:
        if sent := re.fullmatch(rb"TO (\d\d?) at [\d.]+ (MATCHSTATE:\S*)(?:\s+#.*)?", line):
            return self._sent(int(sent[1]) - 1, sent[2])
        if line.startswith(b"# name/game"):
            self._header, self._game, self._matches = line, None, self._matches + 1
        self._matches += line.startswith(b"SCORE:")
        return b"" if self._REMARK.match(line) else line

    def finish(self) -> bytes:
        if self._open_hand is None:
            return b""
        return PROBLEM + b"hand %d, before this, lacks its last states" % self._open_hand

    def _sent(self, seat: int, line: bytes) -> bytes:
        game = self._game = self._game or self._settle_game()
        try:
            state = State.parse(line, game)
        except AcpcError as error:
            return PROBLEM + str(error).encode()
        problem = self.finish() if state.hand_number != self._open_hand else b""
        self._open_hand = state.hand_number
        if not state.finished:
            self._seen.clear()
            return problem
        self._seen[seat] = state
        if sorted(self._seen) != list(range(game.num_players)):
            return problem
        seats = sorted(self._seen, key=lambda seat: self._seen[seat].position or 0)
        try:
            holes = [self._seen.pop(seat).hole for seat in seats]
            whole = state.public().with_cards(holes)
        except ValueError as error:
            return PROBLEM + f"the seats' last states disagree: {error}".encode()
        self._open_hand = None
        names = self._names[self._matches] or []
        return b"%s:%s:%s" % (
            str(whole).encode(),
            "|".join(map(format_value, whole.payoffs())).encode(),
            b"|".join(names[s] if s < len(names) else b"seat%d" % (s + 1) for s in seats),
        )

    def _settle_game(self) -> Game:
        header = HEADER.fullmatch(self._header)
        if game := self._find_game(decode(header[1]) if header else None):
            return game
        raise AcpcError(
            f"{self._file.name} is a transcript, which has no payoffs, and its game cannot be "
            "found. Pass --game."
        )
