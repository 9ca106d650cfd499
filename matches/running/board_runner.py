"""Running the blocks of a run on boards: the stages of training, and then the boards that count."""

import math
import shutil
import time
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from acpc import Strategy
from acpc.game import in_mbb
from acpc.support.progress import progress_bar
from bots.lbr.learning import LearnedValues, fit
from bots.loading.players import make_strategy
from bots.sources import is_ours
from matches.folders.board_folder import Arrays, BlockSeries, BoardFolder, read_arrays
from matches.folders.locks import locked, new_folder
from matches.folders.manifest import MANIFEST, manifest_for, write_json
from matches.planning.board_options import seconds_in
from matches.planning.board_plan import BoardsPlan
from matches.planning.match_files import MatchFile
from matches.planning.options import LbrOptions, ResumeOptions, RunOptions
from matches.running.blocks import build_tables
from matches.running.board_blocks import BoardBlock, TrainingBlock
from matches.running.board_pilot import TRAINING_SHARE, with_pilot
from matches.running.board_series import SeriesRun, Workers
from matches.running.origins import check_unchanged, origin_of
from matches.running.resume_advice import advising, check_objects
from matches.statistics.board_intervals import BoardTally, is_narrow_enough


def start_boards(plan: BoardsPlan, options: LbrOptions, stated: MatchFile | None) -> BoardFolder:
    """Run a plan that has had no pilot yet, into a new folder."""
    deadline = time.monotonic() + (plan.seconds or math.inf)
    origin = origin_of(plan, options, stated)
    check_objects(manifest_for(plan, origin), options)
    loaded = _load_ours(plan)
    manifest = manifest_for(with_pilot(plan, options, loaded), origin)
    names = [stated.path.stem] if stated and stated.path else plan.names
    out = Path(options["out"]) if "out" in options else None
    with new_folder(out, ["lbr", *names] if plan.settings else names) as path:
        write_json(path / MANIFEST, manifest)
        _Runner(run := BoardFolder(path, manifest), options, loaded, deadline).finish()
    return run


def resume_boards(run: BoardFolder, ignore: list[Path], options: ResumeOptions) -> None:
    """A run that its time limit has stopped goes on only if it is given more time."""
    seconds = seconds_in(options["time"]) if "time" in options else run.plan.seconds
    stop = run.scored.stop()
    goes_on = "time" in options and stop is not None and stop.reason == "time"
    if run.is_finished() and not goes_on:
        return
    deadline = time.monotonic() + (seconds or math.inf)
    with locked(run.path):
        check_unchanged(run.path, run.manifest, ignore)
        loaded = _load_ours(run.plan)
        if goes_on:
            run.scored.lift_stop()
        _Runner(run, options, loaded, deadline).finish()


def _load_ours(plan: BoardsPlan) -> dict[str, Strategy]:
    """Our own strategies are loaded once, and each worker inherits them."""
    build_tables(plan.game, plan.bots, with_aivat=True)
    return {b.name: make_strategy(b.source, plan.game) for b in plan.bots if is_ours(b.source)}


class _Runner:
    """One sitting of a run, which ends by `deadline`. The caller holds the folder's lock."""

    def __init__(
        self, run: BoardFolder, options: RunOptions, loaded: Mapping[str, Strategy], deadline: float
    ) -> None:
        self._run, self._plan, self._options = run, run.plan, options
        self._workers, self._deadline = Workers(run.path, options, loaded), deadline

    def finish(self) -> None:
        run = self._run
        with advising(run.path, run.manifest, self._options):
            untrained = [own for own in run.learners() if not run.values_file(own).exists()]
            start = time.monotonic()
            each = (self._deadline - start) * TRAINING_SHARE / (len(untrained) or 1)
            for place, setting in enumerate(untrained, 1):
                self._train(setting, start + place * each)
            self._score()

    def _train(self, setting: int, deadline: float) -> None:
        run, plan = self._run, self._plan
        stages = run.stages(setting)
        for number, series in enumerate(stages):
            if series.is_finished():
                continue
            values = {setting: _fitted(stages[:number]).arrays()} if number else {}
            block = partial(
                TrainingBlock, plan, run.manifest.origin, series,
                values=values, setting=setting, stage=number,
            )  # fmt: skip
            now, label = time.monotonic(), f"Training boards, stage {number + 1} of {len(stages)}"
            total = None if deadline < math.inf else series.boards
            with progress_bar(label, total, series.boards_before(series.finished())) as advance:
                end = now + (deadline - now) / (len(stages) - number)
                SeriesRun(series, block, end).run(self._workers, advance)
        boards = sum(series.boards_before(series.finished()) for series in stages)
        run.write_values(setting, _fitted(stages), boards)
        for series in stages:
            shutil.rmtree(series.folder)

    def _score(self) -> None:
        run, plan, series = self._run, self._plan, self._run.scored
        values = {n: own.arrays() for n in run.learners() if (own := run.read_values(n))}
        block = partial(BoardBlock, plan, run.manifest.origin, series, values=values)
        tallies = [BoardTally() for _ in range(plan.evaluations)]

        def is_enough(number: int) -> bool:
            if plan.enumeration or not plan.interval:
                return False
            for tally, chips in zip(tallies, run.read_chips(number), strict=True):
                tally.add(chips.mean(axis=1) * in_mbb(1, plan.game))
            return is_narrow_enough(tallies, plan.interval)

        deadline = math.inf if plan.enumeration else self._deadline
        total = sum(plan.enumeration.boards) if plan.enumeration else plan.boards * plan.evaluations
        is_open = not plan.enumeration and (plan.interval or deadline < math.inf)
        done = sum(block(number).size for number in range(series.finished()))
        label = f"Boards in {plan.evaluations} settings" if plan.is_suite else "Boards"
        with progress_bar(label, None if is_open else total, done) as advance:
            SeriesRun(series, block, deadline, is_enough).run(self._workers, advance)


def _fitted(stages: list[BlockSeries]) -> LearnedValues:
    def blocks(series: BlockSeries) -> Iterator[Arrays]:
        return (read_arrays(series.file(number), dict) for number in range(series.finished()))

    return fit([blocks(series) for series in stages])
