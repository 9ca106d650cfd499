from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from acpc import Action, State, Strategy

class Lookahead:
    def __init__(
        self,
        opponent: Strategy,
        options: Callable[[State, tuple[int, ...]], list[Action]],
        options_use_hole: bool,
        max_bytes: int,
    ) -> None: ...
    def planned(self, view: State) -> Action | None: ...
    def search(self, view: State, weights: NDArray[np.float64]) -> Action: ...
    def action_values(self, view: State, weights: NDArray[np.float64]) -> dict[Action, float]: ...
