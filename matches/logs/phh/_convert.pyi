import numpy as np
from numpy.typing import NDArray

UNNAMED: int
SOUND: int
BEFORE_RAKE: int
STRADDLED: int
OVER_CAP: int
FREE_FOLD: int
LINE: int
NUMBER: int
FLAGS: int
GAME: slice
STACKS: slice

class Converter:
    count: int
    def __init__(self, scale: float, stack: int) -> None: ...
    @property
    def lines(self) -> list[bytes]: ...
    @property
    def left_out(self) -> list[tuple[int, str]]: ...
    @property
    def rows(self) -> NDArray[np.int64]: ...
    @property
    def offset(self) -> int: ...
    @property
    def line(self) -> int: ...
    def convert(self, data: bytes, offset: int, line: int, is_last: bool) -> bool: ...
