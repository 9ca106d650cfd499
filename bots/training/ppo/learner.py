"""One iteration of PPO: the advantages of a rollout, then steps of Adam on its minibatches.

A pot may be hundreds of times another, so nothing is counted in chips. Advantages and the magnet
count in pots. So do the entropy and the barrier in a limit game. In no-limit, where random play
costs far more in a large pot, they count in the geometric mean of the pot and of two big blinds.

The critic counts in *spreads*: the pot, plus a share of the most that a hand can cost, which is
about how far a hand's result varies from there. Each decision's policy loss has the weight
pot / spread, so that the noisy advantages of small pots do not drown the others.

A critic that sees both hands learns only what the rules leave open. The chance of a fold and its
cost are known, and so is the check-down value, to which the critic adds its own output.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch

from abstractions.bet_sizes import Multiple
from acpc.game import most_spent
from bots.environment._tables import HIDDEN_WIDTH
from bots.files.container import Arrays
from bots.observations.encoding import Layout
from bots.policy_networks.network import (
    Floats,
    PolicyNetwork,
    Wiring,
    dense_shapes,
    first_weights,
)
from bots.recipes.ppo import Method
from bots.training.ppo import losses
from bots.training.ppo._advantages import advantages_and_returns
from bots.training.ppo.model import Inputs, Parameters, dense, log_probabilities, policy_outputs
from bots.training.ppo.rollouts import Rollout

_SPREAD_SHARE = 1 / 16
_BETAS = 0.7, 0.99  # Less momentum than usual, because the opponent keeps changing.
_LARGEST_PENALTY = 5  # In the first logits.
_VALUE_WEIGHT = 0.5
_ADAM_STATE = "step", "exp_avg", "exp_avg_sq"


@dataclass(frozen=True)
class Losses:
    """Means over the decisions of an iteration."""

    total: float
    entropy: float
    value: float


@dataclass(frozen=True)
class _Decisions:
    own: Inputs  # Of the policy,
    seen: Inputs  # and of the critic.
    legal: torch.Tensor
    slots: torch.Tensor
    # For each: the slot's old log-probability, the advantage, the critic's target and the factor
    # on its output, the weight, the entropy's unit, and then the magnet's log-probabilities.
    numbers: torch.Tensor


class Learner:
    def __init__(self, layout: Layout, method: Method, device: str) -> None:
        self._layout, self._method, self._device = layout, method, device
        self._wiring = Wiring(layout, method.architecture)
        generator = np.random.default_rng([method.seed, 2])
        weights = first_weights(self._wiring.shapes, generator)
        if not layout.sees_range:
            [*weights.values()][-1][: layout.slots] = _first_logits(layout)
        self._policy = self._tensors(weights)
        self._average = {name: own.detach().clone() for name, own in self._policy.items()}
        self._critic: dict[str, torch.Tensor] = {}
        if method.critic != "shared":
            inputs = layout.width + HIDDEN_WIDTH * (method.critic == "both-hands")
            shapes = dense_shapes("critic", inputs, (*method.architecture.layers, 1))
            self._critic = self._tensors(first_weights(shapes, generator))
        self._trained = {**self._policy, **self._critic}
        self._optimizer = torch.optim.Adam(
            self._trained.values(), betas=_BETAS, fused=device in ("cpu", "cuda") or None
        )
        self._most, self._first_pot = min(most_spent(layout.game)), 2 * layout.game.big_blind
        self._power = 0 if layout.game.is_limit else 0.5
        self._least_spread = _SPREAD_SHARE * self._most

    def network(self, averaged: bool = False) -> PolicyNetwork:
        weights = _arrays(self._average if averaged else self._policy)
        return PolicyNetwork(self._layout, self._method.architecture, weights)

    def learn(self, rollout: Rollout, iteration: int, progress: float) -> Losses:
        """`progress` goes from 0 to 1 over the training. The loss is NaN if any weight is."""
        method, count = self._method, len(rollout.slots)
        if not count:
            return Losses(0, 0, 0)
        temperature = _temperature(method, progress)
        rate = method.learning_rate * (1 - (1 - method.final_rate) * progress)
        self._optimizer.param_groups[0]["lr"] = rate
        with torch.no_grad():
            data, sums = self._prepare(rollout), torch.zeros(3, device=self._device)
        generator = np.random.default_rng([method.seed, 3, iteration])
        for _ in range(method.epochs):
            order = torch.from_numpy(generator.permutation(count)).to(self._device)
            for rows in order.tensor_split(max(1, round(count / method.batch))):
                sums += len(rows) * self._step(data, rows, temperature)
        share = max(1 / method.average, 4 / (iteration + 4))  # The first weights fade quickly.
        with torch.no_grad():
            for name, own in self._policy.items():
                self._average[name].lerp_(own, share)
            are_finite = all(own.isfinite().all() for own in self._trained.values())
        total, entropy, value = (sums / (count * method.epochs)).tolist()
        return Losses(total if are_finite else math.nan, entropy, value)

    def state(self) -> dict[str, Floats]:
        arrays = _arrays(self._trained) | _arrays(self._average, "average.")
        for name, own in self._trained.items():
            arrays |= _arrays(self._optimizer.state.get(own, {}), f"adam.{name}.")
        return {name: array.ravel() for name, array in arrays.items()}

    def restore(self, arrays: Arrays) -> None:
        def stored(name: str, like: torch.Tensor) -> torch.Tensor:
            return torch.tensor(arrays[name].reshape(like.shape), dtype=torch.float32)

        adam = self._optimizer.state_dict()
        with torch.no_grad():
            for name, own in self._average.items():
                own.copy_(stored(f"average.{name}", own))
            for number, (name, own) in enumerate(self._trained.items()):
                own.copy_(stored(name, own))
                if f"adam.{name}.step" in arrays:
                    likes = zip(_ADAM_STATE, (own.sum(), own, own), strict=True)
                    adam["state"][number] = {k: stored(f"adam.{name}.{k}", t) for k, t in likes}
        self._optimizer.load_state_dict(adam)

    def _prepare(self, rollout: Rollout) -> _Decisions:
        method, device = self._method, self._device
        own = Inputs(rollout.observations[:, : self._layout.width], method.batch // 2, device)
        sees_more = method.critic == "both-hands"
        seen = Inputs(rollout.observations, method.batch // 2, device) if sees_more else own
        legal, slots, chances, spent = (
            torch.from_numpy(array).to(device)
            for array in (rollout.legal, rollout.slots, rollout.chances, rollout.spent)
        )
        pots = 2 * torch.maximum(spent[:, 0], spent[:, 1]).clamp(min=1)
        spreads = pots + self._least_spread
        known, scales = torch.zeros_like(pots), torch.ones_like(pots)
        if sees_more:
            edges = torch.from_numpy(rollout.observations[:, -2]).to(device)
            scales = 1 - chances[:, 1]
            known = scales * edges * (pots / 2).clamp(max=self._most) - chances[:, 1] * spent[:, 0]
        outputs = seen.through(self._value if self._critic else self._outputs)[-1]
        values = known + spreads * scales * outputs
        estimates = advantages_and_returns(
            rollout.rewards, values.cpu().numpy(), rollout.steps, method.discount, method.gae_lambda
        )
        advantages, returns = (torch.from_numpy(array).to(device) for array in estimates)
        targets = losses.value_targets(advantages + values, returns, spent, method.clip)
        numbers = torch.stack([
            chances[:, 0].log(), advantages / pots, (targets - known) / spreads, scales,
            pots / spreads, (self._first_pot / pots) ** self._power,
        ])  # fmt: skip
        if method.magnet:
            magnet = own.through(partial(policy_outputs, self._wiring, self._average))
            numbers = torch.cat([numbers, log_probabilities(magnet, legal)])
        return _Decisions(own, seen, legal, slots, numbers.T.contiguous())

    def _outputs(self, observations: torch.Tensor) -> torch.Tensor:
        return policy_outputs(self._wiring, self._policy, observations)

    def _value(self, observations: torch.Tensor) -> torch.Tensor:
        return dense(self._critic, "critic", observations).T

    def _step(self, data: _Decisions, rows: torch.Tensor, temperature: float) -> torch.Tensor:
        numbers, slots = data.numbers.index_select(0, rows).T.contiguous(), data.slots[rows]
        log_chances, advantages, targets, scales, weights, units = numbers[:6]
        outputs = data.own.through(self._outputs, rows)
        values = (data.seen.through(self._value, rows) if self._critic else outputs)[-1]
        logs = log_probabilities(outputs, data.legal.index_select(0, rows))
        ratios = (logs.gather(0, slots[None])[0] - log_chances).exp()
        entropy = losses.entropy(logs)
        policy = losses.policy_loss(ratios, advantages, self._method.clip)
        policy = policy - temperature * units * (
            entropy - self._method.barrier * losses.barrier(logs)
        )
        if self._method.magnet:
            policy = policy + self._method.magnet * losses.divergence(logs, numbers[6:])
        value = (scales * values - targets).square().mean()
        total = (weights * policy).mean() + _VALUE_WEIGHT * value
        self._optimizer.zero_grad()
        total.backward()
        self._optimizer.step()
        return torch.stack([total.detach(), entropy.detach().mean(), value.detach()])

    def _tensors(self, weights: Arrays) -> dict[str, torch.Tensor]:
        return {
            name: torch.tensor(array, device=self._device, requires_grad=True)
            for name, array in weights.items()
        }


def _temperature(method: Method, progress: float) -> float:
    """It falls by a constant factor, or in a straight line if either end is 0."""
    first, last = method.entropy
    if first and last:
        return float(first * (last / first) ** progress)
    return first + (last - first) * progress


def _first_logits(layout: Layout) -> list[float]:
    """Large bets start rare, because their results are noisy, and teach little but to fold."""
    logits = [0.0] * layout.slots
    for sizes in layout.sizes if not layout.game.is_limit else ():
        for slot, size in enumerate(sizes, 2):
            pots = size.times / 3 if isinstance(size, Multiple) else size
            logits[slot] = min(logits[slot], -min(0.5 + pots, _LARGEST_PENALTY))
    return logits


def _arrays(tensors: Parameters, prefix: str = "") -> dict[str, Floats]:
    return {prefix + name: own.detach().cpu().numpy().copy() for name, own in tensors.items()}
