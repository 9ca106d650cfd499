from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abstractions.bet_sizes import Size
from acpc import Action, Game, State

MAX_NODES: int
MAX_SIZES: int

class RaiseChooser: ...

class RaisesFromSizes(RaiseChooser):
    def __init__(self, rounds: Sequence[tuple[Sequence[Size], Sequence[Size], int]]) -> None: ...

class WithFirstRaise(RaiseChooser):
    def __init__(self, others: RaiseChooser, total: int) -> None: ...

class RaisesFromListing(RaiseChooser):
    is_used_up: bool
    def __init__(self, listing: NDArray[np.int32]) -> None: ...

class Tree:
    game: Game
    size: int
    largest_subtree: int
    omits_raises: bool
    slots: tuple[int, ...]
    subtrees: tuple[int, ...]
    nodes_by_round: tuple[int, ...]
    def __init__(self, start: State, chooser: RaiseChooser) -> None: ...
    def listing(self) -> NDArray[np.int32]: ...
    def branches(self, number: int) -> tuple[int, list[tuple[Action, int]]]: ...
    def leaves(self) -> NDArray[np.int64]: ...
    def decisions(self, round: int) -> NDArray[np.int32]: ...
    def lacks_raises(self, round: int) -> bool: ...
