"""How a resolver searches."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from abstractions.bet_sizes import Size
from bots.resolving.leaves import Leaves


class RoundBetting(NamedTuple):
    bets: tuple[Size, ...]
    raises: tuple[Size, ...]
    cap: int  # The most bets and raises, counted from where the solve begins.


@dataclass(frozen=True)
class RoundSearch:
    """The solves that begin in one round."""

    betting: RoundBetting  # In that round.
    later_betting: RoundBetting  # In the rounds after it.
    leaves: Leaves  # The last round has none, and ignores them.
    iterations: int


@dataclass(frozen=True)
class SearchSettings:
    rounds: tuple[RoundSearch | None, ...]  # The first ones may be None, for the blueprint's.
    # Whether solves go through the gadget, or trust their estimate of the opponent's range.
    is_safe: bool = True
    # Where the search takes over from the blueprint, no earlier solve gives the opponent's values.
    # They can be those of a best response to the blueprint, or that one solve can be unsafe.
    first_solve: Literal["blueprint", "unsafe"] = "blueprint"
    uniform_share: float = 0.1  # Of the estimate of the opponent's range.
    # The part of the opponent's range in the gadget that cannot leave. With none, a solve is
    # content with the given values, and does not take what the opponent's real range would lose.
    estimate_share: float = 0.2
    algorithm: str = "scaled-dcfr"

    @property
    def first_round(self) -> int:
        return self.rounds.count(None)
