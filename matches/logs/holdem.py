"""What the formats of hand histories ask of a game."""

from acpc import Game


def is_texas_holdem(game: Game) -> bool:
    """Whether it has hold'em's cards, limit bets and order of play after the flop."""
    bets = game.raise_sizes
    return (
        (game.suits, game.ranks, game.hole_cards, game.board_cards) == (4, 13, 2, (0, 3, 1, 1))
        and game.first_players[1:] == (0, 0, 0)
        and bets[:1] + bets[2:3] == bets[1::2]
        and 0 not in bets
    )
