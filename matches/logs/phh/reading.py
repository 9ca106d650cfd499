"""PHH files as batches of standard lines, each batch under the game that its hands state."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from acpc import Game
from acpc.game import UNLIMITED
from acpc.game_changes import GameChanges
from acpc.game_files import BUILT_IN_GAMES, known_name
from matches.logs import _scan
from matches.logs.batches import Batch, Section
from matches.logs.phh import _convert
from matches.logs.phh.conversion import Conversion, Converted, FileText
from matches.logs.reader import LogReader, NoHandsError

_USUAL = BUILT_IN_GAMES["hulh"]
_FREE_FOLDS = GameChanges(free_folds=True)
_NOTES = {
    _convert.UNNAMED: "a player has no name, so it is named after its position, such as p1.",
    _convert.BEFORE_RAKE: "the hand states no finishing stacks, so its result is worked out from "
    "its actions, before any rake.",
    _convert.STRADDLED: "the hand has a straddle. That is its largest blind, and so its mbb are "
    "thousandths of the straddle.",
}


class PhhReader:
    """`choose` gives the game to use for a hand's own.

    The hands of one game come together.
    """

    def __init__(
        self, reader: LogReader, conversion: Conversion, choose: Callable[[Game], Game]
    ) -> None:
        self._reader, self._conversion = reader, conversion
        self._choose = choose
        self._is_capped = True
        self._games: dict[tuple[int, ...], Game] = {}

    def read(self, texts: Iterable[FileText], name: str, place: int) -> Iterator[Batch]:
        """Files that make one log, whose first hand has this `place` among all.

        Where the numbers fall back to those of the first few hands, the next match starts.
        """
        sections: dict[tuple[int, Game], Section] = {}
        match, last_number, skipped = 0, 0, self._reader.skipped.count
        for hands in self._conversion.convert(texts):
            self._take_notes(hands)
            numbers = hands.rows[:, _convert.NUMBER]
            before = np.append(last_number, numbers[:-1])
            is_restart = (numbers < _scan.RESTART_AFTER) & (before >= _scan.RESTART_AFTER)
            matches = match + np.cumsum(is_restart)
            match, last_number = int(matches[-1]), int(numbers[-1])
            for rows, own, has_own_stacks in self._groups(hands.rows, matches):
                if (key := (int(matches[rows[0]]), own)) not in sections:
                    sections[key] = Section(name, game=self._choose(own))
                if (hands.rows[rows, _convert.FLAGS] & _convert.FREE_FOLD).any():
                    sections[key].game = self._choose(_FREE_FOLDS.apply(own))
                yield from self._batches(hands, rows, sections[key], own, has_own_stacks, place)
            place += len(numbers)
        if not sections and skipped == self._reader.skipped.count:
            raise NoHandsError(f"{name}: holds no hands")

    def _take_notes(self, hands: Converted) -> None:
        flags = hands.rows[:, _convert.FLAGS]
        present = int(np.bitwise_or.reduce(flags))
        self._is_capped &= not present & _convert.OVER_CAP
        for flag, note in _NOTES.items():
            if present & flag:
                row = np.argmax(flags & flag)
                place = f"{hands.sources[row]}, line {hands.rows[row, _convert.LINE]}"
                self._reader.notes.setdefault(note, f"{place}: {note}")

    def _groups(
        self, rows: NDArray[np.int64], matches: NDArray[np.int64]
    ) -> list[tuple[NDArray[np.intp], Game, bool]]:
        """Rows of one match and game, that game, and whether they each have their own stacks."""
        keys = np.column_stack([rows[:, _convert.GAME], matches])
        parts = [np.arange(len(rows))]
        if (keys != keys[0]).any():
            order = np.lexsort(keys.T)
            parts = np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)
        groups = []
        for part in parts:
            players, *others = rows[part[0], _convert.GAME].tolist()
            stacks = rows[part, _convert.STACKS][:, :players]
            stack = int(stacks[0, 0]) if (stacks == stacks[0, 0]).all() else 0
            if (key := (self._is_capped, stack, players, *others)) not in self._games:
                self._games[key] = _stated_game(*key)
            groups.append((part, self._games[key], not stack))
        return sorted(groups, key=lambda group: group[0][0])

    def _batches(
        self, hands: Converted, rows: NDArray[np.intp], section: Section, own: Game,
        has_own_stacks: bool, place: int,
    ) -> Iterator[Batch]:  # fmt: skip
        assert section.game
        has_own_stacks &= section.game.stacks == own.stacks
        text = b"".join(map(hands.lines.__getitem__, rows.tolist()))
        for batch in self._reader.read_hands(text, hands.rows[rows, _convert.LINE], section):
            part, rows = rows[: len(batch)], rows[len(batch) :]
            stacks = hands.rows[part, _convert.STACKS] if has_own_stacks else None
            is_sound = hands.rows[part, _convert.FLAGS] & _convert.SOUND > 0
            yield replace(
                batch,
                stacks=None if stacks is None else stacks[:, : own.num_players].copy(),
                is_sound=is_sound if section.game == own else None,
                sources=hands.sources[part],
                places=place + part,
            )


def _stated_game(
    is_capped: int, stack: int, players: int, first: int, small: int, big: int, *blinds: int
) -> Game:
    """A `stack` of 0 stands for stacks that differ. PHH states no cap on limit raises."""
    blinds, bets = blinds[:players], (small, small, big, big) * bool(small)
    caps = _USUAL.max_raises if small and is_capped else ()
    if caps and stack >= max(blinds) + sum(cap * bet for cap, bet in zip(caps, bets, strict=True)):
        stack = UNLIMITED  # Nobody can be all-in.
    game = Game(
        blinds=blinds, stacks=(stack or UNLIMITED,) * players, raise_sizes=bets, max_raises=caps,
        first_players=(first, 0, 0, 0), board_cards=_USUAL.board_cards,
    )  # fmt: skip
    kind = f"limit {small},{big}" if small else "no-limit"
    posted = re.sub("(,0)+$", "", ",".join(map(str, blinds)))
    stacks = {0: "each hand's own stacks", UNLIMITED: "unknown stacks"}.get(stack)
    name = f"{kind} for {players} with blinds {posted} and {stacks or f'stacks of {stack:,}'}"
    return replace(game, name=known_name(game, name) if stack else name)
