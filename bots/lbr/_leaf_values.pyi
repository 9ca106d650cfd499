import numpy as np
from numpy.typing import NDArray

from bots.range_evaluation._dealt_board import DealtBoard
from bots.range_evaluation._grown_trees import Root

FEATURES: int

def leaf_values(
    board: DealtBoard, leaves: list[Root], weights: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def normal_equations(
    board: DealtBoard, leaf: Root, after: DealtBoard, cf_values: NDArray[np.float64]
) -> NDArray[np.float64]: ...
