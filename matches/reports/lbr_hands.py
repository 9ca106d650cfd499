"""One hand of LBR's, with its belief and its values at each decision, for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.padding import Padding
from rich.text import Text

from acpc import CALL, FOLD, Action, State
from acpc.game import as_written
from acpc.support.console import plain, signed, table
from evaluator.cards import RANKS
from matches.analysis.lbr_decisions import Decision
from matches.analysis.lbr_hands import Explanation
from matches.logs.hands import Hand
from matches.planning.entrants import LbrSettings
from matches.reports.lbr import describe_play
from matches.wording.formatting import chips, count
from matches.wording.narration import describe_action, round_heading, showdown_lines, written

_CLASSES_SHOWN = 6
_INDENT = "    "
_UNCHOSEN = {"call": "as it always does in this round", "mirror": "by the bot's own strategy"}
_VALUED = {"check-down": "If then checked down", "lookahead": "With lookahead"}


def explanation_report(result: Explanation, hand: Hand) -> Iterator[RenderableType]:
    state, names, own = hand.state(), [plain(name) for name in hand.players], result.position
    holes = [written(hole, state.game) for hole in state.holes]
    yield plain(f"Hand {result.hand} of {result.log}", "bold")
    settings = LbrSettings(
        result.bets, result.rounds, result.lookahead, result.early, result.samples
    )
    yield f"LBR against {result.bot}: bets {settings.bets}, {describe_play(settings)}"
    yield Text.assemble(
        names[own], " holds ", holes[own], ", and cannot see that ", names[1 - own], " holds ",
        holes[1 - own], ".",
    )  # fmt: skip
    decisions, round_ = iter(result.decisions), -1
    for before, action in state.history():
        if before.round != round_:
            round_ = before.round
            yield from ("", round_heading(before, round_))
        line = Text.assemble("  ", names[before.actor or 0], " ", describe_action(before, action))
        if before.actor == own:
            decision = next(decisions)
            if decision.actions:
                yield from _decision(decision, before, names[own])
            else:
                line.append(f", {_UNCHOSEN[decision.method]}", "dim")
        yield line
    board = Text.assemble(" on ", written(state.board, state.game)) if state.board else ""
    yield from ("", Text.assemble(("Result", "bold"), board, ": lbr ", chips(hand.chips[own])))
    yield from showdown_lines(state, names)
    if any(decision.actions for decision in result.decisions):
        yield ""
        yield "A grid gives the chance of one hand of each class, where the likeliest has 100."
        if state.game.hole_cards == 2:
            yield "Suited hands stand above the diagonal."
        yield "A dot is a class that the bot never plays this way, and a dash a blocked one."
        yield "A value is the chips that LBR expects to win in the whole hand."


def _decision(decision: Decision, state: State, name: Text) -> Iterator[RenderableType]:
    real, possible = decision.real_hand, sum(own.hands for own in decision.range.values())
    likeliest = [
        f"{label} {own.probability:.1%}" for label, own in decision.range.items() if own.probability
    ]
    yield Text.assemble("  ", name, " is to act, and believes in this range:")
    yield from ("", *_grid(decision, state), "")
    yield f"{_INDENT}Likeliest classes: {', '.join(likeliest[:_CLASSES_SHOWN])}"
    yield (
        f"{_INDENT}The real hand, {real.cards}, has {100 * real.probability:.3g}%. Of "
        f"{count(possible, 'possible hand')}, {real.likelier:,} "
        f"{'is' if real.likelier == 1 else 'are'} likelier."
    )
    yield (
        f"{_INDENT}LBR's equity is {decision.equity:.1%} against the range, and "
        f"{real.equity:.1%} against the real hand."
    )
    marks = {decision.rebuilt: "best here", decision.taken: "taken"}
    rows = [
        (
            describe_action(state, _action(own.action)), signed(own.chips, 2),
            "" if own.fold_rate is None else f"{own.fold_rate:.1%}", marks.get(own.action, ""),
        )
        for own in decision.actions
    ]  # fmt: skip
    values = table([_VALUED[decision.method], "Value", "Range folds", ""], rows)
    yield ""
    yield Padding(values, (0, 0, 0, len(_INDENT)), expand=False)
    yield ""


def _action(text: str) -> Action:
    return {"f": FOLD, "c": CALL}.get(text) or Action("r", int(text[1:]))


def _grid(decision: Decision, state: State) -> Iterator[RenderableType]:
    game = state.game
    numbers = sorted({card // 4 for card in as_written(game.deck.cards, game)}, reverse=True)
    ranks = [RANKS[number] for number in numbers]
    rows = {" ": ranks}
    if game.hole_cards == 2:
        rows = {
            a: [
                a + b if i == j else f"{a}{b}s" if i < j else f"{b}{a}o"
                for j, b in enumerate(ranks)
            ]
            for i, a in enumerate(ranks)
        }
    chances = {label: own.probability / own.hands for label, own in decision.range.items()}
    most = max(chances.values())
    yield Text(f"{_INDENT} {''.join(rank.rjust(4) for rank in ranks)}", "bold")
    for rank, row in rows.items():
        cells = (_cell(chances[label] / most if label in chances else None) for label in row)
        yield Text.assemble(_INDENT, (rank, "bold"), *cells)


def _cell(share: float | None) -> Text:
    if not share:
        return Text(("-" if share is None else ".").rjust(4), "dim")
    percent = "<1" if share < 0.005 else f"{100 * share:.0f}"
    return Text(percent.rjust(4), "green" if share >= 0.5 else "")
