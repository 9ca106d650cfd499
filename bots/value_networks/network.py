"""A network's weights. Its layers are affine, with a ReLU between each two.

A bucket's *equity* is its chance to beat the other range at a showdown, less its chance to lose.
Buckets are few and boards are many, so the network also sees each range over LEVELS levels of
equity, which mean the same on every board. A bucket belongs to the two levels around its equity,
in the shares of a linear interpolation. The levels lie closer together towards the top. Each holds
LEVEL_FLOOR more than its share of the range, so that its root does not magnify rounding errors.

    inputs     the pot as a share of the largest, and the root of that. Then for each position, the
               root of its range by bucket, the buckets' equities, and that root by level.
    outputs    for each position, a number for each bucket and one for each level.

A bucket's excess is its own number plus that of its levels. Last, one amount is taken from every
excess, so that the two players' values sum to zero. DeepStack's outer layer does the same.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bots.value_networks._inference import LEVELS

Layer = tuple[NDArray[np.float32], NDArray[np.float32]]  # Weights as [output, input], and biases.


def input_size(buckets: int) -> int:
    return 2 + 2 * (2 * buckets + LEVELS)


def output_size(buckets: int) -> int:
    return 2 * (buckets + LEVELS)


@dataclass(frozen=True)
class Network:
    buckets: int
    layers: tuple[Layer, ...]

    def __post_init__(self) -> None:
        width = input_size(self.buckets)
        for weights, biases in self.layers:
            if biases.ndim != 1 or weights.shape != (len(biases), width) or not len(biases):
                raise ValueError("the layers do not fit each other and the buckets")
            if not all(a.dtype == np.float32 and np.isfinite(a).all() for a in (weights, biases)):
                raise ValueError("a weight is no finite float")
            width = len(biases)
        if width != output_size(self.buckets):
            raise ValueError("the last layer does not fit the buckets")

    @property
    def digest(self) -> str:
        data = b"".join(array.tobytes() for layer in self.layers for array in layer)
        return hashlib.sha256(data).hexdigest()[:8]
