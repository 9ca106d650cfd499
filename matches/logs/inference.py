"""Working out a game from its hands, by proposing games and replaying the hands under each."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from acpc import AcpcError, Game
from acpc.game import MAX_ROUNDS, UNLIMITED
from acpc.game_files import BUILT_IN_GAMES
from evaluator.cards import RANKS, SUITS
from matches.logs import _scan
from matches.logs._replay import Lines
from matches.logs.records import Batch

_SAMPLE = 4000
_DAMAGED_SHARE = 0.02  # So that a few bad lines do not hide the game.


def sample(batch: Batch, size: int = _SAMPLE) -> Batch:
    """Enough hands to judge a game by, evenly spread."""
    step = -(-len(batch) // size)
    return replace(batch, table=batch.table[::step].copy(), values=batch.values[::step].copy())


def misfits(batch: Batch, game: Game) -> int:
    return int(np.count_nonzero(Lines(batch, game).survey().is_misfit))


def infer_game(batch: Batch, blinds: tuple[int, ...] = ()) -> tuple[Game | None, str]:
    """A game under which the hands replay and, unless given, no other blinds would; or why not."""
    batch = sample(batch)
    best, fewest = None, int(len(batch) * _DAMAGED_SHARE) + 1
    for candidate in _candidates(batch, blinds):
        if (count := misfits(batch, candidate)) < fewest:
            best, fewest = candidate, count
        if fewest == 0:
            break
    if best is None:
        return None, "Its hands fit no game that can be worked out from them: pass --game."
    if not blinds and any(misfits(batch, other) <= fewest for other in _other_blinds(best)):
        return None, "Its hands do not show the blinds: pass --blinds or --game."
    return best, ""


def fits(batch: Batch, game: Game) -> bool:
    return misfits(batch, game) <= len(batch) * _DAMAGED_SHARE


def contradiction(batch: Batch, game: Game) -> tuple[str, str] | None:
    """(the first line at odds with the game, advice)."""
    rows = np.flatnonzero(Lines(batch, game).survey().is_misfit)
    if not len(rows):
        return None
    place, stack = batch.place(int(rows[0])), observed_stack(batch)
    if stack and stack > max(game.blinds) and misfits(batch, with_stack(game, stack)) < len(rows):
        return place, f"players are all-in at {stack:,} chips. Pass --stack {stack}."
    other, _ = infer_game(batch)
    if not other or misfits(batch, other) >= len(rows):
        return place, "`acpc log verify` lists such hands. If the game is wrong, pass --game."
    if other.name in BUILT_IN_GAMES:
        return place, f"the hands fit {other.name}. Pass --game {other.name}."
    blinds = ",".join(map(str, other.blinds))
    option = f"--blinds {blinds}, or --game" if other.blinds != game.blinds else "--game"
    return place, f"the hands fit {other.name}. Pass {option} with the game's file."


def observed_stack(batch: Batch) -> int | None:
    """The usual size of the last raise in hands whose betting stops before the last round."""
    text = batch.data[batch.table[0, _scan.START] : batch.table[-1, _scan.END] + 1]
    sizes = Counter(re.findall(rb"r(\d{1,10})[cf]+/+:", text))
    size = int(sizes.most_common(1)[0][0]) if sizes else 0
    return size if 0 < size <= UNLIMITED else None


def with_stack(game: Game, stack: int | None) -> Game:
    if stack is None or set(game.stacks) == {stack}:
        return game
    return replace(
        game, stacks=(stack,) * game.num_players, name=f"{game.name} with stacks of {stack:,}"
    )


def with_blinds(game: Game, blinds: tuple[int, ...]) -> Game:
    if len(blinds) > game.num_players:
        raise AcpcError(f"--blinds has {len(blinds)} numbers, for {game.num_players} positions.")
    blinds = (blinds or game.blinds) + (0,) * (game.num_players - len(blinds or game.blinds))
    if blinds == game.blinds:
        return game
    return replace(
        game, blinds=blinds, name=f"{game.name} with blinds {','.join(map(str, blinds))}"
    )


def _candidates(batch: Batch, blinds: tuple[int, ...]) -> Iterator[Game]:
    known = [
        game for game in dict.fromkeys(BUILT_IN_GAMES.values()) if game.num_players == batch.width
    ]
    stack = observed_stack(batch)
    for game in itertools.chain(known, _constructed(batch, blinds)):
        try:
            game = with_blinds(game, blinds)
            yield game
            if stack:
                yield with_stack(game, stack)
        except AcpcError:
            continue


def _constructed(batch: Batch, blinds: tuple[int, ...]) -> Iterator[Game]:
    fields = [batch.fields(row) for row in range(len(batch))]
    splits = (cards.split("/") for _, cards in fields)
    holes, *boards = max((own for own in splits if len(own) <= MAX_ROUNDS), key=len, default=[""])
    seen = set(re.findall("[2-9TJQKA][cdhs]", "".join(cards for _, cards in fields))) or {"2c"}
    sizes = [int(size) for betting, _ in fields for size in re.findall(r"\d{1,10}", betting)]
    blinds = blinds or _smallest_losses(batch)
    blinds += (0,) * (batch.width - len(blinds))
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
                suits=4 - min(SUITS.index(card[1]) for card in seen),
                ranks=13 - min(RANKS.index(card[0]) for card in seen),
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
