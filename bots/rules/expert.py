"""A rule bot that narrows its range as the pot grows."""

import numpy as np

from acpc import CALL, FOLD, Policy, State, Strategy
from bots.rules.strength import potentials, standings, winning_chances


class P:
    narrowing = 0.6
    call = 0.9
    call_last = 0.8
    bet = 0.75
    rais = 0.45
    open = 1.2
    draw = 0.2
    semi = 0.8
    bluff_in = 0.5
    bluff_out = 0.25
    size = 0.75
    pos = 1.1
    pre = 1.25
    odds = 0.55
    floor = 0.6
    steep = 1.7


class Expert(Strategy):
    """Weighs strength, potential, position and pot odds."""

    ignores_suit_names = True

    def policy(self, state: State) -> Policy:
        game, cost = state.game, max(state.to_call, 0)
        above = 1 - standings(state.board, game.deck)  # The share of hands that are stronger.
        is_last = _acts_last(state)
        opponents = state.folded.count(False) - 1
        to_come = len(state.board) < game.deck.board_cards
        draws = potentials(state.board, game.deck) >= P.draw
        raised = state.pot_raise(P.size)
        scale = (P.pos if is_last else 1) / opponents

        calls = above < scale * _share(state, max(state.spent)) * (
            P.pre if not state.round else P.call if to_come else P.call_last
        )
        odds = cost / (state.pot + cost or 1)
        calls |= above < P.floor * (1 - P.steep * odds)
        calls |= draws & (P.odds * winning_chances(state.board, game.deck) >= odds)
        raises = np.zeros(len(above))
        if raised.kind == "r":
            total = max(state.apply(raised).spent)
            width = P.rais if state.raises else P.open if not state.round and cost else P.bet
            if not state.raises and opponents == 1 and state.round:
                raises[above > 0.6] = P.bluff_in if is_last else P.bluff_out
                raises[draws] = P.semi
            raises[above < scale * width * _share(state, total)] = 1
        rest = 1 - raises
        return Policy(
            (FOLD if state.can_fold else CALL, CALL, raised),
            np.stack([rest * ~calls, rest * calls, raises], axis=1),
        )


def _share(state: State, total: int) -> float:
    return float((state.game.big_blind / max(total, 1)) ** P.narrowing)


def _acts_last(state: State) -> bool:
    """In the last round, among those still in."""
    first, count = state.game.first_players[-1], len(state.folded)
    order = [(first + step) % count for step in range(count)]
    return [p for p in order if not state.folded[p]][-1] == state.actor
