"""AIVAT for one pair of players: choosing the value function, and estimating each hand.

`_estimate.pyx` says what AIVAT computes. Its value function must be fixed before any hand is seen.
In a small game, it is the exact value of the two strategies. In a large one, it follows them for a
few actions, and then takes the hand as checked down.
"""

import math
from collections.abc import Sequence

from acpc import Game, Policy, State, Strategy
from acpc.game import check_heads_up, most_spent
from bots.observations.strategy import FunctionStrategy
from bots.policy_networks.strategy import RangeResponseStrategy
from matches.aivat._estimate import estimate
from matches.aivat._value_function import TooBigError, ValueFunction

_SMALL_HANDS = 100
_SMALL_BOARDS = 500
_SMALL_STATES = 30_000  # A game within all three is played out to its end.
_ALL_ACTIONS = 1000

# How many actions a value looks ahead, by the strategies known. With two, every step costs a
# showdown between whole ranges. Further gains little for the time in self-play of cfr.
_DEPTHS = 0, 3, 1
_NETWORK_DEPTH = 1  # A network takes a batch for each state, and three actions reach hundreds.
_LARGE_STAKE = 10  # Big blinds.


class Aivat:
    """`strategies` are those of the two players, or None where one is not known.

    With `is_bounded`, an estimate is never larger than twice what a hand can cost.
    """

    def __init__(
        self, game: Game, strategies: Sequence[Strategy | None], is_bounded: bool = False
    ) -> None:
        check_heads_up(game, "AIVAT")
        self._is_known = [strategy is not None for strategy in strategies]
        self._limit = max(most_spent(game)) if is_bounded else math.inf
        # A player who is not known is taken to play as the other does.
        first, second = strategies[0] or strategies[1], strategies[1] or strategies[0]
        seatings = [[first, second], [second, first]] if first and second else [None, None]
        self._values, self._first_position = _value_functions(game, seatings, sum(self._is_known))

    def estimate(self, hand: State, policies: list[Policy | None], is_swapped: bool) -> float:
        """Position 0's estimate in chips. The first player holds it, unless `is_swapped`."""
        is_known = self._is_known[::-1] if is_swapped else self._is_known
        chips = estimate(hand, is_known, policies, self._values[is_swapped], self._limit)
        return chips - self._first_position


def _value_functions(
    game: Game, seatings: Sequence[Sequence[Strategy] | None], known: int
) -> tuple[list[ValueFunction], float]:
    """A value function for each seating, and the mean value of holding position 0, if known."""
    deck, most = game.deck, max(most_spent(game))
    is_small = (
        len(deck.hands) <= _SMALL_HANDS
        and math.perm(len(deck.cards), deck.board_cards) <= _SMALL_BOARDS
    )
    if is_small and seatings[0]:
        functions = [
            ValueFunction(game, models, most, _ALL_ACTIONS, plays_out=True) for models in seatings
        ]
        try:
            return functions, sum(f.at_start(State(game), _SMALL_STATES) for f in functions) / 2
        except TooBigError:
            pass
    large, depth = _LARGE_STAKE * game.big_blind, _DEPTHS[known]
    if any(isinstance(own, FunctionStrategy | RangeResponseStrategy) for own in seatings[0] or ()):
        depth = _NETWORK_DEPTH
    return [ValueFunction(game, models, most, depth, large_stake=large) for models in seatings], 0
