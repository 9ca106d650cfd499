"""A best response inside a model, which shares nothing with the sequence form. It checks that."""

import numpy as np

from bots.lp.models import Model, Numbers, Point, Sheets


def confirmed_gap(model: Model, sheets: Sheets) -> float:
    """The sum of what the two positions' best responses win, in chips."""
    root, everything = model.points(), np.ones(len(model.deals[0].parents))
    return sum(float(_values(model, sheets, p, root, 0, everything).sum()) for p in (0, 1))


def _values(
    model: Model, sheets: Sheets, position: int, point: Point, round_: int, others: Numbers
) -> Numbers:
    """For each row of `round_`, against the other's chances to get here with each."""
    if point.round > round_:
        parents = model.deals[round_ + 1].parents
        later = _values(model, sheets, position, point, round_ + 1, others[parents])
        return np.asarray(np.bincount(parents, later, len(others)), np.float64)
    if not point.children:
        deal = model.deals[round_]
        matrix = deal.chances if point.is_fold else deal.edges
        return np.asarray(point.stake * (-(others @ matrix) if position else matrix @ others))
    if point.state.actor == position:
        choices = [_values(model, sheets, position, c, round_, others) for c in point.children]
        return np.asarray(np.max(choices, axis=0))
    odds = sheets[round_][point.slot : point.slot + len(point.children)].astype(np.float64)
    ranges = others * odds / np.maximum(odds.sum(axis=0), 1e-300)
    outcomes = zip(point.children, ranges, strict=True)
    return np.asarray(sum(_values(model, sheets, position, c, round_, own) for c, own in outcomes))
