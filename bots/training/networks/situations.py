"""Random situations at the start of a round: a public state, and a range for each position.

A solve asks its network about the ranges that its iterations try, which are like those of real play
but wilder. So most ranges here come from play, and are then bent by a random function of strength.
The others are DeepStack's random ranges. Hands of equal strength are treated alike, so a range
favours no suit that its board does not.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abstractions.bet_sizes import sized_raise
from acpc import CALL, AcpcError, Action, Game, State, Strategy
from acpc._policy import query
from bots.recipes.abstraction import Menu
from bots.resolving.blueprint import narrowed
from bots.value_networks.board_buckets import masses
from evaluator import strengths

Ranges = NDArray[np.float32]  # [position, hand]

_RANDOM_SHARE = 0.15  # Of situations, those with DeepStack's ranges.
_BENT_SHARE = 0.6  # Of a blueprint's ranges.
_WIDENED_SHARE = 0.3  # Of ranges from play, those with some uniform range mixed in.
_RAISE_SHARE = 0.4  # Of the actions of random play,
_ANY_SIZE_SHARE = 0.2  # and of its raises, those that are not on the menu.
_MOST_STEPS = 12  # Of a random function of strength.
_MOST_TRIES = 10_000


class Situations:
    def __init__(
        self, game: Game, round_: int, menus: Sequence[Menu], blueprint: Strategy | None
    ) -> None:
        self._game, self._round, self._menus, self._blueprint = game, round_, menus, blueprint

    def draw(self, rng: np.random.Generator) -> tuple[State, Ranges]:
        """Each range sums to one, and the two can meet."""
        game, is_random = self._game, rng.random() < _RANDOM_SHARE
        blueprint = None if is_random else self._blueprint
        for _ in range(_MOST_TRIES):
            board = rng.permutation(game.deck.cards)[: sum(game.board_cards[: self._round + 1])]
            state, ranges = self._play(board.tolist(), blueprint, rng)
            if state.finished or not state.pot:
                continue
            ranges *= game.deck.live(state.board)
            for own in ranges:
                own[:] = (
                    _deepstack_range(_percentiles(game, state.board), rng)
                    if is_random
                    else self._perturbed(own, state, rng)
                )
            if ranges.any(axis=1).all():
                ranges /= ranges.sum(axis=1, keepdims=True)
                if ranges[0] @ masses(game, ranges[1]) > 1e-3:
                    return state.public(), ranges
        raise AcpcError(
            f"In {_MOST_TRIES:,} hands of {game.name}, play never came to round {self._round + 1} "
            "with a pot, and with chips left to bet."
        )

    def _play(
        self, board: list[int], blueprint: Strategy | None, rng: np.random.Generator
    ) -> tuple[State, Ranges]:
        """Up to the round, with no fold. Only a blueprint's actions narrow the ranges."""
        game = self._game
        state = State(game).with_cards(board=board)
        ranges = np.ones((2, len(game.deck.hands)), np.float32)
        while state.actor is not None and state.round < self._round:
            if blueprint is None:
                state = state.apply(self._random_action(state, rng))
                continue
            policy, own = query(blueprint, state.public()), ranges[state.actor]
            own *= game.deck.live(state.board)
            rows = np.broadcast_to(policy.probabilities, (len(own), len(policy.actions)))
            # The root makes rare lines commoner than they are in play.
            chances = np.sqrt(own[own > 0] @ rows[own > 0])
            chances *= [action.kind != "f" for action in policy.actions]
            action = CALL
            if chances.any():
                action = policy.actions[rng.choice(len(chances), p=chances / chances.sum())]
                action = Action(action.kind, int(rng.integers(action.size, action.max_size + 1)))
            own[:] = narrowed(own, policy.likelihood(action))
            state = state.apply(action)
        return state, ranges

    def _random_action(self, state: State, rng: np.random.Generator) -> Action:
        bets, raises, cap = self._menus[state.round]
        if state.raises >= cap or rng.random() >= _RAISE_SHARE:
            return CALL
        sizes = raises if state.raises else bets
        if not sizes or rng.random() < _ANY_SIZE_SHARE:
            return state.pot_raise(2 ** rng.uniform(-2, 2.5))
        return sized_raise(state, sizes[rng.integers(len(sizes))])

    def _perturbed(
        self, reach: NDArray[np.float32], state: State, rng: np.random.Generator
    ) -> NDArray[np.floating]:
        game, result = self._game, reach.astype(float)
        rounds = range(self._round)  # Without a blueprint, each round's play is a random function.
        if self._blueprint:
            rounds = rounds[-1:] if rng.random() < _BENT_SHARE else range(0)
        for round_ in rounds:
            seen = state.board[: sum(game.board_cards[: round_ + 1])]
            result *= _random_steps(_percentiles(game, seen), rng)
        if rng.random() < _WIDENED_SHARE:
            live = game.deck.live(state.board)
            result += 10 ** rng.uniform(-2, 0) * result.sum() / live.sum() * live
        return result


def _percentiles(game: Game, board: tuple[int, ...]) -> NDArray[np.float64]:
    """[hand]: the place of its equity among the live hands, from 0 to 1. NaN if it is blocked."""
    live, result = game.deck.live(board), np.full(len(game.deck.hands), np.nan)
    equities = strengths(board, game.deck)[live]
    _, places, counts = np.unique(equities, return_inverse=True, return_counts=True)
    result[live] = ((np.cumsum(counts) - counts / 2) / counts.sum())[places]
    return result


def _random_steps(
    percentiles: NDArray[np.float64], rng: np.random.Generator
) -> NDArray[np.float64]:
    """[hand]: a random step function. Some are nearly flat, and some leave out most hands."""
    steps = rng.integers(2, _MOST_STEPS + 1)
    heights = rng.gamma(2 ** rng.uniform(-2, 2), size=steps)
    heights *= rng.random(steps) >= rng.uniform(-0.5, 0.5)
    cuts = np.sort(rng.random(steps - 1) ** 0.7)  # More of them among the strong hands.
    return np.asarray(heights[np.searchsorted(cuts, percentiles)])


def _deepstack_range(
    percentiles: NDArray[np.float64], rng: np.random.Generator
) -> NDArray[np.float64]:
    """The weight is split at random between the weaker and the stronger half, again and again."""
    live, result = ~np.isnan(percentiles), np.zeros(len(percentiles))
    _, places, counts = np.unique(percentiles[live], return_inverse=True, return_counts=True)
    weights = np.ones(1)
    while len(weights) < live.sum():
        shares = rng.random(len(weights))
        weights = np.stack([weights * shares, weights * (1 - shares)], axis=1).ravel()
    ends = np.append(0, np.cumsum(counts)) * len(weights) // live.sum()
    result[live] = (np.add.reduceat(weights, ends[:-1]) / counts)[places]
    return result
