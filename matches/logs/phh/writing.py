"""Hands in the Poker Hand History format, as pokerkit reads it."""

import json
from collections.abc import Sequence

from acpc import AcpcError, Action, Game, State
from acpc._lines import format_value
from acpc.game import UNLIMITED
from evaluator import format_cards
from matches.logs.hands import Hand
from matches.logs.holdem import is_texas_holdem

Steps = Sequence[tuple[State, Action]]

_POKERKIT_RAISES = 4


def check_game(game: Game) -> None:
    """PHH knows hold'em only in its usual order of play."""
    if not is_texas_holdem(game) or _blinds(game) is None:
        raise AcpcError(
            f"PHH has no variant for {game.name}: it takes Texas hold'em with the usual blinds and "
            "order of play. Export to CSV, JSON Lines or Parquet."
        )


def to_phh(hand: Hand, state: State, steps: Steps) -> str:
    """`steps` are the state's history."""
    game = state.game
    # Whole-number stacks would make pokerkit give an odd chip to one winner.
    point = "" if all(chips == round(chips) for chips in hand.chips) else ".0"
    stacks = ["inf" if stack == UNLIMITED else f"{stack}{point}" for stack in game.stacks]
    bets = [f"min_bet = {game.big_blind}"]
    if game.is_limit:
        bets = [f"small_bet = {game.raise_sizes[0]}", f"big_bet = {game.raise_sizes[2]}"]
    if "inf" in stacks:  # The key under which the competition's logs are published.
        results = f"_results = [{', '.join(map(format_value, hand.chips))}]"
    else:
        finals = [round(sum(pair), 6) for pair in zip(game.stacks, hand.chips, strict=True)]
        results = f"finishing_stacks = {finals if point else list(map(round, finals))}"
    return "\n".join(
        [
            f'variant = "{"FT" if game.is_limit else "NT"}"',
            "ante_trimming_status = true",
            f"antes = {[0] * game.num_players}",
            f"blinds_or_straddles = [{', '.join(f'{b}{point}' for b in _blinds(game) or ())}]",
            *bets,
            f"starting_stacks = [{', '.join(stacks)}]",
            f"actions = {json.dumps(_actions(state, steps, point))}",
            f"hand = {hand.hand}",
            f"players = [{', '.join(map(_toml_string, hand.players))}]",
            results,
            "",
        ]
    )


def forbidden_raise(steps: Steps) -> str | None:
    """Words for the first raise that the competition allows and pokerkit does not."""
    round_ = -1
    for before, action in steps:
        if before.round != round_:
            # The largest raise, all-ins that fall short of it, and who has acted since it.
            round_, largest, short, acted = before.round, 0, 0, set[int]()
        actor, stacks = before.actor or 0, before.game.stacks
        if action.kind == "r":
            highest = max(before.spent)
            rivals = [p for p, folded in enumerate(before.folded) if p != actor and not folded]
            if action.size <= highest:
                return "to no more than the bet that it faces"
            if all(stacks[p] <= highest for p in rivals):
                return "against players who can put in no more"
            if before.game.is_limit and before.raises == _POKERKIT_RAISES:
                return f"after {_POKERKIT_RAISES} others in its round"
            added, is_all_in = action.size - highest, action.size == stacks[actor]
            least = 0 if is_all_in or before.game.is_limit else max(largest, before.game.big_blind)
            if (
                added < least
                or before.to_call < largest
                or (0 < short < largest and actor in acted)
            ):
                return "after an all-in for less than a full raise"
            if added >= largest:
                largest, acted = added, set()
            short = short + added if is_all_in else 0
            short *= short < largest
        acted.add(actor)
    return None


def has_idle_fold(steps: Steps) -> bool:
    """Whether a blind that covers every other stack is given up, as free folds allow."""
    return any(action.kind == "f" and _is_idle(before) for before, action in steps)


def _blinds(game: Game) -> list[int] | None:
    """The first turn follows the largest blind, but not a negative one, posted on joining."""
    last = (game.first_players[0] - 1) % game.num_players
    if game.blinds[last] != game.big_blind:
        return None
    if game.num_players == 2:
        return list(game.blinds[::-1]) if last == 1 or game.blinds[1] < game.big_blind else None
    return [-b if p > last and b == game.big_blind else b for p, b in enumerate(game.blinds)]


def _actions(state: State, steps: Steps, point: str) -> list[str]:
    actions = [f"d dh p{p} {format_cards(hole) or '????'}" for p, hole in enumerate(state.holes, 1)]
    boards = [f"d db {format_cards(state.board[a:b])}" for a, b in ((0, 3), (3, 4), (4, 5))]
    round_ = earlier = 0
    for before, action in steps:
        if before.round > round_:
            actions.append(boards[round_])
            round_, earlier = before.round, max(before.spent)
        if _is_idle(before):
            continue
        verb = {"f": "f", "c": "cc", "r": f"cbr {action.size - earlier}{point}"}[action.kind]
        actions.append(f"p{(before.actor or 0) + 1} {verb}")
    if state.folded.count(False) > 1:
        for p, (hole, folded) in enumerate(zip(state.holes, state.folded, strict=True), 1):
            actions += [] if folded else [f"p{p} sm {format_cards(hole)}"]
        actions += boards[round_:]
    return actions


def _is_idle(state: State) -> bool:
    """Whether the actor's blind covers every other stack, so that pokerkit gives it no turn."""
    stacks, spent = state.game.stacks, state.spent[state.actor or 0]
    return not (state.round or state.to_call) and sorted(stacks)[-2] <= spent


def _toml_string(text: str) -> str:
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08X}" for c in text)
    return f'"{"".join(escaped)}"'
