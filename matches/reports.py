"""Results as tables for a terminal, or as JSON."""

import logging
import os
from collections.abc import Mapping

import msgspec
from rich.text import Text

from acpc.console import plain, show, show_json, signed, table
from dealer.settings import Conduct
from matches.results import IMAGINED, RAW, LbrResult, MatchResult

_log = logging.getLogger(__name__)


def print_json(result: object) -> None:
    show_json(msgspec.to_builtins(result, enc_hook=os.fspath))


def interval(ci95: float | None) -> str:
    return "n/a" if ci95 is None else f"± {ci95:,.1f}"


def chips(amount: float) -> Text:
    return signed(amount, 0 if amount == round(amount) else 2)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def show_match(result: MatchResult, as_json: bool) -> None:
    _warn_of_corrections({player.name: player.conduct for player in result.players})
    if as_json:
        print_json(result)
        return
    seatings = result.hands // result.deals
    dealt = (
        f"{count(result.deals, 'deal')} in {seatings} seatings" if seatings > 1 else "no duplicate"
    )
    rows = [
        (player.name, chips(player.chips), signed(player.mbb), interval(player.ci95))
        for player in sorted(result.players, key=lambda player: -player.chips)
    ]
    show(
        plain(
            f"{result.game}: {count(result.hands, 'hand')} ({dealt}), seed {result.seed}", "bold"
        ),
        "",
        table(["Player", "Raw chips", "mbb/hand", "95% interval"], rows),
        "",
        plain(result.verdict, "bold"),
        f"Run folder: {result.folder}",
    )


def show_lbr(result: LbrResult, as_json: bool) -> None:
    _warn_of_corrections({result.bot: result.conduct})
    if as_json:
        print_json(result)
        return
    rates = {RAW: result.raw, IMAGINED: result.imaginary}
    rows = [(name, signed(rate.mbb), interval(rate.ci95)) for name, rate in rates.items() if rate]
    show(
        plain(f"LBR against {result.bot}: bets {result.bets}, rounds {result.rounds}", "bold"),
        f"{result.game}: {count(result.hands, 'duplicate hand')}, seed {result.seed}",
        "",
        table(["Estimator", "LBR wins, mbb/hand", "95% interval"], rows),
        "",
        plain(_bound(result), "bold"),
        f"Run folder: {result.folder}",
    )


def _bound(result: LbrResult) -> str:
    if result.ci95 is None:
        return "One deal is too few for a bound."
    if result.mbb > result.ci95:
        return (
            f"{result.bot} is exploitable for at least {result.mbb - result.ci95:,.0f} mbb/hand\n"
            f"(with 97.5% confidence, by {result.estimator})."
        )
    return f"LBR found no clear leak, which does not show that {result.bot} has none."


def _warn_of_corrections(conduct: Mapping[str, Conduct]) -> None:
    for name, record in conduct.items():
        if record.corrected:
            _log.warning(
                "The dealer corrected %s of %s. The first was %s.",
                count(record.corrected, "action"),
                name,
                record.first_correction,
            )
