"""The work of one block of boards, in a process of its own: scoring them, or learning from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from acpc import Strategy
from acpc.support.workers import Advance
from bots.lbr.learning import LearnedValues, training_sums
from bots.lbr.range_response import RangeResponse
from bots.range_evaluation.evaluation import RangeEvaluation
from matches.folders import fingerprints
from matches.folders.board_folder import Arrays, BlockSeries, score_arrays, write_arrays
from matches.folders.manifest import Origin
from matches.planning.board_plan import BoardsPlan
from matches.planning.user_code import strategy_in_worker, users_code


@dataclass(frozen=True)
class BoardBlock:
    """One block to score, in every setting. It carries the `values` of the settings that learn."""

    plan: BoardsPlan
    origin: Origin
    series: BlockSeries
    number: int
    values: Mapping[int, Arrays]

    @property
    def folder(self) -> Path:
        return self.series.folder

    @property
    def last_file(self) -> str:
        return self.series.file(self.number).name

    @property
    def size(self) -> int:
        """The progress that it makes: its boards, once for each evaluation."""
        if whole := self.plan.enumeration:
            return sum(len(range(self.number, boards, whole.parts)) for boards in whole.boards)
        return len(self.series.numbers(self.number)) * self.plan.evaluations

    def run_in(
        self, scratch: Path, advance: Advance, loaded: Mapping[str, Strategy] | None = None
    ) -> None:
        """Write its file under `scratch`, as under the run folder. `loaded` need no loading."""
        fingerprints.check(self.origin.fingerprints, self.plan.bots, thorough=False)
        values = {setting: LearnedValues.from_arrays(own) for setting, own in self.values.items()}
        with users_code(bot.source for bot in self.plan.bots):
            arrays = self._compute(load_strategies(self.plan, loaded or {}), values, advance)
        write_arrays(scratch / self.folder.name / self.last_file, arrays)

    def _compute(
        self, strategies: Sequence[Strategy], values: Mapping[int, LearnedValues], advance: Advance
    ) -> Arrays:
        plan, numbers = self.plan, self.series.numbers(self.number)
        return score_arrays(
            [
                evaluation.enumerate(self.number, plan.blocks, advance)
                if plan.enumeration
                else evaluation.sample(plan.board_seed(), numbers, advance)
                for evaluation in evaluations(plan, strategies, values)
            ]
        )


@dataclass(frozen=True)
class TrainingBlock(BoardBlock):
    """One block of one stage of a setting's training. `values` come from the stages before it."""

    setting: int
    stage: int

    @property
    def size(self) -> int:
        return len(self.series.numbers(self.number))

    def _compute(
        self, strategies: Sequence[Strategy], values: Mapping[int, LearnedValues], advance: Advance
    ) -> Arrays:
        plan = self.plan
        return training_sums(
            plan.game, strategies[0], plan.settings[self.setting], values.get(self.setting),
            plan.board_seed(self.stage), self.series.numbers(self.number), advance,
        )  # fmt: skip


def load_strategies(plan: BoardsPlan, loaded: Mapping[str, Strategy]) -> list[Strategy]:
    return [loaded.get(b.name) or strategy_in_worker(b, b.source, plan.game) for b in plan.bots]


def evaluations(
    plan: BoardsPlan, strategies: Sequence[Strategy], values: Mapping[int, LearnedValues]
) -> Iterator[RangeEvaluation]:
    """Each is made when it is needed, so that only one holds memory at a time."""
    game, opponent = plan.game, strategies[-1]
    if not plan.settings:
        yield RangeEvaluation(game, strategies[0], opponent)
    for number, settings in enumerate(plan.settings):
        response = RangeResponse(game, opponent, settings, values.get(number))
        yield RangeEvaluation(game, response, opponent)
