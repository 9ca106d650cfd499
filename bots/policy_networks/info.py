"""What `acpc strategy info` and `acpc train` say of a policy network's file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from acpc.support.console import format_bytes, plain, table, width
from acpc.support.notebooks import html_of
from acpc.support.progress import duration
from bots.files.container import FORMAT_VERSION
from bots.observations.encoding import Encoding
from bots.policy_networks.files import CurvePoint, PolicyFile

_PLOT_SIZE = 80, 14
_WIDE_RATIO = 10  # A positive curve that spans more gets a logarithmic scale.


@dataclass(frozen=True)
class PolicyInfo:
    """A description of a policy network's file.

    Attributes:
        file: The file's path.
        version: The version of its format.
        bytes: Its size.
        game: The name of its game.
        is_limit: Whether that is a limit game, in which any size of bet stands for the one raise.
        algorithm: What made it, which is "ppo".
        network: Its architecture: "small", "two-towers" or "one-tower".
        layers: The widths of its hidden dense layers.
        channels: The channels of each convolution in a tower. The small network has none.
        weights: How many weights it has.
        encoding: What it sees of a hand, and the bets that it chooses from.
        inputs: How many numbers an observation has.
        sees_range: Whether it also sees its opponent's range, and so needs that bot's strategy.
        least_probability: It never plays an action that is less likely than this, unless that is
            its likeliest.
        iterations: The iterations of its training.
        hands: The hands played in training.
        decisions: The decisions that it has learned from.
        seconds: The training time, without that for measuring and saving.
        collecting_seconds: The part of that time in which hands were played.
        learning_seconds: The part in which the networks were updated.
        measure: What the learning curve follows, such as "Exploitability".
        curve: The learning curve, with at most 100 points.
        recipe: The text of its recipe.
    """

    file: Path
    version: int
    bytes: int
    game: str
    is_limit: bool
    algorithm: str
    network: str
    layers: list[int]
    channels: list[int]
    weights: int
    encoding: Encoding
    inputs: int
    sees_range: bool
    least_probability: float
    iterations: int
    hands: int
    decisions: int
    seconds: float
    collecting_seconds: float
    learning_seconds: float
    measure: str
    curve: list[CurvePoint]
    recipe: str

    _repr_html_ = html_of("bots.policy_networks.info:render")


def policy_info(file: PolicyFile) -> PolicyInfo:
    history, layout, architecture = file.history, file.network.layout, file.network.architecture
    return PolicyInfo(
        file=file.path,
        version=FORMAT_VERSION,
        bytes=file.path.stat().st_size,
        game=file.game.name,
        is_limit=file.game.is_limit,
        algorithm="ppo",
        network=architecture.kind,
        layers=list(architecture.layers),
        channels=[] if architecture.kind == "small" else list(architecture.channels),
        weights=sum(array.size for array in file.network.weights.values()),
        encoding=layout.encoding,
        inputs=layout.width,
        sees_range=layout.sees_range,
        least_probability=file.least_probability,
        iterations=history.iterations,
        hands=history.hands,
        decisions=history.decisions,
        seconds=history.seconds,
        collecting_seconds=history.collecting_seconds,
        learning_seconds=history.learning_seconds,
        measure=history.measure,
        curve=history.curve,
        recipe=file.recipe,
    )


def render(info: PolicyInfo) -> Iterator[RenderableType]:
    yield plain(f"{info.file}, a policy network for {info.game}", "bold")
    yield ""
    towers = f"channels {_listed(info.channels)} and " * bool(info.channels)
    rows = [
        ("Network", f"{info.network}, with {towers}layers {_listed(info.layers)}"),
        ("Size", f"{info.inputs:,} inputs, {info.weights:,} weights, {format_bytes(info.bytes)}"),
        ("Observation", _describe_observation(info)),
        ("Bets", "the game's fixed sizes" if info.is_limit else info.encoding.bets),
        ("Hands", f"{info.hands:,}, with {info.decisions:,} decisions"),
        ("Iterations", f"{info.iterations:,}"),
        ("Collecting", _describe_time(info.collecting_seconds, info.seconds)),
        ("Learning", _describe_time(info.learning_seconds, info.seconds)),
    ]
    facts = table(["", ""], rows, labels=2)
    facts.show_header, facts.box = False, None
    yield facts
    yield ""
    if info.least_probability == 1:
        yield "It always plays its likeliest action."
    elif info.least_probability:
        yield f"It drops actions whose probability is under {info.least_probability:g}."
    if info.curve:
        last = info.curve[-1]
        yield f"{info.measure}: {describe_figure(last)}, after {last.hands:,} hands."


def describe_figure(point: CurvePoint) -> str:
    return f"{point.mbb:,.0f} ± {point.ci95:,.0f} mbb" if point.ci95 else f"{point.mbb:,.1f} mbb"


def learning_curve(info: PolicyInfo) -> Iterator[RenderableType]:
    """Nothing, if the curve has under two points."""
    if len(info.curve) < 2:
        return
    import plotext

    figure = plotext.figure
    figure.clear()
    plotext.terminal.limit(False, False)
    figure.plot_size(min(width(), _PLOT_SIZE[0]), _PLOT_SIZE[1])
    figure.theme("simple")
    hands, mbb = [point.hands for point in info.curve], [point.mbb for point in info.curve]
    is_wide = 0 < _WIDE_RATIO * min(mbb) < max(mbb)
    heights = [math.log10(own) for own in mbb] if is_wide else mbb
    marker = plotext.marker("*", plotext.pixel(foreground="green"))
    figure.draw(figure.signal(hands, heights, marker=marker).lines())
    low, high = min(heights), max(heights)
    ticks = sorted({low + (high - low) * step / 3 for step in range(4)})
    decimals = int(max(mbb) - min(mbb) < 30)
    labels = [f"{10**tick if is_wide else tick:,.{decimals}f}" for tick in ticks]
    figure.ruler("y").ticks(ticks, labels)
    marks = sorted({max(hands[-1] * step // 4, hands[0]) for step in range(5)})
    figure.ruler("x").ticks(marks, [f"{mark:,}" for mark in marks])
    yield plain(f"{info.measure} in mbb, by hands played{', on a log scale' * is_wide}", "bold")
    yield Text.from_ansi(figure.build().string().rstrip("\n"))
    yield ""


def _describe_observation(info: PolicyInfo) -> str:
    encoding = info.encoding
    forms = {"cards": encoding.cards, "history": encoding.history}
    parts = [f"{name} as a {form}" for name, form in forms.items() if form != "none"]
    switches = {
        "features": encoding.features,
        "canonical suits": encoding.canonical_suits and encoding.cards != "none",
        "the opponent's range": info.sees_range,
    }
    return ", ".join([*parts, *(name for name, is_on in switches.items() if is_on)])


def _describe_time(seconds: float, total: float) -> str:
    return f"{duration(seconds)} ({seconds / total:.0%})" if total else "no time"


def _listed(widths: list[int]) -> str:
    return ", ".join(map(str, widths))
