"""OpenSpiel's tabular policies for kuhn_poker, leduc_poker and universal_poker.

Its cards are numbered from the lowest of its own deck. In no-limit its actions are fold, call, pot
and all-in. universal_poker forgets in which round a board card came.
"""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence

import msgspec

from acpc import CALL, FOLD, AcpcError, Action, Game, State, load_game
from acpc.errors import quote
from bots.formats.entries import Cards, Entry, Reading, choices, number, numbered_lines
from bots.queries.lines import read_action
from evaluator.cards import RANKS

_KUHN = re.compile(r"([012])([pb]{0,2})")
_LEDUC = re.compile(
    r"\[Observer: \d\]\[Private: (\d)\].*?(?:\[Public: (\d)\])?"
    r"\[Round1: ([012 ]*)\]\[Round2: ([012 ]*)\]"
)
_UNIVERSAL = re.compile(r"\[Round \d\].*\[Private: (\w*)\]\[Public: (\w*)\]\[Sequences: ([\w|]*)\]")
_SERIALISED = "TabularPolicy:"
_SUITS = "cdhs"
_LEDUC_MONEY = 100
_SAME = 1e-6

Row = list[tuple[int, float]]


def read(text: str, reading: Reading) -> Iterator[Entry]:
    for line, key, row in _rows(text.strip(), text, reading):
        with reading.at(line):
            try:
                state, hole, boards = _read_key(key, reading)
                actions = _actions(state, bool(_KUHN.fullmatch(key)))
                if not all(0 <= action < len(actions) for action, _ in row):
                    raise AcpcError("it has an action that is not fold, call, pot or all-in")
                own = choices(state, [actions[a] for a, _ in row], [chance for _, chance in row])
            except (AcpcError, ValueError) as error:
                raise AcpcError(f"{quote(key)}: {error}") from None
        yield from (Entry(line, state.betting, board, hole, own) for board in boards)


def write(entries: Iterable[tuple[State, Cards, dict[Action, float]]]) -> Iterator[str]:
    """The JSON of `policy_table()`, for kuhn_poker or leduc_poker if the game is theirs."""
    table: dict[str, Row] = {}
    for state, hole, own in entries:
        key = _write_key(state, hole)
        actions = _actions(state, bool(_KUHN.fullmatch(key)))
        # A pot that takes all the chips counts as all-in.
        places = {action: place for place, action in enumerate(actions) if state.is_legal(action)}
        if others := [action for action, chance in own.items() if chance and action not in places]:
            raise AcpcError(
                f"It plays {others[0]} after {state.betting!r}, and OpenSpiel has only the pot "
                "and all-in."
            )
        row = [(place, own.get(action, 0)) for action, place in places.items()]
        if any(
            abs(a - b) > _SAME
            for (_, a), (_, b) in zip(table.setdefault(key, row), row, strict=True)
        ):
            raise AcpcError(f"OpenSpiel forgets the order of the board, and at {state} it matters.")
    yield (
        "{\n"
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(row)}" for k, row in table.items())
        + "\n}"
    )


def _rows(bare: str, text: str, reading: Reading) -> Iterator[tuple[int, str, Row]]:
    """From JSON, `serialize()` or `str()`. The first two have no lines to name."""
    if bare.startswith("{"):
        with reading.at(0):
            try:
                table = msgspec.json.decode(bare, type=dict[str, Row | dict[int, float]])
            except msgspec.MsgspecError as error:
                raise AcpcError(f"not the JSON of a policy table: {error}") from None
        for key, row in table.items():
            yield 0, key, list(row.items()) if isinstance(row, dict) else row
        return
    if bare.startswith(_SERIALISED):
        parts = bare.removeprefix(_SERIALISED).split("<~>")
        pairs = [
            (0, *pair) for pair in itertools.zip_longest(parts[::2], parts[1::2], fillvalue="")
        ]
    else:
        pairs = [(line, *content.rpartition(":")[::2]) for line, content in numbered_lines(text)]
    for line, key, shares in pairs:
        with reading.at(line):
            words = [word.partition("=")[::2] for word in shares.replace(",", " ").split()]
            if not all(action.isdecimal() for action, _ in words):
                raise AcpcError(f"{quote(shares)} is not such as 0=0.25 1=0.75")
            own = [(int(action), number(chance)) for action, chance in words]
        yield line, key.strip(), own


def _actions(state: State, is_kuhn: bool) -> Sequence[Action]:
    if is_kuhn:
        return (FOLD, CALL) if state.can_fold else (CALL, read_action("r", state))
    if state.game.is_limit:
        return FOLD, CALL, read_action("r", state)
    if not state.raise_range:
        return FOLD, CALL, Action("r", 0), Action("r", 0)
    return FOLD, CALL, state.pot_raise(), Action("r", state.raise_range[1])


def _read_key(key: str, reading: Reading) -> tuple[State, Cards, Iterable[Cards]]:
    """The state, the hole cards, and each board that it stands for."""
    board: Cards = ()
    if match := _KUHN.fullmatch(key):
        _check_is(reading.game, "kuhn")
        betting, hole = match[2].replace("p", "c").replace("b", "r"), [int(match[1])]
    elif match := _LEDUC.fullmatch(key):
        _check_is(reading.game, "leduc")
        betting = "".join("fcr"[int(digit)] for digit in f"{match[3]} {match[4]}".split())
        if match[2]:
            first = len(match[3].split())
            betting, board = f"{betting[:first]}/{betting[first:]}", (reading.card(int(match[2])),)
        hole = [int(match[1])]
    elif match := _UNIVERSAL.fullmatch(key):
        betting, hole = match[3].replace("|", "/"), _places(match[1], reading.game)
        board = tuple(map(reading.card, _places(match[2], reading.game)))
    else:
        raise AcpcError(
            "this is no information state of kuhn_poker, leduc_poker or universal_poker"
        )
    state, cards = reading.state(betting), tuple(map(reading.card, hole))
    reading.check_cards(state, cards, board)
    return state, cards, _splits(board, reading.game.board_cards[: state.round + 1])


def _check_is(game: Game, name: str) -> None:
    if game != load_game(name):
        raise AcpcError(f"this is a strategy for {name}, not for {game.name}")


def _places(text: str, game: Game) -> list[int]:
    cards = [
        (RANKS.find(text[i]), _SUITS.find(text[i + 1 : i + 2])) for i in range(0, len(text), 2)
    ]
    if not all(0 <= rank < game.ranks and 0 <= suit < game.suits for rank, suit in cards):
        raise AcpcError(f"OpenSpiel's deck for {game.name} has no {text}")
    return [rank * game.suits + suit for rank, suit in cards]


def _splits(cards: Cards, sizes: Sequence[int]) -> Iterator[Cards]:
    if not sizes:
        yield ()
    for deal in itertools.combinations(cards, sizes[0]) if sizes else ():
        rest = tuple(card for card in cards if card not in deal)
        yield from (deal + later for later in _splits(rest, sizes[1:]))


def _write_key(state: State, hole: Cards) -> str:
    game, spent, actor = state.game, state.spent, state.actor
    own, board = (sorted(map(game.deck.cards.index, c), reverse=True) for c in (hole, state.board))
    if game == load_game("kuhn"):
        return f"{own[0]}{state.betting.replace('c', 'p').replace('r', 'b')}"
    if game == load_game("leduc"):
        first, _, second = state.betting.translate(str.maketrans("cr", "12")).partition("/")
        return (
            f"[Observer: {actor}][Private: {own[0]}][Round {state.round + 1}][Player: {actor}]"
            f"[Pot: {state.pot}][Money: {_LEDUC_MONEY - spent[0]} {_LEDUC_MONEY - spent[1]}]"
            + "".join(f"[Public: {card}]" for card in board)
            + f"[Round1: {' '.join(first)}][Round2: {' '.join(second)}]"
        )
    private, public = (
        "".join(RANKS[place // game.suits] + _SUITS[place % game.suits] for place in places)
        for places in (own, board)
    )
    return (
        f"[Round {state.round}][Player: {actor}][Pot: {2 * max(spent)}]"
        f"[Money: {game.stacks[0] - spent[0]} {game.stacks[1] - spent[1]}]"
        f"[Private: {private}][Public: {public}][Sequences: {state.betting.replace('/', '|')}]"
    )
