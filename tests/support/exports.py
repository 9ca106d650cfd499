"""Exporting logs, and what pokerkit makes of the exports."""

import io

from matches.analysis.export import FORMATS
from matches.logs.log_set import LogSet


def exported_text(paths, kind, options=None, **arguments):
    FORMATS[kind](LogSet(paths, options or {}), file := io.BytesIO(), **arguments)
    return file.getvalue().decode()


def pokerkit_gains(history):
    """By name, what each player's stack gains as pokerkit replays a hand."""
    *_, state = history
    assert not state.status
    stacks = zip(history.players, state.stacks, history.starting_stacks, strict=True)
    return {name: float(last - first) for name, last, first in stacks}
