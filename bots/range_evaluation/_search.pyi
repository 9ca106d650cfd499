from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from acpc import Action, Game, State, Strategy
from bots.range_evaluation._dealt_board import Boards, DealtBoard
from bots.range_evaluation._grown_trees import Root

class Search:
    leaves: list[Root]
    nodes: float
    def __init__(
        self,
        game: Game,
        opponent: Strategy,
        menu: Callable[[State], list[Action]],
        mirrors: bool = False,
        leaf_values: Callable[[DealtBoard, list[Root]], NDArray[np.float64]] | None = None,
    ) -> None: ...
    def solve(
        self, boards: Boards, board: DealtBoard, roots: list[Root], chooses: bool = True
    ) -> NDArray[np.float64]: ...

def dealt(leaves: list[Root], before: DealtBoard, after: DealtBoard) -> list[Root]: ...
