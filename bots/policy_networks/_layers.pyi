from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class DenseLayers:
    def __init__(
        self, layers: Sequence[tuple[NDArray[np.float32], NDArray[np.float32]]], ends_in_relu: bool
    ) -> None: ...
    def __call__(self, inputs: NDArray[np.float32]) -> NDArray[np.float32]: ...

def softmax(
    logits: NDArray[np.float32], legal: NDArray[np.bool_], least: float = 0
) -> NDArray[np.float64]: ...
def draw_slots(
    probabilities: NDArray[np.float64], fractions: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float32]]: ...
