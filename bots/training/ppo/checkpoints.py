"""The checkpoint of a training by PPO: its weights, Adam's state, the pool and the history."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from acpc import AcpcError
from bots.files.container import damaged, read_container, write_container
from bots.policy_networks.files import History
from bots.policy_networks.network import PolicyNetwork
from bots.training.ppo.past_selves import PastSelves, Ratings

if TYPE_CHECKING:
    from bots.training.ppo.learner import Learner

KIND = "ppo checkpoint"

_ADVICE = "Pass --restart to start afresh, or choose another --out."


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    settings: dict[str, str]
    history: History
    ratings: Ratings


@dataclass
class Progress:
    """All that changes as a training goes on. `settings` is what must not."""

    settings: dict[str, str]
    learner: "Learner"
    pool: PastSelves
    history: History

    def save(self, path: Path) -> None:
        arrays = self.learner.state()
        for place, network in enumerate(self.pool.networks):
            arrays |= {f"pool.{place}.{name}": own for name, own in network.weights.items()}
        write_container(
            path, KIND, _Content(self.settings, self.history, self.pool.ratings), arrays
        )

    def restore(self, path: Path) -> None:
        try:
            content, arrays = read_container(path, KIND, _Content)
        except AcpcError as error:
            raise AcpcError(f"{error} {_ADVICE}") from None
        for key, value in self.settings.items():
            if content.settings.get(key) != value:
                raise AcpcError(f"{path} is from a training whose '{key}' differs. {_ADVICE}")
        like = self.learner.network()
        try:
            self.learner.restore(arrays)
            self.learner.network()
            for place in range(len(content.ratings.versions)):
                weights = {name: arrays[f"pool.{place}.{name}"].copy() for name in like.weights}
                self.pool.networks.append(PolicyNetwork(like.layout, like.architecture, weights))
        except KeyError as error:
            raise damaged(path, KIND, f"it lacks the array {error}") from None
        except ValueError as error:
            raise damaged(path, KIND, error) from None
        self.history, self.pool.ratings = content.history, content.ratings
