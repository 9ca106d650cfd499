"""Search recipes: reading them, refusing them, and their paths as bots."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from abstractions.bet_sizes import ALL_IN, Multiple
from acpc import CALL, AcpcError, Player, load_game
from acpc._policy import query
from acpc.state_parsing import public_state
from bots import load_bot, train, with_search
from bots.loading.parsing import parse_source
from bots.loading.players import make_player, usual_game
from bots.recipes.search import read_search
from bots.resolving.last_round_model import RankBuckets
from bots.resolving.leaves import ToTheEnd
from bots.shipped import SEARCH_GAMES, shipped_recipe
from bots.sources import Source, from_builtins, is_ours, to_builtins
from matches import resume, run_exploit, run_lbr, run_match
from tests.support.commands import acpc, acpc_json, hands_in

LEDUC = "game: leduc\niterations: 5\n"
OWN = """
from pathlib import Path
from acpc import CALL, Player, Policy, Strategy

class Calls(Strategy):
    def __init__(self, file):
        Path(file).read_text()

    def policy(self, state):
        return Policy([CALL], [1])

class Acts(Player):
    def act(self, state):
        return CALL

class Fails(Strategy):
    def policy(self, state):
        return 1 / 0
"""


def write(text, name="s.yaml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def test_two_lines_are_enough_for_holdem():
    settings = read_search(Path(write("game: hunl\nblueprint: cfr"))).settings
    turn, river = settings.rounds[2:]
    assert (settings.first_round, settings.is_safe, turn.leaves) == (2, True, RankBuckets(32))
    assert turn.betting == river.betting == ((0.5, 1, ALL_IN), (1, ALL_IN), 3)


def test_values_by_round():
    text = """
        game: hunl
        stack: 50bb
        blueprint: call
        search_from: Turn
        betting: [{bets: 1/3, raises: 2.5x, max_raises: 2}, {bets: [75%, all-in]}]
        later_betting: {bets: []}
        leaves: [end]
        iterations: [1, 2, 30, 40]
        solving: unsafe
        uniform_share: 25%
        algorithm: cfr+
    """
    recipe = read_search(Path(write(text)))
    settings, (turn, river) = recipe.settings, recipe.settings.rounds[2:]
    assert recipe.game == load_game("hunl", stack=5000)
    assert turn.betting == ((1 / 3,), (Multiple(2.5),), 2)
    assert river.betting == ((0.75, ALL_IN), (0.75, ALL_IN), 3)
    assert (turn.later_betting.bets, type(turn.leaves)) == ((), ToTheEnd)
    assert (turn.iterations, river.iterations) == (30, 40)
    assert (settings.is_safe, settings.uniform_share, settings.algorithm) == (False, 0.25, "cfr+")


HOLDEM = "game: hunl\nblueprint: cfr\n"
MANY = ", ".join(str(n / 10) for n in range(1, 20))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HOLDEM + "search_from: flop", "line 3: a solve from round 2 to the end .* GB of memory"),
        (HOLDEM + "search_from: 2\nleaves: end", "line 4: a solve from round 2 to the end"),
        (HOLDEM + "search_from: 2\nleaves: {buckets: 9}", "line 4: .* in round 3, not in round 2"),
        ("game: holdem24\nsearch_from: 1\nleaves: {buckets: 9}", "line 3: .* in 22,100 ways"),
        (HOLDEM + "leaves: {buckets: 0}", "line 3: the leaves take 1 to 256 buckets"),
        (HOLDEM + "leaves: {}", "line 3: 'leaves' is one of"),
        (HOLDEM + "leaves: {network: gone}", "line 3: .*gone"),
        (HOLDEM + f"search_from: 4\nbetting: {{bets: [{MANY}], max_raises: 4}}", "line 4: .*fewer"),
        (HOLDEM + "search_from: 5", "line 3: 'search_from' is a round of hunl, from 1 to 4"),
        (HOLDEM + "iterations: [1, 2, 3]", "line 3: 'iterations' lists 3 rounds, but the search"),
        (HOLDEM + "iterations:\n- 1\n- 0", "line 5: the iterations are from 1"),
        (HOLDEM + "betting:\n  bets: 2x", "line 4: a round's first bet has no bet to multiply"),
        (HOLDEM + "uniform_share: 10", "line 3: 'uniform_share' is from 0 to 1"),
        (HOLDEM + "estimate_share: nan", "line 3: 'estimate_share' is from 0 to 1"),
        (HOLDEM + "version: 2", "line 3: this acpc-poker reads version 1"),
        ("game: hunl\nsearch_from: 3", "line 2: the rounds before round 3 need a 'blueprint'"),
        ("blueprint: cfr", "line 1: the key 'game' is missing"),
        ("game: kuhn.limit.3p.game\nblueprint: call", "line 1: Search"),
        (LEDUC + "blueprint: call\nsearch_from: river", "line 4: leduc has no river"),
        (LEDUC + "blueprint: call\nbetting: {bets: 1}", "line 4: leduc is a limit game"),
        (LEDUC + "bluprint: call", "line 3: unknown key 'bluprint'. Did you mean 'blueprint'"),
        (LEDUC + "blueprint: cfr", "line 3: cfr plays hunl and hulh, not leduc"),
        (LEDUC + "blueprint: resolver", "line 3: resolver searches in hunl, not in leduc"),
        (LEDUC + "blueprint: adaptive", "line 3: .* adaptive only acts"),
        (LEDUC + "blueprint: own.py:Acts", "line 3: .* Acts only acts. Derive it"),
        (LEDUC + "blueprint: own.py", "line 3: .* If it answers queries, write query:own.py"),
        (LEDUC + "blueprint: gone.yaml", "line 3: gone.yaml: no such file"),
        (LEDUC + "blueprint: back.yaml", "line 3: back.yaml, line 3: .* in a circle"),
        (LEDUC, "is no bot: .* `acpc train` makes a strategy file"),
        (LEDUC + "cards: lossless", "line 3: .* A recipe for training is no bot"),
        (HOLDEM + "algorithm: value-network", "is no bot, but a recipe for `acpc train`"),
        ("hands: 5\nbots: [call, fold]", "is no bot. It lists bots"),
    ],
)  # fmt: skip
def test_refusals(text, message):
    write(OWN, "own.py")
    write(LEDUC + "blueprint: s.yaml", "back.yaml")
    with pytest.raises(AcpcError) as refusal:
        load_bot(write(text))
    assert re.search(rf"s\.yaml,? {message}", str(refusal.value))


@pytest.mark.parametrize(
    ("bot", "bets", "cause"),
    [("resolver", "pot", "millions of boards"), ("deepstack-leduc", None, "bet sizes.* --bets")],
)
def test_a_best_response_that_needs_endless_solves_is_refused(bot, bets, cause):
    with pytest.raises(AcpcError, match=cause):
        run_exploit(bot, bets=bets)


def test_training_and_matches_say_what_a_search_recipe_is():
    recipe = write(LEDUC + "blueprint: call\nsearch_from: 2")
    with pytest.raises(AcpcError, match="needs no training"):
        train(recipe, "s.strategy")
    with pytest.raises(AcpcError, match="A search recipe is one bot"):
        run_match(write(HOLDEM))
    with pytest.raises(AcpcError, match="searches in hunl, not in kuhn"):
        run_match([recipe, "call"], game="kuhn")
    assert not Path("runs").exists()


def test_a_doubt_is_told_once(caplog):
    load_bot(write("game: leduc-nl\nblueprint: call\nsearch_from: 1\nbetting: {bets: 50}"))
    assert [re.search(r"line \d", text)[0] for text in caplog.messages] == ["line 4", "line 2"]


def test_a_slow_first_solve_that_was_not_asked_for_is_told(caplog):
    parse_source(write("game: hunl\nblueprint: resolver\nfirst_solve: blueprint"))
    assert not caplog.messages
    parse_source(write("game: hunl\nblueprint: resolver"))
    assert "line 2: resolver searches too" in caplog.text


@pytest.mark.parametrize("name", SEARCH_GAMES)
def test_a_shipped_bot_implies_its_game(name):
    source, game = parse_source(name), load_game(SEARCH_GAMES[name])
    assert usual_game([source]) == make_player(source, 0, game).game == game


def test_python_takes_the_same_keys():
    state = public_state(load_game("leduc-nl"), "r300c/r777", "Ks")
    text = "game: leduc-nl\nblueprint: candid\nbetting: {bets: [1/2, 2]}\nuniform_share: 0.3"
    keys = {"betting": {"bets": [0.5, 2]}, "uniform_share": 0.3}
    stated, made = load_bot(write(text)), with_search(load_bot("candid"), state.game, **keys)
    first, second = query(stated, state), query(made, state)
    assert first.actions == second.actions
    assert (first.probabilities == second.probabilities).all()
    assert usual_game([parse_source(made)]) == state.game

    class Acts(Player):
        def act(self, state):
            return CALL

    with pytest.raises(AcpcError, match="Acts only acts"):
        with_search(Acts(), "leduc")
    with pytest.raises(AcpcError, match="cfr plays hunl and hulh"):
        with_search(load_bot("cfr"), "leduc")
    with pytest.raises(AcpcError, match="Did you mean 'iterations'"):
        with_search("call", replace(state.game, ranks=4), iteration=3)


def nested():
    """In a folder of its own: a recipe on a recipe on a class that reads a file."""
    write(OWN, "bot/own.py")
    write("", "bot/data.txt")
    write(LEDUC + "blueprint: own.py:Calls('data.txt')", "bot/inner.yaml")
    return write(LEDUC + "blueprint: inner.yaml", "bot/outer.yaml")


def test_a_source_holds_its_blueprint_and_is_ours_only_if_that_is():
    source = parse_source(nested())
    assert from_builtins(to_builtins(source), Source) == source
    assert (source.blueprint.blueprint.name, is_ours(source)) == ("Calls", False)
    assert is_ours(parse_source(write(LEDUC + "blueprint: call")))


def test_a_run_resumes_only_with_the_same_recipes_and_blueprint():
    result = run_match([nested(), "call"], hands=8, block_size=4, jobs=1, aivat=True, out="r")
    assert (result.game, result.players[0].dishonesty) == ("leduc", None)
    whole = hands_in("r")
    shutil.rmtree("r/block-001")
    for name in "outer.yaml", "inner.yaml", "own.py", "data.txt":
        before = (path := Path("bot", name)).read_text()
        path.write_text(f"{before}\n# changed")
        with pytest.raises(AcpcError, match=f"{name} has changed"):
            resume("r")
        path.write_text(before)
    resume("r")
    assert hands_in("r") == whole


def test_a_run_notices_that_its_network_has_changed():
    shutil.copy(shipped_recipe("deepstack-leduc").with_suffix(".network"), "n.network")
    recipe = write("game: leduc-nl\nsearch_from: 1\nleaves: {network: n.network}\niterations: 2")
    run_match([recipe, "call"], hands=4, block_size=2, jobs=1, in_process=True, out="r")
    shutil.rmtree("r/block-001")
    Path("n.network").write_bytes(b"")
    with pytest.raises(AcpcError, match=r"n\.network has changed"):
        resume("r")


def test_a_blueprints_error_is_reported_as_its_own():
    write(OWN, "own.py")
    with pytest.raises(AcpcError, match=r"(?s)s\.yaml raised an error.*own\.py.*ZeroDivisionError"):
        run_exploit(write(LEDUC + "blueprint: own.py:Fails"))


def test_a_recipe_is_measured_drawn_served_and_described():
    recipe = write(LEDUC + "blueprint: candid")
    exact = run_exploit(recipe, jobs=1).mbb
    assert run_exploit(f"query:acpc strategy serve {recipe}", game="leduc", jobs=1).mbb == (
        pytest.approx(exact)
    )
    assert 0 < run_lbr(recipe, boards=10, jobs=1).mbb <= exact
    assert acpc_json("strategy", "show", recipe, "--betting=cc/", "--board=As")["bot"] == "s"
    info = acpc_json("strategy", "info", recipe)
    assert (info["blueprint"], info["rounds"][0]["iterations"]) == ("candid", 5)
    assert "32 buckets" in acpc("strategy", "info", write(HOLDEM)).stdout
