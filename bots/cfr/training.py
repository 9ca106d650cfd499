"""Training by one of the solvers that minimize regret."""

import logging
from dataclasses import replace
from pathlib import Path

from abstractions.abstract_game import AbstractGame
from abstractions.fitting import build_cards, with_tables
from bots.cfr.against_best import AgainstBestResponse, AgainstHybrid
from bots.cfr.budget import can_measure
from bots.cfr.course import Course, Progress
from bots.cfr.passes import Passes, Sheets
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
    recipe: Recipe, out: Path, checkpoint: Path, resumes: bool, stop: Stop, every: float, jobs: int
) -> tuple[StrategyFile, str, Progress]:
    """The strategy, the rule that stopped the training, and its course. It saves `every` seconds.

    Each step's memory is free before the next: the checkpoint's, the solver's, the measurement's.
    """

    def start() -> tuple[AbstractGame, Solver, Progress]:
        saved = read_checkpoint(checkpoint, recipe, Progress) if resumes else None
        cards = saved.game.cards if saved else build_cards(recipe.root.start, recipe.cards, jobs)
        game = AbstractGame(recipe.root, recipe.tree, cards)
        solver = make_solver(replace(game, cards=with_tables(cards, jobs)), recipe, jobs)
        if not saved:
            return game, solver, Progress()
        for name, table in solver.tables().items():
            saved.restore(name, table)
        _log.info("Going on from iteration %s of %s.", f"{saved.progress.iterations:,}", checkpoint)
        return game, solver, saved.progress

    def solve() -> tuple[AbstractGame, AbstractGame, Sheets, str, Progress]:
        game, solver, progress = start()
        reason = Course(recipe, solver, progress, stop, jobs).run(
            lambda: write_checkpoint(checkpoint, recipe, game, progress, solver.tables()), every
        )
        probabilities = solver.probabilities(recipe.writes_bytes, recipe.writes_current)
        return game, solver.game, probabilities, reason, progress

    game, with_its_tables, probabilities, reason, progress = solve()
    training = Training(
        recipe.text, recipe.algorithm, progress.iterations, progress.seconds, None, None
    )
    if can_measure(recipe):
        training = Passes(with_its_tables, jobs).measured(training, probabilities)
    return StrategyFile(out, game, probabilities, recipe.translation, training), reason, progress
