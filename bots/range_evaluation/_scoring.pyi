from collections.abc import Callable, Iterable, Sequence

from acpc import State, Strategy
from bots.range_evaluation._dealt_board import Boards, Choice, DealtBoard
from bots.range_evaluation._grown_trees import Root
from bots.range_evaluation.scores import Spot

class Line: ...

class Scoring:
    def __init__(
        self,
        boards: Boards,
        decide: Callable[[Boards, DealtBoard, list[Root]], Iterable[Choice]],
        opponent: Strategy,
        threshold: float,
        costs: Sequence[float],
        has_spots: bool,
        most_lines: int,
    ) -> None: ...
    def start(self, empty: DealtBoard, state: State, seed: int) -> list[Line]: ...
    def play(self, board: DealtBoard, lines: list[Line], weight: float) -> list[Line]: ...
    def dealt(self, lines: list[Line], before: DealtBoard, after: DealtBoard) -> list[Line]: ...
    def take_chips(self) -> tuple[float, float]: ...
    def spots(self) -> dict[str, Spot]: ...
