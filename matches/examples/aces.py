"""The bot of match.yaml: it bets any ace, by a size from its environment."""

import os

from acpc import CALL, FOLD, Action, Player, State


class Aces(Player):
    def act(self, state: State) -> Action:
        if any(card // 4 == 12 for card in state.hole):
            return state.pot_raise(float(os.environ.get("POT_FRACTION", 1)))
        return FOLD if state.to_call > state.pot / 3 else CALL
