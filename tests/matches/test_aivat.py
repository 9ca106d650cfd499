import itertools
import math
import random
import zlib
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, FOLD, AcpcError, Action, Game, load_game
from bots import load_bot
from matches import resume, run_match, summarize
from matches.aivat._estimate import estimate
from matches.aivat._value_function import ValueFunction
from matches.scoring.strategy_replay import StrategyReplay
from tests.bots.plain_lbr import probability
from tests.bots.test_lbr import Erratic
from tests.support.commands import acpc, acpc_json, refusal
from tests.support.games import dealt
from tests.support.training import trained

LEDUC = load_game("leduc")
NO_LIMIT = Game(
    blinds=(2, 1),
    stacks=(9, 8),
    board_cards=(0, 1),
    max_raises=(1, 1),
    suits=1,
    ranks=4,
    hole_cards=1,
)
TWO_CARDS = Game(
    blinds=(2, 1),
    raise_sizes=(2,) * 3,
    max_raises=(1, 0, 1),
    board_cards=(0, 1, 1),
    suits=2,
    ranks=3,
)
WORLDS = {"leduc": LEDUC, "nl": NO_LIMIT, "two": TWO_CARDS}
KINDS = "played out", "checked down", "exact equities", "garbage", "bounded"
KNOWN = [(True, True), (True, False), (False, True), (False, False)]


class Garbage(ValueFunction):
    """A large, arbitrary value for each state and pair of hands."""

    def leaf_value(self, state, first, second):
        return first.as_array() @ garbage(state.game.deck, str(state)) @ second.as_array()


@cache
def garbage(deck, line):
    can_meet = np.array([deck.live(hand) for hand in deck.hands])
    return (
        np.random.default_rng(zlib.crc32(line.encode())).normal(50, 300, can_meet.shape) * can_meet
    )


def every_hand(game, bots):
    """Each finished hand with its probability, and the actor's policy at each move."""
    policies = {}

    def walk(state, chance, so_far):
        if state.finished:
            yield state, chance, so_far
            return
        if (key := str(state.public())) not in policies:
            policies[key] = bots[state.actor].policy(state.public())
        low, high = state.raise_range or (1, 0)
        for action in [
            *[FOLD] * state.can_fold,
            CALL,
            *(Action("r", n) for n in range(low, high + 1)),
        ]:
            if odds := probability(policies[key], game.deck, state.holes[state.actor], action):
                yield from walk(state.apply(action), chance * odds, [*so_far, policies[key]])

    size = game.hole_cards
    orders = itertools.permutations(game.deck.cards, game.cards_dealt)
    deals = [
        d
        for d in orders
        if all(list(d[i : i + size]) == sorted(d[i : i + size]) for i in (0, size))
    ]
    return [hand for cards in deals for hand in walk(dealt(game, cards), 1 / len(deals), [])]


@pytest.fixture(scope="module")
def world(request):
    game = WORLDS[request.param]
    bots = Erratic(), load_bot("loose-aggressive" if game is LEDUC else "random")
    return game, bots, every_hand(game, bots)


@pytest.mark.parametrize(
    ("world", "kind", "is_known"),
    [  # The default run has every pair of values, and the slow one the remaining triples.
        pytest.param(world, kind, is_known, marks=[pytest.mark.slow] * bool((a + b + c) % 3))
        for a, world in enumerate(WORLDS)
        for b, kind in enumerate(KINDS)
        for c, is_known in enumerate(KNOWN)
    ],
    indirect=["world"],
    ids=str,
)
def test_it_is_unbiased_over_every_hand(world, kind, is_known):
    game, bots, hands = world
    wrong = [load_bot("call-raise")] * 2
    values = {
        "played out": ValueFunction(game, bots, 13, 1000, plays_out=True),
        "checked down": ValueFunction(game, wrong, 13, 1, large_stake=1000),
        "exact equities": ValueFunction(game, None, 13, 0),
        "garbage": Garbage(game, None, 13, 0, plays_out=True),
        "bounded": ValueFunction(game, wrong, 13, 2),
    }[kind]
    limit = 1.5 if kind == "bounded" else math.inf
    chances, chips, estimates = np.array(
        [
            (p, hand.payoffs()[0], estimate(hand, is_known, own, values, limit))
            for hand, p, own in hands
        ]
    ).T
    assert chances.sum() == pytest.approx(1)
    assert chances @ estimates == pytest.approx(chances @ chips, abs=1e-9)
    spread = np.sqrt(chances @ (estimates - chances @ chips) ** 2)
    assert (spread < 1e-9) == (kind == "played out" and all(is_known) and game.is_limit)
    assert spread > 50 or kind != "garbage"
    assert np.abs(estimates).max() <= np.abs(chips).max() + limit + 1e-9


@pytest.mark.parametrize("known", ["ab", "a"])
def test_self_play_in_leduc_loses_99_percent_of_its_deviation(known):
    bot = load_bot(str(trained("leduc", target="0.1 mbb").file))
    replayer, rows = StrategyReplay(dict.fromkeys(known, bot), True), []
    for (hand, chance, _), (sign, players) in itertools.product(
        every_hand(LEDUC, [bot, bot]), [(1, "ab"), (-1, "ba")]
    ):
        if chance > 1e-9:
            rows.append((chance / 2, sign * hand.payoffs()[0], sign * replayer.take(hand, players)))
    chances, chips, estimates = np.array(rows).T
    assert chances @ estimates == pytest.approx(0, abs=1e-5)
    assert np.sqrt(chances @ estimates**2) < 0.01 * np.sqrt(chances @ chips**2)


@pytest.mark.parametrize("count", [300, pytest.param(20_000, marks=pytest.mark.slow)])
def test_self_play_of_cfr_loses_68_percent_of_its_deviation(count):
    game, bot, rng = load_game("hunl"), load_bot("cfr"), random.Random(0)
    replayer, rows = StrategyReplay({"a": bot, "b": bot}, True), []
    for number in range(count):
        hand = dealt(game, rng.sample(range(52), 9), number)
        while not hand.finished:
            hand = hand.apply(bot.act(hand.view(hand.actor)))
        rows.append((hand.payoffs()[0], replayer.take(hand, "ab")))
    chips, estimates = np.array(rows).T
    assert estimates.std() < 0.32 * chips.std()
    assert abs((chips - estimates).mean()) < 3 * (chips - estimates).std() / count**0.5


def test_a_match_its_resumption_and_its_logs_agree():
    bots = ["candid", "loose-passive"]
    result = run_match(
        bots, game="hulh", hands=160, block_size=40, seed=1, aivat=True, in_process=True, out="r"
    )
    first, second = result.players
    assert (result.estimator, first.strategy, first.aivat.mbb) == (
        "aivat",
        "candid",
        -second.aivat.mbb,
    )
    assert first.aivat.ci95 < first.ci95 / 2
    assert resume("r").players == result.players
    summary = summarize("r", aivat=True, strategies={name: name for name in bots}, all_in=True)
    (logged,) = (player for player in summary.players if player.name == "candid")
    assert (logged.aivat.mbb, logged.aivat.ci95) == pytest.approx(
        (first.aivat.mbb, first.aivat.ci95)
    )
    assert logged.all_in.mbb == pytest.approx(first.mbb)
    assert "AIVAT" in acpc("log", "summary", "r", "--aivat").stdout
    assert "No player is named 'candit'" in refusal(
        "log", "summary", "r", "--aivat", "--strategy=candit=call"
    )


def test_both_one_or_neither_strategy_may_be_known():
    options = "--game=leduc", "--hands=400", "--seed=1", "--aivat", "--no-duplicate", "--in-process"
    widths = []
    for told in ["--strategy=x=call"], [], ["--strategy=random=unknown"]:
        players = acpc_json("match", "x=acpc bot call", "random", *options, *told)["players"]
        widths.append(players[0]["aivat"]["ci95"])
    assert widths[0] < widths[1] / 10 < widths[2] / 10 < players[0]["ci95"] / 10


@pytest.mark.slow
def test_it_stops_a_match_sooner():
    file, worse = (trained("leduc", iterations=count).file for count in (100, 20))
    options = {
        "game": "leduc",
        "seed": 1,
        "until_significant": True,
        "in_process": True,
        "block_size": 1000,
    }
    raw, adjusted = (
        run_match([str(file), str(worse)], aivat=on, **options) for on in (False, True)
    )
    assert raw.winner == adjusted.winner == file.stem
    assert adjusted.estimator == "aivat"
    assert adjusted.hands < raw.hands / 2


def test_what_it_cannot_do_is_refused():
    with pytest.raises(AcpcError, match="AIVAT needs two players"):
        run_match(["call"] * 3, game="kuhn.limit.3p", aivat=True)
    with pytest.raises(AcpcError, match="--strategy is for --aivat"):
        run_match(["call", "fold"], strategies={"call": "call"})
    Path("hidden.log").write_text("STATE:0:f:AsKs|:50|-50:a|b\n")
    with pytest.raises(AcpcError, match=r"hidden\.log, line 1: AIVAT needs whole hands"):
        summarize("hidden.log", aivat=True, game="hunl")
    assert not Path("runs").exists()
