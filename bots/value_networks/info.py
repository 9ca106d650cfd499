"""What `acpc strategy info` and `acpc train` say of a file of value networks."""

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
from bots.files.info import describe_bucketing
from bots.value_networks.files import NetworkFile, RoundTraining

_PLOT_SIZE = 80, 14


@dataclass(frozen=True)
class NetworkInfo:
    """A description of a file of value networks.

    Attributes:
        file: The file's path.
        version: The version of its format.
        bytes: Its size.
        game: The name of its game.
        algorithm: What made it, which is "value-network".
        cards: The card abstraction of each of its rounds, such as "potential-aware 32".
        rounds: The network of each round, the earliest first.
        recipe: The text of its recipe.
    """

    file: Path
    version: int
    bytes: int
    game: str
    algorithm: str
    cards: list[str]
    rounds: list[RoundTraining]
    recipe: str

    _repr_html_ = html_of("bots.value_networks.info:render")


def network_info(file: NetworkFile) -> NetworkInfo:
    cards = [describe_bucketing(file.cards.spec.rounds[own.round - 1]) for own in file.training]
    return NetworkInfo(
        file.path, FORMAT_VERSION, file.path.stat().st_size, file.game.name, "value-network", cards,
        file.training, file.recipe,
    )  # fmt: skip


def render(info: NetworkInfo) -> Iterator[RenderableType]:
    yield plain(f"{info.file}, a value network for {info.game}", "bold")
    yield ""
    yield table(
        ["Round", "Cards", "Layers", "Samples", "Error", "Check-down"],
        (
            [
                str(own.round), cards, ", ".join(map(str, own.layers)), f"{own.samples:,}",
                f"{own.error:.1%}", f"{own.check_down_error:.1%}",
            ]
            for own, cards in zip(info.rounds, info.cards, strict=True)
        ),
        labels=3,
    )  # fmt: skip
    yield ""
    yield (
        "Error is that of a hand's value on fresh samples, as a root mean square and a share of "
        "the pot. Check-down is the same for check-down equity, with no network."
    )
    for own in info.rounds:
        yield (
            f"Round {own.round}: the samples took {duration(own.sample_seconds)} of one core, and "
            f"{own.epochs:,} epoch{'s' * (own.epochs != 1)} took {duration(own.fit_seconds)}. The "
            f"buckets alone make an error of {own.bucket_error:.1%}."
        )
    yield f"The file has {format_bytes(info.bytes)}."


def loss_curve(training: RoundTraining) -> Iterator[RenderableType]:
    import plotext

    figure, losses = plotext.figure, training.losses
    figure.clear()
    plotext.terminal.limit(False, False)
    figure.plot_size(min(width(), _PLOT_SIZE[0]), _PLOT_SIZE[1])
    figure.theme("simple")
    epochs = [loss.epoch for loss in losses]
    curves = [[math.log10(max(x, 1e-12)) for x in (own.training, own.fresh)] for own in losses]
    for logs, symbol, colour in zip(
        zip(*curves, strict=True), "*o", ("green", "blue"), strict=True
    ):
        marker = plotext.marker(symbol, plotext.pixel(foreground=colour))
        figure.draw(figure.signal(epochs, list(logs), marker=marker).lines())
    low, high = min(map(min, curves)), max(map(max, curves))
    ticks = [low + (high - low) * step / 3 for step in range(4)]
    figure.ruler("y").ticks(ticks, [f"{10**tick:.2g}" for tick in ticks])
    marks = sorted({max(epochs[-1] * step // 4, epochs[0]) for step in range(5)})
    figure.ruler("x").ticks(marks, [f"{mark:,}" for mark in marks])
    yield Text(
        f"Loss of round {training.round} by epoch: * in training, o on fresh samples", "bold"
    )
    yield Text.from_ansi(figure.build().string().rstrip("\n"))
    yield ""
