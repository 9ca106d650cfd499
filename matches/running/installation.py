"""Telling two installations of acpc-poker apart, though they have the same version."""

import hashlib
from importlib.metadata import version
from pathlib import Path

from acpc.support.name_clashes import PACKAGES
from bots.catalog import REVISION

# Compiled kernels differ from one machine to the next, so their sources stand for them.
_ENDINGS = {".py", ".pyx", ".pxd", ".h", ".strategy", ".network", ".yaml"}
_HEADER_BYTES = 1 << 16  # Of a strategy file. They hold the checksum of the rest.


def release() -> str:
    return f"{version('acpc-poker')} (bots of revision {REVISION})"


def file_digests() -> dict[str, bytes]:
    """A hash of each file of the packages' own code and of the built-in bots' strategies."""
    root, digests = Path(__file__).parents[2], {}
    for package in PACKAGES:
        for path in (root / package).rglob("*"):
            name = path.relative_to(root)
            if path.suffix in _ENDINGS and "examples" not in name.parts and path.is_file():
                with path.open("rb") as file:
                    data = file.read(_HEADER_BYTES if path.suffix == ".strategy" else -1)
                digests[name.as_posix()] = hashlib.sha256(data).digest()
    return digests


def differing_files(others: dict[str, bytes]) -> list[str]:
    """The files that both installations have, and that differ.

    A wheel lacks some sources, and a checkout may have stray files.
    """
    return sorted(name for name, own in file_digests().items() if others.get(name, own) != own)
