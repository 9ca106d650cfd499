"""The three designs of Billings and others: which models they solve, and how those fit together."""

from collections.abc import Mapping

import numpy as np

from abstractions._tree import Tree
from abstractions.abstract_game import AbstractGame
from abstractions.betting import decisions, tree_with
from acpc import CALL, Action, State
from bots.lp.exact import exact_model
from bots.lp.models import Model, Numbers, Sheets
from bots.lp.network import Network

PREFLOP = "preflop"

_PREFLOP_ROUNDS = 3  # In psopti2's model.
_RARE = 1e-6  # A line that a range takes less often tells nothing about it.


class Design:
    def __init__(self, algorithm: str, game: AbstractGame, network: Network) -> None:
        self._algorithm, self._game, self._network = algorithm, game, network
        self._actions: dict[str, tuple[int, list[Action]]] = {}  # By betting, with the first slot.
        self._flops: list[State] = []
        for state, slot, actions in decisions(game.tree, game.root.state):
            self._actions[state.betting] = slot, actions
            if state.round == 1 and state.betting.endswith("/"):
                self._flops.append(state)
        self._flops.sort(key=lambda state: (state.pot, state.betting))

    @property
    def names(self) -> list[str]:
        flops = dict.fromkeys(map(self._name, self._flops))
        return [*[PREFLOP] * (self._algorithm != "psopti0"), *flops]

    def _name(self, flop: State) -> str:
        if self._algorithm == "psopti2":
            return f"after {flop.betting.rstrip('/')}"
        return f"pot {(flop if self._algorithm == 'psopti1' else self._flops[0]).pot}"

    def can_build(self, name: str, solved: Mapping[str, Sheets]) -> bool:
        return name == PREFLOP or self._algorithm != "psopti2" or PREFLOP in solved

    def model(self, name: str, solved: Mapping[str, Sheets]) -> Model:
        game, network, rounds = self._game, self._network, self._game.game.num_rounds
        if name == PREFLOP and self._algorithm == "psopti1":
            return exact_model(game, 1)
        if name == PREFLOP:
            deals = network.deals(0, network.preflop(), min(_PREFLOP_ROUNDS, rounds))
            return Model(game.root.state, game.tree, deals)
        flop, pairs = self._first(name), network.preflop()
        if self._algorithm == "psopti2":
            pairs = pairs * np.outer(*self._ranges(flop, solved[PREFLOP][0], pairs))
        chances = np.einsum("ac,abcd->bd", pairs / pairs.sum(), network.steps(1))
        return Model(flop, self._tree(flop), network.deals(1, chances, rounds - 1))

    def _first(self, name: str) -> State:
        return next(flop for flop in self._flops if self._name(flop) == name)

    def _tree(self, flop: State) -> Tree:
        def raises(state: State) -> list[int]:
            return [a.size for a in self._actions[state.betting][1] if a.kind == "r"]

        return tree_with(flop, raises)

    def _ranges(self, flop: State, preflop: Numbers, pairs: Numbers) -> Numbers:
        """[position, bucket]. An action that is never taken leaves the ranges as they were."""
        ranges = np.ones((2, len(pairs)))
        for state, action in flop.history():
            assert state.actor is not None
            slot, actions = self._actions[state.betting]
            kinds, after = [own.kind for own in actions], ranges.copy()
            after[state.actor] *= preflop[slot + kinds.index(action.kind)]
            if after[0] @ pairs @ after[1] > _RARE * (ranges[0] @ pairs @ ranges[1]):
                ranges = after
        return ranges

    def probabilities(self, solved: Mapping[str, Sheets]) -> Sheets:
        """For the whole game."""
        result = [np.zeros(shape, np.float32) for shape in self._game.shapes]
        if PREFLOP in solved:
            result[0][:] = solved[PREFLOP][0]
        else:
            for betting, (slot, actions) in self._actions.items():
                if "/" not in betting:
                    result[0][slot + actions.index(CALL)] = 1
        for flop in self._flops:
            name = self._name(flop)
            first = self._first(name)
            for state, own, actions in decisions(self._tree(first), first):
                slot, _ = self._actions[flop.betting + state.betting.removeprefix(first.betting)]
                rows = solved[name][state.round - 1][own : own + len(actions)]
                result[state.round][slot : slot + len(actions)] = rows
        return result

    def fill_gaps(self, model: Model, sheets: Sheets) -> None:
        """Real cards can give a sequence of buckets that has no chance in the model. It then plays
        as the likeliest sequence that ends in the same bucket."""
        for own, deal, masses in model.choices(sheets):
            count = len(deal.parents) // (deal.parents.max() + 1)
            likeliest = masses.reshape(-1, count).argmax(axis=0) * count + np.arange(count)
            (gaps,) = np.nonzero(masses == 0)
            own[:, gaps] = own[:, likeliest[gaps % count]]
