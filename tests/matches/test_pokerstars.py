"""PokerStars hand histories. pokerkit replays them, and a plain reader checks every amount."""

import io
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from pokerkit import HandHistory

from acpc import AcpcError, load_game
from evaluator import parse_cards
from matches import read_hands, run_match
from matches.logs.log_set import LogSet
from matches.logs.phh.writing import forbidden_raise
from matches.logs.pokerstars.names import describe_hand
from matches.logs.pokerstars.writing import write_pokerstars
from tests.matches.plain_pokerstars import read_history, split_histories
from tests.support.commands import acpc, refusal
from tests.support.exports import exported_text, pokerkit_gains
from tests.support.random_logs import section

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

HUNL, HULH = load_game("hunl"), load_game("hulh")
LINE = "STATE:17:r300c/cc/cr900f:9s8s|AhKd/2c7dJs/Kh:-300|300:bob|ann\n"
# Written from the layout of real hands. The number is pinned, as trackers must see it again.
HISTORY = """\
PokerStars Hand #843906567869849190: Hold'em No Limit ($50/$100 USD) - 2026/01/01 0:00:17 ET
Table 'match' 2-max Seat #1 is the button
Seat 1: ann ($20000 in chips)
Seat 2: bob ($20000 in chips)
ann: posts small blind $50
bob: posts big blind $100
*** HOLE CARDS ***
Dealt to ann [Ah Kd]
ann: raises $200 to $300
bob: calls $200
*** FLOP *** [2c 7d Js]
bob: checks
ann: checks
*** TURN *** [2c 7d Js] [Kh]
bob: checks
ann: bets $600
bob: folds
Uncalled bet ($600) returned to ann
ann collected $600 from pot
*** SUMMARY ***
Total pot $600 | Rake $0
Board [2c 7d Js Kh]
Seat 1: ann (button) (small blind) collected ($600)
Seat 2: bob (big blind) folded on the Turn



"""
PHH = """\
variant = 'NT'
antes = [0, 0]
blinds_or_straddles = [50, 100]
min_bet = 100
starting_stacks = [300, 900]
actions = ['d dh p1 ????', 'd dh p2 Kd9c', 'p2 cbr 900', 'p1 cc', 'd db QdJd6c', 'd db 2s', \
'd db 3s', 'p1 sm', 'p2 sm Kd9c']
"""


def saved(text, name="m.log"):
    Path(name).write_text(text)
    return name


def histories(paths, hero=None, **options):
    return split_histories(exported_text(paths, "pokerstars", options, hero=hero))


def replayed(text):
    (history,) = HandHistory.from_pokerstars(text + "\n", error_status=True)
    return pokerkit_gains(history)


def ring(game, players, stacks):
    blinds = (*sorted(game.blinds), *[0] * (players - 2))
    return replace(game, blinds=blinds, stacks=stacks, first_players=(2, 0, 0, 0))


GAMES = {
    "hunl": HUNL,
    "hulh": HULH,
    "unequal": replace(HUNL, stacks=(777, 450)),
    "all-in blind": replace(HUNL, stacks=(900, 50)),
    "small blind first": replace(HUNL, blinds=(50, 100), first_players=(0, 0, 0, 0)),
    "unlimited": ring(HUNL, 3, ()),
    "limit, short": ring(HULH, 4, (200, 45, 90, 130)),
    "joining": replace(ring(HUNL, 5, (900,) * 5), blinds=(50, 100, 0, 100, 0)),
    "straddle": replace(ring(HUNL, 4, ()), blinds=(1, 2, 4, 0), first_players=(3, 0, 0, 0)),
    **{f"{n} stacks": ring(HUNL, n, tuple(range(2001, 300, -171))[:n]) for n in (3, 6, 10)},
}


def test_a_hand_has_the_layout_of_a_real_one():
    assert exported_text(saved(LINE), "pokerstars", {"game": "hunl"}, hero="ann") == HISTORY


@pytest.mark.parametrize("count", [(30, 2), pytest.param((1500, 300), marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", GAMES)
def test_every_amount_adds_up_to_the_logs_payoffs(name, count):
    game = GAMES[name]
    text, hands = section(game, "g", count[0])
    hands = [
        (state, names)
        for state, names in hands
        if all(a.kind != "r" or a.size > max(s.spent) for s, a in state.history())
    ]
    texts = histories(saved(text), game=game)
    for n, (text, (state, names)) in enumerate(zip(texts, hands, strict=True)):
        history, due = read_history(text), dict(zip(names, state.payoffs(), strict=True))
        assert history.positions == names
        assert history.gains == pytest.approx(due, abs=0.01 * len(history.pots))
        is_readable = not (game.is_limit or name == "straddle" or forbidden_raise(state.history()))
        if is_readable and (n < count[1] or (".00" in text and n < 6 * count[1])):
            assert replayed(text) == pytest.approx(due, abs=1e-9)


def test_side_pots_are_split_to_the_cent():
    """Three tie for a main pot of 4 * 101, two for 3 * 100, and one is left with 2 * 99."""
    game = ring(HUNL, 4, (101, 201, 300, 999))
    line = (
        "STATE:0:r300ccc///:AcKc|AdKd|AhKh|2c3d/As9s8d/5h/Jc:33.666667|83.666667|182.666667|-300:"
    )
    (text,) = histories(saved(line + "a|b|c|d\n"), game=game)
    assert (
        "c collected $198.00 from side pot-2\nb collected $150.00 from side pot-1\n"
        "c collected $150.00 from side pot-1\na collected $134.67 from main pot\n"
        "b collected $134.67 from main pot\nc collected $134.66 from main pot\n*** SUMMARY ***\n"
        "Total pot $902.00 Main pot $404.00. Side pot-1 $300.00. Side pot-2 $198.00. | Rake $0.00\n"
    ) in text
    assert replayed(text) == pytest.approx(read_history(text).gains, abs=0.01)


def test_only_the_hero_and_the_showdown_reveal_cards():
    game = load_game("openholdem-6p")
    saved(section(game, game.name, 40)[0])
    for text, hand in zip(histories("m.log", "ann"), read_hands("m.log"), strict=True):
        holes, folded = dict(zip(hand.players, hand.holes, strict=True)), hand.state().folded
        assert read_history(text).dealt == {n: hole for n, hole in holes.items() if n == "ann"}
        for (name, hole), is_out in zip(holes.items(), folded, strict=True):
            is_seen = name == "ann" or (not is_out and folded.count(False) > 1)
            assert (f"[{hole[:2]} {hole[2:]}]" in text) == is_seen
    (text,) = histories(saved(LINE), game="hunl")
    assert read_history(text).dealt == {"ann": "AhKd", "bob": "9s8s"}
    (text,) = histories(saved(LINE.replace("9s8s", "")), game="hunl")
    assert read_history(text).dealt == {"ann": "AhKd"}


def test_a_sites_muck_and_rake_are_kept():
    stated = "winnings = [0, 570]\nfinishing_stacks = [0, 1170]\n"
    (text,) = histories(saved(PHH + stated, "h.phh"))
    assert read_history(text).gains == {"p1": -300, "p2": 270}
    assert "p1: mucks hand\n" in text
    assert "Total pot $600 | Rake $30\n" in text


def test_hand_numbers_are_unique_and_lasting():
    def numbers(paths):
        return [read_history(text).number for text in histories(paths)]

    for seed in 1, 2:
        run_match(["call", "fold"], hands=20, seed=seed, in_process=True, out=f"run{seed}")
    both = numbers(["run1", "run2"])
    assert len(set(both)) == 40
    assert max(both) < 2**63
    assert numbers(Path("run2").rename("moved")) == both[20:]
    assert numbers("run1/block-001/match.log") == both[10:20]


def test_players_keep_their_seats_as_the_button_moves():
    run_match(["call", "fold", "raise"], game="holdem.limit.3p", hands=18, in_process=True, out="r")
    read = list(map(read_history, histories("r/block-000/match.log")))
    assert len({tuple(history.stacks) for history in read}) == 1
    assert {history.button for history in read} == {1, 2, 3}


@pytest.mark.parametrize(
    "name",
    [
        "bob: folds", "x [Ah Kd]", "a ($5 in chips)", "x\nbob: raises $1 to $2", "\x1b[2J\r\x85",
        "a\N{LINE SEPARATOR}b", "PokerStars", "Seat 2", "%41", "O'Hara", "张三",
    ],
)  # fmt: skip
def test_a_name_stays_one_word(name):
    (text,) = histories(saved(LINE), game="hunl", aliases={"ann": name}, hero=name)
    gains = read_history(text).gains
    assert {unquote(written): won for written, won in gains.items()} == {name: 300, "bob": -300}
    assert replayed(text) == gains
    assert (text.count("PokerStars"), text.count("Dealt to")) == (1, 1)
    assert text.replace("\n", "").isprintable()


def test_one_name_in_two_seats_becomes_two():
    (text,) = histories(saved(LINE), game="hunl", aliases={"*": "me"})
    assert replayed(text) == {"me": -300, "me~2": 300}


def test_real_times_are_given_in_eastern_time(monkeypatch):
    """`TZ=America/New_York date -d @1478411999` is the last second of that year's summer time."""
    notes = " # 1478411999.9\r\n", " # 1478412000\n", " # 12 tables\n"
    texts = histories(saved("".join(LINE.strip() + note for note in notes)), game="hunl")
    times = [text.splitlines()[0].partition(" - ")[2] for text in texts]
    assert times == ["2016/11/06 1:59:59 ET", "2016/11/06 1:00:00 ET", "2026/01/01 0:00:17 ET"]
    log_set = LogSet(saved(LINE), {"game": "hunl"})
    (batch,) = log_set.batches()
    monkeypatch.setattr(log_set, "batches", lambda: [replace(batch, times=np.array([1478412000]))])
    write_pokerstars(log_set, file := io.BytesIO())
    assert b" - 2016/11/06 1:00:00 ET\n" in file.getvalue()


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ("Ac Jd 9h 7s 5c 3d 2h", "high card Ace"),
        ("6c 6d Ah Js 9c 3d 2h", "a pair of Sixes"),
        ("2c 2d 7h 7s Kc Kd Ah", "two pair, Kings and Sevens"),
        ("2c 2d 2h 7s 9c Kd Ah", "three of a kind, Deuces"),
        ("Ac 2d 3h 4s 5c Kd Qh", "a straight, Ace to Five"),
        ("8c 9d Th Js Qc Kd Kh", "a straight, Nine to King"),
        ("2c 5c 7c 9c Jc Ad Ah", "a flush, Jack high"),
        ("2c 2d 2h 9s 9c 9d Ah", "a full house, Nines full of Deuces"),
        ("2c 2d 2h 9s 9c Ad Ah", "a full house, Deuces full of Aces"),
        ("3c 3d 3h 3s Ac Ad Ah", "four of a kind, Threes"),
        ("5c 6c 7c 8c 9c Td Ac", "a straight flush, Five to Nine"),
        ("Tc Jc Qc Kc Ac 9c 2d", "a Royal Flush"),
    ],
)
def test_hands_are_described(cards, words):
    assert describe_hand(bytes(parse_cards(cards))).decode() == words


@pytest.mark.parametrize(
    "game",
    [
        load_game("leduc"),
        replace(HUNL, ranks=9),
        replace(HUNL, blinds=(0, 0)),
        replace(HUNL, first_players=(0, 0, 0, 0)),
        replace(HUNL, first_players=(1, 1, 1, 1)),
        replace(HULH, raise_sizes=(10, 20, 20, 20)),
    ],
)
def test_other_games_are_refused(game):
    with pytest.raises(AcpcError, match=r"m.log: PokerStars hand histories cannot state"):
        histories(saved(section(game, "g", 3)[0]), game=game)


def test_hands_that_cannot_be_stated_are_left_out(caplog):
    assert len(histories(saved(LINE + LINE.replace("-300|300", "-1|1")), game="hunl")) == 1
    assert "Left out 1 of 2 hands. The first: m.log, line 2: values: the log has" in caplog.text
    saved("STATE:0:cf:9s8s|AhKd:-100|100:bob|ann\n")
    for kind in "pokerstars", "phh":
        caplog.clear()
        game = replace(HUNL, stacks=(900, 70), free_folds=True)
        assert not exported_text("m.log", kind, {"game": game})
        assert "Left out 1 of 1 hands" in caplog.text
        assert "a fold " in caplog.text


def test_the_command():
    words = "log", "export", saved(LINE), "--game=hunl"
    acpc(*words, "--hero=ann", "--out=hands.txt")
    assert Path("hands.txt").read_text() == HISTORY
    assert "No player is named 'anne'" in refusal(*words, "--hero=anne", "--out=other.txt")
    assert not Path("other.txt").exists()
    assert "--format pokerstars" in refusal(*words, "--hero=ann")


@pytest.mark.parametrize("step", [1000, pytest.param(5, marks=pytest.mark.slow)])
@pytest.mark.parametrize("folder", ["pluribus", "deepstack", "dealer-2012"])
def test_real_logs(shared, folder, step):
    path = shared / "corpus" / folder
    options = {"stack": 10000} if folder == "pluribus" else {}
    hands, texts = list(read_hands(path, **options)), histories(path, **options)
    assert len({text.partition(":")[0] for text in texts}) == len(hands)
    for hand, text in zip(hands[::step], texts[::step], strict=True):
        gains = read_history(text).gains
        due = dict(zip(hand.players, hand.chips, strict=True))
        assert {unquote(name): won for name, won in gains.items()} == due
        assert hand.game.is_limit or replayed(text) == gains
