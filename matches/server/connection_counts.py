"""The open connections of all protocols, against their limits."""

from collections import Counter

from dealer.ports import is_loopback
from matches.server.limits import Limits


class ConnectionCounts:
    def __init__(self, limits: Limits) -> None:
        self._limits, self._total, self._by_address = limits, 0, Counter[str]()

    def add(self, address: str) -> str | None:
        """Count a connection until `remove`, and give the reason if it must be refused.

        Loopback has no limit of its own, since all clients of a proxy come from there.
        """
        self._total += 1
        self._by_address[address] += 1
        if self._total > (most := self._limits.connections):
            return f"The server is full, with {most:,} connections."
        most = self._limits.connections_per_address
        if self._by_address[address] > most and not is_loopback(address):
            return f"One address may have {most:,} connections at once."
        return None

    def remove(self, address: str) -> None:
        self._total -= 1
        self._by_address[address] -= 1
        if not self._by_address[address]:
            del self._by_address[address]
