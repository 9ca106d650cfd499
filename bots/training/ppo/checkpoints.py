"""The checkpoint of a training by PPO: its weights, Adam's state, the pool and the history."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from acpc import AcpcError
from acpc.game_files import format_game
from bots.files.container import Arrays, damaged, read_container, write_container
from bots.observations.encoding import Layout
from bots.policy_networks.files import History
from bots.policy_networks.network import PolicyNetwork
from bots.recipes.ppo import Method
from bots.sources import Source
from bots.training.ppo.past_selves import PastSelves, Ratings

if TYPE_CHECKING:
    from bots.training.ppo.learner import Learner

KIND = "ppo checkpoint"

_MAY_CHANGE = "learning_rate", "final_rate", "least_probability"  # When a training goes on.
_RECIPE_KEYS = {"bets": "betting", "kind": "network", "shares_critic": "critic"}


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    settings: dict[str, str]
    history: History
    ratings: Ratings


def settings_of(layout: Layout, method: Method, opponent: Source | None) -> dict[str, str]:
    """What must stay the same for a training to go on."""
    values = msgspec.structs.asdict(method)
    return {
        "game": format_game(layout.game),
        "opponent": f"{opponent or ''}{' (known)' * layout.sees_range}",
        **{k: msgspec.json.encode(v).decode() for k, v in values.items() if k not in _MAY_CHANGE},
    }


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    content: _Content
    arrays: Arrays

    @classmethod
    def read(cls, path: Path, settings: dict[str, str], measure: str, advice: str) -> "Checkpoint":
        """It must have these settings, and its curve this measure. This needs no PyTorch."""
        try:
            content, arrays = read_container(path, KIND, _Content)
        except AcpcError as error:
            raise AcpcError(f"{error} {advice}") from None
        differing = [
            _recipe_key(key, value, content.settings.get(key, ""))
            for key, value in settings.items()
            if content.settings.get(key) != value
        ]
        if content.history.measure != measure:
            differing.append("measure_against")
        if differing:
            raise AcpcError(f"{path} is from a training whose '{differing[0]}' differs. {advice}")
        return cls(path, content, arrays)


def _recipe_key(setting: str, value: str, stored: str) -> str:
    """The encoding and the architecture each stand for several keys."""
    with contextlib.suppress(msgspec.MsgspecError):
        ours, theirs = (msgspec.json.decode(text, type=dict) for text in (value, stored))
        setting = next((name for name in ours if ours[name] != theirs.get(name)), setting)
    return _RECIPE_KEYS.get(setting, setting)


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

    def restore(self, checkpoint: Checkpoint) -> None:
        content, arrays, like = checkpoint.content, checkpoint.arrays, self.learner.network()
        try:
            self.learner.restore(arrays)
            for averaged in False, True:
                self.learner.network(averaged)  # It checks the weights.
            for place in range(len(content.ratings.versions)):
                weights = {name: arrays[f"pool.{place}.{name}"].copy() for name in like.weights}
                self.pool.networks.append(PolicyNetwork(like.layout, like.architecture, weights))
        except KeyError as error:
            raise damaged(checkpoint.path, KIND, f"it lacks the array {error}") from None
        except ValueError as error:
            raise damaged(checkpoint.path, KIND, error) from None
        self.history, self.pool.ratings = content.history, content.ratings
