"""Small inputs that once took hours or gigabytes. `patience` ends any that does again."""

from pathlib import Path

import numpy as np
import pytest

from abstractions.cards import LOSSLESS, Bucketing, CardAbstraction, CardSpec, Start
from acpc import AcpcError, Game, load_game
from bots.files import container
from bots.files.strategy_file import StrategyFile
from matches import summarize
from tests.support.commands import peak_megabytes
from tests.support.logs import write_log
from tests.support.training import trained, write_recipe


def test_a_line_with_many_rounds_is_one_damaged_line():
    write_log("m.log", load_game("leduc"), 200, header=False)
    with Path("m.log").open("a") as log:
        log.write(f"STATE:200:rf:As|Ks{'/' * 70}:-3|3:a|b\n")
    assert summarize("m.log").games[0].name == "leduc"
    Path("m.log").write_text(f"STATE:0:rf:As|Ks{'/' * 70}:-3|3:a|b\n")
    assert summarize("m.log").games == []


@pytest.mark.parametrize(
    ("cards", "change", "message"),
    [
        ({"method": "potential-aware", "buckets": 2}, {"power": 2**31 - 1}, "'power' is for"),
        ({"method": "ehs", "buckets": 2}, {"buckets": [2**40]}, "1 to 20,000 buckets"),
    ],
)
def test_a_strategy_files_buckets_keep_to_a_recipes_limits(cards, change, message):
    path = trained("leduc", cards=cards, iterations=1).file
    content, arrays = container.read_container(path, "strategy", dict)
    content["abstraction"]["cards"]["rounds"][1] |= change
    container.write_container(Path("file"), "strategy", content, arrays)
    with pytest.raises(AcpcError, match=f"file: a damaged strategy file: .*{message}"):
        StrategyFile.read(Path("file"))


def test_cards_too_costly_to_look_up_are_refused():
    start = Start.of(Game(blinds=(1, 1), board_cards=(0, 3, 3, 1)))
    with pytest.raises(AcpcError, match=r"round 3 has [0-9,]+ boards"):
        CardAbstraction(start, CardSpec((LOSSLESS,) * 4), {})
    cuts = {"buckets.0.outer": np.empty((1, 0)), "buckets.0.inner": np.full((1, 1), 0.5)}
    with pytest.raises(ValueError, match="round 1 lacks its table"):
        CardAbstraction(start, CardSpec((Bucketing("ehs", (2,)),)), cuts)


def test_betting_with_too_many_nodes_is_refused_before_it_is_built():
    recipe = write_recipe("hunl", betting={"bets": [0.1, 0.2, 0.3, 0.5, 1]}, iterations=1)
    megabytes, message = peak_megabytes("train", recipe, "--out=out", ok=False)
    assert "the betting has over 10,000,000 nodes" in message
    assert megabytes < 600
