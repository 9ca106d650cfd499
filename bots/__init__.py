"""Whatever plays: the built-in bots, users' own, and local best response."""

from bots.lbr.player import LocalBestResponse
from bots.loading import load_bot

__all__ = ["LocalBestResponse", "load_bot"]
