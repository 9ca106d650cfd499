"""Cards: hand ranks, exact equities and suit isomorphism."""

from evaluator.cards import format_cards, parse_cards
from evaluator.deck import Deck
from evaluator.isomorphism import HandIndexer
from evaluator.ranks import category, rank, rank_batch
from evaluator.showdown import equities, equity, matchups, strengths

__all__ = [
    "Deck",
    "HandIndexer",
    "category",
    "equities",
    "equity",
    "format_cards",
    "matchups",
    "parse_cards",
    "rank",
    "rank_batch",
    "strengths",
]
