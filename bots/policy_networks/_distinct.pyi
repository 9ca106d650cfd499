import numpy as np
from numpy.typing import NDArray

def distinct_rows(
    rows: NDArray[np.float32], most: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None: ...
