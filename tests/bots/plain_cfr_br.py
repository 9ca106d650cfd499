"""One iteration of CFR-BR against a full best response, with a list of all deals."""

import itertools
from collections import defaultdict

import numpy as np

from tests.support.games import all_deals, dealt


def plain_changes(game, actions, odds, bucket):
    """The regrets and the sums that it adds, by (betting, bucket), for one board in all."""
    sizes = [game.hole_cards] * 2 + list(game.board_cards)
    deals = [dealt(game, list(itertools.chain(*d))) for d in all_deals(game.deck.cards, sizes)]
    boards = len(deals) / len({state.holes for state in deals})
    regrets, sums, best = defaultdict(float), defaultdict(float), {}

    def key(state):
        return state.betting, bucket(state)

    def view(state):
        return state.betting, state.holes[state.actor], state.board

    def respond(states, reaches, learner):
        """The responder's value in each deal. It also notes the best action of each view."""
        if states[0].finished:
            return np.array([state.payoffs()[1 - learner] for state in states])
        after = [[state.apply(action) for state in states] for action in actions[states[0].betting]]
        if states[0].actor == learner:
            chances = np.array([odds[key(state)] for state in states])
            for state, shares in zip(states, chances * reaches[:, None], strict=True):
                sums[key(state)] += shares
            pairs = zip(after, chances.T, strict=True)
            return sum(own * respond(later, reaches * own, learner) for later, own in pairs)
        values, totals = np.array([respond(later, reaches, learner) for later in after]), {}
        for state, own in zip(states, (values * reaches).T, strict=True):
            totals[view(state)] = totals.get(view(state), 0) + own
        best.update({seen: total.argmax() for seen, total in totals.items()})
        return values[[best[view(state)] for state in states], np.arange(len(states))]

    def learn(state, learner):
        if state.finished:
            return state.payoffs()[learner]
        if state.actor != learner:
            return learn(state.apply(actions[state.betting][best[view(state)]]), learner)
        values = np.array([learn(state.apply(a), learner) for a in actions[state.betting]])
        regrets[key(state)] += (values - odds[key(state)] @ values) / boards
        return odds[key(state)] @ values

    for learner in 0, 1:
        respond(deals, np.ones(len(deals)), learner)
        for state in deals:
            learn(state, learner)
    return regrets, sums
