"""The server's limits, each of which `--limit NAME=NUMBER` can change."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Self

from acpc.support.errors import UsageError, did_you_mean, quote


@dataclass(frozen=True)
class Limits:
    """docs/server.md says what each one means."""

    message_bytes: int = 32_768
    connections: int = 2_000
    connections_per_address: int = 500
    tables: int = 1_000
    tables_per_account: int = 250
    rooms: int = 200
    rooms_per_account: int = 50
    observers: int = 20
    room_hands: int = 10_000_000
    house_processes: int = 32
    downloads: int = 4
    plays_per_second: float = 20_000
    account_plays_per_second: float = 2_000
    starts_per_second: float = 50
    pages_per_second: float = 50
    wrong_passwords_per_second: float = 1
    request_seconds: float = 10
    action_seconds: float = 300
    house_seconds: float = 60
    idle_seconds: float = 600
    report_seconds: float = 120
    search_seconds: float = 15

    @classmethod
    def read(cls, settings: Iterable[str]) -> Self:
        """From texts such as "action-seconds=30"."""
        limits, kinds = cls(), {own.name.replace("_", "-"): own.type for own in fields(cls)}
        for setting in settings:
            written, _, text = (part.strip() for part in setting.partition("="))
            if (name := written.lower().replace("_", "-")) not in kinds:
                hint = did_you_mean(name, kinds) or f" They are {', '.join(kinds)}."
                raise UsageError(f"--limit: no limit is named {quote(written)}.{hint}")
            is_whole = kinds[name] is int
            try:
                number = int(text) if is_whole else float(text)
            except ValueError:
                number = math.nan
            if not 0 < number <= 10**9:
                kind = "a whole number from 1" if is_whole else "a number above 0 and up"
                raise UsageError(f"--limit {name} takes {kind} to a billion, not {quote(text)}.")
            limits = replace(limits, **{name.replace("-", "_"): number})  # type: ignore[arg-type]
        return limits
