"""The files of the endgames that Libratus reached, from Sandholm-Lab/LibratusEndgames."""

from dataclasses import dataclass
from pathlib import Path

from acpc import AcpcError
from acpc.support.errors import quote
from acpc.support.files import read_text

MAX_FILE_BYTES = 1 << 20

_HANDS = 1326
_NEEDED = "-board", "-pot", "-reach"
_KEYS = "-round", *_NEEDED  # The board implies the round.


@dataclass(frozen=True)
class Endgame:
    board: str
    pot: str
    ranges: tuple[str, str]
    places: dict[str, str]  # The file and the line of "board", "pot" and "ranges".


def read_endgame(path: Path) -> Endgame:
    words: dict[str, list[str]] = {}
    places, key = {}, None
    for number, line in enumerate(read_text(path, MAX_FILE_BYTES).splitlines(), 1):
        for word in line.split():
            if word.lower() in _KEYS:
                if (key := word.lower()) in words:
                    raise AcpcError(f"{path}, line {number}: {key} appears twice")
                words[key], places[key] = [], f"{path}, line {number}"
            elif key is None:
                raise AcpcError(
                    f"{path}, line {number}: an endgame has the lines {', '.join(_KEYS)}, and "
                    f"this begins with {quote(word)}"
                )
            else:
                words[key].append(word)
    for key in _NEEDED:
        if not words.get(key):
            raise AcpcError(f"{path}: an endgame needs a line with {key} and its value")
    if len(reach := words["-reach"]) != 2 * _HANDS:
        raise AcpcError(
            f"{places['-reach']}: -reach has {_HANDS:,} weights for each of two players, not "
            f"{len(reach):,} in all"
        )
    first, second = (" ".join(["libratus", *own]) for own in (reach[:_HANDS], reach[_HANDS:]))
    return Endgame(
        "".join(words["-board"]),
        " ".join(words["-pot"]),
        (first, second),
        {"board": places["-board"], "pot": places["-pot"], "ranges": places["-reach"]},
    )
