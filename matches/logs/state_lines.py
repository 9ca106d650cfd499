"""Writing a finished hand as a log's line."""

from acpc import State
from acpc._lines import format_value


def line_without_names(hand: State) -> str:
    """The state and its values, which a colon and the names follow. `hand` has no viewer."""
    return f"{hand}:{'|'.join(map(format_value, hand.payoffs()))}"
