"""Playing the blocks of a run side by side, until all are done or one fails."""

import contextlib
import logging
import socket
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path

from acpc import AcpcError
from acpc.support.processes import usable_cores
from acpc.support.progress import progress_bar
from acpc.support.workers import Advance, LostWorkerError, run_tasks
from bots.loading.players import make_player, plays_from_file, prepare_networks, recipe_of
from bots.sources import MissingSource, OpenSource, SlumbotSource, is_ours
from matches.folders.manifest import Manifest
from matches.folders.run_folder import ERROR, RunFolder, runs_in
from matches.planning.known_strategies import reveals
from matches.planning.options import DEFAULT_START_TIMEOUT, RunOptions
from matches.running.blocks import build_tables, play_block
from matches.running.resume_advice import advising, check_objects
from matches.running.schedule import BlockTask, Schedule
from matches.running.seating import allows_in_process, listen_for_open_seat

Outcomes = Generator[tuple[BlockTask, AcpcError | OSError | None], None, None]

_log = logging.getLogger(__name__)


def play_run(
    path: Path, manifest: Manifest, options: RunOptions, whole: Path | None = None
) -> None:
    """`whole` is the folder to resume, if this run is a part of a larger one."""
    with advising(whole or path, manifest, options):
        _play(runs_in(path, manifest), manifest, options)


def check_runnable(manifest: Manifest, options: RunOptions) -> None:
    """Refuse what cannot be played with these options, and say what cannot be resumed."""
    sources = [source for bot in manifest.plan.bots for source in bot.sources]
    if "cluster" in options and any(isinstance(source, OpenSource) for source in sources):
        raise AcpcError("An open seat needs one known port, so it cannot be used with --cluster.")
    if manifest.plan.server_seat is not None:
        from matches.running.slumbot.session import credentials  # Others need no HTTP client.

        if "cluster" in options:
            raise AcpcError("A Slumbot server is played from this machine, so leave out --cluster.")
        credentials()
    check_objects(manifest, options)
    for source in sources:
        if isinstance(source, MissingSource):
            raise AcpcError(source.cause)
        prepare_networks(source, manifest.plan.game)
    for bot in manifest.plan.bots:
        if is_ours(bot.source) and (plays_from_file(bot.source) or recipe_of(bot.source)):
            make_player(bot.source, game=manifest.plan.game)
        elif recipe_of(bot.source):
            reveals(bot, manifest.plan.game, DEFAULT_START_TIMEOUT)
    local = [bot for bot in manifest.plan.bots if not isinstance(bot.source, SlumbotSource)]
    outside = [bot.name for bot in local if not allows_in_process(bot)]
    if options.get("in_process") and outside:
        _log.info(
            "Only built-in bots and strategy files run in process, so TCP stays for %s.",
            ", ".join(outside),
        )


def _play(runs: Sequence[RunFolder], manifest: Manifest, options: RunOptions) -> None:
    for run in runs:
        run.lay_out()
    schedule = Schedule(runs, options.get("in_process", False))
    if not schedule.is_done:
        label = " vs ".join(manifest.plan.names) if manifest.match else f"{len(runs)} matches"
        played = sum(run.finished_hands() for run in runs)
        with contextlib.ExitStack() as stack:
            open_seats = _open_seats(manifest, stack)
            if "cluster" not in options:
                build_tables(manifest.plan.game, manifest.plan.bots, runs[0].plan.aivat)
            bar = progress_bar(label, sum(run.hands() for run in runs), played)
            advance = stack.enter_context(bar)
            has_server = manifest.plan.server_seat is not None
            outcomes = stack.enter_context(
                contextlib.closing(_start(schedule, open_seats, has_server, options, advance))
            )
            _follow(outcomes, schedule, options.get("retries", 0), advance)
    for run in runs:
        run.drop_blocks_after_the_stop()


def _start(
    schedule: Schedule,
    open_seats: Mapping[str, socket.socket],
    has_server: bool,
    options: RunOptions,
    advance: Advance,
) -> Outcomes:
    if "cluster" in options:
        from matches.running.cluster import run_on_cluster

        return run_on_cluster(options["cluster"], schedule, options.get("jobs"), advance)

    def work(task: BlockTask, report: Advance) -> None:
        if has_server:
            from matches.running.slumbot.block import play_slumbot_block

            play_slumbot_block(task.run, task.block, task.in_process, report, open_seats)
        else:
            play_block(task.run, task.block, task.in_process, report, open_seats)

    jobs = options.get("jobs", 1 if has_server else usable_cores())  # Each is a connection.
    return run_tasks(work, schedule, 1 if open_seats else jobs, advance)


def _follow(outcomes: Outcomes, schedule: Schedule, retries: int, advance: Advance) -> None:
    for task, error in outcomes:
        if error is None:
            advance(schedule.finish(task))
            if schedule.is_done:
                return
        elif schedule.is_needed(task):
            folder = task.folder
            if isinstance(error, OSError | LostWorkerError):  # No fault of a bot.
                raise error
            with contextlib.suppress(OSError):
                folder.mkdir(exist_ok=True)
                (folder / ERROR).write_text(f"{error}\n", errors="backslashreplace")
            if task.attempt > retries:
                raise error
            cause = str(error).partition("\n")[0]
            _log.warning("%s failed: %s Retry %d of %d.", folder, cause, task.attempt, retries)
            schedule.retry(task)


def _open_seats(manifest: Manifest, stack: contextlib.ExitStack) -> dict[str, socket.socket]:
    """Their ports stay open between blocks, so a bot that is started again at once gets in."""
    open_seats = {}
    for bot in manifest.plan.bots:
        if listener := listen_for_open_seat(bot):
            open_seats[bot.name] = stack.enter_context(listener)
    if open_seats:
        _log.info("A bot in an open seat must be started afresh for each block.")
    return open_seats
