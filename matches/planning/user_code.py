"""Running a user's strategy in a worker, and never in the process that forks the workers."""

import contextlib
import logging
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from acpc import AcpcError, Game, Strategy
from acpc.support.errors import BotError
from acpc.support.forks import limit_openmp
from acpc.support.name_clashes import restoring_modules
from acpc.support.workers import Advance, run_tasks
from bots.classes.instances import forget_modules
from bots.loading.players import make_strategy
from bots.sources import ClassSource, ObjectSource, Source, innermost, is_ours
from matches.planning.entrants import Bot

Result = TypeVar("Result")

_NOTICE_SECONDS = 2

_log = logging.getLogger(__name__)


@contextlib.contextmanager
def users_code(sources: Iterable[Source]) -> Iterator[None]:
    """Send what these bots print to standard error, and report what they raise as their fault."""
    files = {file: source for source in sources for file in _files_of(innermost(source))}
    sys.stdout.flush()
    standard_output = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr), restoring_modules():
            yield
    except (Exception, SystemExit) as error:
        own = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
        file = own[-1].filename if own else getattr(error, "filename", None)
        if isinstance(error, AcpcError) or file not in files:
            raise
        lines = [*traceback.format_list(own[-1:]), *traceback.format_exception_only(error)]
        raise BotError(f"{files[file]} raised an error:\n{''.join(lines).rstrip()}") from None
    finally:
        os.dup2(standard_output, 1)
        os.close(standard_output)


def _files_of(source: Source) -> set[str]:
    """The files of a bot's code, as tracebacks name them. A notebook's cells have such names."""
    if isinstance(source, ClassSource):
        return {str(source.file), os.path.realpath(source.file)}
    if not isinstance(source, ObjectSource):
        return set()
    maker = getattr(source.bot.value, "func", source.bot.value)
    kinds = (maker if isinstance(maker, type) else type(maker)).__mro__
    own = [kind for kind in kinds if kind not in Strategy.__mro__]
    functions = [maker, *(member for kind in own for member in vars(kind).values())]
    return {f.__code__.co_filename for f in functions if hasattr(f, "__code__")}


@contextlib.contextmanager
def as_started(bot: Bot, source: Source) -> Iterator[None]:
    """Enter a bot's folder and environment, to load its source from fresh files in a worker.

    The bot at the table has these, and would seem dishonest beside a copy that had others.
    """
    if isinstance(own := innermost(source), ClassSource):
        forget_modules(own)
    elif isinstance(source, ObjectSource):
        limit_openmp()
    before = dict(os.environ)
    os.environ.update(bot.environment)
    try:
        with contextlib.chdir(Path() if is_ours(source) else bot.folder):
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def strategy_in_worker(bot: Bot, source: Source, game: Game) -> Strategy:
    with as_started(bot, source):
        return make_strategy(source, game)


def in_worker(
    bot: Bot,
    source: Source,
    work: Callable[[Advance], Result],
    timeout_ms: int | None = None,
    advance: Advance | None = None,
) -> Result:
    """Run `work`, which loads this source of this bot, in a forked process.

    The progress that it reports goes to `advance`.
    """
    start, has_notified = time.monotonic(), advance is not None

    def watch(count: int) -> None:
        nonlocal has_notified
        seconds = time.monotonic() - start
        if timeout_ms is not None and seconds > timeout_ms / 1000:
            raise AcpcError(f"{source} was still loading after {timeout_ms:,} ms.")
        if seconds > _NOTICE_SECONDS and not has_notified:
            has_notified = True
            _log.info("Still trying out %s.", source)
        if advance:
            advance(count)

    def guarded(_: Source, report: Advance) -> Result:
        with users_code([source]), as_started(bot, source):
            return work(report)

    ((_, result),) = run_tasks(guarded, [source], 1, watch)
    if isinstance(result, AcpcError | OSError):
        raise result
    return result
