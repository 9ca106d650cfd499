from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from matches.logs.batches import Batch

def csv_rows(
    batch: Batch,
    logs: list[bytes],
    names: list[bytes],
    pots: NDArray[np.int64],
    mbb: float,
    escape: Callable[[str], bytes],
) -> list[bytes]: ...
def json_lines(
    batch: Batch,
    logs: list[bytes],
    names: list[bytes],
    pots: NDArray[np.int64],
    escape: Callable[[str], bytes],
    encode: Callable[[object], bytes],
) -> list[bytes]: ...
def standard_lines(
    batch: Batch, values: NDArray[np.float64], changed: NDArray[np.uint8]
) -> list[bytes]: ...
def text_columns(batch: Batch) -> tuple[list[str], list[str], list[str]]: ...
def noted_times(batch: Batch) -> NDArray[np.int64]: ...
