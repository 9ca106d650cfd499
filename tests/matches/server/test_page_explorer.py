"""The strategy explorer, followed link by link over HTTP."""

import html
import json
import re

import httpx
import pytest

from acpc.game_files import BUILT_IN_GAMES
from acpc.state_parsing import public_state
from bots.charts.chart import make_chart
from bots.loading.parsing import parse_source
from bots.loading.players import make_strategy
from tests.support.commands import PATIENCE


@pytest.fixture
def get(shared_server):
    with httpx.Client(base_url=shared_server.url, timeout=PATIENCE, verify=False) as client:
        yield lambda url: client.get(url, follow_redirects=True)


def link(page, words):
    """The address of the last link that holds these words."""
    links = re.findall(r'<a [^>]*href="([^"]+)"[^>]*>(.*?)</a>', page.text, re.DOTALL)
    return [html.unescape(url) for url, inside in links if words in inside][-1]


def cells(page):
    found = re.findall(r'data-hand="(\w+)" data-shares="(.*?)"', page.text)
    return {hand: json.loads(shares) for hand, shares in found}


def test_links_lead_through_the_betting_and_the_board_to_the_commands_chart(get):
    page = get("/strategies?bot=cfr")
    for words in "Raise to 300", "Call 200", '"Td"', '"9d"', '"6h"', "Check":
        page = get(link(page, words))
    assert page.url.query == b"bot=cfr&betting=r300c/c&board=Td9d6h"
    state = public_state(BUILT_IN_GAMES["hunl"], "r300c/c", "Td9d6h")
    assert cells(page) == make_chart("cfr", make_strategy(parse_source("cfr")), state).classes
    assert [list(cells(page))[place] for place in (0, 1, 13, 168)] == ["AA", "AKs", "AKo", "22"]


def test_any_size_counts_its_round_and_a_line_that_is_never_played_goes_on(get):
    page = get("/strategies?bot=cfr&betting=r300c/&board=Td9d6h&amount=123")
    assert (page.url.params["betting"], len(cells(page))) == ("r300c/r423", 169)
    page = get("/strategies?bot=cfr&betting=r300c/r423r1000&board=Td9d6h")
    assert ("It never gets here</h2>" in page.text, cells(page)) == (True, {})
    assert "The hand is over" in get(link(page, "Fold")).text


def test_a_card_can_be_changed_or_drawn_and_the_betting_stays(get):
    page = get("/strategies?bot=cfr&betting=r300c/c&board=Td9d6hAs&change=1")
    assert link(page, '"2c"').endswith("betting=r300c/c&board=Td2c6hAs")
    assert link(page, '"As"').endswith("board=TdAs6h")  # It was kept for the turn.
    drawn = link(get("/strategies?bot=cfr&betting=cc/&board=Td"), "Random cards")
    assert re.search(r"board=Td\w{4}$", drawn)


def test_a_run_of_raise_sizes_is_one_action():
    from matches.server.pages.poker_words import action_label
    from matches.server.pages.strategy_charts import actions_of

    state = public_state(BUILT_IN_GAMES["hunl"], "cc/", "Td9d6h")
    chart = make_chart("call-raise", make_strategy(parse_source("call-raise")), state)
    assert [action_label(state, own) for own in actions_of(chart)] == ["Check", "Bet 100 to 19,900"]


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("bot=thinker", 404, "does not reveal"),
        ("bot=/etc/passwd", 404, "No house bot"),
        ("betting=r1", 400, "no spot"),
        ("betting=%00%ff", 400, "no spot"),
        ("board=AsAs", 400, "As appears twice"),
        ("board=2c3c4c5c6c7c", 400, "at most 5"),
        ("amount=150", 400, "from 200 to 20,000"),
        ("betting=f&amount=300", 400, "No raise"),
        ("change=0", 400, "no such card"),
    ],
)
def test_a_wrong_spot_is_refused(get, query, status, words):
    page = get(f"/strategies?{query}")
    assert (page.status_code, words in page.text) == (status, True)
