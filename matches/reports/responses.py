"""What a learned response found, for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from acpc.support.console import plain, signed, table
from acpc.support.progress import duration
from bots.policy_networks.info import learning_curve
from matches.folders.response_folder import POLICY
from matches.reports.lbr import has_leak, leak_tables, verdict_lines
from matches.scoring.bounds import ALL_ESTIMATOR_NAMES
from matches.scoring.response_results import ResponseResult
from matches.wording.formatting import as_argument, count, interval


def response_report(result: ResponseResult) -> Iterator[RenderableType]:
    training, how = result.training, "as a black box" if result.black_box else "with its strategy"
    rates = {name: getattr(result, key, None) for key, name in ALL_ESTIMATOR_NAMES.items()}
    rows = [(name, signed(rate.mbb), interval(rate.ci95)) for name, rate in rates.items() if rate]
    bets = "" if training.is_limit else f": bets {result.bets}"
    yield plain(f"A response to {result.bot}, learned {how}{bets}", "bold")
    yield f"Training: {count(training.hands, 'hand')} in {duration(training.seconds)}"
    yield f"{result.game}: {count(result.hands, 'duplicate hand')} on new deals, seed {result.seed}"
    yield from ("", *learning_curve(training))
    yield from (table(["Estimator", "Response wins, mbb/hand", "95% interval"], rows), "")
    yield from verdict_lines(result, result.raw.mbb - (result.raw.ci95 or 0))
    if has_leak(result):
        yield from leak_tables(result.leaks, "the response", ALL_ESTIMATOR_NAMES["raw"])
    else:
        yield "A longer --time trains the response further, and more --hands narrow the interval."
    yield ""
    if result.black_box or result.response.name != POLICY:
        yield f"The response is the bot {as_argument(result.response)}"
    else:
        yield f"To load the response: bots.load_response({str(result.response)!r}, opponent)"
