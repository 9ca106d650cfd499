"""`make bench`: every speed target, with its peer in the same run, on one core."""

import argparse
from pathlib import Path

from rich.console import Console

from acpc.support.console import table
from benchmarks import (
    boards,
    cards,
    dealer,
    estimators,
    kept_searches,
    lbr,
    learning,
    logs,
    processes,
    search,
    server_pages,
    server_play,
    solvers,
)
from benchmarks.measuring import use_cores

BENCHMARKS = {
    "ranks": cards.ranks,
    "equity": cards.flop_equity,
    "lbr": lbr.against_pokerrl,
    "bets": lbr.many_bets,
    "largest": lbr.largest_run,
    "dealer": dealer.against_the_original,
    "summary": logs.summary,
    "verify": logs.verify,
    "phh": logs.phh,
    "all-in": logs.all_in,
    "memory": processes.memory,
    "connect": processes.connecting,
    "leduc": solvers.leduc,
    "liteefg": solvers.lite_efg,
    "turn": solvers.turn,
    "endgame": solvers.endgame,
    "resolver": search.resolver,
    "best-response": solvers.best_response,
    "training": solvers.training,
    "cfr-br": solvers.cfr_br,
    "environment": learning.environment,
    "ppo-training": learning.training,
    "ppo": learning.answers,
    "lookahead": estimators.lookahead,
    "kept-searches": kept_searches.eight_cards,
    "boards": boards.sooner,
    "best-bound": boards.best_bound,
    "aivat": estimators.aivat,
    "server": server_play.one_client,
    "server-load": server_play.many_clients,
    "server-pages": server_pages.pages,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    parser.add_argument("--pokerrl", metavar="PYTHON", help="a Python that has PokerRL installed")
    parser.add_argument("--c-dealer", metavar="PATH", type=Path, help="the competition's dealer")
    parser.add_argument("--c-player", metavar="PATH", type=Path, help="its example_player")
    parser.add_argument("--c-all-in", metavar="PATH", type=Path, help="its all_in_expectation")
    parser.add_argument("--postflop-solver", metavar="PATH", type=Path, help="its turn_subgame")
    parser.add_argument("--endgame", metavar="PATH", type=Path, help="Libratus's subgame1.txt")
    parser.add_argument("--ompeval", metavar="PATH", type=Path, help="peers/ompeval.cpp, built")
    options = parser.parse_args()
    use_cores(1)
    rows = []
    for name in options.only:
        Console(stderr=True).print(f"Timing {name}...")
        for row in BENCHMARKS[name](options):
            met = {True: "yes", False: "NO", None: "?"}[row.met]
            rows.append((row.work, row.ours, row.peer, row.result, row.target, met))
    Console(width=130).print(table(["Work", "Ours", "Peer", "Ratio", "Target", "Met"], rows))


main()
