"""Policy files that need no PyTorch, and a stand-in for the trainer that writes them."""

from pathlib import Path

import numpy as np

from acpc import load_game
from bots.observations.encoding import Encoding, layout_of
from bots.policy_networks.files import History, PolicyFile
from bots.policy_networks.network import Architecture, PolicyNetwork, Wiring, first_weights


def small_network(game, sees_range=False, bets="1,all-in", seed=None):
    """With a seed, its last layer is random too. Without one, it is where a training starts."""
    layout = layout_of(load_game(game), Encoding(bets=bets), sees_range)
    architecture, generator = Architecture(layers=(4,)), np.random.default_rng(seed or 0)
    weights = first_weights(Wiring(layout, architecture).shapes, generator)
    if seed is not None:
        last = weights["dense.1.weights"]
        last[:] = generator.standard_normal(last.shape)
    return PolicyNetwork(layout, architecture, weights)


def write_policy(path, game, sees_range=False, seed=1, least_probability=0):
    network = small_network(game, sees_range, seed=seed)
    PolicyFile(Path(path), network, least_probability, History("Nothing"), "").write()


def pretend_training(bot, game, is_known, bets, seed, stop, out, resources):
    """In place of `train_response`: an iteration takes a second, and changes the weights."""
    done = int(stop.iterations or stop.seconds)
    network = small_network(game, is_known, bets, None if done == 1 else done)
    history = History("Won in training", done, 100 * done, seconds=done)
    out.with_name(f"{out.name}.checkpoint").touch()
    PolicyFile(out, network, 1, history, f"seed {seed}").write()
