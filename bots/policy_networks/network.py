"""The architectures of a policy network, and a network's weights.

A *tower* is a stack of 3×3 convolutions, each with a ReLU, that keeps the size of its planes. The
towers' outputs, and then the parts of the observation that no tower reads, go into dense layers.
The last of those gives a logit for each slot. With a shared critic, it gives the value after them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import msgspec
import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from bots.observations.encoding import Layout
from bots.observations.range_view import first_logits
from bots.policy_networks._distinct import distinct_rows
from bots.policy_networks._layers import DenseLayers, softmax

Kind = Literal["small", "two-towers", "one-tower"]
Floats = NDArray[np.float32]
Weights = Mapping[str, Floats]

_MANY_ROWS, _REPEATS = 32, 2  # Only then, and with so many of each row, do the distinct ones pay.
_ROWS_AT_ONCE = 256  # In a tower, whose patches are large.


class Architecture(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    kind: Kind = "small"
    layers: tuple[int, ...] = (128, 128)
    channels: tuple[int, ...] = (16, 16)  # Of each convolution in a tower.
    shares_critic: bool = False


class Wiring:
    """How an architecture reads the observations of a layout."""

    def __init__(self, layout: Layout, architecture: Architecture) -> None:
        self.layout, self.architecture = layout, architecture
        groups = _tower_parts(layout, architecture.kind)
        # For each tower, [channel, row, column]: a place in the observation, or one past its end.
        self.towers = [_places(layout, names) for names in groups]
        read = [layout.parts[name] for names in groups for name in names]
        places = np.arange(layout.width)
        self.rest = np.delete(places, [place for part in read for place in places[part]])

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Each layer's weights, in order. Its biases are one for each of its outputs."""
        own, width = self.architecture, len(self.rest)
        shapes: dict[str, tuple[int, ...]] = {}
        for tower, places in enumerate(self.towers):
            inputs = len(places)
            for number, outputs in enumerate(own.channels):
                shapes[f"tower.{tower}.{number}"], inputs = (outputs, inputs, 3, 3), outputs
            width += inputs * places[0].size
        ends = (*own.layers, self.layout.slots + own.shares_critic)
        return shapes | dense_shapes("dense", width, ends)


def dense_shapes(name: str, inputs: int, widths: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
    pairs = zip(widths, (inputs, *widths), strict=False)
    return {f"{name}.{number}": pair for number, pair in enumerate(pairs)}


def first_weights(
    shapes: Mapping[str, tuple[int, ...]], generator: np.random.Generator
) -> dict[str, Floats]:
    """He's initialisation, but for a last layer of zeros: every output starts at 0."""
    weights = {}
    for number, (name, shape) in enumerate(shapes.items(), 1):
        spread = math.sqrt(2 / math.prod(shape[1:])) * (number < len(shapes))
        weights[f"{name}.weights"] = (spread * generator.standard_normal(shape)).astype(np.float32)
        weights[f"{name}.biases"] = np.zeros(shape[0], np.float32)
    return weights


@dataclass(frozen=True, eq=False)
class PolicyNetwork:
    layout: Layout
    architecture: Architecture
    weights: Weights

    def __post_init__(self) -> None:
        for name, shape in self._wiring.shapes.items():
            for array, wanted in zip(self._layer(name), (shape, shape[:1]), strict=True):
                if array.shape != wanted or not array.size:
                    raise ValueError(f"the layer {name} does not fit the architecture")
                if array.dtype != np.float32 or not np.isfinite(array).all():
                    raise ValueError(f"a weight of the layer {name} is no finite float")

    def __reduce__(self) -> tuple[object, tuple[Layout, Architecture, Weights]]:
        return PolicyNetwork, (self.layout, self.architecture, dict(self.weights))

    def probabilities(
        self, observations: Floats, legal: NDArray[np.bool_], least: float = 0
    ) -> NDArray[np.float64]:
        count = len(observations)
        if count >= _MANY_ROWS and (found := distinct_rows(observations, count // _REPEATS)):
            return softmax(self.logits(observations[found[0]])[found[1]], legal, least)
        return softmax(self.logits(observations), legal, least)

    def logits(self, observations: Floats) -> Floats:
        inputs = observations
        if self._wiring.towers:
            pieces = np.split(observations, range(_ROWS_AT_ONCE, len(observations), _ROWS_AT_ONCE))
            inputs = np.concatenate([self._after_towers(piece) for piece in pieces])
        logits = self._dense(inputs)[:, : self.layout.slots]
        if self.layout.sees_range:
            place, factor = first_logits(self.layout)
            logits += factor * observations[:, place]
        return logits

    def _after_towers(self, observations: Floats) -> Floats:
        padded, outputs = np.pad(observations, ((0, 0), (0, 1))), []
        for places, convolutions in zip(self._wiring.towers, self._convolutions, strict=True):
            planes = padded[:, places.transpose(1, 2, 0)]  # [hand, row, column, channel]
            for convolution in convolutions:
                framed = np.pad(planes, ((0, 0), (1, 1), (1, 1), (0, 0)))
                patches = np.lib.stride_tricks.sliding_window_view(framed, (3, 3), axis=(1, 2))
                flat = np.ascontiguousarray(patches.transpose(0, 1, 2, 4, 5, 3))
                after = convolution(flat.reshape(-1, 9 * planes.shape[3]))
                planes = after.reshape(*planes.shape[:3], after.shape[1])
            width = math.prod(planes.shape[1:])
            outputs.append(planes.transpose(0, 3, 1, 2).reshape(len(planes), width))
        return np.ascontiguousarray(np.hstack([*outputs, observations[:, self._wiring.rest]]))

    def _layer(self, name: str) -> tuple[Floats, Floats]:
        return self.weights[f"{name}.weights"], self.weights[f"{name}.biases"]

    def _layers(self, prefix: str) -> list[tuple[Floats, Floats]]:
        return [self._layer(name) for name in self._wiring.shapes if name.startswith(prefix)]

    @cached_property
    def _wiring(self) -> Wiring:
        return Wiring(self.layout, self.architecture)

    @cached_property
    def _dense(self) -> DenseLayers:
        return DenseLayers(self._layers("dense."), False)

    @cached_property
    def _convolutions(self) -> list[list[DenseLayers]]:
        return [
            [
                DenseLayers(
                    [(weights.transpose(0, 2, 3, 1).reshape(len(biases), -1), biases)], True
                )
                for weights, biases in self._layers(f"tower.{tower}.")
            ]
            for tower in range(len(self._wiring.towers))
        ]


def _tower_parts(layout: Layout, kind: Kind) -> list[list[str]]:
    if kind == "small":
        return []
    tensors = [name for name in ("cards", "history") if getattr(layout.encoding, name) == "tensor"]
    if not tensors:
        raise AcpcError(f"the network {kind} needs 'cards' or 'history' as a tensor")
    return [tensors] if kind == "one-tower" else [[name] for name in tensors]


def _places(layout: Layout, names: list[str]) -> NDArray[np.intp]:
    """The channels of these tensors, padded with zeros to planes of one size."""
    rows, columns = (max(layout.shapes[name][axis] for name in names) for axis in (1, 2))
    tensors = [np.arange(layout.width)[layout.parts[n]].reshape(layout.shapes[n]) for n in names]
    margins = (((0, 0), (0, rows - t.shape[1]), (0, columns - t.shape[2])) for t in tensors)
    return np.concatenate(
        [np.pad(t, m, constant_values=layout.width) for t, m in zip(tensors, margins, strict=True)]
    )
