"""What the first solve takes from the blueprint: both ranges, and perhaps the opponent's values."""

import math

import numpy as np
from numpy.typing import NDArray

from abstractions.bet_sizes import sized_raise
from acpc import Action, Policy, State, Strategy
from acpc._policy import query
from bots.best_response._betting import TooBigError
from bots.best_response.menu import with_raises
from bots.range_evaluation._dealt_board import Boards
from bots.range_evaluation._grown_trees import Root
from bots.range_evaluation._search import Search
from bots.resolving.settings import SearchSettings
from bots.resolving.solution import Range


def blueprint_ranges(
    blueprint: Strategy | None, state: State, position: int
) -> NDArray[np.float32]:
    """[position, hand]. The player's is its own, and the opponent is taken to play as it would."""
    deck = state.game.deck
    ranges = np.ones((2, len(deck.hands)), np.float32)
    for before, action in state.history() if blueprint else []:
        assert blueprint and before.actor is not None
        policy = query(blueprint, before)
        likelihood = policy.likelihood(action)
        if before.actor != position and action.kind == "r" and not np.nanmax(likelihood):
            likelihood = _of_similar_raises(policy, before, action)
        ranges[before.actor] = narrowed(ranges[before.actor] * deck.live(before.board), likelihood)
    return ranges


def narrowed(reach: Range, likelihood: NDArray[np.floating]) -> Range:
    """By Bayes' rule, with the likeliest hand at 1. An action that no hand takes tells nothing."""
    after = np.where(reach > 0, reach * likelihood, 0)
    return np.asarray(after / after.max() if after.any() else reach, np.float32)


def _of_similar_raises(policy: Policy, state: State, made: Action) -> NDArray[np.float64]:
    """Each raise counts for less, the further it is from the one made in what it adds to a call."""
    called, weights = max(state.spent), []
    for action in policy.actions:
        is_raise = action.kind == "r" and action.size > called < made.size
        ratio = (action.size - called) / (made.size - called) if is_raise else 0
        weights.append(math.exp(-3 * abs(math.log(ratio))) if ratio else 0)
    return np.asarray((policy.probabilities * weights).sum(axis=1))


def blueprint_values(
    blueprint: Strategy, settings: SearchSettings, state: State, position: int, reach: Range
) -> NDArray[np.float64] | None:
    """The values of a best response in `position` to the blueprint, with the search's bets.

    It is None if the blueprint's lines do not fit in memory.
    """

    def menu(state: State) -> list[Action]:
        search = settings.rounds[state.round]
        assert search
        bets, raises, cap = search.betting
        sizes = () if state.raises >= cap else raises if state.raises else bets
        return with_raises(state, [sized_raise(state, size) for size in sizes])

    boards = Boards(state.game, False)
    board = boards.deal(state)[-1]
    root = Root(state, position, board.as_range(reach.astype(float)))
    try:
        values = Search(state.game, blueprint, menu).solve(boards, board, [root], False)
    except TooBigError:
        return None
    return np.asarray(values[0])
