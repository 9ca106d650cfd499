"""A spot of the strategy explorer: what its URL holds, and the links that lead on from it."""

import random
from dataclasses import dataclass, replace
from functools import cached_property
from urllib.parse import urlencode

from acpc import AcpcError, Action, State
from acpc._state import after_betting
from evaluator import format_cards
from matches.server.refusals import RefusalError
from matches.server.tables.hands import GAMES

GAME = GAMES[2]


@dataclass(frozen=True)
class Spot:
    """The board may lack cards that are due. It keeps those of later rounds, for the way back."""

    bot: str
    betting: str
    board: tuple[int, ...]

    @classmethod
    def read(cls, bot: str, betting: str, board: str) -> "Spot":
        try:
            cards = GAME.deck.parse(board.replace("/", ""))
            state = after_betting(GAME, betting.strip())
        except (ValueError, AcpcError) as error:
            raise RefusalError(f"That is no spot of this game: {error}") from None
        if len(cards) > (most := sum(GAME.board_cards)):
            raise RefusalError(f"A board has at most {most} cards, not {len(cards)}.")
        return cls(bot, state.betting, tuple(cards))

    @cached_property
    def state(self) -> State:
        """It has the board's cards only if none is missing."""
        state = after_betting(GAME, self.betting)
        needed = cards_by(state.round)
        return state.with_cards(board=self.board[:needed]) if needed <= len(self.board) else state

    @property
    def missing(self) -> int:
        """How many cards must be picked before anybody can act."""
        return 0 if self.state.finished else max(cards_by(self.state.round) - len(self.board), 0)

    def url(self, **more: object) -> str:
        query = {"bot": self.bot, "betting": self.betting, "board": format_cards(self.board)}
        query = {key: value for key, value in query.items() if value}
        return f"/strategies?{urlencode(query | more, safe='/')}"

    def at(self, state: State) -> "Spot":
        return replace(self, betting=state.betting)

    def after(self, action: Action) -> "Spot":
        return self.at(self.state.apply(action))

    def with_card(self, place: int, card: int) -> "Spot":
        """A card that was kept for a later round gives way, with those after it."""
        later = self.board[place + 1 :]
        later = later[: later.index(card)] if card in later else later
        return replace(self, board=(*self.board[:place], card, *later))

    def with_random_cards(self) -> "Spot":
        unused = [card for card in GAME.deck.cards if card not in self.board]
        return replace(self, board=(*self.board, *random.sample(unused, self.missing)))


def cards_by(round_: int) -> int:
    return sum(GAME.board_cards[: round_ + 1])
