"""The built-in bots by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from acpc import Game, Player
from bots.adaptive.player import Adaptive
from bots.rules import card_blind
from bots.rules.expert import Expert
from bots.rules.strength import hand_strengths
from bots.rules.styles import HANDS_PER_STYLE, STYLES, Style, StyleBot

# Raised whenever a built-in bot or LBR comes to play differently, so that no run mixes the two.
REVISION = 1


@dataclass(frozen=True)
class BuiltIn:
    summary: str
    make: Callable[[], Player] | None  # None for one that plays from a shipped file or recipe.
    uses_equities: bool = False
    reveals: bool = True  # Whether it is a `Strategy`.


def _card_blind(kind: type[Player]) -> BuiltIn:
    return BuiltIn(kind.__doc__ or "", kind)


def _styled(summary: str, *styles: Style) -> BuiltIn:
    uses_equities = any(style.strength is hand_strengths for style in styles)
    return BuiltIn(summary, partial(StyleBot, *styles), uses_equities)


BUILT_IN = {
    "fold": _card_blind(card_blind.Fold),
    "call": _card_blind(card_blind.Call),
    "raise": _card_blind(card_blind.Raise),
    "all-in": _card_blind(card_blind.AllIn),
    "call-raise": _card_blind(card_blind.CallRaise),
    "random": _card_blind(card_blind.Random),
    **{name: _styled(style.summary, style) for name, style in STYLES.items()},
    "fickle": _styled(f"Takes one of the styles every {HANDS_PER_STYLE} hands.", *STYLES.values()),
    "expert": BuiltIn(Expert.__doc__ or "", Expert, True),
    "adaptive": BuiltIn(Adaptive.__doc__ or "", Adaptive, True, reveals=False),
    "cfr": BuiltIn("Trained by CFR on potential-aware buckets. Plays hunl and hulh.", None),
    "cfr-br": BuiltIn("Trained by CFR-BR on 16 buckets a round. Plays hulh.", None),
    "psopti0": BuiltIn("Calls before the flop, then plays one solved model. Plays hulh.", None),
    "psopti1": BuiltIn("A one-round preflop model, and four by pot size. Plays hulh.", None),
    "psopti2": BuiltIn("A three-round preflop model that feeds seven. Plays hulh.", None),
    "resolver": BuiltIn("Starts as cfr, then solves each spot that it meets. Plays hunl.", None),
    "deepstack-leduc": BuiltIn("Solves each spot, with a value network. Plays leduc-nl.", None),
    "ppo": BuiltIn("A policy network, trained by self-play with PPO. Plays hunl.", None),
}


def build_equity_tables(game: Game) -> None:
    """Build any table that card-aware bots need in this game, so that no clock runs meanwhile."""
    for round_ in range(game.num_rounds):
        hand_strengths(game.deck.cards[: sum(game.board_cards[: round_ + 1])], game.deck)
