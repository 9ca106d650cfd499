"""The results of runs on boards, for a terminal."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.table import Table

from acpc.support.console import plain, signed, table
from matches.scoring.board_results import (
    BoardsLbrResult,
    BoardsMatchResult,
    BoardsResult,
    BoardsSuiteResult,
)
from matches.scoring.bounds import rounded_down
from matches.scoring.spots import SpotLeak
from matches.wording.formatting import as_argument, count, interval, sentences

_SPOTS_SHOWN = 8
_COMMANDS_SHOWN = 3


def boards_report(result: BoardsResult) -> Iterator[RenderableType]:
    if isinstance(result, BoardsMatchResult):
        yield from _match_report(result)
        best = None
    elif isinstance(result, BoardsSuiteResult):
        yield from _suite_report(result)
        best = result.settings[result.best_index]
    else:
        yield from _lbr_report(result)
        best = result
    yield sentences(result.verdict)
    yield from _assumptions(result)
    has_spots = best and best.spots and (best.bound or 0) > 0
    if best and has_spots:
        if best is not result:
            yield from ("", f"The best setting: bets {best.bets}, {describe_play(best)}.")
        yield from ("", plain("Where it leaks", "bold"))
        yield f"What LBR wins, by the betting at which {best.bot} made its last decision."
        yield from ("", _spot_table(best.spots[:_SPOTS_SHOWN], best.exact))
    folder = as_argument(result.folder)
    yield from ("", f"Run folder: {result.folder}")
    if result.stopped == "time":
        yield f"To go on: acpc resume {folder} --time TIME"
    if best and has_spots and best.can_draw:
        yield "To draw a spot:"
        yield from (f"  acpc spot {folder} --rank {s.rank}" for s in best.spots[:_COMMANDS_SHOWN])


def _lbr_report(result: BoardsLbrResult) -> Iterator[RenderableType]:
    yield plain(f"LBR against {result.bot}: bets {result.bets}, {describe_play(result)}", "bold")
    yield _terms(result)
    if result.training_boards:
        yield f"LBR learned from {count(result.training_boards, 'other board')}."
    yield from ("", _winnings([("LBR", result.mbb, result.ci95)], result.exact), "")


def _suite_report(result: BoardsSuiteResult) -> Iterator[RenderableType]:
    settings, exact = len(result.settings), result.exact
    rows = [
        (
            f"{own.bets}, {describe_play(own)}", signed(own.mbb, 3 * exact),
            _error(own.ci95, exact, 0), "n/a" if bound is None else rounded_down(bound),
        )
        for own, bound in zip(result.settings, result.bounds, strict=True)
    ]  # fmt: skip
    yield plain(f"LBR against {result.bot}, in {settings} settings on the same boards", "bold")
    headers = ["Bets and play", "mbb/hand", "95% interval", "Bound" if exact else "Widened bound"]
    yield from (_terms(result), "", table(headers, rows))
    if not exact:
        yield f"The intervals are not widened. The bounds are, for picking the best of {settings}."
    yield ""


def _match_report(result: BoardsMatchResult) -> Iterator[RenderableType]:
    players = [(p.name, p.mbb, p.ci95) for p in sorted(result.players, key=lambda p: -p.mbb)]
    yield from (plain(_terms(result), "bold"), "", _winnings(players, result.exact), "")


def _winnings(players: Sequence[tuple[str, float, float | None]], exact: bool) -> Table:
    rows = [
        (name, signed(mbb, 3 if exact else 1), _error(ci95, exact)) for name, mbb, ci95 in players
    ]
    return table(["Player", "mbb/hand", "95% interval"], rows)


def _error(ci95: float | None, exact: bool, decimals: int = 1) -> str:
    return "exact" if exact else interval(ci95, decimals)


def _terms(result: BoardsResult) -> str:
    if result.exact:
        return f"{result.game}: every pair of hands on every board ({result.boards:,} distinct)"
    stops = {None: "", "interval": ", stopped at the wanted interval", "time": ", stopped on time"}
    boards = count(result.boards, "board")
    return f"{result.game}: all hands on {boards}, seed {result.seed}{stops[result.stopped]}"


def describe_play(result: BoardsLbrResult) -> str:
    parts = ["mirror"] * (result.early == "mirror")
    parts += [f"learned {result.learned}"] * (result.learned != "none")
    parts += [f"rounds {result.rounds}"] * (result.rounds != "none")
    parts += [f"lookahead from {result.lookahead}"] * bool(result.lookahead)
    return ", ".join(parts) or "only calls"


def _assumptions(result: BoardsResult) -> Iterator[str]:
    for name, source in result.given_strategies.items():
        yield f"{name} itself was not run: only the strategy {source} was measured."
    who = "each bot" if isinstance(result, BoardsMatchResult) else result.bot
    yield f"No dealer saw a hand. This takes {who} to play the strategy that it reveals."


def _spot_table(spots: Sequence[SpotLeak], exact: bool) -> Table:
    rows = [
        (
            str(spot.rank), spot.betting or "(first to act)", f"{spot.reach:.1%}",
            signed(spot.mbb), _error(spot.ci95, exact),
        )
        for spot in spots
    ]  # fmt: skip
    return table(["Rank", "Betting", "Of hands", "mbb/hand", "95% interval"], rows, labels=2)
