"""Working out a game from its hands, by proposing games and replaying the hands under each."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from acpc import AcpcError, Game
from acpc.game import MAX_ROUNDS, UNLIMITED
from acpc.game_changes import GameChanges
from acpc.game_files import BUILT_IN_GAMES
from evaluator.cards import RANKS, SUITS
from matches.logs import _scan
from matches.logs._replay import BatchReplay
from matches.logs.batches import Batch

_SAMPLE = 4000
_LOW_DECK = GameChanges(low_deck=True)
_DAMAGED_SHARE = 0.02  # So that a few bad lines do not hide the game.


def sample(batch: Batch, size: int = _SAMPLE) -> Batch:
    """Enough hands to judge a game by, evenly spread."""
    return batch.part(slice(None, None, -(-len(batch) // size)))


def misfits(batch: Batch, game: Game) -> int:
    """The number of hands that contradict a game."""
    return int(np.count_nonzero(BatchReplay(batch, game).replay_all().is_misfit))


def infer_game(batch: Batch, changes: GameChanges) -> tuple[Game | None, str]:
    """The game that the hands show, or None and the reason.

    The hands must replay under it. Unless the blinds are given, they must replay under no others.
    """
    best, fewest = None, len(batch) + 1
    for candidate in _candidates(batch, changes, _constructed(batch, changes)):
        results = BatchReplay(batch, candidate).replay_all()
        count, damaged = results.is_misfit.sum(), (results.is_misfit & ~results.is_revalued).sum()
        if count < fewest and damaged <= len(batch) * _DAMAGED_SHARE:
            best, fewest = candidate, count
        if fewest == 0:
            break
    if best is None:
        return None, "Its hands fit no game that can be worked out from them: pass --game."
    if not changes.blinds and any(misfits(batch, other) <= fewest for other in _other_blinds(best)):
        return None, "Its hands do not show the blinds: pass --blinds or --game."
    return replace(changes, blinds=(), by_position=True).apply(best), ""


def built_in_that_fits(batch: Batch, changes: GameChanges) -> Game | None:
    found = (game for game in _candidates(batch, changes, ()) if not misfits(batch, game))
    return (game := next(found, None)) and changes.apply(game)


def fits(batch: Batch, game: Game) -> bool:
    return misfits(batch, game) <= len(batch) * _DAMAGED_SHARE


def with_its_deck(batch: Batch, game: Game) -> Game:
    """The game, with the low deck if the hands fit that better."""
    low = _with_low_deck(game, game.name, game.low_deck, game.free_folds)
    return low if low and misfits(batch, low) < misfits(batch, game) else game


@lru_cache(1024)
def _with_low_deck(game: Game, *_: object) -> Game | None:
    """None if that changes nothing. The same candidates come up for log after log.

    The other arguments are what tells equal games apart.
    """
    low = _LOW_DECK.apply(game)
    return None if low is game else low


def observed_stack(batch: Batch) -> int | None:
    """The usual size of the last raise in hands whose betting stops before the last round."""
    text = batch.data[batch.table[0, _scan.START] : batch.table[-1, _scan.END] + 1]
    sizes = Counter(re.findall(rb"r(\d{1,10})[cf]+/+:", text))
    size = int(sizes.most_common(1)[0][0]) if sizes else 0
    return size if 0 < size <= UNLIMITED else None


def _candidates(batch: Batch, changes: GameChanges, others: Iterable[Game]) -> Iterator[Game]:
    """The built-in games and then the others, each also with the stacks that the hands show."""
    known = [
        game for game in dict.fromkeys(BUILT_IN_GAMES.values()) if game.num_players == batch.width
    ]
    stack = observed_stack(batch)
    for game in itertools.chain(known, others):
        for chips in dict.fromkeys([None, stack]):
            try:
                yield with_its_deck(batch, replace(changes, stack=chips).apply(game))
            except AcpcError:
                continue


def _constructed(batch: Batch, changes: GameChanges) -> Iterator[Game]:
    fields = [batch.fields(row) for row in range(len(batch))]
    splits = (cards.split("/") for _, cards in fields)
    holes, *boards = max((own for own in splits if len(own) <= MAX_ROUNDS), key=len, default=[""])
    seen = set(re.findall("[2-9TJQKA][cdhs]", "".join(cards for _, cards in fields))) or {"2c"}
    sizes = [int(size) for betting, _ in fields for size in re.findall(r"\d{1,10}", betting)]
    blinds = changes.blinds or _smallest_losses(batch)
    if not changes.by_position:
        blinds = tuple(sorted(blinds, reverse=batch.width == 2))
    blinds += (0,) * (batch.width - len(blinds))
    suits, ranks = (
        [names.index(card[i]) for card in seen] for i, names in ((1, SUITS), (0, RANKS))
    )
    high, low = (4 - min(suits), 13 - min(ranks)), (max(suits) + 1, max(ranks) + 1)
    # A few hands of a full deck may lack its highest cards, so the low deck must be much smaller.
    is_low = changes.low_deck or 2 * math.prod(low) <= math.prod(high)
    rounds = 1 + len(boards)
    seats = range(batch.width)
    raise_sizes: list[tuple[int, ...]] = [()] if sizes else _raise_sizes(max(*blinds, 1), rounds)
    for raises, first, later in itertools.product(raise_sizes, seats, seats):
        try:
            game = Game(
                blinds=blinds,
                raise_sizes=raises,
                first_players=(first, *[later] * (rounds - 1)),
                board_cards=(0, *(len(board) // 2 for board in boards)),
                suits=(low if is_low else high)[0],
                ranks=(low if is_low else high)[1],
                hole_cards=max(map(len, holes.split("|"))) // 2,
            )
        except AcpcError:
            continue
        kind = f"limit {','.join(map(str, raises))}" if raises else "no-limit"
        yield replace(game, name=f"{kind} with blinds {','.join(map(str, blinds))}")


def _smallest_losses(batch: Batch) -> tuple[int, ...]:
    """A position that folds at once loses its blind. Ties at a showdown say nothing."""
    uncontested = batch.table[:, _scan.FOLDS, None] == batch.width - 1
    is_loss = (batch.values < 0) | (uncontested & (batch.values == 0))
    smallest = np.where(is_loss, -batch.values, np.inf).min(axis=0)
    return tuple(int(loss) if loss <= UNLIMITED else 0 for loss in smallest)


def _raise_sizes(big_blind: int, rounds: int) -> list[tuple[int, ...]]:
    """Limit bets start at one or two big blinds, and stay or double from round to round."""
    steps = itertools.product((1, 2), repeat=rounds)
    return [tuple(big_blind * int(size) for size in np.cumprod(factors)) for factors in steps]


def _other_blinds(game: Game) -> Iterator[Game]:
    """The same game with a slightly other largest blind, which sets the unit of mbb."""
    for change in -1, 1:
        blinds = tuple(b + change if b == max(game.blinds) else b for b in game.blinds)
        try:
            yield replace(game, blinds=blinds)
        except AcpcError:
            continue
