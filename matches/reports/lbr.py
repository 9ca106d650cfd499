"""What LBR found, for a terminal."""

import math
from collections.abc import Iterator

from rich.console import RenderableType

from acpc.console import plain, signed, table
from matches.reports.formatting import accusation, as_argument, count, interval
from matches.scoring.leaks import Leaks
from matches.scoring.results import LbrResult
from matches.scoring.suites import SuiteResult

_LINES_SHOWN = 6
_HANDS_SHOWN = 3
_BETS_SHOWN = 10
_RAW, _IMAGINED = "raw chips", "imaginary observations"
_ESTIMATORS = {"raw": _RAW, "imaginary": _IMAGINED, "aivat": "AIVAT"}
_WINS = "mbb/hand", "95% interval"


def lbr_report(result: LbrResult) -> Iterator[RenderableType]:
    rates = {name: getattr(result, key) for key, name in _ESTIMATORS.items()}
    rows = [(name, signed(rate.mbb), interval(rate.ci95)) for name, rate in rates.items() if rate]
    yield plain(f"LBR against {result.bot}: bets {result.bets}, {_rounds(result)}", "bold")
    yield f"{result.game}: {count(result.hands, 'duplicate hand')}, seed {result.seed}"
    yield from ("", table(["Estimator", "LBR wins, mbb/hand", "95% interval"], rows), "")
    yield plain(_bound(result.bot, result.bound, f"by {_ESTIMATORS[result.estimator]}"), "bold")
    yield from _honesty(result)
    if result.bound is not None and result.bound > 0:
        yield from _leaks(result.leaks, _IMAGINED if result.imaginary else _RAW)


def suite_report(result: SuiteResult) -> Iterator[RenderableType]:
    best = result.settings[result.best_index]
    rows = [
        (own.bets, _rounds(own), signed(own.mbb), interval(own.ci95)) for own in result.settings
    ]
    yield plain(f"LBR against {result.bot}, in {len(rows)} settings on the same deals", "bold")
    yield f"{result.game}: {count(best.hands, 'duplicate hand')} each, seed {result.seed}"
    yield from ("", table(["Bets", "Play", *_WINS], rows, labels=2), "")
    yield plain(_bound(result.bot, result.bound, f"allowing for the best of {len(rows)}"), "bold")
    yield from _honesty(next((own for own in result.settings if own.dishonesty), best))
    if result.bound is not None and result.bound > 0:
        yield from ("", f"The best setting: bets {best.bets}, {_rounds(best)}.")
        yield from _leaks(best.leaks, _IMAGINED if best.imaginary else _RAW)


def _rounds(result: LbrResult) -> str:
    parts = ["mirror"] * (result.early == "mirror")
    parts += [f"rounds {result.rounds}"] * (result.rounds != "none")
    parts += [f"lookahead from {result.lookahead}"] * bool(result.lookahead)
    parts += [f"{result.samples} samples"] * bool(result.samples)
    return ", ".join(parts) or "only calls"


def _bound(bot: str, bound: float | None, how: str) -> str:
    if bound is None:
        return "One deal is too few for a bound."
    if bound > 0:
        amount = f"{_rounded_down(bound)} mbb/hand"
        return f"{bot} is exploitable for at least {amount}\n(with 97.5% confidence, {how})."
    return f"LBR found no clear leak, which does not show that {bot} has none."


def _rounded_down(mbb: float) -> str:
    scale = 1 if mbb >= 100 else 100
    return f"{math.floor(mbb * scale + 1e-6) / scale:,.10g}"


def _honesty(result: LbrResult) -> Iterator[RenderableType]:
    if result.assumes_strategy and result.raw.ci95 is not None:
        yield (
            f"That takes {result.bot} to play exactly its strategy. Raw chips alone bound it at "
            f"{_rounded_down(max(result.raw.mbb - result.raw.ci95, 0))}."
        )
    if result.dishonesty:
        yield accusation(result.bot, result.dishonesty)


def _leaks(leaks: Leaks, estimator: str) -> Iterator[RenderableType]:
    yield from ("", plain("Where it leaks", "bold"), f"Parts of what LBR wins, by {estimator}.")
    rounds = [(str(r.round), f"{r.hands:,}", signed(r.mbb), interval(r.ci95)) for r in leaks.rounds]
    yield from ("", table(["Last round", "Hands", *_WINS], rounds))
    winning = [line for line in leaks.lines if line.mbb > 0][:_LINES_SHOWN]
    lines = [
        (str(r.round), r.betting, f"{r.hands:,}", signed(r.mbb), interval(r.ci95)) for r in winning
    ]
    yield from ("", table(["Last round", "Its betting", "Hands", *_WINS], lines, labels=2))
    yield "f is a fold, c a check or call, and r a raise. Capitals are LBR's."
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
