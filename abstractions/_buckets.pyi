from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions._boards import BoardList
from abstractions._features import Features

MAX_ROWS: int

class Buckets:
    board_size: int
    size: int
    parents: int
    count: int
    is_lossless: bool
    def rows(self, board: bytes, parents: NDArray[np.int64] | None = None) -> NDArray[np.int64]: ...

class Lossless(Buckets):
    def __init__(self, boards: BoardList) -> None: ...

class Table(Buckets):
    def __init__(
        self, boards: BoardList, parents: int, count: int, table: NDArray[Any]
    ) -> None: ...

class Cuts(Buckets):
    def __init__(
        self,
        features: Features,
        board_size: int,
        outer: NDArray[np.float64],
        inner: NDArray[np.float64],
        draws: NDArray[np.float64] | None = None,
    ) -> None: ...

class Centres(Buckets):
    def __init__(self, features: Features, board_size: int, centres: NDArray[np.uint8]) -> None: ...
