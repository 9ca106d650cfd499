"""Settling each match's game, and noticing hands that contradict it."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game, load_game
from acpc.game_changes import GameChanges
from acpc.game_files import built_in_game, known_name
from matches.folders.manifest import GAME_FILE
from matches.logs import game_inference
from matches.logs._replay import BatchReplay
from matches.logs.batches import Batch
from matches.logs.log_file import LogFile
from matches.logs.other_readings import advise

_MOST_ADVICE = 5
_MOST_CONTRADICTIONS = 20  # Working out the advice for each takes time.
_SPOT_CHECKS = 256  # Hands of each later batch that are replayed, to notice a change of game.


def describe_source(source: str) -> str:
    return "--game" if source == "option" else f"the {source}"


class GameFinder:
    """`given` is the game that the user named. Warnings go into `notes`, the first of each kind."""

    def __init__(self, given: Game | None, changes: GameChanges, notes: dict[str, str]) -> None:
        self.given, self.changes, self.notes = given, changes, notes
        self.unknown: str | None = None  # Why, for the first match without a game.
        self.paper_stacks: dict[tuple[bytes, int], int] = {}  # Kept for `lbr_paper`.
        self._changed: dict[tuple[Game, str, bool, bool], Game] = {}
        self._header_games: dict[Path, Game | None] = {}
        self._advice, self._contradictions = set[str](), 0

    def choose(self, game: Game) -> Game:
        """The game to use where a log has this one."""
        game = self.given or game
        if (key := (game, game.name, game.low_deck, game.free_folds)) not in self._changed:
            self._changed[key] = self.changes.choose(game)
        return self._changed[key]

    def stated(self, file: LogFile, game_file: str | None) -> tuple[Game | None, str]:
        """The game, if anything names it, and its source."""
        choices = (self.given, "option"), (file.game, "manifest")
        game, source = next((choice for choice in choices if choice[0]), (None, "header"))
        if game is None and game_file:
            game = self._header_game(game_file, Path(file.name).parent)
        return game and self.choose(game), source

    def settle(
        self, batch: Batch, file: LogFile, previous: Game | None, dialects: Game | None
    ) -> tuple[Game | None, str]:
        """A match's game and its source, from the match's first hands.

        `dialects` is the game that the log's dialect has worked out. The `previous` match's game is
        tried first, as a short match may not show its own.
        """
        hands = game_inference.sample(batch)
        game, source = self.stated(file, batch.section.game_file)
        if game:
            return game_inference.with_its_deck(hands, game), source
        if dialects or (previous and game_inference.fits(hands, previous)):
            return dialects or previous, "hands"
        game, why_not = game_inference.infer_game(hands, self.changes)
        is_block = batch.section.game_file == f"../{GAME_FILE}"
        if (
            not game
            and is_block
            and (game := game_inference.built_in_that_fits(hands, self.changes))
        ):
            self.notes.setdefault(
                game.name,
                f"{file.name} lacks its run's {GAME_FILE}, and is read as {game.name}, which its "
                "hands fit. They do not show the blinds: if those were others, pass --game.",
            )
        if not (game or self.unknown):
            advice = advise(hands, None)
            why_not = f"As they stand, its hands show none, but {advice}" if advice else why_not
            self.unknown = f"{file.name} names no known game. {why_not}"
        return game, "hands"

    def check(self, batch: Batch, source: str, is_first: bool) -> None:
        """Replay a sample, and any hand whose values are impossible on the face of it."""
        game = batch.section.game
        if not game or (source == "manifest" and not self.changes):
            return
        if batch.is_sound is not None:
            if batch.is_sound.all():
                return
            hands = game_inference.sample(batch.part(np.flatnonzero(~batch.is_sound)))
        elif len(rows := _beyond_stacks(batch, game)):
            hands = game_inference.sample(batch.part(rows))
        else:
            hands = (
                game_inference.sample(batch)
                if is_first
                else game_inference.sample(batch, _SPOT_CHECKS)
            )
        results = (replay := BatchReplay(hands, game)).replay_all()
        if results.is_misfit.any():
            self._report(batch, hands, replay, source)
        elif results.is_faulty.any():
            self.notes.setdefault(
                "means",
                f"{hands.place(int(results.is_faulty.argmax()))}: an early all-in has other values "
                "than its cards give. If the log has all-ins at their mean, so have its raw chips.",
            )

    def _report(self, batch: Batch, hands: Batch, replay: BatchReplay, source: str) -> None:
        if len(self._advice) >= _MOST_ADVICE or self._contradictions >= _MOST_CONTRADICTIONS:
            return
        self._contradictions += 1
        game, row = batch.section.game, int(replay.replay_all().is_misfit.argmax())
        assert game
        advice = "`acpc log verify` lists such hands."
        if source != "file":
            advice = advise(game_inference.sample(batch), game) or (
                f"{advice} If the game is wrong, pass --game."
            )
        source = describe_source(source) + " and your options" * bool(self.changes)
        cause = replay.explain(row)
        self._advice.add(advice)
        self.notes.setdefault(
            advice,
            f"{hands.place(row)} contradicts {game.name} ({source}): {cause}; {advice}",
        )

    def _header_game(self, game_file: str, folder: Path) -> Game | None:
        """A file seen from the log's folder, or else the built-in game of that name."""
        name, key = re.split(r"[/\\]", game_file)[-1], folder / game_file
        if key not in self._header_games:
            found = filter(None, map(partial(_game_in, folder), [game_file, name]))
            self._header_games[key] = next(found, built_in_game(name))
        return self._header_games[key]


def _beyond_stacks(batch: Batch, game: Game) -> NDArray[np.intp]:
    """Hands in which a player loses more than its stack, or wins more than the others have."""
    stacks, values = np.array(game.stacks), batch.values
    if batch.width != len(stacks) or max(-values.min(), values.max()) <= stacks.min():
        return np.zeros(0, np.intp)
    return np.flatnonzero(((values < -stacks) | (values > stacks.sum() - stacks)).any(axis=1))


def _game_in(folder: Path, name: str) -> Game | None:
    try:
        game = load_game(folder / name) if (folder / name).is_file() else None
    except (AcpcError, OSError, ValueError):
        return None
    if game and game.name == GAME_FILE:
        return replace(game, name=known_name(game, GAME_FILE))
    return game
