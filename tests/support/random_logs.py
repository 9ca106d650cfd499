"""Logs as a server writes them: with no seed, free folds, and any players in any positions."""

import random
from pathlib import Path

from acpc import CALL, FOLD, Action, load_game
from acpc._lines import format_value
from tests.support.games import dealt

NAMES = "ann", "bob", "cy", "dee", "eve", "fay", "gus", "hal", "ida", "jo", "kim"


def played_hand(game, rng, number=0, free_folds=1):
    """The last state of random play. Half the deals have few ranks, for the sake of ties.

    `free_folds` is the weight of a fold with nothing to call, against 12 for a check.
    """
    cards = game.deck.cards[-rng.choice([52, max(game.cards_dealt, 20)]) :]
    state = dealt(game, rng.sample(cards, game.cards_dealt), number)
    while not state.finished:
        actions = [CALL] * 12 + [FOLD] * (5 if state.can_fold else free_folds * game.free_folds)
        if sizes := state.raise_range:
            totals = sizes[0], sizes[0], min(sizes[0] + 1, sizes[1]), min(sizes[1], 10**6)
            actions += [Action("r", max(total, sizes[0])) for total in totals]
        state = state.apply(rng.choice(actions))
    return state


def section(game, word, count, seed=0, viewer=None):
    """A match's text, and each hand's (state, names). With a `viewer`, the rest is hidden."""
    rng, hands, text = random.Random(seed), [], f"# name/game/hands/seed room {word} {count} -\n"
    for number in range(count):
        state, names = played_hand(game, rng, number), rng.sample(NAMES, game.num_players)
        fields = str(state if viewer is None else state.view(viewer)).split(":")[-2:]
        values = "|".join(map(format_value, state.payoffs()))
        text += f"STATE:{number}:{':'.join(fields)}:{values}:{'|'.join(names)}\n"
        hands.append((state, names))
    return text, hands


def write_server_log(path, count, viewer=None):
    """A heads-up match and then one of six seats. Returns each hand's (state, names)."""
    words = "hunl:free-folds", "openholdem-6p"
    texts, hands = zip(*(section(load_game(w), w, count, 1, viewer) for w in words), strict=True)
    Path(path).write_text("".join(texts))
    return hands[0] + hands[1]
