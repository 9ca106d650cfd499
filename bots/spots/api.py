"""Solving one spot."""

import contextlib
import logging
import math
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack, cast

from abstractions.abstract_game import AbstractGame
from abstractions.cards import CardAbstraction, rows_by_round
from acpc import AcpcError, State
from acpc.game import in_mbb
from acpc.game_files import GameSource, game_or_default
from acpc.support.errors import did_you_mean
from acpc.support.files import check_out
from bots.best_response.exploitability import StrategyEvaluator
from bots.charts.chart import Chart, UnreachedError, make_chart
from bots.files.strategy_file import FileStrategy, StrategyFile, Training
from bots.loading.parsing import BotLike, parse_source
from bots.loading.players import make_strategy, usual_game
from bots.recipes.keys import BettingKeys
from bots.recipes.recipe import Recipe
from bots.spots import bot_play
from bots.spots.decisions import decision_after, usual_answer
from bots.spots.reading import SpotOptions, read_spot, stated_spot
from bots.spots.results import SolveResult
from bots.training.cfr_budget import can_measure, memory_needed
from bots.training.cfr_loop import Progress, TrainingLoop
from bots.training.cfr_training import make_solver
from bots.training.memory import check_memory
from bots.training.options import checked_jobs
from evaluator import format_cards

_ADVICE = "Give fewer --bets or --raises, a lower --max-raises or --stack, or a later board."

_log = logging.getLogger(__name__)


def solve(
    *,
    bot: BotLike | None = None,
    game: GameSource | None = None,
    show: str | Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    **spot: Unpack[SpotOptions],
) -> SolveResult:
    """Solve one spot to the end of the hand, with every hand on its own.

    Args:
        bot: Take the ranges from this bot's play of `betting`, add its own bet sizes to the tree,
            and measure what it loses in the spot. It must reveal its strategy.
        game: The game, as a name, a file or a `Game`. By default it is the bot's own, or hunl.
        show: The decisions to chart, each as the betting from the spot on, with a later round's
            cards after its slash, such as "cr300" or "cc/2s". By default they are the first
            decision, and the answer to its commonest action.
        out: A strategy file to write the solution to.
        force: Whether to replace that file if it exists.
        jobs: The number of threads. By default there is one for each core.
        **spot: The spot, its bets and when to stop, such as `board="Td9d6hQc2s", pot=200`.

    Returns:
        The value, the exploitability and the charts, as `acpc solve --json` prints them.

    Raises:
        AcpcError: If the spot is faulty, does not fit in memory, or `out` is in the way.
    """
    options = _checked(spot, bot is not None)
    target = None if out is None else check_out(os.fspath(out), None, replaces=force)
    jobs = checked_jobs(jobs)
    source = None if bot is None else parse_source(bot)
    whole = game_or_default(game, lambda: usual_game([source] if source else []))
    document = stated_spot(whole, options)
    recipe = read_spot(document, whole)
    _check_size(recipe, jobs, bool(source))
    bot_tables = None
    if source:
        with contextlib.redirect_stdout(sys.stderr):
            strategy = make_strategy(source, recipe.game)
            root = bot_play.root_of_bot(source.name, strategy, recipe.root.state)
            note = f"# With the ranges and the bet sizes of {source.name}.\n"
            recipe = replace(recipe, root=root, text=recipe.text + note)
            _check_size(recipe, jobs, True)
            tree, bot_tables = bot_play.with_bot(
                source.name, strategy, _abstract_game(recipe),
                cast(BettingKeys, document.content["betting"]),
                lambda tree: _check_size(replace(recipe, tree=tree), jobs, True),
            )  # fmt: skip
        recipe = replace(recipe, tree=tree)
    start, lines = recipe.root.state, [show] if isinstance(show, str) else show
    shown = [decision_after(line, start, recipe.tree) for line in lines]
    file, reason = _solved(recipe, target or Path("the solution"), jobs)
    if target:
        file.write()
    chips, value = file.training.exploitability, file.training.value
    assert chips is not None and value is not None
    losses = bot_tables and bot_play.losses(
        file.abstraction, file.probabilities, bot_tables, value, jobs
    )
    return SolveResult(
        recipe.game, format_cards(start.board), start.betting, start.pot, value, chips,
        in_mbb(chips, recipe.game), 100 * chips / start.pot if start.pot else None,
        not recipe.tree.omits_raises, file.training.iterations, file.training.seconds, reason,
        _charts(file, shown), source.name if source else None, list(losses or []), target,
    )  # fmt: skip


def _checked(spot: SpotOptions, has_bot: bool) -> SpotOptions:
    """Without the options that are None."""
    known = SpotOptions.__annotations__
    for key in spot.keys() - known.keys():
        raise TypeError(f"solve() takes no keyword {key!r}.{did_you_mean(key, known)}")
    given = cast(SpotOptions, {key: value for key, value in spot.items() if value is not None})
    if has_bot and ("betting" not in given or given.keys() & {"ranges", "endgame"}):
        raise AcpcError(
            "With --bot, the ranges are those with which it plays a line. Give that --betting, "
            "such as r300c/cc/cc/, in place of --pot and --ranges."
        )
    return given


def _check_size(recipe: Recipe, jobs: int, has_bot: bool) -> None:
    rows = rows_by_round(recipe.root.start, recipe.cards)
    cells = sum(map(math.prod, zip(recipe.tree.slots, rows, strict=True)))
    check_memory(recipe.path, memory_needed(recipe, jobs) + 4 * cells * has_bot, _ADVICE)
    if not can_measure(recipe):
        raise AcpcError(f"One iteration in this spot would take hours. {_ADVICE}")


def _abstract_game(recipe: Recipe) -> AbstractGame:
    cards = CardAbstraction(recipe.root.start, recipe.cards, {})
    return AbstractGame(recipe.root, recipe.tree, cards)


def _solved(recipe: Recipe, path: Path, jobs: int) -> tuple[StrategyFile, str]:
    """The solution, and the limit that ended the solve."""
    game, progress = _abstract_game(recipe), Progress()
    try:
        solver = make_solver(game, recipe, jobs)
        reason = TrainingLoop(recipe, solver, progress, recipe.stop, jobs).run(label="Solving")
        probabilities = solver.probabilities(recipe.writes_bytes)
    except MemoryError:
        raise AcpcError(f"The memory ran out while solving. {_ADVICE}") from None
    del solver  # Its memory is free for measuring.
    training = Training(
        recipe.text, recipe.algorithm, progress.iterations, progress.seconds, None, None
    )
    training = StrategyEvaluator(game, jobs).measured(training, probabilities)
    return StrategyFile(path, game, probabilities, recipe.translation, training), reason


def _charts(file: StrategyFile, shown: list[State]) -> list[Chart]:
    strategy, start = FileStrategy(lambda _: file), file.abstraction.root.state
    charts = []
    for state in shown or [start]:
        try:
            charts.append(make_chart("The solution", strategy, state))
        except UnreachedError:
            _log.warning("The solution never plays %s, so that has no chart.", state.betting)
    if not shown and (answer := usual_answer(charts[0], start, file.abstraction.tree)):
        charts.append(make_chart("The solution", strategy, answer))
    return charts
