"""The menu of bets that a response chooses from, and the text of `--bets` that states it."""

import logging
import re
from functools import cache

from abstractions.bet_sizes import ALL_IN, Multiple, Size, parse_sizes, sized_raise
from acpc import CALL, FOLD, AcpcError, Action, Game, State, Strategy
from acpc.support.errors import quote

MAX_BETS = 1000
ON_TREE = "on-tree"

Bets = tuple[Size, ...] | None

_MOST_KEPT = 200_000  # Actions, of some 50 bytes each.
FROM_ONE = " The first round is 1 here, and 0 in state.round."
_NAMED_BETS = {
    "fc": (),
    "fcpa": (1.0, ALL_IN),
    "56": (*(0.05 * 1.15**k for k in range(55)), ALL_IN),
}

_log = logging.getLogger(__name__)


class Menu:
    """The actions that a response to `opponent` considers, from such as "fcpa;4=56"."""

    def __init__(self, bets_text: str, game: Game, opponent: Strategy, warns: bool = True) -> None:
        self._bets = parse_bets_by_round(bets_text, game, warns)
        sizes = [size for bets in self._bets for size in bets or ()]
        self._has_multiples = any(isinstance(size, Multiple) for size in sizes)
        self._kept: dict[object, list[Action]] = {}
        self._most_kept = _MOST_KEPT // max(10, *(len(bets or ()) for bets in self._bets))
        if None in self._bets:
            from bots.files.strategy_file import FileStrategy

            if not isinstance(opponent, FileStrategy):
                raise AcpcError(
                    "--bets on-tree needs an opponent with a betting tree: cfr, or a strategy file."
                )
            self._tree_raises = opponent.tree_raises

    def actions(self, state: State) -> list[Action]:
        """A fold if it is legal, a call, and the distinct raises: the order of preference."""
        round_ = state.round
        if (sizes := self._bets[round_]) is None:
            return with_raises(state, [state.raise_to(total) for total in self._tree_raises(state)])
        # Only a multiple of the last bet depends on how the chips came to be in the pot.
        history = self._has_multiples and state.betting
        key = round_, state.actor, state.spent, state.raise_range, history
        if (actions := self._kept.get(key)) is None:
            if len(self._kept) == self._most_kept:
                self._kept.clear()
            actions = self._kept[key] = with_raises(
                state, [sized_raise(state, size) for size in sizes]
            )
        return actions.copy()


def with_raises(state: State, raises: list[Action]) -> list[Action]:
    """A bet that cannot be made has come out as CALL."""
    return [*[FOLD] * state.can_fold, *dict.fromkeys([CALL, *raises])]


def parse_bets_by_round(text: str, game: Game, warns: bool = True) -> list[Bets]:
    """From such as "fcpa;4=56". A later part overrides an earlier one, and the default is fcpa."""
    by_round = [parse_bets("fcpa")] * game.num_rounds
    for part in text.split(";"):
        rounds, has_rounds, bets = part.rpartition("=")
        for round_ in (
            parse_rounds(rounds, game, "--bets") if has_rounds else range(game.num_rounds)
        ):
            by_round[round_] = parse_bets(bets, warns)
    return by_round


def parse_bets(text: str, warns: bool = True) -> Bets:
    """From "fc", "fcpa", "56" or such as "0.5,75%,2.5x,all-in"; None for ON_TREE."""
    text = text.strip().lower()
    if text == ON_TREE:
        return None
    if text in _NAMED_BETS:
        return _NAMED_BETS[text]
    words = text.replace(",", " ").split()
    if not 1 <= len(words) <= MAX_BETS:
        raise AcpcError(f"--bets takes 1 to {MAX_BETS} sizes, not {len(words)}.")
    try:
        return parse_sizes(text, _warn_once if warns else lambda _: None)
    except AcpcError as error:
        raise AcpcError(f"--bets: {error}. The named sets are fc, fcpa, 56 and on-tree.") from None


@cache
def _warn_once(doubt: str) -> None:
    """A run reads its bets when it is planned, and again when it tries LBR out."""
    _log.warning("--bets: %s", doubt)


def parse_rounds(text: str | None, game: Game, flag: str = "--rounds") -> frozenset[int]:
    """Rounds counted from 0, from text that counts from 1: "3-4", "4", "1,3-4" or "none".

    The default is the game's last two rounds.
    """
    if text is None:
        return frozenset(range(game.num_rounds)[-2:])
    rounds: set[int] = set()
    for part in text.split(",") if text.strip().lower() != "none" else []:
        match = re.fullmatch(r"\s*(\d)\s*(?:-\s*(\d)\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= game.num_rounds:
            raise AcpcError(
                f"{flag}: {quote(text)} is not a round or a range of rounds "
                f"from 1 to {game.num_rounds}, which are those of {game.name}."
                f"{FROM_ONE * bool(match and not first)}"
            )
        rounds.update(range(first - 1, last))
    return frozenset(rounds)
