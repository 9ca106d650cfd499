"""Which bets LBR considers, and in which rounds."""

import re

from abstractions.sizes import ALL_IN, parse_fraction
from acpc import AcpcError, Game
from acpc.errors import quote

MAX_BETS = 1000
ON_TREE = "on-tree"
BETS_HELP = "LBR's bets: fc, fcpa, 56, on-tree, or pot fractions such as 0.5,1,all-in."
ROUNDS_HELP = "The rounds in which LBR does more than call, such as 1-4; by default the last two."

_NAMED_BETS = {
    "fc": (),
    "fcpa": (1.0, ALL_IN),
    "56": (*(0.05 * 1.15**k for k in range(55)), ALL_IN),
}


def parse_bets(text: str) -> tuple[float, ...] | None:
    """Rising pot fractions, from "fc", "fcpa", "56" or such as "0.5,1,all-in"; None for ON_TREE."""
    text = text.strip().lower()
    if text == ON_TREE:
        return None
    if text in _NAMED_BETS:
        return _NAMED_BETS[text]
    words = text.replace(",", " ").split()
    if not 1 <= len(words) <= MAX_BETS:
        raise AcpcError(f"--bets takes 1 to {MAX_BETS} sizes, not {len(words)}.")
    return tuple(sorted(set(map(_fraction, words))))


def _fraction(word: str) -> float:
    if fraction := parse_fraction(word):
        return fraction
    raise AcpcError(
        f"--bets: {quote(word)} is not a bet. Give fc, fcpa, 56, on-tree, "
        "or positive pot fractions such as 1/3,0.5,1,all-in."
    )


def parse_rounds(text: str | None, game: Game) -> frozenset[int]:
    """Rounds counted from 0, from text that counts from 1: "3-4", "4" or "1,3-4".

    The default is the game's last two rounds.
    """
    if text is None:
        return frozenset(range(game.num_rounds)[-2:])
    rounds: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d)\s*(?:-\s*(\d)\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= game.num_rounds:
            raise AcpcError(
                f"--rounds: {quote(text)} is not a round or a range of rounds "
                f"from 1 to {game.num_rounds}, which are those of {game.name}."
            )
        rounds.update(range(first - 1, last))
    return frozenset(rounds)


def format_rounds(rounds: frozenset[int]) -> str:
    first, last = min(rounds) + 1, max(rounds) + 1
    if 1 < len(rounds) == last - first + 1:
        return f"{first}-{last}"
    return ",".join(str(number + 1) for number in sorted(rounds))
