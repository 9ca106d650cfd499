import re
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import AcpcError, load_game
from acpc.game_files import format_game
from matches.planning.match_files import read_match_file
from tests.support.commands import (
    ROOT,
    acpc,
    acpc_json,
    background,
    eventually,
    hands_in,
    mock,
    refusal,
)

FILE = """\
game: leduc
hands: 10
block_size: 3
bots:
  - name: no
    command: call
    environment: {DEBUG: off, Zip: 007}
  - name: 007
    command: random
"""


def read(data):
    Path("m.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_match_file(Path("m.yaml"))


@pytest.mark.parametrize(
    "example", sorted(ROOT.glob("matches/examples/*.yaml")), ids=lambda p: p.name
)
def test_the_examples_run_by_the_command_in_their_first_line(example):
    command = re.search(r"acpc (\w+) matches/examples/", example.read_text())[1]
    assert acpc_json(command, example, "--hands=20")["hands"] % 20 == 0


def test_names_and_environments_stay_as_written():
    assert read(FILE).bots[0].environment == {"DEBUG": "off", "Zip": "007"}
    result = acpc_json("match", "m.yaml", "--hands=6")
    assert ([player["name"] for player in result["players"]], result["hands"]) == (["no", "007"], 6)


@pytest.mark.parametrize(
    "data",
    [
        FILE.encode("utf-8-sig"),
        FILE.replace("\n", "\r\n").encode("utf-16"),
        FILE.replace("\n", "  \n\n"),
        FILE.replace("block_size", "Block-Size").replace("name", "NAME").replace("leduc", "Leduc"),
        ("# café\n---\nversion: 1\n" + FILE).encode("cp1252"),
        FILE.replace("    command: random", "    <<: {command: random, name: x}"),
        FILE.replace("hands: 10", "hands: 1e1"),
    ],
)
def test_a_file_reads_however_it_was_saved(data):
    assert read(data) == read(FILE)


def test_paths_are_relative_to_the_file():
    Path("deep/bot").mkdir(parents=True)
    Path("deep/my.game").write_text(format_game(load_game("hulh")))
    Path("deep/bot/go").write_text(
        f'#!/bin/sh\npwd; echo "$1 $WORD"; shift\nexec {mock("calls")} "$@"'
    )
    Path("deep/bot/go").chmod(0o755)
    Path("deep/m.yml").write_text(
        "game: my.game\nhands: 2\nout: result\nbots:\n- call\n"
        "- {command: [./go, a b; $HOME], folder: bot, environment: {WORD: yes}}"
    )
    assert acpc_json("match", "deep/m.yml")["game"] == "my.game"
    printed = Path("deep/result/block-000/go.out").read_text().splitlines()
    assert printed == [str(Path("deep/bot").absolute()), "a b; $HOME yes"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("hands", "hnads", "line 2: unknown key 'hnads'. Did you mean 'hands'?"),
        (
            "environment",
            "enviroment",
            "line 7: unknown key 'enviroment'. Did you mean 'environment'?",
        ),
        ("hands: 10", "hands: many", "line 2: 'hands' needs a whole number, not 'many'"),
        ("hands: 10", "hands:", "line 2: 'hands' needs a whole number, not nothing"),
        ("hands: 10", "hands: 0", "line 2: 'hands' must be from 1"),
        ("hands: 10", "duplicate: maybe", "line 2: 'duplicate' needs true or false"),
        ("hands: 10", "pairing: swiss", "line 2: 'pairing' needs gauntlet or round-robin"),
        ("hands: 10", "game: kuhn", "line 2: the key 'game' appears twice"),
        ("hands: 10", "version: 2\nnew_key: 1", "line 2: this acpc-poker reads version 1"),
        ("leduc", "leduk", "line 1: leduk: no such game file or built-in game. Did you mean"),
        ("random", "randon", "line 8: Unknown bot 'randon'"),
        ("name: 007", "name: no", "line 8: Two bots are named 'no'"),
        ("    command: random\n", "", "line 8: the key 'command' is missing"),
        ("command: call", "command: call\n    folder: nowhere", "line 5: the folder"),
        ("    command: call", "\tcommand: call", "line 6: a tab, where YAML needs spaces"),
        ("{DEBUG", "{{DEBUG", "line 8: while parsing a flow mapping"),
        ("call", "!!python/object/apply:os.getpid []", "line 5: '' is not a bot"),
        ("leduc", "[" * 5000, "line 1: nested over 32 deep"),
        (FILE, "- call", "line 1: the file needs keys and values, not a list"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_names_the_line_and_the_cause(old, new, message):
    with pytest.raises(AcpcError) as raised:
        read(FILE.replace(old, new))
    assert str(raised.value).startswith(f"m.yaml, {message}")


def test_a_legacy_code_page_and_an_alias_bomb_are_refused():
    with pytest.raises(AcpcError, match="line 5: not UTF-8"):
        read(FILE.replace("name: no", "name: Zoë").encode("cp1252"))
    with pytest.raises(AcpcError, match="more than 100,000 values"):
        read(f"bots: [&b {{command: [{'a,' * 1000}]}}{', *b' * 1000}]")


@given(
    st.integers(0, len(FILE)), st.integers(0, 9), st.text("-:[]{}&*!|>'\"\n \t\0a1~<", max_size=6)
)
def test_any_edit_is_read_or_refused_with_the_files_name(start, length, text):
    try:
        assert read(FILE[:start] + text + FILE[start + length :]).options
    except AcpcError as error:
        assert str(error).startswith("m.yaml")


def test_an_open_seat_takes_a_bot_that_is_started_by_hand_for_each_block():
    terms = "--hands=12", "--block-size=3", "--seed=1"
    acpc("match", "guest=call", "random", *terms, "--out=usual")
    with background("match", "guest=open", "random", *terms, "--out=r") as runner:
        found = eventually(
            lambda: re.search(r"guest at (\S+) port (\d+)", Path("stderr").read_text())
        )
        assert found[1] == "127.0.0.1"
        for _ in range(4):
            subprocess.run(["acpc", "bot", "call", *found.groups()], check=True)
        assert runner.wait() == 0
    assert hands_in("r") == hands_in("usual")
    assert "cannot be used with --cluster" in refusal(
        "match", "open", "call", "--cluster=127.0.0.1:1"
    )
