"""What a learning curve follows. Each measure gives mbb per hand, and half its 95% interval."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from acpc import Game, State
from acpc.game import in_mbb
from bots.best_response.public_tree import PublicTreeBestResponse
from bots.observations._observer import observer_of
from bots.observations.encoding import Layout
from bots.policy_networks.network import PolicyNetwork
from bots.policy_networks.strategy import NetworkStrategy
from bots.recipes.ppo import Method
from bots.sources import Source
from bots.training.ppo.rollouts import Block, Collector

Figure = tuple[float, float]

_MOST_STATES = 20_000  # Public ones, for an exact measure of a second or two.
_MEASURED_SHARE = 0.02  # Of the hands since the last point.
_LEAST_HANDS, _MOST_HANDS = 500, 100_000


class Measure(ABC):
    name: str

    def __init__(self) -> None:
        self._hands, self._sum, self._squares = 0, 0.0, 0.0

    def note(self, results: NDArray[np.float64]) -> None:
        """Take note of the results of some training hands."""
        self._hands += len(results)
        self._sum += float(results.sum())
        self._squares += float(np.square(results).sum())

    def take(self, network: PolicyNetwork, iteration: int) -> Figure:
        figure = self._figure(network, iteration)
        self._hands, self._sum, self._squares = 0, 0.0, 0.0
        return figure

    @abstractmethod
    def _figure(self, network: PolicyNetwork, iteration: int) -> Figure: ...

    def close(self) -> None:  # noqa: B027
        """End any processes."""


class TrainingResult(Measure):
    name = "Won in training"

    def _figure(self, network: PolicyNetwork, iteration: int) -> Figure:
        count = max(self._hands, 1)
        mean, game = self._sum / count, network.layout.game
        variance = max(self._squares / count - mean**2, 0) / max(count - 1, 1)
        return in_mbb(mean, game), in_mbb(1.96 * math.sqrt(variance), game)


class ResultAgainst(Measure):
    def __init__(self, bot: Source, game: Game, method: Method) -> None:
        super().__init__()
        self.name, self._method = f"Won against {bot.name}", method
        self._collector = Collector(bot, game, method.seed, False)

    def _figure(self, network: PolicyNetwork, iteration: int) -> Figure:
        hands = min(max(round(_MEASURED_SHARE * self._hands), _LEAST_HANDS), _MOST_HANDS)
        seed, first = (self._method.seed + 1) % 2**64, iteration * _MOST_HANDS
        block = Block(
            network, None, seed, range(first, first + hands), True, False,
            self._method.least_probability,
        )  # fmt: skip
        result = TrainingResult()
        result.note(self._collector.play(block).results)
        return result.take(network, iteration)

    def close(self) -> None:
        self._collector.close()


class Exploitability(Measure):
    def __init__(self, game: Game, method: Method) -> None:
        super().__init__()
        self._method, self._bets = method, None if game.is_limit else method.encoding.bets
        self.name = "Exploitability" if game.is_limit else "Exploitability within its bets"

    def _figure(self, network: PolicyNetwork, iteration: int) -> Figure:
        game, strategy = (
            network.layout.game,
            NetworkStrategy(network, self._method.least_probability),
        )
        response = PublicTreeBestResponse(strategy, game, self._bets)
        chips = response.chips_by_position(response.part(0, 1, lambda _: None))
        return in_mbb(sum(chips) / 2, game), 0.0


def is_small(layout: Layout) -> bool:
    """Whether the exact exploitability is quick to find."""
    game, observer = layout.game, observer_of(layout)
    boards, unseen = [1], len(game.deck.cards)
    for cards in game.board_cards:
        boards.append(boards[-1] * math.comb(unseen, cards))
        unseen -= cards
    rows = max(1, len(game.deck.hands) // 30)  # So many hands cost as much as a query itself.
    waiting, states = [State(game).with_cards(board=game.deck.cards[: game.deck.board_cards])], 0
    while waiting and states <= _MOST_STATES:
        if not (state := waiting.pop()).finished:
            states += boards[state.round + 1] * rows
            waiting += map(state.apply, observer.actions(state)[0])
    return states <= _MOST_STATES
