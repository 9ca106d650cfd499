"""A session at a Slumbot server: logging in, beginning hands, and sending each action once."""

import logging
import os
import time
from dataclasses import dataclass

from acpc import AcpcError, State
from dealer.settings import Conduct
from matches.running.slumbot.connection import Connection, LostReplyError, RefusedError
from matches.running.slumbot.replies import Reply, decode_reply, state_after

USERNAME, PASSWORD = "ACPC_SLUMBOT_USERNAME", "ACPC_SLUMBOT_PASSWORD"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Charge:
    """What the server has counted between two finished hands, besides those two."""

    hands: int
    chips: float
    baseline: float | None
    lost_deals: int  # The requests for a hand that got no reply meanwhile.


def credentials() -> dict[str, str]:
    """The body of `login`, which is empty if the environment names no account."""
    username, password = os.environ.get(USERNAME), os.environ.get(PASSWORD)
    if bool(username) != bool(password):
        raise AcpcError(f"To log in to a Slumbot server, set both {USERNAME} and {PASSWORD}.")
    return {"username": username, "password": password} if username and password else {}


class Session:
    """`conduct` has the times of the server's replies."""

    def __init__(self, url: str, is_first_contact: bool) -> None:
        self.url, self._credentials = url, credentials()
        self._connection = Connection(url, is_first_contact, self._credentials.get("password", ""))
        self.conduct, self._lost_deals = Conduct(), 0
        self._totals: tuple[int, float, float | None] | None = 0, 0, 0
        if self._credentials and url.startswith("http:") and not self._connection.is_local:
            _log.warning("The password goes to %s unencrypted. https would protect it.", url)

    def close(self) -> None:
        self._connection.close()

    def new_hand(self, start: State) -> tuple[State, Reply]:
        """Abandon any hand under way. If the server refuses the token, a new session begins."""
        back_off, may_be_stale = self._connection.back_off(), bool(self._connection.token)
        while True:
            try:
                self._log_in()
                return self._request("new_hand", start)
            except LostReplyError as error:
                self._lost_deals += 1
                back_off.wait(str(error))
            except RefusedError as error:
                if not may_be_stale:
                    needs_login = error.status in (401, 403) and not self._credentials
                    advice = f" To log in, set {USERNAME} and {PASSWORD}." * needs_login
                    raise AcpcError(f"{self.url} deals no hand: {error}.{advice}") from None
                _log.warning("%s has ended the session: %s. A new one begins.", self.url, error)
                self._connection.token, self._totals, may_be_stale = None, None, False

    def act(self, incr: str, after: State) -> tuple[State, Reply]:
        """Send an action. `after` is the bot's view once that action is taken."""
        return self._request("act", after, incr=incr)

    def charge(self, last: Reply) -> Charge | None:
        """Take note of the totals at the end of a hand. None if they tell nothing."""
        before, lost_deals = self._totals, self._lost_deals
        self._totals, self._lost_deals = None, 0
        if last.session_num_hands is None or last.session_total is None or last.winnings is None:
            return None
        self._totals = last.session_num_hands, last.session_total, last.session_baseline_total
        if before is None:
            return None
        baseline = None
        if not (before[2] is None or self._totals[2] is None or last.baseline_winnings is None):
            baseline = self._totals[2] - before[2] - last.baseline_winnings
        chips = last.session_total - before[1] - last.winnings
        return Charge(last.session_num_hands - before[0] - 1, chips, baseline, lost_deals)

    def _log_in(self) -> None:
        if not self._credentials or self._connection.token:
            return
        try:
            self._connection.post("login", self._credentials)
        except RefusedError as error:
            raise AcpcError(f"{self.url} refused the login: {error}.") from None
        if not self._connection.token:
            raise AcpcError(f"{self.url} answered the login without a token.")

    def _request(self, route: str, known: State, **content: str) -> tuple[State, Reply]:
        if token := self._connection.token:
            content["token"] = token
        began = time.monotonic()
        body = self._connection.post(route, content)
        seconds = time.monotonic() - began
        self.conduct += Conduct(1, seconds, seconds)
        try:
            reply = decode_reply(body)
            return state_after(reply, known), reply
        except AcpcError as error:
            cause = self._connection.without_secrets(str(error))
            raise AcpcError(f"{self.url} sent a wrong reply to {route}: {cause}.") from None
