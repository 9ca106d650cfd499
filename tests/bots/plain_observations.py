"""Slow, obvious menus and observations, from a `State` and the tables of docs/environment.md."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import evaluator
from abstractions.bet_sizes import ALL_IN, sized_raise
from acpc import CALL, FOLD
from acpc.game import most_spent
from bots import Encoding
from tests.support.games import games

LEVELS = 0, 0.2, 0.35, 0.5, 0.62, 0.74, 0.84, 0.92, 0.97, 1
STRAIGHTS = [{(low + step) % 13 for step in range(5)} for low in range(-1, 9)]
BETS = "0.5,1,2,all-in", "0.01,0.02,1,2x,2.5x,all-in", "fc;1=3x,75%", "1/3,9"


@st.composite
def small_games(draw):
    """Two players, and a deck so small that its tables are built at once."""
    game = draw(games(max_players=2))
    hole = min(game.hole_cards, 2)
    ranks = -(-(2 * hole + sum(game.board_cards) + draw(st.integers(0, 4))) // game.suits)
    return replace(game, hole_cards=hole, ranks=min(ranks, 13))


@st.composite
def encodings(draw):
    cards, history = (draw(st.sampled_from(["tensor", "vector", "none"])) for _ in range(2))
    return Encoding(
        bets=draw(st.sampled_from(BETS)),
        cards=cards,
        history=history,
        features=cards == "none" or draw(st.booleans()),
        canonical_suits=draw(st.booleans()),
    )


def menu(state, layout):
    """The action of each legal slot."""
    sizes = layout.sizes[state.round]
    raises = [
        state.raise_to(size) if size == ALL_IN else sized_raise(state, size) for size in sizes
    ]
    slots = {2 + i: own for i, own in enumerate(raises) if own not in [CALL, *raises[i + 1 :]]}
    return ({0: FOLD} if state.can_fold else {}) | {1: CALL} | slots


def observation(view, layout):
    """Its parts by name, in order."""
    encoding, parts = layout.encoding, {}
    if encoding.history == "tensor":
        parts["history"] = action_tensor(view, layout)
    else:
        parts["situation"] = situation(view)
    if encoding.history == "vector":
        parts["history"] = action_vector(view)
    if encoding.features:
        parts["betting_features"] = betting_features(view)
    if encoding.cards != "none":
        parts["cards"] = card_planes(view, encoding)
    if encoding.features:
        parts["card_features"] = hand_features(view) + board_features(view)
    return {name: np.array(part, float) for name, part in parts.items()}


def most_at_stake(game):
    return max(1, min(most_spent(game)))


def situation(view):
    own = view.position
    shares = [min(view.spent[p] / most_at_stake(view.game), 1) for p in (own, 1 - own)]
    rounds = [number == view.round for number in range(view.game.num_rounds)]
    return [own, *(share**0.25 for share in shares), *rounds]


def actions_in(view, round_):
    return [(before, action) for before, action in view.history() if before.round == round_]


def action_tensor(view, layout):
    tensor = np.zeros((view.game.num_rounds, 6, 4, layout.slots))
    for round_, channels in enumerate(tensor):
        actions = actions_in(view, round_)
        for channel, (before, action) in zip(
            channels, actions[:5] + actions[5:][-1:], strict=False
        ):
            offered = menu(before, layout)
            slot = 0 if action == FOLD else 1
            if action.kind == "r" and (sizes := {s: a.size for s, a in offered.items() if s > 1}):
                slot = min(
                    sizes, key=lambda s: abs(sizes[s] - action.size) / (sizes[s] + action.size)
                )
            channel[[before.actor, 2], slot] = 1
            channel[3, list(offered)] = 1
    return tensor.reshape(-1, 4, layout.slots)


def action_vector(view):
    vector = np.zeros((view.game.num_rounds, 2, 3, 2))
    for round_ in range(view.game.num_rounds):
        for side, position in enumerate([view.position, 1 - view.position]):
            own = [pair for pair in actions_in(view, round_) if pair[0].actor == position]
            for place, (before, action) in enumerate(own[:2] + own[2:][-1:]):
                increase = max(action.size - max(before.spent), 0)
                share = increase / max(increase + 2 * max(before.spent), 1)
                vector[round_, side, place] = 1, (0.25 + 0.75 * share) * (action.kind == "r")
    return vector


def betting_features(view):
    most = most_at_stake(view.game)
    stake = min(max(view.spent), most)
    price, pot, behind = max(stake - view.spent[view.position], 0), max(2 * stake, 1), most - stake
    raisers = [before.actor for before, action in view.history() if action.kind == "r"]
    raises = view.raises, raisers.count(view.position), raisers.count(1 - view.position)
    return [
        2 * price / pot, price > 0, pot / (pot + behind), math.sqrt(pot / (pot + behind)),
        behind == 0, *(min(count, 4) / 4 for count in raises),
    ]  # fmt: skip


def card_planes(view, encoding):
    game, board = view.game, iter(view.board)
    deals = [
        [card for _, card in zip(range(size), board, strict=False)]
        for size in game.board_cards
        if size
    ]
    suits = list(range(4 - game.suits, 4))
    if encoding.canonical_suits:
        suits.sort(
            key=lambda suit: [
                sorted((card // 4 for card in group if card % 4 == suit), reverse=True)
                for group in (view.hole, *deals)
            ],
            reverse=True,
        )
    channels = [view.hole, view.board]
    if encoding.cards == "tensor":
        channels = [view.hole, *deals, view.board, view.hole + view.board]
    planes = np.zeros((len(channels), game.suits, game.ranks))
    for plane, cards in zip(planes, channels, strict=True):
        for card in cards:
            plane[suits.index(card % 4), card // 4 - 13 + game.ranks] = 1
    return planes


def strengths(view):
    """Now, and over the cards to come. Before any board card they are the same."""
    deck, size = view.game.deck, len(view.board)
    ahead = deck.board_cards if size in (0, 3) else min(size + 1, deck.board_cards)
    return [
        float(
            evaluator.strengths(view.board, replace(deck, board_cards=end))[deck.index(view.hole)]
        )
        for end in (size or ahead, ahead)
    ]


def height(rank, game):
    return (rank - 12 + game.ranks) / game.ranks


def completing(ranks):
    return {rank for straight in STRAIGHTS for rank in straight if straight - {rank} <= ranks}


def hand_features(view):
    game, hole, board = view.game, view.hole, view.board
    now, equity = strengths(view)
    high, low = max(hole) // 4, min(hole) // 4
    ranks, held = {card // 4 for card in board}, {card // 4 for card in hole + board}
    suits = Counter(card % 4 for card in board)
    suited = max(sum(card % 4 == own % 4 for card in hole + board) for own in hole)
    blockers = [card // 4 for card in hole if suits[card % 4] == max([2, *suits.values()])]
    outs = completing(held) - completing(ranks) - held
    return [
        2 * equity - 1, 2 * now - 1, np.clip(3 * (equity - now), -1, 1),
        *(np.interp(equity, LEVELS, level) for level in np.eye(len(LEVELS))),
        max(0, 1 - 4 * math.sqrt(1 - now)),
        height(high, game), height(low, game),
        len(hole) == 2 and high == low, len(hole) == 2 and hole[0] % 4 == hole[1] % 4,
        1 / (high - low) if high > low else 0,
        suited == 4, suited >= 5,
        height(max(blockers), game) if blockers else 0,
        min(len(outs), 2) / 2,
        np.mean([card // 4 > max(ranks) for card in hole]) if board else 0,
    ]  # fmt: skip


def board_features(view):
    if not view.board:
        return [0] * 12
    game, board = view.game, view.board
    earlier = board[: sum(game.board_cards[: view.round])]
    ranks, old = [card // 4 for card in board], [card // 4 for card in earlier]
    repeats, connected = len(ranks) - len(set(ranks)), max(len(s & set(ranks)) for s in STRAIGHTS)
    suited, were_suited = (
        max(Counter(card % 4 for card in cards).values(), default=0) for cards in (board, earlier)
    )
    changes = [
        repeats > len(old) - len(set(old)), max(ranks) > max(old, default=0),
        suited > max(2, were_suited),
    ]  # fmt: skip
    return [
        height(max(ranks), game), height(min(ranks), game), repeats > 0, repeats > 1,
        suited == 2, suited == 3, suited > 3, connected == 3, connected > 3,
        *(bool(earlier) and change for change in changes),
    ]  # fmt: skip
