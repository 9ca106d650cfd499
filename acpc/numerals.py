"""Whole numbers as people write them, in a file or on the command line."""

import re

_WHOLE = re.compile(r"[-+]?(\d{1,20}|\d{1,3}([,_]\d{3}){1,6}|\de\+?\d)", re.IGNORECASE | re.ASCII)


def parse_whole(text: str) -> int | None:
    """From such as "1000", "1,000" or "1e3"."""
    if not _WHOLE.fullmatch(text):
        return None
    return int(float(text)) if "e" in text.lower() else int(text.replace(",", ""))
