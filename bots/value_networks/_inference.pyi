from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

LEVELS: int
LEVEL_FLOOR: float

class Matrix:
    def __init__(
        self, weights: NDArray[np.float32], biases: NDArray[np.float32] | None = None
    ) -> None: ...
    def times(self, vectors: NDArray[np.float32]) -> NDArray[np.float32]: ...

class Inference:
    def __init__(
        self, buckets: int, layers: Sequence[tuple[NDArray[np.float32], NDArray[np.float32]]]
    ) -> None: ...
    def evaluate(
        self,
        pots: NDArray[np.float32],
        ranges: NDArray[np.float32],
        sizes: NDArray[np.float32],
        matrices: NDArray[np.float32],
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...
