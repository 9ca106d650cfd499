"""The explorer's 13×13 chart. `chart_of` runs in the bot's own worker, so this imports no pages."""

from dataclasses import dataclass

from acpc import Action, State
from bots.charts.chart import Chart, UnreachedError, make_chart
from evaluator.cards import RANKS
from matches.planning.user_code import users_code
from matches.server.house_strategies import strategy_of
from matches.server.tables.house import HouseBot

_LEAST_HEIGHT = 0.1  # So that a class which seldom gets here still shows its mix.


@dataclass(frozen=True)
class Cell:
    name: str
    shares: list[float] | None  # In the order of the chart's actions. None if it never gets here.
    reach: float
    height: float  # Its reach, as a share of the largest.
    is_untrained: bool


def chart_of(house: HouseBot, state: State) -> Chart | None:
    """None if the bot never plays this betting."""
    strategy = strategy_of(house)
    try:
        with users_code([house.bot.source]):
            return make_chart(house.name, strategy, state)
    except UnreachedError:
        return None


def actions_of(chart: Chart) -> list[Action]:
    """A chart writes them as "f", "c", "r300", or "r200-2000" for a run of raises."""
    return [Action(own[0], *map(int, filter(None, own[1:].split("-")))) for own in chart.actions]


def cells_of(chart: Chart) -> list[Cell]:
    """Row by row. Suited hands stand above the diagonal."""
    ranks, most = list(enumerate(RANKS[::-1])), max(chart.reach.values())
    names = [
        a + b if i == j else f"{a}{b}s" if i < j else f"{b}{a}o" for i, a in ranks for j, b in ranks
    ]
    return [
        Cell(
            name, chart.classes[name], chart.reach[name],
            max(chart.reach[name] / most, _LEAST_HEIGHT), name in chart.untrained,
        )
        for name in names
    ]  # fmt: skip
