"""`acpc solve`. The values of hold'em spots are those that postflop-solver finds."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, AcpcError, Game, Policy, Strategy
from acpc.state_parsing import public_state
from bots import load_bot, solve
from matches import run_exploit
from tests.support.commands import acpc, acpc_json
from tests.support.games import dealt

RIVER = {"board": "Td9d6hQc2s", "pot": 200, "stack": 900, "jobs": 1}
SIZES = "0.5,pot,all-in"


def test_the_river_subgame():
    flags = [f"--{key}={value}" for key, value in RIVER.items()]
    result = acpc_json("solve", *flags, "--bets", SIZES, "--target=0.05%", "--out=r.strategy")
    assert (result["stopped_by"], result["chips"] <= 0.1) == ("target", True)
    assert 100 + result["value"] == pytest.approx(93.83, abs=2 * result["chips"])
    assert [chart["position"] for chart in result["charts"]] == [0, 1]
    stored = acpc_json("strategy", "show", "r.strategy")
    assert stored["classes"] == result["charts"][0]["classes"]


@pytest.mark.slow
def test_the_turn_subgame():
    result = solve(**RIVER | {"board": "Td9d6hQc"}, bets=SIZES, target="0.1%")
    assert 100 + result.value == pytest.approx(91.68, abs=2 * result.chips)


def test_a_libratus_endgame(shared):
    file = shared / "corpus/endgames/subgame3.txt"
    result = solve(endgame=file, bets=SIZES, raises="pot,all-in", target="0.1 chips", jobs=1)
    assert (result.pot, result.game.stacks) == (500, (20000, 20000))
    assert result.value == pytest.approx(42.93, abs=0.2)


def endgame(first, second):
    cards = [rank + suit for rank in "23456789TJQKA" for suit in "shdc"]
    pairs = list(map("".join, itertools.combinations(cards, 2)))
    reach = " ".join(str(float(pair == own)) for own in (first, second) for pair in pairs)
    return f"-round 4\n-board 2s7s9sJdKc\n-pot 500\n-reach {reach}\n"


def test_an_endgames_hands_are_in_its_own_order():
    Path("e.txt").write_text(endgame("3s4s", "AhAd"))
    assert solve(endgame="e.txt", jobs=1).value == pytest.approx(250, abs=5)  # The flush wins.


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-pot 500", "-pot 501", "e.txt, line 3: each player has put in half"),
        ("-pot 500", "", "e.txt: an endgame needs a line with -pot"),
        ("Kc", "Kx", "e.txt, line 2: "),
        ("-reach 0.0", "-reach", "e.txt, line 4: -reach has 1,326 weights for each"),
        ("-reach 0.0", "-reach -1", "e.txt, line 4, for position 0: weights must be finite"),
        ("-round", "round", "e.txt, line 1: an endgame has the lines"),
    ],
)
def test_a_faulty_endgame(old, new, message):
    Path("e.txt").write_text(endgame("3s4s", "AhAd").replace(old, new))
    with pytest.raises(AcpcError, match=re.escape(message)):
        solve(endgame="e.txt")


def test_a_polarized_range_bluffs_as_theory_says():
    """A bet of the pot has one bluff for two value hands, and is called half of the time."""
    keys = RIVER | {"stack": 200, "ranges": ["KhJh, 4c3c", "AsAc"], "show": ["", "r300"]}
    result = solve(**keys, bets="pot", target="0.01%")
    first, answer = result.charts
    assert result.value == pytest.approx(50, abs=0.1)
    assert first.classes["43s"] == pytest.approx([0.5, 0.5], abs=0.01)
    assert answer.overall == pytest.approx([0.5, 0.5], abs=0.01)


def test_any_later_decision_is_drawn():
    spot = "solve", "--game=leduc-nl", "--betting=r300", "--jobs=1"
    text = acpc(*spot, "--show", "c/Ks", "--show", "c/Ah r600").stdout
    assert "position 0, after r300c/  Ks" in text
    assert "position 1, after r300c/r600  Ah" in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pot": None}, "A spot needs --board, and --pot"),
        ({"pot": 201}, "--pot: .* the same spot is --pot 402 and --stack 1800"),
        ({"board": "Td9x6h"}, "--board: '9x' is not a card"),
        ({"ranges": ["AA"]}, "Give --ranges twice"),
        ({"ranges": ["AA", "ZZ"]}, "--ranges, for position 1: 'ZZ' names no hand"),
        ({"ranges": ["AsAh", "AsKs"]}, "--ranges: no two hands"),
        ({"raises": "big"}, "--raises: 'big' is not a bet"),
        ({"target": "3"}, "--target: '3' is not an exploitability"),
        ({"show": "r5"}, "--show 'r5': at the start .* the actions are c, r200, r300, r1000"),
        ({"show": "cc"}, "--show 'cc': nobody acts"),
        ({"show": "cc/Td", "board": "Td9d6hQc"}, "--show 'cc/Td': round 4 needs 1 new card"),
        ({"pot": None, "board": None, "stack": None, "betting": ""}, "This spot needs .* memory"),
        ({"endgame": "e.txt"}, "--endgame has the board"),
        ({"bot": "cfr"}, "With --bot, .* Give that --betting"),
        ({"bot": "call", "pot": None, "betting": "r300c/cc/cc"}, "--betting: call never plays"),
        ({"bot": "call-raise", "pot": None, "betting": "cc/cc/cc"}, "The bets of call-raise"),
        ({"out": "kept"}, "kept"),
    ],
)  # fmt: skip
def test_refusals(keys, message):
    Path("kept").write_text("mine")
    with pytest.raises(AcpcError, match=f"^{message}"):
        solve(**RIVER | keys)
    assert Path("kept").read_text() == "mine"


def test_from_the_start_a_bots_losses_are_its_exact_exploitability():
    result = solve(bot="expert", game="leduc", betting="", iterations=50, jobs=1)
    first, second = (loss.best_response_chips for loss in result.losses)
    assert (first + second) / 2 == pytest.approx(
        run_exploit("expert", game="leduc").chips, abs=1e-5
    )


class SizesByBoard(Strategy):
    """It bets more often with better cards, and by an amount that depends on the last card."""

    def policy(self, state):
        chance = (1 + state.game.deck.hands[:, 0] % 7) / 9 * (not state.raises)
        raised = state.raise_to(max(state.spent) + 2 + sum(state.board[-1:]) % 3)
        return Policy([CALL, raised], np.column_stack([1 - chance, chance]))


def test_a_bots_losses_agree_with_going_through_every_deal():
    game = Game(
        blinds=(1, 1), stacks=(14, 14), board_cards=(0, 1, 1), suits=2, ranks=3, hole_cards=1
    )
    bot, start = SizesByBoard(), public_state(game, "r3c/", "Ks")
    result = solve(bot=bot, game=game, betting="r3c/", board="Ks", bets="all-in", out="s.strategy")
    solution = load_bot("s.strategy")

    def chances(strategy, state):
        policy = strategy.policy(state.view(state.actor).public())
        row = policy.probabilities[game.deck.index(state.holes[state.actor])]
        return [(action, p) for action, p in zip(policy.actions, row, strict=True) if p]

    def value(state, players):
        if state.finished:
            return state.payoffs()[0]
        return sum(
            p * value(state.apply(a), players) for a, p in chances(players[state.actor], state)
        )

    states, weights = [], []
    for cards in itertools.permutations(set(game.deck.cards) - set(start.board), 3):
        state, weight = dealt(game, [*cards[:2], *start.board, cards[2]]), 1
        for _, action in start.history():
            state, weight = state.apply(action), weight * dict(chances(bot, state))[action]
        states.append(state)
        weights.append(weight)
    both, first, second = (
        np.average([value(state, players) for state in states], weights=weights)
        for players in ([solution] * 2, [bot, solution], [solution, bot])
    )
    assert result.value == pytest.approx(both, abs=1e-5)
    assert [loss.chips for loss in result.losses] == pytest.approx(
        [both - first, second - both], abs=1e-5
    )
    assert result.losses[0].percent_of_pot == pytest.approx(100 * (both - first) / 6, abs=1e-3)
    assert all(loss.best_response_chips > loss.chips > 0 for loss in result.losses)


def test_a_faulty_size_is_told_for_the_spots_own_round():
    with pytest.raises(AcpcError, match="--bets: the first bet of round 4 has no bet to multiply"):
        solve(**RIVER, bets="3x")
