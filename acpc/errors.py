"""The error that stands for a user's mistake or a bot's fault, and help with wording it."""

import difflib
from collections.abc import Iterable

_QUOTE_LIMIT = 200


class AcpcError(Exception):
    """Something wrong with the input or a bot. Commands show the message and no traceback."""


class UsageError(AcpcError):
    """A command line that cannot be read."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice, with a leading space; empty if none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if not nearest and len(word) > 2:
        nearest = [choice for choice in by_lower if choice.startswith(word.lower())]
    return f" Did you mean '{by_lower[nearest[0]]}'?" if nearest else ""


def quote(text: str | bytes) -> str:
    """Someone else's text, shortened and escaped, to show inside a message."""
    if isinstance(text, bytes):
        text = text.decode(errors="replace")
    return repr(text[:_QUOTE_LIMIT]) + ("..." if len(text) > _QUOTE_LIMIT else "")


def printable(text: str) -> str:
    """Text that cannot drive a terminal: control characters other than newline become escapes."""
    if text.isprintable():
        return text
    return "".join(c if c == "\n" or c.isprintable() else ascii(c)[1:-1] for c in text)


def describe_error(error: AcpcError | OSError) -> str:
    if isinstance(error, AcpcError):
        return str(error)
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
