"""`make ppo-bot-table`: the built-in bot ppo against the other bots, and against LBR.

It fails unless ppo beats every card-blind bot and every style with an interval clear of zero.
"""

import sys
import tempfile
from typing import Any

from acpc.support.console import show, table
from bots.catalog import BUILT_IN
from matches import run_lbr, run_match

_HANDS, _HANDS_WITH_EQUITIES = 30_000, 16_000
_BOARDS = {"expert": 60, "cfr": 100}
_RESOLVER_HANDS = 300  # It solves every line of a board, which takes minutes.
_LBR_BOARDS = 30


def won_against(name: str, **length: Any) -> tuple[str, float, float]:
    with tempfile.TemporaryDirectory() as out:
        players = run_match(["ppo", name], seed=1, out=out, **length).players
    (ours,) = (player for player in players if player.name == "ppo")
    assert ours.ci95 is not None
    print(f"{name}: {ours.mbb:,.0f} ± {ours.ci95:,.0f}", file=sys.stderr, flush=True)
    return name, ours.mbb, ours.ci95


def main() -> None:
    required = [
        won_against(
            name, hands=_HANDS_WITH_EQUITIES if own.uses_equities else _HANDS, in_process=True
        )
        for name, own in BUILT_IN.items()
        if own.make and own.reveals and name not in _BOARDS
    ]
    others = [won_against(name, boards=boards) for name, boards in _BOARDS.items()]
    others.append(won_against("resolver", hands=_RESOLVER_HANDS, in_process=True))
    with tempfile.TemporaryDirectory() as out:
        lbr = run_lbr("ppo", boards=_LBR_BOARDS, seed=1, out=out)
    results = [*required, *others, ("LBR fcpa 3-4", -lbr.mbb, lbr.ci95)]
    rows = [[name, f"{mbb:,.0f} ± {ci95:,.0f}"] for name, mbb, ci95 in results]
    show(table(["Against", "ppo wins, mbb/hand"], rows))
    sys.exit(not all(mbb > ci95 for _, mbb, ci95 in required))


if __name__ == "__main__":
    main()
