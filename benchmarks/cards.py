"""The evaluator beside OMPEval, pkrbot and eval7."""

import itertools
import subprocess
from collections.abc import Iterator

import eval7
import numpy as np
import pkrbot

from benchmarks.measuring import Options, Row, best_seconds, rates
from evaluator import Deck, equity, format_cards, parse_cards, rank_batch

HAND = "AsKs"
FLOPS = ("Td9d6h", "Qs7h2d", "Js8s3s")  # Two suits, three and one: flushes cost time.


def ranks(options: Options) -> Iterator[Row]:
    decks = np.tile(np.arange(52, dtype=np.uint8), (1_000_000, 1))
    hands = np.ascontiguousarray(np.random.default_rng(0).permuted(decks, axis=1)[:, :7])
    cards = [pkrbot.Card(format_cards([card])) for card in range(52)]
    theirs = [[cards[card] for card in hand] for hand in hands[:200_000].tolist()]

    def loop() -> None:
        evaluate = pkrbot.evaluate
        for hand in theirs:
            evaluate(hand)

    ours = len(hands) / best_seconds(lambda: rank_batch(hands), 20) / 1e6
    peer = len(theirs) / best_seconds(loop, 20) / 1e6
    yield rates("Batch seven-card ranks", "million/s", ours, "pkrbot", peer, 30)
    omp = None
    if options.ompeval:
        seconds = subprocess.check_output([options.ompeval, "ranks"], input=hands.tobytes())
        omp = len(hands) / float(seconds) / 1e6
    yield rates("Batch seven-card ranks", "million/s", ours, "OMPEval", omp, 1)


def flop_equity(options: Options) -> Iterator[Row]:
    cards = [eval7.Card(format_cards([card])) for card in range(52)]
    everyone = [((cards[a], cards[b]), 1.0) for a, b in Deck().hands.tolist()]
    hand = [cards[card] for card in parse_cards(HAND)]

    def loop() -> None:
        for flop in FLOPS:
            board = [cards[card] for card in parse_cards(flop)]
            unseen = [card for card in cards if card not in board + hand]
            for runout in itertools.combinations(unseen, 2):
                eval7.py_hand_vs_range_exact(hand, everyone, [*board, *runout])

    ours = len(FLOPS) / best_seconds(lambda: [equity(HAND, flop) for flop in FLOPS], 50)
    yield rates("Exact flop equity", "flops/s", ours, "eval7", len(FLOPS) / best_seconds(loop), 60)
    omp = None
    if options.ompeval:
        output = subprocess.check_output([options.ompeval, "equity", HAND, *FLOPS])
        seconds, *equities = map(float, output.split())
        np.testing.assert_allclose(equities, [equity(HAND, flop) for flop in FLOPS], atol=1e-7)
        omp = len(FLOPS) / seconds
    yield rates("Exact flop equity", "flops/s", ours, "OMPEval", omp, 2)
