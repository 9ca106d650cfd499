"""Reading `slumbot:URL`. A refused URL is never repeated, because it might hold a password."""

import re
from pathlib import Path
from urllib.parse import urlsplit

from acpc import AcpcError
from bots.classes.modules import find_module
from bots.sources import SlumbotSource

ONLY_IN_A_MATCH = (
    "A Slumbot server deals its own cards and reveals no strategy, so it can only be the opponent "
    "in a match: acpc match BOT slumbot:URL"
)

_PREFIX = "slumbot:"
_CLASS = re.compile(r"\w+\s*(\(.*\))?", re.DOTALL)
_HOST = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?|[0-9a-f.]*:[0-9a-f:.]+")
_ROUTE = re.compile(r"/(new_hand|act|login)$")
_MAX_URL_LENGTH = 2000
_FORM = "Write slumbot:http://HOST:PORT or slumbot:https://HOST, with or without a path."


def parse_slumbot(what: object, folder: Path) -> SlumbotSource | None:
    """None if `what` is another kind of bot."""
    if not isinstance(what, str) or not (text := what.strip()).lower().startswith(_PREFIX):
        return None
    url = text[len(_PREFIX) :].strip()
    if _CLASS.fullmatch(url) and find_module(text[: len(_PREFIX) - 1], folder, True):
        return None  # A class in the user's own slumbot.py.
    if re.search("[@?#]", url):
        raise AcpcError(
            "The URL after slumbot: may not hold '@', '?' or '#'. To log in, set the environment "
            "variables ACPC_SLUMBOT_USERNAME and ACPC_SLUMBOT_PASSWORD."
        )
    if len(url) > _MAX_URL_LENGTH or " " in url or not url.isprintable():
        raise AcpcError(
            f"The URL after slumbot: may have up to {_MAX_URL_LENGTH:,} characters, without spaces."
        )
    try:
        parts = urlsplit(url)
        is_sound = parts.port != 0 and _HOST.fullmatch(parts.hostname or "")
    except ValueError:
        raise AcpcError(f"The URL after slumbot: has a wrong host or port. {_FORM}") from None
    if parts.scheme not in ("http", "https") or not is_sound:
        raise AcpcError(f"What follows slumbot: is no URL of a server. {_FORM}")
    path = _ROUTE.sub("", parts.path.rstrip("/"))
    return SlumbotSource(f"{parts.scheme}://{parts.netloc}{path}", text=text)
