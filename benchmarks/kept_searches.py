"""`--lookahead 1` as a client, beside the same code with nothing kept from hand to hand."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from acpc import Game
from benchmarks.measuring import Options, Row, rates
from bots.lbr import player
from matches import run_lbr

_HANDS = 12_000
_PEER_HANDS = 300  # Its speed does not depend on their number.


def eight_cards(_: Options) -> Iterator[Row]:
    """The peer always plays in process, which favours it in the rows over TCP."""
    for hole_cards, is_limit in (1, True), (2, True), (1, False), (2, False):
        game = Game(
            blinds=(2, 1), stacks=() if is_limit else (20, 20), raise_sizes=(2, 4, 4) * is_limit,
            max_raises=(2, 2, 2) * is_limit, first_players=(1, 0, 0), board_cards=(0, 1, 1),
            suits=2, ranks=4, hole_cards=hole_cards,
        )  # fmt: skip
        _hands_per_second(game, 2, in_process=True)  # Builds the tables, if this is a first run.
        with mock.patch.object(player, "MAX_KEPT_BYTES", 0):
            afresh = _hands_per_second(game, _PEER_HANDS, in_process=True)
        name = f"{'limit' if is_limit else 'no-limit'}, {hole_cards} in hand"
        for how in "in process", "over TCP":
            ours = _hands_per_second(game, _HANDS, in_process=how == "in process")
            work = f"LBR --lookahead 1, 8 cards, {name}, {how}"
            yield rates(work, "hands/s", ours, "nothing kept", afresh, 30)


def _hands_per_second(game: Game, hands: int, in_process: bool) -> float:
    """By the CPU time of all the run's processes."""
    with tempfile.TemporaryDirectory() as folder:
        start = sum(os.times()[:4])
        run_lbr(
            "loose-aggressive", game=game, lookahead=1, hands=hands, seed=1, jobs=1,
            in_process=in_process, out=Path(folder, "run"),
        )  # fmt: skip
        return hands / max(sum(os.times()[:4]) - start, 0.01)
