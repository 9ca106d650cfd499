"""A run that scores all hands at once on each board: what is measured, and in which blocks."""

import math
import secrets
import shlex
from collections.abc import Sequence
from typing import Annotated, Self

import msgspec
from msgspec.structs import replace

from acpc import AcpcError, Game
from acpc.game_files import format_game
from bots.lbr.range_settings import RangeSettings
from bots.loading.suggestions import classes_of, seems_to_serve
from bots.sources import ClassSource, CommandSource, ObjectSource, as_query, is_ours
from matches.planning.board_options import parse_interval, seconds_in
from matches.planning.entrants import Bot
from matches.planning.known_strategies import reveals
from matches.planning.options import DEFAULT_BLOCK_BOARDS, DEFAULT_START_TIMEOUT, LbrOptions
from matches.planning.plan import RunPlan, derive_seed

Count = Annotated[int, msgspec.Meta(ge=1)]

_TRAINING_BOARDS_WITH_INTERVAL = 5000  # There, `boards` is only a limit.


class Enumeration(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """All distinct boards, in `parts` whose values add up to the exact result."""

    boards: tuple[int, ...]  # For each evaluation.
    parts: Count


class Training(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The boards from which a response learns its early rounds. They are never scored."""

    stages: Count
    boards: Count  # In all stages together, at most.
    block_size: Count

    def boards_in(self, stage: int) -> int:
        return max(len(range(stage, self.boards, self.stages)), 1)


class BoardsPlan(RunPlan, frozen=True, omit_defaults=True):
    """LBR in each of `settings` against one bot or, without settings, a match of two.

    Each bot's `source` is its strategy. An *evaluation* is one setting, or the match.
    """

    seed: int
    boards: Count  # With `interval` or `seconds`, at most.
    block_size: Count
    settings: tuple[RangeSettings, ...] = ()
    is_suite: bool = False
    unplayed: tuple[str, ...] = ()  # The bots for which another source was given as the strategy.
    interval: float | None = None  # In mbb per hand.
    seconds: float | None = None
    enumeration: Enumeration | None = None
    training: Training | None = None

    @classmethod
    def make(
        cls,
        game: Game,
        bots: Sequence[Bot],
        options: LbrOptions,
        settings: Sequence[RangeSettings] = (),
        is_suite: bool = False,
    ) -> Self:
        """The plan before its pilot, which settles the blocks, the enumeration and the training."""
        measured = tuple(_as_strategy(bot, game, bool(settings)) for bot in bots)
        return cls(
            game.name,
            format_game(game),
            measured,
            options.get("seed", secrets.randbits(48)),
            options["boards"],
            options.get("block_size", DEFAULT_BLOCK_BOARDS),
            tuple(settings),
            is_suite,
            tuple(bot.name for bot in bots if bot.strategy not in (None, bot.source)),
            parse_interval(options["interval"]) if "interval" in options else None,
            seconds_in(options["time"]) if "time" in options else None,
        )

    def __post_init__(self) -> None:
        if len(self.bots) != (1 if self.settings else 2):
            raise AcpcError(f"A match with --boards has two bots, not {len(self.bots)}.")
        if self.enumeration and len(self.enumeration.boards) != self.evaluations:
            raise AcpcError("the enumeration must have a count for each setting")

    @property
    def evaluations(self) -> int:
        return len(self.settings) or 1

    @property
    def blocks(self) -> int:
        if self.enumeration:
            return self.enumeration.parts
        return math.ceil(self.boards / self.block_size)

    @property
    def assumes_strategy(self) -> bool:
        """Whether a strategy is taken on trust, because our own code does not play it."""
        return bool(self.unplayed) or not all(is_ours(bot.source) for bot in self.bots)

    def usual_training_boards(self) -> int:
        return min(self.boards, _TRAINING_BOARDS_WITH_INTERVAL) if self.interval else self.boards

    def board_seed(self, stage: int | None = None) -> int:
        """The seed of the boards that are scored, or of those of one stage of training."""
        return derive_seed(self.seed, "boards" if stage is None else f"training {stage}")


def _as_strategy(bot: Bot, game: Game, is_for_lbr: bool) -> Bot:
    """The bot with its strategy as its source. A command that is given as one answers queries."""
    given = as_query(bot.strategy) if isinstance(bot.strategy, CommandSource) else bot.strategy
    measured = replace(bot, source=given or bot.source, strategy=None)
    if not bot.hides_strategy and reveals(measured, game, DEFAULT_START_TIMEOUT):
        return measured
    source = measured.source
    own = f"Give --strategy {'SOURCE' if is_for_lbr else f'{bot.name}=SOURCE'}"
    if isinstance(source, ClassSource | ObjectSource):
        own = "Derive it from acpc.Strategy and give it policy(state)"
    elif isinstance(source, CommandSource) and seems_to_serve(source):
        own = f"If it answers queries, write {shlex.quote(as_query(source).text)}"
    elif isinstance(source, CommandSource) and (classes := classes_of(source)):
        own = f"For a class in that file, write {classes}"
    sampling = ", where --samples N estimates its strategy" * is_for_lbr
    raise AcpcError(
        f"--boards needs the probabilities of {bot.name} for all hands, and it only acts. "
        f"{own}, or leave out --boards and play it with --hands{sampling}."
    )
