"""Players' names. A name is any text, but the one that is stored must fit into a log's line."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable

from matches.planning.entrants import MAX_NAME_LENGTH
from matches.server.refusals import RefusalError

# Only the server puts this into a name, so no client can take a name that has it.
_MARK = "~"
_RESERVED = re.compile(rf"[\s:|{_MARK}]")


def stored_name(name: str) -> str:
    """The name with an underscore for each character that a log cannot hold."""
    name = unicodedata.normalize("NFC", name.strip())
    if not 1 <= len(name) <= MAX_NAME_LENGTH:
        raise RefusalError(f"A name has 1 to {MAX_NAME_LENGTH} characters.")
    return "".join(c if c.isprintable() else "_" for c in _RESERVED.sub("_", name))


def client_name(name: str, house: Container[str]) -> str:
    """A stored name, changed if need be so that a client's results are never a house bot's."""
    return f"{name}{_MARK}client" if name in house else name


def guest_name(word: str) -> str:
    return f"guest{_MARK}{word}"


def distinct_stored(names: Iterable[str]) -> list[str]:
    """For one table. The second seat of one name is `name~2`."""
    return [f"{name}{_MARK}{earlier + 1}" if earlier else name for name, earlier in _counted(names)]


def distinct_shown(names: Iterable[str]) -> list[str]:
    """As OpenHoldem numbers them. The second seat of one name is `name1`."""
    return [f"{name}{earlier or ''}" for name, earlier in _counted(names)]


def _counted(names: Iterable[str]) -> Iterable[tuple[str, int]]:
    seen = Counter[str]()
    for name in names:
        yield name, seen[name]
        seen[name] += 1
