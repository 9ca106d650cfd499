"""The bots of a run: their names, and where and how each one is started."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec

from acpc import AcpcError, Game, load_game
from acpc.errors import quote
from acpc.game import check_heads_up
from bots.lbr import options
from bots.loading import usual_game
from bots.sources import OpenSource, Source, parse_source, split_name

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
        bets: str,
        rounds: str | None,
        lookahead: int | None = None,
        early: str = "call",
        samples: int | None = None,
    ) -> "LbrSettings":
        """Checked, and with the rounds spelled out."""
        check_heads_up(game, "LBR")
        options.parse_bets_by_round(bets, game)
        before = options.check_early(early)
        chosen = options.plain_rounds(rounds, game, lookahead, before)
        plain = options.format_rounds(chosen)
        if len(chosen) == options.lookahead_round(lookahead, game):  # No round is left to mirror.
            before = "call" if lookahead is None else before
        return cls(bets, plain, lookahead, before, options.check_samples(samples))


class Bot(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One entrant. With `lbr` set, it is LBR and `source` is the strategy that it is told."""

    name: str  # Empty until `with_names` has chosen one.
    source: str
    folder: str
    environment: dict[str, str] = msgspec.field(default_factory=dict)
    files: tuple[str, ...] = ()  # What else it reads, which must not change during a run.
    lbr: LbrSettings | None = None
    strategy: str | None = None  # What its hands are checked against, and AIVAT is told.

    def resolve(self) -> Source:
        return parse_source(self.source, Path(self.folder), self.environment.get("PATH"))

    def resolve_strategy(self) -> Source | None:
        return (
            msgspec.structs.replace(self, source=self.strategy).resolve() if self.strategy else None
        )

    def open_seat(self) -> OpenSource | None:
        source = self.resolve()
        return source if isinstance(source, OpenSource) else None


def from_argument(argument: str, folder: Path) -> Bot:
    """A bot from `[NAME=]WHAT`."""
    name, what = split_name(argument)
    if name and name.isupper() and re.match(r"\d+\s", what):
        raise AcpcError(f"A command runs without a shell. To set {name}, write: env {argument}")
    return Bot(name or "", what, str(folder.absolute()))


def with_names(bots: Sequence[Bot]) -> tuple[Bot, ...]:
    """Bots without a name get their program's, numbered if that is taken."""
    names: list[str] = []
    for bot in bots:
        if bot.name:
            check_name(bot.name, names)
            names.append(bot.name)
    named = []
    for bot in bots:
        source = bot.resolve()
        if not bot.name:
            stem = "".join(filter(str.isprintable, _FORBIDDEN_IN_NAMES.sub("_", source.name)))
            stem = stem[: MAX_NAME_LENGTH - 4] or "bot"
            candidates = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            names.append(next(candidate for candidate in candidates if candidate not in names))
        named.append(msgspec.structs.replace(bot, name=bot.name or names[-1]))
    return tuple(named)


def game_for(bots: Sequence[Bot], given: Game | str | Path | None) -> Game:
    """By default, the game that the bots or their strategies are trained for."""
    if given is not None:
        return load_game(given)
    told = [bot.resolve_strategy() for bot in bots if not is_unknown(bot.strategy or "")]
    return usual_game(filter(None, [*(bot.resolve() for bot in bots), *told]))


def is_unknown(strategy: str) -> bool:
    """Whether this stands in place of a strategy."""
    return strategy.strip().lower() == "unknown"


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
