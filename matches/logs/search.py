"""Finding hands."""

import heapq
import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acpc import AcpcError
from acpc.errors import quote
from evaluator import format_cards
from matches.logs import _scan
from matches.logs.hands import Hand, hands_of, pots_of
from matches.logs.logbook import Logbook
from matches.logs.records import Batch
from matches.reports.narration import ROUND_NAMES

Order = Literal["pot", "won", "lost"]


@dataclass(frozen=True)
class Query:
    player: str | None = None
    number: int | None = None
    line: int | None = None
    min_pot: int | None = None
    max_pot: int | None = None
    round: str | None = None
    cards: str | None = None
    board: str | None = None
    betting: str | None = None
    sort: Order | None = None
    limit: int = 20


def find_hands(book: Logbook, query: Query) -> tuple[list[Hand], int]:
    """The first or the largest hands that match, and how many match in all."""
    test, kept, count = _text_test(query), list[tuple[float, int, Hand]](), 0
    needs_pots = query.min_pot is not None or query.max_pot is not None or query.sort == "pot"
    for batch in (batch for batch, _ in book.replays()) if needs_pots else book.batches():
        pots = pots_of(batch)
        seats = np.ones(batch.values.shape, bool)
        if query.player is not None:
            known = query.player in book.names
            seats = batch.players == (book.names.index(query.player) if known else -1)
        wanted = seats.any(axis=1) & _number_test(query, batch, pots)
        rows = np.flatnonzero(wanted)
        if test:
            rows = rows[[test(*batch.fields(row), seats[row]) for row in rows.tolist()]]
        sizes = {
            None: np.zeros(len(batch)),
            "pot": pots,
            "won": np.where(seats, batch.values, -np.inf).max(axis=1),
            "lost": np.where(seats, -batch.values, -np.inf).max(axis=1),
        }[query.sort][rows]
        best = np.argsort(-sizes, kind="stable")[: query.limit].tolist()
        hands = hands_of(batch, book.names, rows[best].tolist(), pots)
        found = ((-float(sizes[i]), count + i, hand) for i, hand in zip(best, hands, strict=True))
        kept = heapq.nsmallest(query.limit, itertools.chain(kept, found))
        count += len(rows)
    if query.player is not None:
        book.player(query.player)
    return [hand for _, _, hand in kept], count


def _number_test(query: Query, batch: Batch, pots: np.ndarray) -> np.ndarray:
    wanted = np.ones(len(batch), bool)
    if query.number is not None:
        wanted &= batch.table[:, _scan.NUMBER] == query.number
    if query.line is not None:
        wanted &= batch.table[:, _scan.LINE] == query.line
    if query.min_pot is not None:
        wanted &= pots >= query.min_pot
    if query.max_pot is not None:
        wanted &= (pots >= 0) & (pots <= query.max_pot)
    return wanted


def _text_test(query: Query) -> Callable[[str, str, np.ndarray], bool] | None:
    if not (query.round or query.cards or query.board or query.betting):
        return None
    round_ = _parse_round(query.round) if query.round else None
    holds = _hole_test(query.cards) if query.cards else None
    board = _card_names(query.board, "--board") if query.board else set()
    try:
        pattern = re.compile(query.betting or "")
    except (re.error, RecursionError, OverflowError) as error:
        raise AcpcError(f"--betting is not a regular expression: {error}") from None

    def test(betting: str, cards: str, seats: np.ndarray) -> bool:
        holes, _, shown = cards.partition("/")
        return (
            round_ in (None, betting.rstrip("/").count("/"))
            and pattern.search(betting) is not None
            and all(card in shown for card in board)
            and (not holds or any(map(holds, itertools.compress(holes.split("|"), seats))))
        )

    return test


def _parse_round(text: str) -> int:
    choices = [*ROUND_NAMES, "1", "2", "3", "4"]
    if text.lower() not in choices:
        raise AcpcError(f"--round is 1 to 4 or {', '.join(ROUND_NAMES)}, not {quote(text)}.")
    return choices.index(text.lower()) % 4


def _hole_test(text: str) -> Callable[[str], bool]:
    """Exact cards such as "AsKd" or "As", or a class such as "QQ", "AK", "AKs" or "AKo"."""
    kind = re.fullmatch("([2-9TJQKA]{2})([SO]?)", text.upper())
    if not kind:
        cards = _card_names(text, "--cards")
        return lambda hole: all(card in hole for card in cards)
    ranks, suitedness = sorted(kind[1]), {"S": {1}, "O": {2}, "": {1, 2}}[kind[2]]
    return lambda hole: sorted(hole[::2]) == ranks and len(set(hole[1::2])) in suitedness


def _card_names(text: str, option: str) -> set[str]:
    try:
        return set(re.findall("..", format_cards(text)))
    except ValueError as error:
        raise AcpcError(f"{option}: {error}") from None
