"""PPO's formulas for one decision at a time, and networks and blocks for its tests.

The equations are those of Li and others, "OpenHoldem: A Benchmark for Large-Scale
Imperfect-Information Game Research". GAE is equation 16 of Schulman and others, "High-Dimensional
Continuous Control Using Generalized Advantage Estimation".
"""

from dataclasses import fields, replace

import numpy as np

from acpc import load_game
from bots.observations.encoding import Encoding, layout_of
from bots.policy_networks.network import Architecture, PolicyNetwork, Wiring
from bots.training.ppo.rollouts import Block, Rollout

EPSILON, DELTA_1 = 0.2, 3

KUHN, LEDUC = load_game("kuhn"), load_game("leduc")
# The bots of mock_bot.py can play it.
SHORT_HOLDEM = replace(load_game("hunl"), suits=2, ranks=5, stacks=(600, 600), name="short")
VECTORS = Encoding(bets="1,all-in", cards="vector", history="vector", features=True)


def clip(value, low, high):
    return min(max(value, low), high)


def policy_objective(ratio, advantage, kind):
    """Equation 5 or, where the advantage is negative, equation 7."""
    clipped = clip(ratio, 1 - EPSILON, 1 + EPSILON)
    if kind != "ppo" and advantage < 0:
        return clip(ratio, clipped, DELTA_1) * advantage
    return min(ratio * advantage, clipped * advantage)


def trinal_value_loss(value, gamma_return, own_chips, other_chips):
    """Equation 8. Without the clip it is equation 6."""
    return (clip(gamma_return, -own_chips, other_chips) - value) ** 2


def advantages(rewards, values, discount, gae_lambda):
    """For one player's decisions in one hand."""
    errors = [
        reward + discount * later - value
        for reward, value, later in zip(rewards, values, [*values[1:], 0], strict=True)
    ]
    return returns(errors, discount * gae_lambda)


def returns(rewards, discount):
    return [
        sum(discount**k * reward for k, reward in enumerate(rewards[t:]))
        for t in range(len(rewards))
    ]


def chains(steps):
    """The places of each player's decisions in each hand of a rollout."""
    found, later = [], {place + step for place, step in enumerate(steps) if step}
    for place in (place for place in range(len(steps)) if place not in later):
        found.append([place])
        while step := steps[found[-1][-1]]:
            found[-1].append(found[-1][-1] + int(step))
    return found


def arbitrary_network(game, encoding=VECTORS, sees_range=False, seed=0, **architecture):
    layout, rng = layout_of(game, encoding, sees_range), np.random.default_rng(seed)
    own, weights = Architecture(**{"kind": "small", "layers": (8,), **architecture}), {}
    for name, shape in Wiring(layout, own).shapes.items():
        spread = np.prod(shape[1:]) ** -0.5
        weights[f"{name}.weights"] = rng.normal(0, spread, shape).astype(np.float32)
        weights[f"{name}.biases"] = rng.normal(0, 0.3, shape[0]).astype(np.float32)
    return PolicyNetwork(layout, own, weights)


def blocks_of(network, count, hands, past_self=None, removes_luck=True):
    return [
        Block(network, past_self, 7, range(n * hands, (n + 1) * hands), removes_luck, True)
        for n in range(count)
    ]


def contents(rollouts):
    return [[getattr(own, field.name).tobytes() for field in fields(Rollout)] for own in rollouts]
