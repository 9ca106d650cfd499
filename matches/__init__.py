"""Many tables and their results: matches, tournaments, LBR runs, statistics and logs."""

from matches.api import resume, run_lbr, run_match, run_tournament
from matches.logs.summary import summarize

__all__ = ["resume", "run_lbr", "run_match", "run_tournament", "summarize"]
