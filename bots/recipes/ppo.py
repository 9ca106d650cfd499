"""A `PpoRecipe`: what a recipe with `algorithm: ppo` says, checked."""

from typing import Literal

import msgspec

from bots.observations.encoding import Encoding
from bots.policy_networks.network import Architecture

Clip = Literal["ppo", "dual", "trinal"]
SelfPlay = Literal["naive", "best-win", "delta-uniform", "k-best"]
Critic = Literal["both-hands", "own-hand", "shared"]


class Method(msgspec.Struct, frozen=True, kw_only=True):
    encoding: Encoding = Encoding()
    architecture: Architecture = Architecture()
    critic: Critic = "both-hands"
    clip: Clip = "dual"
    self_play: SelfPlay = "naive"
    pool: int = 4
    entropy: tuple[float, float] = (0.05, 0.005)
    barrier: float = 0.1
    magnet: float = 0.05
    average: int = 30
    remove_luck: bool = True
    discount: float = 0.999
    gae_lambda: float = 0.95
    learning_rate: float = 1e-3
    betas: tuple[float, float] = (0.9, 0.999)
    hands: int = 4096
    blocks: int = 1
    batch: int = 2048
    epochs: int = 1
    least_probability: float = 0
    seed: int = 0
