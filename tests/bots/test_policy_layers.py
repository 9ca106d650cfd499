"""What a policy network computes, against NumPy in double precision."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import correlate

from bots import Encoding, Environment
from bots.observations.encoding import layout_of
from bots.policy_networks._distinct import distinct_rows
from bots.policy_networks._layers import DenseLayers, draw_slots, softmax
from bots.policy_networks.network import Architecture, PolicyNetwork, Wiring, first_weights
from tests.support.tables import play

TENSORS = Encoding(cards="tensor", history="tensor")


def floats(rng, *shape):
    return rng.standard_normal(shape).astype(np.float32)


def plain_dense(layers, inputs):
    for number, (weights, biases) in enumerate(layers):
        inputs = (np.maximum(inputs, 0) if number else inputs) @ weights.T.astype(float) + biases
    return inputs


def plain_logits(network, observation):
    layout, kind, weights = network.layout, network.architecture.kind, network.weights
    parts = {
        name: observation[layout.parts[name]].reshape(shape)
        for name, shape in layout.shapes.items()
    }
    towers = [] if kind == "small" else [parts.pop("cards"), parts.pop("history")]
    if kind == "one-tower":
        rows, columns = np.max([planes.shape[1:] for planes in towers], axis=0)
        margins = [[(0, 0), (0, rows - t.shape[1]), (0, columns - t.shape[2])] for t in towers]
        towers = [np.concatenate(list(map(np.pad, towers, margins)))]

    def layers(prefix):
        names = [name.removesuffix("weights") for name in weights if name.endswith("weights")]
        return [
            (weights[f"{n}weights"], weights[f"{n}biases"]) for n in names if n.startswith(prefix)
        ]

    for number in range(len(towers)):
        for filters, biases in layers(f"tower.{number}"):
            framed = np.pad(towers[number].astype(float), [(0, 0), (1, 1), (1, 1)])
            sums = np.array([correlate(framed, own, "valid", "direct")[0] for own in filters])
            towers[number] = np.maximum(sums + biases[:, None, None], 0)
    inputs = np.concatenate([part.ravel() for part in (*towers, *parts.values())])
    return plain_dense(layers("dense"), inputs)[: layout.slots]


def network_and_batch(kind):
    environment, rng = (
        Environment("leduc-nl", tables=300, encoding=TENSORS, seed=1),
        np.random.default_rng(0),
    )
    layout = layout_of(environment.game, TENSORS)
    architecture = Architecture(kind=kind, layers=(104, 32), channels=(5, 3), shares_critic=True)
    start = first_weights(Wiring(layout, architecture).shapes, rng)
    weights = {name: own + floats(rng, *own.shape) / 20 for name, own in start.items()}
    return PolicyNetwork(layout, architecture, weights), play(environment, 3)[-1]


@pytest.mark.parametrize("widths", [(1, 1), (7, 64, 3), (300, 32, 96, 9), (5, 137, 200)])
def test_dense_layers(widths):
    rng = np.random.default_rng(0)
    layers = [(floats(rng, b, a) / a**0.5, floats(rng, b)) for a, b in itertools.pairwise(widths)]
    inputs = floats(rng, 70, widths[0]) * (rng.random((70, widths[0])) < 0.5)
    expected = plain_dense(layers, inputs)
    assert np.abs(DenseLayers(layers, False)(inputs) - expected).max() < 1e-5
    assert np.abs(DenseLayers(layers, True)(inputs) - np.maximum(expected, 0)).max() < 1e-5


@pytest.mark.parametrize("kind", ["small", "two-towers", "one-tower"])
def test_a_network_gives_each_row_the_same_in_any_batch(kind):
    network, (observations, legal, *_) = network_and_batch(kind)
    logits, whole = network.logits(observations), network.probabilities(observations, legal)
    for row in range(0, 300, 37):
        assert np.abs(logits[row] - plain_logits(network, observations[row])).max() < 1e-4
    assert logits.std(axis=0).min() > 0.01
    for rows in slice(0), slice(5, 6), slice(31, 64), slice(43, 300), [3, 9, 4] * 20:
        part = network.probabilities(observations[rows], legal[rows])
        assert (part.shape, part.tobytes()) == (whole[rows].shape, whole[rows].tobytes())


def test_the_portable_kernel_gives_the_same_bits():
    rng = np.random.default_rng(0)
    arrays = floats(rng, 40, 50), floats(rng, 104, 50), floats(rng, 104), floats(rng, 9, 104)
    np.savez("arrays", *arrays)
    script = (
        "import numpy as np; from bots.policy_networks._layers import DenseLayers;"
        "x, a, b, c = np.load('arrays.npz').values();"
        "np.save('out', DenseLayers([(a, b), (c, b[:9])], False)(x))"
    )
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"ACPC_PORTABLE": "1"}, check=True
    )
    inputs, first, biases, second = arrays
    ours = DenseLayers([(first, biases), (second, biases[:9])], False)(inputs)
    assert np.load("out.npy").tobytes() == ours.tobytes()


@pytest.mark.parametrize("least", [0, 0.1, 1])
def test_softmax(least):
    rng = np.random.default_rng(0)
    logits = floats(rng, 300, 7) * np.float32([0.1, 3, 300] * 100)[:, None]
    legal = (rng.random((300, 6)) < 0.6) | (np.arange(6) == 1)
    masked = np.where(legal, logits[:, :6].astype(float), -np.inf)
    expected = np.exp(masked - masked.max(axis=1, keepdims=True))
    expected /= expected.sum(axis=1, keepdims=True)
    expected *= expected >= np.minimum(least, expected.max(axis=1, keepdims=True))
    found = softmax(logits, legal, least)
    assert np.abs(found - expected / expected.sum(axis=1, keepdims=True)).max() < 1e-9
    assert not found[~legal].any()


def test_draws_follow_the_probabilities_and_never_take_an_impossible_slot():
    row, fractions = (
        [0, 0.25, 0, 0.5, 0.25 - 1e-9, 0],
        np.array([0, 0.2, 0.25, 0.7, 0.8, 1 - 1e-12]),
    )
    slots, chances = draw_slots(np.tile(row, (6, 1)), fractions)
    assert slots.tolist() == [1, 1, 3, 3, 4, 4]
    assert chances.tolist() == [0.25, 0.25, 0.5, 0.5, 0.25, 0.25]
    assert draw_slots(np.zeros((0, 3)), np.zeros(0))[0].shape == (0,)


@pytest.mark.parametrize(("count", "width"), [(0, 3), (200, 1), (200, 5), (200, 600)])
def test_distinct_rows(count, width):
    rng = np.random.default_rng(0)
    rows = np.ones((count, width + 2), np.float32)[:, :width]  # They differ only near their ends.
    rows[:, -3:] = rng.integers(0, 3, rows[:, -3:].shape)
    seen = {}
    places = [seen.setdefault(row.tobytes(), len(seen)) for row in rows]
    firsts = [places.index(place) for place in range(len(seen))]
    assert [part.tolist() for part in distinct_rows(rows, len(seen))] == [firsts, places]
    assert not seen or distinct_rows(rows, len(seen) - 1) is None


def test_arrays_that_do_not_fit_are_refused():
    weights, biases = np.ones((2, 3), np.float32), np.ones(2, np.float32)
    for call in [
        lambda: DenseLayers([], False),
        lambda: DenseLayers([(weights, biases)] * 2, False),
        lambda: DenseLayers([(weights, biases)], False)(weights.T.copy()),
        lambda: softmax(weights, np.ones((2, 4), bool)),
        lambda: draw_slots(np.ones((2, 3)), np.ones(1)),
    ]:
        with pytest.raises(ValueError, match=r"fit|need"):
            call()
