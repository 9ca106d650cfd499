"""The networks of `bots.policy_networks.network`, as PyTorch computes them, and the critic."""

from collections.abc import Callable, Mapping

import torch
from torch.nn import functional

from bots.observations.range_view import first_logits
from bots.policy_networks._distinct import distinct_rows
from bots.policy_networks.network import Floats, Wiring

Parameters = Mapping[str, torch.Tensor]
Network = Callable[[torch.Tensor], torch.Tensor]

_AT_ONCE = 1024  # Decisions, in a pass over a whole rollout.
ILLEGAL = -1e9  # A logit.


def dense(parameters: Parameters, name: str, inputs: torch.Tensor) -> torch.Tensor:
    number = 0
    while (weights := parameters.get(f"{name}.{number}.weights")) is not None:
        inputs = inputs.relu_() if number else inputs
        inputs = functional.linear(inputs, weights, parameters[f"{name}.{number}.biases"])
        number += 1
    return inputs


def policy_outputs(
    wiring: Wiring, parameters: Parameters, observations: torch.Tensor
) -> torch.Tensor:
    """The logits, and then any shared value, as [output, decision].

    That order makes each sum over the few slots a sum of long vectors.
    """
    layout = wiring.layout
    inputs = observations = observations[:, : layout.width]
    if wiring.towers:
        padded, pieces = functional.pad(observations, (0, 1)), []
        for tower, places in enumerate(wiring.towers):
            planes = padded[:, places.ravel()].view(-1, *places.shape)
            for number in range(len(wiring.architecture.channels)):
                name = f"tower.{tower}.{number}"
                weights, biases = parameters[f"{name}.weights"], parameters[f"{name}.biases"]
                planes = functional.conv2d(planes, weights, biases, padding=1).relu_()
            pieces.append(planes.flatten(1))
        inputs = torch.cat([*pieces, observations[:, wiring.rest]], dim=1)
    outputs = dense(parameters, "dense", inputs)
    if layout.sees_range:
        place, factor = first_logits(layout)
        outputs = outputs + functional.pad(
            factor * observations[:, place], (0, outputs.shape[1] - layout.slots)
        )
    return outputs.T.contiguous()


def log_probabilities(outputs: torch.Tensor, legal: torch.Tensor) -> torch.Tensor:
    """`legal` is [decision, slot], and the result is [slot, decision]."""
    return torch.where(legal.T, outputs[: legal.shape[1]], ILLEGAL).log_softmax(dim=0)


class Inputs:
    """A network's inputs for the decisions of a rollout.

    If at most `most` of them are distinct, as in a small game, the network is run on those alone.
    """

    def __init__(self, observations: Floats, most: int, device: str) -> None:
        found = distinct_rows(observations, most)
        self._rows = torch.from_numpy(observations[found[0]] if found else observations).to(device)
        self._places = torch.from_numpy(found[1]).to(device) if found else None

    def through(self, network: Network, decisions: torch.Tensor | None = None) -> torch.Tensor:
        """[output, decision], for these decisions or else for all."""
        if self._places is not None:
            places = self._places if decisions is None else self._places[decisions]
            outputs = network(self._rows)
            return outputs.gather(1, places.expand(len(outputs), -1))
        if decisions is None:
            return torch.cat([network(piece) for piece in self._rows.split(_AT_ONCE)], dim=1)
        return network(self._rows.index_select(0, decisions))
