import numpy as np
from numpy.typing import NDArray

from abstractions._buckets import Buckets
from evaluator import Deck

class NextBoards(Buckets):
    boards: int
    width: int
    buckets: int
    def __init__(
        self, deck: Deck, boards: NDArray[np.uint8], bucket_of: NDArray[np.integer], buckets: int
    ) -> None: ...
    @property
    def nbytes(self) -> int: ...
    def to_buckets(self, ranges: NDArray[np.float32]) -> NDArray[np.float32]: ...
    def to_hands(self, values: NDArray[np.float32]) -> NDArray[np.float32]: ...
    def masses(self, ranges: NDArray[np.float32]) -> NDArray[np.float32]: ...
