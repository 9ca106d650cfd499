import numpy as np
from numpy.typing import NDArray

from acpc import Game, Strategy

class TooBigError(Exception): ...
class Entry: ...

class Walker:
    def __init__(
        self, strategy: Strategy, game: Game, position: int, max_nodes: int, max_exits: int
    ) -> None: ...
    def root(self) -> Entry: ...
    def find_exits(self, entries: list[Entry], board: bytes) -> list[Entry]: ...
    def add_values(
        self,
        entries: list[Entry],
        board: bytes,
        exit_values: NDArray[np.float64] | None,
        weight: float,
        totals: NDArray[np.float64],
    ) -> None: ...
