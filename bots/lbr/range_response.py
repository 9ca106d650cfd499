"""LBR for all its hands at once, as the player of an evaluation on ranges."""

import logging
import math

from msgspec.structs import replace

from acpc import CALL, Action, Game, State, Strategy
from bots.best_response._betting import TooBigError
from bots.best_response.menu import Menu, parse_rounds
from bots.files.strategy_file import FileStrategy
from bots.lbr._range_choices import choose_by_check_down
from bots.lbr.learned_values import LearnedValues
from bots.lbr.options import format_rounds
from bots.lbr.range_settings import RangeSettings
from bots.range_evaluation._dealt_board import Boards, Choice, DealtBoard
from bots.range_evaluation._grown_trees import Root
from bots.range_evaluation._search import Search
from bots.range_evaluation.evaluation import RangeEvaluation
from bots.range_evaluation.responder import Responder
from bots.rules.card_blind import Call

# The nodes of exact search on one board. Each takes some microseconds.
MOST_NODES = 30_000_000
_FEW_NODES = 300_000  # For a lookahead that starts later than was asked.

_log = logging.getLogger(__name__)


class RangeResponse(Responder):
    def __init__(
        self,
        game: Game,
        opponent: Strategy,
        settings: RangeSettings,
        values: LearnedValues | None = None,
    ) -> None:
        super().__init__(game, opponent)
        if isinstance(opponent, FileStrategy):
            opponent.file_for(game)  # This settles whether it ignores suit names.
        # Learned values come from sampled runouts, which favour some suits by chance.
        self.ignores_suit_names = opponent.ignores_suit_names and not settings.learns
        self.lookahead_round = (settings.lookahead or game.num_rounds + 1) - 1
        self._menu, mirrors = Menu(settings.bets, game, opponent, False), settings.early == "mirror"
        self._early = opponent if mirrors else Call()
        self._checks_down = parse_rounds(settings.rounds, game)
        self._learned = parse_rounds(settings.learned, game)
        self._calls = set() if mirrors else set(range(self.lookahead_round))
        self._calls -= self._checks_down | self._learned
        self.exact = Search(game, opponent, self._menu.actions, mirrors)
        self.depth_limited = Search(
            game, opponent, self._actions, mirrors, values or LearnedValues()
        )

    def _actions(self, state: State) -> list[Action]:
        """Training searches the rounds in which LBR only calls, too."""
        return [CALL] if state.round in self._calls else self._menu.actions(state)

    def decide(self, boards: Boards, board: DealtBoard, roots: list[Root]) -> list[Choice]:
        by_round: dict[int, list[Root]] = {}
        for root in roots:
            if root.state.betting not in board.choices:
                by_round.setdefault(root.state.round, []).append(root)
        for round_, own in by_round.items():
            if round_ >= self.lookahead_round:
                self.exact.solve(boards, board, own)
            elif round_ in self._learned:
                self.depth_limited.solve(boards, board, own)
            elif round_ in self._checks_down:
                choose_by_check_down(board, own, self.opponent, self._menu.actions)
            else:
                for root in own:
                    board.choices[root.state.betting] = Choice(
                        board.answer(self._early, root.state)
                    )
        return [board.choices[root.state.betting] for root in roots]

    def line_cost(self, round_: int) -> float:
        game = self.game
        if not (seen := sum(game.board_cards[: round_ + 1])):
            return 1  # Its choices serve for every board.
        runouts = math.comb(len(game.deck.cards) - seen, game.deck.board_cards - seen)
        if round_ >= self.lookahead_round:
            return 10 * runouts
        if round_ in self._learned:
            return 30
        return 1 + runouts / 10 if round_ in self._checks_down else 1

    def searches_all_boards(self) -> bool:
        return self.lookahead_round == 0 and not self.game.board_cards[0]


def affordable(settings: RangeSettings, game: Game, opponent: Strategy) -> RangeSettings:
    """If the exact search is too large, it starts later and the rounds before it are learned."""
    if (asked := settings.lookahead) is None or asked == game.num_rounds:
        return settings
    for first in range(asked, game.num_rounds + 1):
        learned = parse_rounds(settings.learned, game) | frozenset(range(asked - 1, first - 1))
        own = replace(settings, lookahead=first, learned=format_rounds(learned))
        most = MOST_NODES if first == asked else _FEW_NODES
        if first == game.num_rounds or _nodes_per_board(own, game, opponent) <= most:
            break
    if first != asked:
        _log.info(
            "An exact search from round %d would take too long. It starts in round %d, and LBR "
            "learns how to play before that.",
            asked,
            first,
        )
    return own


def _nodes_per_board(settings: RangeSettings, game: Game, opponent: Strategy) -> float:
    response = RangeResponse(game, opponent, settings)
    try:
        RangeEvaluation(game, response, opponent).try_one_board()
    except TooBigError:
        return math.inf
    return response.exact.nodes
