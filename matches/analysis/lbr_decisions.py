"""What LBR believes at one of its decisions, and the value that it gives each action."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from acpc import CALL, FOLD, Action, State
from acpc._policy import query
from acpc.game import as_written
from bots.charts.chart import hand_class
from bots.lbr.player import LocalBestResponse
from evaluator import format_cards, matchups

Method = Literal["check-down", "lookahead", "mirror", "call"]
Weights = NDArray[np.float64]


@dataclass(frozen=True)
class ActionValue:
    """One action that LBR considered.

    Attributes:
        action: "f", "c", or a raise to a total for the hand, such as "r300".
        chips: What LBR expected to win in the whole hand, counting the chips that it had put in.
        fold_rate: For a raise, the probability that the range folds to it. Otherwise None.
    """

    action: str
    chips: float
    fold_rate: float | None


@dataclass(frozen=True)
class ClassBelief:
    """The hands of one class, such as AKs, that LBR's cards and the board leave possible.

    Attributes:
        probability: The probability that the bot holds one of them.
        hands: How many they are.
    """

    probability: float
    hands: int


@dataclass(frozen=True)
class RealHand:
    """Where the hand that the bot really held stood in LBR's belief.

    Attributes:
        cards: The bot's hole cards.
        probability: The probability that LBR gave them.
        likelier: The number of hands to which it gave more.
        equity: LBR's equity against these cards alone, or None where it valued no action.
    """

    cards: str
    probability: float
    likelier: int
    equity: float | None


@dataclass(frozen=True)
class Decision:
    """One of LBR's turns to act.

    Attributes:
        state: LBR's view, as a MATCHSTATE line.
        method: How it chose: by values that assume a "check-down", by a "lookahead", by the bot's
            own strategy ("mirror"), or not at all ("call").
        equity: Its equity against the range, from 0 to 1, or None where it valued no action.
        range: The range that it believed, by class of hand, with the likeliest class first.
        real_hand: Where the bot's real hand stood in that range.
        actions: What it chose among, the cheapest first. Empty for "mirror" and "call".
        taken: The action in the log.
        rebuilt: The action that the rebuilt LBR takes, which should be the same.
    """

    state: str
    method: Method
    equity: float | None
    range: dict[str, ClassBelief]
    real_hand: RealHand
    actions: list[ActionValue]
    taken: str
    rebuilt: str


class ExplainingLbr(LocalBestResponse):
    """LBR, with the figures behind its choices."""

    def decisions(self, hand: State, position: int) -> list[Decision]:
        """Those of this position, in a hand whose cards are all known."""
        return [
            self._decision(before.with_cards(hand.holes).view(position), taken, hand)
            for before, taken in hand.history()
            if before.actor == position
        ]

    def _decision(self, view: State, taken: Action, hand: State) -> Decision:
        assert view.position is not None
        rebuilt, weights = self.act(view), self._belief.range_at(view)
        method, values = self._action_values(view, weights)
        # Where LBR did not need them, the equities before the flop are not worth building.
        equities = matchups(view.hole, view.board, view.game.deck) if values else None
        equity = None if equities is None else float(weights @ equities)
        real = hand.holes[1 - view.position]
        row = view.game.deck.index(real)
        likelier = (weights > weights[row]) & ~np.isclose(weights, weights[row], atol=0)
        real_hand = RealHand(
            format_cards(as_written(real, view.game)), float(weights[row]), int(likelier.sum()),
            None if equities is None else float(equities[row]),
        )  # fmt: skip
        actions = [
            ActionValue(str(action), chips, self._fold_rate(view, action, weights))
            for action, chips in values.items()
        ]
        return Decision(
            str(view), method, equity, _by_class(view, weights), real_hand,
            actions, str(taken), str(rebuilt),
        )  # fmt: skip

    def _action_values(self, view: State, weights: Weights) -> tuple[Method, dict[Action, float]]:
        if view.round >= self._lookahead_round:
            return "lookahead", self._lookahead.action_values(view, weights)
        if view.round not in self._rounds:
            return "mirror" if self._mirrors else "call", {}
        actions, spent = self._menu.actions(view), view.spent[view.actor or 0]
        over_folding = self._belief.action_values(view, actions)
        return "check-down", {a: v - spent for a, v in zip(actions, over_folding, strict=True)}

    def _fold_rate(self, view: State, action: Action, weights: Weights) -> float | None:
        if action in (FOLD, CALL):
            return None
        if (after := view.public().apply(action)).finished:
            return 0.0
        folds = query(self._opponent, after).likelihood(FOLD)
        return float(weights @ np.where(weights > 0, folds, 0))  # A blocked hand's may be NaN.


def _by_class(view: State, weights: Weights) -> dict[str, ClassBelief]:
    deck, members = view.game.deck, defaultdict(list)
    for row in np.flatnonzero(deck.live(view.hole + view.board))[::-1].tolist():
        members[hand_class(sorted(as_written(deck.hands[row].tolist(), view.game)))].append(row)
    classes = {
        name: ClassBelief(float(weights[rows].sum()), len(rows)) for name, rows in members.items()
    }
    return dict(sorted(classes.items(), key=lambda item: -round(item[1].probability, 12)))
