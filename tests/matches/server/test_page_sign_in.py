"""The pages of a server that needs accounts, as they are behind a proxy with TLS."""

import asyncio
import re
from http.cookies import SimpleCookie
from types import SimpleNamespace

import httpx
import pytest

from acpc import AcpcError
from matches.server.limits import Limits
from matches.server.settings import Settings
from matches.server.storage import accounts
from matches.server.storage.database import open_database
from tests.support.commands import PATIENCE
from tests.support.server import serving

PUBLIC_URL = "https://poker.test"  # It is only named. Every request goes to loopback.


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accounts")
    database = open_database(None, folder / "server-data")
    with database.engine.begin() as connection:
        tokens = {name: accounts.issue_token(connection, name) for name in ("ada", "bob")}
        accounts.set_password(connection, "ada", "a long password")
    with (
        serving(folder, "--public-url", PUBLIC_URL, is_scored=False) as server,
        httpx.Client(base_url=server.url, timeout=PATIENCE, verify=False) as http,
    ):
        yield SimpleNamespace(server=server, http=http, tokens=tokens, database=database)
    database.engine.dispose()


def sign_in(site, **form):
    """The header that a browser would send from then on. httpx holds a Secure cookie back."""
    reply = site.http.post("/sign-in", data=form)
    assert reply.status_code == 303
    return {"cookie": reply.headers["set-cookie"].partition(";")[0]}


def test_every_route_but_signing_in_turns_a_stranger_away(site):
    from matches.server.pages.site import _ROUTERS

    routes = [route for router in _ROUTERS for route in router.routes]
    statuses = {}
    for route in routes:
        for method in route.methods:
            reply = site.http.request(method, re.sub(r"\{.*?\}", "1", route.path))
            is_sent_on = reply.headers.get("location", "").startswith("/sign-in")
            statuses[route.path] = "sent on" if is_sent_on else reply.status_code
    del statuses["/sign-in"]
    assert set(statuses.values()) == {"sent on", 401}
    named = "/", "/strategies", "/play/act", "/leaderboard.json", "/player/download"
    assert [statuses[path] for path in named] == ["sent on", "sent on", 401, 401, 401]


def test_signing_in_leads_back_and_sets_a_guarded_cookie(site):
    form = site.http.get("/strategies?bot=cfr&betting=r300c/", follow_redirects=True)
    data = {"name": "ada", "secret": "a long password", "next": form.url.params["next"]}
    reply = site.http.post("/sign-in", data=data)
    assert reply.headers["location"] == "/strategies?bot=cfr&betting=r300c/"
    cookie = SimpleCookie(reply.headers["set-cookie"])[f"acpc_session_{site.server.port}"]
    assert (cookie["httponly"], cookie["secure"], cookie["samesite"]) == (True, True, "lax")


@pytest.mark.parametrize(
    "target", ["//other.test", "/\\other.test", "/\t/other.test", "https://other.test", "play"]
)
def test_signing_in_never_leads_to_another_site(site, target):
    reply = site.http.post("/sign-in", data={"secret": site.tokens["ada"], "next": target})
    assert reply.headers["location"] == "/"


@pytest.mark.parametrize("form", [{}, {"name": "ada"}, {"secret": "acpc_wrong"}])
def test_a_wrong_secret_gives_no_cookie(site, form):
    reply = site.http.post("/sign-in", data=form)
    assert (reply.status_code, "set-cookie" in reply.headers) == (401, False)


def test_an_account_plays_under_its_own_name_until_it_signs_out(site):
    signed_in = sign_in(site, secret=site.tokens["ada"])
    site.http.post("/play/seat", data={"name": "bob", "bot": "call"}, headers=signed_in)
    table = site.http.post("/play/deal", json={"seen": "", "bot": "call"}, headers=signed_in)
    assert table.json()["hand"]["seats"][0]["name"] == "ada"
    site.http.post("/sign-out", headers=signed_in)
    assert site.http.get("/play/state", headers=signed_in).status_code == 401


def test_revoking_a_token_ends_its_cookie_and_its_header(site):
    token = site.tokens["bob"]
    ways = sign_in(site, secret=token), {"authorization": f"Bearer {token}"}
    for headers in ways:
        page = site.http.get("/connect", headers=headers).text
        assert f"{PUBLIC_URL}/slumbot/api" in page
        assert f"{PUBLIC_URL}/acpc/seat" in page
    with site.database.engine.begin() as connection:
        accounts.revoke(connection, "bob")
    assert [site.http.get("/connect", headers=own).status_code for own in ways] == [303, 303]


def test_a_failure_shows_no_path_and_pages_have_a_rate(tmp_path, caplog):
    from fastapi import FastAPI

    from matches.server.pages.site import add_pages
    from matches.server.pages.visitors import page_router

    app, router = FastAPI(), page_router()
    app.state.platform = platform = SimpleNamespace(
        limits=Limits(pages_per_second=0.001), ports={"http": 1},
        sign_in=SimpleNamespace(needs_accounts=False), settings=Settings(tmp_path),
    )  # fmt: skip

    @router.get("/broken")
    async def broken():
        raise AcpcError("Cannot read /home/operator/bot.py")

    add_pages(app, platform)
    app.include_router(router)

    async def ask_twice():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as client:
            return [await client.get("http://localhost/broken") for _ in range(2)]

    failed, refused = asyncio.run(ask_twice())
    assert (failed.status_code, refused.status_code) == (500, 429)
    assert "/home/operator" not in failed.text
    assert "/home/operator" in caplog.text
