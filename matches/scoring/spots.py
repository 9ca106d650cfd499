"""The public spots of a game, ranked by what a bot loses there to a response."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from acpc import Game
from acpc.game import in_mbb
from bots.range_evaluation.scores import NO_DECISION, Spot
from matches.statistics.intervals import Tally


@dataclass(frozen=True)
class SpotLeak:
    """What the response wins in the hands in which the bot's last decision was at one betting.

    Attributes:
        rank: The place of the spot, where 1 is that in which the bot loses most.
        round: The round of the decision, where 1 is preflop.
        betting: The betting before the decision. After a run of raise sizes, it has no sizes.
        reach: The share of all hands in which the bot's last decision is this one.
        mbb: What the response wins in those hands, in mbb per hand of the whole run.
        ci95: The half-width of the 95% interval of `mbb`, or None after one board. It is not
            widened for the ranking.
        example_betting: The betting of the example in which the bot lost most, with all sizes.
        example_board: The board cards that are face up in that example.
    """

    rank: int
    round: int
    betting: str
    reach: float
    mbb: float
    ci95: float | None
    example_betting: str
    example_board: str


def ranked_spots(
    blocks: Iterable[Mapping[str, Spot]], boards: int | None, game: Game
) -> list[SpotLeak]:
    """The spots in which the bot loses, from blocks of `boards` in all, or None if enumerated."""
    totals: dict[str, Spot] = {}
    for block in blocks:
        for key, spot in block.items():
            totals[key] = _joined(totals[key], spot) if key in totals else spot
    losing = [key for key, spot in totals.items() if key != NO_DECISION and spot.chips > 0]
    leaks, unit = [], in_mbb(1, game)
    for rank, key in enumerate(sorted(losing, key=lambda key: (-totals[key].chips, key)), 1):
        spot, count = totals[key], boards or 1
        tally = Tally.from_sums(count, count, count, spot.chips, spot.squares, spot.chips)
        mbb = tally.estimate().scaled(unit)
        leaks.append(
            SpotLeak(
                rank, spot.betting.count("/") + 1, key, spot.reach / count, mbb.mean,
                mbb.ci95 if boards else 0.0, spot.betting, spot.board,
            )
        )  # fmt: skip
    return leaks


def _joined(first: Spot, second: Spot) -> Spot:
    return replace(
        second if second.best_chips > first.best_chips else first,
        chips=first.chips + second.chips,
        squares=first.squares + second.squares,
        reach=first.reach + second.reach,
    )
