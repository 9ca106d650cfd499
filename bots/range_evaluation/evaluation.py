"""What a player wins on sampled boards, or on all of them."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from acpc import AcpcError, Game, State, Strategy
from acpc._state import hand_number_reads
from acpc.game import check_heads_up
from bots.best_response._betting import TooBigError
from bots.files.strategy_file import FileStrategy
from bots.range_evaluation._dealt_board import Boards, Choice, DealtBoard
from bots.range_evaluation._grown_trees import Root
from bots.range_evaluation._scoring import Line, Scoring
from bots.range_evaluation.deals import SampledDeal, count_boards, sample_weight, sampled_deal
from bots.range_evaluation.responder import Responder
from bots.range_evaluation.scores import Scores

# Lines are sampled where their probability times their pot is below this many big blinds. The time
# to a given interval changes little from half of this to three times it.
_THRESHOLD = 0.15
_DEAREST = 6  # The most that a line is taken to cost, where a plain one costs 1.
_MOST_BYTES = 200 << 20  # Of the lines on one board.
_PILOT_BOARDS, _PILOT_SECONDS = 3, 0.05
_PILOT_NUMBER = 2**62  # Of the first, which no run reaches.

Advance = Callable[[int], None]


@dataclass(frozen=True)
class Survey:
    exact_boards: int | None  # How many there are, if they can all be enumerated.
    parts: int  # The most pieces that an enumeration can be split into.
    seconds_per_board: float


class RangeEvaluation:
    def __init__(self, game: Game, player: Strategy, opponent: Strategy) -> None:
        check_heads_up(game, "An evaluation on ranges")
        for strategy in player, opponent:
            if isinstance(strategy, FileStrategy):
                strategy.file_for(game)  # This settles whether it ignores suit names.
        self._game, self._player, self._opponent = game, player, opponent
        # A response to another strategy is just a strategy here.
        self._responder = (
            player if isinstance(player, Responder) and player.opponent is opponent else None
        )
        self._most_lines = _MOST_BYTES // (3000 + 8 * len(game.deck.hands))

    def sample(self, seed: int, numbers: range, advance: Advance) -> Scores:
        """Each board's result depends on the seed and on its number alone."""
        deals = [sampled_deal(self._game, seed, number) for number in numbers]
        # Boards that begin alike come together, so that their answers are still there.
        rows = sorted(range(len(deals)), key=lambda row: deals[row].cards)
        chips, reported = np.zeros((len(deals), 2)), 0
        # Answers at hand 0 serve for every board, unless a strategy looks at the hand's number.
        for is_numbered in False, True:
            boards, reads = self._sampled_boards(), hand_number_reads()
            scoring = self._scoring(boards, _THRESHOLD, self._most_lines)
            for done, row in enumerate(rows, 1):
                chips[row] = self._score(boards, scoring, deals[row], is_numbered)
                if hand_number_reads() != reads and not is_numbered:
                    break
                advance(int(done > reported))
                reported = max(reported, done)
            else:
                break
        return Scores(chips, scoring.spots())

    def enumerate(self, first: int, step: int, advance: Advance) -> Scores:
        """Every `step`th first deal, from `first`. The pieces add up to the exact result."""
        boards = Boards(self._game, self._use_symmetry, has_every_size=True)
        scoring = self._scoring(boards, 0, self._most_lines)
        try:
            self._enumerate(boards, scoring, slice(first, None, step), advance)
        except TooBigError:
            raise too_many_lines() from None
        return Scores(np.array([scoring.take_chips()]), scoring.spots())

    def survey(self, most_boards: int) -> Survey:
        """Try a few boards, to find whether all can be enumerated and what one costs."""
        is_whole = bool(self._responder and self._responder.searches_all_boards())
        counts = count_boards(self._game, self._use_symmetry, math.inf if is_whole else most_boards)
        start = time.process_time()
        if counts and self._can_enumerate():
            return Survey(counts[1], 1 if is_whole else counts[0], time.process_time() - start)
        boards = self._sampled_boards()
        scoring, seconds = self._scoring(boards, _THRESHOLD, self._most_lines), list[float]()
        while len(seconds) < min(_PILOT_BOARDS, most_boards) and sum(seconds[1:]) < _PILOT_SECONDS:
            start = time.perf_counter()  # Another program may be doing the work.
            self._score(boards, scoring, sampled_deal(self._game, 0, _PILOT_NUMBER + len(seconds)))
            seconds.append(time.perf_counter() - start)
            if seconds[0] > 100 * _PILOT_SECONDS:
                break
        return Survey(None, 1, float(np.mean(seconds[1:] or seconds or [0])))

    def try_one_board(self) -> None:
        """Play one board, on which searches take one deal for all. It may raise TooBigError."""
        boards = self._sampled_boards(is_pilot=True)
        scoring = self._scoring(boards, _THRESHOLD, self._most_lines)
        self._play(boards, scoring, sampled_deal(self._game, 0, _PILOT_NUMBER))

    @property
    def _use_symmetry(self) -> bool:
        return self._player.ignores_suit_names and self._opponent.ignores_suit_names

    def _sampled_boards(self, is_pilot: bool = False) -> Boards:
        """There, only searches go through several boards, and they ask only the opponent."""
        return Boards(self._game, self._opponent.ignores_suit_names, is_pilot=is_pilot)

    def _scoring(self, boards: Boards, threshold: float, most_lines: int) -> Scoring:
        responder, rounds = self._responder, range(self._game.num_rounds)
        costs = [responder.line_cost(round_) if responder else 1 for round_ in rounds]
        # Dear lines make whole boards dear too, so only the rounds' costs beside each other count.
        costs = [cost * min(1, _DEAREST / max(costs)) for cost in costs]
        decide, chips = responder.decide if responder else self._ask_player, self._game.big_blind
        return Scoring(
            boards, decide, self._opponent, threshold * chips, costs, bool(responder), most_lines
        )

    def _ask_player(self, _: Boards, board: DealtBoard, roots: list[Root]) -> Iterator[Choice]:
        """One at a time, as an answer with many sizes is large."""
        return (Choice(board.answer(self._player, root.state)) for root in roots)

    def _score(
        self, boards: Boards, scoring: Scoring, deal: SampledDeal, is_numbered: bool = False
    ) -> tuple[float, float]:
        try:
            self._play(boards, scoring, deal, is_numbered)
        except TooBigError:
            raise too_many_lines() from None
        return scoring.take_chips()

    def _play(
        self, boards: Boards, scoring: Scoring, deal: SampledDeal, is_numbered: bool = False
    ) -> None:
        start = deal.start(self._game, is_numbered)
        path = boards.deal(start)
        lines = scoring.play(path[0], scoring.start(path[0], start, deal.seed), 1)
        for before, board in itertools.pairwise(path):
            weight = sample_weight(self._game, len(board.cards))
            lines = scoring.play(board, scoring.dealt(lines, before, board), weight)

    def _enumerate(self, boards: Boards, scoring: Scoring, share: slice, advance: Advance) -> None:
        def visit(board: DealtBoard, lines: list[Line], weight: float, share: slice) -> None:
            if not board.canonical.due:
                advance(1)
            for after, chance in _next_boards(boards, board, share):
                own = scoring.play(after, scoring.dealt(lines, board, after), weight * chance)
                visit(after, own, weight * chance, slice(None))

        start = State(self._game)
        (empty,) = boards.deal(start)
        # What ends before the first deal is counted in the first piece alone.
        visit(empty, scoring.play(empty, scoring.start(empty, start, 0), not share.start), 1, share)

    def _can_enumerate(self) -> bool:
        """Whether one board has few enough lines, and the hand's number changes nothing."""
        boards = Boards(self._game, self._use_symmetry, has_every_size=True, is_pilot=True)
        reads = hand_number_reads()
        try:
            scoring = self._scoring(boards, 0, self._most_lines // 2)
            self._enumerate(boards, scoring, slice(None), lambda _: None)
        except TooBigError:
            return False
        return hand_number_reads() == reads


def _next_boards(
    boards: Boards, board: DealtBoard, share: slice
) -> Iterator[tuple[DealtBoard, float]]:
    """Each with the chance of its class, given two hands."""
    canonical = board.canonical
    successors = canonical.successors()[share] if canonical.due else []
    for successor in successors[len(successors) // 2 :][:1] if boards.is_pilot else successors:
        chance = canonical.weight(successor) * canonical.symmetries.bit_count()
        yield boards.at(successor, True), chance


def too_many_lines() -> AcpcError:
    return AcpcError(
        "One board has more betting lines than fit in memory. A search goes through every series "
        "of raises, so give it fewer --bets, or leave out --lookahead and --early."
    )
