"""House bots that think, crash or never start, and clients that ask for more than a listed bot."""

import asyncio
import contextlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

import pytest

from matches.server.limits import Limits
from matches.server.tables import house
from matches.server.tables.hands import GAMES
from tests.support.commands import eventually


@contextlib.contextmanager
def existing(path):
    path.touch()
    try:
        yield
    finally:
        path.unlink()


def test_a_bot_that_thinks_stalls_no_other_table(shared_server):
    folder, client = shared_server.folder, shared_server.slumbot("/bot/thinker/api")
    (folder / "asked").unlink(missing_ok=True)
    with ThreadPoolExecutor() as pool, existing(folder / "hold"):
        reply = pool.submit(client.post, "new_hand")
        eventually((folder / "asked").exists)
        assert len(shared_server.slumbot("/bot/program/api").play(2)) == 2
        assert not reply.done()
    assert reply.result()["action"] == "c"


def test_a_class_that_crashes_forfeits_and_only_the_operator_learns_why(shared_server, name):
    client = shared_server.openholdem(name=name, game_number=2, bots=["thinker"])
    with existing(shared_server.folder / "crash"):
        while (message := client.turn())["info"] == "state":
            client.send(info="action", action=message["legal_actions"][1])
    client.send(info="ready", status="start")
    messages = [message, *client.play()]
    first, second = shared_server.hands_of(name)
    assert (first["forfeits"], second["forfeits"]) == (first["house_positions"], 0)
    assert messages[-1]["info"] == "success"
    assert "private remark" not in str(messages)
    assert "private remark" in shared_server.output.read_text()


def test_a_program_that_exits_forfeits_one_hand_and_is_started_again(shared_server, name):
    """It exits in hand 3, where the client has the small blind and calls."""
    ends = shared_server.slumbot("/bot/exits/api").login(name).play(5)
    assert [end["action"] for end in ends] == [*["ck/kk/kk/kk"] * 3, "cf", "ck/kk/kk/kk"]
    assert (ends[3]["winnings"], shared_server.hands_of(name)[3]["forfeits"]) == (100, 0b01)


def test_a_program_that_cannot_start_is_dealt_no_hand(shared_server, name):
    client = shared_server.slumbot("/bot/rude/api").login(name)
    refusal = client.post("new_hand")["error_msg"]
    assert (refusal, client.status) == (
        "The table has closed: The house bot rude could not start",
        503,
    )
    client.prefix = "/api"
    assert client.play(1)[0]["session_num_hands"] == 1


def test_a_program_at_six_seats_is_shown_no_free_fold(shared_server, name):
    client = shared_server.openholdem(
        name=name, room_number=6, game_number=6, bots=["thinker", *["call"] * 4]
    )
    messages = client.play(lambda state: state["legal_actions"][1].replace("check", "fold"))
    assert messages[-1]["info"] == "success"
    assert [row["forfeits"] for row in shared_server.hands_of(name)] == [0] * 6


@pytest.mark.parametrize(
    "bot", ["touch made", "./made.sh", "thinker.py:Thinker", "query:touch made", "call=fold", "-"]
)
def test_a_client_can_name_only_a_listed_bot(shared_server, bot):
    texts = [
        shared_server.slumbot("/acpc").post("seat", bot=bot)["error_msg"],
        shared_server.openholdem(name="a", game_number=1, bots=[bot]).play()[0]["text"],
    ]
    if "/" not in bot:
        texts.append(shared_server.slumbot(f"/bot/{quote(bot)}/api").post("new_hand")["error_msg"])
    for text in texts:
        assert text.startswith("No house bot is named")
        assert "mock_bot" not in text
    assert not (shared_server.folder / "made").exists()


def test_the_house_has_every_built_in_bot_of_hunl_and_no_other():
    names = [bot.name for bot in house.house_bots([])]
    assert names[0] == "cfr"
    assert {"fold", "all-in", "expert", "adaptive", "resolver", "ppo"} <= set(names)
    assert not {"cfr-br", "psopti1", "deepstack-leduc"} & set(names)


def test_tables_that_ask_for_a_bot_at_once_share_one_load(monkeypatch):
    loads, load = [], house._load
    monkeypatch.setattr(house, "_load", lambda *given: loads.append(given) or load(*given))

    async def begin_all():
        own = house.House(house.house_bots([]), Path(), Limits())
        await asyncio.gather(*(own.seat(own.find("call"), GAMES[2]).begin_hand() for _ in range(9)))

    asyncio.run(begin_all())
    assert len(loads) == 1


@pytest.mark.slow
def test_every_built_in_bot_plays_without_a_forfeit(shared_server, name):
    for bot in house.house_bots([]):
        shared_server.slumbot(f"/bot/{bot.name}/api").login(name).play(2)
        assert [row["forfeits"] for row in shared_server.hands_of(name)[-2:]] == [0, 0], bot.name
