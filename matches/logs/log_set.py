"""A set of logs, read in one pass, with each match's game settled and every oddity reported."""

import itertools
import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acpc import AcpcError, Game, load_game
from acpc.raise_sizes import SLUMBOT_LETTERS
from acpc.support.errors import did_you_mean
from matches.logs._replay import BatchReplay
from matches.logs._scan import DEAL, NAME_ORDER
from matches.logs.batches import Batch, Problems
from matches.logs.formats import FormatReader
from matches.logs.game_finder import GameFinder
from matches.logs.log_file import LogFile
from matches.logs.options import LogOptions, Paths, changes_in
from matches.logs.paths import bundled, contents, log_files
from matches.logs.reader import LogReader, NoHandsError
from matches.logs.reading_progress import ReadingProgress
from matches.logs.score_lines import ScoreCheck

_WARNINGS_SHOWN = 5
_HANDS_TO_COMPARE = 30

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GameUsed:
    """A game under which some of the hands were read.

    Attributes:
        name: The name of the game.
        source: What named the game: "option", a run folder's "manifest", a log's "header", the
            "hands" themselves or, for PHH, the "file".
        hands: The number of hands that were read under it.
    """

    name: str
    source: str
    hands: int


class LogSet:
    """Some logs, to be read once as batches of hands.

    With `quiet`, the caller reports unreadable lines and hands that break the rules.

    A PHH file that mixes games comes game by game, which is far quicker. `Batch.places` has the
    order of the file.
    """

    def __init__(self, paths: Paths, options: LogOptions, quiet: bool = False) -> None:
        if unknown := options.keys() - LogOptions.__annotations__.keys():
            raise TypeError(f"unknown option {min(unknown)!r}")
        self._paths = [paths] if isinstance(paths, str | Path) else list(paths)
        self._quiet, self._sizes = quiet, options.get("sizes")
        self.reader = LogReader(options.get("aliases"))
        given = load_game(options["game"]) if options.get("game") is not None else None
        self._finder = GameFinder(given, changes_in(options), self.reader.notes)
        self._formats = FormatReader(self.reader, self._finder, self._sizes, options.get("chip"))
        self.hands = self._notes_given = 0
        self.shows_progress = True
        self.misfits = Problems()  # Hands that a command needed to replay, and could not.
        self._used: Counter[tuple[Game | None, str, str]] = Counter()
        self._starts: dict[int, str] = {}
        self._passed_over, self._copies = Problems(), Problems()

    @property
    def names(self) -> list[str]:
        return self.reader.names

    @property
    def games(self) -> list[GameUsed]:
        return [GameUsed(name, source, hands) for (_, name, source), hands in self._used.items()]

    @property
    def unknown_game(self) -> str | None:
        """Why the first match without a game has none, or None if every game is known."""
        return self._finder.unknown

    def batches(self) -> Iterator[Batch]:
        with ReadingProgress(self.shows_progress) as progress:
            for stored, whole in _shares(bundled(log_files(self._paths)), (0, 1)):
                with contents(stored) as files:
                    for file, share in _shares(files, whole):
                        for batch in self._read(file):
                            yield from progress.pieces(batch, file, share)
                        self._note_damage(file, *file.parts)
                self._note_damage(stored)
        if not self.hands:
            first = "".join(f"\n{example}" for example in self.reader.skipped.examples[:1])
            raise AcpcError(f"No hands found in {', '.join(map(str, self._paths))}.{first}")
        self._report()

    def replays(self) -> Iterator[tuple[Batch, BatchReplay]]:
        """Each batch with its replay under the rules. Hands that break them go to `misfits`."""
        for batch in self.batches():
            if batch.section.game is None:
                raise AcpcError(self.unknown_game)
            replay = BatchReplay(batch, batch.section.game)
            if not self._quiet:
                self.misfits.add_hands(batch, replay, replay.replay_all().pots < 0)
            yield batch, replay

    def protect(self, out: Path) -> None:
        """Refuse to write over a log that is being read."""
        if out.exists() and any(
            file.path.samefile(out)
            for file in log_files([p for p in self._paths if Path(p).is_file() or Path(p).is_dir()])
        ):
            raise AcpcError(f"{out} is one of the logs being read. Choose another --out.")

    def player(self, name: str) -> int:
        """A player's number. Call it after the reading."""
        if name not in self.names:
            hint = did_you_mean(name, self.names) or f" They are {', '.join(self.names[:30])}."
            raise AcpcError(f"No player is named '{name}'.{hint}")
        return self.names.index(name)

    def warn_of_left_out(self, hands: Problems) -> None:
        """Report the hands that an export could not write. Call it after the reading."""
        if hands.count:
            _log.warning(
                "Left out %s of %s hands. The first: %s",
                f"{hands.count:,}", f"{self.hands:,}", hands.examples[0],
            )  # fmt: skip

    def _read(self, file: LogFile) -> Iterator[Batch]:
        section, before, unrotated = None, self.hands, list[ScoreCheck]()
        try:
            for batch, source in self._formats.read(file, before):
                if is_first := batch.section is not section:
                    section = batch.section
                    self._note_start(batch)
                    if (
                        source != "file"
                        and len(batch) > 1
                        and not np.ptp(batch.table[:, NAME_ORDER])
                    ):
                        unrotated.append(ScoreCheck(section, self.reader))
                if unrotated and unrotated[-1].section is section:
                    unrotated[-1].add(batch)
                if game := batch.section.game:
                    self._used[None if source == "file" else game, game.name, source] += len(batch)
                self._finder.check(batch, source, is_first)
                self._give_notes()
                self.hands += len(batch)
                yield batch
        except NoHandsError as error:
            if file.is_named:
                raise AcpcError(f"{error} ({file.damage})" if file.damage else str(error)) from None
            self._passed_over.add(f"Passing over {error}")
        self._compare_scores(unrotated)
        if file.hands not in (None, self.hands - before):
            held = f"it holds {self.hands - before:,} of its block's {file.hands:,} hands"
            self.reader.skipped.add(f"{file.name}: {held}")

    def _note_damage(self, *files: LogFile) -> None:
        for file in files:
            if file.damage:
                self.reader.skipped.add(f"{file.name}: the rest cannot be unpacked: {file.damage}")
                file.damage = None

    def _note_start(self, batch: Batch) -> None:
        if len(batch) >= _HANDS_TO_COMPARE:
            parts = batch.table[:, DEAL], batch.players, batch.values
            start = hash(b"".join(part[:_HANDS_TO_COMPARE].tobytes() for part in parts))
            if start in self._starts:
                self._copies.add(
                    f"{batch.place(0)} starts the same hands as {self._starts[start]}. "
                    "If it is a copy, they are counted twice."
                )
            self._starts.setdefault(start, batch.place(0))

    def _compare_scores(self, unrotated: list[ScoreCheck]) -> None:
        """Check the scores of matches in which no name ever changes position.

        A fixed button explains that, but so do names that are written in the order of the seats.
        """
        for totals in unrotated:
            if totals.hands - 1 == totals.section.last_number and (fault := totals.score_fault()):
                self.reader.notes.setdefault(
                    "seats",
                    f"{fault}. Names are read in the order of the positions, and here they never "
                    "move. If they are in the order of the seats, the results are wrong.",
                )

    def _give_notes(self) -> None:
        """Show the new warnings. They say how hands are read, so they must not wait for the end."""
        for kind, note in itertools.islice(self.reader.notes.items(), self._notes_given, None):
            if not (kind == SLUMBOT_LETTERS and self._sizes):
                _log.warning("%s", note)
        self._notes_given = len(self.reader.notes)

    def _report(self) -> None:
        self._give_notes()
        for warning in self._formats.unused.values():
            _log.warning("%s", warning)
        for pattern in self.reader.unused_aliases:
            _log.warning(
                "--alias: no player is named '%s'.%s", pattern, did_you_mean(pattern, self.names)
            )
        reports = {"files": self._passed_over, "matches": self._copies}
        if not self._quiet:
            reports |= {"lines": self.reader.skipped, "hands": self.misfits}
        for what, problems in reports.items():
            for example in problems.examples[:_WARNINGS_SHOWN]:
                _log.warning("%s", example)
            if (more := problems.count - _WARNINGS_SHOWN) > 0:
                _log.warning("There are %s more such %s.", f"{more:,}", what)
        if self.misfits.count and not self._quiet:
            _log.warning(
                "Hands that break the game's rules are left out of habits, pot filters and hand "
                "histories, and get no all-in adjustment: %s here.",
                f"{self.misfits.count:,}",
            )


def _shares(
    files: Sequence[LogFile], whole: tuple[float, float]
) -> Iterable[tuple[LogFile, tuple[float, float]]]:
    """Each file with its part of a range, by its size."""
    scale = (whole[1] - whole[0]) / (sum(file.size for file in files) or 1)
    ends = itertools.accumulate((file.size * scale for file in files), initial=whole[0])
    return zip(files, itertools.pairwise(ends), strict=True)
