"""Actions and hands in the words of a card room, where a bet counts the chips of its own round."""

import itertools
from collections import Counter
from collections.abc import Sequence

from acpc import Action, State
from acpc.game import Game, as_written
from acpc.raise_sizes import earlier_chips
from evaluator import category, rank
from matches.server.refusals import RefusalError

_RANKS = (
    "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "jack", "queen", "king",
    "ace",
)  # fmt: skip
_HANDS = {
    "high card": "{high} high",
    "pair": "pair of {most}",
    "two pair": "two pair, {most} and {next}",
    "trips": "three {most}",
    "straight": "straight, {high} high",
    "flush": "flush, {high} high",
    "full house": "full house, {most} over {next}",
    "quads": "four {most}",
    "straight flush": "straight flush, {high} high",
}


def raise_verb(state: State) -> str:
    return "Raise to" if state.raises or not state.round else "Bet"


def raise_in_round(state: State, amount: int) -> Action:
    """The raise to this total for the round, which is refused unless it is legal."""
    if not state.raise_range:
        raise RefusalError("No raise is possible here.")
    earlier = earlier_chips(state)
    least, most = (total - earlier for total in state.raise_range)
    if not least <= amount <= most:
        raise RefusalError(f"The amount must be from {least:,} to {most:,}.")
    return state.raise_to(earlier + amount)


def action_label(before: State, action: Action) -> str:
    """Such as "Check", "Call 200", "Raise to 600" or "All-in 20,000"."""
    assert before.actor is not None
    if action.kind == "f":
        return "Fold"
    if action.kind == "c" and not before.to_call:
        return "Check"
    is_call = action.kind == "c"
    total = before.spent[before.actor] + before.to_call if is_call else action.size
    is_all_in = total == before.game.stacks[before.actor]
    if is_call:
        return f"Call {before.to_call:,}{', all-in' * is_all_in}"
    earlier = earlier_chips(before)
    most = f" to {action.max_size - earlier:,}" * (action.max_size > total)
    verb = "All-in" if is_all_in else raise_verb(before)
    return f"{verb.replace(' to', ' from') if most else verb} {total - earlier:,}{most}"


def best_cards(cards: Sequence[int]) -> tuple[int, ...]:
    """The five that make the best hand, or all of them if there are no more."""
    return max(itertools.combinations(cards, min(len(cards), 5)), key=rank)


def hand_name(cards: Sequence[int], game: Game) -> str:
    """Such as "Two pair, aces and fives", with the ranks as the game's logs write them."""
    best = best_cards(cards)
    kind, counts = category(rank(best)), Counter(card // 4 for card in as_written(best, game))
    ranks = sorted(counts, key=lambda own: (counts[own], own), reverse=True)
    if kind.startswith("straight") and ranks[0] - ranks[1] > 1:  # The ace is low.
        del ranks[0]
    plurals = [f"{_RANKS[own]}s".replace("xs", "xes") for own in ranks]
    words = {"high": _RANKS[ranks[0]], "most": plurals[0], "next": "".join(plurals[1:2])}
    return _HANDS[kind].format_map(words).capitalize()
