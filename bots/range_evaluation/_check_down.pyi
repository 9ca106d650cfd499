import numpy as np
from numpy.typing import NDArray

from bots.range_evaluation._dealt_board import DealtBoard

def check_down_values(board: DealtBoard, ranges: NDArray[np.float32]) -> NDArray[np.float32]: ...
