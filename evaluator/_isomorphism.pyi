from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Indexer:
    def __init__(
        self,
        suits: int,
        ranks: int,
        groups: Sequence[int],
        shape_sizes: Sequence[int],
        layouts: NDArray[np.uint32],
        offsets: NDArray[np.int64],
    ) -> None: ...
    def index_rows(self, cards: NDArray[np.uint8], out: NDArray[np.int64]) -> None: ...
    def card_rows(self, indices: NDArray[np.int64], out: NDArray[np.uint8]) -> None: ...
