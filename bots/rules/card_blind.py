"""Bots that never look at their cards."""

import math

from acpc import CALL, FOLD, Action, Policy, State, Strategy

_FOLDS = Policy([FOLD], [1])
_CALLS = Policy([CALL], [1])


class _CardBlind(Strategy):
    ignores_suit_names = True


class Fold(_CardBlind):
    """Folds to any bet, and otherwise checks."""

    def policy(self, state: State) -> Policy:
        return _FOLDS if state.can_fold else _CALLS


class Call(_CardBlind):
    """Always checks or calls."""

    def policy(self, state: State) -> Policy:
        return _CALLS


class Raise(_CardBlind):
    """Makes the smallest legal raise whenever it can."""

    def policy(self, state: State) -> Policy:
        return Policy([state.raise_to(0)], [1])


class AllIn(_CardBlind):
    """Makes the largest legal raise whenever it can."""

    def policy(self, state: State) -> Policy:
        return Policy([state.raise_to(math.inf)], [1])


class CallRaise(_CardBlind):
    """Calls half the time; otherwise raises to a uniform legal size."""

    def policy(self, state: State) -> Policy:
        sizes = state.raise_range
        return Policy([CALL, Action("r", *sizes)], [0.5, 0.5]) if sizes else _CALLS


class Random(_CardBlind):
    """Picks uniformly among legal actions, each raise size counting as one."""

    def policy(self, state: State) -> Policy:
        counts = {FOLD: 1, CALL: 1} if state.can_fold else {CALL: 1}
        if sizes := state.raise_range:
            counts[Action("r", *sizes)] = sizes[1] - sizes[0] + 1
        total = sum(counts.values())
        return Policy(counts, [count / total for count in counts.values()])
