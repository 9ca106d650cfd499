"""Whatever plays or learns to play: the built-in bots, users' own, training and best responses."""

from typing import TYPE_CHECKING

from bots.lbr.player import LocalBestResponse
from bots.loading.players import load_bot
from bots.loading.with_search import with_search

if TYPE_CHECKING:
    from bots.training.api import train

__all__ = ["LocalBestResponse", "load_bot", "train", "with_search"]


def __getattr__(name: str) -> object:
    """Import the solvers on first use, so that a bot starts without them."""
    if name != "train":
        raise AttributeError(f"module 'bots' has no attribute {name!r}")
    from bots.training.api import train

    return train
