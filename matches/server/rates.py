"""Limits on how often a client may do something, by a token bucket for each client."""

import time
from collections import OrderedDict

from matches.server.refusals import TooOftenError

_BURST_SECONDS = 10  # A client that has been quiet may use this many seconds' allowance at once.
_MOST_CLIENTS = 50_000


class RateLimit:
    def __init__(self, per_second: float, what: str) -> None:
        self._rate, self._burst = per_second, max(per_second * _BURST_SECONDS, 1)
        self._refusal = f"Too many {what}: the limit is {per_second:g} a second."
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()  # (tokens, when)

    def check(self, client: str) -> None:
        """Count one use, or refuse it."""
        if self._take(client, 1) < 0:
            self.give_back(client)
            raise TooOftenError(self._refusal)

    def delay(self, client: str) -> float:
        """Count one use, and give the seconds that it must wait."""
        return max(-self._take(client, 1) / self._rate, 0)

    def give_back(self, client: str) -> None:
        self._take(client, -1)

    def _take(self, client: str, count: int) -> float:
        now = time.monotonic()
        tokens, then = self._buckets.pop(client, (self._burst, now))
        tokens = min(tokens + (now - then) * self._rate, self._burst) - count
        self._buckets[client] = tokens, now
        if len(self._buckets) > _MOST_CLIENTS:
            self._buckets.popitem(last=False)
        return tokens
