"""The options that all kinds of training take."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from pathlib import Path
from typing import TypeVar

from acpc import AcpcError
from acpc.support.files import check_out, try_lock
from acpc.support.numerals import as_whole
from acpc.support.processes import usable_cores
from acpc.support.yaml_files import Document
from bots.files.container import clear_partial_writes
from bots.recipes.documents import RecipeSource
from bots.recipes.stopping import Stop, check_iterations, parse_time

MAX_JOBS = 1024
CHECKPOINT_EVERY = "5m"

Limit = TypeVar("Limit")


def checked_out(out: str | os.PathLike[str], recipe: RecipeSource) -> Path:
    source = recipe.path if isinstance(recipe, Document) else recipe
    path = None if isinstance(source, Mapping) else Path(source)
    return check_out(os.fspath(out), path, replaces=True)


def checked_jobs(jobs: int | None) -> int:
    jobs = usable_cores() if jobs is None else as_whole(jobs, "jobs")
    if not 1 <= jobs <= MAX_JOBS:
        raise AcpcError(f"--jobs is from 1 to {MAX_JOBS}, not {jobs}.")
    return jobs


def with_note(text: str, replaced: str, options: Mapping[str, object]) -> str:
    """The recipe's text is kept in the file, so it says which options overrode it."""
    given = " ".join(f"{flag} {value}" for flag, value in options.items() if value is not None)
    note = f"# Trained with {' '.join(given.split())}, in place of its own {replaced}."
    return f"{text.rstrip()}\n{note}\n" if given else text


def parse_option(flag: str, parse: Callable[..., Limit], *given: object) -> Limit:
    try:
        return parse(*given)
    except AcpcError as error:
        raise AcpcError(f"{flag}: {error}.") from None


def given_stop(iterations: int | None, time: str | timedelta | None) -> Stop:
    """From --iterations and --time."""
    count = None if iterations is None else as_whole(iterations, "iterations")
    return Stop(
        None if count is None else parse_option("--iterations", check_iterations, count),
        None if time is None else parse_option("--time", parse_time, time),
    )


@contextlib.contextmanager
def locked(out: Path) -> Iterator[None]:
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
