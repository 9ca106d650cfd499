"""The environment that steps many hands at once."""

import secrets
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from acpc import AcpcError, Game, State, load_game
from acpc.game_files import GameSource
from acpc.support.numerals import as_whole
from bots.environment._tables import Tables
from bots.environment.opponents import Rows
from bots.environment.seating import USUAL_COPIES, open_opponent
from bots.loading.parsing import BotLike, parse_source
from bots.observations._observer import observer_of
from bots.observations.encoding import Encoding, layout_of

MAX_TABLES = 1 << 18  # Of 2 KB each.
USUAL_TABLES = 2048


class Step(NamedTuple):
    """Where every table stands. Each array has a row for each table.

    Attributes:
        observations: What the position to act sees, as single-precision numbers.
        legal: For each action of the menu, whether it is legal.
        positions: The position to act.
        rewards: If the last action ended a hand, the chips that the player who took it has won in
            that hand, and otherwise 0.
        done: Whether it ended a hand. The observation is then the first of a later hand.
    """

    observations: NDArray[np.float32]
    legal: NDArray[np.bool_]
    positions: NDArray[np.int8]
    rewards: NDArray[np.float64]
    done: NDArray[np.bool_]


class Environment:
    """Many tables of a two-player game, for a learner. A table that ends a hand deals the next.

    Action 0 is the fold, 1 the check or call, and the later ones are the bets of the menu. Against
    an opponent, the learner changes seats after each hand. It is not shown a hand that ends before
    its first turn, but `hands` and `chips` count those too.

    Args:
        game: A two-player game, or its name or file.
        opponent: Any bot that `load_bot` takes, or the command of an ACPC program. Without one, the
            learner acts for both positions.
        tables: How many hands are in play at once. A `Strategy` plays all of them. Any other bot
            gets a copy for each table, and the default is then 16 and not 2,048.
        encoding: What an observation holds, and the menu of bets.
        seed: The seed of the cards and of the opponent. By default it is random.

    Attributes:
        game: The game.
        tables: The number of tables.
        width: The numbers in an observation.
        actions: The number of actions in the menu.
        parts: The name of each part of an observation, with where it lies and its shape.
        hands: The hands that have ended.
        chips: What the learner has won in them. Without an opponent, it is what position 0 has won.
    """

    def __init__(
        self,
        game: GameSource = "hunl",
        opponent: BotLike | None = None,
        *,
        tables: int | None = None,
        encoding: Encoding | None = None,
        seed: int | None = None,
    ) -> None:
        self.game: Game = load_game(game)
        layout = layout_of(self.game, encoding or Encoding())
        count = None if tables is None else as_whole(tables, "tables")
        if count is not None and not 1 <= count <= MAX_TABLES:
            raise AcpcError(f"tables is from 1 to {MAX_TABLES:,}, not {count:,}.")
        seed = secrets.randbits(64) if seed is None else as_whole(seed, "seed") % 2**64
        self._opponent = None
        if opponent is not None:
            source = parse_source(opponent)
            self._opponent = open_opponent(source, self.game, seed, count or USUAL_COPIES)
        self.tables: int = count or (self._opponent and self._opponent.copies) or USUAL_TABLES
        self.width: int = layout.width
        self.actions: int = layout.slots
        self.parts = {name: (part, layout.shapes[name]) for name, part in layout.parts.items()}
        self.hands, self.chips = 0, 0.0
        self._tables, self._rows = (
            Tables(observer_of(layout), self.tables, seed),
            np.arange(self.tables),
        )
        self._seats, self._dealt = (self._rows % 2).astype(np.int8), 0
        self._deal(self._rows)

    def observe(self) -> Step:
        """Look at the tables without acting, as before the first step.

        Returns:
            Where every table stands, with no rewards.
        """
        return self._observed(np.zeros(self.tables), np.zeros(self.tables, np.bool_))

    def step(self, actions: ArrayLike) -> Step:
        """Take one action at every table, and let the opponent play until the learner's next turn.

        Args:
            actions: For each table, the number of a legal action.

        Returns:
            Where every table then stands.

        Raises:
            AcpcError: If an action is illegal, in which case none is taken, or the opponent fails.
        """
        slots, tables = np.asarray(actions), self._tables
        if slots.shape != (self.tables,) or slots.dtype.kind not in "iu":
            raise AcpcError(
                f"step takes a whole number for each of the {self.tables:,} tables, not an array "
                f"of {slots.dtype} with the shape {slots.shape}."
            )
        signs = 1 - 2 * tables.actors
        tables.play(self._rows, slots.astype(np.int64, copy=False))
        self._let_opponent_play(self._rows)
        rewards, done = signs * tables.payoffs + 0.0, tables.actors < 0
        self._deal(self._note_ended(self._rows))
        return self._observed(rewards, done)

    def state(self, table: int) -> State:
        """Show one table's hand.

        Args:
            table: The table's number, from 0.

        Returns:
            The hand so far, as the position to act sees it.
        """
        return self._tables.state(table).view(int(self._tables.actors[table]))

    def close(self) -> None:
        """End the opponent's processes, if it has any. A `with` block does this too."""
        if self._opponent:
            self._opponent.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _observed(self, rewards: NDArray[np.float64], done: NDArray[np.bool_]) -> Step:
        return Step(*self._tables.observe(self._rows), self._tables.actors.copy(), rewards, done)

    def _deal(self, rows: Rows) -> None:
        """It deals again wherever a hand ends before the learner's turn."""
        while len(rows):
            self._seats[rows] ^= 1
            self._tables.deal(rows, np.arange(self._dealt, self._dealt + len(rows)))
            self._dealt += len(rows)
            self._let_opponent_play(rows)
            rows = self._note_ended(rows)

    def _let_opponent_play(self, rows: Rows) -> None:
        actors = self._tables.actors
        while self._opponent and len(rows := rows[actors[rows] == 1 - self._seats[rows]]):
            self._opponent.act(self._tables, rows)

    def _note_ended(self, rows: Rows) -> Rows:
        rows = rows[self._tables.actors[rows] < 0]
        payoffs = self._tables.payoffs[rows]
        if self._opponent:
            self._opponent.hands_over(self._tables, rows, 1 - self._seats[rows])
            payoffs *= 1 - 2 * self._seats[rows]
        self.hands += len(rows)
        self.chips += float(payoffs.sum())
        return rows
