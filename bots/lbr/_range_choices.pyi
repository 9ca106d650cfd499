from collections.abc import Callable

from acpc import Action, State, Strategy
from bots.range_evaluation._dealt_board import DealtBoard
from bots.range_evaluation._grown_trees import Root

def choose_by_check_down(
    board: DealtBoard, roots: list[Root], opponent: Strategy, menu: Callable[[State], list[Action]]
) -> None: ...
