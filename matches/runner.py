"""Playing a run's blocks side by side."""

import contextlib
from functools import partial

from acpc import AcpcError
from acpc.console import progress_bar
from acpc.errors import describe_os_error
from acpc.processes import usable_cores
from acpc.workers import Advance, run_tasks
from bots.catalog import BUILT_IN, build_equity_tables
from bots.sources import BuiltInSource
from evaluator import strengths
from matches.blocks import play_block
from matches.plan import Block, Plan
from matches.run_folder import RunFolder


def play_run(run: RunFolder, jobs: int | None, in_process: bool) -> None:
    """Play every block. The first failure stops them all."""
    _build_tables(run.plan)
    work = partial(_play, run, in_process)
    with (
        progress_bar(" vs ".join(run.plan.names), run.plan.hands) as advance,
        contextlib.closing(
            run_tasks(work, run.plan.blocks(), jobs or usable_cores(), advance)
        ) as ends,
    ):
        for _, error in ends:
            if error is not None:
                cause = describe_os_error(error) if isinstance(error, OSError) else error
                raise AcpcError(f"{cause}\nNothing was scored.")


def _play(run: RunFolder, in_process: bool, block: Block, advance: Advance) -> None:
    play_block(run, block, in_process, advance)


def _build_tables(plan: Plan) -> None:
    """A first run builds its equity tables here, where no bot's clock is running."""
    for bot in plan.bots:
        source = bot.resolve()
        if isinstance(source, BuiltInSource) and BUILT_IN[source.name].uses_equities:
            build_equity_tables(plan.game)
        if bot.lbr and not plan.game.board_cards[0]:
            strengths((), plan.game.deck)  # Any hand may be all-in before the flop.
