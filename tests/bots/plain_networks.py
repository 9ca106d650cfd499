"""Value networks written plainly, hand by hand and in double precision, and games for them."""

import itertools
from pathlib import Path

import numpy as np

from abstractions.cards import Bucketing, CardSpec
from abstractions.fitting import build_cards
from acpc import Game
from acpc.game import most_spent
from bots.value_networks.board_buckets import start_in
from bots.value_networks.files import NetworkFile, RoundTraining
from bots.value_networks.network import Network, input_size, output_size
from evaluator import rank

LEVELS = 12
SMALL = {"blinds": (1, 1), "stacks": (9, 9), "suits": 2}
GAMES = {
    "one card": Game(**SMALL, board_cards=(0, 1), ranks=3, hole_cards=1),
    "two cards": Game(**SMALL, board_cards=(0, 1, 1), ranks=4),
    "no deal": Game(**SMALL, board_cards=(0, 0, 1), ranks=3, hole_cards=1),
    "limit": Game(
        blinds=(1, 2), board_cards=(1, 2), raise_sizes=(2, 4), max_raises=(2, 2), suits=2, ranks=4,
        hole_cards=1, first_players=(0, 1),
    ),
}  # fmt: skip


def arbitrary_network(buckets, scale=0.3, widths=(13, 9)):
    rng = np.random.default_rng(0)
    sizes = itertools.pairwise([input_size(buckets), *widths, output_size(buckets)])
    layers = [(rng.normal(0, scale, (b, a)), rng.normal(0, scale, b)) for a, b in sizes]
    return Network(buckets, tuple((w.astype("f4"), b.astype("f4")) for w, b in layers))


def arbitrary_file(game, scale=0.3):
    """It has a network for the second round, and is written."""
    cards = build_cards(start_in(game, 1), CardSpec((Bucketing("ehs", (5,)),) * 2))
    training = RoundTraining(2, (13, 9), 1, 1, 0, 1, 0, 0, 0, 0, [])
    file = NetworkFile(Path("a.network"), cards, {1: arbitrary_network(5, scale)}, [training], "")
    file.write()
    return file


def matchups(game, board):
    """[i, j]: whether two hands can meet on a board, and what the first then wins on average."""
    hands = game.deck.hands.tolist()
    meets, wins = np.zeros((2, len(hands), len(hands)))
    for (i, own), (j, other) in itertools.product(enumerate(hands), repeat=2):
        if len(known := {*own, *other, *board}) == 2 * len(own) + len(board):
            rest = [card for card in game.deck.cards if card not in known]
            runouts = itertools.combinations(rest, game.deck.board_cards - len(board))
            signs = [
                np.sign(rank([*own, *board, *r]) - rank([*other, *board, *r])) for r in runouts
            ]
            meets[i, j], wins[i, j] = 1, np.mean(signs)
    return meets, wins


def plain_excess(network, pot_share, ranges, masses, equities):
    """[position, bucket], as `bots/value_networks/network.py` describes it."""
    ranks = (equities + 1) / 2
    places = (ranks + ranks**4) / 2 * (LEVELS - 1)
    shares = np.maximum(1 - abs(places[..., None] - np.arange(LEVELS)), 0)
    by_level = np.einsum("pb,pbl->pl", ranges, shares) + 1e-4
    values = np.r_[
        pot_share, pot_share**0.5, np.hstack([ranges**0.5, equities, by_level**0.5]).ravel()
    ]
    for number, (weights, biases) in enumerate(network.layers):
        values = weights @ (np.maximum(values, 0) if number else values) + biases
    values = values.reshape(2, -1)
    excess = values[:, :-LEVELS] + np.einsum("pl,pbl->pb", values[:, -LEVELS:], shares)
    return excess - np.average(excess, weights=ranges * masses)


def bucket_view(file, board, ranges):
    """[hand, bucket] for membership, and the ranges, masses and equities that a network sees."""
    game, buckets = file.game, file.cards.rounds[1]
    members = (buckets.rows(bytes(board))[:, None] == np.arange(buckets.size)) * 1.0
    members *= game.deck.live(board)[:, None]
    means = members / np.maximum(members.sum(axis=0), 1)
    shares = ranges @ members / (ranges @ members).sum(axis=1, keepdims=True)
    masses, wins = (shares[::-1] @ (means.T @ own @ means).T for own in matchups(game, board))
    return members, shares, masses, wins / np.maximum(masses, 1e-12)


def excess_on(file, board, pot, ranges):
    """[position, hand]: the excess, and the reach that the hand's bucket meets."""
    members, *seen = bucket_view(file, board, ranges)
    excess = plain_excess(file.networks[1], pot / 2 / min(most_spent(file.game)), *seen)
    met = seen[1] * (ranges @ members).sum(axis=1, keepdims=True)[::-1]
    return excess @ members.T, met @ members.T
