"""Where `acpc respond` keeps its response, and each match that has measured one.

A match is an ordinary run in a folder of its own. It plays its own copy of the network, so training
further changes nothing in it.
"""

import re
from pathlib import Path

from matches.folders.manifest import MANIFEST

POLICY = "response.policy"
CHECKPOINT = f"{POLICY}.checkpoint"
RESPONSE_FILE = "response.yaml"


def match_folder(path: Path, number: int) -> Path:
    return path / f"match-{number:03}"


def last_match_number(path: Path) -> int:
    """Counted from 1, and 0 if there is none. A match exists once its manifest does."""
    names = (re.fullmatch(r"match-([0-9]{3,9})", f.parent.name) for f in path.glob(f"*/{MANIFEST}"))
    return max((int(name[1]) for name in names if name), default=0)


def response_in(path: Path) -> Path:
    """The BOT argument for the response in a run's folder, or in that of one of its matches."""
    return path / RESPONSE_FILE if (path / RESPONSE_FILE).is_file() else path / POLICY
