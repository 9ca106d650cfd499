"""CFR one deal at a time, with dictionaries, for small limit games."""

import itertools
from collections import defaultdict

import numpy as np

from acpc import CALL, FOLD
from tests.support.games import all_deals, dealt


def plain_iteration(game, algorithm, t, regrets, bucket):
    """Iteration t changes `regrets`, and returns what it adds to the average strategy's sums.

    Both are by (betting, bucket), and `regrets` lack the end of iteration t - 1, where a rule
    discounts them. `bucket` takes a state with all its cards.
    """
    sizes = [game.hole_cards] * 2 + list(game.board_cards)
    deals = [dealt(game, list(itertools.chain(*d))) for d in all_deals(game.deck.cards, sizes)]
    sums = defaultdict(float)
    for key, total in regrets.items():
        if algorithm == "cfr+":
            regrets[key] = np.maximum(total, 0)
        elif algorithm == "dcfr":
            regrets[key] = total * np.where(total > 0, (t - 1) ** 1.5 / ((t - 1) ** 1.5 + 1), 0.5)
        elif algorithm == "scaled-dcfr":
            regrets[key] = total * np.where(total > 0, (t - 1) ** 2 / ((t - 1) ** 2 + 10), 0.25)

    def walk(state, player, reach, weight, changes):
        if state.finished:
            return reach * state.payoffs()[player]
        actions = [FOLD] * state.can_fold + [CALL] + [state.raise_to(0)] * bool(state.raise_range)
        key = state.betting, bucket(state)
        odds = np.maximum(regrets[key], 0)
        odds = odds / odds.sum() if odds.any() else np.ones(len(actions)) / len(actions)
        if state.actor != player:
            sums[key] += weight * reach * odds
            pairs = zip(actions, odds, strict=True)
            return sum(walk(state.apply(a), player, reach * p, weight, changes) for a, p in pairs)
        values = np.array([walk(state.apply(a), player, reach, weight, changes) for a in actions])
        scales = 1
        if algorithm == "scaled-dcfr":
            ratios = max(state.spent) / np.array([state.apply(a).spent[player] for a in actions])
            scales = np.where(ratios < 1, ratios**0.75, ratios)
        changes[key] += scales * (values - odds @ values)
        return odds @ values

    for player in 0, 1:
        changes = defaultdict(float)
        weight = t ** ["cfr", "cfr+", "dcfr", "scaled-dcfr"].index(algorithm)
        for state in deals:
            walk(state, player, 1, weight, changes)
        for key, change in changes.items():
            regrets[key] = regrets[key] + change
    return sums
