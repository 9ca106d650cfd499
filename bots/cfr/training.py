"""Training by one of the solvers that minimize regret."""

import logging
from dataclasses import replace
from pathlib import Path

from abstractions.abstract_game import AbstractGame
from abstractions.fitting import build_cards, with_tables
from bots.cfr.against_best import AgainstBestResponse, AgainstHybrid
from bots.cfr.budget import can_measure
from bots.cfr.course import Course, Progress
from bots.cfr.passes import Passes
from bots.cfr.solvers import ExternalSampling, FullWidth, PublicSampling, Solver
from bots.files.strategy_file import StrategyFile, Training
from bots.training.checkpoints import read_checkpoint, write_checkpoint
from bots.training.recipes import Recipe
from bots.training.stopping import Stop

_log = logging.getLogger(__name__)


def make_solver(game: AbstractGame, recipe: Recipe, jobs: int) -> Solver:
    if recipe.algorithm == "cfr-br":
        return (AgainstHybrid if recipe.is_sampled else AgainstBestResponse)(game, recipe, jobs)
    if recipe.is_sampled:
        is_public = recipe.algorithm == "public-sampling"
        return (PublicSampling if is_public else ExternalSampling)(game, recipe, jobs)
    return FullWidth(game, recipe, jobs)


def minimize_regret(
    recipe: Recipe,
    out: Path,
    checkpoint: Path,
    resumes: bool,
    stop: Stop,
    save_seconds: float,
    jobs: int,
) -> tuple[StrategyFile, str, Progress]:
    """The strategy, the rule that stopped the training, and its course."""
    saved = read_checkpoint(checkpoint, recipe, Progress) if resumes else None
    cards = saved.game.cards if saved else build_cards(recipe.root.start, recipe.cards, jobs)
    game, progress = AbstractGame(recipe.root, recipe.tree, cards), Progress()
    solver = make_solver(replace(game, cards=with_tables(cards, jobs)), recipe, jobs)
    if saved:
        for name, table in solver.tables().items():
            saved.restore(name, table)
        progress, saved = saved.progress, None
        _log.info("Going on from iteration %s of %s.", f"{progress.iterations:,}", checkpoint)

    def save(solver: Solver = solver) -> None:
        write_checkpoint(checkpoint, recipe, game, progress, solver.tables())

    reason = Course(recipe, solver, progress, stop, jobs).run(save, save_seconds)
    probabilities = solver.probabilities(recipe.writes_bytes, recipe.writes_current)
    with_its_tables = solver.game
    del solver, save  # Measuring and writing then add nothing to the peak of memory.
    training = Training(
        recipe.text, recipe.algorithm, progress.iterations, progress.seconds, None, None
    )
    if can_measure(recipe):
        training = Passes(with_its_tables, jobs).measured(training, probabilities)
    return StrategyFile(out, game, probabilities, recipe.translation, training), reason, progress
