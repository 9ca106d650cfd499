import numpy as np
from numpy.typing import NDArray

from matches.logs._replay import BatchReplay
from matches.logs.pokerstars.tables import Table

class HistoryWriter:
    def __init__(self, zone: bytes) -> None: ...
    def write(
        self,
        replay: BatchReplay,
        table: Table,
        seatings: dict[int, tuple[list[bytes], int, int]],
        times: NDArray[np.int64],
    ) -> list[bytes]: ...
