"""Whatever plays or learns to play: the built-in bots, users' own, training and best responses."""

import importlib
from typing import TYPE_CHECKING

from bots.lbr.player import LocalBestResponse
from bots.loading.players import load_bot

if TYPE_CHECKING:
    from bots.environment.environment import Environment, Step, petting_zoo_env
    from bots.loading.responses import load_response
    from bots.loading.with_search import with_search
    from bots.observations.encoding import Encoding
    from bots.observations.strategy import FunctionStrategy
    from bots.spots.api import solve
    from bots.training.api import train
    from bots.training.networks.pipeline import train_network
    from bots.training.ppo.api import train_policy

__all__ = [
    "Encoding",
    "Environment",
    "FunctionStrategy",
    "LocalBestResponse",
    "Step",
    "load_bot",
    "load_response",
    "petting_zoo_env",
    "solve",
    "train",
    "train_network",
    "train_policy",
    "with_search",
]

_MODULES = {
    "Encoding": "bots.observations.encoding",
    "Environment": "bots.environment.environment",
    "FunctionStrategy": "bots.observations.strategy",
    "Step": "bots.environment.environment",
    "petting_zoo_env": "bots.environment.environment",
    "load_response": "bots.loading.responses",
    "solve": "bots.spots.api",
    "train": "bots.training.api",
    "train_network": "bots.training.networks.pipeline",
    "train_policy": "bots.training.ppo.api",
    "with_search": "bots.loading.with_search",
}


def __getattr__(name: str) -> object:
    """Import the solvers on first use, so that a bot starts without them."""
    if name not in _MODULES:
        raise AttributeError(f"module 'bots' has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)
