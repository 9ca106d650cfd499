"""Many tables and their results: duplicate matches, LBR runs, statistics and logs."""

from dealer.settings import Clocks
from matches.api import run_lbr, run_match
from matches.logs.summary import summarize

__all__ = ["Clocks", "run_lbr", "run_match", "summarize"]
