"""Hands in the Poker Hand History format, as pokerkit reads it."""

import json

from acpc import AcpcError, Game, State
from evaluator import format_cards
from matches.logs.hands import Hand

_POKERKIT_RAISES = 4


def check_game(game: Game) -> None:
    """PHH knows hold'em only in its usual form."""
    players, (small, big) = game.num_players, sorted(game.blinds[:2])
    blinds, first = ((big, small), 1) if players == 2 else ((small, big, *[0] * (players - 2)), 2)
    bets = game.raise_sizes
    if (
        (game.suits, game.ranks, game.hole_cards, game.board_cards) != (4, 13, 2, (0, 3, 1, 1))
        or (game.blinds, game.first_players) != (blinds, (first, 0, 0, 0))
        or not small < big
        or bets[:1] + bets[2:3] != bets[1::2]
    ):
        raise AcpcError(
            f"PHH has no variant for {game.name}: it takes Texas hold'em with the usual blinds and "
            "order of play. Export to CSV, JSON Lines or Parquet."
        )


def to_phh(hand: Hand, state: State) -> str:
    game = state.game
    # Whole-number stacks would make pokerkit give an odd chip to one winner.
    point = "" if all(chips == round(chips) for chips in hand.chips) else ".0"
    stacks = ", ".join(f"{stack}{point}" for stack in game.stacks)
    blinds = sorted(game.blinds) if game.num_players == 2 else list(game.blinds)
    bets = [f"min_bet = {game.big_blind}"]
    if game.is_limit:
        bets = [f"small_bet = {game.raise_sizes[0]}", f"big_bet = {game.raise_sizes[2]}"]
    finals = [round(stack + chips, 6) for stack, chips in zip(game.stacks, hand.chips, strict=True)]
    return "\n".join(
        [
            f'variant = "{"FT" if game.is_limit else "NT"}"',
            "ante_trimming_status = true",
            f"antes = {[0] * game.num_players}",
            f"blinds_or_straddles = [{', '.join(f'{blind}{point}' for blind in blinds)}]",
            *bets,
            f"starting_stacks = [{stacks}]",
            f"actions = {json.dumps(_actions(state, point))}",
            f"hand = {hand.hand}",
            f"players = [{', '.join(map(_toml_string, hand.players))}]",
            f"finishing_stacks = {finals if point else list(map(round, finals))}",
            "",
        ]
    )


def may_differ(game: Game) -> bool:
    """Whether the competition's rules allow raises here that pokerkit's do not."""
    return len(set(game.stacks)) > 1 or (game.is_limit and max(game.max_raises) > _POKERKIT_RAISES)


def replays_alike(text: str, hand: Hand) -> bool:
    try:
        from pokerkit import HandHistory
    except ImportError:
        raise AcpcError(
            "PHH for this game is checked with pokerkit: pip install pokerkit"
        ) from None
    try:
        *_, final = HandHistory.loads(text)
    except ValueError:
        return False
    return all(abs(float(a) - b) < 1e-5 for a, b in zip(final.payoffs, hand.chips, strict=True))


def _actions(state: State, point: str) -> list[str]:
    actions = [f"d dh p{p} {format_cards(hole) or '????'}" for p, hole in enumerate(state.holes, 1)]
    boards = [f"d db {format_cards(state.board[a:b])}" for a, b in ((0, 3), (3, 4), (4, 5))]
    round_ = earlier = 0
    for before, action in state.history():
        if before.round > round_:
            actions.append(boards[round_])
            round_, earlier = before.round, max(before.spent)
        verb = {"f": "f", "c": "cc", "r": f"cbr {action.size - earlier}{point}"}[action.kind]
        actions.append(f"p{(before.actor or 0) + 1} {verb}")
    if state.folded.count(False) > 1:
        for p, (hole, folded) in enumerate(zip(state.holes, state.folded, strict=True), 1):
            actions += [] if folded else [f"p{p} sm {format_cards(hole)}"]
        actions += boards[round_:]
    return actions


def _toml_string(text: str) -> str:
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08X}" for c in text)
    return f'"{"".join(escaped)}"'
