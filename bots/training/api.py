"""From a recipe to a strategy file, or to a file of value networks."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from acpc import AcpcError
from acpc.game_changes import Blinds, Stack
from acpc.support.console import format_bytes
from acpc.support.files import check_out, try_lock
from acpc.support.notebooks import html_of
from acpc.support.numerals import as_whole
from acpc.support.processes import usable_cores
from bots.files.container import clear_partial_writes
from bots.files.info import StrategyInfo, info_of
from bots.formats import sniff
from bots.recipes.documents import RecipeSource, open_recipe, read_game
from bots.recipes.keys import VALUE_NETWORK
from bots.recipes.recipe import Recipe, recipe_of, rounds_without_raises
from bots.recipes.stopping import Stop, check_iterations, parse_target, parse_time
from bots.training import cfr_budget, lp_budget
from bots.training.cfr_loop import Measurement
from bots.training.cfr_training import minimize_regret

if TYPE_CHECKING:
    from bots.recipes.networks import NetworkRecipe
    from bots.training.networks.blocks import BlockRunner
    from bots.training.networks.pipeline import NetworkResult

MAX_JOBS = 1024
CHECKPOINT_EVERY = "5m"

Limit = TypeVar("Limit")
AnyRecipe = TypeVar("AnyRecipe", Recipe, "NetworkRecipe")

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
    device: str | None = None,
    cluster: "BlockRunner | None" = None,
) -> "TrainResult | NetworkResult":
    """Train by a recipe, and write the strategy file. With a checkpoint beside `out`, it resumes.

    If any of `iterations`, `time` and `target` is given, they replace all three of the recipe.
    A recipe with `algorithm: value-network` takes none of them, and writes a file of networks.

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
        device: Where PyTorch fits a value network, such as "cuda". The default is "cpu".
        cluster: What makes a value network's samples in place of this machine, such as
            `matches.Cluster("tcp://10.0.0.5:8786")`.

    Returns:
        A description of the file and of its training, as `acpc train --json` prints it.

    Raises:
        AcpcError: If the recipe is faulty, cannot be carried out here, or `out` is in the way.
    """
    source = None if isinstance(recipe, Mapping) else Path(recipe)
    out = check_out(os.fspath(out), source, replaces=True)
    document = open_recipe(recipe)
    game = read_game(document, recipe, stack, blinds)
    iterations = None if iterations is None else as_whole(iterations, "iterations")
    limits = {"--iterations": iterations, "--time": time, "--target": target}
    choices = {"--stack": stack, "--blinds": blinds}
    save_seconds = _parse_option("--checkpoint-every", parse_time, checkpoint_every)
    threads = usable_cores() if jobs is None else as_whole(jobs, "jobs")
    if not 1 <= threads <= MAX_JOBS:
        raise AcpcError(f"--jobs is from 1 to {MAX_JOBS}, not {threads}.")
    if document.content.get("algorithm") != VALUE_NETWORK:
        _refuse({"--device": device, "--cluster": cluster}, f"is only for {VALUE_NETWORK}")
        parsed = _with_note(recipe_of(document, game), "limits", limits)
        stop = _stop(parsed, iterations, time, target)
        parsed = _with_note(parsed, "choice", choices)
        return _train_strategy(parsed, out, stop, threads, save_seconds, restart)
    from bots.recipes.networks import network_recipe_of  # Others start without all this.
    from bots.training.networks import pipeline

    _refuse(limits, f"is not for {VALUE_NETWORK}, whose recipe gives 'samples' and 'epochs'")
    if cluster is not None and not callable(cluster):
        raise AcpcError("cluster takes no address, but matches.Cluster(address).")
    networks = _with_note(network_recipe_of(document, game), "choice", choices)
    blueprint = pipeline.find_blueprint(document, networks)
    here = min(threads, usable_cores()) if cluster else threads
    resources = pipeline.Resources(here, cluster, jobs and threads, device or "cpu", save_seconds)
    pipeline.check_training(networks, resources)
    with _locked(out):
        return pipeline.train_networks(networks, blueprint, out, restart, resources)


def _refuse(options: Mapping[str, object], reason: str) -> None:
    for flag, value in options.items():
        if value is not None:
            raise AcpcError(f"{flag} {reason}.")


def _train_strategy(
    parsed: Recipe, out: Path, stop: Stop, jobs: int, save_seconds: float, restart: bool
) -> TrainResult:
    if parsed.is_linear_program:
        needed, jobs = lp_budget.check_budget(parsed, jobs)
    else:
        needed = cfr_budget.check_budget(parsed, jobs, stop.chips is not None)
    checkpoint = out.with_name(f"{out.name}.checkpoint")
    with _locked(out):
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


def _with_note(recipe: AnyRecipe, replaced: str, options: Mapping[str, object]) -> AnyRecipe:
    """The recipe's text is kept in the file, so it says which options overrode it."""
    given = " ".join(f"{flag} {value}" for flag, value in options.items() if value is not None)
    note = f"# Trained with {' '.join(given.split())}, in place of its own {replaced}."
    return replace(recipe, text=f"{recipe.text.rstrip()}\n{note}\n") if given else recipe


def _stop(
    recipe: Recipe, iterations: int | None, time: str | timedelta | None, target: str | None
) -> Stop:
    given = Stop(
        None if iterations is None else _parse_option("--iterations", check_iterations, iterations),
        None if time is None else _parse_option("--time", parse_time, time),
        None
        if target is None
        else _parse_option("--target", parse_target, target, recipe.root.state),
    )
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


def _parse_option(flag: str, parse: Callable[..., Limit], *given: object) -> Limit:
    try:
        return parse(*given)
    except AcpcError as error:
        raise AcpcError(f"{flag}: {error}.") from None


@contextlib.contextmanager
def _locked(out: Path) -> Iterator[None]:
    """One trainer to a file. It also clears away what a killed one had half written."""
    path = out.with_name(f".{out.name}.lock")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        lock = path.open("ab")
    except OSError as error:
        raise AcpcError(f"{out}: cannot write it: {error.strerror}") from None
    with lock:
        if not try_lock(lock) or not os.fstat(lock.fileno()).st_nlink:  # Its holder removes it.
            raise AcpcError(f"Another run is training {out}. Nothing was changed.")
        try:
            for name in out.name, f"{out.name}.checkpoint":
                clear_partial_writes(out.with_name(name))
            yield
        finally:
            path.unlink(missing_ok=True)
