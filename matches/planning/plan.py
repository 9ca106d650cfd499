"""A match as a list of blocks. The plan alone fixes every card and every built-in bot's draw."""

import hashlib
import itertools
import math
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import msgspec

from acpc import AcpcError, Game
from acpc.game import check_heads_up
from acpc.game_files import format_game, parse_game
from bots.sources import SlumbotSource
from dealer.settings import Clocks
from matches.planning.entrants import Bot, LbrSettings
from matches.planning.options import (
    DEFAULT_BLOCK_SIZE,
    DEFAULT_HANDS,
    DEFAULT_MOST_HANDS,
    DEFAULT_START_TIMEOUT,
    Options,
    check_range,
)
from matches.statistics.sequential import check_bounded

MAX_MATCHES = 10_000

Pairing = Literal["round-robin", "gauntlet"]


@dataclass(frozen=True)
class Block:
    """A run of deals in one seating. The blocks of one `group` share their cards."""

    number: int
    group: int
    seating: tuple[int, ...]  # The bot in each seat.
    hands: int
    seed: int


class RunPlan(msgspec.Struct, frozen=True, dict=True, forbid_unknown_fields=True):
    """The game and the bots of any run."""

    game_name: str
    game_text: str
    bots: Annotated[tuple[Bot, ...], msgspec.Meta(min_length=1)]

    @cached_property
    def game(self) -> Game:
        return replace(parse_game(self.game_text, self.game_name), name=self.game_name)

    @property
    def names(self) -> list[str]:
        return [bot.name for bot in self.bots]

    @property
    def server_seat(self) -> int | None:
        """Which of the bots is a Slumbot server, if any. That server deals the cards."""
        seats = (n for n, bot in enumerate(self.bots) if isinstance(bot.source, SlumbotSource))
        return next(seats, None)


class ExploitPlan(RunPlan, frozen=True, omit_defaults=True):
    """An exact best response, as `parts` that share the classes of first `boards`."""

    boards: Annotated[int, msgspec.Meta(ge=0)]
    parts: Annotated[int, msgspec.Meta(ge=1, le=10_000)]
    bets: str | None = None  # The menu that the response keeps to, if any.


class MatchSettings(RunPlan, frozen=True):
    """What a match, a tournament and a suite all fix before the first card."""

    deals: int  # in each match; with `until_significant`, at most
    seed: int
    duplicate: bool
    until_significant: bool
    block_size: int
    clocks: Clocks
    aivat: bool = False

    @classmethod
    def make(cls, game: Game, bots: tuple[Bot, ...], options: Options, **more: object) -> Self:
        duplicate, until = options.get("duplicate", True), options.get("until_significant", False)
        hands = options.get("hands", DEFAULT_MOST_HANDS if until else DEFAULT_HANDS)
        if until:
            check_bounded(game)
        if options.get("aivat"):
            check_heads_up(game, "AIVAT")
        clocks = Clocks(
            options.get("t_response", Clocks.t_response),
            options.get("t_hand", Clocks.t_hand),
            options.get("t_per_hand", Clocks.t_per_hand),
            options.get("start_timeout", DEFAULT_START_TIMEOUT),
        )
        return cls(
            game.name,
            format_game(game),
            bots,
            math.ceil(hands / len(_seatings(game.num_players, duplicate))),
            options.get("seed", secrets.randbits(48)),
            duplicate,
            until,
            options.get("block_size", DEFAULT_BLOCK_SIZE),
            clocks,
            options.get("aivat", False),
            **more,
        )

    def __post_init__(self) -> None:
        check_range("block_size", self.block_size, "block_size")
        check_range("hands", self.deals, "deals")

    @cached_property
    def seatings(self) -> list[tuple[int, ...]]:
        return _seatings(self.game.num_players, self.duplicate)

    @property
    def hands(self) -> int:
        return self.deals * len(self.seatings)

    def _match(self, **changes: Any) -> "MatchPlan":
        return MatchPlan(
            **{name: getattr(self, name) for name in MatchSettings.__struct_fields__} | changes
        )


class MatchPlan(MatchSettings, frozen=True):
    """One match. Its deals are cut into groups, and a group has a block for each seating."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.bots) != self.game.num_players:
            hint = " Choose another --game, or see `acpc tournament`." if len(self.bots) > 2 else ""
            raise AcpcError(
                f"{self.game_name} is a game for {self.game.num_players} players, "
                f"and this match has {len(self.bots)}.{hint}"
            )

    @property
    def groups(self) -> int:
        return math.ceil(self.deals / self.block_size)

    def group(self, group: int) -> list[Block]:
        hands = min(self.block_size, self.deals - group * self.block_size)
        # An odd step visits every 32-bit seed once, so no two groups get the same cards.
        seed = (
            derive_seed(self.seed, "cards") + group * (derive_seed(self.seed, "step") | 1)
        ) % 2**32
        first = group * len(self.seatings)
        return [
            Block(first + i, group, seating, hands, seed) for i, seating in enumerate(self.seatings)
        ]

    def bot_seed(self, block: Block, seat: int) -> int:
        """A seed for a bot's own choices, which says nothing about the cards."""
        return derive_seed(self.seed, f"bot {block.number} {seat}") % 2**31


class TournamentPlan(MatchSettings, frozen=True, kw_only=True):
    """A round robin seats every choice of bots. A gauntlet keeps those with the first bot."""

    pairing: Pairing
    cap: int | None  # The most mbb per hand that one match adds to or takes from a bankroll.

    def __post_init__(self) -> None:
        super().__post_init__()
        seats, fixed = self.game.num_players, self.pairing == "gauntlet"
        if len(self.bots) < seats:
            raise AcpcError(f"{self.game_name} needs {seats} bots or more, not {len(self.bots)}.")
        if (count := math.comb(len(self.bots) - fixed, seats - fixed)) > MAX_MATCHES:
            raise AcpcError(f"That makes {count:,} matches, and the limit is {MAX_MATCHES:,}.")

    def matches(self) -> Iterator[MatchPlan]:
        """The plan of each match. Each has its own cards, so that their results are independent."""
        for bots in itertools.combinations(self.bots, self.game.num_players):
            if self.pairing == "gauntlet" and bots[0] is not self.bots[0]:
                return
            seed = derive_seed(self.seed, f"match {'|'.join(bot.name for bot in bots)}") % 2**48
            yield self._match(bots=bots, seed=seed)


class SuitePlan(MatchSettings, frozen=True, kw_only=True):
    """LBR, the first bot, plays the same deals in each of its settings."""

    settings: Annotated[tuple[LbrSettings, ...], msgspec.Meta(min_length=1)]

    def matches(self) -> Iterator[MatchPlan]:
        for settings in self.settings:
            lbr = msgspec.structs.replace(self.bots[0], lbr=settings)
            yield self._match(bots=(lbr, *self.bots[1:]))


def derive_seed(seed: int, purpose: str) -> int:
    """A 64-bit seed that does not reveal `seed`, or those derived for other purposes."""
    return int.from_bytes(hashlib.blake2b(f"{seed} {purpose}".encode(), digest_size=8).digest())


def _seatings(players: int, duplicate: bool) -> list[tuple[int, ...]]:
    """Every order for two or three players. For more, rotations: each bot in each seat once."""
    order = tuple(range(players))
    if not duplicate:
        return [order]
    if players <= 3:
        return list(itertools.permutations(order))
    return [order[shift:] + order[:shift] for shift in range(players)]
