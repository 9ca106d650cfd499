"""Playing one block of hands with the learner's network, and keeping its decisions.

A block's cards and the learner's draws follow from its seed and its hands' numbers, so it gives the
same rollout in any process. The exception is an opponent that is no `Strategy`: its copies stay
open from block to block, and may remember what they have seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acpc import Game, Strategy
from bots.environment._tables import Tables
from bots.environment.opponents import NetworkOpponent, Opponent, PlayerOpponent
from bots.environment.seating import open_opponent
from bots.loading.players import make_strategy
from bots.observations._observer import observer_of
from bots.observations.range_view import RangeView
from bots.policy_networks._layers import draw_slots
from bots.policy_networks.network import Floats, PolicyNetwork
from bots.sources import Source
from bots.training.ppo._advantages import steps_to_next

_TABLES = 2048
_TABLES_WITH_RANGES = 32  # A strategy keeps what it knows of only a few boards.


@dataclass(frozen=True)
class Block:
    network: PolicyNetwork
    past_self: PolicyNetwork | None  # The opponent, unless it is a bot or the network itself.
    seed: int
    numbers: range  # Of its hands.
    removes_luck: bool
    shows_hidden: bool  # Whether the critic sees the other hand.
    least_probability: float = 0


@dataclass(frozen=True)
class Rollout:
    """Each array but the last has a row for each of the learner's decisions. Amounts are chips."""

    observations: Floats  # After each, what only the critic sees.
    legal: NDArray[np.bool_]
    slots: NDArray[np.int64]
    chances: Floats  # That the slot had, and that the fold had.
    spent: Floats  # By the actor, and by its opponent.
    rewards: Floats
    steps: NDArray[np.int32]  # As in `_advantages`.
    results: NDArray[np.float64]  # For each hand, what the learner won in its own seat.

    @classmethod
    def joined(cls, parts: Sequence["Rollout"]) -> "Rollout":
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(p, own.name) for p in parts]) for own in fields(cls)))


class Collector:
    """It plays blocks against one bot, or by self-play if there is none."""

    def __init__(self, bot: Source | None, game: Game, seed: int, sees_range: bool) -> None:
        self._strategy: Strategy | None = None
        self._opponent: Opponent | None = None
        if bot and sees_range:
            self._strategy = make_strategy(bot, game)
            self._opponent = PlayerOpponent([self._strategy])
        elif bot:
            self._opponent = open_opponent(bot, game, seed)

    def play(self, block: Block) -> Rollout:
        opponent = self._opponent
        if block.past_self:
            opponent = NetworkOpponent(block.past_self, [block.seed, block.numbers.start, 1])
        return _BlockInPlay(block, opponent, self._strategy).finish()

    def close(self) -> None:
        if self._opponent:
            self._opponent.close()


class _BlockInPlay:
    """A table that has finished its hand takes the block's next. The learner's seat alternates."""

    def __init__(self, block: Block, opponent: Opponent | None, known: Strategy | None) -> None:
        self._block, self._opponent, layout = block, opponent, block.network.layout
        hands, most = len(block.numbers), _TABLES_WITH_RANGES if known else _TABLES
        count = min(hands, (opponent and opponent.copies) or most)
        self._tables = Tables(
            observer_of(layout), count, block.seed, block.removes_luck and not known
        )
        self._ranges = [RangeView(layout, known) for _ in range(count)] if known else []
        self._generator = np.random.default_rng([block.seed, block.numbers.start, 0])
        self._hand_at, self._dealt = np.full(count, -1), 0
        self._seat_at = (np.arange(count) % 2).astype(np.int8)
        # By hand, for position 0. `_seats` has the learner's position.
        self._payoffs, self._luck, self._seats = np.zeros(hands), np.zeros(hands), np.zeros(hands)
        self._decisions: list[tuple[NDArray[Any], ...]] = []

    def finish(self) -> Rollout:
        tables, opponent = self._tables, self._opponent
        self._deal(np.arange(len(self._hand_at)))
        while self._replace_finished():
            in_play = tables.actors >= 0
            if opponent and len(rows := np.flatnonzero(in_play & (tables.actors != self._seat_at))):
                opponent.act(tables, rows)
            own = tables.actors == self._seat_at if opponent else in_play
            if len(rows := np.flatnonzero(own)):
                self._decide(rows)
        return self._rollout()

    def _replace_finished(self) -> bool:
        """Whether any hand is left."""
        tables = self._tables
        rows = np.flatnonzero((tables.actors < 0) & (self._hand_at >= 0))
        if len(rows):
            hands, seats = self._hand_at[rows], self._seat_at[rows]
            self._payoffs[hands], self._luck[hands] = tables.payoffs[rows], tables.luck[rows]
            self._seats[hands], self._hand_at[rows] = seats, -1
            if self._opponent:
                self._opponent.hands_over(tables, rows, 1 - seats)
            ended = zip(rows.tolist(), hands.tolist(), seats.tolist(), strict=True)
            for row, hand, seat in ended if self._ranges else ():
                belief, sign = self._ranges[row].belief, 1 - 2 * seat
                self._payoffs[hand] = sign * belief.imaginary_value(tables.state(row).view(seat))
                self._luck[hand] = sign * belief.luck
            self._deal(rows)
        return bool(self._hand_at.max() >= 0)

    def _deal(self, rows: NDArray[np.intp]) -> None:
        rows = rows[: len(self._payoffs) - self._dealt]
        self._hand_at[rows] = hands = np.arange(self._dealt, self._dealt + len(rows))
        self._seat_at[rows] ^= 1
        self._tables.deal(rows, hands + self._block.numbers.start)
        self._dealt += len(rows)

    def _decide(self, rows: NDArray[np.intp]) -> None:
        tables, block = self._tables, self._block
        observations, legal = tables.observe(rows)
        actors, luck = tables.actors[rows], tables.luck[rows]
        for i, (row, actor) in enumerate(zip(rows, actors, strict=True) if self._ranges else ()):
            self._ranges[row].write(tables.state(row).view(actor), observations[i])
            luck[i] = (1 - 2 * actor) * self._ranges[row].belief.luck
        probabilities = block.network.probabilities(observations, legal, block.least_probability)
        slots, chances = draw_slots(probabilities, self._generator.random(len(rows)))
        chances = np.column_stack([chances, probabilities[:, 0].astype(np.float32)])
        if block.shows_hidden:
            observations = np.hstack([observations, tables.observe_hidden(rows)])
        keys = 2 * self._hand_at[rows] + actors
        self._decisions.append(
            (observations, legal, slots, chances, tables.spent[rows], keys, luck)
        )
        tables.play(rows, slots)

    def _rollout(self) -> Rollout:
        if not self._decisions:  # The opponent ended every hand before the learner's turn.
            self._decide(np.empty(0, np.intp))
        observations, legal, slots, chances, spent, keys, luck = map(
            np.concatenate, zip(*self._decisions, strict=True)
        )
        (hands, actors), steps = np.divmod(keys, 2), steps_to_next(keys, 2 * len(self._payoffs))
        outcomes = self._payoffs - self._luck
        later = np.where(steps, -luck[np.arange(len(keys)) + steps], outcomes[hands])
        rewards = ((1 - 2 * actors) * (later + luck)).astype(np.float32)
        spent = np.where(actors[:, None], spent[:, ::-1], spent).astype(np.float32)
        results = (1 - 2 * self._seats) * outcomes
        return Rollout(observations, legal, slots, chances, spent, rewards, steps, results)
