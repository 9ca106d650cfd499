"""Telling the user whether and how a run can be resumed, by why it stopped."""

import contextlib
import errno
import logging
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

from acpc import AcpcError
from acpc.support.errors import BotError, describe_error
from acpc.support.workers import LostWorkerError
from bots.sources import ObjectSource, innermost
from matches.folders.fingerprints import ChangedError
from matches.folders.manifest import Manifest
from matches.folders.run_folder import JOURNAL, LOG
from matches.planning.options import RunOptions, flag
from matches.wording.formatting import as_argument

_log = logging.getLogger(__name__)


def objects_in(manifest: Manifest) -> str:
    """The names of the bots that exist only in the memory of the program that began the run."""
    sources = (innermost(source) for bot in manifest.plan.bots for source in bot.sources)
    return " and ".join({s.name: None for s in sources if isinstance(s, ObjectSource)})


def check_objects(manifest: Manifest, options: RunOptions, is_kept: bool = True) -> None:
    """Say up front what a run with such bots cannot do. `is_kept` says if it has a run folder."""
    objects, remedy = objects_in(manifest), "save the bot in a file, and name it as 'file.py:Class'"
    if objects and "cluster" in options:
        raise AcpcError(
            f"{objects}: an object in this Python process cannot be sent to a cluster. "
            f"For that, {remedy}."
        )
    if objects and is_kept:
        _log.warning(
            "%s: a run with an object in this Python process cannot be resumed or sent to a "
            "cluster. For those, %s.", objects, remedy,
        )  # fmt: skip


@contextlib.contextmanager
def advising(path: Path, manifest: Manifest, options: RunOptions) -> Iterator[None]:
    """Whatever stops the work, the user is told how to go on."""
    resume = None if objects_in(manifest) else _resume_command(path, options)
    how = f"Finished work is kept. To go on:\n  {resume}" if resume else "It cannot be resumed."
    try:
        yield
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):  # The terminal may be gone.
            _log.info("Interrupted. %s", how)
        raise
    except (AcpcError, OSError) as error:
        if isinstance(error, BotError):
            how = "Once the bot is mended, start a new run in a new folder: a run keeps its bots."
            if resume and _has_finished_work(path):
                how += f" If it failed by chance, go on from the finished work:\n  {resume}"
        elif resume and (remedy := _remedy(error)):
            how = f"Finished work is kept. To go on, {remedy}, and then:\n  {resume}"
        raise AcpcError(f"{describe_error(error)}\nNothing was scored. {how}") from None


def _remedy(error: AcpcError | OSError) -> str | None:
    """What must happen first, or resuming would fail in the same way."""
    if isinstance(error, ChangedError):
        return "put the file back"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "make room on the disk"
    if isinstance(error, LostWorkerError) and "SIGKILL" in str(error):
        return "free memory or use fewer --jobs, if the system ran out of it"
    return None


def _has_finished_work(path: Path) -> bool:
    patterns = f"block-*/{LOG}", f"*/block-*/{LOG}", f"block-*/{JOURNAL}", "*/*.npz"
    return any(any(path.glob(pattern)) for pattern in patterns)


def _resume_command(path: Path, options: Mapping[str, object]) -> str:
    words = ["acpc resume", as_argument(path)]
    for name in RunOptions.__annotations__:
        if value := options.get(name):
            words += [flag(name)] if value is True else [flag(name), shlex.quote(str(value))]
    return " ".join(words)
