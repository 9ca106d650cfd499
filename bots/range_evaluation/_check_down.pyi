import numpy as np
from numpy.typing import NDArray

from bots.range_evaluation._dealt_board import DealtBoard

def check_down_values(board: DealtBoard, ranges: NDArray[np.float32]) -> NDArray[np.float32]: ...
def even_sample(unseen: list[int], due: int, count: int, seed: list[int]) -> NDArray[np.uint8]: ...
