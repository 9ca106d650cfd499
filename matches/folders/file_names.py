"""Bots' names as the names of files and folders."""

import re
from collections.abc import Sequence


def folder_name(names: Sequence[str]) -> str:
    return "-vs-".join(file_stems(names)).encode()[:150].decode(errors="ignore")


def file_stems(names: Sequence[str]) -> list[str]:
    """A safe, distinct file name for each bot."""
    safe = (re.sub(r"^\W|[^\w.+-]", "_", name) for name in names)
    stems = [name.encode()[:80].decode(errors="ignore") for name in safe]
    if len({stem.casefold() for stem in stems}) < len(stems):
        return [f"{stem}.{number}" for number, stem in enumerate(stems, 1)]
    return stems
