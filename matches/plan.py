"""A match as a list of blocks. The plan alone fixes every card and every built-in bot's draw."""

import hashlib
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import msgspec

from acpc import AcpcError, Game
from acpc.errors import quote
from acpc.game_files import parse_game
from bots.sources import Source, parse_source, split_name
from dealer.settings import Clocks

DEFAULT_HANDS = 10_000
DEFAULT_BLOCK_SIZE = 3000  # The length of one match in the competition.
DEFAULT_CLOCKS = Clocks(start_timeout=600_000)
MAX_BLOCK_SIZE = 100_000  # A block's results are held in memory.
MAX_HANDS = 10**10
MAX_SEED = 2**64 - 1
MAX_NAME_LENGTH = 60

_FORBIDDEN_IN_NAMES = re.compile(r"[\s:|]")


class LbrSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    bets: str
    rounds: str


class Bot(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One entrant. With `lbr` set, it is LBR and `source` is the strategy that it is told."""

    name: str
    source: str
    folder: str
    lbr: LbrSettings | None = None

    def resolve(self) -> Source:
        return parse_source(self.source, Path(self.folder))


@dataclass(frozen=True)
class Block:
    """A run of deals in one seating. The blocks of one `group` share their cards."""

    number: int
    group: int
    seating: tuple[int, ...]  # The bot in each seat.
    hands: int
    seed: int


class Plan(msgspec.Struct, frozen=True, dict=True, forbid_unknown_fields=True):
    game_name: str
    game_text: str
    bots: tuple[Bot, ...]
    deals: int
    seed: int
    duplicate: bool
    block_size: int
    clocks: Clocks

    def __post_init__(self) -> None:
        _check_range("--seed", self.seed, 0, MAX_SEED)
        _check_range("--block-size", self.block_size, 1, MAX_BLOCK_SIZE)
        _check_range("--hands", self.deals, 1, MAX_HANDS)
        if len(self.bots) != self.game.num_players:
            raise AcpcError(
                f"{self.game_name} is a game for {self.game.num_players} players, and this match "
                f"has {len(self.bots)}. Choose another --game, such as holdem.nolimit.3p.game."
            )

    @cached_property
    def game(self) -> Game:
        return replace(parse_game(self.game_text, self.game_name), name=self.game_name)

    @property
    def names(self) -> list[str]:
        return [bot.name for bot in self.bots]

    @cached_property
    def seatings(self) -> list[tuple[int, ...]]:
        return seatings(len(self.bots), self.duplicate)

    @property
    def hands(self) -> int:
        return self.deals * len(self.seatings)

    @property
    def groups(self) -> int:
        return math.ceil(self.deals / self.block_size)

    def blocks(self) -> Iterator[Block]:
        for group in range(self.groups):
            yield from self.group(group)

    def group(self, group: int) -> list[Block]:
        hands = min(self.block_size, self.deals - group * self.block_size)
        # An odd step visits every 32-bit seed once, so no two groups get the same cards.
        seed = (self._derive("cards") + group * (self._derive("step") | 1)) % 2**32
        first = group * len(self.seatings)
        return [
            Block(first + i, group, seating, hands, seed) for i, seating in enumerate(self.seatings)
        ]

    def bot_seed(self, block: Block, seat: int) -> int:
        """A seed for a bot's own choices, which says nothing about the cards."""
        return self._derive(f"bot {block.number} {seat}") % 2**31

    def _derive(self, purpose: str) -> int:
        digest = hashlib.blake2b(f"{self.seed} {purpose}".encode(), digest_size=8).digest()
        return int.from_bytes(digest)


def seatings(players: int, duplicate: bool) -> list[tuple[int, ...]]:
    """Every order for two or three players. For more, rotations: each bot in each seat once."""
    order = tuple(range(players))
    if not duplicate:
        return [order]
    if players <= 3:
        return list(itertools.permutations(order))
    return [order[shift:] + order[:shift] for shift in range(players)]


def deals_for(hands: int, players: int, duplicate: bool) -> int:
    """The fewest deals that make at least this many hands."""
    _check_range("--hands", hands, 1, MAX_HANDS)
    return math.ceil(hands / len(seatings(players, duplicate)))


def bots_from_arguments(arguments: Sequence[str], taken: Sequence[str] = ()) -> list[Bot]:
    """Bots from `[NAME=]WHAT`. Those left unnamed get their program's name, numbered if shared."""
    parts = [split_name(argument) for argument in arguments]
    names = list(taken)
    for name, _ in parts:
        if name is not None:
            check_name(name, names)
            names.append(name)
    bots = []
    for name, what in parts:
        source = parse_source(what)
        if name is None:
            stem = "".join(filter(str.isprintable, _FORBIDDEN_IN_NAMES.sub("_", source.name)))
            stem = stem[: MAX_NAME_LENGTH - 3] or "bot"
            candidates = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            name = next(candidate for candidate in candidates if candidate not in names)
            names.append(name)
        bots.append(Bot(name, what, str(Path.cwd())))
    return bots


def check_name(name: str, taken: Sequence[str]) -> None:
    if _FORBIDDEN_IN_NAMES.search(name) or not name.isprintable():
        raise AcpcError(
            f"The name {quote(name)} cannot stand in a log: "
            "leave out spaces, ':', '|' and control characters."
        )
    if not 1 <= len(name) <= MAX_NAME_LENGTH:
        raise AcpcError(f"A name has 1 to {MAX_NAME_LENGTH} characters, unlike {quote(name)}.")
    if name in taken:
        raise AcpcError(f"Two bots are named {quote(name)}.")


def _check_range(option: str, value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise AcpcError(f"{option} must be from {low} to {high:,}, not {value}.")
