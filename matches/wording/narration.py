"""A hand in words, for a person who plays it or reads it."""

from collections.abc import Sequence

from rich.text import Text

from acpc import Action, State
from acpc.game import Game, as_written
from acpc.support.console import cards
from evaluator import category, rank

ROUND_NAMES = "preflop", "flop", "turn", "river"


def written(numbers: Sequence[int], game: Game) -> Text:
    """A state's cards, as its log names them."""
    return cards(as_written(numbers, game))


def round_name(game: Game, round_: int) -> str:
    is_holdem = game.board_cards == (0, 3, 1, 1)[: game.num_rounds] and game.hole_cards > 1
    return ROUND_NAMES[round_].capitalize() if is_holdem else f"Round {round_ + 1}"


def round_heading(state: State, round_: int) -> Text:
    game, name = state.game, round_name(state.game, round_)
    parts = [Text(name, "bold"), written(state.board, game), Text(f"pot {state.pot:,}")]
    return Text("  ").join(part for part in parts if part)


def describe_action(before: State, action: Action) -> str:
    """What follows the actor's name. Amounts are totals for the hand, as in the protocol."""
    assert before.actor is not None
    if action.kind == "f":
        return "folds"
    total = before.apply(action).spent[before.actor]
    all_in = " and is all-in" * (total == before.game.stacks[before.actor])
    if action.kind == "c":
        return f"calls {before.to_call:,}{all_in}" if before.to_call else "checks"
    if before.raises or not before.round:
        return f"raises to {total:,}{all_in}"
    return f"bets {total - before.spent[before.actor]:,} (to {total:,}){all_in}"


def showdown_lines(state: State, names: Sequence[Text]) -> list[Text]:
    """What each player still in the hand shows; nothing if all others folded."""
    if state.folded.count(False) < 2:
        return []
    return [
        Text.assemble("  ", name, ": ", written(hole, state.game), f" ({_category(hole, state)})")
        for name, hole, folded in zip(names, state.holes, state.folded, strict=True)
        if hole and not folded
    ]


def _category(hole: tuple[int, ...], state: State) -> str:
    return category(rank(hole + state.board))
