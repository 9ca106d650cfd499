"""The results of runs on boards. Their fields are the keys of `--json`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from acpc.support.notebooks import html_of
from matches.scoring.spots import SpotLeak

BoardEstimator: TypeAlias = Literal["sampled-boards", "all-boards"]


@dataclass(frozen=True)
class _BoardsResult:
    """What every result on boards has.

    Attributes:
        game: The name of the game.
        seed: The seed that fixed the boards.
        folder: The run folder.
        boards: The number of boards that were sampled or, if `exact`, the number of distinct ones.
        exact: Whether every board was gone through, so that the intervals are 0.
        estimator: "sampled-boards", or "all-boards" if `exact`. Both score all pairs of hands.
        stopped: What ended the run before its last board: "interval", "time" or None.
        assumes_strategy: Whether the result rests on a strategy that other code than ours reveals
            or plays. No dealer checks that the bot plays it.
        given_strategies: For each bot that was not run at all, the source that stood for it.
        verdict: What the run shows, in words.
    """

    game: str
    seed: int
    folder: Path
    boards: int
    exact: bool
    estimator: BoardEstimator
    stopped: Literal["interval", "time"] | None
    assumes_strategy: bool
    given_strategies: dict[str, str]
    verdict: str

    _repr_html_ = html_of("matches.reports.runs:report")


@dataclass(frozen=True)
class BoardsLbrResult(_BoardsResult):
    """What local best response (LBR) wins against a strategy, with all its hands at once.

    Attributes:
        bot: The bot's name.
        bets: The bets that LBR chose among.
        rounds: The rounds in which LBR took the hand as checked down, counted from 1.
        lookahead: The round from which LBR played a best response to the end of the hand, or None.
        early: What LBR did in the other rounds: "call", "mirror" or "learn".
        learned: The rounds that LBR played by what it learned from training boards, or "none".
        training_boards: The number of those boards, none of which counts toward the result.
        mbb: What LBR wins, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, or None after one board.
        bound: The lower end of that interval, or None after one board. With 97.5% confidence, the
            bot is exploitable for at least this many mbb per hand.
        mbb_by_position: What LBR wins in each position. `mbb` is their mean.
        spots: The 50 spots in which the bot loses most.
        can_draw: Whether `acpc spot` can draw them. It cannot if the bot was a Python object.
    """

    bot: str
    bets: str
    rounds: str
    lookahead: int | None
    early: str
    learned: str
    training_boards: int
    mbb: float
    ci95: float | None
    bound: float | None
    mbb_by_position: list[float]
    spots: list[SpotLeak]
    can_draw: bool


@dataclass(frozen=True)
class BoardsSuiteResult(_BoardsResult):
    """What local best response (LBR) wins in several settings, on the same boards.

    Attributes:
        bot: The bot's name.
        bound: The highest of `bounds`, or None after one board. With 97.5% confidence, the bot is
            exploitable for at least this many mbb per hand, whichever setting was best.
        best_index: The place in `settings` of the best setting, which gives `bound`.
        mbb: What LBR wins in the best setting, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, or None after one board.
        settings: Each setting's result. Its interval and bound are not widened.
        bounds: Each setting's lower bound in mbb per hand, widened to allow for picking the best.
    """

    bot: str
    bound: float | None
    best_index: int
    mbb: float
    ci95: float | None
    settings: list[BoardsLbrResult]
    bounds: list[float | None]


@dataclass(frozen=True)
class BoardsPlayerResult:
    """What one strategy wins against the other.

    Attributes:
        name: The bot's name.
        mbb: What it wins, in mbb (thousandths of a big blind) per hand.
        ci95: The half-width of the 95% interval of `mbb`, or None after one board.
        mbb_by_position: What it wins in each position. `mbb` is their mean.
    """

    name: str
    mbb: float
    ci95: float | None
    mbb_by_position: list[float]


@dataclass(frozen=True)
class BoardsMatchResult(_BoardsResult):
    """What two strategies win against each other, with all their hands at once.

    Attributes:
        players: Each bot's result, in the order in which the bots were given.
        winner: The name of the bot that is ahead with 95% confidence, or None if neither is.
    """

    players: list[BoardsPlayerResult]
    winner: str | None


BoardsResult: TypeAlias = BoardsLbrResult | BoardsSuiteResult | BoardsMatchResult
