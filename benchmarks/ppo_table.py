"""`make ppo-table`: Table III of the OpenHoldem paper in Leduc, by exact exploitability."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from acpc.support.console import show, table
from bots import train_policy
from bots.training.ppo import loop

Recipe = dict[str, Any]

_TENSORS = {"cards": "tensor", "history": "tensor", "features": False, "canonical_suits": False}
_COMMON: Recipe = {"layers": [64, 64], "channels": [8], "batch": 2048}
_PLAIN: Recipe = {"entropy": 0, "barrier": 0, "magnet": 0, "average": 1}
_PAPER: Recipe = _PLAIN | {
    "observation": _TENSORS,
    "network": "two-towers",
    "critic": "shared",
    "clip": "trinal",
    "self_play": "k-best",
    "remove_luck": False,
    "gae_lambda": 0.95,
}
_VECTORS = _TENSORS | {"cards": "vector", "history": "vector"}
_OURS: Recipe = {"entropy": [0.1, 0.05], "average": 15}

ROWS: dict[str, Recipe] = {
    "The paper's agent": _PAPER,
    "with vectors": _PAPER | {"observation": _VECTORS, "network": "small"},
    "with one tower": _PAPER | {"network": "one-tower"},
    "without the history": _PAPER | {"observation": _TENSORS | {"history": "none"}},
    "with the original clip": _PAPER | {"clip": "ppo"},
    "with the dual clip": _PAPER | {"clip": "dual"},
    "with naive self-play": _PAPER | {"self_play": "naive"},
    "with best-win self-play": _PAPER | {"self_play": "best-win"},
    "with delta-uniform self-play": _PAPER | {"self_play": "delta-uniform"},
    "Our agent": _OURS,
    "without regularisation": _PLAIN,
    "without features": _OURS | {"observation": {"features": False}},
    "with a critic that sees one hand": _OURS | {"critic": "own-hand"},
    "with the luck left in": _OURS | {"remove_luck": False},
    "with Trinal-Clip": _OURS | {"clip": "trinal"},
    "with K-best self-play": _OURS | {"self_play": "k-best"},
}
LONG: Recipe = {
    "observation": {"cards": "none"},
    "layers": [64, 64],
    "blocks": 1,
    "learning_rate": 0.008,
    "entropy": [0.06, 0.012],
    "least_probability": 0.02,
}


def train(recipe: Recipe, iterations: int, seed: int) -> tuple[float, float]:
    """The exploitability in mbb, and the CPU-seconds."""
    recipe = recipe | {"game": "leduc", "algorithm": "ppo", "iterations": iterations, "seed": seed}
    if recipe.get("network", "small") == "small":
        recipe.pop("channels", None)
    began = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        result = train_policy(recipe, Path(folder, "leduc.policy"), jobs=1)
    mbb, seconds = result.curve[-1].mbb, time.process_time() - began
    print(f"Seed {seed}: {mbb:.1f} mbb in {seconds:.0f} CPU-seconds", file=sys.stderr, flush=True)
    return mbb, seconds


def row(name: str, recipe: Recipe, iterations: int, seeds: int) -> list[str]:
    figures, seconds = zip(*(train(recipe, iterations, seed) for seed in range(seeds)), strict=True)
    each = ", ".join(f"{mbb:,.0f}" for mbb in figures)
    return [name, f"{statistics.median(figures):,.0f}", each, f"{statistics.mean(seconds):.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="train only our agent, for longer")
    parser.add_argument("--iterations", type=int, help="of 2,048 hands each")
    parser.add_argument("--seeds", type=int)
    options = parser.parse_args()
    loop.CURVE_POINTS = 1  # Only the last is used, and each takes time.
    recipes = {"Our agent": LONG} if options.long else {k: _COMMON | v for k, v in ROWS.items()}
    iterations = options.iterations or (4800 if options.long else 100)
    seeds = options.seeds or (5 if options.long else 3)
    rows = [row(name, recipe, iterations, seeds) for name, recipe in recipes.items()]
    show(table(["", "Median, mbb", "Each seed", "CPU-seconds"], rows))


if __name__ == "__main__":
    main()
