"""Policy files as bots, and the response that follows a range."""

import io
import itertools
import random
import shutil
import zlib
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, FOLD, AcpcError, Game, Policy, State, Strategy, load_game
from bots import FunctionStrategy, LocalBestResponse, load_bot, load_response, with_search
from bots.loading.parsing import parse_source
from bots.loading.players import make_player, usual_game
from bots.policy_networks.strategy import NetworkStrategy, RangeResponseStrategy
from bots.sources import FileSource, is_ours
from matches import resume, run_exploit, run_lbr, run_match
from matches.scoring.strategy_replay import StrategyReplay
from tests.support.commands import hands_in, refusal
from tests.support.games import dealt
from tests.support.responses import small_network, write_policy

KUHN, LEDUC = load_game("kuhn"), load_game("leduc")
SMALL = Game(
    blinds=(2, 1), stacks=(60, 60), board_cards=(0, 1, 1), first_players=(1, 0, 0), suits=3, ranks=4
)
TINY = Game(
    blinds=(2, 1), stacks=(9, 12), board_cards=(0, 1), first_players=(1, 0), suits=2, ranks=2,
    hole_cards=1,
)  # fmt: skip
QUICK = {"hands": 20, "jobs": 1, "seed": 1}


class Mixed(Strategy):
    """It takes every kind of action with every hand, each with its own probability."""

    @cache  # noqa: B019
    def policy(self, state):
        actions = list(dict.fromkeys([CALL, *[FOLD] * state.can_fold, state.pot_raise()]))
        generator = np.random.default_rng(zlib.crc32(str(state).encode()))
        return Policy(actions, generator.dirichlet([2] * len(actions), len(state.game.deck.hands)))


def test_a_policy_file_is_known_by_its_content_and_sets_the_game():
    write_policy("net", "leduc")
    assert isinstance(load_bot("net"), NetworkStrategy)
    assert usual_game([parse_source("net")]) == usual_game([parse_source(load_bot("net"))]) == LEDUC
    Path("table.policy").write_text('{"0": [0.5, 0.5]}')  # OpenSpiel's word for its tables.
    assert isinstance(parse_source("table.policy"), FileSource)


def test_it_plays_the_same_hands_in_any_process_and_its_run_notices_a_change():
    write_policy("a.policy", "kuhn")
    run_match(["a.policy", "random"], out="apart", **QUICK)
    run_match(["a.policy", "random"], out="inside", in_process=True, **QUICK)
    assert hands_in("apart") == hands_in("inside")
    shutil.rmtree("inside/block-001")
    write_policy("a.policy", "kuhn", seed=2)
    with pytest.raises(AcpcError, match=r"a\.policy has changed"):
        resume("inside")


def test_lbr_on_boards_stays_under_its_exact_exploitability():
    write_policy("a.policy", "kuhn")
    assert 0 < run_lbr("a.policy", boards=1, jobs=1).mbb <= run_exploit("a.policy").mbb + 1e-3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("match a.policy call --game leduc", "a.policy plays kuhn, not leduc"),
        ("match ppo call --stack 50bb", "ppo plays hunl, not"),
        ("strategy show a.policy --game leduc", "plays kuhn, not leduc"),
        ("match a.policy:hard call", "takes no translation"),
        ("lbr a.policy --bets on-tree", "needs an opponent with a betting tree"),
        ("match cut.policy call", "a damaged policy file"),
        ("match b.policy call", "no such policy file"),
        ("match seeing.policy call", "Name the response.yaml"),
    ],
)
def test_what_a_policy_file_cannot_do_is_refused_before_any_run(words, message):
    write_policy("a.policy", "kuhn")
    write_policy("seeing.policy", "kuhn", sees_range=True)
    Path("cut.policy").write_bytes(Path("a.policy").read_bytes()[:-9])
    assert message in refusal(*words.split())
    assert not Path("runs").exists()


def test_an_installed_module_named_policy_is_no_policy_file():
    assert parse_source("email.policy:Agent").module == "email.policy"


def test_aivat_asks_a_function_about_few_states():
    batches = []

    def uniform(observations, legal):
        batches.append(len(observations))
        return legal

    game = Game(
        blinds=(2, 1), stacks=(200, 200), board_cards=(0, 1), first_players=(1, 0), suits=4,
        ranks=4, hole_cards=2,
    )  # fmt: skip
    strategy, hand = FunctionStrategy(uniform, game), dealt(game, game.deck.cards[:5]).apply(FOLD)
    StrategyReplay({"a": strategy}, with_aivat=True).take(hand, ["b", "a"])
    # The fold itself, and at most the first state and one state for each action there.
    assert 1 < len(batches) <= 2 + len(strategy.policy(State(game)).actions)


def test_a_loaded_network_is_refused_in_another_game_too():
    write_policy("a.policy", "kuhn")
    with pytest.raises(AcpcError, match="plays kuhn, not leduc"):
        run_match([load_bot("a.policy"), "call"], game="leduc")
    with pytest.raises(AcpcError, match="plays kuhn, not leduc"):
        with_search("a.policy", "leduc", search_from=2)


def test_the_shipped_network_plays_hunl_with_the_probabilities_that_it_reveals():
    bot, game = load_bot("ppo"), load_game("hunl")
    assert usual_game([parse_source("ppo")]) == bot.game == game
    view = dealt(game, game.deck.cards[::5][:9]).view(1)
    revealed, own = bot.policy(view.public()), bot._own_policy(view)
    assert own.actions == revealed.actions
    assert own.probabilities[0] == pytest.approx(revealed.probabilities[game.deck.index(view.hole)])


@pytest.mark.parametrize(
    ("game", "bot", "hands"),
    [(LEDUC, Mixed(), 150), (SMALL, Mixed(), 150), (load_game("hunl"), "loose-aggressive", 12)],
    ids=["leduc", "small", "hunl"],
)
def test_an_untrained_response_plays_exactly_as_lbr(game, bot, hands):
    bot, bets, generator, taken = load_bot(bot), "0.5,1,all-in", random.Random(1), set()
    response = RangeResponseStrategy(small_network(game, True, bets), 1, bot)
    lbr = LocalBestResponse(game, bot, bets)
    for number in range(hands):
        state = dealt(game, generator.sample(game.deck.cards, game.cards_dealt), number)
        while not state.finished:
            view = state.view(state.actor)
            action = (response if state.actor == number % 2 else bot).act(view)
            if state.actor == number % 2:
                assert action == lbr.act(view), view
                taken.add(action.kind)
            state = state.apply(action)
    assert taken == set("fcr")


@pytest.mark.parametrize("game", [LEDUC, TINY], ids=["leduc", "tiny"])
def test_its_values_have_the_mean_of_its_chips_and_vary_less(game):
    """Over every deal and every line of the opponent, in both positions."""
    bot, values = Mixed(), io.StringIO()
    response = RangeResponseStrategy(small_network(game, True, seed=3), 1, bot, values)

    def endings(state, position, chance):
        if state.finished:
            response.hand_over(state.view(position))
            yield chance, state.payoffs()[position]
        elif state.actor == position:
            yield from endings(state.apply(response.act(state.view(position))), position, chance)
        else:
            policy = bot.policy(state.public())
            row = policy.probabilities[game.deck.index(state.holes[state.actor])]
            for action, own in zip(policy.actions, row, strict=True):
                yield from endings(state.apply(action), position, chance * own)

    deals = itertools.permutations(game.deck.cards, game.cards_dealt)
    found = [e for cards in deals for p in (0, 1) for e in endings(dealt(game, cards), p, 1)]
    chances, chips = np.array(found).T
    written = np.loadtxt(io.StringIO(values.getvalue()))[:, 1]
    assert np.average(written, weights=chances) == pytest.approx(
        np.average(chips, weights=chances), abs=1e-6
    )
    assert chances @ written**2 < chances @ chips**2


def test_a_hand_that_the_strategy_rules_out_has_no_value():
    values = io.StringIO()
    response = RangeResponseStrategy(small_network(KUHN, True), 1, load_bot("call"), values)
    state = dealt(KUHN, KUHN.deck.cards[:2], 7)
    response.hand_over(state.apply(state.pot_raise()).apply(FOLD).view(1))
    assert values.getvalue().endswith("\n7 nan\n")


def test_a_response_file_names_the_network_and_its_opponent():
    Path("sub").mkdir()
    write_policy("sub/r.policy", "leduc", sees_range=True)
    Path("sub/mine.yaml").write_text("Response: r.policy  # Its weights.\nopponent: candid\n")
    source = parse_source("sub/mine.yaml")
    assert (source.name, is_ours(source), usual_game([source])) == ("mine", True, LEDUC)
    named, loaded, other = (
        bot.policy(State(LEDUC)).probabilities
        for bot in (
            make_player(source),
            *(load_response("sub/r.policy", b) for b in ("candid", "fold")),
        )
    )
    assert np.array_equal(named, loaded)
    assert not np.array_equal(named, other)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("response: r.policy", "the key 'opponent' is missing"),
        ("response: r.policy\nopponent: cal", "line 2: Unknown bot 'cal'"),
        ("response: r.policy\nopponent: adaptive", "adaptive for all hands, but it only acts"),
        ("response: r.policy\nopponent: r.yaml", "round in a circle"),
        ("response: r.policy\nopponent: call\nfolder: gone", "line 3: gone is no folder"),
        ("opponent: call\nresponse: blind.policy", "line 2: blind.policy follows no range"),
        ("opponent: call\nresponse: gone.policy", "line 2: gone.policy: cannot read it"),
        ("version: 2\nresponse: r.policy\nopponent: call", "needs a newer"),
    ],
)
def test_a_faulty_response_file_is_refused(text, message):
    write_policy("r.policy", "kuhn", sees_range=True)
    write_policy("blind.policy", "kuhn")
    Path("r.yaml").write_text(text)
    with pytest.raises(AcpcError, match=message):
        load_bot("r.yaml")
