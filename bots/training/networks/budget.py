"""Whether a recipe for value networks fits in memory."""

import math

from abstractions.cards import rows_by_round
from acpc import CALL, AcpcError, State
from bots.recipes.networks import NetworkRecipe
from bots.training.memory import PROGRAM_BYTES, check_memory
from bots.training.networks.samples import sample_tree
from bots.training.pytorch import PYTORCH_BYTES
from bots.value_networks.board_buckets import start_in

_BYTES_PER_BUCKET = 80  # In a sample: five floats for each position, held twice while being read.


def check_budget(recipe: NetworkRecipe, jobs: int) -> None:
    """`jobs` is how many samples this machine solves at once."""
    sampling, fitting = recipe.sampling, recipe.fitting
    buckets = max(rows_by_round(start_in(sampling.game, sampling.rounds.start), sampling.cards))
    samples = (fitting.samples + fitting.fresh_samples) * (buckets + 1) * _BYTES_PER_BUCKET
    weights = 24 * len(fitting.layers) * max(fitting.layers) ** 2
    activations = 12 * min(fitting.batch, fitting.samples) * sum(fitting.layers)
    advice = "Ask for fewer 'samples', or smaller 'layers'."
    check_memory(recipe.path, PYTORCH_BYTES + samples + weights + activations, advice)
    advice = (
        f"Each sample of round {sampling.rounds.stop} is solved to the end of the hand. Allow "
        "fewer bets, give 'leaves: {buckets: 16}', or add the later rounds to 'rounds'."
    )
    check_memory(recipe.path, PROGRAM_BYTES + jobs * _solve_bytes(recipe), advice)


def _solve_bytes(recipe: NetworkRecipe) -> int:
    """Of the largest solve that has no network at its leaves: that with the smallest pot."""
    sampling, game = recipe.sampling, recipe.sampling.game
    first = sampling.rounds[-1]
    state = State(game).with_cards(board=game.deck.cards[: sum(game.board_cards[: first + 1])])
    while not state.finished and state.round < first:
        state = state.apply(CALL)
    if state.finished:
        raise AcpcError(f"{recipe.path}: {game.name} has no betting in round {first + 1}.")
    try:
        tree = sample_tree(state.public(), sampling.menus, True)
    except AcpcError as error:
        raise AcpcError(f"{recipe.path}, 'betting': {error}") from None
    cells, boards, unseen = 0, 1, len(game.deck.cards) - len(state.board)
    for round_ in range(first, game.num_rounds):
        hands = len(game.deck.hands)
        if round_ > first:
            boards *= math.comb(unseen, game.board_cards[round_])
            unseen, hands = unseen - game.board_cards[round_], sampling.rank_buckets or hands
        cells += tree.slots[round_] * boards * hands
    return 8 * cells
