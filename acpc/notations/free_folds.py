"""A hand with free folds, as a client of the competition's protocol can read it.

A *free fold* is a fold with nothing to call. The competition's clients refuse a state that has one.
"""

from acpc._state import CALL, FOLD, State


def has_free_fold(state: State) -> bool:
    return "f" in state.betting and any(
        action == FOLD and not before.can_fold for before, action in state.history()
    )


def without_free_folds(state: State) -> State:
    """The nearest hand that the competition allows. `state` must hold all its cards.

    A player who has folded for free checks instead, and folds to the next bet. If folds have ended
    the hand, its winner makes that bet, so that everybody wins and loses what they really did.
    """
    if not has_free_fold(state):
        return state
    steps, gone = state.history(), set[int | None]()
    ends_freely = state.folded.count(False) == 1 and not steps[-1][0].can_fold
    winner = state.folded.index(False) if ends_freely else None
    shown = State(state.game, state.hand_number).with_cards(state.holes, state.board)
    for before, action in steps:
        if before.actor == winner and before.round == steps[-1][0].round:
            action = shown.raise_to(0)
        elif action == FOLD and not shown.can_fold:
            gone.add(before.actor)
            action = CALL
        shown = _past(gone, shown.apply(action))
    if winner is not None and not shown.finished:
        shown = _past(gone, shown.apply(shown.raise_to(0)))
    return shown


def _past(gone: set[int | None], state: State) -> State:
    """The state after the turns of those who have folded for free."""
    while state.actor in gone:
        state = state.apply(FOLD if state.can_fold else CALL)
    return state
