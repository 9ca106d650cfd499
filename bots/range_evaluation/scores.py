"""What an evaluation on ranges finds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

NO_DECISION = "-"


@dataclass
class Spot:
    """The hands in which the opponent's last decision came at one betting, summed over boards."""

    chips: float  # What the player wins in them, per hand of the whole, over both positions.
    squares: float  # Of each board's chips.
    reach: float  # The probability that a hand is one of them.
    best_chips: float  # The most that one line has won there,
    betting: str  # with its betting at the decision,
    board: str  # and the cards that were face up.


@dataclass
class Scores:
    """Spots go by their betting, which loses its sizes once one was drawn from a run of raises.

    The hands in which the opponent never decides are under NO_DECISION. Only a responder has spots.
    """

    chips: NDArray[np.float64]  # [board, position]: what the player wins per hand.
    spots: dict[str, Spot]
