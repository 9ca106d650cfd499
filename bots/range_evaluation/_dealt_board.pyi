import numpy as np
from numpy.typing import NDArray

from acpc import Game, Policy, State, Strategy
from bots.best_response.boards import CanonicalBoard
from bots.range_evaluation._vectors import Vector

class Branch: ...

class Choice:
    def __init__(self, branches: list[Branch]) -> None: ...

class DealtBoard:
    canonical: CanonicalBoard
    cards: bytes
    count: int
    choices: dict[str, Choice]
    def __init__(self, canonical: CanonicalBoard, keeps_answers: bool) -> None: ...
    def answer(self, strategy: Strategy, state: State) -> list[Branch]: ...
    def as_range(self, weights: NDArray[np.float64]) -> Vector | None: ...
    def as_policy(self, choice: Choice) -> Policy: ...

class Boards:
    game: Game
    has_every_size: bool
    is_pilot: bool
    def __init__(
        self, game: Game, use_symmetry: bool, has_every_size: bool = False, is_pilot: bool = False
    ) -> None: ...
    def deal(self, state: State) -> list[DealtBoard]: ...
    def at(self, canonical: CanonicalBoard, keeps_answers: bool) -> DealtBoard: ...
