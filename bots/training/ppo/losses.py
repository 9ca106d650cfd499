"""The terms of the loss, each with one number for each decision.

The clips are those of Li and others, "OpenHoldem: A Benchmark for Large-Scale Imperfect-Information
Game Research", equations 5 to 8. The magnet is that of Sokota and others' magnetic mirror descent.
"""

import torch

from bots.recipes.keys import Clip
from bots.training.ppo.model import ILLEGAL

EPSILON = 0.2
DELTA_1 = 3.0


def policy_loss(ratios: torch.Tensor, advantages: torch.Tensor, clip: Clip) -> torch.Tensor:
    """The second clip caps the ratio only where the advantage is negative."""
    clipped = ratios.clamp(1 - EPSILON, 1 + EPSILON)
    if clip != "ppo":
        ratios = torch.where(advantages < 0, ratios.clamp(max=DELTA_1), ratios)
    return -torch.minimum(ratios * advantages, clipped * advantages)


def value_targets(
    lambda_returns: torch.Tensor, returns: torch.Tensor, spent: torch.Tensor, clip: Clip
) -> torch.Tensor:
    """Trinal-Clip keeps the return between what the two players' folds would now bring."""
    return returns.clamp(-spent[:, 0], spent[:, 1]) if clip == "trinal" else lambda_returns


def entropy(log_probabilities: torch.Tensor) -> torch.Tensor:
    return -(log_probabilities.exp() * log_probabilities).sum(dim=0)


def barrier(log_probabilities: torch.Tensor) -> torch.Tensor:
    """The log barrier. Unlike the entropy, it keeps pulling at an action that is almost gone."""
    return -torch.where(log_probabilities > ILLEGAL / 2, log_probabilities, 0).sum(dim=0)


def divergence(log_probabilities: torch.Tensor, log_magnet: torch.Tensor) -> torch.Tensor:
    """The Kullback-Leibler divergence of the policy from the magnet."""
    return (log_probabilities.exp() * (log_probabilities - log_magnet)).sum(dim=0)
