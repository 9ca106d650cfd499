"""LBR as an ordinary player: it sees its own view of each hand, and the opponent's strategy."""

import math
import os
from typing import IO, Any, cast

from acpc import CALL, AcpcError, Action, Player, State, Strategy, load_game
from acpc._policy import query, sample_from
from acpc.game import check_heads_up
from acpc.game_files import GameSource
from acpc.support.numerals import as_whole
from bots.best_response._belief import VALUES_HEADER, Belief
from bots.best_response.menu import Menu
from bots.lbr._lookahead import Lookahead
from bots.lbr.options import (
    Early,
    Listed,
    as_text,
    check_down_rounds,
    check_early,
    lookahead_round,
)
from bots.loading.players import load_bot

MAX_KEPT_BYTES = 64 << 20  # Of the lookahead's choices, and as much again of its branches.


class LocalBestResponse(Player):
    """Local best response (LBR): a player that exploits one opponent whose strategy it knows.

    It follows the opponent's range by Bayes' rule, and takes the action that is best if the hand is
    then checked down. What it wins is a lower bound on the opponent's exploitability.

    Args:
        game: A two-player game, or its name or file.
        opponent: The strategy that it plays against: an instance, a class, or a BOT argument.
            Its policy must depend only on the state, since a lookahead keeps its answers.
        bets: The bets that it considers, as `acpc lbr --bets` takes them, or as a list of sizes.
        rounds: The rounds in which it chooses its best action, such as "3-4" or [3, 4], where 1 is
            preflop. By default they are the last two.
        lookahead: The round from which it plays a best response to the end of the hand, where 1 is
            preflop. By default it never does.
        early: What it does in any other round. With "call" it checks or calls, and with "mirror" it
            plays as its opponent would.

    Attributes:
        seed: The seed of its random choices, which it makes only when it mirrors.
    """

    def __init__(
        self,
        game: GameSource,
        opponent: Strategy | type[Strategy] | str | os.PathLike[str],
        bets: Listed = "fcpa",
        rounds: Listed | None = None,
        *,
        lookahead: int | None = None,
        early: Early = "call",
        _values: IO[str] | None = None,
    ) -> None:
        game = load_game(game)
        check_heads_up(game, "LBR")
        opponent = _as_strategy(opponent)
        rounds = None if rounds is None else as_text(rounds)
        lookahead = None if lookahead is None else as_whole(lookahead, "lookahead")
        self._opponent, self._belief = opponent, Belief(opponent)
        # Only a block of a run has `_values`, and the run has warned already.
        self._menu = Menu(as_text(bets), game, opponent, warns=_values is None)
        early, self._lookahead_round = check_early(early), lookahead_round(lookahead, game)
        self._mirrors = early == "mirror"
        self._rounds = check_down_rounds(rounds, game, lookahead, early)
        self._lookahead = Lookahead(opponent, self._searched_actions, self._mirrors, MAX_KEPT_BYTES)
        # Each hand adds a line to it: the hand's number and its value with imaginary observations,
        # or `nan` if the opponent did something that its strategy rules out.
        self._values = _values
        if _values:
            _values.write(VALUES_HEADER)

    def act(self, state: State) -> Action:
        """Choose LBR's action.

        Args:
            state: LBR's own view of a hand in which it is to act.

        Returns:
            A legal action.
        """
        round_ = state.round
        if round_ >= self._lookahead_round:
            planned = self._lookahead.planned(state)
            return planned or self._lookahead.search(state, self._belief.range_at(state))
        if round_ not in self._rounds:
            if not self._mirrors:
                return CALL
            return sample_from(query(self._opponent, state.public()), state, int(self.seed) % 2**64)
        actions = self._menu.actions(state)
        return CALL if len(actions) == 1 else self._belief.best_action(state, actions)

    def hand_over(self, state: State) -> None:
        """Take note that a hand has ended. LBR's play does not depend on this call.

        Args:
            state: LBR's own view of the finished hand.
        """
        if self._values:
            value = self._belief.imaginary_value(state)
            if self._belief.contradicted:
                value = math.nan
            self._values.write(f"{state.hand_number} {value:.6f}\n")

    def _searched_actions(self, state: State, hole: tuple[int, ...]) -> list[Action]:
        actions = self._menu.actions(state)
        if not self._mirrors:
            return actions
        own = self._mirrored_raises(state, state.game.deck.index(hole))
        return list(dict.fromkeys(actions + own))

    def _mirrored_raises(self, state: State, row: int) -> list[Action]:
        """With these to choose from too, it does at least as well as the opponent would."""
        if not state.raise_range:
            return []
        policy = query(self._opponent, state)
        chances = policy.probabilities[row % len(policy.probabilities)]
        return [
            state.raise_to(size)
            for action, chance in zip(policy.actions, chances, strict=True)
            if chance and action.kind == "r"
            for size in (action.size, (action.size + action.max_size) // 2, action.max_size)
        ]


def _as_strategy(given: Strategy | type[Strategy] | str | os.PathLike[str]) -> Strategy:
    opponent: Any = given() if isinstance(given, type) else given
    if isinstance(given, str | os.PathLike):
        opponent = load_bot(given)
    if not hasattr(opponent, "policy"):
        raise AcpcError(
            f"LBR needs its opponent's probabilities for all hands, and {type(opponent).__name__} "
            "only acts. Derive it from acpc.Strategy and give it policy(state)."
        )
    return cast(Strategy, opponent)
