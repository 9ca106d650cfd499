"""What hands whose end was never seen have cost.

The server's totals tell, if they fit these hands. Otherwise each hand counts as the most that it
can have lost, so that no bot gains by a dropped connection, a crash or a stop.
"""

from collections.abc import Sequence
from dataclasses import replace

from acpc import CALL, FOLD, Game, State
from acpc.notations.slumbot import read_action
from matches.folders.slumbot_journal import Interruption, OpenHand
from matches.logs.state_lines import line_without_names
from matches.running.slumbot.session import Charge


def settle(
    hands: Sequence[OpenHand], charge: Charge | None, game: Game, names: tuple[str, str]
) -> Interruption | None:
    """`names` are the bot's and the server's. None if no hand turns out to be interrupted."""
    views = [State.parse(hand.state, game) for hand in hands]
    results = [_possible_results(view, hand.sent) for view, hand in zip(views, hands, strict=True)]
    folds = [_folding(view) for view in views]
    lines = tuple(log_line(as_folded(view), _position(view), names) for view in views)
    if charge and charge.hands and 0 <= (unseen := charge.hands - len(hands)) <= charge.lost_deals:
        big_blind, small_blind = game.blinds
        sums = {0}
        for own in results + [{-big_blind, -small_blind, small_blind}] * unseen:
            sums = {total + chips for total in sums for chips in own}
        if charge.chips in sums:
            return Interruption(lines, sum(folds), charge.chips, True, charge.baseline, unseen)
    worst = (
        fold if hand.was_refused else min(own)
        for hand, fold, own in zip(hands, folds, results, strict=True)
    )
    return Interruption(lines, sum(folds), sum(worst)) if hands else None


def as_folded(view: State) -> State:
    """The hand if the bot folds now, even with nothing to call."""
    state = State.parse(str(view), replace(view.game, free_folds=True))
    return state.apply(FOLD)


def log_line(hand: State, position: int, names: tuple[str, str]) -> str:
    """The STATE line of a finished hand, in which the first of `names` has this position."""
    whole = State(hand.game, hand.hand_number).with_cards(hand.holes, hand.board)
    for _, action in hand.history():
        whole = whole.apply(action)
    return f"{line_without_names(whole)}:{names[position]}|{names[1 - position]}"


def _possible_results(view: State, sent: str | None) -> set[int]:
    """What the server may have counted, once a new hand has abandoned this one."""
    results = {_folding(view)}
    if sent is None or (action := read_action(view, sent)) == FOLD:
        return results
    own, after = _position(view), view.apply(action)
    results.add(-after.spent[own])
    if after.actor == 1 - own and after.can_fold:
        results.add(after.spent[1 - own])
    called = after.apply(CALL) if after.actor == 1 - own else after
    if called.finished:  # The server could bring about a showdown without asking us again.
        results |= {0, called.spent[own]}
    return results


def _folding(view: State) -> int:
    return -view.spent[_position(view)]


def _position(view: State) -> int:
    assert view.position is not None
    return view.position
