"""The pilot of a run on boards: a few boards that settle how the work is done and cut up."""

import math
import time
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from acpc import AcpcError, Strategy
from bots.lbr.learning import STAGES, training_sums
from bots.lbr.range_response import affordable
from bots.lbr.range_settings import RangeSettings
from matches.planning.board_plan import BoardsPlan, Enumeration, Training
from matches.planning.options import DEFAULT_BLOCK_BOARDS, LbrOptions
from matches.planning.user_code import in_worker, users_code
from matches.running.board_blocks import evaluations, load_strategies

TRAINING_SHARE = 0.5  # Of a time limit.

_BLOCK_SIZES = DEFAULT_BLOCK_BOARDS, 20, 10, 5, 2  # Few, so that a rerun seldom gets another.
_BLOCK_SECONDS = 15
_BLOCKS_IN_TIME = 20  # The block that is under way when time runs out is lost.
_BLOCKS_IN_A_STAGE = 3
_MOST_EXACT_WITH_INTERVAL = 1000  # Sampling may well reach the interval sooner than more would.


def with_pilot(plan: BoardsPlan, options: LbrOptions, loaded: Mapping[str, Strategy]) -> BoardsPlan:
    """The whole plan. The pilot also brings out a faulty strategy before there is a run folder."""

    def pilot(_: object) -> dict[str, object]:
        with users_code(bot.source for bot in plan.bots):
            return _settle(plan, options, load_strategies(plan, loaded))

    bot = replace(plan.bots[-1], environment={})  # Each bot is loaded in its own.
    return replace(plan, **in_worker(bot, bot.source, pilot))


def _settle(
    plan: BoardsPlan, options: LbrOptions, strategies: Sequence[Strategy]
) -> dict[str, object]:
    """The fields of the plan that change."""
    settings = (affordable(own, plan.game, strategies[0]) for own in plan.settings)
    plan = replace(plan, settings=tuple(dict.fromkeys(settings)))
    most = min(plan.boards, _MOST_EXACT_WITH_INTERVAL) if plan.interval else plan.boards
    surveys = [evaluation.survey(most) for evaluation in evaluations(plan, strategies, {})]
    learning = {
        number: _training_seconds(plan, strategies[0], own)
        for number, own in enumerate(plan.settings)
        if own.learns
    }
    # A board that is scored with learned values costs about as much as one that trains them.
    seconds = sum(max(s.seconds_per_board, learning.get(n, 0)) for n, s in enumerate(surveys))
    limit = (plan.seconds or math.inf) * (1 - TRAINING_SHARE * bool(learning))
    block_size = options.get("block_size") or _block_size(seconds, limit / _BLOCKS_IN_TIME)
    counts = tuple(s.exact_boards for s in surveys if s.exact_boards is not None)
    enumeration = None
    # Part of an enumeration is no result, so it must fit the time with room to spare.
    if len(counts) == len(surveys) and max(counts) * seconds <= limit / 2:
        parts = min(math.ceil(max(counts) / block_size), *(survey.parts for survey in surveys))
        enumeration = Enumeration(counts, max(parts, 1))
    return {
        "settings": plan.settings,
        "block_size": block_size,
        "enumeration": enumeration,
        "training": _training(plan, options, learning),
    }


def _training_seconds(plan: BoardsPlan, opponent: Strategy, settings: RangeSettings) -> float:
    """What one training board takes. The first also searches the first round, so it is left out."""
    ends: list[float] = []
    training_sums(
        plan.game, opponent, settings, None, 0, range(2), lambda _: ends.append(time.monotonic())
    )
    return ends[-1] - ends[0]


def _training(
    plan: BoardsPlan, options: LbrOptions, seconds: Mapping[int, float]
) -> Training | None:
    if not seconds:
        if "training_boards" in options:
            raise AcpcError("--training-boards is for --early learn, and no round here is learned.")
        return None
    boards = options.get("training_boards", plan.usual_training_boards())
    stage_seconds = (plan.seconds or math.inf) * TRAINING_SHARE / (STAGES * len(seconds))
    size = _block_size(max(seconds.values()), stage_seconds / _BLOCKS_IN_A_STAGE)
    return Training(STAGES, boards, options.get("block_size", size))


def _block_size(board_seconds: float, most_seconds: float) -> int:
    fitting = (n for n in _BLOCK_SIZES if n * board_seconds <= min(most_seconds, _BLOCK_SECONDS))
    return next(fitting, 1)
