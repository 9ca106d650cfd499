"""Reading PHH's text: the spellings of TOML, names, damage and archives."""

import gzip
import json
import tarfile
import tomllib
import zipfile
from pathlib import Path

import pytest

from acpc import AcpcError, load_game
from matches import read_hands, summarize
from matches.logs import log_file
from matches.logs.phh import conversion, toml_tables
from tests.support.commands import acpc
from tests.support.logs import write_log
from tests.support.phh import HAND, READ, essence, exported, saved


@pytest.mark.parametrize(
    "text",
    [
        HAND.encode("utf-8-sig"),
        HAND.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(HAND.encode()),
        HAND.strip(),
        HAND.replace("'", '"').replace(" = ", "=").replace("\n", " # [9] it's\n\n\t"),
        HAND.replace("', '", "',  # ]\n  '").replace("sm']", "sm',\n]"),
        HAND.replace("p1 cc", " p1 \t cc # he's got it".replace("'", "")).replace(
            "['d", "['', '#', 'd"
        ),
        HAND.replace("'ann'", "'''ann'''").replace("'bob'", '"b\\u006fb"'),
        HAND.replace("20000,", "20_000,").replace("100]", "1e2]").replace("[50", "[+50.0"),
        HAND.replace("hand = 7", "'hand' = 0x7").replace("variant", '"variant"'),
        HAND.replace("hand = 7", "hand = '7'\ntime = 1979-05-27 07:32:00\n_x = {a = [[1], [2]]}"),
        HAND.replace("dh p1 AcAs", "dh p1 Ac', 'd dh p1 As").replace("QdJd6c", "Qd', 'd db Jd6c"),
        HAND.replace("dh p1 AcAs", "dh\N{NO-BREAK SPACE}p1 ???? # é"),
        HAND.replace("sm AcAs", "sm -").replace("'p2 sm'", "'p2 sm 9cKd'"),
        f"_note = '''\n[1]\nvariant = 'FB'\n'''\n{HAND}[_source]\nvariant = 3\n",
        f'  [ "first hand" ]\n{HAND}["first hand"._notes]\na = 1\n',
        f"[[hands]]\n{HAND}",
        "".join(f"1.{line}\n" for line in HAND.splitlines()),
        "one = {" + ", ".join(HAND.splitlines()) + "}",
        HAND + "finishing_stacks = [20900, 19100]",
        HAND + "_results = [900.0, -900.0]",
    ],
)
def test_any_spelling_of_toml_and_of_the_actions(text, caplog):
    assert essence(saved(text, "log.txt")) == [READ]
    assert not caplog.text


def test_the_fast_reader_agrees_with_tomllib_wherever_the_chunks_end(monkeypatch):
    write_log("m.log", load_game("holdem.nolimit.3p"), 60)
    usual = Path(exported("m.log")).read_text().replace('", "', '",\n  "')
    quoted = "".join(
        f"[{number}]\n" + "".join(f"'{key}' = {json.dumps(value)}\n" for key, value in hand.items())
        for number, hand in tomllib.loads(usual).items()
    )
    expected = essence(saved(quoted, "quoted.phhs"))
    lines = [n for n, line in enumerate(usual.splitlines(), 1) if line.startswith("[")]
    monkeypatch.setattr(conversion, "CHUNK", 300)
    monkeypatch.setattr(log_file, "utf8_chunks", lambda file: iter(lambda: file.read(211), b""))
    assert essence("quoted.phhs") == expected
    monkeypatch.setattr(toml_tables, "usual_layout", None)
    assert essence(saved(usual, "m.phhs")) == expected
    assert [hand.line for hand in read_hands("m.phhs")] == lines


def test_damage_costs_only_its_own_hand(caplog):
    for old, new in ("'bob']", "'bob]"), ("'bob']", "'bob',"), ("hand = 7", "min_bet = 2"):
        caplog.clear()
        text = f"[1]\n{HAND.replace(old, new)}[2]\n{HAND}[3]\n{HAND[:130]}"
        assert essence(saved(text, "m.phhs")) == [READ]
        assert caplog.text.count("a hand is left out: it is no TOML") == 2
    assert "m.phhs, line 8: " in caplog.text
    with pytest.raises(AcpcError, match=r"No hands found in h.phh.\n.*line 1: .*nested too deeply"):
        summarize(saved(HAND + "_x = " + "[" * 5000))
    with pytest.raises(AcpcError, match=r"h.phh: holds no hands"):
        summarize(saved("# nothing\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"```toml\n{HAND}```\n", "line 1: .* a Markdown code fence"),
        (HAND.replace("min_bet = ", "min_bet =\N{NO-BREAK SPACE}"), "line 4: .*no-break space"),
    ],
)
def test_what_pasting_did_is_named(text, cause):
    with pytest.raises(AcpcError, match=cause):
        summarize(saved(text))


@pytest.mark.parametrize("name", ["a|b", "No #1", " x\n", "O'Hara \"\\", "张三: 1"])
def test_any_name_is_kept(name):
    saved(HAND.replace("'ann'", json.dumps(name)).replace("hand = 7", "hand = 30000000000"))
    (hand,) = read_hands("h.phh")
    assert (hand.players[0], hand.hand, hand.state().pot) == (name, 30_000_000_000, 1800)


def test_archives_are_read_as_folders_are():
    with zipfile.ZipFile("d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "a/1.phh", "a/2.phh", "a/README.md", "__MACOSX/a/._1.phh":
            archive.writestr(name, HAND)
        archive.writestr("b.phhs.gz", gzip.compress(f"[1]\n{HAND}".encode()))
    with tarfile.open("d.tgz", "w:gz") as archive:
        archive.add(saved(HAND))
        archive.add(saved("STATE:0:f:AsKs|2c7d:50|-50:a|b\n", "m.log"))
    logs = [hand.log for hand in read_hands(["d.zip", "d.tgz"], game="hunl")]
    assert logs == [
        "d.zip/a/1.phh",
        "d.zip/a/2.phh",
        "d.zip/b.phhs.gz",
        "d.tgz/h.phh",
        "d.tgz/m.log",
    ]


def test_the_commands_read_it():
    saved(HAND)
    assert "bob bets 600 (to 900)" in acpc("log", "hands", input=HAND).stdout
    assert "ann: +9 " in acpc("log", "plot", "h.phh").stdout


def test_an_option_that_no_file_needs_gets_a_warning(caplog):
    write_log("m.log", load_game("hunl"), 5, game_file="hunl")
    summarize([saved(HAND), "m.log"], chip=1, sizes="hand")
    assert not caplog.text
    summarize("h.phh", sizes="round")
    summarize("m.log", chip=0.01)
    assert [message.split()[0] for message in caplog.messages] == ["--sizes", "--chip"]
