"""What `acpc strategy info` and `acpc train` say of a strategy file."""

from dataclasses import dataclass
from pathlib import Path

from abstractions._translation import describe_start
from abstractions.cards import Bucketing
from abstractions.strategy_tables import count_information_sets
from acpc.game import in_mbb
from bots.files.container import FORMAT_VERSION
from bots.files.strategy_file import SolvedModel, StrategyFile


@dataclass(frozen=True)
class RoundInfo:
    """The size of a strategy file in one round.

    Attributes:
        round: The round, where 1 is preflop.
        cards: The card abstraction, such as "lossless" or "ehs2 16".
        buckets: The number of buckets or, with recall, of sequences of buckets.
        decisions: The number of decisions in the betting tree.
        states: The number of information sets: the decisions with a choice, times the buckets.
        untrained: How many of the states have no strategy. In those the bot checks or calls.
    """

    round: int
    cards: str
    buckets: int
    decisions: int
    states: int
    untrained: int


@dataclass(frozen=True)
class StrategyInfo:
    """A description of a strategy file. The figures that would take too long to find are None.

    Attributes:
        file: The file's path.
        version: The version of its format.
        bytes: Its size.
        game: The name of its game.
        subgame: Where its subgame begins, in words, or None for a whole game.
        recall: Which earlier buckets it remembers: "imperfect", "perfect" or "postflop".
        translation: How it translates bets that its tree lacks, or None in a limit game.
        probabilities: How each probability is stored: "float" or "byte".
        rounds: Its size in each round.
        states: The number of information sets in all rounds.
        untrained: How many of those have no strategy.
        algorithm: What made it, such as "dcfr".
        iterations: The iterations of its training, or the linear programs that were solved.
        seconds: The time that its training took.
        chips: Its exploitability, in chips per hand.
        mbb: Its exploitability, in thousandths of a big blind per hand.
        percent_of_pot: In a subgame, its exploitability as a percentage of the pot at the start.
        has_every_bet: Whether its tree has every legal bet. If not, the exploitability is for an
            opponent who keeps to the tree.
        value: The chips per hand that position 0 wins when the strategy plays itself.
        models: The models that linear programs solved. It is empty for other algorithms.
        recipe: The text of its recipe.
    """

    file: Path
    version: int
    bytes: int
    game: str
    subgame: str | None
    recall: str
    translation: str | None
    probabilities: str
    rounds: list[RoundInfo]
    states: int
    untrained: int
    algorithm: str
    iterations: int
    seconds: float
    chips: float | None
    mbb: float | None
    percent_of_pot: float | None
    has_every_bet: bool
    value: float | None
    models: list[SolvedModel]
    recipe: str


def info_of(file: StrategyFile) -> StrategyInfo:
    abstraction, training = file.abstraction, file.training
    root, tree, chips = abstraction.root, abstraction.tree, training.exploitability
    rounds = [
        RoundInfo(
            number + 1,
            describe_bucketing(abstraction.cards.spec.rounds[number]),
            array.shape[1],
            len(tree.decisions(number)),
            *count_information_sets(tree, number, array),
        )
        for number, array in enumerate(file.probabilities)
        if number >= root.state.round
    ]
    pot = root.state.pot if root.is_subgame else 0
    return StrategyInfo(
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


def describe_bucketing(bucketing: Bucketing) -> str:
    parts = " × ".join(map(str, bucketing.buckets))
    return f"{bucketing.method} {parts}".rstrip()
