"""What `solve` returns, and how a terminal shows it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from abstractions.bet_sizes import settled_chips
from acpc import Game, State
from acpc.state_parsing import public_state
from acpc.support.console import cards, plain, table, width
from acpc.support.notebooks import html_of
from acpc.support.progress import duration
from bots.charts.chart import Chart
from bots.charts.drawing import draw_ranges


@dataclass(frozen=True)
class Loss:
    """How much less a bot wins in one position of a spot than the solution does.

    Attributes:
        position: The bot's position.
        chips: What it gives up when the other player plays the solution.
        percent_of_pot: The same as a percentage of the pot, or None if the pot is empty.
        best_response_chips: What it gives up against a best response that keeps to the tree's bets.
        best_response_percent_of_pot: The same as a percentage of the pot.
    """

    position: int
    chips: float
    percent_of_pot: float | None
    best_response_chips: float
    best_response_percent_of_pot: float | None


@dataclass(frozen=True)
class SolveResult:
    """A solved spot.

    Attributes:
        game: The game, with the stacks and blinds that the spot needs.
        board: The board cards.
        betting: The betting before the spot. If only a pot was given, it is one that makes it.
        pot: The chips in the pot.
        value: The chips that position 0 wins in the solution, beyond what it has put in.
        chips: The solution's exploitability, in chips. The true value is within twice this.
        mbb: The same, in thousandths of a big blind.
        percent_of_pot: The same as a percentage of the pot, or None if the pot is empty.
        has_every_bet: Whether the tree has every legal bet. If not, the exploitability is for an
            opponent who keeps to the tree.
        iterations: The iterations of the solve.
        seconds: The time that they took.
        stopped_by: Which limit ended the solve: "target", "iterations" or "time".
        charts: What the solution does at the decisions that were asked for, each with the keys of
            `acpc strategy show`.
        bot: The name of the bot that the ranges are from, or None.
        losses: What that bot loses in each position. It is empty without a bot.
        file: The strategy file that was written, or None.
    """

    game: Game
    board: str
    betting: str
    pot: int
    value: float
    chips: float
    mbb: float
    percent_of_pot: float | None
    has_every_bet: bool
    iterations: int
    seconds: float
    stopped_by: str
    charts: list[Chart]
    bot: str | None
    losses: list[Loss]
    file: Path | None

    _repr_html_ = html_of("bots.spots.results:render")


def render(result: SolveResult) -> Iterator[RenderableType]:
    start = public_state(result.game, result.betting, result.board)
    if result.charts:
        drawn = [(chart, State.parse(chart.state, result.game)) for chart in result.charts]
        yield from draw_ranges(drawn, width())
        if (settled := settled_chips(start)) and not result.game.is_limit:
            yield f"A raise is to a total for the hand, with the {settled:,} of earlier rounds."
        yield ""
    left = min(result.game.stacks) - max(start.spent)
    behind = f" and {left:,} left to bet" * (not result.game.is_limit)
    title = plain(f"The spot with a pot of {result.pot:,}{behind}", "bold")
    yield Text("  ").join(filter(None, [title, cards(start.board)]))
    share = start.spent[0] + result.value
    yield f"Position 0 wins {result.value:+,.2f} chips, so its share of the pot is {share:,.2f}."
    percent = "" if result.percent_of_pot is None else f" ({result.percent_of_pot:.3f}% of the pot)"
    limit = "" if result.has_every_bet else " by an opponent who keeps to its bets"
    yield f"The solution is exploitable for {result.chips:,.3f} chips{percent}{limit}."
    plural = "s" * (result.iterations != 1)
    yield f"It took {result.iterations:,} iteration{plural}, in {duration(result.seconds)}."
    if result.losses:
        yield from _losses(result)
    if result.file:
        yield f"It is saved in {result.file}, of which `acpc strategy show` draws any decision."


def _losses(result: SolveResult) -> Iterator[RenderableType]:
    def cells(chips: float, percent: float | None) -> list[str]:
        return [f"{chips:,.2f}", "" if percent is None else f"{percent:.2f}%"]

    yield ""
    yield plain(f"The chips that {result.bot} loses here, beside the solution", "bold")
    yield table(
        ["Position", "Against the solution", "Of the pot", "Against a best response", "Of the pot"],
        (
            [
                str(loss.position),
                *cells(loss.chips, loss.percent_of_pot),
                *cells(loss.best_response_chips, loss.best_response_percent_of_pot),
            ]
            for loss in result.losses
        ),
    )
    yield f"The value that these are measured from is right to {2 * result.chips:,.2f} chips."
