from acpc import State
from bots.range_evaluation._vectors import Vector

class Root:
    state: State
    position: int
    reach: Vector | None
    own: Vector | None
    origin: Root | None
    def __init__(self, state: State, position: int, reach: Vector | None) -> None: ...
