"""The file of a policy network: its game, encoding and weights, and how its training went."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import msgspec

from acpc import AcpcError, Game
from acpc.game_files import format_game, name_beside, parse_game
from bots.files.container import damaged, read_container, write_container
from bots.observations.encoding import Encoding, layout_of
from bots.policy_networks.network import Architecture, PolicyNetwork

KIND = "policy"


class CurvePoint(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One point of a learning curve.

    Attributes:
        iterations: The iterations so far.
        hands: The hands played so far.
        seconds: The training time so far.
        entropy: The policy's mean entropy since the point before, in nats.
        value_loss: The critic's mean loss since then.
        mbb: The measure that the curve follows, in mbb per hand.
        ci95: Half the width of its 95% interval. It is 0 for an exact figure.
    """

    iterations: int
    hands: int
    seconds: float
    entropy: float
    value_loss: float
    mbb: float
    ci95: float


class History(msgspec.Struct, forbid_unknown_fields=True):
    """How far a training has come. `measure` says in words what its curve follows."""

    measure: str
    iterations: int = 0
    hands: int = 0
    decisions: int = 0
    seconds: float = 0
    collecting_seconds: float = 0
    learning_seconds: float = 0
    curve: list[CurvePoint] = msgspec.field(default_factory=list)


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    game_name: str
    game: str
    encoding: Encoding
    sees_range: bool
    architecture: Architecture
    least_probability: Annotated[float, msgspec.Meta(ge=0, le=1)]
    history: History
    recipe: str


@dataclass(frozen=True)
class PolicyFile:
    path: Path
    network: PolicyNetwork
    least_probability: float  # Less likely actions are never played. With 1, only the likeliest is.
    history: History
    recipe: str

    @property
    def game(self) -> Game:
        return self.network.layout.game

    def write(self) -> None:
        network, layout = self.network, self.network.layout
        content = _Content(
            self.game.name, format_game(self.game), layout.encoding, layout.sees_range,
            network.architecture, self.least_probability, self.history, self.recipe,
        )  # fmt: skip
        write_container(self.path, KIND, content, network.weights)

    @classmethod
    def read(cls, path: Path) -> "PolicyFile":
        content, arrays = read_container(path, KIND, _Content)
        try:
            game = replace(parse_game(content.game), name=content.game_name)
            layout = layout_of(game, content.encoding, content.sees_range)
            network = PolicyNetwork(layout, content.architecture, arrays)
        except KeyError as error:
            raise damaged(path, KIND, f"it lacks the array {error}") from None
        except (AcpcError, TypeError, ValueError, OverflowError) as error:
            raise damaged(path, KIND, error) from None
        return cls(path, network, content.least_probability, content.history, content.recipe)

    def check_game(self, game: Game) -> None:
        if game != self.game:
            other = name_beside(game, self.game)
            raise AcpcError(f"{self.path} plays {self.game.name}, not {other}.")
