"""A set of logs, read in one pass, with each match's game settled and every oddity reported."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias, TypedDict

from acpc import AcpcError, Game, load_game
from acpc.errors import did_you_mean
from acpc.game_files import built_in_game
from matches.logs._replay import Lines
from matches.logs._scan import DEAL
from matches.logs.dialects import standard_lines
from matches.logs.inference import contradiction, fits, infer_game, sample, with_blinds, with_stack
from matches.logs.reader import NoHandsError, Reader
from matches.logs.records import Batch, Findings
from matches.logs.sources import LogFile, log_files

Paths: TypeAlias = str | Path | Sequence[str | Path]

_WARNINGS_SHOWN = 5
_SPOT_CHECKS = 256  # Hands of each later batch that are replayed, to notice a change of game.
_HANDS_TO_COMPARE = 30

_log = logging.getLogger(__name__)


class LogOptions(TypedDict, total=False):
    game: Game | str | Path
    stack: int
    blinds: Sequence[int]
    aliases: Mapping[str, str]


@dataclass(frozen=True)
class GameUsed:
    name: str
    source: str  # "option", "manifest", "header" or "hands"
    hands: int


def describe_source(source: str) -> str:
    return "--game" if source == "option" else f"the {source}"


class Logbook:
    """With `quiet`, unreadable lines and misfits are left for the caller to report."""

    def __init__(self, paths: Paths, options: LogOptions, quiet: bool = False) -> None:
        if unknown := options.keys() - LogOptions.__annotations__.keys():
            raise TypeError(f"unknown option {min(unknown)!r}")
        self._paths = [paths] if isinstance(paths, str | Path) else list(paths)
        self._game = load_game(options["game"]) if "game" in options else None
        self._stack, self._blinds = options.get("stack"), tuple(options.get("blinds", ()))
        self._quiet = quiet
        self.reader = Reader(options.get("aliases"))
        self.hands = 0
        self.unknown_game: str | None = None  # Why, for the first match without one.
        self.misfits = Findings()  # Hands that a command needed to replay, and could not.
        self._used: Counter[tuple[Game, str, str]] = Counter()
        self._header_games: dict[Path, Game | None] = {}
        self._advice: dict[str, str] = {}
        self._starts: dict[int, str] = {}
        self._passed_over, self._copies = Findings(), Findings()

    @property
    def names(self) -> list[str]:
        return self.reader.names

    @property
    def games(self) -> list[GameUsed]:
        return [GameUsed(name, source, hands) for (_, name, source), hands in self._used.items()]

    def batches(self) -> Iterator[Batch]:
        for file in log_files(self._paths):
            try:
                yield from self._read(file)
            except NoHandsError as error:
                if file.is_named:
                    raise AcpcError(
                        f"{error} ({file.damage})" if file.damage else str(error)
                    ) from None
                self._passed_over.add(f"Passing over {error}")
            if file.damage:
                self.reader.skipped.add(f"{file.name}: the rest cannot be unpacked: {file.damage}")
        if not self.hands:
            raise AcpcError(f"No hands found in {', '.join(map(str, self._paths))}.")
        self._report()

    def replays(self) -> Iterator[tuple[Batch, Lines]]:
        """For commands that need the rules. Hands that break them are counted in `misfits`."""
        for batch in self.batches():
            if batch.section.game is None:
                raise AcpcError(self.unknown_game)
            lines = Lines(batch, batch.section.game)
            if not self._quiet:
                self.misfits.add_hands(batch, lines, lines.survey().pots < 0)
            yield batch, lines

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

    def _read(self, file: LogFile) -> Iterator[Batch]:
        def find_game(game_file: str | None) -> Game | None:
            return self._stated_game(file, game_file)[0]

        section, source, inferred, before = None, "", None, self.hands
        for batch in self.reader.read(standard_lines(file, find_game), file.name):
            is_new = batch.section is not section
            if is_new:
                section = batch.section
                section.game, source = self._stated_game(file, section.game_file)
                if section.game is None:
                    source, inferred = "hands", self._infer(batch, inferred)
                    section.game = inferred and with_stack(inferred, self._stack)
                self._note_start(batch)
            if game := batch.section.game:
                self._used[game, game.name, source] += len(batch)
                if source != "manifest" or self._stack or self._blinds:
                    self._check_fit(
                        sample(batch) if is_new else sample(batch, _SPOT_CHECKS), source
                    )
            self.hands += len(batch)
            yield batch
        if file.hands not in (None, self.hands - before):
            held = f"it holds {self.hands - before:,} of its block's {file.hands:,} hands"
            self.reader.skipped.add(f"{file.name}: {held}")

    def _stated_game(self, file: LogFile, game_file: str | None) -> tuple[Game | None, str]:
        choices = (self._game, "option"), (file.game, "manifest")
        game, source = next((choice for choice in choices if choice[0]), (None, "header"))
        if game is None and game_file:
            game = self._header_game(game_file, Path(file.name).parent)
        return game and with_stack(with_blinds(game, self._blinds), self._stack), source

    def _infer(self, batch: Batch, previous: Game | None) -> Game | None:
        """The previous match's game comes first, as a short match may not show its own."""
        if previous and fits(sample(batch), previous):
            return previous
        game, why_not = infer_game(batch, self._blinds)
        if game is None and not self.unknown_game:
            self.unknown_game = f"{batch.section.source} names no known game. {why_not}"
        return game

    def _check_fit(self, batch: Batch, source: str) -> None:
        game = batch.section.game
        if game and len(self._advice) < _WARNINGS_SHOWN and (found := contradiction(batch, game)):
            source = describe_source(source)
            source += " and your options" * bool(self._stack or self._blinds)
            self._advice.setdefault(found[1], f"{found[0]} contradicts {game.name} ({source})")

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

    def _header_game(self, game_file: str, folder: Path) -> Game | None:
        """A file seen from the log's folder, or else the built-in game of that name."""
        name, key = re.split(r"[/\\]", game_file)[-1], folder / game_file
        if key not in self._header_games:
            found = filter(None, map(partial(_game_in, folder), [game_file, name]))
            self._header_games[key] = next(found, built_in_game(name))
        return self._header_games[key]

    def _report(self) -> None:
        for advice, place in self._advice.items():
            _log.warning("%s: %s", place, advice)
        for pattern in self.reader.unused_aliases:
            _log.warning(
                "--alias: no player is named '%s'.%s", pattern, did_you_mean(pattern, self.names)
            )
        reports = {"files": self._passed_over, "matches": self._copies}
        if not self._quiet:
            reports |= {"lines": self.reader.skipped, "hands": self.misfits}
        for what, findings in reports.items():
            for example in findings.examples[:_WARNINGS_SHOWN]:
                _log.warning("%s", example)
            if (more := findings.count - _WARNINGS_SHOWN) > 0:
                _log.warning("There are %s more such %s.", f"{more:,}", what)
        if self.misfits.count and not self._quiet:
            _log.warning(
                "Hands that break the game's rules are left out of habits, pot filters and PHH, "
                "and get no all-in adjustment: %s here.",
                f"{self.misfits.count:,}",
            )


def _game_in(folder: Path, name: str) -> Game | None:
    try:
        return load_game(folder / name) if (folder / name).is_file() else None
    except (AcpcError, OSError, ValueError):
        return None
