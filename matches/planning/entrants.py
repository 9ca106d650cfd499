"""The bots of a run: their names, and where and how each one is started."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from acpc import AcpcError, Game
from acpc.game import check_heads_up
from acpc.game_files import GameSource, game_or_default
from acpc.support.errors import quote
from acpc.support.numerals import as_whole
from bots.lbr import options
from bots.loading.parsing import BotLike, parse_source, split_name
from bots.loading.players import usual_game
from bots.loading.slumbot_urls import parse_slumbot
from bots.sources import ResponseSource, Source

MAX_NAME_LENGTH = 60

_FORBIDDEN_IN_NAMES = re.compile(r"[\s:|]")


class LbrSettings(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    bets: str
    rounds: str
    lookahead: int | None = None
    early: options.Early = "call"
    samples: int | None = None

    @classmethod
    def make(
        cls,
        game: Game,
        bets: options.Listed,
        rounds: options.Listed | None,
        lookahead: int | None = None,
        early: str = "call",
        samples: int | None = None,
    ) -> "LbrSettings":
        """Check the settings against the game, and spell out the rounds."""
        check_heads_up(game, "LBR")
        bets, rounds = (
            options.as_text(bets),
            None if rounds is None else options.as_text(rounds) or "none",
        )
        lookahead = None if lookahead is None else as_whole(lookahead, "--lookahead")
        samples = None if samples is None else as_whole(samples, "--samples")
        options.parse_bets_by_round(bets, game)
        before = options.check_early(early)
        chosen = options.check_down_rounds(rounds, game, lookahead, before)
        plain = options.format_rounds(chosen)
        if len(chosen) == options.lookahead_round(lookahead, game):  # No round is left to mirror.
            before = "call" if lookahead is None else before
        return cls(bets, plain, lookahead, before, options.check_samples(samples))


class Bot(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One bot of a run. With `lbr` set, it is LBR, and `source` is its opponent's strategy."""

    name: str  # Empty until `with_names` has chosen one.
    source: Source
    folder: str
    environment: dict[str, str] = msgspec.field(default_factory=dict)
    files: tuple[str, ...] = ()  # What else it reads, which must not change during a run.
    lbr: LbrSettings | None = None
    strategy: Source | None = None  # What it is taken to play, by AIVAT and the honesty check.
    hides_strategy: bool = False  # Whether AIVAT is to take it as unknown, even if it reveals it.
    responds: bool = False  # Whether it is the learned response that this match measures.

    @property
    def writes_values(self) -> bool:
        """Whether it writes each hand's value against its opponent's range into the block."""
        return bool(self.lbr) or (self.responds and isinstance(self.source, ResponseSource))

    @property
    def sources(self) -> list[Source]:
        return [self.source, self.strategy] if self.strategy else [self.source]

    def with_strategy(self, strategy: BotLike) -> "Bot":
        """This bot with a strategy that the user gives for it, which may be the word `unknown`."""
        if isinstance(strategy, str) and strategy.strip().lower() == "unknown":
            return replace(self, strategy=None, hides_strategy=True)
        source = parse_source(strategy, Path(self.folder), self.environment.get("PATH"))
        return replace(self, strategy=source, hides_strategy=False)


def from_argument(argument: BotLike, folder: Path = Path(), name: str = "") -> Bot:
    """A bot from `[NAME=]WHAT`, or from a path or an object."""
    name, what = _name_and_bot(argument, name)
    return Bot(name, parse_source(what, folder), str(folder.absolute()))


def bot_or_server(argument: BotLike, folder: Path = Path(), name: str = "") -> Bot:
    """As `from_argument`, but it may also be a Slumbot server."""
    name, what = _name_and_bot(argument, name)
    source = parse_slumbot(what, folder) or parse_source(what, folder)
    return Bot(name, source, str(folder.absolute()))


def _name_and_bot(argument: BotLike, name: str) -> tuple[str, BotLike]:
    if isinstance(argument, str) and not name:
        named, what = split_name(argument)
        if named and named.isupper() and re.match(r"\d+\s", what):
            raise AcpcError(
                f"A command runs without a shell. To set {named}, write: env {argument}"
            )
        name, argument = named or "", what
    return name, argument


def with_names(bots: Sequence[Bot]) -> tuple[Bot, ...]:
    """Name each bot that has no name after its program, with a number if that is taken."""
    names: set[str] = set()
    for name in filter(None, (bot.name for bot in bots)):
        check_name(name, names)
        names.add(name)
    named, counts = [], Counter[str]()
    for bot in bots:
        name = bot.name
        stem = "".join(filter(str.isprintable, _FORBIDDEN_IN_NAMES.sub("_", bot.source.name)))
        stem = stem[: MAX_NAME_LENGTH - 4] or "bot"
        while not bot.name and (not name or name in names):
            counts[stem] += 1
            name = f"{stem}-{counts[stem]}" if counts[stem] > 1 else stem
        names.add(name)
        named.append(replace(bot, name=name))
    return tuple(named)


def game_for(bots: Sequence[Bot], given: GameSource | None) -> Game:
    """The game that is given, or else the one that the bots or their strategies are trained for."""
    return game_or_default(given, lambda: usual_game(s for bot in bots for s in bot.sources))


def check_name(name: str, taken: Container[str]) -> None:
    if _FORBIDDEN_IN_NAMES.search(name) or not name.isprintable():
        raise AcpcError(
            f"The name {quote(name)} cannot stand in a log: "
            "leave out spaces, ':', '|' and control characters."
        )
    if not 1 <= len(name) <= MAX_NAME_LENGTH:
        raise AcpcError(f"A name has 1 to {MAX_NAME_LENGTH} characters, unlike {quote(name)}.")
    if name in taken:
        raise AcpcError(f"Two bots are named {quote(name)}.")
