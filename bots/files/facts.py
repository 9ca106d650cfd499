"""What `acpc strategy info` and `acpc train` say of a strategy file."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rich.console import RenderableType

from abstractions._translation import describe_start
from abstractions.cards import Bucketing
from acpc.console import duration, format_bytes, plain, table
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
    translation: str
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
        translation=file.translation,
        probabilities="byte" if file.probabilities[-1].itemsize == 1 else "float",
        rounds=rounds,
        states=sum(own.states for own in rounds),
        untrained=sum(own.untrained for own in rounds),
        algorithm=training.algorithm,
        iterations=training.iterations,
        seconds=training.seconds,
        chips=chips,
        mbb=None if chips is None else 1000 * chips / abstraction.game.big_blind,
        percent_of_pot=100 * chips / pot if pot and chips is not None else None,
        has_every_bet=not tree.omits_raises,
        value=training.value,
        models=training.models,
        recipe=training.recipe,
    )


def render(facts: StrategyFacts) -> Iterator[RenderableType]:
    yield plain(f"{facts.file}, a strategy for {facts.game}", "bold")
    if facts.subgame:
        yield f"It solves the subgame that begins {facts.subgame}."
    yield ""
    yield table(
        ["Round", "Cards", "Buckets", "Decisions", "States", "Untrained"],
        (
            [
                str(r.round),
                r.cards,
                *map("{:,}".format, (r.buckets, r.decisions, r.states, r.untrained)),
            ]
            for r in facts.rounds
        ),
        labels=2,
    )
    yield ""
    traits = [format_bytes(facts.bytes), f"a {facts.probabilities} for each probability"]
    if any(own.cards != "lossless" for own in facts.rounds):
        traits.append(f"{facts.recall} recall")
    if not facts.has_every_bet:
        traits.append(f"{facts.translation} translation")
    yield f"{', '.join(traits)}."
    if facts.models:
        yield f"Solved by {facts.algorithm}, in {duration(facts.seconds)} of one core. In chips:"
        yield ""
        yield table(
            ["Model", "Position 0 wins", "Gap", "Confirmed", "Programs", "Seconds"],
            (
                [
                    m.name, f"{m.value:+.7f}", f"{m.gap:.1e}", f"{m.confirmed_gap:.1e}",
                    str(m.programs), f"{m.seconds:,.0f}",
                ]
                for m in facts.models
            ),
        )  # fmt: skip
        yield ""
    elif facts.iterations:
        yield (
            f"Trained by {facts.algorithm} for {facts.iterations:,} "
            f"iteration{'s' * (facts.iterations != 1)}, in {duration(facts.seconds)}."
        )
    else:
        yield f"It was {facts.algorithm}."
    if facts.untrained:
        yield (
            f"{facts.untrained:,} states ({facts.untrained / facts.states:.2%}) are untrained: no "
            "hand fell in them, or training never came there. In those it checks or calls."
        )
    if facts.value is None:
        yield "To find how exploitable it is, see `acpc lbr` and `acpc exploit`."
        return
    yield f"Against itself, position 0 wins {facts.value:+,.6f} chips/hand."
    share = f" ({facts.percent_of_pot:.3f}% of the pot)" if facts.percent_of_pot else ""
    limit = "" if facts.has_every_bet else " by an opponent who keeps to its bets"
    yield f"It is exploitable for {facts.mbb:,.3f} mbb/hand{share}{limit}."


def _describe(bucketing: Bucketing) -> str:
    parts = " × ".join(map(str, bucketing.buckets))
    return f"{bucketing.method} {parts}".rstrip()
