"""Finding hands."""

import heapq
import itertools
import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

from acpc import AcpcError, Game
from acpc.game_files import BUILT_IN_GAMES
from acpc.raise_sizes import SLUMBOT_LETTERS, as_slumbot_writes
from acpc.support.errors import quote
from evaluator import format_cards
from matches.logs import _scan
from matches.logs.batches import Batch
from matches.logs.hands import Hand, hands_of, pots_of
from matches.logs.log_set import LogSet
from matches.wording.narration import ROUND_NAMES

Order = Literal["pot", "won", "lost"]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Query:
    """A hand must pass every filter, and passes one if it matches any of its values."""

    players: Sequence[str] = ()
    numbers: Sequence[int] = ()
    lines: Sequence[int] = ()
    min_pot: int | None = None
    max_pot: int | None = None
    rounds: Sequence[str] = ()
    cards: Sequence[str] = ()
    boards: Sequence[str] = ()
    bettings: Sequence[str] = ()
    sort: Order | None = None
    limit: int = 20


def find_hands(log_set: LogSet, query: Query, reads_files: bool = True) -> tuple[list[Hand], int]:
    """The first or the largest hands that match, and how many match in all.

    Without `reads_files`, a range in `cards` is never taken as the name of a file.
    """
    test, kept, count = _text_test(query, reads_files), list[tuple[float, int, Hand]](), 0
    needs_pots = query.min_pot is not None or query.max_pot is not None or query.sort == "pot"
    for batch in (batch for batch, _ in log_set.replays()) if needs_pots else log_set.batches():
        pots = pots_of(batch)
        seats = np.ones(batch.values.shape, bool)
        if query.players:
            known = [log_set.names.index(name) for name in query.players if name in log_set.names]
            seats = np.isin(batch.players, known)
        wanted = seats.any(axis=1) & _number_test(query, batch, pots)
        rows = np.flatnonzero(wanted)
        if test:
            rows = rows[np.array([test(batch, row, seats[row]) for row in rows.tolist()], bool)]
        sizes = {
            None: np.zeros(len(batch)),
            "pot": pots,
            "won": np.where(seats, batch.values, -np.inf).max(axis=1),
            "lost": np.where(seats, -batch.values, -np.inf).max(axis=1),
        }[query.sort][rows]
        best = np.argsort(-sizes, kind="stable")[: query.limit].tolist()
        hands = hands_of(batch, log_set.names, rows[best].tolist(), pots)
        assert batch.places is not None
        found = zip((-sizes[best]).tolist(), batch.places[rows[best]].tolist(), hands, strict=True)
        kept = heapq.nsmallest(query.limit, itertools.chain(kept, found))
        count += len(rows)
    for name in query.players:
        log_set.player(name)
    return [hand for _, _, hand in kept], count


def _number_test(query: Query, batch: Batch, pots: np.ndarray) -> np.ndarray:
    wanted = np.ones(len(batch), bool)
    for column, values in (_scan.NUMBER, query.numbers), (_scan.LINE, query.lines):
        if values:
            wanted &= np.isin(batch.table[:, column], values)
    if query.min_pot is not None:
        wanted &= pots >= query.min_pot
    if query.max_pot is not None:
        wanted &= (pots >= 0) & (pots <= query.max_pot)
    return wanted


def _text_test(query: Query, reads_files: bool) -> Callable[[Batch, int, np.ndarray], bool] | None:
    if not (query.rounds or query.cards or query.boards or query.bettings):
        return None
    rounds = set(map(_parse_round, query.rounds))
    holds = [_hole_test(text, reads_files) for text in query.cards]
    boards = [_card_names(text, "--board") for text in query.boards]
    bettings = list(map(_betting_test, query.bettings))

    def test(batch: Batch, row: int, seats: np.ndarray) -> bool:
        betting, cards = batch.fields(row)
        holes, _, shown = cards.partition("/")
        held = itertools.compress(holes.split("|"), seats)
        return (
            (not rounds or betting.rstrip("/").count("/") in rounds)
            and (not bettings or any(finds(betting, batch.section.game) for finds in bettings))
            and (not boards or any(all(card in shown for card in board) for board in boards))
            and (not holds or any(fits(hole) for hole in held for fits in holds))
        )

    return test


def _betting_test(text: str) -> Callable[[str, Game | None], bool]:
    try:
        pattern = re.compile(text)
    except (re.error, RecursionError, OverflowError) as error:
        raise AcpcError(f"--betting is not a regular expression: {error}") from None
    if not re.search(r"(?<!\\)[kb]", text):
        return lambda betting, _: bool(pattern.search(betting))
    _log.warning(
        "--betting: %s, so hands are searched as Slumbot would write them. For totals for the "
        "hand, as logs have them, write c and r.",
        SLUMBOT_LETTERS,
    )
    return lambda betting, game: bool(
        pattern.search(betting)
        or (game and pattern.search(as_slumbot_writes(betting, game.big_blind)))
    )


def _parse_round(text: str) -> int:
    choices = [*ROUND_NAMES, "1", "2", "3", "4"]
    if text.lower() not in choices:
        raise AcpcError(f"--round is 1 to 4 or {', '.join(ROUND_NAMES)}, not {quote(text)}.")
    return choices.index(text.lower()) % 4


def _hole_test(text: str, reads_files: bool) -> Callable[[str], bool]:
    """Cards such as "AsKd" or "As", a class such as "QQ", "AK", "AKs" or "AKo", or a range."""
    kind = re.fullmatch("([2-9TJQKA]{2})([SO]?)", text.upper())
    if not kind:
        try:
            cards = _card_names(text, "--cards")
        except AcpcError:
            if re.fullmatch(r"(\w[cdhs][ ,]*)+|\w", text, re.IGNORECASE):
                raise
            return _range_test(text, reads_files)
        return lambda hole: all(card in hole for card in cards)
    ranks, suitedness = sorted(kind[1]), {"S": {1}, "O": {2}, "": {1, 2}}[kind[2]]
    return lambda hole: sorted(hole[::2]) == ranks and len(set(hole[1::2])) in suitedness


def _range_test(text: str, reads_files: bool) -> Callable[[str], bool]:
    """Hands to which a hold'em range gives any weight."""
    from abstractions.ranges import read_range  # Its imports are slow.
    from evaluator.ranges import parse_range

    game, warn = BUILT_IN_GAMES["hunl"], partial(_log.warning, "--cards: %s")
    try:
        if reads_files:
            weights = read_range(text, game, (), Path(), warn)
        else:
            weights = parse_range(text, game.deck, warn)
    except (AcpcError, ValueError) as error:
        raise AcpcError(f"--cards: {error}.") from None
    hands = game.deck.hands[weights > 0].tolist()
    return {format_cards(cards) for hand in hands for cards in (hand, hand[::-1])}.__contains__


def _card_names(text: str, option: str) -> set[str]:
    try:
        return set(re.findall("..", format_cards(text)))
    except ValueError as error:
        raise AcpcError(f"{option}: {error}") from None
