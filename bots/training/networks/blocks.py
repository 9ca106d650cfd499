"""Samples in blocks. Each sample has its own seed, so a block is the same wherever it is made."""

import contextlib
import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from abstractions.cards import Arrays, CardAbstraction
from acpc import AcpcError
from acpc.support.progress import progress_bar
from acpc.support.workers import Advance, run_tasks
from bots.files.container import damaged, read_container, write_container
from bots.loading.players import make_strategy
from bots.recipes.networks import Sampling
from bots.resolving.last_round_model import RankBuckets
from bots.resolving.leaves import Leaves, ToTheEnd
from bots.sources import Source
from bots.training.networks.samples import Samples, as_sample, solved_values
from bots.training.networks.situations import Situations
from bots.value_networks.board_buckets import start_in
from bots.value_networks.leaves import NetworkLeaves
from bots.value_networks.network import Network

BLOCK_SAMPLES = 250

# From blocks, the most to run at once, and a function that counts progress, to each block as it
# ends, with its error if it had one.
BlockRunner = Callable[[Iterator[Any], int | None, Advance], Generator[tuple[Any, Any], None, None]]

_KIND = "samples"
_log = logging.getLogger(__name__)


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    seconds: float  # Of one core.


@dataclass(frozen=True)
class RoundPlan:
    """All that another machine needs to make a round's samples."""

    sampling: Sampling
    round: int
    card_arrays: Arrays
    blueprint: Source | None
    later: Network | None  # That of the next round.

    @property
    def name(self) -> str:
        """For its files. With another network for the next round, it has other samples."""
        return f"round-{self.round + 1}" + (f"-{self.later.digest}" if self.later else "")

    def blocks(self, folder: Path, count: int, are_fresh: bool) -> list["Block"]:
        name, starts = self.name + "-fresh" * are_fresh, range(0, count, BLOCK_SAMPLES)
        spans = (range(first, min(first + BLOCK_SAMPLES, count)) for first in starts)
        return [Block(folder / f"{name}-{s.start}-{s.stop}", self, s, are_fresh) for s in spans]

    def make(self, numbers: range, are_fresh: bool, advance: Advance) -> Samples:
        sampling, game = self.sampling, self.sampling.game
        start = start_in(game, sampling.rounds.start)
        cards = CardAbstraction(start, sampling.cards, self.card_arrays)
        leaves: Leaves = RankBuckets(sampling.rank_buckets) if sampling.rank_buckets else ToTheEnd()
        if self.later:
            leaves = NetworkLeaves(cards, self.round + 1, self.later)
        blueprint = make_strategy(self.blueprint, game) if self.blueprint else None
        situations = Situations(game, self.round, sampling.menus, blueprint)
        buckets, parts = cards.rounds[self.round], []
        assert buckets
        for number in numbers:
            rng = np.random.default_rng([self.round, are_fresh, number, sampling.seed])
            state, ranges = situations.draw(rng)
            cf_values = solved_values(state, ranges, sampling.menus, leaves, sampling.iterations)
            parts.append(as_sample(state, ranges, cf_values, buckets))
            advance(1)
        return Samples.joined(parts)


@dataclass(frozen=True)
class Block:
    """It has what `matches.running.cluster` asks of a task."""

    folder: Path
    plan: RoundPlan
    numbers: range
    are_fresh: bool
    last_file = "block.samples"

    @property
    def size(self) -> int:
        return len(self.numbers)

    def run_in(self, scratch: Path, advance: Advance) -> None:
        began = time.process_time()
        samples = self.plan.make(self.numbers, self.are_fresh, advance)
        (folder := scratch / self.folder.name).mkdir(parents=True, exist_ok=True)
        content = _Content(time.process_time() - began)
        write_container(folder / self.last_file, _KIND, content, samples._asdict())

    def read(self) -> tuple[Samples, float]:
        """Its samples, and the time that they took."""
        path = self.folder / self.last_file
        content, arrays = read_container(path, _KIND, _Content)
        if set(arrays) != set(Samples._fields) or {len(a) for a in arrays.values()} != {self.size}:
            raise damaged(path, _KIND, "it does not fit the recipe")
        return Samples(**{name: array.copy() for name, array in arrays.items()}), content.seconds

    def is_finished(self) -> bool:
        if not (self.folder / self.last_file).exists():
            return False
        try:
            self.read()
        except AcpcError as error:
            _log.warning("%s It is made again.", error)
            return False
        return True


def finish_blocks(blocks: Sequence[Block], jobs: int | None, run: BlockRunner) -> None:
    missing = [block for block in blocks if not block.is_finished()]
    total, label = sum(b.size for b in blocks), f"Samples of round {blocks[0].plan.round + 1}"
    done = total - sum(block.size for block in missing)
    if done:
        _log.info("%s: %s of %s are there already.", label, f"{done:,}", f"{total:,}")
    if not missing:
        return
    with (
        progress_bar(label, total, done) as advance,
        contextlib.closing(run(iter(missing), jobs, advance)) as outcomes,
    ):
        for _, error in outcomes:
            if error:
                raise error


def run_here(
    blocks: Iterator[Block], jobs: int | None, advance: Advance
) -> Generator[tuple[Block, AcpcError | OSError | None], None, None]:
    def work(block: Block, report: Advance) -> None:
        block.run_in(block.folder.parent, report)

    return run_tasks(work, blocks, jobs or 1, advance)


def read_blocks(blocks: Sequence[Block]) -> tuple[Samples, float]:
    parts, seconds = zip(*(block.read() for block in blocks), strict=True)
    return Samples.joined(parts), sum(seconds)
