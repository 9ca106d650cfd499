"""Players and poker hands, as a hand history names them."""

import unicodedata
from collections import Counter

from evaluator import category, rank

# The words with which lines start that are no player's.
_KEYWORDS = {"Board", "Dealt", "Hand", "PokerStars", "Seat", "Table", "Total", "Uncalled"}
_RANKS = (
    "Deuce", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten", "Jack", "Queen",
    "King", "Ace",
)  # fmt: skip
_ACE = len(_RANKS) - 1


def safe_name(name: str) -> bytes:
    """One word that no parser takes for anything else. Other names give other words.

    The format has no quoting, so all but letters, digits and `_-.` is percent-encoded, as in a URL.
    """
    letters = [c if c in "_-." or unicodedata.category(c)[0] in "LMN" else _coded(c) for c in name]
    if name in _KEYWORDS:
        letters[0] = _coded(name[0])
    return "".join(letters).encode() or b"%"


def _coded(letter: str) -> str:
    return "".join(f"%{byte:02X}" for byte in letter.encode(errors="surrogatepass"))


def seating(names: list[bytes]) -> tuple[list[bytes], int]:
    """From the safe names by position: distinct names, and the position that has seat 1.

    That is the first name in the alphabet, so players keep their seats as the button goes round.
    """
    distinct = [
        b"%s~%d" % (name, names[: p + 1].count(name)) if name in names[:p] else name
        for p, name in enumerate(names)
    ]
    return distinct, distinct.index(min(distinct))


def describe_hand(cards: bytes) -> bytes:
    """The best five of some cards, such as "two pair, Kings and Sevens"."""
    kind, held = category(rank(list(cards))), list(cards)
    if "flush" in kind:
        ((suit, _),) = Counter(card % 4 for card in held).most_common(1)
        held = [card for card in held if card % 4 == suit]
    counts = Counter(card // 4 for card in held)
    first, second, *_ = sorted(counts, key=lambda r: (counts[r], r), reverse=True)
    if kind == "full house":
        second = max(r for r in counts if r != first and counts[r] > 1)
    if "straight" in kind:
        first = max(r for r in counts if r > 2 and all((r - i) % 13 in counts for i in range(5)))
    run = f"{_RANKS[first - 4]} to {_RANKS[first]}"
    many, others = (_RANKS[r].replace("Six", "Sixe") + "s" for r in (first, second))
    return {
        "high card": f"high card {_RANKS[first]}",
        "pair": f"a pair of {many}",
        "two pair": f"two pair, {many} and {others}",
        "trips": f"three of a kind, {many}",
        "straight": f"a straight, {run}",
        "flush": f"a flush, {_RANKS[first]} high",
        "full house": f"a full house, {many} full of {others}",
        "quads": f"four of a kind, {many}",
        "straight flush": "a Royal Flush" if first == _ACE else f"a straight flush, {run}",
    }[kind].encode()
