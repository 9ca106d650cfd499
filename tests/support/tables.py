"""Dealing and playing the tables of a learner's environment."""

import numpy as np

from bots import Encoding
from bots.environment._tables import Tables
from bots.observations._observer import observer_of
from bots.observations.encoding import layout_of


def dealt_tables(game, count, seed=1):
    tables = Tables(observer_of(layout_of(game, Encoding())), count, seed, True)
    tables.deal(np.arange(count), np.arange(count))
    return tables


def random_actions(legal, rng):
    """Calls are likelier, so that many hands reach the later rounds."""
    weights = rng.random(legal.shape) + 0.01
    weights[:, 1] *= 2
    return (weights * legal).argmax(axis=1)


def play(environment, steps):
    rng, history = np.random.default_rng(0), [environment.observe()]
    for _ in range(steps):
        history.append(environment.step(random_actions(history[-1].legal, rng)))
    return history
