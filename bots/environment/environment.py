"""The environment that steps many hands at once, and the way to PettingZoo's."""

import importlib.util
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from acpc import AcpcError, Game, State
from acpc.game_files import GameSource
from acpc.support.numerals import as_whole
from bots.environment.hands import Hands, checked_seed, open_beside_user
from bots.environment.seating import USUAL_COPIES
from bots.loading.parsing import BotLike, parse_source
from bots.observations._observer import observer_of
from bots.observations.encoding import Encoding, users_layout

MAX_TABLES = 1 << 18  # Of 3 KB each.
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
        tables: How many hands are in play at once. One `Strategy` plays all of them. A bot that may
            remember its hands gets a copy for each, and the default is then 16 and not 2,048.
        encoding: What an observation holds, and the menu of bets.
        seed: The seed of the cards and of the opponent. By default it is random.

    Attributes:
        game: The game.
        tables: The number of tables.
        width: The numbers in an observation.
        actions: The number of actions in the menu.
        parts: The name of each part of an observation, with where it lies and its shape.

    Raises:
        AcpcError: If the game or the encoding does not suit a learner, or the opponent fails.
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
        layout = users_layout(game, encoding)
        count = None if tables is None else as_whole(tables, "tables")
        if count is not None and not 1 <= count <= MAX_TABLES:
            raise AcpcError(f"tables is from 1 to {MAX_TABLES:,}, not {count:,}.")
        seed, observer, seated = checked_seed(seed), observer_of(layout), None
        if opponent is not None:
            source = parse_source(opponent)
            seated = open_beside_user(source, layout.game, seed, count or USUAL_COPIES)
        self.game: Game = layout.game
        self.tables: int = count or (seated and seated.copies) or USUAL_TABLES
        self.width: int = layout.width
        self.actions: int = layout.slots
        self.parts = {name: (part, layout.shapes[name]) for name, part in layout.parts.items()}
        self._hands = Hands(observer, self.tables, seed, seated)
        self._hands.deal(self._hands.rows)

    @property
    def hands(self) -> int:
        """How many hands have ended."""
        return self._hands.ended

    @property
    def chips(self) -> float:
        """What the learner has won in them. Without an opponent, it is what position 0 has won."""
        return self._hands.chips

    def observe(self) -> Step:
        """Look at the tables without acting, as before the first step.

        Returns:
            Where every table stands, with no rewards.
        """
        self._hands.check_open()
        return self._observed(np.zeros(self.tables), np.zeros(self.tables, np.bool_))

    def step(self, actions: ArrayLike) -> Step:
        """Take one action at every table, and let the opponent play until the learner's next turn.

        Args:
            actions: For each table, the number of a legal action.

        Returns:
            Where every table then stands.

        Raises:
            AcpcError: If an action is illegal, in which case none is taken, or if the opponent
                fails, which closes the environment.
        """
        slots, tables = np.asarray(actions), self._hands.tables
        if slots.shape != (self.tables,) or slots.dtype.kind not in "iu":
            raise AcpcError(
                f"step takes a whole number for each of the {self.tables:,} tables, not an array "
                f"of {slots.dtype} with the shape {slots.shape}."
            )
        signs = 1 - 2 * tables.actors
        ended = self._hands.play(slots.astype(np.int64, copy=False))
        rewards, done = signs * tables.payoffs + 0.0, tables.actors < 0
        self._hands.deal(ended)
        return self._observed(rewards, done)

    def state(self, table: int) -> State:
        """Show one table's hand.

        Args:
            table: The table's number, from 0.

        Returns:
            The hand so far, as the position to act sees it.
        """
        self._hands.check_open()
        if not 0 <= (row := as_whole(table, "table")) < self.tables:
            raise AcpcError(f"The tables are numbered from 0 to {self.tables - 1}, not {row}.")
        return self._hands.tables.state(row).view(int(self._hands.tables.actors[row]))

    def close(self) -> None:
        """End the opponent's processes, if it has any. A `with` block does this too."""
        self._hands.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _observed(self, rewards: NDArray[np.float64], done: NDArray[np.bool_]) -> Step:
        tables = self._hands.tables
        return Step(*tables.observe(self._hands.rows), tables.actors.copy(), rewards, done)


def petting_zoo_env(
    game: GameSource = "hunl",
    opponent: BotLike | None = None,
    *,
    encoding: Encoding | None = None,
    render_mode: Literal["ansi", "human"] | None = None,
) -> Any:
    """Make one table with PettingZoo's turn-based interface, on which a hand is an episode.

    Its observations, actions and rewards are those of `Environment`. It needs PettingZoo.

    Args:
        game: A two-player game, or its name or file.
        opponent: Any bot that `Environment` takes. With one, "player_0" is the only agent, and
            changes seats after each hand. Without one, each agent has the position of its number.
        encoding: What an observation holds, and the menu of bets.
        render_mode: "ansi" to have `render` return the hand as text, or "human" to print it after
            each action.

    Returns:
        A `pettingzoo.AECEnv`. Its `reset` takes the seed.

    Raises:
        AcpcError: If PettingZoo is missing, or the game or the encoding does not suit a learner.
    """
    if not importlib.util.find_spec("pettingzoo"):
        raise AcpcError("This needs PettingZoo: pip install pettingzoo, or the extra 'learn'.")
    from bots.environment.petting_zoo import wrapped

    return wrapped(game, opponent, encoding, render_mode)
