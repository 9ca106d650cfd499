import math
import re
from pathlib import Path

import pytest

from bots.catalog import BUILT_IN
from dealer.settings import Conduct
from matches import run_tournament, summarize
from matches.scoring.rankings import bankroll, instant_runoff
from matches.scoring.results import PlayerResult
from tests.support.commands import acpc, refusal


def tables(results):
    """From {"ab": what a wins from b}, each with an interval of 10."""
    return [
        {
            name: PlayerResult(name, 1, 0, sign * mbb, 10, Conduct())
            for name, sign in zip(pair, (1, -1), strict=True)
        }
        for pair, mbb in results.items()
    ]


def order(places):
    return [(place.rank, place.name, round(place.mbb)) for place in places]


# `a` wins most from the weak `d`, but loses to both strong bots.
FIELD = tables({"ab": -30, "ac": -60, "ad": 3000, "bc": 90, "bd": 300, "cd": 600})


def test_bankroll_rewards_beating_the_weak_unless_capped():
    assert order(bankroll(FIELD, "abcd")) == [
        (1, "a", 970),
        (2, "c", 190),
        (3, "b", 140),
        (4, "d", -1300),
    ]
    assert order(bankroll(FIELD, "abcd", 150)) == [
        (1, "b", 90),
        (2, "c", 40),
        (3, "a", 20),
        (4, "d", -150),
    ]
    assert bankroll(FIELD, "abcd")[0].ci95 == pytest.approx(10 / math.sqrt(3))
    assert bankroll(FIELD, "abcd", 150)[0].ci95 == pytest.approx(10 * math.sqrt(2) / 3)


def test_run_off_rescores_among_those_left():
    assert order(instant_runoff(FIELD, "abcd")) == [
        (1, "b", 90),
        (2, "c", -90),
        (3, "a", -45),
        (4, "d", -1300),
    ]


def test_level_bots_share_a_rank():
    field = tables({"ab": 50, "ac": 50, "bc": 0})
    assert order(instant_runoff(field, "abc")) == [(1, "a", 50), (2, "b", -25), (2, "c", -25)]


def play(text, **options):
    Path("t.yaml").write_text(text)
    return run_tournament("t.yaml", in_process=True, seed=1, **options)


def test_a_round_robin_with_known_results():
    result = play("hands: 100\ncap: 500\nbots: [fold, raise, maniac, call]")
    cells = {(cell.name, cell.opponent): cell for cell in result.crosstable}
    assert (len(result.matches), len(cells), result.hands) == (6, 12, 600)
    assert all(cell.mbb == -cells[opponent, name].mbb for (name, opponent), cell in cells.items())
    assert (cells["raise", "fold"].mbb, cells["raise", "fold"].significant) == (750, True)
    assert (cells["raise", "call"].mbb, cells["raise", "call"].significant) == (0, False)
    assert len({match.seed for match in result.matches}) == 6
    from_logs = {player.name: player.chips for player in summarize([result.folder]).players}
    assert from_logs == {player.name: player.chips for player in result.players}


def test_a_gauntlet_plays_only_the_first_bots_matches():
    result = play("pairing: gauntlet\nhands: 10\nbots: [raise, fold, call, timid]")
    assert [[player.name for player in match.players] for match in result.matches] == [
        ["raise", other] for other in ("fold", "call", "timid")
    ]
    assert result.runoff is None


def test_three_player_games_seat_every_three_bots():
    result = play("game: kuhn.limit.3p\nhands: 600\nbots: [fold, call, raise, candid]")
    assert [match.deals for match in result.matches] == [100] * 4
    # With `raise` at the table, `call` puts in the same chips with the same cards.
    assert [(p.rank, p.name) for p in result.runoff[1:]] == [(2, "call"), (2, "raise"), (4, "fold")]
    assert result.runoff[0].name == result.bankroll[0].name == "candid"


def test_a_wide_crosstable_comes_in_parts_of_80_columns():
    names = [name for name, bot in BUILT_IN.items() if bot.make][:9]
    result = play(f"game: leduc\nhands: 10\nbots: [{', '.join(names)}]")
    output = acpc("resume", result.folder).stdout
    assert max(map(len, output.splitlines())) <= 80
    assert re.findall(r"vs (\d+)", output) == list(map(str, range(1, len(names) + 1)))
    assert output.count("±") == len(names) * (len(names) + 1)


def test_a_file_for_the_other_command_is_refused():
    Path("t.yaml").write_text("pairing: gauntlet\nbots: [call]")
    assert "run it with `acpc tournament`" in refusal("match", "t.yaml")
    assert "hunl needs 2 bots or more, not 1" in refusal("tournament", "t.yaml")
