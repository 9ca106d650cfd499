"""What LBR found, for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from acpc.support.console import plain, signed, table
from matches.planning.entrants import LbrSettings
from matches.scoring.bounds import ESTIMATOR_NAMES, rounded_down
from matches.scoring.lbr_results import LbrResult
from matches.scoring.leaks import Leaks
from matches.scoring.response_results import ResponseResult
from matches.scoring.suites import SuiteResult
from matches.wording.formatting import as_argument, count, dishonesty_line, interval, sentences

_LINES_SHOWN = 6
_HANDS_SHOWN = 3
_BETS_SHOWN = 10
_SHORT_NAMES = ESTIMATOR_NAMES | {"imaginary": "imaginary"}
_WINS = "mbb/hand", "95% interval"

Bounded = LbrResult | SuiteResult | ResponseResult


def lbr_report(result: LbrResult) -> Iterator[RenderableType]:
    rates = {name: getattr(result, key) for key, name in ESTIMATOR_NAMES.items()}
    rows = [(name, signed(rate.mbb), interval(rate.ci95)) for name, rate in rates.items() if rate]
    yield plain(f"LBR against {result.bot}: bets {result.bets}, {describe_play(result)}", "bold")
    yield f"{result.game}: {count(result.hands, 'duplicate hand')}, seed {result.seed}"
    yield from ("", table(["Estimator", "LBR wins, mbb/hand", "95% interval"], rows), "")
    yield from verdict_lines(result, result.raw.mbb - (result.raw.ci95 or 0))
    if has_leak(result):
        yield from _leaks(result)


def suite_report(result: SuiteResult) -> Iterator[RenderableType]:
    best = result.settings[result.best_index]
    rows = [
        (
            f"{own.bets}, {describe_play(own)}", _SHORT_NAMES[own.estimator], signed(own.mbb, 0),
            interval(own.ci95, 0), "n/a" if bound is None else rounded_down(bound),
        )
        for own, bound in zip(result.settings, result.bounds, strict=True)
    ]  # fmt: skip
    yield plain(f"LBR against {result.bot}, in {len(rows)} settings on the same deals", "bold")
    yield f"{result.game}: {count(best.hands, 'duplicate hand')} each, seed {result.seed}"
    yield from ("", table(["Bets and play", "Estimator", *_WINS, "Widened bound"], rows, labels=2))
    yield f"The intervals are not widened. The bounds are, for picking the best of {len(rows)}."
    yield from ("", *verdict_lines(result, result.raw_bound or 0))
    if has_leak(result):
        yield from ("", f"The best setting: bets {best.bets}, {describe_play(best)}.")
        yield from _leaks(best)


def describe_play(result: LbrResult | LbrSettings) -> str:
    parts = ["mirror"] * (result.early == "mirror")
    parts += [f"rounds {result.rounds}"] * (result.rounds != "none")
    parts += [f"lookahead from {result.lookahead}"] * bool(result.lookahead)
    parts += [count(result.samples or 0, "sample")] * bool(result.samples)
    return ", ".join(parts) or "only calls"


def has_leak(result: Bounded) -> bool:
    return result.bound is not None and result.bound > 0


def verdict_lines(result: Bounded, raw_bound: float) -> Iterator[RenderableType]:
    yield sentences(result.verdict)
    if result.assumes_strategy and result.bound is not None:
        amount = rounded_down(raw_bound)
        alone = (
            f"bound it at {amount}" if raw_bound > 0 else f"show no leak: their bound is {amount}"
        )
        yield f"That takes {result.bot} to play exactly its strategy. Raw chips alone {alone}."
    if result.dishonesty:
        yield dishonesty_line(result.bot, result.dishonesty)


def _leaks(result: LbrResult) -> Iterator[RenderableType]:
    estimator = ESTIMATOR_NAMES["imaginary" if result.imaginary else "raw"]
    yield from leak_tables(result.leaks, "LBR", estimator)
    if best := next((line for line in result.leaks.lines if line.mbb > 0), None):
        yield "To see what LBR believed in a hand, and how it valued each action:"
        yield f"  acpc log explain {as_argument(best.log)} --hand {best.hand}"


def leak_tables(leaks: Leaks, player: str, estimator: str) -> Iterator[RenderableType]:
    """`player` is whoever found the leaks."""
    yield from ("", plain("Where it leaks", "bold"))
    yield f"Parts of what {player} wins, by {estimator}."
    rounds = [(str(r.round), f"{r.hands:,}", signed(r.mbb), interval(r.ci95)) for r in leaks.rounds]
    yield from ("", table(["Last round", "Hands", *_WINS], rounds))
    winning = [line for line in leaks.lines if line.mbb > 0][:_LINES_SHOWN]
    lines = [
        (str(r.round), r.betting, f"{r.hands:,}", signed(r.mbb), interval(r.ci95)) for r in winning
    ]
    yield from ("", table(["Last round", "Its betting", "Hands", *_WINS], lines, labels=2))
    yield f"f is a fold, c a check or call, and r a raise. Capitals are {player}'s."
    if largest := sorted(leaks.bet_sizes, key=lambda bet: -abs(bet.mbb))[:_BETS_SHOWN]:
        bets = [
            (
                str(b.round), b.size, f"{b.count:,}",
                f"{b.fold_rate:.0%} ± {100 * b.fold_rate_ci95:.0f}", f"{b.break_even:.0%}",
                signed(b.mbb), interval(b.ci95),
            )
            for b in leaks.bet_sizes
            if b in largest
        ]  # fmt: skip
        headers = ["Round", "Pots bet", "Bets", "It folds", "Odds allow", *_WINS]
        yield from ("", table(headers, bets, labels=2))
        yield "If it folds more than the odds allow, a bet wins with any cards."
    if winning:
        yield from ("", "Hands to look at:")
        for line in winning[:_HANDS_SHOWN]:
            yield f"  acpc log hands {as_argument(line.log)} --hand {line.hand}"
