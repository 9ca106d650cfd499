"""No input may crash, hang or raise anything but our own error. `make fuzz` checks memory too."""

import bz2
import gzip
import io
import json
import random
import shutil
import socket
from dataclasses import replace
from functools import partial
from pathlib import Path

import msgspec
import numpy as np
import pytest

from acpc import AcpcError, State, load_game
from acpc._policy import query
from acpc.game_files import BUILT_IN_GAMES, format_game
from bots import load_bot
from bots.best_response.exploitability import StrategyEvaluator
from bots.files import container
from bots.files.info import info_of
from bots.files.strategy_file import StrategyFile
from bots.formats.exporting import export_strategy
from bots.formats.importing import import_strategy
from bots.policy_networks import info as policy_info
from bots.policy_networks.files import PolicyFile
from bots.policy_networks.strategy import NetworkStrategy
from bots.queries import protocol
from bots.queries.server import serve
from bots.recipes.ppo import read_ppo_recipe
from bots.recipes.recipe import read_recipe
from bots.training.cfr_budget import memory_needed
from bots.training.ppo import budget as ppo_budget
from dealer._log_writer import LogWriter
from dealer._table import Table
from dealer.settings import TableSettings
from dealer.transaction_log import replay
from matches import read_hands, summarize
from matches.analysis import export
from matches.analysis.player_stats import count_stats
from matches.analysis.verification import verify
from matches.logs.log_set import LogSet
from matches.planning.match_files import read_match_file
from tests.fuzz.mutation import SCALE, case, fuzz, mutate
from tests.support.effort import cases
from tests.support.games import random_hand
from tests.support.logs import write_log
from tests.support.training import playing
from tests.test_stored import STORED

LEDUC, KUHN = load_game("leduc"), load_game("kuhn")
THREE = replace(
    load_game("hunl"), blinds=(1, 2, 0), stacks=(30, 90, 200), suits=2, ranks=7, name="three"
)
GAMES = [load_game("hunl"), load_game("hulh"), LEDUC, THREE]


def saved(data, name="file"):
    Path(name).write_bytes(data)
    return Path(name)


def use(state):
    assert State.parse(str(state), state.game) == state
    state.history(), state.holes, state.board, state.raise_range, state.to_call, hash(state)
    if not state.finished:
        state.apply(state.pot_raise(0.5))


def test_game_files():
    def read(data):
        for state in random_hand(load_game(saved(data)), 0):
            use(state.view(0))
        state.payoffs()

    fuzz(read, [format_game(game).encode() for game in [*BUILT_IN_GAMES.values(), THREE]], 400)


@pytest.mark.parametrize("game", GAMES, ids=lambda game: game.name)
def test_protocol_lines(game):
    states = [state for seed in range(8) for state in random_hand(game, seed)]
    samples = [str(view).encode() for state in states for view in (state, state.view(0))]
    fuzz(lambda data: use(State.parse(data, game)), samples, 3000)


def test_a_bots_answers_to_the_dealer():
    settings, rng = TableSettings("m", THREE, "g", 3, 0, ("a", "b", "c")), random.Random(0)

    def play(data):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            theirs, (ours, _) = socket.create_connection(listener.getsockname()), listener.accept()
        with ours, theirs, Path("out").open("wb") as out:
            theirs.sendall(data[:30_000])
            theirs.shutdown(socket.SHUT_WR)
            writer = LogWriter(out, out, out, transcribe=True)
            Table(settings, writer).run([ours, *[load_bot("call")] * 2], lambda _: None)

    class Recorded(type(load_bot("call"))):
        def act(self, state):
            answers.append(f"{state}:{(action := state.pot_raise(rng.random()))}\r\n")
            return action

    answers = ["VERSION:2.0.0\r\n"]
    Table(settings, LogWriter()).run([Recorded(), *[load_bot("call")] * 2], lambda _: None)
    fuzz(play, ["".join(answers).encode()], 500)


def test_transaction_logs():
    settings = TableSettings("m", LEDUC, "g", 20, 1, ("a", "b"))

    def read(data):
        with saved(data).open("r+b") as file:
            replay(Table(settings, LogWriter()), settings, file, 0)

    fuzz(read, [(STORED / "dealer.tlog").read_bytes()], 400)


@pytest.mark.parametrize("game", [LEDUC, THREE, None], ids=["leduc", "three", "unknown"])
def test_logs(game):
    write_log("m.log", game or replace(THREE, blinds=(2, 1), stacks=(50, 50)), 6)
    samples = [text := Path("m.log").read_bytes(), gzip.compress(text, mtime=0), bz2.compress(text)]
    samples += [text] * 6
    if not game:
        samples += [
            b"1:A,B:0r130c/cr19770c/cc/cc:AsAd,KsKd|/2c3c7d/9h/Jh:20000,-20000(100.5)\n"
            b"2:B,A:0cc/r200f:2s7d,QsQd|/AcKcJd:100,-100(100.0)\n"
            b"RESULTS\n1)A: 19900\n2)B: -19900\n",
            b"# name/game/hands/seed m hunl 1 0\nTO 1 at 1.0 MATCHSTATE:0:0:f:AsKs|\n"
            b"TO 2 at 1.0 MATCHSTATE:1:0:f:|2c7d\nSCORE:50|-50:a|b\n",
        ] * 3
    options = {"game": game} if game else {}
    readers = [
        lambda path: summarize(path, all_in=True, **options),
        lambda path: [hand.state() for hand in read_hands(path, **options)],
        lambda path: count_stats(LogSet(path, options)),
        lambda path: summarize(path, sizes="round", **options),
        lambda path: export.write_all_in(LogSet(path, options), io.BytesIO()),
        lambda path: export.write_csv(LogSet(path, options), io.BytesIO()),
    ]

    def read(data):
        verify(LogSet(saved(data, "m.log"), options, quiet=True))
        readers[len(data) % len(readers)]("m.log")

    fuzz(read, samples, 150)


def test_phh():
    samples = []
    for game in load_game("hulh"), replace(THREE, suits=4, ranks=13, first_players=(2, 0, 0, 0)):
        write_log("m.log", game, 4)
        export.write_phh(LogSet("m.log", {}), file := io.BytesIO())
        samples += [text := file.getvalue(), text.replace(b"hand =", b"'hand' =")]
    samples.append(
        b"variant = 'NT'\nantes = [0, 0, 0]\nblinds_or_straddles = [0.5, 1, -1]\nmin_bet = 1\n"
        b"starting_stacks = [inf, 9.25, 3]\nactions = [\n'd dh p1 ????', 'd dh p2 Ah??', # a\n"
        b"'p3 cbr 3', 'p1 cc', 'p2 f', 'd db 2c3c4d5h7s', 'p1 sm AsKs # b', 'p3 sm']\n"
        b"players = ['a|b', '', '''c''']\nwinnings = [6.5, 0, 0]\n"
    )
    samples.append(samples[-1].replace(b"'a|b', '', '''c'''", b"'a', '', 'c'"))
    readers = [
        lambda path: summarize(path, stack=500),
        lambda path: count_stats(LogSet(path, {})),
        lambda path: export.write_phh(LogSet(path, {}), io.BytesIO()),
        lambda path: export.FORMATS["pokerstars"](LogSet(path, {}), io.BytesIO()),
    ]

    def read(data):
        verify(LogSet(path := saved(data, "m.phhs"), {}, quiet=True))
        for hand in read_hands(path):
            assert hand.pot is not None, "a hand that is read must replay"
            hand.state()
        readers[len(data) % len(readers)](path)

    fuzz(read, samples, 200)


def test_archives_of_logs():
    write_log("m.log", LEDUC, 6, game_file="leduc")
    for path in (Path(shutil.make_archive("a", kind, ".", "m.log")) for kind in ("zip", "gztar")):
        fuzz(lambda data, name=path.name: summarize(saved(data, name)), [path.read_bytes()], 50)


@pytest.mark.parametrize("game", [LEDUC, replace(THREE, blinds=(2, 1), stacks=(50, 50), ranks=5)])
def test_query_replies_and_queries(game):
    state = random_hand(game, 0)[0].view(State(game).actor)
    bots = load_bot("candid"), load_bot("random")
    policies = [query(bot, state.public()) for bot in bots]
    tables = ["\n".join(list(protocol.write_table(own, state))[:-1]).encode() for own in policies]
    fuzz(lambda data: protocol.read_table(data, state.public()), tables, 1500)
    choices = [protocol.write_choices(own, state).encode() for own in policies]
    fuzz(lambda data: protocol.read_choices(data, state), choices, 500)

    def ask(data):
        serve(bots[0], game, io.BytesIO(data), answers := io.BytesIO())
        assert b"the strategy raised" not in answers.getvalue()
        if b"ERROR" in answers.getvalue():
            raise AcpcError

    fuzz(ask, [f"QUERIES:1\n{state}\n{state.public()}\n".encode()], 300)


def play_from(path):
    file = StrategyFile.read(path)
    info_of(file)
    game, bot = file.abstraction, playing(file)
    query(bot, game.root.state)
    for state in [] if game.root.is_subgame else random_hand(game.game, 1)[:-1]:
        query(bot, state.public())
        bot.act(state.view(state.actor))
    if len(game.game.deck.hands) < 30:
        StrategyEvaluator(game, 1).exploitability(file.probabilities)


def test_strategy_files():
    samples = [path.read_bytes() for path in sorted(STORED.glob("*.strategy"))]
    fuzz(lambda data: play_from(saved(data)), samples, 300)


def test_strategy_files_whose_checksums_are_right():
    rng, refused, count = random.Random(0), 0, cases(300) * SCALE
    files = [
        container.read_container(p, "strategy", dict) for p in sorted(STORED.glob("*.strategy"))
    ]
    for _ in range(count):
        content, arrays = rng.choice(files)
        name = rng.choice([*sorted(arrays), None, None, None])
        if name:
            array, how = arrays[name].copy(), rng.randrange(4)
            if how < 2 and array.size:
                odd = rng.choice([0, 1, 2, -1, -2, 255, 2**31 - 1, np.nan, np.inf])
                with np.errstate(invalid="ignore"):
                    array.reshape(-1)[rng.randrange(array.size) :][:3] = np.array(odd).astype(
                        array.dtype
                    )
            elif how == 2:
                array = rng.choice([array[1:], array[..., 1:], array.T, array[None], array[:0]])
            else:
                array = array.view(np.uint8).astype(rng.choice(["u1", "u2", "i4", "f4", "f8"]))
            arrays = {**arrays, name: array}
        else:
            text = mutate(json.dumps(content["abstraction"]).encode(), rng)
            try:
                content = {**content, "abstraction": json.loads(text)}
                container.write_container(Path("file"), "strategy", content, {})
            except (ValueError, UnicodeError):
                continue
        container.write_container(Path("file"), "strategy", content, arrays)
        with case((content, name, arrays.get(name))):
            refused += 1
            play_from(Path("file"))
            refused -= 1
    assert 0 < refused < count


def play_by_policy(path):
    file = PolicyFile.read(path)
    described = policy_info.policy_info(file)
    list(policy_info.render(described))
    bot = NetworkStrategy(file.network, file.least_probability)
    for state in random_hand(file.game, 1)[:-1]:
        query(bot, state.public())
        bot.act(state.view(state.actor))


def test_policy_files():
    sample = (STORED / "policies/small.policy").read_bytes()
    fuzz(lambda data: play_by_policy(saved(data)), [sample], 100)


def test_policy_files_whose_checksums_are_right():
    content, arrays = container.read_container(STORED / "policies/small.policy", "policy", dict)

    def play(changed, weights):
        container.write_container(Path("file"), "policy", changed, weights)
        play_by_policy(Path("file"))

    def play_with(key, text):
        try:
            value = msgspec.json.decode(text)
        except (ValueError, RecursionError):
            raise AcpcError from None
        play({**content, key: value}, arrays)

    for key in "game", "encoding", "architecture", "least_probability", "history":
        fuzz(partial(play_with, key), [json.dumps(content[key]).encode()], 15)
    for name, array in arrays.items():
        others = {key: own for key, own in arrays.items() if key != name}
        for odd in None, array[1:], array[None], array.astype("f8"), array + np.float32("inf"):
            with pytest.raises(AcpcError, match="a damaged policy file"):
                play(content, others if odd is None else {**others, name: odd})


def test_recipes_for_ppo():
    def read(data):
        recipe = read_ppo_recipe(saved(data))
        ppo_budget.memory_needed(recipe.layout, recipe.method, 1, "cpu")

    fuzz(read, [(STORED / "policies/small.ppo.yaml").read_bytes()], 30)


IMPORTS = {
    "poker-cfr": "\n".join(
        f"{card}:{betting} 0 1 0" for card in (43, 47, 51) for betting in ("", "c", "r", "cr")
    ),
    "open-pure-cfr": "=== PLAYER 1 ===\n"
    + "".join(
        f"STATE:0:{betting}\n" + "".join(f"  Bucket {n}: 100%c\n" for n in range(3))
        for betting in ("", "c", "r", "cr")
    ),
}


@pytest.mark.parametrize("kind", [*IMPORTS, "text", "openspiel"])
def test_imports(kind):
    games = [KUHN] if kind in IMPORTS else [KUHN, replace(KUHN, raise_sizes=(), stacks=(3, 3))]
    for game in games:
        own = export_strategy(load_bot("candid"), game, kind == "openspiel", None)
        text = IMPORTS.get(kind) or "\n".join(own)
        fuzz(lambda data, game=game: import_strategy(saved(data), kind, game), [text.encode()], 200)


def test_yaml_files():
    for game in STORED.glob("*.game"):
        saved(game.read_bytes(), game.name)
    recipes = [path.read_bytes() for path in sorted(STORED.glob("*.recipe.yaml"))]
    fuzz(lambda data: memory_needed(read_recipe(saved(data)), 1), recipes, 200)
    matches = [path.read_bytes() for path in sorted(STORED.glob("*.match.yaml"))]
    fuzz(lambda data: read_match_file(saved(data)), matches, 100)
