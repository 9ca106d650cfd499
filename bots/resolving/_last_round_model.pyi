from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import Tree
from bots.traversal.parallel import UpdateRule

class LastRoundModel:
    def __init__(
        self,
        tree: Tree,
        buckets: int,
        regrets: NDArray[np.float32],
        strategy_sums: NDArray[np.float32],
    ) -> None: ...
    def update(
        self,
        traverser: int,
        rule: UpdateRule,
        subtrees: Sequence[int],
        vectors: NDArray[np.float32],
    ) -> None: ...
