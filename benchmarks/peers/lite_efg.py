"""LiteEFG on Leduc at its best setting: CFR+, in the game that ignores suits.

Its DCFR needs fewer iterations but twice the time, and its predictive CFR three times the time.
"""

import contextlib
import io
import os
import tempfile
import time
from unittest import mock

import LiteEFG
import pyspiel
from LiteEFG.baselines import CFRplus


def leduc_seconds(target: float) -> float:
    """Only its iterations are timed, without the set-up or the measurements."""
    with (
        tempfile.TemporaryDirectory() as home,
        mock.patch.dict(os.environ, HOME=home),  # It writes the game there.
        contextlib.redirect_stdout(io.StringIO()),
    ):
        game = LiteEFG.OpenSpielEnv(pyspiel.load_game("leduc_poker", {"suit_isomorphism": True}))
        graph = CFRplus.graph()
    game.set_graph(graph)
    strategy, seconds = graph.current_strategy(), 0.0
    while not seconds or sum(game.exploitability(strategy, "linear-avg-iterate")) / 2 > target:
        began = time.perf_counter()
        for _ in range(20):
            graph.update_graph(game)
            game.update_strategy(strategy)
        seconds += time.perf_counter() - began
    return seconds
