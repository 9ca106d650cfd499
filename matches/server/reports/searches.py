"""A search form as a query for the code behind `acpc log hands`."""

import contextlib
import io
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self, cast, get_args

from acpc import AcpcError
from acpc.support.errors import quote
from matches.analysis.search import Order, Query, find_hands
from matches.logs.hands import Hand
from matches.logs.log_set import LogSet
from matches.server.refusals import RefusalError
from matches.server.reports.paging import Page, places, read_page, read_whole

PAGE_SIZE = 20
MOST_PAGES = 50
MOST_CHARACTERS = 200
FIELDS = "player", "hand", "min_pot", "max_pot", "round", "cards", "board", "betting", "sort"


@dataclass(frozen=True)
class Search:
    """One page of the hands that match a query."""

    query: Query
    page: int = 1
    seconds: float = math.inf  # After these, its worker is ended.

    @classmethod
    def read(cls, form: Mapping[str, str], seconds: float) -> Self:
        """From the `FIELDS` and `page`. An empty field filters nothing."""
        given = {name: text for name in FIELDS if (text := form.get(name, "").strip())}
        if any(len(text) > MOST_CHARACTERS for text in given.values()):
            raise RefusalError(f"A filter may have {MOST_CHARACTERS} characters.")
        if (sort := given.get("sort")) not in (None, *get_args(Order)):
            raise RefusalError(f"Hands are sorted by pot, won or lost, not by {quote(sort or '')}.")

        def texts(name: str) -> tuple[str, ...]:
            return (given[name],) if name in given else ()

        def pot(name: str) -> int | None:
            return read_whole(given[name], "A pot") if name in given else None

        numbers = tuple(read_whole(text.lstrip("#"), "A hand's number") for text in texts("hand"))
        query = Query(
            texts("player"), numbers, (), pot("min_pot"), pot("max_pot"), texts("round"),
            texts("cards"), texts("board"), texts("betting"), cast(Order | None, sort),
        )  # fmt: skip
        return cls(query, read_page(form, most=MOST_PAGES), seconds)

    def run(self, log_set: LogSet) -> Page[Hand]:
        shown = places(self.page, PAGE_SIZE)
        try:
            with quietly():
                query = replace(self.query, limit=shown.stop)
                hands, total = find_hands(log_set, query, reads_files=False)
        except RefusalError:
            raise
        except AcpcError as error:  # It begins with the name of the command's option.
            raise RefusalError(re.sub(r"^--(\w)", lambda m: m[1].upper(), str(error))) from None
        return Page(hands[shown], total, self.page, PAGE_SIZE)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """The warnings and progress bars of `acpc log` are not for the operator's terminal."""
    with contextlib.redirect_stderr(io.StringIO()):
        yield
