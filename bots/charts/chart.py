"""What a strategy does at one public state, by class of starting hand."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Action, State, Strategy
from acpc._policy import query
from bots.files.strategy_file import FileStrategy
from evaluator.cards import RANKS


class UnreachedError(AcpcError):
    """No hand of the strategy gets to the state."""


@dataclass(frozen=True)
class Chart:
    """Probabilities are in the order of `actions`. Hands weigh as often as they get here."""

    bot: str
    game: str
    state: str
    position: int
    actions: list[str]
    overall: list[float]
    classes: dict[str, list[float] | None]  # None for one that never gets here
    untrained: list[str]  # The classes with a hand for which a strategy file was never trained.
    reach: dict[str, float]  # The share of each class's possible hands that gets here.


def make_chart(name: str, strategy: Strategy, state: State) -> Chart:
    deck = state.game.deck
    assert state.actor is not None
    if deck.hole_cards > 2:
        raise AcpcError("A chart needs a game with one or two hole cards.")
    live = deck.live(state.board)
    reach = live.astype(float)
    moves, untrained = 0, np.zeros(len(reach), bool)
    if isinstance(strategy, FileStrategy):
        root, untrained = strategy.file_for(state.game).abstraction.root, strategy.untrained(state)
        moves, reach = len(root.state.history()), reach * root.ranges[state.actor]
    for before, action in state.history(moves):
        if before.actor == state.actor:
            reach = np.where(reach > 0, reach * query(strategy, before).likelihood(action), 0)
    if not reach.any():
        raise UnreachedError(f"It never plays the betting {state.betting!r}, with any hand.")

    policy = query(strategy, state)
    weights: dict[Action, NDArray[np.float64]] = defaultdict(lambda: np.zeros(len(reach)))
    for action, column in zip(policy.actions, policy.probabilities.T, strict=True):
        weights[action] += np.where(reach > 0, reach * column, 0)
    actions = sorted(
        (a for a in weights if weights[a].any()), key=lambda a: ("fcr".index(a.kind), a.size)
    )
    table = np.column_stack([weights[action] for action in actions])
    names = np.array([hand_class(hand) for hand in deck.hands.tolist()])
    members = {own: names == own for own in dict.fromkeys(names[::-1].tolist())}
    return Chart(
        name,
        state.game.name,
        str(state),
        state.actor,
        ["r" if state.game.is_limit and action.kind == "r" else str(action) for action in actions],
        _shares(table) or [],
        {own: _shares(table[rows]) for own, rows in members.items()},
        list(dict.fromkeys(names[untrained & (reach > 0)][::-1].tolist())),
        {own: float(reach[rows].sum() / max(live[rows].sum(), 1)) for own, rows in members.items()},
    )


def hand_class(hand: list[int]) -> str:
    """Such as "AKs", "AKo" or "AA"; with one hole card, its rank. `hand` is in rising order."""
    ranks = "".join(RANKS[card // 4] for card in reversed(hand))
    return ranks if len(set(ranks)) == 1 else ranks + ("s" if hand[0] % 4 == hand[1] % 4 else "o")


def _shares(rows: NDArray[np.float64]) -> list[float] | None:
    return list((rows.sum(axis=0) / rows.sum()).tolist()) if rows.any() else None
