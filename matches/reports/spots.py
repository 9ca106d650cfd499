"""One spot, for a terminal: the charts of the bot and of the response."""

from collections.abc import Iterator

from rich.text import Text

from acpc import Game, State
from acpc.support.console import plain, width
from bots.charts.drawing import draw_ranges
from matches.analysis.spot_views import SpotView
from matches.wording.formatting import interval


def spot_report(view: SpotView, name: str, game: Game) -> Iterator[Text | str]:
    """`name` is the bot's."""
    actor = name if view.actor == "bot" else "LBR"
    when = f"after {view.betting}" if view.betting else "first"
    yield plain(f"{actor} is to act {when}{f' on {view.board}' * bool(view.board)}", "bold")
    if leak := view.leak:
        error = f" {interval(leak.ci95)}" * bool(leak.ci95)
        yield (
            f"Spot {leak.rank}: {name} loses {leak.mbb:,.1f}{error} mbb/hand at this betting, "
            f"in {leak.reach:.1%} of hands."
        )
        if view.board:
            yield "That is over all boards. This one is where it lost most."
    charts = [(name, view.bot), ("LBR", view.response)]
    yield ""
    yield from draw_ranges([(c, State.parse(c.state, game)) for _, c in charts if c], width())
    for missing in (player for player, chart in charts if not chart):
        yield f"{missing} never gets here, with any hand."
