"""`acpc account`, and a server behind a proxy, on which everybody needs one."""

import io
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from acpc import AcpcError
from matches.commands.account import account
from matches.server.storage import accounts
from matches.server.storage.database import open_database
from tests.support.commands import eventually, invoke
from tests.support.server import serving

PUBLIC = "https://poker.example.org"
CHEAP_HASH = 2**10, 8, 1  # A stored hash names its own cost.
LIMITS = "tables-per-account=2", "account-plays-per-second=10", "starts-per-second=10"


def change(folder, function, *arguments):
    database = open_database(None, folder / "server-data")
    with database.engine.begin() as connection:
        result = function(connection, *arguments)
    database.engine.dispose()
    return result


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accounts")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(accounts, "_SCRYPT", CHEAP_HASH)
        change(folder, accounts.set_password, "ann", "her own words")
    limits = *LIMITS, "wrong-passwords-per-second=0.3", "rooms-per-account=1"
    options = [f"--limit={limit}" for limit in limits]
    with serving(folder, "--bot=call", "--public-url", PUBLIC, *options, is_scored=False) as own:
        yield own


@pytest.fixture
def token(server, name):
    return change(server.folder, accounts.issue_token, name)


def proxied(server, address):
    """A client as the proxy passes it on, with allowances of its own."""
    client = server.slumbot()
    client.headers = {"X-Forwarded-For": address, "Host": "poker.example.org"}
    return client


def test_nobody_gets_in_without_an_account(server):
    texts = [
        server.slumbot().post("new_hand")["error_msg"],
        server.slumbot().post("login", username="ann")["error_msg"],
        server.slumbot().post("login", username="nobody")["error_msg"],
        server.slumbot("/acpc").post("seat")["error_msg"],
        server.openholdem(name="ann", game_number=1).play()[0]["text"],
        server.openholdem(info="observer", room_id=1).play()[0]["text"],
        server.openholdem(info="ai_vs_ai", game_number=1, bots=["call"] * 2).play()[0]["text"],
    ]
    assert [text for text in texts if "needs an account" not in text] == []
    assert "/acpc/seat" in server.output.read_text()


def test_a_token_or_a_password_signs_in_by_every_protocol(server, name, token):
    terms = {"game_number": 1, "bots": ["call"]}
    server.slumbot(token=token).play(1)
    server.slumbot().login(name, token).play(1)
    server.acpc(password=token, hands=1).play()
    for opening in {"name": name, "token": token}, {"name": f"{name}:{token}"}, {"name": token}:
        assert token not in str(server.openholdem(**opening, **terms).play())
    assert len(server.hands_of(name)) == 6
    session = server.slumbot().login("ann", "her own words")
    session.play(1)
    everything = server.output.read_bytes()
    everything += b"".join(path.read_bytes() for path in server.folder.glob("server-data/*.*"))
    assert name.encode() in everything
    assert not [
        own for own in (token[5:], "her own words", session.token) if own.encode() in everything
    ]


def test_a_token_is_good_only_for_its_own_name(server, token):
    client = proxied(server, "192.0.2.1")
    assert client.post("login", username="ann", password=token) == {
        "error_msg": "Wrong name or password."
    }


def test_a_revocation_takes_hold_at_the_next_hand(server, name, token):
    client = server.slumbot(token=token)
    reply, other = client.first_turn(), server.acpc(password=token)
    other.file.peek()
    invoke(account, ["revoke", name, str(server.folder)])
    client.finish(reply)
    assert ("revoked" in client.post("new_hand")["error_msg"], client.status) == (True, 401)
    assert other.play()[-1].endswith("has been revoked.")
    assert server.slumbot(token=token).post("new_hand")["error_msg"].startswith("Unknown token")
    assert len(server.hands_of(name)) == 2


def test_a_revocation_ends_an_openholdem_player_and_an_observer(server, name, token, room):
    own = change(server.folder, accounts.issue_token, f"{name}-watches")
    player = server.openholdem(name=token, room_id=room, game_number=10**6, bots=["raise"])
    player.file.peek()
    observer = server.openholdem(info="observer", room_id=room, token=own)
    with ThreadPoolExecutor() as pool:
        messages = pool.submit(player.play, lambda state: "fold")
        assert observer.receive()["info"] in ("state", "result")
        change(server.folder, accounts.revoke, f"{name}-watches")
        assert observer.play()[-1]["text"] == "That password or token has been revoked."
        change(server.folder, accounts.revoke, name)
        *_, result, end = messages.result()
    assert (result["info"], end["text"].endswith("has been revoked.")) == ("result", True)


def test_an_account_has_only_so_many_tables(server, token):
    first, second, third = (server.slumbot(token=token) for _ in range(3))
    reply, _ = first.first_turn(), second.first_turn()
    assert third.post("new_hand")["error_msg"] == "An account may have 2 tables at once."
    first.finish(reply)
    third.play(1)
    assert first.play(1)[0]["session_num_hands"] == 2


def test_an_account_opens_only_so_many_rooms(server, token, room):
    terms = {"name": token, "game_number": 1}
    clients = [server.openholdem(room_id=number, **terms) for number in (room, -room)]
    with ThreadPoolExecutor() as pool:
        ends = [pool.submit(client.receive) for client in clients]
        refused = eventually(lambda: next((end for end in ends if end.done()), None))
        for client in clients:
            client.socket.shutdown(socket.SHUT_WR)
    assert refused.result()["text"] == "An account may open 1 rooms at once."


def test_an_account_plays_only_so_fast(server, token):
    client = server.slumbot(token=token)
    client.first_turn()
    assert eventually(lambda: any("10 a second" in client.act("x")["error_msg"] for _ in range(99)))
    assert client.status == 429


def test_an_address_begins_only_so_many_sessions(server, token):
    client = proxied(server, "192.0.2.2")
    eventually(
        lambda: any("Too many new" in client.post("new_hand")["error_msg"] for _ in range(99))
    )
    assert client.status == 429
    proxied(server, "192.0.2.3").login("", token)


def test_wrong_passwords_are_limited_and_right_ones_are_not(server):
    with ThreadPoolExecutor(12) as pool:
        clients = [proxied(server, "192.0.2.4") for _ in range(12)]
        list(pool.map(lambda client: client.login("ann", "her own words"), clients))
    guess = {"username": "ann", "password": "a guess"}
    assert clients[0].post("login", **guess)["error_msg"] == "Wrong name or password."
    eventually(lambda: "Too many wrong" in clients[0].post("login", **guess)["error_msg"])
    proxied(server, "192.0.2.5").login("ann", "her own words")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "poker.example.org", "Origin": PUBLIC}, 200),
        ({"Host": "poker.example.org", "Origin": "https://example.org"}, 403),
        ({"Host": "example.org"}, 403),
    ],
)
def test_the_public_url_is_a_host_and_an_origin(server, token, headers, status):
    client = server.slumbot(token=token)
    client.headers = headers
    client.post("new_hand")
    assert client.status == status


def test_on_loopback_a_name_with_an_account_needs_its_secret(shared_server, name):
    earlier = shared_server.slumbot().login(name)
    token = change(shared_server.folder, accounts.issue_token, name)
    assert earlier.post("new_hand")["error_msg"] == "Unknown token."
    for written in name, f" {name}\n":
        assert (
            "has an account" in shared_server.slumbot().post("login", username=written)["error_msg"]
        )
    assert "has an account" in shared_server.openholdem(name=name, game_number=1).play()[0]["text"]
    shared_server.slumbot().login(name, token).play(1)


def piped(data):
    return io.TextIOWrapper(io.BytesIO(data), errors="surrogateescape")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_piped_password_is_the_one_that_is_typed_later_or_is_refused(encoding, monkeypatch):
    monkeypatch.setattr(accounts, "_SCRYPT", CHEAP_HASH)
    monkeypatch.setattr("sys.stdin", piped("zwölf Wörter\r\n".encode(encoding)))
    if encoding == "cp1252":
        with pytest.raises(AcpcError, match="not text in UTF-8"):
            invoke(account, ["password", "ann"])
        return
    invoke(account, ["password", "ann"])
    tries = "zwölf Wörter", "zwo\u0308lf Wo\u0308rter", "zw?lf W?rter"
    found = [bool(change(Path("runs"), accounts.find_password, "ann", own)) for own in tries]
    assert found == [True, True, False]


def test_the_commands_issue_list_and_revoke(capsys, monkeypatch):
    def run(*words, typed=""):
        monkeypatch.setattr("sys.stdin", piped(typed.encode()))
        invoke(account, words)
        return capsys.readouterr().out

    monkeypatch.setattr(accounts, "_SCRYPT", CHEAP_HASH)
    first, second = (run("token", "ann").strip() for _ in range(2))
    run("password", "ann", typed="the first words\n")
    run("password", "ann", typed="the second words\r\n")
    assert "Revoked 1 credential" in run("revoke", "ann", "--only=1")
    assert [bool(change(Path("runs"), accounts.find_token, t)) for t in (first, second)] == [
        False,
        True,
    ]
    assert change(Path("runs"), accounts.find_password, "ann", "the second words")
    found = change(Path("runs"), accounts.all_credentials)
    assert [own.revoked_at is None for own in found] == [False, True, False, True]
    listed = run("list") + run("list", "--json")
    assert (listed.count("password"), "scrypt" in listed, second in listed) == (4, False, False)
    assert "Revoked 2 credentials" in run("revoke", "ann")
    assert Path("runs/server-data").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["token", "a b"], "'a_b' would do"),
        (["token", "x" * 61], "1 to 60 characters"),
        (["password", "ann"], "8 to 1,000 characters"),
        (["revoke", "anne"], "nothing to revoke. Did you mean 'ann'"),
        (["revoke", "\udcff"], "would do"),
        (["revoke", "ann", f"--only={10**20}"], "--only"),
        (["list", "elsewhere"], "holds no server's data"),
    ],
)
def test_a_bad_command_is_told_why(words, message, monkeypatch):
    change(Path("runs"), accounts.issue_token, "ann")
    monkeypatch.setattr("sys.stdin", piped(b"short\n"))
    with pytest.raises(AcpcError, match=message):
        invoke(account, words)
