"""The options of a run. The same names are keywords in Python, keys in YAML, and flags."""

import os
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, TypedDict, TypeVar, cast

from acpc import AcpcError
from acpc.game_changes import Blinds, Stack
from acpc.game_files import GameSource
from acpc.support.numerals import NumberError, as_whole
from acpc.support.synonyms import advice_on_key

DEFAULT_HANDS = 10_000
DEFAULT_RESPONSE_HANDS = 100_000
DEFAULT_RESPONSE_TIME = "5m"
DEFAULT_MOST_HANDS = 1_000_000  # With `until_significant`.
DEFAULT_BLOCK_SIZE = 3000  # The length of one match in the competition.
DEFAULT_BLOCK_BOARDS = 50
DEFAULT_START_TIMEOUT = 600_000  # Some bots take minutes to load.


class RunOptions(TypedDict, total=False):
    """How a run's blocks get played. These change no hand, so a resumed run may have others.

    Attributes:
        jobs: The number of processes that work at once. The default is one for each core.
        in_process: Whether built-in bots and strategy files run inside the dealer's process, which
            is faster. Your own bots keep their own process. The default is False.
        retries: How many more times a failed block is tried. The default is 0.
        cluster: The address of a Dask scheduler, whose workers then share the work.
    """

    jobs: int
    in_process: bool
    retries: int
    cluster: str


class FileOptions(RunOptions, total=False):
    """What a match plays and how long its bots may take, with all of `RunOptions`.

    Attributes:
        hands: The number of hands to play, counting every seating of a deal. The default is 10,000,
            or at most a million with `until_significant`.
        seed: The number that fixes the cards and the bots' seeds. By default it is random.
        duplicate: Whether each deal is played again with the bots in each other's seats, which
            cancels much of the luck of the cards. The default is True.
        until_significant: Whether to stop as soon as a winner is clear. The default is False.
        aivat: Whether to estimate the result with AIVAT too, which uses the bots' strategies to
            take out more of the luck. The default is False.
        block_size: The number of hands in a block. Each block starts its bots afresh, and is the
            unit of parallel work and of resuming. The default is 3,000. With `boards`, it counts
            boards, and the default is 50, or fewer if boards are slow.
        t_response: The longest time for one answer, in milliseconds. The default is 600,000.
        t_hand: The most time for one bot in one hand, in milliseconds. The default is 600,000.
        t_per_hand: The most time for one bot per hand, as a mean over a block, in milliseconds. The
            default is 7,000.
        start_timeout: The longest wait for a bot to connect, in milliseconds. The default is
            600,000.
    """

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


class GameOptions(TypedDict, total=False):
    """The game of a run.

    Attributes:
        game: A built-in name, the path of a game file, or a `Game`. The default is the game that
            the bots were trained for, or else "hunl".
        stack: Every player's stack, in chips, or in big blinds as "100bb".
        blinds: The blinds by position, as (100, 50) or "100,50", or the small and the big blind, as
            "50/100".
        low_deck: Whether lines and logs write a short deck as its lowest cards, as older kits and
            OpenSpiel do.
    """

    game: GameSource
    stack: Stack
    blinds: Blinds
    low_deck: bool


class Options(FileOptions, GameOptions, total=False):
    """The options of a match, a tournament or LBR, with all of `FileOptions` and `GameOptions`.

    Attributes:
        out: The run folder to make, which must be new or empty. By default it is under `runs/`.
    """

    out: str | os.PathLike[str]


class BoardOptions(Options, total=False):
    """The options of a match that may score all hands at once, with all of `Options`.

    Attributes:
        boards: In place of playing hands, score every pair of hands on this many sampled boards.
            The result is exact if the game has no more distinct boards than that. Every bot must
            reveal its strategy.
        interval: With `boards`, stop once the half-width of the 95% interval is down to this many
            mbb per hand.
        time: With `boards`, stop after this long, such as "90s" or "10m".
    """

    boards: int
    interval: float | str
    time: str | timedelta


class LbrOptions(BoardOptions, total=False):
    """The options of LBR, with all of `BoardOptions`.

    Attributes:
        training_boards: With `boards`, the number of other boards from which LBR learns its early
            rounds, if it learns. The default is `boards`, but at most 5,000 with `interval`.
    """

    training_boards: int


class ResumeOptions(RunOptions, total=False):
    """The options of going on with a run, with all of `RunOptions`.

    Attributes:
        time: For a run on boards, how long to go on, such as "10m". A run that its time limit has
            stopped goes on only if this is given.
    """

    time: str | timedelta


class ResponseOptions(RunOptions, GameOptions, total=False):
    """The options of a learned response, with all of `RunOptions` and `GameOptions`.

    Attributes:
        time: How long to train, such as "90s" or "1h", counted from the first start. The default is
            five minutes, unless `iterations` is given.
        iterations: How many iterations to train for, counted from the first start. With `time`,
            training stops at whichever comes first.
        device: Where PyTorch trains the network, such as "cuda". The default is "cpu".
        out: The run folder. It must be new or empty, or hold a response to the same bot. By default
            it is a new one under `runs/`.
        hands: The number of hands in the match, counting both seatings. The default is 100,000.
        seed: The number from which the seeds of the training and of each match are derived. By
            default it is random.
        block_size: The number of hands in a block of the match. The default is 3,000.
        t_response: In the match, the longest time for one answer, in milliseconds.
        t_hand: In the match, the most time for one bot in one hand, in milliseconds.
        t_per_hand: In the match, the most time for one bot per hand, as a mean over a block, in
            milliseconds.
        start_timeout: In the match, the longest wait for a bot to connect, in milliseconds.
    """

    time: str | timedelta
    iterations: int
    device: str
    out: str | os.PathLike[str]
    hands: int
    seed: int
    block_size: int
    t_response: int
    t_hand: int
    t_per_hand: int
    start_timeout: int


class ExploitOptions(GameOptions, total=False):
    """The options of an exact best response, with all of `GameOptions`.

    Attributes:
        out: The run folder to make, which must be new or empty. By default a long computation gets
            one under `runs/`, and a short one gets none.
        jobs: The number of processes that work at once. The default is one for each core.
        cluster: The address of a Dask scheduler, whose workers then share the work.
    """

    out: str | os.PathLike[str]
    jobs: int
    cluster: str


Given = TypeVar("Given", bound=Mapping[str, object])

GAME_CHANGES = {"stack", "blinds", "low_deck"}
RANGES = {
    "jobs": (1, 10_000),
    "retries": (0, 100),
    "hands": (1, 10**10),
    "boards": (1, 10**9),
    "training_boards": (1, 10**9),
    "seed": (0, 2**64 - 1),
    "block_size": (1, 100_000),  # A block's results are held in memory.
    "cap": (1, 10**12),
    **dict.fromkeys(["t_response", "t_hand", "t_per_hand", "start_timeout"], (0, 10**12)),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_range(name: str, value: Any, label: str) -> Any:
    """Check the value of a numeric option, and return it as an int. Others pass unchanged."""
    if name not in RANGES:
        return value
    low, high = RANGES[name]
    try:
        number = as_whole(value, label)
    except NumberError:
        number = None
    if number is None or not low <= number <= high:
        raise AcpcError(f"{label} must be from {low} to {high:,}, not {value!r}.")
    return number


def checked(options: Given, kind: type = Options) -> Given:
    """The options, checked, as plain numbers and truth values. One that is None is left out."""
    known, result = kind.__annotations__, {}
    for name, value in options.items():
        if name not in known:
            raise TypeError(f"unknown option {name!r}.{advice_on_key(name, known)}")
        if known[name] is bool:
            result[name] = bool(value)
        elif value is not None:
            result[name] = check_range(name, value, flag(name))
    return cast(Given, result)
