"""A betting tree in the terms of the real game."""

from collections.abc import Iterator

from abstractions._tree import Tree
from acpc import Action, State


def decisions(tree: Tree, start: State) -> Iterator[tuple[State, int, list[Action]]]:
    """Each decision's state, with no more cards than `start`, its first slot, and its actions."""
    waiting = [(start, 0)]
    while waiting:
        state, number = waiting.pop()
        slot, branches = tree.branches(number)
        if branches:
            yield state, slot, [action for action, _ in branches]
            waiting += [(state.apply(action), child) for action, child in reversed(branches)]
