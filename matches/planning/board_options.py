"""Which options go with `boards`, and which only with hands that a dealer deals."""

import math
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, cast

from acpc import AcpcError, Game
from acpc.support.errors import quote
from bots.recipes.stopping import parse_time
from matches.planning.options import LbrOptions, flag

_NO_CLOCKS = "no dealer times the bots"
_FOR_HANDS = {
    "hands": "a board scores every pair of hands",
    "aivat": "it already takes out the luck of the private cards",
    "samples": "it needs the bot's true probabilities",
    "until_significant": "it stops early by --interval or --time",
    "in_process": "it uses no dealer and no sockets",
    **dict.fromkeys(["t_response", "t_hand", "t_per_hand", "start_timeout"], _NO_CLOCKS),
}
_FOR_BOARDS = {
    "interval": "To stop a match of hands early, see `acpc match --until-significant`.",
    "time": "To limit a bot's time for an answer, use --t-response.",
    "training_boards": "",
}


def with_overrides(stated: Mapping[str, Any], given: Mapping[str, Any]) -> LbrOptions:
    """A match file's options under the caller's, whose `boards` or `hands` sets the kind of run."""
    dropped = set[str]()
    if "boards" in given and "boards" not in stated:
        dropped = {*_FOR_HANDS, "duplicate", "block_size"}
    elif "hands" in given and "boards" in stated:
        dropped = {*_FOR_BOARDS, "boards", "block_size"}
    return cast(LbrOptions, {k: v for k, v in stated.items() if k not in dropped} | dict(given))


def uses_boards(options: Mapping[str, Any]) -> bool:
    """Whether a run is on boards. Options of the other kind of run are refused."""
    if "boards" not in options:
        for name, advice in _FOR_BOARDS.items():
            if name in options:
                needs = f"{flag(name)} needs --boards N, which is then the most boards to score."
                raise AcpcError(f"{needs} {advice}" if advice else f"{flag(name)} needs --boards.")
        return False
    for name, reason in _FOR_HANDS.items():
        if options.get(name) is not None and options[name] is not False:
            raise AcpcError(
                f"{flag(name)} does not go with --boards: {reason}. Leave out one of the two."
            )
    if not options.get("duplicate", True):
        raise AcpcError("--no-duplicate does not go with --boards, which scores both positions.")
    return True


def check_game(game: Game, is_for_lbr: bool) -> None:
    if game.num_players != 2 or game.hole_cards > 2:
        instead = "`acpc match` with --hands" if is_for_lbr else "--hands in place of --boards"
        raise AcpcError(
            f"--boards needs two players with one or two hole cards, and {game.name} has "
            f"{game.num_players} players with {game.hole_cards}. Use {instead}, "
            "which plays any game."
        )


def parse_interval(given: float | str, label: str = "--interval") -> float:
    """In mbb per hand. The unit may be written."""
    try:
        mbb = float(str(given).strip().lower().removesuffix("mbb"))
    except ValueError:
        mbb = math.nan
    if not 0 < mbb < math.inf:
        raise AcpcError(
            f"{label} is a positive number of mbb/hand, such as 50, not {quote(str(given))}."
        )
    return mbb


def seconds_in(time: str | timedelta) -> float:
    try:
        return parse_time(time)
    except AcpcError as error:
        raise AcpcError(f"--time: {error}.") from None
