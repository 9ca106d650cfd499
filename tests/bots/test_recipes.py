"""Sizes, pots, stacks and ranges as people state them, in a file or from Python."""

import logging
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abstractions.betting import decisions
from acpc import AcpcError, Game, load_game
from bots import train
from bots.files.strategy_file import StrategyFile
from bots.recipes.recipe import read_recipe
from evaluator import Deck
from matches.planning.match_files import read_match_file
from tests.support.effort import examples

RIVER = "Kc 8d 5h 3s 2c"


def spot(betting=None, game="hunl", **keys):
    return read_recipe({"game": game, "subgame": {"board": RIVER, **keys}, "betting": betting})


def from_text(text):
    Path("r.yaml").write_text(text)
    return read_recipe("r.yaml")


def raises_of(recipe):
    return {
        state.betting: [action.size for action in actions if action.kind == "r"]
        for state, _, actions in decisions(recipe.tree, recipe.root.state)
    }


def warnings_in(caplog):
    return [record.message for record in caplog.records if record.levelno >= logging.WARNING]


def test_sizes_that_look_like_percentages_warn_once_and_stay_pots(caplog):
    text = "game: hunl\nbetting:\n  max_raises: 1\n  bets: [25{0}, 150{0}]"
    assert raises_of(from_text(text.format("")))["cc/"] == [5100, 20000]
    assert warnings_in(caplog) == [
        "r.yaml, line 4: A size without % counts pots, so 25 is 25 times the pot. For a "
        "percentage of the pot, write 25%, 150%."
    ]
    assert raises_of(from_text(text.format("%")))["r400c/"] == [600, 1600]
    assert len(warnings_in(caplog)) == 1


@pytest.mark.parametrize(
    ("bets", "doubt"),
    [("2/3 pot", "read as two sizes"), ("0.75%", "leave out the %"), ("10%", "becomes 100")],
)
def test_other_doubtful_sizes_warn(bets, doubt, caplog):
    spot({"bets": [bets]}, pot=600, stack=900)
    assert doubt in warnings_in(caplog)[0]


def test_a_multiple_counts_the_chips_of_its_own_round():
    later = {"bets": "50%", "raises": "2.5x, pot", "max_raises": 3}
    whole = read_recipe(
        {"game": "hunl", "betting": [{"bets": "3x", "max_raises": 2}, *[later] * 3]}
    )
    sizes = raises_of(whole)
    assert [sizes[line] for line in ("", "r300", "r300c/", "r300c/r600", "r300c/r600r1050")] == [
        [300], [900], [600], [300 + 750, 1800], [300 + 1875, 3150],
    ]  # fmt: skip
    assert sizes["r300c/r600c/cr1200"] == [600 + 1500, 3600]
    middle = {"game": "hunl", "subgame": {"betting": "r300c/cc/cc/r600", "board": RIVER}}
    assert raises_of(read_recipe(middle | {"betting": later}))["r300c/cc/cc/r600"] == [1050, 1800]


@examples(60)
@given(st.integers(1, 700), st.integers(1, 50_000), st.sampled_from([3, 4, 5]))
def test_a_subgame_has_its_pot_and_what_each_player_has_left(half, left, cards):
    betting = {"bets": "all-in"}
    state = spot(betting, pot=2 * half, stack=left, board=RIVER.split()[:cards]).root.state
    assert (state.spent, state.round, state.actor) == ((half, half), cards - 2, 0)
    assert state.raise_range[1] == half + left
    assert state.game.big_blind == (100 if half == 100 or half >= 200 else 1)


def test_a_pot_below_the_blinds_keeps_its_small_bets(caplog):
    recipe = spot({"bets": "33%, pot, all-in"}, pot=90, stack=700)
    assert raises_of(recipe)[recipe.root.state.betting] == [45 + 30, 45 + 90, 45 + 700]
    assert not warnings_in(caplog)


def test_a_pot_gives_the_subgame_that_its_betting_gives():
    by_betting = {"game": "hunl", "subgame": {"betting": "r250c/cc/cc/", "board": RIVER}}
    assert spot(pot=500).root.state == read_recipe(by_betting).root.state
    assert spot(pot="5bb", stack="97.5 BB").game == load_game("hunl", stack=10_000)
    assert spot(game="hulh", pot=140).root.state.spent == (70, 70)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("subgame: {board: Kc8d5h, pot: 55, stack: 975}", "'pot: 110' and 'stack: 1950'"),
        ("subgame: {board: Kc8d5h, pot: 5.5}", "such as 5.5bb"),
        ("subgame: {board: Kc8d5h, pot: 400, betting: cc/}", "makes a pot of 200, not 400"),
        ("subgame: {board: Kc8d5h, pot: 40000}", "Give 'stack' too"),
        ("subgame: {pot: 400}", "For a spot in the first round, give 'betting'"),
        ("stack: 900\nsubgame: {board: Kc8d5h, pot: 400, stack: 700}", "Give only one"),
        ("betting: {bets: 2.5x}", "round 2 has no bet to multiply, so put 2.5x under 'raises'"),
        ("betting: {raises: 0.5x}", "leave out the x"),
        ("subgame:\n  ranges:\n  - [40]AA[/40]", "line 4: YAML reads this range only if it is put"),
        ("subgame:\n  ranges: [AKs:40, all]", "line 3: the weight '40' of 'AKs' is no number"),
    ],
)
def test_what_cannot_be_read_as_meant_is_refused(keys, message):
    with pytest.raises(AcpcError, match=r"^r\.yaml, line") as refused:
        from_text(f"game: hunl\n{keys}")
    assert message in str(refused.value)


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ("subgame: {board: Kc8d5h, betting: cc/, stack: 97}", "write 97bb"),
        ("stack: 900\nsubgame: {board: Kc8d5h, pot: 400}", "put 'stack' in 'subgame'"),
        ("subgame: {ranges: [T9s+, all]}", "write AKs-T9s"),
    ],
)
def test_a_probable_slip_is_read_with_a_warning(keys, doubt, caplog):
    from_text(f"game: hunl\n{keys}")
    (warning,) = warnings_in(caplog)
    assert warning.startswith("r.yaml, line 2: ")
    assert doubt in warning


def test_a_range_may_come_in_any_form():
    expected = spot(pot=200, ranges=["AhAd, 99:0.25", "all"]).root.ranges
    Path("mine").write_text("AhAd,[25]99[/25]")
    by_cards = {tuple(hand): w for hand, w in zip(Deck().hands, expected[0], strict=True) if w}
    for form in {"AhAd": 1, "99": 0.25}, [("Ah", "Ad"), ("99", 0.25)], by_cards, Path("mine"):
        assert (spot(pot=200, ranges=[form, "all"]).root.ranges == expected).all()
    assert (spot(pot=200, ranges=expected).root.ranges == expected).all()
    for text in (
        "{'AhAd': 1.0, '99': 0.25}",
        "{AhAd, 99: 25%}",
        "[AhAd, [99, 0.25]]",
        "[('AhAd', 1), ('99', 2.5e-1)]",
        "AhAd,[25]99[/25]",
        "./mine",
        str(expected[0].tolist()),
    ):
        recipe = from_text(
            f"game: hunl\nsubgame:\n  pot: 200\n  board: {RIVER}\n  ranges:\n  - {text}\n  - all"
        )
        assert (recipe.root.ranges == expected).all(), text


def test_a_dictionary_with_numpy_numbers_trains_as_its_file_does():
    recipe = {"game": load_game("leduc"), "seed": np.int64(3), "algorithm": "external-sampling"}
    limits = {"iterations": np.int32(200), "jobs": np.int64(1), "time": timedelta(hours=1)}
    result = train(recipe, Path("a"), **limits)
    Path("r.yaml").write_text(result.recipe)
    train("r.yaml", "b", iterations=200, jobs=1)
    first, second = (StrategyFile.read(Path(name)).probabilities for name in "ab")
    assert result.iterations == 200
    assert "lossless</td>" in result._repr_html_()
    assert all(map(np.array_equal, first, second))
    with pytest.raises(AcpcError, match="'30' is not a time with its unit"):
        train(recipe, "c", time=30)
    with pytest.raises(AcpcError, match=r"recipe\['betting'\]\['bets'\]: 'half' is not a bet"):
        train({"game": "hunl", "betting": {"bets": ["half"]}}, "c")


def test_stack_and_blinds_change_the_game_and_the_options_replace_them():
    recipe = {"game": "hunl", "stack": "20bb", "blinds": [10, 5]}
    assert (read_recipe(recipe).game.stacks, read_recipe(recipe).game.blinds) == (
        (200, 200),
        (10, 5),
    )
    small = Game(blinds=(2, 1), stacks=(30, 30), board_cards=(0,), suits=1, ranks=3, hole_cards=1)
    result = train({"game": small, "stack": 20}, "s", iterations=1, stack=12, blinds="2/4")
    game = StrategyFile.read(Path("s")).abstraction.game
    assert (game.stacks, game.blinds) == ((12, 12), (4, 2))
    assert "# Trained with --stack 12 --blinds 2/4" in result.recipe


def test_a_betting_in_slumbots_letters_warns(caplog):
    read_recipe({"game": "hunl", "subgame": {"board": RIVER, "betting": "b300c/kk/kk/b600"}})
    assert "Read that way, it is r300c/cc/cc/r900" in warnings_in(caplog)[0]


def test_what_belongs_elsewhere_is_pointed_there():
    Path("match.yaml").write_text("game: kuhn\nhands: 20\n")
    Path("recipe.yaml").write_text("game: kuhn\niterations: 20\n")
    with pytest.raises(AcpcError, match="`acpc tournament` read match files"):
        read_recipe("match.yaml")
    with pytest.raises(AcpcError, match="`acpc train` reads recipes"):
        read_match_file(Path("recipe.yaml"))
    with pytest.raises(AcpcError, match="kuhn is a game, and training needs a recipe"):
        read_recipe("kuhn")
