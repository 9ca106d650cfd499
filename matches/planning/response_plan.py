"""The plan of `acpc respond`: how long a response trains, and the terms of the match after it."""

from pathlib import Path

from msgspec.structs import replace

from acpc import AcpcError
from bots.sources import PolicySource, ResponseSource, is_ours
from matches.planning.entrants import Bot
from matches.planning.plan import MatchPlan, MatchSettings, derive_seed

RESPONSE_NAME = "response"


class ResponsePlan(MatchSettings, frozen=True, kw_only=True):
    """Its one bot has a `strategy` unless it is a black box. Training stops at either limit."""

    bets: str
    iterations: int | None
    seconds: float | None
    device: str

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.bots) != 1 or not (self.iterations or self.seconds):
            raise AcpcError("a response needs one bot, and a limit to its training")

    @property
    def training_seed(self) -> int:
        return derive_seed(self.seed, "training") % 2**48

    def match(self, number: int, network: Path) -> MatchPlan:
        """Each number has its own deals.

        Against a black box, AIVAT is given no strategy. The response's own would take a batch of
        its network at each state that AIVAT looks ahead to, which costs far more than more hands.
        """
        (bot,), known = self.bots, self.bots[0].strategy
        source = ResponseSource(network, known) if known else PolicySource(network)
        response = Bot(
            RESPONSE_NAME, replace(source, text=RESPONSE_NAME), bot.folder, responds=True
        )
        if known == bot.source and is_ours(known):  # It needs no honesty check.
            bot = replace(bot, strategy=None)
        seed = derive_seed(self.seed, f"match {number}") % 2**48
        return self._match(bots=(response, bot), seed=seed, aivat=not known)
