"""A set of logs, read in one pass, with each match's game settled and every oddity reported."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias, TypedDict

import numpy as np

from acpc import AcpcError, Game, load_game
from acpc.errors import did_you_mean
from acpc.game_files import BUILT_IN_GAMES, built_in_game
from matches.logs._replay import VALUES_FAULT, Lines
from matches.logs.dialects import standard_lines
from matches.logs.inference import (
    infer_game,
    misfits,
    observed_stack,
    sample,
    with_blinds,
    with_stack,
)
from matches.logs.reader import NoHandsError, Reader
from matches.logs.records import Batch, Findings
from matches.logs.sources import LogFile, log_files

Paths: TypeAlias = str | Path | Sequence[str | Path]

_WARNINGS_SHOWN = 5

_log = logging.getLogger(__name__)


class LogOptions(TypedDict, total=False):
    game: Game | str | Path
    stack: int
    blinds: Sequence[int]
    aliases: Mapping[str, str]


@dataclass(frozen=True)
class GameUsed:
    name: str
    source: str  # "--game", "the manifest", "the header" or "the hands"
    hands: int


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
        self._used: Counter[tuple[str, str]] = Counter()
        self._header_games: dict[Path, Game | None] = {}
        self._advice: dict[str, str] = {}

    @property
    def names(self) -> list[str]:
        return self.reader.names

    @property
    def games(self) -> list[GameUsed]:
        return [GameUsed(name, source, hands) for (name, source), hands in self._used.items()]

    def batches(self) -> Iterator[Batch]:
        for file in log_files(self._paths):
            try:
                yield from self._read(file)
            except NoHandsError as error:
                if file.is_named:
                    raise AcpcError(
                        f"{error} ({file.damage})" if file.damage else str(error)
                    ) from None
                if ".log" in file.name.lower():
                    _log.warning("Passing over %s", error)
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
            rows = np.flatnonzero(lines.pots() < 0)
            for row in rows[: self.misfits.room].tolist():
                self.misfits.examples.append(f"{batch.place(row)}: {lines.explain(row)}")
            self.misfits.count += len(rows)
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

        section, source = None, ""
        for batch in self.reader.read(standard_lines(file, find_game), file.name):
            if batch.section is not section:
                section = batch.section
                section.game, source = self._settle_game(file, batch)
            if section.game:
                self._used[section.game.name, source] += len(batch)
            self.hands += len(batch)
            yield batch

    def _stated_game(self, file: LogFile, game_file: str | None) -> tuple[Game | None, str]:
        choices = (self._game, "--game"), (file.game, "the manifest")
        game, source = next((choice for choice in choices if choice[0]), (None, "the header"))
        if game is None and game_file:
            game = self._header_game(game_file, Path(file.name).parent)
        return game and with_stack(with_blinds(game, self._blinds), self._stack), source

    def _settle_game(self, file: LogFile, batch: Batch) -> tuple[Game | None, str]:
        game, source = self._stated_game(file, batch.section.game_file)
        if game is None:
            game, why_not = infer_game(batch, self._blinds)
            if game is None:
                self.unknown_game = (
                    self.unknown_game or f"{file.name} names no known game. {why_not}"
                )
            return game and with_stack(game, self._stack), "the hands"
        if source != "the manifest" and (advice := _contradiction(sample(batch), game)):
            self._advice.setdefault(advice[0], f"{advice[1]} contradicts {game.name} ({source})")
        return game, source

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
        if self._quiet:
            return
        for findings, what in (self.reader.skipped, "lines"), (self.misfits, "hands"):
            for example in findings.examples[:_WARNINGS_SHOWN]:
                _log.warning("%s", example)
            if (more := findings.count - _WARNINGS_SHOWN) > 0:
                _log.warning("There are %s more such %s.", f"{more:,}", what)


def _game_in(folder: Path, name: str) -> Game | None:
    try:
        return load_game(folder / name) if (folder / name).is_file() else None
    except (AcpcError, OSError, ValueError):
        return None


def _contradiction(batch: Batch, game: Game) -> tuple[str, str] | None:
    """(advice, the first line at odds), if another game would explain the hands better."""
    faults = Lines(batch, game).survey()[0]
    count = np.count_nonzero(faults)
    if not count:
        return None
    place, stack = batch.place(int(faults.nonzero()[0][0])), observed_stack(batch)
    if stack and stack > max(game.blinds) and misfits(batch, with_stack(game, stack)) < count:
        return f"players are all-in at {stack:,} chips. Pass --stack {stack}.", place
    other, _ = infer_game(batch)
    if other and misfits(batch, other) < count:
        if other.name in BUILT_IN_GAMES:
            return f"the hands fit {other.name}. Pass --game {other.name}.", place
        blinds = ",".join(map(str, other.blinds))
        option = f"--blinds {blinds}, or --game" if other.blinds != game.blinds else "--game"
        return f"the hands fit {other.name}. Pass {option} with the game's file.", place
    if np.count_nonzero(faults[faults != VALUES_FAULT]) > len(batch) / 2:
        return "most hands break its rules. Pass the right --game.", place
    return None
