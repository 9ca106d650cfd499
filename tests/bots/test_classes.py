"""A user's class: its own modules, its package, its arguments and its Python."""

import ast
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import AcpcError
from bots.class_arguments import Arguments
from bots.classes.environments import as_command
from bots.loading.parsing import parse_source, split_name
from bots.sources import CommandSource, Source, from_builtins, to_builtins
from matches import resume, run_exploit, run_match
from matches.planning.match_files import read_match_file
from tests.support.commands import ROOT, hands_in
from tests.support.effort import examples

KUHN = {"game": "kuhn", "hands": 20, "seed": 1, "jobs": 1}
# It plays as the built-in bot `raise` if BETS is true, and otherwise as `call`.
BOT = """
import acpc
{imports}
class B(acpc.Strategy):
    def policy(self, state):
        {lazily}
        return acpc.Policy([state.raise_to(0) if BETS else acpc.CALL], [1])
"""
TUNABLE = """
import acpc
class B(acpc.Strategy):
    def __init__(self, bets, model=None):
        self.bets = bets and (model is None or open(model).read() == "yes")
    def policy(self, state):
        return acpc.Policy([state.raise_to(0) if self.bets else acpc.CALL], [1])
"""


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def bot(imports="", lazily="pass"):
    return BOT.format(imports=imports, lazily=lazily)


def python(code, *options):
    done = subprocess.run([sys.executable, *options, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def assert_plays_as(built_in, result):
    same = run_match({result.players[0].name: built_in, "call": "call"}, in_process=True, **KUHN)
    assert hands_in(result.folder) == hands_in(same.folder)


@pytest.mark.real_processes
def test_a_bot_imports_its_own_modules_in_every_way_and_ours_keep_working():
    imports = """
import importlib, pickle, queue, random, evaluator
from bots import load_bot, train
from bots.nets.small import Net
from bots.catalog import OWN
from evaluator import rank, strengths
assert (rank(), OWN, train.OWN, queue.OWN, random.OWN) == (1, 2, 3, 4, 5)
assert len(strengths((), acpc.load_game("kuhn").deck)) == 3 and random.choice([6]) == 6
assert importlib.import_module("evaluator") is evaluator
assert isinstance(load_bot(STORED), acpc.Strategy)
""".replace("STORED", repr(str(ROOT / "tests/stored/version-1/lossless.strategy")))
    lazily = "from dealer import BETS; assert type(pickle.loads(pickle.dumps(Net()))) is Net"
    write(
        {
            "own/me.py": bot(imports, lazily),
            "own/evaluator.py": "def rank(): return 1",
            "own/dealer.py": "import evaluator\nBETS = evaluator.rank()",
            "own/bots/catalog.py": "OWN = 2",
            "own/bots/train.py": "OWN = 3",
            "own/bots/nets/small.py": "class Net: pass",
            "own/queue.py": "OWN = 4",
            "own/random.py": "OWN = 5",
        }
    )
    result = run_match(["own/me.py:B", "call"], aivat=True, **KUHN)
    assert_plays_as("raise", result)
    assert (result.players[0].strategy, result.players[0].dishonesty) == ("own/me.py:B", None)


@pytest.mark.parametrize(
    ("folder", "first"),
    [
        (".", ""),
        ("lib", "import sys; sys.path.insert(1, sys.path[0] + '/../lib')"),
        ("lib", "import sys; sys.path.append('lib')"),
    ],
)
@pytest.mark.real_processes
def test_own_modules_above_a_plain_folder_or_in_one_that_the_bot_adds(folder, first):
    imports = f"{first}\nimport dealer\nfrom evaluator import rank, strengths"
    write(
        {
            "agents/me.py": bot(imports, "from matches import BETS; assert rank() == dealer.OWN"),
            f"{folder}/evaluator.py": "def rank(): return 1",
            f"{folder}/dealer.py": "OWN = 1",
            f"{folder}/matches/__init__.py": "BETS = True",
        }
    )
    assert_plays_as("raise", run_match(["agents/me.py:B", "call"], aivat=True, **KUHN))


def test_a_neighbour_that_only_shares_a_standard_modules_name_hides_nothing():
    write({"me.py": bot("import random\nBETS = random.random() < 2"), "random.py": "import random"})
    assert run_exploit("me.py:B", game="kuhn").chips == run_exploit("raise", game="kuhn").chips


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("own/mnie.py:B", r"no such file.* Did you mean 'own/mine\.py'\?$"),
        ("own/uitl.py:B", r"no such file, for the bot own/uitl\.py:B\.$"),
        ("localhost:9000", r"write tcp:localhost:9000\.$"),
        (lambda state: state, "make it the act method"),
    ],
)
def test_a_near_miss_is_pointed_to_what_works(given, advice):
    write({"own/mine.py": bot(), "own/util.py": ""})
    with pytest.raises(AcpcError, match=advice):
        parse_source(given)


def test_two_bots_in_one_process_each_get_their_own_module_of_one_name():
    for folder, bets in ("a", True), ("b", False):
        write(
            {
                f"{folder}/me.py": bot(lazily="from util import BETS"),
                f"{folder}/util.py": f"BETS={bets}",
            }
        )
    result = run_match(["a/me.py:B", "b/me.py:B"], aivat=True, **KUHN)
    assert [player.dishonesty for player in result.players] == [None, None]
    assert all(":rc:" in hand or ":crc:" in hand for hand in hands_in(result.folder))


def test_a_file_with_one_of_our_names_still_imports_ours():
    write({"evaluator.py": bot("from evaluator import rank\nBETS = rank('AsKs')")})
    assert (
        run_exploit("evaluator.py:B", game="kuhn").chips == run_exploit("raise", game="kuhn").chips
    )


def test_loading_a_bot_leaves_the_callers_imports_alone():
    write(
        {
            "own/evaluator.py": "BETS = rank = 7",
            "own/me.py": bot(lazily="from evaluator import BETS"),
        }
    )
    code = """
import acpc, bots
player = bots.load_bot("own/me.py:B")
import evaluator
print(callable(evaluator.rank), player.policy(acpc.State(acpc.load_game("kuhn"))).actions[0].kind)
"""
    assert python(code) == ["True", "r"]


def test_our_imports_work_from_a_program_beside_modules_with_our_names():
    write(dict.fromkeys(["evaluator.py", "dealer.py", "bots/mine.py"], "OWN = 1"))
    code = """
from matches import run_match
import dealer, evaluator, bots.mine
from bots import load_bot
result = run_match([load_bot("candid"), "call"], game="kuhn", hands=2)
print(result.hands, dealer.OWN, evaluator.OWN, bots.mine.OWN)
"""
    assert python(code) == ["2", "1", "1", "1"]
    run = (
        "import sys, runpy; sys.argv[1:] = ['bots']; runpy.run_module('acpc', run_name='__main__')"
    )
    assert "candid" in python(run)


@pytest.mark.parametrize(
    ("named", "imports", "has_init"),
    [
        ("src/pkg/sub/me.py:B", "from ..util import BETS", True),
        ("src/pkg/sub/me.py:B", "from pkg.util import BETS", True),
        ("src/pkg/sub/me.py:B", "from ..util import BETS", False),
        ("src.pkg.sub.me:B", "from src.pkg.util import BETS", False),
    ],
)
def test_a_bot_in_a_package(named, imports, has_init):
    write({"src/pkg/sub/me.py": bot(imports), "src/pkg/util.py": "BETS = True"})
    write(dict.fromkeys(["src/pkg/__init__.py", "src/pkg/sub/__init__.py"] * has_init, ""))
    result = run_match([named, "call"], out="r", **KUHN)
    assert_plays_as("raise", result)
    Path("r/block-001/match.log").unlink()
    write({"src/pkg/util.py": "BETS = False"})
    with pytest.raises(AcpcError, match=r"util\.py has changed"):
        resume("r")


def test_a_module_that_the_caller_has_in_an_older_form_is_read_again():
    write({"me.py": bot("from util import BETS"), "util.py": "BETS = False"})
    code = """
import util, matches, pathlib
pathlib.Path("util.py").write_text("BETS = True")
print(matches.run_lbr("me.py:B", game="kuhn", hands=20).dishonesty, util.BETS)
"""
    assert python(code, "-B") == ["None", "False"]


def test_arguments_on_the_command_line_and_in_yaml():
    write({"own/me.py": TUNABLE, "own/big.pt": "yes"})
    assert_plays_as("raise", run_match(["x=own/me.py:B(True, model=own/big.pt)", "call"], **KUHN))
    assert_plays_as("call", run_match(["own/me.py:B(bets=false)", "call"], **KUHN))
    entry = "{command: 'me.py:B', folder: own, arguments: {bets: 1, model: big.pt}}"
    write({"m.yaml": f"aivat: true\nbots: [{entry}, call]"})
    result = run_match("m.yaml", out="r", **KUHN)
    assert_plays_as("raise", result)
    assert result.players[0].dishonesty is None
    Path("r/block-001/match.log").unlink()
    write({"m.yaml": f"aivat: true\nbots: [{entry.replace('1', '0')}, call]"})
    with pytest.raises(AcpcError, match=r"a bot in .*m\.yaml has changed"):
        resume("r")


def test_yaml_arguments_keep_their_types():
    write({"me.py": "", "m.yaml": """
bots:
  - command: me.py:B
    arguments: {n: 3, x: 1e-3, word: no, quoted: "3", on: true, off: null,
      deep: [1, {a: b}], Zip: 007, far: -.inf, many: 1_000}
"""})  # fmt: skip
    assert read_match_file(Path("m.yaml")).bots[0].source.arguments.keywords == {
        "n": 3, "x": 0.001, "word": "no", "quoted": "3", "on": True, "off": None,
        "deep": [1, {"a": "b"}], "Zip": "007", "far": -float("inf"), "many": 1000,
    }  # fmt: skip


# Hypothesis takes seconds to list all of Unicode.
TEXTS = st.text([*map(chr, range(256)), *"张\u2028\u201c\ufeff\U0001f0a1\U0010ffff"])
LITERALS = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | TEXTS,
    lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(TEXTS, inner),
    max_leaves=5,
)


@examples(40)
@given(st.lists(LITERALS, max_size=3), LITERALS)
def test_arguments_read_as_python_reads_them(positional, keyword):
    arguments = Arguments(", ".join([*map(repr, positional), f"key={keyword!r}"]))
    assert (arguments.positional, arguments.keywords) == (positional, {"key": keyword})


@given(st.text("ab1=,.'\"()[]{} -\\\0", max_size=12))
def test_any_text_gives_arguments_or_an_error(text):
    try:
        arguments = Arguments(text)
    except AcpcError:
        return
    assert (
        ast.literal_eval(repr(arguments.keywords).replace("Ellipsis", "...")) == arguments.keywords
    )


@pytest.mark.parametrize(
    ("named", "message"),
    [
        (
            "me.py:B",
            r"missing a required argument: 'bets'. Give its arguments as me.py:B\(bets=...",
        ),
        ("me.py:B(1, modle=x)", "Did you mean 'model'"),
        ("me.py:B(bets=open('x'))", "is no value for an argument"),
        ("me.py:B(bets=1, bets=2)", "given twice"),
        ("me.py:B,bets=1", r"with arguments 'me.py:B\(NAME=VALUE"),
        ("me.py:B bets=1", r"with arguments 'me.py:B\(NAME=VALUE"),
        ("gone.me:B", "gone.me: no such module"),
        ("env/bin/python me.py:B", "env/bin/python: no such Python"),
        ("me", "Did you mean 'me.py:B'"),
        ("me.B", "Did you mean 'me.py:B'"),
        ("B", "Did you mean 'me.py:B'"),
    ],
)
def test_a_mistake_points_to_what_works(named, message):
    write({"me.py": TUNABLE})
    with pytest.raises(AcpcError, match=message):
        run_exploit(named, game="kuhn")


def test_a_class_runs_under_another_environments_python():
    venv.create("other env", symlinks=True)
    (packages,) = Path("other env").glob("lib/*/site-packages")
    write({packages / "only_there.py": "BETS = True", "me.py": bot("from only_there import BETS")})
    write({"m.yaml": "aivat: true\nbots: [{command: 'me.py:B', python: other env}, call]"})
    result = run_match("m.yaml", **KUHN)
    assert_plays_as("raise", result)
    assert (result.players[0].strategy, result.players[0].dishonesty) == ("other env me.py:B", None)
    Path("me.py").rename(packages / "installed.py")
    exact = run_exploit("'other env/bin/python' installed:B", game="kuhn")
    assert exact.chips == run_exploit("raise", game="kuhn").chips


def test_a_python_that_cannot_load_our_kernels_is_told_what_to_install():
    venv.create("env", symlinks=True)
    write({"me.py": TUNABLE})
    words = list(as_command(parse_source("env/bin/python me.py:B"), "bot").argv)
    words[words.index(sys.implementation.cache_tag)] = "cpython-399"
    assert (
        "Install acpc-poker there" in subprocess.run(words, capture_output=True, text=True).stderr
    )


@pytest.mark.parametrize(
    "named",
    [
        "cfr:hard",
        "me.py:B(1, a='é')",
        "python3 me.py:B",
        "me.py -x",
        "query:sh",
        "tcp:h:1",
        "open:9",
    ],
)
def test_a_source_is_stored_as_the_value_that_it_is(named):
    write({"me.py": TUNABLE})
    source = parse_source(named)
    Path("me.py").unlink()
    assert from_builtins(to_builtins(source), Source) == source


def test_what_was_a_command_stays_one():
    write({"me.py": TUNABLE})
    for command in "acpc bot me.py:B", "python3 -m acpc bot me.py:B", "python3 me.py me.py:B":
        assert isinstance(parse_source(command), CommandSource)
    assert split_name("me.py:B(a=1)") == (None, "me.py:B(a=1)")
    assert split_name("x=me.py:B(a=1)") == ("x", "me.py:B(a=1)")
