"""From a recipe to a strategy file."""

import contextlib
import logging
import os
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from acpc import AcpcError
from acpc.game_changes import Blinds, Stack
from acpc.support.console import format_bytes
from acpc.support.notebooks import html_of
from acpc.support.numerals import as_whole
from bots.files.info import StrategyInfo, info_of
from bots.formats import sniff
from bots.recipes.documents import RecipeSource
from bots.recipes.recipe import Recipe, read_recipe, rounds_without_raises
from bots.recipes.stopping import Stop, parse_target, parse_time
from bots.training import cfr_budget, lp_budget
from bots.training.cfr_loop import Measurement
from bots.training.cfr_training import minimize_regret
from bots.training.options import (
    CHECKPOINT_EVERY,
    checked_jobs,
    checked_out,
    given_stop,
    locked,
    parse_option,
    with_note,
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TrainResult(StrategyInfo):
    """What `train` returns. It also has every attribute of `StrategyInfo`.

    Attributes:
        checkpoint: The file from which the training can go on.
        stopped_by: Which limit ended the training: "iterations", "time" or "target".
        history: The measurements that were made on the way. A linear program has none.
    """

    checkpoint: Path
    stopped_by: str
    history: list[Measurement]

    _repr_html_ = html_of("bots.files.reports:render")


def train(
    recipe: RecipeSource,
    out: str | os.PathLike[str],
    *,
    iterations: int | None = None,
    time: str | timedelta | None = None,
    target: str | None = None,
    jobs: int | None = None,
    checkpoint_every: str | timedelta = CHECKPOINT_EVERY,
    restart: bool = False,
    stack: Stack | None = None,
    blinds: Blinds | None = None,
) -> TrainResult:
    """Train by a recipe, and write the strategy file. With a checkpoint beside `out`, it resumes.

    If any of `iterations`, `time` and `target` is given, they replace all three of the recipe.

    Args:
        recipe: The recipe's YAML file, or a dictionary with the same keys.
        out: The strategy file to write.
        iterations: Stop after this many iterations, counted from the first start.
        time: Stop after this much time, such as "30m", counted from the first start.
        target: Stop at this exploitability, which is given with its unit, such as "1 mbb".
        jobs: The number of threads. By default there is one for each core.
        checkpoint_every: How often to save the checkpoint, such as "5m".
        restart: Whether to start afresh, and replace `out` and its checkpoint.
        stack: Each player's stack when a hand begins, in chips or as "100bb". It replaces the
            recipe's.
        blinds: The blinds by position, or as "50/100". They replace the recipe's.

    Returns:
        A description of the strategy and of its training, as `acpc train --json` prints it.

    Raises:
        AcpcError: If the recipe is faulty, cannot be carried out here, or `out` is in the way.
    """
    out = checked_out(out, recipe)
    parsed = read_recipe(recipe, stack, blinds)
    iterations = None if iterations is None else as_whole(iterations, "iterations")
    stop = _stop(parsed, iterations, time, target)
    save_seconds = parse_option("--checkpoint-every", parse_time, checkpoint_every)
    limits = {"--iterations": iterations, "--time": time, "--target": target}
    text = with_note(parsed.text, "limits", limits)
    parsed = replace(parsed, text=with_note(text, "choice", {"--stack": stack, "--blinds": blinds}))
    jobs = checked_jobs(jobs)
    if parsed.is_linear_program:
        needed, jobs = lp_budget.check_budget(parsed, jobs)
    else:
        needed = cfr_budget.check_budget(parsed, jobs, stop.chips is not None)
    checkpoint = out.with_name(f"{out.name}.checkpoint")
    with locked(out):
        resumes = checkpoint.exists() and not restart
        if out.exists() and not restart and not (resumes and sniff(out) == "container"):
            raise AcpcError(
                f"{out} already exists, and is no strategy with a checkpoint to go on from. "
                "Nothing was changed. Choose another --out, or replace it with --restart."
            )
        for number in rounds_without_raises(parsed):
            _log.warning("Round %d has no raise, so the bot will call any bet there.", number + 1)
        _log.info("This needs about %s of memory.", format_bytes(needed))
        old = checkpoint.stat().st_ino if checkpoint.exists() and restart else None
        try:
            if parsed.is_linear_program:
                from bots.training.lp_training import solve_models  # Others start without HiGHS.

                file = solve_models(parsed, out, checkpoint, resumes, stop, jobs)
                reason, history = "target", []
            else:
                file, reason, progress = minimize_regret(
                    parsed, out, checkpoint, resumes, stop, save_seconds, jobs
                )
                history = progress.history
            file.write()
        except KeyboardInterrupt:
            if checkpoint.exists() and checkpoint.stat().st_ino != old:
                with contextlib.suppress(OSError):  # The terminal may be gone.
                    _log.info("Interrupted. Run it again, without --restart, to go on.")
            raise
        except MemoryError:
            kept = f" {checkpoint} is kept." if checkpoint.exists() else ""
            raise AcpcError(f"The memory ran out while training by {parsed.path}.{kept}") from None
    return TrainResult(
        **vars(info_of(file)), checkpoint=checkpoint, stopped_by=reason, history=history
    )


def _stop(
    recipe: Recipe, iterations: int | None, time: str | timedelta | None, target: str | None
) -> Stop:
    given = given_stop(iterations, time)
    if target is not None:
        chips = parse_option("--target", parse_target, target, recipe.root.state)
        given = Stop(given.iterations, given.seconds, chips)
    if recipe.is_linear_program and iterations is not None:
        raise AcpcError(
            f"--iterations is not for {recipe.algorithm}. It takes --time and --target."
        )
    if recipe.is_linear_program:  # These two are no alternatives.
        return Stop(None, given.seconds or recipe.stop.seconds, given.chips or recipe.stop.chips)
    if given == recipe.stop == Stop():
        raise AcpcError(
            f"{recipe.path} does not say when to stop. Give 'iterations', 'time' or 'target' "
            "there, or as options."
        )
    return recipe.stop if given == Stop() else given
