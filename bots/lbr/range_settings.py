"""How LBR plays each round when it is evaluated on ranges."""

from typing import Literal

import msgspec

from acpc import AcpcError, Game
from acpc.game import check_heads_up
from acpc.support.errors import quote
from acpc.support.numerals import as_whole
from bots.best_response.menu import parse_bets_by_round, parse_rounds
from bots.lbr.options import Listed, as_text, check_lookahead, format_rounds

Early = Literal["call", "mirror", "learn"]

_EARLY: dict[str, Early] = {"call": "call", "mirror": "mirror", "learn": "learn"}


class RangeSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The rounds are spelled out, and count from 1. In any other round, LBR plays as `early`."""

    bets: str
    rounds: str  # Those in which it takes the hand as checked down.
    lookahead: int | None  # The first of the exact search.
    early: Early
    learned: str  # Those that it searches to their end, where it has learned values.

    @classmethod
    def make(
        cls,
        game: Game,
        bets: Listed,
        rounds: Listed | None,
        lookahead: int | None = None,
        early: str = "call",
    ) -> "RangeSettings":
        check_heads_up(game, "LBR")
        parse_bets_by_round(as_text(bets), game)
        if (before := _EARLY.get(early.lower())) is None:
            raise AcpcError(f"--early is call, mirror or learn, not {quote(early)}.")
        if lookahead is not None:
            lookahead = as_whole(lookahead, "--lookahead")
            check_lookahead(lookahead, game)
        elif before == "learn":
            lookahead = game.num_rounds
        earlier = frozenset(range(game.num_rounds if lookahead is None else lookahead - 1))
        if rounds is None and lookahead is not None and before != "call":
            rounds = "none"
        chosen = parse_rounds(None if rounds is None else as_text(rounds) or "none", game) & earlier
        if before == "learn" and chosen:
            raise AcpcError("--early learn plays every round before the lookahead: omit --rounds.")
        if chosen == earlier and lookahead is None:  # No round is left to mirror.
            before = "call"
        learned = earlier if before == "learn" else frozenset()
        return cls(as_text(bets), format_rounds(chosen), lookahead, before, format_rounds(learned))

    @property
    def learns(self) -> bool:
        return self.learned != "none"
