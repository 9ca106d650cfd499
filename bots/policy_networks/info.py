"""What a policy network's file holds, for `acpc train` and `acpc strategy info`."""

from dataclasses import dataclass
from pathlib import Path

from bots.policy_networks.files import CurvePoint, PolicyFile


@dataclass(frozen=True)
class PolicyInfo:
    """A description of a policy network's file."""

    file: Path
    game: str
    hands: int
    measure: str
    curve: list[CurvePoint]


def policy_info(file: PolicyFile) -> PolicyInfo:
    history = file.history
    return PolicyInfo(file.path, file.game.name, history.hands, history.measure, history.curve)
