"""What the size of a no-limit raise counts. The competition writes totals for the hand.

Slumbot writes totals for the round, with `k` for a check and `b` for a bet. The logs of Lisý and
Bowling write what a raise adds.
"""

import logging
import re
from typing import Literal, get_args

from acpc._state import State, after_betting
from acpc.game import Game
from acpc.support.errors import AcpcError

Sizes = Literal["hand", "round", "raise"]

SIZES: tuple[Sizes, ...] = get_args(Sizes)
SIZES_HELP = (
    "Say what the size of a raise counts: 'hand' is the total for the hand, 'round' is the total "
    "for the round, and 'raise' is what the raise adds."
)
MEANINGS: dict[Sizes, str] = {
    "round": "totals for the round, as Slumbot writes them",
    "raise": "what each raise adds",
}
SLUMBOT_LETTERS = "k and b are Slumbot's letters, and its sizes are totals for the round"

_STANDARD_LETTERS = str.maketrans("kbKBFCR", "crcrfcr")
_SIZE = re.compile(r"([0-9]{1,18})")

_log = logging.getLogger(__name__)


def as_hand_totals(betting: str, sizes: Sizes, big_blind: int) -> str:
    """The betting as the competition writes it."""
    total, rounds = big_blind, list[str]()
    for actions in betting.translate(_STANDARD_LETTERS).split("/"):
        earlier = total if rounds and sizes == "round" else 0
        parts = _SIZE.split(actions)
        for i in range(1, len(parts), 2):
            total = int(parts[i]) + (total if sizes == "raise" else earlier)
            parts[i] = str(total)
        rounds.append("".join(parts))
    return "/".join(rounds)


def as_slumbot_writes(betting: str, big_blind: int) -> str:
    """The competition's betting as Slumbot writes it, if the big blind acts last preflop."""
    total, rounds = big_blind, list[str]()
    for actions in betting.translate(_STANDARD_LETTERS).split("/"):
        earlier = total if rounds else 0
        parts = _SIZE.split(actions)
        for i in range(1, len(parts), 2):
            total = int(parts[i])
            parts[i] = str(total - earlier)
        unraised, bet, rest = "".join(parts).replace("r", "b").partition("b")
        if rounds:
            unraised = unraised.replace("c", "k")
        elif not bet:
            unraised = re.sub("(?<=.)c$", "k", unraised)  # The first call is a limp.
        rounds.append(unraised + bet + rest)
    return "/".join(rounds)


def earlier_chips(state: State) -> int:
    """What a player who can still act has put in before this round."""
    starts = (before for before, _ in state.history() if before.round == state.round)
    return max(next(starts, state).spent) if state.round else 0


def from_earlier_rounds(betting: str, big_blind: int) -> int:
    """As `earlier_chips`, but quickly and from the text alone. All stacks must be equal."""
    earlier, slash, _ = betting.rpartition("/")
    if not slash:
        return 0
    return int(earlier.rpartition("r")[2].rstrip("cf/") or big_blind)


def other_reading(betting: str, game: Game, has_option: bool = True) -> str | None:
    """Advice for a betting that has Slumbot's letters, or that is legal only with other sizes."""
    standard = as_hand_totals(betting, "hand", game.big_blind)
    has_letters, is_legal = re.search("[kbKB]", betting), _cost(standard, game) is not None
    for sizes, meaning in MEANINGS.items():
        other, is_slumbots = as_hand_totals(betting, sizes, game.big_blind), sizes == "round"
        if other == standard or (cost := _cost(other, game)) is None:
            continue
        if has_letters and is_slumbots:
            start = SLUMBOT_LETTERS
        elif not is_legal:
            start = f"Sizes are totals for the hand, but these are legal as {meaning}"
        else:
            continue
        call = f", and a call costs {cost:,}" * bool(cost)
        how = f", or pass --sizes {sizes}" if has_option else ", if it is meant"
        return f"{start}. Read that way, it is {other}{call}. Write that{how}."
    return None


def typed_betting(betting: str, sizes: Sizes | None, game: Game) -> str:
    """A user's betting as the competition writes it, with a warning if it may mean another."""
    if sizes is None and (advice := other_reading(betting.strip(), game)):
        _log.warning("%s", advice)
    return as_hand_totals(betting, sizes, game.big_blind) if sizes else betting


def _cost(betting: str, game: Game) -> int | None:
    """What a call costs after this betting, or None if the betting is illegal."""
    try:
        state = after_betting(game, betting)
    except AcpcError:
        return None
    return 0 if state.finished else state.to_call
