"""Where an iteration's blocks are played: in this process, in forked workers, or on a cluster."""

import contextlib
import os
import signal
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn, Protocol, runtime_checkable

from acpc import AcpcError, Game
from acpc.support.forks import limit_openmp
from acpc.support.interrupts import losing_no_interrupt
from acpc.support.name_clashes import our_packages
from acpc.support.processes import ProcessGroup, describe_exit
from acpc.support.workers import LostWorkerError, fork_worker
from bots.sources import ObjectSource, Source, innermost
from bots.training.ppo.rollouts import Block, Collector, Rollout

Tick = Callable[[], None]  # It is called now and then during a wait, and may end it by raising.
PlayBlocks = Callable[[Sequence[Block], Tick], list[Rollout]]

LEAST_SECONDS = 0.01  # A quicker block is not worth sending to a worker.

_TIMED_BLOCKS = 3
_TICK_SECONDS = 0.2
_STOP_SECONDS = 2


@runtime_checkable
class RolloutCluster(Protocol):
    """What training needs of `matches.Cluster`."""

    def _lasting(
        self, open_function: Callable[[], Callable[[Any], Any]]
    ) -> contextlib.AbstractContextManager[Callable[[Sequence[Any], Tick], list[Any]]]: ...


@dataclass(frozen=True)
class CollectorPlan:
    """All that another process needs to open a `Collector` of its own."""

    bot: Source | None
    game: Game
    seed: int
    sees_range: bool

    def open(self) -> Collector:
        return Collector(self.bot, self.game, self.seed, self.sees_range)

    def __call__(self) -> Callable[[Block], Rollout]:
        """For a worker, whose children end with it."""
        return self.open().play


def on_cluster(
    plan: CollectorPlan, cluster: RolloutCluster
) -> contextlib.AbstractContextManager[PlayBlocks]:
    if plan.bot and isinstance(innermost(plan.bot), ObjectSource):
        raise AcpcError(
            f"{plan.bot.name} is an object of this process, so it cannot play on a cluster. Give "
            "it as file.py:Class."
        )
    return cluster._lasting(plan)


@contextlib.contextmanager
def on_this_machine(plan: CollectorPlan, jobs: int) -> Iterator[PlayBlocks]:
    """This process is one of the jobs.

    The others are forked at once, before training starts PyTorch's threads. They stay idle, with no
    opponent, for as long as blocks prove too quick to share.
    """
    with contextlib.ExitStack() as stack:
        workers = []
        if jobs > 1:
            stack.enter_context(losing_no_interrupt())
            group = stack.enter_context(ProcessGroup(_STOP_SECONDS))
            for _ in range(jobs - 1):
                workers.append(stack.enter_context(contextlib.closing(_Worker(plan, group))))
        collector = stack.enter_context(contextlib.closing(plan.open()))
        timings: deque[float] = deque(maxlen=_TIMED_BLOCKS)

        def play(blocks: Sequence[Block], tick: Tick) -> list[Rollout]:
            rollouts: list[Rollout] = []
            while waiting := blocks[len(rollouts) :]:
                tick()
                pays = min(timings, default=0) >= LEAST_SECONDS
                helpers = workers[: len(waiting) - 1] if pays else []
                for worker, block in zip(helpers, waiting[1:], strict=False):
                    worker.send(block)
                began = time.monotonic()
                rollouts.append(collector.play(waiting[0]))
                timings.append(time.monotonic() - began)
                rollouts += [worker.receive(tick) for worker in helpers]
            return rollouts

        yield play


class _Worker:
    """A forked process that plays one block after another. It ends if this process does."""

    def __init__(self, plan: CollectorPlan, group: ProcessGroup) -> None:
        self._pipe, theirs = Pipe()
        self._status: int | None = None
        self._pid = fork_worker(group, _serve, plan, theirs)
        theirs.close()

    def send(self, block: Block) -> None:
        with contextlib.suppress(ConnectionError), our_packages():  # `receive` reports a loss.
            self._pipe.send(block)

    def receive(self, tick: Tick) -> Rollout:
        try:
            while not self._pipe.poll(_TICK_SECONDS):
                tick()
            with our_packages():
                outcome: Rollout | Exception = self._pipe.recv()
        except (EOFError, OSError):
            raise LostWorkerError(describe_exit(self._kill())) from None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        """It may first end its own children, so that none is left when this returns."""
        if self._status is None:
            os.kill(self._pid, signal.SIGTERM)
            with contextlib.suppress(EOFError, OSError):
                while self._pipe.poll(_STOP_SECONDS):
                    self._pipe.recv_bytes()
            self._kill()
        self._pipe.close()

    def _kill(self) -> int:
        os.kill(self._pid, signal.SIGKILL)
        self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        return self._status


def _serve(plan: CollectorPlan, pipe: Connection) -> NoReturn:
    limit_openmp()  # For the opponent.
    play = None
    while True:
        with our_packages():
            block = pipe.recv()
        outcome: Rollout | Exception
        try:
            play = play or plan()
            outcome = play(block)
        except (AcpcError, OSError, MemoryError) as error:
            outcome = error
        except Exception:
            outcome = RuntimeError(f"a worker failed:\n{traceback.format_exc()}")
        with our_packages():
            pipe.send(outcome)
        del block, outcome
