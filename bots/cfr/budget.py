"""What a recipe will cost, before anything is built."""

import contextlib
import os
import re
import resource
from pathlib import Path

from abstractions.cards import sizes
from abstractions.fitting import rounds_to_tabulate
from acpc import AcpcError
from acpc.console import duration, format_bytes
from bots.cfr.passes import is_quick_to_measure, pass_seconds, useful_threads
from bots.cfr.recipes import Recipe

MAX_PASS_SECONDS = 3600

_PROGRAM_BYTES = 45_000_000
_FITTING_BYTES = 1_200_000_000  # At the peak, with 1,326 hands. It is free again before training.


def can_measure(recipe: Recipe) -> bool:
    if recipe.is_sampled:
        return is_quick_to_measure(recipe.tree, recipe.root.start)
    return pass_seconds(recipe.tree, recipe.root.start) <= MAX_PASS_SECONDS


def memory_needed(recipe: Recipe, jobs: int) -> int:
    """Bytes, at the peak."""
    tree, start, hands = recipe.tree, recipe.root.start, len(recipe.game.deck.hands)
    cells = [
        slots * rows for slots, rows in zip(tree.slots, sizes(start, recipe.cards), strict=True)
    ]
    is_lossy = [bucketing.method != "lossless" for bucketing in recipe.cards.rounds]
    per_cell = (4 if recipe.has_halves else 8) + (1 if recipe.writes_bytes else 4)
    if recipe.algorithm == "external-sampling" and can_measure(recipe):
        per_cell = 12  # Measuring copies the sums.
    total = per_cell * sum(cells) + 24 * tree.size
    total += sum(2 * round_.table_cells for round_ in rounds_to_tabulate(start, recipe.cards))
    threads = useful_threads(tree, start, jobs)
    walks = threads * can_measure(recipe)
    if not recipe.is_sampled:
        walks += threads
        total += (4 * threads + 2) * sum(
            n for n, lossy in zip(cells, is_lossy, strict=True) if lossy
        )
    elif recipe.algorithm == "public-sampling":
        walks += jobs
    total += walks * hands * (12 * sum(tree.streets) + 4 * (tree.widest + 100))
    fitting = _FITTING_BYTES * hands**2 // 1326**2 if any(is_lossy[start.round :]) else 0
    return _PROGRAM_BYTES + max(total, fitting)


def check_budget(recipe: Recipe, jobs: int, has_target: bool) -> int:
    """The memory needed, unless the recipe cannot be carried out here."""
    needed, free = memory_needed(recipe, jobs), free_memory()
    if needed - _PROGRAM_BYTES > free:
        raise AcpcError(
            f"{recipe.path} needs {format_bytes(needed)} of memory, and {format_bytes(free)} are "
            "free. Use fewer buckets, fewer bet sizes or a lower 'max_raises'."
        )
    cost = duration(2 * pass_seconds(recipe.tree, recipe.root.start))
    if not recipe.is_sampled and not can_measure(recipe):
        raise AcpcError(
            f"{recipe.path}: one iteration of {recipe.algorithm} over every board would take about "
            f"{cost}. Use 'algorithm: external-sampling' or 'public-sampling'."
        )
    if has_target and not can_measure(recipe):
        raise AcpcError(
            f"{recipe.path}: a target needs the exploitability, and each measurement would take "
            f"about {cost}. Stop on 'iterations' or 'time'."
        )
    return needed


def free_memory() -> int:
    """The least of what the machine, the container and the limit on address space leave."""
    page = os.sysconf("SC_PAGE_SIZE")
    limits = [page * os.sysconf("SC_PHYS_PAGES")]
    if match := re.search(r"MemAvailable:\s*(\d+) kB", _read("/proc/meminfo")):
        limits.append(1024 * int(match[1]))
    group = _read("/proc/self/cgroup").rpartition("0::/")[2].strip()
    files = [f"/sys/fs/cgroup/{folder}/memory.max" for folder in (group, *Path(group).parents)]
    for text in map(_read, [*files, "/sys/fs/cgroup/memory/memory.limit_in_bytes"]):
        if text.strip().isdigit():
            limits.append(int(text) - _PROGRAM_BYTES)
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(address_space - page * int(_read("/proc/self/statm").partition(" ")[0] or 0))
    return max(0, min(limits))


def _read(path: str) -> str:
    with contextlib.suppress(OSError):
        return Path(path).read_text()
    return ""
