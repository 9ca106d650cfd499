"""The choice of Lisý and Bowling's LBR, for all its hands at once.

It is that of `_belief.pyx`, with each value times the reach that the hand can meet. A call is worth
the stake times the hand's net wins against the range. A raise wins the pot from the part of the
range that folds, and goes to a showdown with the rest.
"""

from acpc._rules cimport FOLDS, RAISES
from acpc._state cimport Action, State
from bots._ranges cimport after_action
from bots.range_evaluation._check_down cimport check_down
from bots.range_evaluation._dealt_board cimport Branch, Choice, DealtBoard, make_branch
from bots.range_evaluation._grown_trees cimport Root
from bots.range_evaluation._vectors cimport Vector, as_range, blank, narrowed
from evaluator._showdown_sweep cimport HANDS_ROOM

cdef double ROUNDING = 2e-6  # Of a sum of floats. Values that are closer count as equal.
cdef Py_ssize_t RANGES_AT_ONCE = 120


def choose_by_check_down(DealtBoard board not None, list roots not None, opponent, menu):
    """Give the board the choice at each root."""
    cdef Root root
    cdef list waiting = [], ranges = []
    cdef Py_ssize_t number
    for number, root in enumerate(roots, 1):
        actions = menu(root.state)
        staying = [stays(board, root, action, opponent) for action in actions]
        waiting.append((root, actions, staying))
        ranges += [reach for reach in staying if reach is not None] if len(actions) > 1 else []
        if len(ranges) >= RANGES_AT_ONCE or number == len(roots):
            check_down(board, ranges, 0)
            choose_all(board, waiting, opponent)
            waiting, ranges = [], []


cdef int choose_all(DealtBoard board, list waiting, opponent) except -1:
    for root, actions, staying in waiting:
        board.choices[root.state.betting] = choice_at(board, root, actions, staying, opponent)
    return 0


cdef Vector stays(DealtBoard board, Root root, Action action, opponent):
    """The part of the range that goes to the showdown, or None."""
    cdef Vector chances = blank(board.count)
    cdef Branch branch
    cdef int hand
    cdef bint folds = False
    if action is None or not root.state.allows(action) or root.reach is None:
        raise ValueError(f"need a range, and actions that are legal at {root.state}")
    if action.code != RAISES:
        return root.reach if action.code != FOLDS else None
    cdef State after = after_action(root.state, action)
    cdef list branches = board.answer(opponent, after) if after.hand.betting.actor >= 0 else []
    for hand in range(board.count):
        chances.of[hand] = 0
    for branch in branches:
        if branch.action.code == FOLDS:
            folds = True
        elif branch.chances is None:
            for hand in range(board.count):
                chances.of[hand] += <float>branch.share
        else:
            for hand in range(board.count):
                chances.of[hand] += <float>branch.share * branch.chances.of[hand]
    return narrowed(root.reach, chances, 1) if folds else root.reach


cdef Choice choice_at(DealtBoard board, Root root, list actions, list staying, opponent):
    cdef float best[HANDS_ROOM]  # The best value so far, plus what rounding may have taken from it.
    cdef int chosen[HANDS_ROOM]
    cdef Vector taken
    cdef int number, hand
    if len(actions) == 1:
        return Choice([make_branch(actions[0], None, 1)])
    for hand in range(board.count):
        best[hand], chosen[hand] = -1e30, 0
    for number in range(len(actions)):
        consider(root, actions[number], staying[number], number, board.count, best, chosen)
    branches = []
    for number in range(len(actions)):
        taken = blank(board.count)
        for hand in range(board.count):
            taken.of[hand] = chosen[hand] == number
        if as_range(taken) is not None:
            branches.append(make_branch(actions[number], taken, 1))
        else:
            board.forget(opponent, after_action(root.state, actions[number]))
    return Choice(branches)


cdef int consider(
    Root root, Action action, Vector staying, int number, int count, float* best, int* chosen
) except -1:
    """Values are what an action gains over a fold. An earlier action wins among equals."""
    cdef State after = after_action(root.state, action)
    cdef int other = 1 - root.position, hand
    cdef float theirs = root.state.hand.betting.spent[other] * (action.code != FOLDS)
    cdef float pot = root.state.hand.betting.spent[root.position] * (action.code != FOLDS) + theirs
    cdef float stake = min(after.hand.betting.spent[root.position], after.rules.stacks[other])
    if staying is None:
        staying, stake, theirs = root.reach, 0, 0
    cdef float value, error = ROUNDING * (pot * root.reach.total + stake * staying.total)
    cdef const float* whole = root.reach.mass.of
    cdef const float* mass = staying.mass.of
    cdef const float* net_wins = staying.net_wins.of
    cdef bint is_better
    for hand in range(count):
        value = pot * whole[hand] - theirs * mass[hand] + stake * net_wins[hand]
        is_better = value - error > best[hand]
        best[hand] = value + error if is_better else best[hand]
        chosen[hand] = number if is_better else chosen[hand]
    return 0
