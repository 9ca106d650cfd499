"""One table with PettingZoo's agent-environment cycle, in the style of its classic card games."""

from typing import Any, ClassVar

import numpy as np
from gymnasium import logger, spaces
from gymnasium.utils import EzPickle
from numpy.typing import NDArray
from pettingzoo import AECEnv
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from acpc import AcpcError, State
from acpc.game_files import GameSource
from acpc.support.numerals import as_whole
from bots.environment.hands import Hands, checked_seed, open_beside_user
from bots.environment.seating import reseed
from bots.loading.parsing import BotLike, parse_source
from bots.observations._observer import observer_of
from bots.observations.encoding import Encoding, users_layout
from evaluator.cards import format_cards


class PokerEnv(AECEnv, EzPickle):  # type: ignore[misc]
    """An illegal action is an error: any fixed penalty for it might be better than a fold."""

    metadata: ClassVar[dict[str, Any]] = {
        "name": "acpc_poker_v0",
        "render_modes": ["ansi", "human"],
        "is_parallelizable": False,
        "render_fps": 1,
    }

    def __init__(
        self,
        game: GameSource,
        opponent: BotLike | None,
        encoding: Encoding | None,
        render_mode: str | None,
    ) -> None:
        EzPickle.__init__(self, game, opponent, encoding, render_mode)
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise AcpcError(f"render_mode is 'ansi', 'human' or None, not {render_mode!r:.80}.")
        self.render_mode, self._layout = render_mode, users_layout(game, encoding)
        self._source = None if opponent is None else parse_source(opponent)
        self._hands: Hands | None = None  # The first reset opens the opponent.
        self.possible_agents = ["player_0"] if self._source else ["player_0", "player_1"]
        width, slots = self._layout.width, self._layout.slots
        self.action_spaces = {agent: spaces.Discrete(slots) for agent in self.possible_agents}
        self.observation_spaces = {
            agent: spaces.Dict(
                observation=spaces.Box(-1, 1, (width,), np.float32),
                action_mask=spaces.Box(0, 1, (slots,), np.int8),
            )
            for agent in self.possible_agents
        }

    @property
    def hands(self) -> int:
        """As in `Environment`, since the last seed."""
        return self._hands.ended if self._hands else 0

    @property
    def chips(self) -> float:
        """As in `Environment`, since the last seed."""
        return self._hands.chips if self._hands else 0.0

    def observation_space(self, agent: str) -> spaces.Dict:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Discrete:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: object = None) -> None:
        if seed is not None or not self._hands or self._hands.why_closed:
            self._start(checked_seed(seed))
        hands = self._open_hands()
        while hands.opponent and hands.tables.actors[0] >= 0:  # The opponent sees whole hands.
            hands.play(hands.tables.observe(hands.rows)[1].argmax(axis=1))  # A fold, or a check.
        hands.deal(hands.rows)
        self.agents = self.possible_agents.copy()
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {agent: {"position": self._position(agent)} for agent in self.agents}
        self._select_actor()

    def observe(self, agent: str) -> dict[str, NDArray[Any]]:
        hands, position = self._open_hands(), self._position(agent)
        if hands.tables.actors[0] == position:
            (observation,), (legal,) = hands.tables.observe(hands.rows)
        else:
            observation, legal = hands.tables.observe_as(0, position), np.zeros(self._layout.slots)
        return {"observation": observation, "action_mask": legal.astype(np.int8)}

    def step(self, action: int | None) -> None:
        if self.terminations[self.agent_selection]:
            self._was_dead_step(action)
            return
        if not 0 <= (slot := as_whole(action, "An action")) < self._layout.slots:
            raise AcpcError(f"An action is from 0 to {self._layout.slots - 1}, not {slot}.")
        hands = self._open_hands()
        if len(hands.play(np.array([slot], np.int64))):
            payoff = float(hands.tables.payoffs[0])
            for agent in self.agents:
                self.rewards[agent] = payoff * (1 - 2 * self._position(agent)) + 0.0
                self.terminations[agent] = True
            self._accumulate_rewards()
        self._select_actor()

    def render(self) -> str | None:
        if self.render_mode is None:
            logger.warn("render() shows nothing unless the environment has a render_mode.")
            return None
        hands = self._open_hands()
        state = hands.tables.state(0)
        names = {self._position(agent): agent for agent in self.possible_agents}
        text = _describe(state.view(*names) if hands.opponent else state, names)
        if self.render_mode == "ansi":
            return text
        print(text)
        return None

    def close(self) -> None:
        if self._hands:
            self._hands.close()

    def _start(self, seed: int) -> None:
        """An opponent that may remember earlier hands is made afresh."""
        before = self._hands
        opponent = before.opponent if before and not before.why_closed else None
        if self._source and not (opponent and reseed(opponent, seed)):
            self.close()
            opponent = open_beside_user(self._source, self._layout.game, seed, 1)
        self._hands = Hands(observer_of(self._layout), 1, seed, opponent)

    def _open_hands(self) -> Hands:
        if not self._hands:
            raise AcpcError("This environment has no hand before its first reset().")
        self._hands.check_open()
        return self._hands

    def _position(self, agent: str) -> int:
        number = self.possible_agents.index(agent)
        return int(self._open_hands().seats[0]) if self._source else number

    def _select_actor(self) -> None:
        actor = max(int(self._open_hands().tables.actors[0]), 0)
        self.agent_selection = self.possible_agents[0 if self._source else actor]
        if self.render_mode == "human":
            self.render()


def wrapped(
    game: GameSource, opponent: BotLike | None, encoding: Encoding | None, render_mode: str | None
) -> AECEnv:
    return OrderEnforcingWrapper(PokerEnv(game, opponent, encoding, render_mode))


def _describe(state: State, names: dict[int, str]) -> str:
    board = format_cards(state.board) or "none"
    lines = [f"Hand {state.hand_number}. Board: {board}. Betting: {state.betting or 'none'}."]
    for position, hole in enumerate(state.holes):
        note = ", to act" * (state.actor == position)
        if state.finished:
            chips = state.payoffs()[position]
            note = f", {'wins' if chips >= 0 else 'loses'} {abs(chips):,.0f}"
        lines.append(
            f"{names.get(position, 'opponent')}: {format_cards(hole) or 'hidden'}, "
            f"has put in {state.spent[position]:,}{note}"
        )
    return "\n".join(lines) + "\n"
