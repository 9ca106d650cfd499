"""What the hand histories of one match have in common."""

import hashlib
from dataclasses import dataclass

from acpc import AcpcError, Game
from matches.logs.batches import Section, decode
from matches.logs.holdem import is_texas_holdem
from matches.logs.pokerstars.names import safe_name


@dataclass(frozen=True)
class Table:
    """A match, in the words of a hand history.

    Attributes:
        title: The game and its stakes, as in "Hold'em No Limit ($50/$100 USD)".
        name: The table's name.
        posts: Each blind in turn: its position, and such as "small blind".
        roles: For each position, what the summary adds to its name, such as " (button)".
        salt: A hash of the match, from which its hand numbers are made.
    """

    title: bytes
    name: bytes
    posts: list[tuple[int, bytes]]
    roles: list[bytes]
    salt: int


def table_of(section: Section) -> Table:
    """A game that the format cannot state is an error."""
    game = section.game
    assert game
    if not is_texas_holdem(game) or (posts := _posts(game)) is None:
        raise AcpcError(
            f"{section.source}: PokerStars hand histories cannot state {game.name}: they take "
            "Texas hold'em with the usual blinds and order of play. Export to CSV, JSON Lines or "
            "Parquet."
        )
    small, big = _blind_positions(game)
    roles = [b""] * (game.num_players - 1) + [b" (button)"]
    roles[small] += b" (small blind)" * bool(game.blinds[small])
    roles[big] += b" (big blind)"
    blinds = game.blinds[small] or -(-game.blinds[big] // 2), game.blinds[big]
    low, high = game.raise_sizes[::2] or blinds
    title = b"Hold'em %s ($%d/$%d USD)" % (b"Limit" if game.is_limit else b"No Limit", low, high)
    name = safe_name(decode(section.header.split()[2]) if section.header else "match")
    match = repr((name, section.seed, game.blinds, game.stacks, game.raise_sizes)).encode()
    salt = int.from_bytes(hashlib.blake2b(match, digest_size=8).digest())
    return Table(title, name, posts, roles, salt)


def _last_to_act(game: Game) -> int:
    return (game.first_players[0] - 1) % game.num_players


def _blind_positions(game: Game) -> tuple[int, int]:
    """Of the small and the big blind. If the big one is position 0, the button posts the small."""
    big = min(_last_to_act(game), 1)
    return (big - 1) % game.num_players, big


def _posts(game: Game) -> list[tuple[int, bytes]] | None:
    """Straddles follow the big blind. Any other blind is that of a player who joins the table."""
    blinds, last, (small, big) = game.blinds, _last_to_act(game), _blind_positions(game)
    straddles = range(big + 1, last + 1)
    kinds = {blinds[small]: b"small blind", blinds[big]: b"big blind"}
    joining = [p for p in range(last + 1, game.num_players) if p != small and blinds[p]]
    if (
        not blinds[big]
        or blinds[small] > blinds[big]
        or any(blinds[p] <= blinds[p - 1] for p in straddles)
        or any(blinds[p] not in kinds for p in joining)
    ):
        return None
    posts = [(small, b"small blind")] * bool(blinds[small]) + [(big, b"big blind")]
    return posts + [(p, b"straddle") for p in straddles] + [(p, kinds[blinds[p]]) for p in joining]
