"""Work that reads all of a player's or a run's hands: searches and downloads.

One of each runs at a time, so a report worker is always left for the plain pages.
"""

import asyncio
import contextlib
import shutil
import tempfile
from collections.abc import AsyncIterator, Callable, Iterator
from pathlib import Path
from typing import IO, Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Request
from starlette.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from matches.folders.file_names import file_stems
from matches.logs.hands import Hand
from matches.server.platform import Platform
from matches.server.refusals import RefusalError, UnavailableError
from matches.server.reports.downloads import FileFormat
from matches.server.reports.paging import Page
from matches.server.reports.searches import FIELDS, Search

Found = Page[Hand] | RefusalError

_MOST_SEARCHES = 4  # With those that wait.
_CHUNK_BYTES = 1 << 16
_CHUNK_SECONDS = 30  # A client that takes no chunk for so long loses its download.


class Scans:
    def __init__(self, platform: Platform) -> None:
        self._platform, self._folder = platform, platform.settings.data_folder / "downloads"
        self._searches = _Turns(_MOST_SEARCHES, "searches")
        self._downloads = _Turns(platform.limits.downloads, "downloads")
        shutil.rmtree(self._folder, ignore_errors=True)  # What a killed server has left.

    async def search(
        self, request: Request, function: Callable[..., Page[Hand]], *arguments: Any
    ) -> Found:
        """The request's `Search` is the function's last argument. A refusal is for the form."""
        seconds = self._platform.limits.search_seconds
        try:
            search = Search.read(request.query_params, seconds)
            with self._searches.place():
                async with self._searches.turn:
                    return await self._platform.report(
                        function, *arguments, search, seconds=seconds
                    )
        except RefusalError as error:
            return error

    async def download(
        self, name: str, kind: FileFormat, function: Callable[..., None], *arguments: Any
    ) -> StreamingResponse:
        """The format and the path to write to are the function's last arguments."""
        with contextlib.ExitStack() as held:
            held.enter_context(self._downloads.place())
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            file = held.enter_context(tempfile.NamedTemporaryFile("rb", dir=self._folder))
            async with self._downloads.turn:
                await self._platform.report(function, *arguments, kind, Path(file.name))
            return _Download(file, name, kind, held.pop_all())


async def _scans(request: Request) -> Scans:
    return request.app.state.scans  # type: ignore[no-any-return]


TheScans = Annotated[Scans, Depends(_scans)]


def has_filters(request: Request) -> bool:
    return any(request.query_params.get(name, "").strip() for name in FIELDS)


def disposition(name: str, suffix: str) -> str:
    """The header that names a download: in ASCII for any client, and in UTF-8 for a browser."""
    (stem,) = file_stems([name])
    plain = stem.encode("ascii", "replace").decode().replace("?", "_")
    return f"attachment; filename=\"{plain}{suffix}\"; filename*=UTF-8''{quote(stem)}{suffix}"


class _Turns:
    """At most `size` clients hold a place, and one of them at a time has the turn."""

    def __init__(self, size: int, what: str) -> None:
        self._free, self._what, self.turn = size, what, asyncio.Lock()

    @contextlib.contextmanager
    def place(self) -> Iterator[None]:
        if not self._free:
            raise UnavailableError(f"The server is busy with other {self._what}. Try again soon.")
        self._free -= 1
        try:
            yield
        finally:
            self._free += 1


class _Download(StreamingResponse):
    """It closes `held` however the sending ends."""

    def __init__(
        self, file: IO[bytes], name: str, kind: FileFormat, held: contextlib.ExitStack
    ) -> None:
        async def chunks() -> AsyncIterator[bytes]:
            while chunk := await asyncio.to_thread(file.read, _CHUNK_BYTES):
                yield chunk

        headers = {
            "content-disposition": disposition(name, kind.suffix),
            "content-length": str(Path(file.name).stat().st_size),
            "cache-control": "no-store",
        }
        super().__init__(chunks(), headers=headers, media_type="text/plain")
        self._held = held

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            await asyncio.wait_for(send(message), _CHUNK_SECONDS)

        with self._held, contextlib.suppress(TimeoutError):
            await super().__call__(scope, receive, send_in_time)
