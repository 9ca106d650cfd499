"""What `acpc strategy info` and `acpc train` say of a strategy file."""

from dataclasses import dataclass
from pathlib import Path

from abstractions._translation import describe_start
from abstractions.cards import Bucketing
from acpc.game import in_mbb
from bots.files.container import FORMAT_VERSION
from bots.files.states import count_states
from bots.files.strategy_file import SolvedModel, StrategyFile


@dataclass(frozen=True)
class RoundFacts:
    round: int  # From 1.
    cards: str
    buckets: int
    decisions: int  # In the betting tree.
    states: int  # Decisions with a choice, times buckets.
    untrained: int


@dataclass(frozen=True)
class StrategyFacts:
    """`chips` and `mbb` are the exploitability, and `value` is position 0's chips in self-play."""

    file: Path
    version: int
    bytes: int
    game: str
    subgame: str | None
    recall: str
    translation: str | None  # None in a limit game.
    probabilities: str
    rounds: list[RoundFacts]
    states: int
    untrained: int
    algorithm: str
    iterations: int
    seconds: float
    chips: float | None
    mbb: float | None
    percent_of_pot: float | None  # In a subgame.
    has_every_bet: bool  # If not, the exploitability is for an opponent who keeps to the tree.
    value: float | None
    models: list[SolvedModel]
    recipe: str


def facts_of(file: StrategyFile) -> StrategyFacts:
    abstraction, training = file.abstraction, file.training
    root, tree, chips = abstraction.root, abstraction.tree, training.exploitability
    rounds = [
        RoundFacts(
            number + 1,
            _describe(abstraction.cards.spec.rounds[number]),
            array.shape[1],
            len(tree.decisions(number)),
            *count_states(tree, number, array),
        )
        for number, array in enumerate(file.probabilities)
        if number >= root.state.round
    ]
    pot = root.state.pot if root.is_subgame else 0
    return StrategyFacts(
        file=file.path,
        version=FORMAT_VERSION,
        bytes=file.path.stat().st_size,
        game=abstraction.game.name,
        subgame=describe_start(root.state) if root.is_subgame else None,
        recall=abstraction.cards.spec.recall,
        translation=None if abstraction.game.is_limit else file.translation,
        probabilities="byte" if file.probabilities[-1].itemsize == 1 else "float",
        rounds=rounds,
        states=sum(own.states for own in rounds),
        untrained=sum(own.untrained for own in rounds),
        algorithm=training.algorithm,
        iterations=training.iterations,
        seconds=training.seconds,
        chips=chips,
        mbb=None if chips is None else in_mbb(chips, abstraction.game),
        percent_of_pot=100 * chips / pot if pot and chips is not None else None,
        has_every_bet=not tree.omits_raises,
        value=training.value,
        models=training.models,
        recipe=training.recipe,
    )


def _describe(bucketing: Bucketing) -> str:
    parts = " × ".join(map(str, bucketing.buckets))
    return f"{bucketing.method} {parts}".rstrip()
