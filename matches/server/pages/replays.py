"""A hand of any game as the steps that `static/felt.js` draws, so that no script needs the rules.

The steps hold no card that the state does not hold.
"""

import contextlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from acpc import State
from acpc.game import UNLIMITED, Game, as_written
from matches.server.pages.poker_words import action_label, best_cards, hand_name
from matches.server.pages.rendering import card_names
from matches.wording.narration import round_name

Json = dict[str, Any]


def replay_data(
    state: State, names: Sequence[str], forfeits: Collection[int] = (),
    payoffs: Sequence[float] | None = None,
) -> Json:  # fmt: skip
    """The hand so far, for `replay.html` or the table. It pickles, and is ready for JSON.

    Args:
        state: The hand, whose cards may be hidden.
        names: The players, by position.
        forfeits: The positions that the server folded, because they left or ran out of time.
        payoffs: What a log says that each position won. It is needed only if a card of the
            showdown is hidden.
    """
    game = state.game
    if state.finished and payoffs is None:
        with contextlib.suppress(ValueError):
            payoffs = state.payoffs()
    is_showdown = state.finished and state.folded.count(False) > 1
    has_button = game.num_rounds > 1 and len(set(game.blinds)) > 1
    steps = list(_steps(state, forfeits))
    seats = [_seat(state, position, name) for position, name in enumerate(names)]
    if state.finished:
        steps.append(_result(state, steps[-1], seats, payoffs, is_showdown))
    return {
        "game": game.name,
        "betting": state.betting,
        "holeCards": game.hole_cards,
        "boardCards": sum(game.board_cards),
        "button": (game.first_players[1] - 1) % game.num_players if has_button else None,
        "board": _names(state.board, game),
        "seats": seats,
        "steps": steps,
    }


def _seat(state: State, position: int, name: str) -> Json:
    hole = tuple(sorted(state.holes[position], reverse=True))
    return {
        "name": name,
        "cards": _names(hole, state.game),
        "holding": hand_name(hole + state.board, state.game) if hole else None,
    }


def _steps(state: State, forfeits: Collection[int]) -> Iterator[Json]:
    """One for each deal of a round, and one for each action."""
    game, history = state.game, state.history()
    states = [*(before for before, _ in history), state]
    round_, earlier, labels = 0, (0,) * game.num_players, [""] * game.num_players

    def step(kind: str, now: State, text: str, seat: int | None = None) -> Json:
        stacks = zip(game.stacks, now.spent, strict=True)
        return {
            "kind": kind, "text": text, "seat": seat, "labels": list(labels),
            "actor": now.actor if now.round == round_ else None,
            "dealt": sum(game.board_cards[: round_ + 1]),
            "pot": now.pot,
            "bets": [spent - own for spent, own in zip(now.spent, earlier, strict=True)],
            "stacks": [None if stack == UNLIMITED else stack - spent for stack, spent in stacks],
            "folded": list(now.folded),
        }  # fmt: skip

    yield step("deal", states[0], round_name(game, 0))
    for (before, action), after in zip(history, states[1:], strict=True):
        seat = before.actor
        assert seat is not None
        is_forfeit = action.kind == "f" and seat in forfeits
        labels[seat] = "Forfeit" if is_forfeit else action_label(before, action)
        yield step("action", after, labels[seat], seat)
        while round_ < after.round:
            round_, earlier = round_ + 1, after.spent
            labels = [own if after.folded[p] else "" for p, own in enumerate(labels)]
            yield step("deal", after, round_name(game, round_))


def _result(
    state: State, last: Json, seats: list[Json], payoffs: Sequence[float] | None, is_showdown: bool
) -> Json:
    """`best` holds the cards of the winning hands, if every hand of the showdown is known."""
    live = [position for position, folded in enumerate(state.folded) if not folded]
    best, labels, stacks = list[int](), list(last["labels"]), last["stacks"]
    for position in live:
        labels[position] = (is_showdown and seats[position]["holding"]) or ""
    if payoffs is not None:
        starts = zip(state.game.stacks, payoffs, strict=True)
        stacks = [None if stack == UNLIMITED else stack + won for stack, won in starts]
        if is_showdown and all(state.holes[position] for position in live):
            winners = (own for own in live if payoffs[own] > -state.spent[own])
            best = sorted(
                {c for own in winners for c in best_cards(state.holes[own] + state.board)}
            )
    return last | {
        "kind": "result", "text": "Showdown" if is_showdown else "Result", "seat": None,
        "labels": labels, "actor": None, "bets": [0] * len(seats), "stacks": stacks,
        "payoffs": None if payoffs is None else [float(won) for won in payoffs],
        "best": _names(best, state.game),
    }  # fmt: skip


def _names(cards: Iterable[int], game: Game) -> list[str]:
    return card_names(as_written(cards, game))
