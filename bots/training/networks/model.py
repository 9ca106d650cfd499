"""The network of `bots.value_networks.network`, in PyTorch."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import torch

from bots.value_networks._inference import LEVEL_FLOOR, LEVELS
from bots.value_networks.network import Network, input_size, output_size

_NO_MASS = 1e-9


def first_network(buckets: int, widths: Sequence[int], rng: np.random.Generator) -> Network:
    """Random weights, except in the last layer. So training starts from check-down values."""
    sizes = list(itertools.pairwise([input_size(buckets), *widths, output_size(buckets)]))
    weights = [rng.normal(0, math.sqrt(1 / before), (after, before)) for before, after in sizes]
    weights[-1] *= 0
    return Network(buckets, tuple((w.astype("f4"), np.zeros(len(w), "f4")) for w in weights))


def excess(
    parameters: Sequence[torch.Tensor],
    pots: torch.Tensor,
    ranges: torch.Tensor,
    masses: torch.Tensor,
    equities: torch.Tensor,
) -> torch.Tensor:
    """[sample, position, bucket]. `parameters` has each layer's weights and then its biases."""
    ranks = (equities + 1) / 2
    places = (LEVELS - 1) / 2 * (ranks + ranks**4)
    lower = places.floor().clamp(0, LEVELS - 2)
    below, upper_share = lower.long(), (places - lower).clamp(0, 1)
    by_level = ranges.new_full((len(pots), 2, LEVELS), LEVEL_FLOOR)
    by_level.scatter_add_(2, below, ranges * (1 - upper_share))
    by_level.scatter_add_(2, below + 1, ranges * upper_share)
    described = torch.cat([ranges.sqrt(), equities, by_level.sqrt()], 2).flatten(1)
    values = torch.cat([pots[:, None], pots[:, None].sqrt(), described], 1)
    for number in range(0, len(parameters), 2):
        values = values.relu() if number else values
        values = torch.nn.functional.linear(values, *parameters[number : number + 2])
    own, levels = values.unflatten(1, (2, -1)).split([ranges.shape[2], LEVELS], 2)
    values = own + torch.lerp(levels.gather(2, below), levels.gather(2, below + 1), upper_share)
    weights = ranges * masses
    won = (weights * values).sum((1, 2)) / weights.sum((1, 2)).clamp(min=_NO_MASS)
    return values - won[:, None, None]
