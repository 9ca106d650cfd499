"""A chart, for a terminal."""

import string
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

import numpy as np
from rich.text import Text

from acpc import State
from acpc.support.console import cards, plain
from bots.charts.chart import Chart
from evaluator.cards import RANKS

_BAR = 5
_GAP = 4  # Between charts that stand side by side.
_LEVELS = "▁▂▃▄▅▆▇█"
_RAISE_SYMBOLS = string.digits[1:] + string.ascii_uppercase
_RAISE_COLOURS = ("yellow", "red", "magenta")


def draw(chart: Chart, state: State) -> Iterator[Text | str]:
    yield from _lines(chart, state, {})
    yield from _key([chart])


def draw_ranges(charts: Sequence[tuple[Chart, State]], width: int) -> Iterator[Text | str]:
    """Charts with how much of each class gets there, side by side if they fit in `width`."""
    columns = [_range_lines(chart, state) for chart, state in charts]
    widths = [max(line.cell_len for line in column) + _GAP for column in columns]
    if sum(widths) - _GAP > width:
        for column in columns:
            yield from (*column, Text())
    else:
        for lines in zip_longest(*columns, fillvalue=Text()):
            row = Text().join(
                line + " " * (own - line.cell_len) for line, own in zip(lines, widths, strict=True)
            )
            row.rstrip()
            yield row
        yield ""
    yield "The height of the mark beside a class is how much of it gets here."
    yield from _key([chart for chart, _ in charts])


def _range_lines(chart: Chart, state: State) -> list[Text]:
    most = max(chart.reach.values())
    marks = {
        name: _LEVELS[round(share / most * (len(_LEVELS) - 1))]
        for name, share in chart.reach.items()
        if share
    }
    scale = Text(f"{_LEVELS[-1]} {most:6.1%}  of a class gets here", "dim")
    return [*_lines(chart, state, marks), scale]


def _lines(chart: Chart, state: State, marks: Mapping[str, str]) -> list[Text]:
    return [_title(chart, state), Text(), *_grid(chart, state, marks), Text(), *_legend(chart)]


def _title(chart: Chart, state: State) -> Text:
    when = f"after {state.betting}" if state.betting else "to open"
    title = plain(f"{chart.bot} in position {chart.position}, {when}", "bold")
    return Text("  ").join(filter(None, [title, cards(state.board)]))


def _key(charts: Sequence[Chart]) -> Iterator[str]:
    yield "Each letter is a fifth of a class's play. A dash never gets here."
    if any(chart.untrained for chart in charts):
        yield "A ? marks hands that were never trained here. They check or call."


def _symbols(chart: Chart) -> list[Text]:
    raises = [action for action in chart.actions if action[0] == "r"]
    symbols = {"f": Text("f", "white on blue"), "c": Text("c", "black on green")}
    for number, action in enumerate(raises):
        letter = (_RAISE_SYMBOLS[number : number + 1] or "+") if len(raises) > 1 else "r"
        colour = _RAISE_COLOURS[number * len(_RAISE_COLOURS) // len(raises)]
        symbols[action] = Text(letter, f"black on {colour}")
    return [symbols[action] for action in chart.actions]


def _grid(chart: Chart, state: State, marks: Mapping[str, str]) -> Iterator[Text]:
    """Suited hands stand above the diagonal. `marks` follow the names of their classes."""
    ranks, symbols = RANKS[::-1][: state.game.ranks], _symbols(chart)
    rows = [list(ranks)]
    if state.game.hole_cards == 2:
        rows = [
            [a + b if i == j else f"{a}{b}s" if i < j else f"{b}{a}o" for j, b in enumerate(ranks)]
            for i, a in enumerate(ranks)
        ]
    for row in rows:
        labels = (name + marks.get(name, "") + "?" * (name in chart.untrained) for name in row)
        yield Text(" ".join(label.ljust(_BAR) for label in labels).rstrip())
        yield Text(" ").join(_bar(chart.classes.get(name), symbols) for name in row)


def _bar(shares: list[float] | None, symbols: list[Text]) -> Text:
    if shares is None:
        return Text("-".ljust(_BAR), "dim")
    middles = (np.arange(_BAR) + 0.5) / _BAR
    return Text().join(symbols[action] for action in np.searchsorted(np.cumsum(shares), middles))


def _legend(chart: Chart) -> Iterator[Text]:
    words = {"f": "fold", "c": "check or call", "r": "raise"}
    for symbol, action, share in zip(_symbols(chart), chart.actions, chart.overall, strict=True):
        yield Text.assemble(symbol, f" {share:6.1%}  {words.get(action, f'raise to {action[1:]}')}")
