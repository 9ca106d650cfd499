"""Many tables and their results: matches, tournaments, exploitability, statistics and logs."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matches.analysis.summary import summarize
    from matches.api import resume, run_exploit, run_match, run_tournament
    from matches.lbr_api import run_lbr, run_lbr_suite
    from matches.logs.hands import read_columns, read_hands
    from matches.response_api import run_response
    from matches.running.cluster import Cluster

__all__ = [
    "Cluster",
    "read_columns",
    "read_hands",
    "resume",
    "run_exploit",
    "run_lbr",
    "run_lbr_suite",
    "run_match",
    "run_response",
    "run_tournament",
    "summarize",
]

_HOMES = {
    "Cluster": "running.cluster",
    "read_columns": "logs.hands",
    "read_hands": "logs.hands",
    "summarize": "analysis.summary",
    "run_lbr": "lbr_api",
    "run_lbr_suite": "lbr_api",
    "run_response": "response_api",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that each command loads only its own part of the package."""
    if name not in __all__:
        raise AttributeError(f"module 'matches' has no attribute {name!r}")
    return getattr(importlib.import_module(f"matches.{_HOMES.get(name, 'api')}"), name)
