import numpy as np
from numpy.typing import NDArray

from acpc import Game, Strategy
from bots.best_response.menu import Menu

class TooBigError(Exception): ...
class SubtreeRoot: ...

class BettingTraversal:
    def __init__(
        self,
        strategy: Strategy,
        game: Game,
        position: int,
        max_nodes: int,
        max_roots: int,
        menu: Menu | None = None,
    ) -> None: ...
    def root(self) -> SubtreeRoot: ...
    def find_next_roots(self, roots: list[SubtreeRoot], board: bytes) -> list[SubtreeRoot]: ...
    def add_cf_values(
        self,
        roots: list[SubtreeRoot],
        board: bytes,
        next_values: NDArray[np.float64] | None,
        weight: float,
        totals: NDArray[np.float64],
    ) -> None: ...
