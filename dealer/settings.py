"""What a table is asked to play, and what it reports back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from acpc._lines import format_value
from acpc.game import Game
from acpc.support.errors import AcpcError

MAX_HANDS = MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Clocks:
    """Limits in milliseconds, with the competition's defaults."""

    t_response: int = 600_000  # for one answer
    t_hand: int = 600_000  # for one bot's answers in one hand
    t_per_hand: int = 7_000  # for their mean over the table's hands
    start_timeout: int | None = None  # for all bots to connect

    def times(self, factor: int) -> "Clocks":
        """With this many times as long for the answers."""
        names = "t_response", "t_hand", "t_per_hand"
        return replace(self, **{name: getattr(self, name) * factor for name in names})


@dataclass(frozen=True)
class TableSettings:
    name: str
    game: Game
    game_file: str  # as the log's header names it
    hands: int
    seed: int
    players: tuple[str, ...]
    clocks: Clocks = Clocks()
    fixed_button: bool = False
    own_clocks: Mapping[int, Clocks] = field(default_factory=dict)  # by seat, in place of `clocks`

    def header(self, has_seed: bool = True) -> str:
        seed = self.seed if has_seed else "-"
        return (
            f"# name/game/hands/seed {self.name} {self.game_file} {self.hands} {seed}\n"
            f"#--t_response {self.clocks.t_response}\n"
            f"#--t_hand {self.clocks.t_hand}\n"
            f"#--t_per_hand {self.clocks.t_per_hand}\n"
        )

    def score(self, totals: Sequence[float]) -> str:
        return f"SCORE:{'|'.join(map(format_value, totals))}:{'|'.join(self.players)}\n"


@dataclass(frozen=True)
class Conduct:
    """How a bot kept to the protocol and to its time limits.

    Attributes:
        responses: The number of actions that the bot sent.
        seconds: The time that it took for all of them, in seconds.
        slowest_seconds: The time that it took for the slowest, in seconds.
        corrected: The number of illegal or unreadable actions that the dealer had to change.
        ignored: The number of lines that had no readable state, or that answered another state.
        first_correction: The first action that the dealer changed, with its state, or None.
        failed_exits: The number of blocks after whose last hand the bot exited with an error.
    """

    responses: int = 0
    seconds: float = 0
    slowest_seconds: float = 0
    corrected: int = 0
    ignored: int = 0
    first_correction: str | None = None
    failed_exits: int = 0

    def __add__(self, other: "Conduct") -> "Conduct":
        return Conduct(
            self.responses + other.responses,
            self.seconds + other.seconds,
            max(self.slowest_seconds, other.slowest_seconds),
            self.corrected + other.corrected,
            self.ignored + other.ignored,
            self.first_correction or other.first_correction,
            self.failed_exits + other.failed_exits,
        )


class SeatError(AcpcError):
    """A bot's fault that ends the match.

    `cause` follows the bot's name in a sentence. `hand` is None before the first deal.
    `dealer_line` is how the competition's dealer reports the same fault. `clock` names the limit
    of `Clocks` that ran out, if one did.
    """

    def __init__(
        self,
        seat: int,
        hand: int | None,
        cause: str,
        dealer_line: str = "",
        detail: str = "",
        clock: str = "",
    ) -> None:
        super().__init__(seat, hand, cause, dealer_line, detail, clock)
        self.seat, self.hand, self.cause, self.detail = seat, hand, cause, detail
        self.dealer_line, self.clock = dealer_line, clock

    def __str__(self) -> str:
        return self.describe("The bot")

    def describe(self, name: str, table: str = "") -> str:
        hand = "" if self.hand is None else f"hand {self.hand}"
        where = ", ".join(filter(None, [table, f"seat {self.seat + 1}", hand]))
        return f"{name} {self.cause} ({where}).\n{self.detail}".rstrip()
