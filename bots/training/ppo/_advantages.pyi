import numpy as np
from numpy.typing import NDArray

def steps_to_next(keys: NDArray[np.int64], count: int) -> NDArray[np.int32]: ...
def advantages_and_returns(
    rewards: NDArray[np.float32],
    values: NDArray[np.float32],
    steps: NDArray[np.int32],
    discount: float,
    gae_lambda: float,
) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...
