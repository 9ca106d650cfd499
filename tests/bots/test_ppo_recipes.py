"""Recipes for PPO, what is refused before training, and the report. None of it needs PyTorch."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest

from acpc import AcpcError
from bots import train_policy
from bots.commands import strategy
from bots.policy_networks.files import CurvePoint, History, PolicyFile
from bots.recipes.keys import FittingKeys, PpoKeys
from bots.recipes.ppo import Method, read_ppo_recipe
from bots.training.ppo.loop import MOST_POINTS, thinned
from matches import run_exploit
from tests import test_stored
from tests.support.commands import ROOT, acpc_json, invoke, refusal

# `acpc train small.ppo.yaml --out small.policy --jobs 1` made the sample.
STORED = test_stored.STORED / "policies"


def recipe(*lines, game="leduc-nl"):
    Path("r.yaml").write_text("\n".join([f"game: {game}", "algorithm: ppo", "time: 1s", *lines]))
    return "r.yaml"


def test_the_stored_recipe():
    parsed = read_ppo_recipe(STORED / "small.ppo.yaml")
    method = parsed.method
    assert (parsed.stop.iterations, parsed.stop.seconds) == (12, 3600)
    assert (method.encoding.bets, method.entropy) == ("1=pot,all-in;2=0.5,all-in", (0.1, 0.01))
    assert (method.architecture.channels, method.pool, method.gae_lambda) == ((1,), 2, 0.8)


def test_the_stored_policy_plays_and_is_described(capsys):
    path = STORED / "small.policy"
    exploited = run_exploit(path, bets="1,all-in", jobs=1).mbb
    assert exploited == pytest.approx(959.77, abs=0.01)  # As when the sample was made.
    info = acpc_json("strategy", "info", path)
    assert (info["network"], info["hands"], len(info["curve"])) == ("two-towers", 12 * 128, 12)
    assert info["recipe"] == (STORED / "small.ppo.yaml").read_text()
    invoke(strategy.info, [str(path)])
    printed = capsys.readouterr().out
    for part in "Won against call in mbb", "1=pot,all-in;2=0.5,all-in", "cards as a tensor":
        assert part in printed
    assert "not kuhn" in refusal("strategy", "info", path, "--game=kuhn")


@pytest.mark.parametrize("mbb", [[], [5], [0, 0], [-3, 900], [1, 900]], ids=str)
def test_any_curve_is_drawn(mbb, capsys):
    curve = [CurvePoint(n, 10 * n, n, 1, 1, own, 0) for n, own in enumerate(mbb, 1)]
    file = PolicyFile.read(STORED / "small.policy")
    replace(file, path=Path("a"), history=History("Won \x1b[2J[bold]", curve=curve)).write()
    invoke(strategy.info, ["a"])
    printed = capsys.readouterr().out
    assert ("[bold] in mbb" in printed, "log scale" in printed) == (len(mbb) > 1, mbb == [1, 900])
    assert "\x1b" not in printed


def test_a_long_curve_loses_points_where_they_lie_closest():
    hands = [*range(0, 50_000, 1000), *range(50_000, 50_200)]
    kept = [point.hands for point in thinned([CurvePoint(0, n, 0, 0, 0, 0, 0) for n in hands])]
    assert (len(kept), kept[:50], kept[-1]) == (MOST_POINTS, hands[:50], hands[-1])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["opponent: call", "self_play: k-best"], "'self_play: k-best' is for playing against"),
        (["opponent: call", "pool: 3"], "'pool' is for playing against past versions"),
        (["self_play: naive", "pool: 3"], "k-best or delta-uniform, not naive"),
        (["self_play: best-win", "pool: 3"], "not best-win"),
        (["network: small", "channels: 4"], "'channels' is for 'network' two-towers"),
        (["observation: {cards: vector, history: none}", "network: one-tower"], "as a tensor"),
        (["observation: {cards: none, features: false}"], "cannot see its hand"),
        (["hands: 2", "blocks: 3"], "2 hands cannot fill 3 blocks"),
        (["hands: 0"], "'hands' is a number from 1"),
        (["discount: nan"], "from 0 to 1, not 'nan'"),
        (["learning_rate: fast"], "not 'fast'"),
        (["entropy: [1, 2, 3]"], "the first and the last"),
        (["layers: []"], "lists the widths"),
        (["clip: trinol"], "trinal"),
        (["betting: {bets: [1], max_raises: 2}"], "takes no 'max_raises'"),
        (["target: 1 mbb"], "not for ppo"),
        (["opponent: gone.py:Bot"], "gone.py"),
        (["measure_against: ppo"], "hunl"),
    ],
)
def test_a_faulty_recipe_is_refused_at_its_line(lines, message):
    with pytest.raises(AcpcError, match=f"r.yaml, line {3 + len(lines)}.*{re.escape(message)}"):
        train_policy(recipe(*lines), "a")
    assert [path.name for path in Path().iterdir()] == ["r.yaml"]


def test_an_opponent_leaves_no_past_selves():
    assert read_ppo_recipe(recipe("opponent: call")).method.self_play == "naive"


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        (["hands: 10000000"], "fewer 'hands'"),
        (["hands: 8", f"layers: {[4096] * 16}"], "smaller 'layers'"),
        (
            ["observation: {cards: tensor}", "network: two-towers", "channels: [900]",
             "layers: 1", "hands: 20000", "batch: 100000"],
            "smaller 'batch'",
        ),
    ],
)  # fmt: skip
def test_a_recipe_that_does_not_fit_is_refused(lines, advice, monkeypatch):
    monkeypatch.setattr("bots.training.memory.free_memory", lambda: 4 * 10**9)
    with pytest.raises(AcpcError, match=f"r.yaml needs .* and 4.0 GB are free. .*{advice}"):
        train_policy(recipe(*lines, game="hunl"), "a")


def test_without_pytorch_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("bots.training.pytorch.importlib.util.find_spec", lambda _: None)
    monkeypatch.setattr("bots.training.ppo.training.observer_of", None)  # It builds tables.
    with pytest.raises(AcpcError, match="needs PyTorch: pip install torch"):
        train_policy(recipe(game="hunl"), "a")


def test_faulty_options_are_refused():
    assert "--target is not for ppo" in refusal("train", recipe(), "--out=a", "--target=1mbb")
    with pytest.raises(AcpcError, match=r"but matches\.Cluster"):
        train_policy("r.yaml", "a", cluster="tcp://127.0.0.1:1")
    with pytest.raises(AcpcError, match="does not say when to stop"):
        train_policy({"game": "kuhn", "algorithm": "ppo"}, "a")
    shutil.copy(STORED / "small.policy", "a")
    with pytest.raises(AcpcError, match="a already exists"):
        train_policy("r.yaml", "a")


def test_the_manual_gives_every_key_with_its_default():
    page = (ROOT / "docs/reference/yaml.md").read_text().partition("### Policy networks")[2]
    stated = dict(re.findall(r"^\| `(\w+)` \| (.*?) ?\|", page.partition("\n## ")[0], re.MULTILINE))
    assert {*PpoKeys.__annotations__, *FittingKeys.__annotations__} <= set(stated)
    method = msgspec.to_builtins(Method())
    defaults = method | method["encoding"] | method["architecture"]
    for key, value in (defaults | {"network": defaults["kind"]}).items():
        if key in stated:
            expected = str(list(value) if isinstance(value, tuple) else value).lower()
            assert stated[key].strip("`").replace(",", "") == expected.replace(",", ""), key
