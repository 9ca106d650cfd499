"""Long lists, a page at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from acpc.support.errors import quote
from matches.server.refusals import RefusalError

Item = TypeVar("Item")

LARGEST_NUMBER = 10**18  # It fits a database's integers.

_MOST_PAGES = 1_000_000


@dataclass(frozen=True)
class Page(Generic[Item]):
    """The items on the page `number`, counted from 1, of a list that has `total`."""

    items: Sequence[Item]
    total: int
    number: int
    size: int

    @property
    def first(self) -> int:
        """The first item's place in the whole list, counted from 1."""
        return places(self.number, self.size).start + 1  # type: ignore[no-any-return]

    @property
    def pages(self) -> int:
        return max(-(-self.total // self.size), 1)


def places(number: int, size: int) -> slice:
    return slice((number - 1) * size, number * size)


def read_page(query: Mapping[str, str], key: str = "page", most: int = _MOST_PAGES) -> int:
    return read_whole(query.get(key, "1"), "A page", 1, most)


def read_whole(text: str, what: str, least: int = 0, most: int = LARGEST_NUMBER) -> int:
    """A number from an address or a form."""
    digits = text.strip().replace(",", "")
    if digits.isdecimal() and len(digits) < 20 and least <= int(digits) <= most:
        return int(digits)
    bounds = f" from {least} to {most:,}" * (most < LARGEST_NUMBER)
    raise RefusalError(f"{what} is a whole number{bounds}, not {quote(text)}.")
