"""A dealer's standard error, with the states that it sent."""

import re
from collections import defaultdict
from dataclasses import replace

from acpc import AcpcError, Game, State
from matches.logs.batches import decode
from matches.logs.dialects import Dialect
from matches.logs.game_finder import GameFinder
from matches.logs.log_file import LogFile
from matches.logs.reader import HEADER, PROBLEM
from matches.logs.state_lines import line_without_names


class Transcript(Dialect):
    """A hand is put together from the last state sent to each seat.

    Names come only with the score, so a first pass collects them.
    """

    _REMARK = re.compile(
        rb"FROM \d|STARTED|FINISHED|WARNING|ERROR|Seconds cumulatively|[\d.]+ seconds|.* \(seat \d"
    )

    def __init__(self, file: LogFile, finder: GameFinder) -> None:
        self._file, self._finder = file, finder
        self._won, self._hands, self._last_hand = (
            defaultdict[bytes, float](float),
            0,
            0,
        )  # Since the last score.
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
        if line.startswith(b"SCORE:"):
            self._compare_score(line)
            self._matches += 1
        return b"" if self._REMARK.match(line) else line

    def finish(self) -> bytes:
        if self._open_hand is None:
            return b""
        return PROBLEM + b"hand %d, before this, lacks its last states" % self._open_hand

    def _sent(self, seat: int, line: bytes) -> bytes:
        game = self._game = self._game or self._settle_game()
        try:
            state = self._parse(line, game)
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
        known = self._names[self._matches] or []
        names = [known[s] if s < len(known) else b"seat%d" % (s + 1) for s in seats]
        for name, won in zip(names, whole.payoffs(), strict=True):
            self._won[name] += won
        self._hands, self._last_hand = self._hands + 1, whole.hand_number
        return b"%s:%s" % (line_without_names(whole).encode(), b"|".join(names))

    def _parse(self, line: bytes, game: Game) -> State:
        """A card that only the low deck has shows that the dealer deals that one."""
        try:
            return State.parse(line, game)
        except AcpcError as error:
            try:
                state = State.parse(line, replace(game, low_deck=True))
            except AcpcError:
                raise error from None
        self._game = state.game
        return state

    def _compare_score(self, line: bytes) -> None:
        """The payoffs rest on the game alone, so only the score can show that it is wrong."""
        stated = sorted(map(float, re.findall(rb"-?\d{1,15}(?:\.\d+)?", line.split(b":")[1])))
        won = sorted(self._won.values())
        is_whole = self._hands == self._last_hand + 1 and len(won) == len(stated)
        if (
            self._game
            and is_whole
            and any(abs(a - b) > 1 for a, b in zip(won, stated, strict=True))
        ):
            self._finder.notes.setdefault(
                "score",
                f"{self._file.name}: its payoffs in {self._game.name} do not add up to its score. "
                "If the game is wrong, pass --game, --blinds or --stack.",
            )
        self._won.clear()
        self._hands = 0

    def _settle_game(self) -> Game:
        header = HEADER.fullmatch(self._header)
        if game := self._finder.stated(self._file, decode(header[1]) if header else None)[0]:
            return game
        raise AcpcError(
            f"{self._file.name} is a transcript, which has no payoffs, and its game cannot be "
            "found. Pass --game."
        )
