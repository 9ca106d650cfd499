"""Loading, from Python, a learned response that follows its opponent's range."""

import os
from pathlib import Path

from acpc import Strategy
from acpc.support.name_clashes import restoring_modules
from bots.loading.parsing import BotLike, parse_source
from bots.loading.players import make_response
from bots.sources import ResponseSource


def load_response(file: str | os.PathLike[str], opponent: BotLike) -> Strategy:
    """Load a response that was trained against a known strategy, such as a Python object.

    Such a response follows its opponent's range, so it needs that strategy in play. If the opponent
    was no object, `load_bot` does the same with the run's `response.yaml`.

    Args:
        file: The response's network, such as "DIR/response.policy".
        opponent: The strategy that the response is to assume, in any form that `load_bot` takes.

    Returns:
        The response, which plays only the game that it was trained for.

    Raises:
        AcpcError: If the file is no such response, or the opponent does not reveal its strategy.
    """
    with restoring_modules():
        return make_response(ResponseSource(Path(file), parse_source(opponent)))
