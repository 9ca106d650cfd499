"""Telling two installations of acpc-poker apart, though they have the same version."""

import hashlib
from importlib.metadata import version
from pathlib import Path

from acpc import AcpcError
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


def describe_differences(others: dict[str, bytes]) -> str:
    """The first few of `differing_files`. It is empty if there are none."""
    names = differing_files(others)
    return ", ".join(names[:3]) + f" and {len(names) - 3} more files" * (len(names) > 3)


def check_release(worker: str, runner_release: str) -> None:
    if (own := release()) != runner_release:
        raise AcpcError(f"{worker} has acpc-poker {own}, and the runner {runner_release}.")


def check_same_files(worker: str, differences: str) -> None:
    if differences:
        raise AcpcError(
            f"{worker} may play other hands than the runner, because its acpc-poker differs in "
            f"{differences}."
        )
