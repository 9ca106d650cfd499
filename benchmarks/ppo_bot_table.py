"""`make ppo-bot-table`: the built-in bot ppo against the other bots, and against LBR.

It fails unless ppo beats every card-blind bot and every style with an interval clear of zero.
"""

import sys
import tempfile

from acpc.support.console import show, table
from benchmarks.cfr_table import against_rule_bots
from matches import run_lbr, run_match

HANDS = 40_000
BOARDS = {"cfr": 150, "resolver": 16}
LBR_BOARDS = 100


def main() -> None:
    results = list(against_rule_bots("ppo", "hunl", HANDS))
    wins = all(mbb > ci95 for name, mbb, ci95 in results if name != "expert")
    rows = [[name, f"{mbb:,.0f} ± {ci95:,.0f}"] for name, mbb, ci95 in results]
    show("What ppo wins, in mbb per hand", "", table(["Against", "By a match"], rows), "")
    rows = []
    for name, boards in BOARDS.items():
        with tempfile.TemporaryDirectory() as out:
            players = run_match(["ppo", name], boards=boards, seed=1, out=out).players
        (ours,) = (player for player in players if player.name == "ppo")
        rows.append([name, f"{ours.mbb:,.0f} ± {ours.ci95:,.0f}"])
    with tempfile.TemporaryDirectory() as out:
        lbr = run_lbr("ppo", boards=LBR_BOARDS, seed=1, out=out)
    rows.append(["LBR fcpa 3-4", f"{-lbr.mbb:,.0f} ± {lbr.ci95:,.0f}"])
    show(table(["Against", "On boards"], rows))
    sys.exit(not wins)


if __name__ == "__main__":
    main()
