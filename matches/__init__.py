"""Many tables and their results: matches, tournaments, LBR runs, statistics and logs."""

from matches.api import resume, run_lbr, run_match, run_tournament
from matches.logs.hands import read_columns, read_hands
from matches.logs.summary import summarize

__all__ = [
    "read_columns",
    "read_hands",
    "resume",
    "run_lbr",
    "run_match",
    "run_tournament",
    "summarize",
]
