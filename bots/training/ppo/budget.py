"""What a training by PPO costs: its memory, and the multiplications in one step."""

import math
from pathlib import Path

from bots.environment._tables import HIDDEN_WIDTH
from bots.observations.encoding import Layout
from bots.policy_networks.network import Wiring, dense_shapes
from bots.recipes.ppo import Method
from bots.training.memory import PROGRAM_BYTES, check_memory
from bots.training.pytorch import PYTORCH_BYTES

_FLOAT = 4
_ROLLOUT_COPIES = 3  # In pieces, joined, and on its way from a worker.
_FLOATS_PER_DECISION = 32  # Beside its observation and its slots.
# The weights, their gradient and average, and Adam's two moments; the last good state; the network
# that plays; and a checkpoint as it is written.
_WEIGHT_COPIES = 16
_ACTIVATION_COPIES = 3
_LEAST_ROWS = 1024  # The passes over a whole rollout take so many at once.


def check_budget(recipe: Path, layout: Layout, method: Method, workers: int, device: str) -> None:
    parts = memory_needed(layout, method, workers, device)
    advice = max(parts, key=parts.__getitem__)
    check_memory(recipe, PYTORCH_BYTES + PROGRAM_BYTES + sum(parts.values()), advice)


def memory_needed(layout: Layout, method: Method, workers: int, device: str) -> dict[str, int]:
    """The bytes of each part of a training, under the advice that would make it smaller."""
    layers, decisions = _layers(layout, method), _decisions(layout, method)
    row = layout.width + HIDDEN_WIDTH + 2 * layout.slots + _FLOATS_PER_DECISION
    copies = _WEIGHT_COPIES + 2 * workers + 2 * method.pool * (method.self_play != "naive")
    rows = min(decisions, max(3 * method.batch // 2, _LEAST_ROWS)) if device == "cpu" else 0
    activations = layout.width + sum(shape[0] * uses for shape, uses in layers)
    return {
        "Ask for fewer 'hands' in an iteration.": _FLOAT * _ROLLOUT_COPIES * decisions * row,
        "Ask for smaller 'layers' or 'channels', or a smaller 'pool'.": (
            _FLOAT * copies * sum(math.prod(shape) for shape, _ in layers)
        ),
        "Ask for a smaller 'batch', or a smaller network.": (
            _FLOAT * _ACTIVATION_COPIES * rows * activations
        ),
        "Ask for fewer --jobs.": workers * PROGRAM_BYTES,
    }


def products_in_a_step(layout: Layout, method: Method, most_rows: int) -> int:
    rows = min(method.batch, _decisions(layout, method), most_rows)
    return rows * sum(math.prod(shape) * uses for shape, uses in _layers(layout, method))


def _decisions(layout: Layout, method: Method) -> int:
    """Each player acts about once in a round. Limit games have more raises and fewer folds."""
    return method.hands * (2 * layout.game.num_rounds + layout.game.is_limit)


def _layers(layout: Layout, method: Method) -> list[tuple[tuple[int, ...], int]]:
    """The shape of each layer's weights, and how often one decision uses them."""
    wiring = Wiring(layout, method.architecture)
    shapes = dict(wiring.shapes)
    if method.critic != "shared":
        widths = (*method.architecture.layers, 1)
        shapes |= dense_shapes("critic", layout.width + HIDDEN_WIDTH, widths)
    cells = {f"tower.{number}": places[0].size for number, places in enumerate(wiring.towers)}
    return [(shape, cells.get(name.rpartition(".")[0], 1)) for name, shape in shapes.items()]
