"""Which bets LBR considers, and in which rounds."""

import math
from collections.abc import Iterable
from typing import Literal, SupportsFloat, TypeAlias

from acpc import AcpcError, Game
from acpc.support.errors import quote
from bots.best_response.menu import FROM_ONE
from bots.best_response.menu import ON_TREE as ON_TREE
from bots.best_response.menu import parse_bets as parse_bets
from bots.best_response.menu import parse_bets_by_round as parse_bets_by_round
from bots.best_response.menu import parse_rounds as parse_rounds

BETS_HELP = (
    "The bets that LBR considers. Give sizes such as 1/3,0.5,pot,2.5x,all-in, or a named set: fc "
    "has no bet, fcpa has the pot and all-in, 56 has that many sizes, and on-tree has the bot's "
    "own. A plain number counts pots, so a percentage needs its sign. For other bets in some "
    "rounds, give the option again as ROUNDS=BETS, such as 4=56."
)
ROUNDS_HELP = (
    "The rounds in which LBR chooses its best action, such as 1-4, where 1 is preflop. In the "
    "others it only checks or calls. By default they are the last two."
)
LOOKAHEAD_HELP = (
    "From this round on, LBR plays a best response to the end of the hand. 1 is preflop."
)
EARLY_HELP = (
    "What LBR does in the rounds in which it does not choose. With call it checks or calls, and "
    "with mirror it plays the bot's own strategy."
)
SAMPLES_HELP = (
    "If the bot does not reveal its strategy, estimate it by asking for an action N times with "
    "each hand."
)

MAX_RUNOUTS = 3000  # That a lookahead goes through.
MAX_SAMPLES = 1000

Early = Literal["call", "mirror"]
Listed: TypeAlias = str | SupportsFloat | Iterable[str | SupportsFloat]


def as_text(given: Listed) -> str:
    """Bets or rounds as the options write them, from such as [0.5, "all-in"] or 4."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return ",".join(map(as_text, given))
    return str(given)


def check_down_rounds(
    text: str | None, game: Game, lookahead: int | None, early: Early
) -> frozenset[int]:
    """Where LBR takes the hand as checked down. By default, a mirror lasts until the lookahead."""
    if text is None and lookahead is not None and early == "mirror":
        return frozenset()
    return parse_rounds(text, game) & frozenset(range(lookahead_round(lookahead, game)))


def check_lookahead(lookahead: int, game: Game) -> None:
    if not 1 <= lookahead <= game.num_rounds:
        raise AcpcError(
            f"--lookahead is a round from 1 to {game.num_rounds}, not {lookahead}."
            f"{FROM_ONE * (lookahead == 0)}"
        )


def lookahead_round(lookahead: int | None, game: Game) -> int:
    """Counted from 0; past the last round if there is none."""
    if lookahead is None:
        return game.num_rounds
    check_lookahead(lookahead, game)
    runouts = 1
    for round_ in range(lookahead, game.num_rounds):
        unseen = len(game.deck.cards) - game.hole_cards - sum(game.board_cards[:round_])
        runouts *= math.comb(unseen, game.board_cards[round_])
    if runouts > MAX_RUNOUTS:
        raise AcpcError(
            f"--lookahead {lookahead} would go through {runouts:,} runouts in each hand, and the "
            f"limit is {MAX_RUNOUTS:,}. Choose a later round."
        )
    return lookahead - 1


def check_early(early: str) -> Early:
    if early.lower() not in ("call", "mirror"):
        raise AcpcError(f"--early is call or mirror, not {quote(early)}.")
    return "mirror" if early.lower() == "mirror" else "call"


def check_samples(samples: int | None) -> int | None:
    if samples is not None and not 1 <= samples <= MAX_SAMPLES:
        raise AcpcError(f"--samples is from 1 to {MAX_SAMPLES:,}, not {samples}.")
    return samples


def format_rounds(rounds: frozenset[int]) -> str:
    if not rounds:
        return "none"
    first, last = min(rounds) + 1, max(rounds) + 1
    if 1 < len(rounds) == last - first + 1:
        return f"{first}-{last}"
    return ",".join(str(number + 1) for number in sorted(rounds))
