"""A strategy that plays its blueprint at first, and then re-solves as the hand goes on.

It solves where a round begins. It then follows that solution for as long as the betting stays in
its tree. After a bet that the tree lacks, it solves again from just before that bet, with the bet
added. Each solve takes the player's range, an estimate of the opponent's, and the opponent's
counterfactual values from the solve before it.

So every solution is a function of the public state, and the cache changes only the time.
"""

from collections import OrderedDict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abstractions.bet_sizes import sized_raise
from acpc import AcpcError, Action, Game, Policy, State, Strategy
from acpc._policy import query
from acpc._state import hand_number_reads
from acpc.game import check_heads_up
from bots.resolving.blueprint import blueprint_ranges, blueprint_values, narrowed
from bots.resolving.settings import RoundSearch, SearchSettings
from bots.resolving.solution import Solution
from bots.resolving.subgames import Gadget, solve, subgame_tree

MAX_CACHE_BYTES = 256 << 20

# The player's position, the root's betting and board, and a bet that was added to the tree there.
_Key = tuple[int, str, tuple[int, ...], Action | None]
_History = list[tuple[State, Action]]


@dataclass(frozen=True)
class _Place:
    """A node of a solution, and the way there from its root: who took which action where."""

    solution: Solution
    node: int = 0
    path: tuple[tuple[int, int, Action], ...] = ()

    def after(self, actor: int, action: Action) -> "_Place | None":
        if (child := self.solution.child(self.node, action)) is None:
            return None
        return _Place(self.solution, child, (*self.path, (actor, self.node, action)))

    def ranges(self) -> NDArray[np.float32]:
        ranges = self.solution.game.root.ranges.copy()
        for actor, node, action in self.path:
            ranges[actor] = narrowed(ranges[actor], self.solution.policy(node).likelihood(action))
        return ranges


class Resolver(Strategy):
    """It needs a blueprint unless it searches from the first round."""

    def __init__(self, game: Game, settings: SearchSettings, blueprint: Strategy | None) -> None:
        check_heads_up(game, "Re-solving")
        if blueprint is None and settings.first_round:
            raise AcpcError(f"The rounds before round {settings.first_round + 1} need a blueprint.")
        self.game, self.settings, self.blueprint = game, settings, blueprint
        self._solutions: OrderedDict[_Key, Solution] = OrderedDict()
        self._bytes = 0
        self._hand_number: int | None = None  # Set once the blueprint has shown that it matters.

    def policy(self, state: State) -> Policy:
        if state.game is not self.game and state.game != self.game:
            raise AcpcError(f"This bot searches in {self.game.name}, not in {state.game.name}.")
        if state.actor is None or len(state.board) < sum(self.game.board_cards[: state.round + 1]):
            raise AcpcError(f"Nobody can act at {state}.")
        if self.blueprint and state.round < self.settings.first_round:
            return query(self.blueprint, state)
        if self._hand_number is not None and state.hand_number != self._hand_number:
            self._solutions.clear()
            self._bytes = 0
        reads = hand_number_reads()
        place = self._place(state.public(), state.history(), state.actor)
        if self._hand_number is not None or hand_number_reads() != reads:
            self._hand_number = state.hand_number
        return place.solution.policy(place.node)

    def _own_policy(self, view: State) -> Policy:
        if self.blueprint and view.round < self.settings.first_round:
            return self.blueprint._own_policy(view)
        return super()._own_policy(view)

    def _place(self, state: State, history: _History, position: int) -> _Place:
        """Where `state` is, in a solution of its round.

        It goes on from the latest solution in the cache, so no solve on the way is made twice.
        """
        if root := self._cached(state, position, None):
            return root
        searched = [step for step in history if step[0].round >= self.settings.first_round]
        place, rest = self._latest_in_cache(searched, position)
        for before, action in rest:
            place = self._after(place, before, action, position)
        return self._in_round(place, state, position)

    def _latest_in_cache(self, history: _History, position: int) -> tuple[_Place | None, _History]:
        """The place after a cached solution's first action, and the history that follows it."""
        for number, (before, action) in reversed(list(enumerate(history))):
            assert before.actor is not None
            root = self._cached(before, position, action)
            if not root and self._may_be_in_tree(before, action):
                root = self._cached(before, position, None)
            if root and (place := root.after(before.actor, action)):
                return place, history[number + 1 :]
        return None, history

    def _in_round(self, place: _Place | None, state: State, position: int) -> _Place:
        """`place` is where `state` is in the solution before, if there is one."""
        if place and place.solution.round == state.round:
            return place
        return self._solved(state, place, position, None)

    def _after(self, place: _Place | None, state: State, action: Action, position: int) -> _Place:
        """Where an action leads, in a solution of that action's round."""
        assert state.actor is not None
        after = None
        if self._may_be_in_tree(state, action):
            after = self._in_round(place, state, position).after(state.actor, action)
        if after is None:
            after = self._solved(state, place, position, action).after(state.actor, action)
        assert after
        return after

    def _may_be_in_tree(self, state: State, action: Action) -> bool:
        """A round's first solve is spared if its tree would lack the round's first action."""
        if state.raises or action.kind != "r":
            return True
        bets, _, cap = self._search(state).betting
        return cap > 0 and action in (sized_raise(state, size) for size in bets)

    def _search(self, state: State) -> RoundSearch:
        search = self.settings.rounds[state.round]
        assert search
        return search

    def _cached(self, state: State, position: int, added: Action | None) -> _Place | None:
        if (key := (position, state.betting, state.board, added)) not in self._solutions:
            return None
        self._solutions.move_to_end(key)
        return _Place(self._solutions[key])

    def _solved(
        self, state: State, place: _Place | None, position: int, added: Action | None
    ) -> _Place:
        """The root of the solution that begins at `state`."""
        if root := self._cached(state, position, added):
            return root
        ranges, gadget = self._inputs(state, place, position)
        search = self._search(state)
        tree = subgame_tree(state, search, added)
        solution = solve(state, tree, ranges, search, self.settings.algorithm, gadget)
        self._solutions[position, state.betting, state.board, added] = solution
        self._bytes += solution.nbytes
        while self._bytes > MAX_CACHE_BYTES and len(self._solutions) > 1:
            self._bytes -= self._solutions.popitem(last=False)[1].nbytes
        return _Place(solution)

    def _inputs(
        self, state: State, place: _Place | None, position: int
    ) -> tuple[NDArray[np.float32], Gadget | None]:
        """The ranges at the root of a solve, and its gadget if it has one."""
        settings, opponent = self.settings, 1 - position
        ranges = place.ranges() if place else blueprint_ranges(self.blueprint, state, position)
        live = self.game.deck.live(state.board).astype(np.float32)
        ranges = np.array([narrowed(live, own) for own in ranges])
        ranges /= ranges.sum(axis=1, keepdims=True)
        ranges[opponent] += settings.uniform_share * (live / live.sum() - ranges[opponent])
        if not settings.is_safe:
            return ranges, None
        values, own = None, ranges[position]
        if place:
            values = place.solution.response_values(place.node, bytes(state.board), opponent, own)
        elif state.betting and self.blueprint and settings.first_solve == "blueprint":
            values = blueprint_values(self.blueprint, settings, state, opponent, own)
        return ranges, None if values is None else Gadget(opponent, values, settings.estimate_share)
