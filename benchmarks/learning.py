"""The environment beside PettingZoo's hold'em, the cost of training `ppo`, and its answers."""

import importlib.util
import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from acpc import State, Strategy, load_game
from benchmarks.measuring import Options, Row, best_seconds, rates, seconds_and_megabytes
from bots import Encoding, Environment, load_bot
from bots.policy_networks.files import PolicyFile
from bots.shipped import shipped_recipe

_ENCODINGS = {
    "Environment, with observations": Encoding(),
    "The same with the paper's tensors": Encoding(
        cards="tensor", history="tensor", features=False, canonical_suits=False
    ),
}
_STEPS = 100  # Of all tables.
_PEER_STEPS = 3000
_ITERATIONS = 40
_HANDS = 2000
_POLICIES = 200


def environment(_: Options) -> Iterator[Row]:
    peer = _petting_zoo_rate()
    for work, encoding in _ENCODINGS.items():
        yield rates(work, "steps/s", _our_rate(encoding), "PettingZoo", peer, 100)


def _our_rate(encoding: Encoding) -> float:
    """Under random legal actions, whose drawing is timed too, as it is for the peer."""
    tables, generator = Environment(encoding=encoding, seed=1), np.random.default_rng(1)

    def play() -> None:
        legal = tables.observe().legal
        for _ in range(_STEPS):
            legal = tables.step(((1 + generator.random(legal.shape)) * legal).argmax(axis=1)).legal

    return _STEPS * tables.tables / best_seconds(play, 3)


def _petting_zoo_rate() -> float | None:
    """Only decisions count as steps, and not the calls that take an agent out of an ended hand."""
    if not all(map(importlib.util.find_spec, ["pettingzoo", "rlcard", "pygame"])):
        return None
    from pettingzoo.classic.rlcard_envs import texas_holdem_no_limit

    table, rng = texas_holdem_no_limit.env(), random.Random(1)
    table.reset(seed=1)

    def play() -> None:
        for _ in range(_PEER_STEPS):
            table.step(rng.choice(np.flatnonzero(table.last()[0]["action_mask"]).tolist()))
            if any(table.terminations.values()):
                table.reset()

    return _PEER_STEPS / best_seconds(play, 3)


def training(_: Options) -> Iterator[Row]:
    work = f"Collecting hands for ppo, {_ITERATIONS} iterations"
    if not importlib.util.find_spec("torch"):
        yield Row(work, "PyTorch: not found", "", "", "under 1×", None)
        return
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "ppo.policy")
        options = f"--out={out}", f"--iterations={_ITERATIONS}", "--jobs=1"
        megabytes = seconds_and_megabytes("train", shipped_recipe("ppo"), *options)[1]
        history = PolicyFile.read(out).history
    ours, peer = history.collecting_seconds, history.learning_seconds
    ratio = f"{ours / peer:.2f}× the time"
    yield Row(work, f"{ours:.1f} s", f"learning: {peer:.1f}", ratio, "under 1×", ours < peer)
    yield Row("Its memory", f"{megabytes:,.0f} MB", "", "", "4,000 MB", megabytes < 4000)


def answers(_: Options) -> Iterator[Row]:
    views = list(_decisions())
    (act, policy), (peer_act, peer_policy) = (_mean_seconds(name, views) for name in ("ppo", "cfr"))
    yield Row(
        "ppo, mean answer", f"{1e6 * act:.1f} µs", f"cfr: {1e6 * peer_act:.1f}",
        f"{act / peer_act:.1f}× the time", "10×", act <= 10 * peer_act,
    )  # fmt: skip
    yield Row(
        "Its policy for all hands", f"{1e3 * policy:.2f} ms", f"cfr: {1e3 * peer_policy:.2f}",
        f"{policy / peer_policy:.1f}× the time", "", None,
    )  # fmt: skip


def _decisions() -> Iterator[State]:
    """Both players' decisions in hands between the two bots."""
    game, rng, players = load_game("hunl"), random.Random(1), (load_bot("ppo"), load_bot("cfr"))
    for number in range(_HANDS):
        cards = rng.sample(game.deck.cards, game.cards_dealt)
        state = State(game, number).with_cards([cards[:2], cards[2:4]], cards[4:])
        while (actor := state.actor) is not None:
            yield (view := state.view(actor))
            state = state.apply(players[(actor + number) % 2].act(view))


def _mean_seconds(name: str, views: list[State]) -> tuple[float, float]:
    """Of `act`, and of `policy`. Each state is asked once, so that no cache has its answer."""
    bot, states = load_bot(name), [view.public() for view in views[-_POLICIES:]]
    assert isinstance(bot, Strategy)
    bot.act(views[0])  # It reads its file.
    began = time.process_time()
    for view in views:
        bot.act(view)
    acted = time.process_time()
    for state in states:
        bot.policy(state)
    return (acted - began) / len(views), (time.process_time() - acted) / len(states)
