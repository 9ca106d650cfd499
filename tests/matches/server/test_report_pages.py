"""The pages over HTTP. Their numbers must be those that `acpc log` finds in their downloads."""

import html
import re
import shutil
import tomllib
from urllib.parse import urlencode

import pytest

from matches.server.storage.database import open_database
from tests.support.commands import ROOT, acpc_json, eventually
from tests.support.report_pages import HOSTILE_NAMES, get, store_hands, words
from tests.support.server import serving

ODD_RUN = "<b>a run?#%\"'"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    shutil.copytree(ROOT / "tests/stored", folder / "stored")
    shutil.copytree(folder / "stored/version-5/slumbot", folder / ODD_RUN)
    database = open_database(None, folder / "server-data")
    # The strategy of `adaptive` is not known, so no worker is started for AIVAT.
    store_hands(database, ["ann", "adaptive"], 150, ["adaptive"])
    store_hands(database, ["ann", "bob"], 30)
    store_hands(database, ["ann", "bob", *"cdef"], 6)
    for name in HOSTILE_NAMES:
        store_hands(database, [name, "adaptive"], 2, ["adaptive"])
    database.engine.dispose()
    with serving(folder, "--limit", "pages-per-second=10000") as server:
        yield server


@pytest.fixture
def anns_log(server, tmp_path):
    (log := tmp_path / "ann.log").write_bytes(get(server, "/player/download", name="ann").body)
    return log


def ann_in(result):
    return next(player for player in result["players"] if player["name"] == "ann")


def bettings(page):
    return re.findall(r'class="betting" title="([^"]*)"', page.text)


def test_a_players_page_has_the_numbers_of_its_log(server, anns_log):
    checked = acpc_json("log", "verify", anns_log)
    assert (checked["hands"], checked["faults"]) == (186, [])
    page, own = get(server, "/player", name="ann"), ann_in(acpc_json("log", "summary", anns_log))
    for figure in (
        "Hands 186", f"Chips won {own['chips']:+,.0f}", f"mbb/hand {own['mbb']:+,.1f}",
        f"95% interval ± {own['ci95']:,.1f}",
    ):  # fmt: skip
        assert figure in words(page.text)
    stats = ann_in(acpc_json("log", "stats", anns_log))
    habits = stats["frequencies"] | dict(enumerate(stats["aggression"])) | stats["bet_sizes"]
    rows = dict(re.findall(r'data-habit="(.*?)">(.*?)</tr>', page.text, re.S))
    assert rows.keys() == set(map(str, habits))
    for key, habit in habits.items():
        share = f"{habit['count'] / habit['chances']:.1%} of {habit['chances']:,}"
        assert words(rows[str(key)]).endswith(share)
    opponents = re.findall(r"(\w+) raw chips (\d+)", words(page.part("opponents")))
    assert opponents == [("adaptive", "150"), ("bob", "30"), ("seats", "6")]
    lines = re.findall(r"^STATE:\d+:([^:]*)", anns_log.read_text(), re.M)[::-1]
    assert bettings(page) == lines[:20]
    assert bettings(get(server, "/player", name="ann", page=2)) == lines[20:40]


@pytest.mark.parametrize(
    "filters",
    [
        {"cards": "22+,A2s+,KTo+", "min_pot": 300, "sort": "won"},
        {"betting": r"r\d+f$", "round": "flop", "max_pot": 2000, "sort": "lost"},
        {"board": "As", "sort": "pot"},
    ],
)
def test_a_search_finds_what_the_command_finds(server, anns_log, filters):
    options = [f"--{key.replace('_', '-')}={value}" for key, value in filters.items()]
    found = acpc_json("log", "hands", anns_log, "--player", "ann", *options)
    page = get(server, "/player", name="ann", **filters)
    assert 1 < found["hands"] <= 20
    assert f"{found['hands']} matching hands" in page.text
    assert sorted(bettings(page)) == sorted(hand["betting"] for hand in found["shown"])


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"betting": "("}, "Betting is not a regular expression"),
        ({"betting": "c" * 201}, "A filter may have 200 characters."),
        ({"round": "<i>"}, "Round is 1 to 4"),
        ({"min_pot": "-1"}, "A pot is a whole number"),
        ({"hand": "9" * 30}, "A hand's number is a whole number"),
        ({"sort": "luck"}, "sorted by pot, won or lost"),
        ({"board": "Zz"}, "Board: "),
        ({"page": "51"}, "A page is a whole number from 1 to 50"),
    ],
)
def test_a_bad_filter_is_named(server, query, message):
    page = get(server, "/player", name="ann", **query)
    assert page.status == 400
    assert message in words(page.text)
    assert "<i>" not in page.text


def test_a_range_is_never_a_file(server, tmp_path):
    (file := tmp_path / "r.txt").write_text("22+")
    held, missing = (
        get(server, "/player", name="ann", cards=f) for f in (file, tmp_path / "s.txt")
    )
    assert held.status == missing.status == 400
    assert held.text.replace("r.txt", "s.txt") == missing.text


def test_a_hand_leads_to_its_replay_and_to_the_players_next(server):
    (link,) = get(server, "/player", name="bob", hand=151).links("/hands/")
    page = get(server, link)
    assert page.links("/hands/") == ["/hands/152?player=bob"]  # Hand 150 was not bob's.
    assert 'data-seat="1"' in page.text
    assert get(server, "/hands/151", seat=1).text == page.text  # The table links to it so.
    statuses = [get(server, f"/hands/{text}").status for text in (0, 9999, "9" * 30, "x")]
    assert statuses == [404, 404, 400, 400]


@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_a_name_stays_text(server, name):
    address = f"/player?{urlencode({'name': name})}"
    board = get(server, "/leaderboard", bot="adaptive")
    assert address in board.links("/player")
    page = get(server, address)
    assert html.unescape(re.search("<h1><bdi[^>]*>(.*?)</bdi>", page.text)[1]) == name
    for text in board.text, page.text, get(server, page.links("/hands/")[0]).text:
        assert not re.search("<script>|<img/", text)
    log, phh, _ = downloads = [get(server, link) for link in page.links("/player/download")]
    assert log.text.count(name) == 2
    assert all(name in hand["players"] for hand in tomllib.loads(phh.text).values())
    for own in downloads:
        assert re.fullmatch(
            r"attachment; filename=\"\w[\w.+-]*\"; filename\*=UTF-8''[\w%][\w.%-]*",
            own.headers["content-disposition"], re.ASCII,
        )  # fmt: skip


def test_the_leaderboard_and_its_json_agree(server):
    board = get(server, "/leaderboard.json", bot="adaptive").json()
    shown = words(get(server, "/leaderboard", bot="adaptive").text)
    assert (board["clients"], board["players"][0]["name"]) == (1 + len(HOSTILE_NAMES), "ann")
    assert {"board": "six-seats", "bot": None, "clients": 6} in board["boards"]
    row = "{rank} {name} {hands} hands {mbb:+,.0f} ± {ci95:,.0f} lower end {lower_end:+,.0f} raw"
    for player in board["players"]:
        assert row.format(**player).replace("+0 ", "0 ") in shown
        assert (player["estimator"], player["waiting_hands"]) == ("raw", 0)
    assert "Against cfr" in words(get(server, "/leaderboard").text)
    for query in {"bot": "ann"}, {"bot": "\0"}, {"board": "x"}:
        assert get(server, "/leaderboard.json", **query).status == 404


def test_pokerstars_histories_have_the_player_as_hero_and_the_real_time(server):
    text = get(server, "/player/download", name="bob", format="pokerstars").text
    assert re.findall(r"Dealt to (\w+)", text) == ["bob"] * 36
    assert "2027/01/15 3:02:31 ET" in text  # 151 seconds after FIRST_TIME.


def test_no_download_leaves_a_file(server):
    assert get(server, "/player/download", name="nobody").status == 404
    assert get(server, "/player/download", name="ann", format="csv").status == 404
    refused = get(server, "/run-downloads/stored/version-1/match", format="phh")
    assert "only Texas hold'em" in refused.json()["error_msg"]
    assert get(server, "/player/download", name="ann").status == 200
    eventually(lambda: not any((server.folder / "server-data/downloads").iterdir()))


def test_every_released_run_opens_and_shows_no_path(server):
    links = get(server, "/runs").links("/runs/")
    released = (ROOT / "tests/stored").glob("*/*/manifest.json")
    assert len(links) == 1 + len(list(released))
    for link in links:
        page = get(server, link)
        hands = page.links("/run-hands/")
        inner = [own for own in page.links("/runs/") if own.startswith(link)]
        for reply in page, *(get(server, own) for own in hands[:1] + inner[:1]):
            assert reply.status == 200, link
            assert str(ROOT) not in reply.text
            assert not re.search(r"/tmp/|\.py\b|127\.0\.0\.1|damaged|<b>a run", reply.text)


def test_a_runs_page_has_the_result_of_the_command(server):
    run = "stored/version-1/tournament"
    result, page = acpc_json("resume", server.folder / run), get(server, f"/runs/{run}")
    assert result["verdict"] in words(page.part("verdict"))
    for cell in result["crosstable"]:
        figure = f"{cell['mbb']:+,.0f} ± {cell['ci95']:,.0f}".replace("+0 ", "0 ")
        assert figure in words(page.part("crosstable"))
    found = acpc_json("log", "hands", server.folder / run, "--player", "x", "--sort", "lost")
    page = get(server, f"/runs/{run}", player="x", sort="lost")
    assert bettings(page) == [hand["betting"] for hand in found["shown"]]
    run = "stored/version-1/lbr"
    result, page = acpc_json("resume", server.folder / run), get(server, f"/runs/{run}")
    assert f"LBR wins {result['mbb']:+,.1f}" in words(page.text)


@pytest.mark.parametrize("route", ["runs", "run-downloads", "run-hands"])
def test_no_address_leads_out_of_the_folder(server, route):
    outside = ROOT / "tests/stored/version-1/match"
    upward = "../" * len(server.folder.parts) + str(outside)
    for name in upward, upward.replace("/", "%2F").replace(".", "%2e"), outside, "%00", "stored":
        page = get(server, f"/{route}/{name}", log="block-000/match.log", hand=0)
        assert page.status == 404


def test_a_damaged_run_shows_what_is_left(server, request):
    shutil.copytree(server.folder / "stored/version-1/match", run := server.folder / "damaged")
    request.addfinalizer(lambda: shutil.rmtree(run))
    (run / "block-001/conduct.json").write_text("{")
    log = run / "block-000/match.log"
    log.write_text(log.read_text().replace("STATE:0:", "STATE:0:rrrr"))
    page = get(server, "/runs/damaged")
    assert "The file block-001/conduct.json of this run is damaged" in page.text
    assert (page.text.count("It breaks the rules."), len(page.links("/run-hands/"))) == (1, 19)
    refused = get(server, "/run-hands/damaged", log="block-000/match.log", hand=0)
    assert refused.status == 422
    assert str(server.folder) not in page.text + refused.text
