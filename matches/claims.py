"""One runner to a folder. The lock is the kernel's, so it never outlives its holder."""

import contextlib
import fcntl
import itertools
import re
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from acpc import AcpcError

_LOCK = ".lock"
_HANDOVER_SECONDS = 3  # The workers of a killed runner hold the lock until they have gone too.


@contextlib.contextmanager
def new_folder(out: str | Path | None, names: Sequence[str]) -> Iterator[Path]:
    """An empty folder, held: `out`, or the first free of `runs/A-vs-B`, `runs/A-vs-B-2`..."""
    name = folder_name(names)
    numbered = (Path("runs", f"{name}-{n}" if n > 1 else name) for n in itertools.count(1))
    for path in numbered if out is None else [Path(out)]:
        if _is_free(path):
            path.mkdir(parents=True, exist_ok=True)
            with (path / _LOCK).open("ab") as lock:
                if _try_lock(lock) and _is_free(path):
                    yield path
                    return
    raise AcpcError(
        f"{out} already exists and is not an empty folder. Nothing was changed. "
        "Choose another --out, or go on with a run there by `acpc resume`."
    )


@contextlib.contextmanager
def held(path: Path) -> Iterator[None]:
    deadline = time.monotonic() + _HANDOVER_SECONDS
    with (path / _LOCK).open("ab") as lock:
        while not _try_lock(lock):
            if time.monotonic() > deadline:
                raise AcpcError(f"Another runner is at work in {path}. Nothing was changed.")
            time.sleep(0.05)
        yield


def folder_name(names: Sequence[str]) -> str:
    return "-vs-".join(file_stems(names)).encode()[:150].decode(errors="ignore")


def file_stems(names: Sequence[str]) -> list[str]:
    """A safe, distinct file name for each bot."""
    safe = (re.sub(r"^\W|[^\w.+-]", "_", name) for name in names)
    stems = [name.encode()[:80].decode(errors="ignore") for name in safe]
    if len({stem.casefold() for stem in stems}) < len(stems):
        return [f"{stem}.{number}" for number, stem in enumerate(stems, 1)]
    return stems


def _is_free(path: Path) -> bool:
    """Absent, empty, or left by a runner that was killed before it had written anything."""
    if not path.is_dir():
        return not path.exists() and not path.is_symlink()
    return all(e.name == _LOCK or e.match(".manifest.json.*.part") for e in path.iterdir())


def _try_lock(lock: IO[bytes]) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
