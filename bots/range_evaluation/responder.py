"""A player that chooses its actions for all hands from its opponent's range."""

from abc import abstractmethod

import numpy as np

from acpc import CALL, Game, Policy, State, Strategy
from acpc._policy import query
from bots.range_evaluation._dealt_board import Boards, Choice, DealtBoard
from bots.range_evaluation._grown_trees import Root


class Responder(Strategy):
    """An evaluation gives it the ranges that it has found anyway. `policy` finds them itself."""

    def __init__(self, game: Game, opponent: Strategy) -> None:
        self.game, self.opponent = game, opponent
        self._boards: Boards | None = None

    @abstractmethod
    def decide(self, boards: Boards, board: DealtBoard, roots: list[Root]) -> list[Choice]:
        """Its choice at each root. It sees no card beyond `board`."""

    @abstractmethod
    def line_cost(self, round_: int) -> float:
        """About how long a line that enters this round takes, where a plain one takes 1."""

    @abstractmethod
    def searches_all_boards(self) -> bool:
        """Whether a choice before the first deal goes through every board."""

    def policy(self, state: State) -> Policy:
        if self._boards is None:
            self._boards = Boards(self.game, self.opponent.ignores_suit_names)
        board, position = self._boards.deal(state.public())[-1], state.actor
        assert position is not None
        reach = np.ones(len(self.game.deck.hands))
        for before, action in state.history():
            if before.actor != position:
                after = np.nan_to_num(reach * query(self.opponent, before).likelihood(action))
                after *= self.game.deck.live(before.board)
                # An action that the strategy rules out tells nothing.
                reach = after / after.max() if after.any() else reach
            elif len(before.board) == len(board.cards):  # Its search may have planned this far.
                self.decide(self._boards, board, [Root(before, position, board.as_range(reach))])
        if (known := board.as_range(reach)) is None:
            return Policy([CALL], [1])
        (choice,) = self.decide(self._boards, board, [Root(state.public(), position, known)])
        return board.as_policy(choice)
