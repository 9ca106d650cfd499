"""PPO's losses and networks in PyTorch, against plain versions. They need `make test-extras`."""

import itertools
import math
from functools import partial

import numpy as np
import pytest

from bots.observations.encoding import Encoding
from bots.policy_networks.network import Wiring
from tests.bots.plain_ppo import (
    SHORT_HOLDEM,
    arbitrary_network,
    policy_objective,
    trinal_value_loss,
)

pytestmark = pytest.mark.extras


def with_slopes(function, points):
    """A function of a tensor at these points, and its derivative at each."""
    import torch

    inputs = torch.tensor(points, dtype=torch.float64, requires_grad=True)
    outputs = function(inputs)
    outputs.sum().backward()
    return outputs.tolist(), inputs.grad.tolist()


def slope(function, point):
    return (function(point + 1e-7) - function(point - 1e-7)) / 2e-7


def policy_losses(ratios, advantages, clip):
    import torch

    from bots.training.ppo.losses import policy_loss

    gains = torch.tensor(advantages, dtype=torch.float64)
    return with_slopes(lambda own: policy_loss(own, gains, clip), ratios)


@pytest.mark.parametrize("clip", ["ppo", "dual", "trinal"])
def test_the_policy_loss_and_its_gradient_agree_with_the_paper(clip):
    rng = np.random.default_rng(0)
    ratios, advantages = rng.lognormal(0, 1, 500).tolist(), rng.normal(size=500).tolist()
    found = zip(ratios, advantages, *policy_losses(ratios, advantages, clip), strict=True)
    for ratio, advantage, loss, gradient in found:
        plain = partial(policy_objective, advantage=advantage, kind=clip)
        assert (loss, gradient) == pytest.approx((-plain(ratio), -slope(plain, ratio)), abs=1e-6)


@pytest.mark.parametrize(
    ("clip", "ratio", "advantage", "counted"),
    [
        *((clip, 1.21, 2, 1.2) for clip in ("ppo", "dual", "trinal")),  # 1 + ε bites,
        *((clip, 0.79, -2, 0.8) for clip in ("ppo", "dual", "trinal")),  # and 1 − ε,
        *((clip, 3.01, -2, 3) for clip in ("dual", "trinal")),  # and δ1.
        ("trinal", 1.19, 2, 1.19),  # Just inside them, none does.
        ("trinal", 0.81, -2, 0.81),
        ("trinal", 2.99, -2, 2.99),
        ("trinal", 0.1, 2, 0.1),  # A change for the worse is not forgiven.
        ("ppo", 50, -2, 50),
        ("trinal", 50, 2, 1.2),
    ],
)
def test_each_clip_of_the_ratio_bites_and_stops_the_gradient(clip, ratio, advantage, counted):
    (loss,), (gradient,) = policy_losses([ratio], [advantage], clip)
    assert loss == pytest.approx(-counted * advantage)
    assert gradient == pytest.approx(-advantage if counted == ratio else 0)


def value_losses(values, returns, spent, clip):
    import torch

    from bots.training.ppo.losses import value_targets

    returns, spent = (torch.tensor(own, dtype=torch.float64) for own in (returns, spent))
    targets = value_targets(returns, returns, spent, clip)
    return with_slopes(lambda own: (own - targets).square(), values)


def test_the_value_loss_and_its_gradient_agree_with_the_paper():
    rng = np.random.default_rng(0)
    (values, returns), spent = rng.normal(0, 5, (2, 200)), rng.uniform(1, 8, (200, 2))
    found = zip(
        values, returns, spent, *value_losses(values, returns, spent, "trinal"), strict=True
    )
    for value, paid, (own, other), loss, gradient in found:
        plain = partial(trinal_value_loss, gamma_return=paid, own_chips=own, other_chips=other)
        assert (loss, gradient) == pytest.approx((plain(value), slope(plain, value)), abs=1e-5)


@pytest.mark.parametrize(
    ("clip", "paid", "counted"),
    [("trinal", -9, -2), ("trinal", 9, 6), ("trinal", 5, 5), ("dual", -9, -9), ("ppo", 9, 9)],
)
def test_each_clip_of_the_return_bites(clip, paid, counted):
    """The player has put in δ2 = 2 chips and its opponent δ3 = 6, and the critic says 1."""
    assert value_losses([1], [paid], [[2, 6]], clip) == ([(1 - counted) ** 2], [2 * (1 - counted)])


def test_only_trinal_clip_aims_at_the_plain_return():
    import torch

    from bots.training.ppo.losses import value_targets

    given = torch.tensor([1.0]), torch.tensor([2.0]), torch.tensor([[5.0, 5.0]])
    assert [value_targets(*given, clip).item() for clip in ("ppo", "dual", "trinal")] == [1, 1, 2]


def test_the_regularisation_counts_only_legal_actions():
    import torch

    from bots.training.ppo import losses
    from bots.training.ppo.model import log_probabilities

    legal = torch.tensor([[True, False, True]])
    logs, magnet = (
        log_probabilities(torch.tensor(odds).log()[:, None], legal)
        for odds in ([1.0, 9.0, 3.0], [1.0, 5.0, 1.0])
    )
    chances = 1 / 4, 3 / 4
    assert losses.entropy(logs).item() == pytest.approx(-sum(p * math.log(p) for p in chances))
    assert losses.barrier(logs).item() == pytest.approx(-sum(map(math.log, chances)))
    expected = sum(p * math.log(p / 0.5) for p in chances)
    assert losses.divergence(logs, magnet).item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "shares_critic", "sees_range", "distinct"),
    [*itertools.product(["small", "two-towers", "one-tower"], *[[False, True]] * 2, [5, 80])],
)
def test_pytorch_agrees_with_the_network_that_plays(kind, shares_critic, sees_range, distinct):
    import torch

    from bots.training.ppo.model import Inputs, log_probabilities, policy_outputs

    encoding = Encoding(bets="1,all-in", cards="tensor", history="tensor", features=True)
    network = arbitrary_network(
        SHORT_HOLDEM, encoding, sees_range, kind=kind, layers=(9, 7), channels=(3, 2),
        shares_critic=shares_critic,
    )  # fmt: skip
    layout, rng = network.layout, np.random.default_rng(1)
    observations = rng.normal(size=(distinct, layout.width)).astype("f4")[np.arange(80) % distinct]
    legal = rng.random((80, layout.slots)) < 0.7
    legal[:, 1] = True
    parameters = {name: torch.tensor(array) for name, array in network.weights.items()}
    model, sizes = partial(policy_outputs, Wiring(layout, network.architecture), parameters), []
    inputs = Inputs(observations, 40, "cpu")
    outputs = inputs.through(lambda rows: sizes.append(len(rows)) or model(rows))
    assert (sizes, len(outputs)) == ([distinct], layout.slots + shares_critic)
    expected = network.probabilities(observations, legal)
    found = log_probabilities(outputs, torch.tensor(legal)).exp().T
    assert found.numpy() == pytest.approx(expected, abs=1e-5)
    assert np.ptp(network.logits(observations), axis=0).min() > 0.01
    some = torch.tensor([71, 3, 3, 40])
    assert inputs.through(model, some).numpy() == pytest.approx(outputs[:, some].numpy(), abs=1e-5)
