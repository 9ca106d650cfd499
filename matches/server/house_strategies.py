"""A house bot's strategy, and AIVAT by it. Call these only in that bot's own workers."""

import logging
import math

from acpc import CALL, Policy, State, Strategy
from acpc._policy import query
from bots.sources import is_ours
from matches.aivat.estimator import Aivat
from matches.planning.user_code import strategy_in_worker, users_code
from matches.running.blocks import build_tables
from matches.server.storage.corrections import correct_some
from matches.server.storage.database import Database
from matches.server.storage.stored_hands import StoredHand
from matches.server.tables.hands import GAMES
from matches.server.tables.house import HouseBot
from matches.statistics.honesty import HonestyCheck

_log = logging.getLogger(__name__)

_strategies: dict[str, Strategy] = {}
_estimators: dict[str, "_Estimator"] = {}


def strategy_of(house: HouseBot) -> Strategy:
    """It is loaded once in each process."""
    if house.name not in _strategies:
        build_tables(GAMES[2], [house.bot])
        with users_code([house.bot.source]):
            _strategies[house.name] = strategy_in_worker(house.bot, house.bot.source, GAMES[2])
    return _strategies[house.name]


def score_some(database: Database, house: HouseBot) -> bool:
    """Apply AIVAT to some of the hands against this bot, and tell whether more are waiting."""
    if house.name not in _estimators:
        _estimators[house.name] = _Estimator(house)
    estimator = _estimators[house.name]
    with users_code([house.bot.source]):
        has_more = correct_some(database, house.name, house.version, estimator.estimate)
    estimator.check_honesty()
    return has_more


class _Estimator:
    def __init__(self, house: HouseBot) -> None:
        self._house, self._strategy = house, strategy_of(house)
        self._aivat = Aivat(GAMES[2], [self._strategy, None])
        self._check = None if is_ours(house.bot.source) else HonestyCheck()
        self._is_honest = True

    def estimate(self, stored: StoredHand, position: int, raise_cap: int | None) -> float:
        """The client's chips, when the house has this position."""
        if not self._is_honest:
            return math.nan
        hand, policies = stored.state, list[Policy | None]()
        for state, action in hand.history():
            policy = self._policy(state, raise_cap) if state.actor == position else None
            if policy and self._check:
                self._check.observe(state.with_cards(hand.holes).view(position), policy, action)
            policies.append(policy)
        chips = self._aivat.estimate(hand, policies, is_swapped=position == 1)
        return chips if position == 1 else -chips

    def check_honesty(self) -> None:
        if self._is_honest and self._check and (finding := self._check.finding()):
            self._is_honest = False
            _log.warning(
                "The house bot %s does not play the strategy that it reveals, so AIVAT is wrong "
                "for it, and scores no more of its hands: %s",
                self._house.name, finding,
            )  # fmt: skip

    def _policy(self, state: State, raise_cap: int | None) -> Policy:
        policy = query(self._strategy, state)
        if raise_cap is None or state.raises < raise_cap:
            return policy
        return Policy([CALL if a.kind == "r" else a for a in policy.actions], policy.probabilities)
