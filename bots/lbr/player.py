"""LBR as an ordinary player: it sees its own view of each hand, and the opponent's strategy."""

import math
from collections.abc import Callable, Iterable
from typing import IO

from acpc import CALL, FOLD, AcpcError, Action, Game, Player, State, Strategy
from acpc.game import check_heads_up
from bots.lbr._belief import Belief
from bots.lbr.options import parse_bets, parse_rounds

VALUES_HEADER = "# acpc-poker imaginary observations, version 1\n"

_TIE = 1e-9  # Values closer than this share of the pot differ only by rounding.


class LocalBestResponse(Player):
    """Takes the action that is best if the hand is then checked down.

    Outside `rounds` it checks and calls. If `values` is given, each hand adds a line to it: the
    hand's number and its value with imaginary observations, or `nan` if the opponent did
    something that its strategy rules out.
    """

    def __init__(
        self,
        game: Game,
        opponent: Strategy,
        bets: str = "fcpa",
        rounds: str | None = None,
        values: IO[str] | None = None,
    ) -> None:
        check_heads_up(game, "LBR")
        self._belief = Belief(opponent)
        self._raises = _raises_by(parse_bets(bets), opponent)
        self._rounds = parse_rounds(rounds, game)
        self._values = values
        if values:
            values.write(VALUES_HEADER)

    def act(self, state: State) -> Action:
        if state.round not in self._rounds:
            return CALL
        # In order of preference among equals. A bet that cannot be made comes out as CALL.
        actions = [FOLD] if state.can_fold else []
        actions += dict.fromkeys([CALL, *self._raises(state)])
        if len(actions) == 1:
            return CALL
        values = self._belief.action_values(state, actions)
        enough = max(values) - _TIE * state.pot
        return next(
            action for action, value in zip(actions, values, strict=True) if value >= enough
        )

    def hand_over(self, state: State) -> None:
        if self._values:
            value = self._belief.imaginary_value(state)
            if self._belief.contradicted:
                value = math.nan
            self._values.write(f"{state.hand_number} {value:.6f}\n")


def _raises_by(
    fractions: tuple[float, ...] | None, opponent: Strategy
) -> Callable[[State], Iterable[Action]]:
    if fractions is not None:
        return lambda state: map(state.pot_raise, fractions)
    from bots.files.strategy_file import FileStrategy

    if not isinstance(opponent, FileStrategy):
        raise AcpcError(
            "--bets on-tree needs an opponent with a betting tree: cfr, or a strategy file."
        )
    return lambda state: map(state.raise_to, opponent.tree_raises(state))
