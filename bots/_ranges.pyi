import numpy as np
from numpy.typing import NDArray

class Range:
    def as_array(self) -> NDArray[np.float64]: ...
