"""The options of a run. The same names are keywords in Python, keys in YAML, and flags."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypedDict

from acpc import AcpcError, Game
from acpc.errors import did_you_mean

DEFAULT_HANDS = 10_000
DEFAULT_MOST_HANDS = 1_000_000  # With `until_significant`.
DEFAULT_BLOCK_SIZE = 3000  # The length of one match in the competition.
DEFAULT_START_TIMEOUT = 600_000  # Some bots take minutes to load.


class RunOptions(TypedDict, total=False):
    """How blocks get played. These change no hand, so a resumed run may have others."""

    jobs: int
    in_process: bool
    retries: int
    cluster: str


class FileOptions(RunOptions, total=False):
    hands: int
    seed: int
    duplicate: bool
    until_significant: bool
    aivat: bool
    block_size: int
    t_response: int
    t_hand: int
    t_per_hand: int
    start_timeout: int


class Options(FileOptions, total=False):
    game: Game | str | Path
    out: str | Path


class ExploitOptions(TypedDict, total=False):
    game: Game | str | Path
    out: str | Path
    jobs: int
    cluster: str


RANGES = {
    "jobs": (1, 10_000),
    "retries": (0, 100),
    "hands": (1, 10**10),
    "seed": (0, 2**64 - 1),
    "block_size": (1, 100_000),  # A block's results are held in memory.
    "cap": (1, 10**12),
    **dict.fromkeys(["t_response", "t_hand", "t_per_hand", "start_timeout"], (0, 10**12)),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_range(name: str, value: object, label: str) -> None:
    if name in RANGES:
        low, high = RANGES[name]
        if not isinstance(value, int) or not low <= value <= high:
            raise AcpcError(f"{label} must be from {low} to {high:,}, not {value!r}.")


def check_options(options: Mapping[str, object], kind: type = Options) -> None:
    for name, value in options.items():
        if name not in kind.__annotations__:
            raise TypeError(f"unknown option {name!r}.{did_you_mean(name, kind.__annotations__)}")
        check_range(name, value, flag(name))
