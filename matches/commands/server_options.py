"""What `acpc serve` and `acpc account` share. Their help needs none of the server's libraries."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from acpc import AcpcError
from acpc.support.arguments import argument, option
from acpc.support.files import expand_user

_LIBRARIES = {
    "alembic", "fastapi", "httptools", "jinja2", "psycopg", "python_multipart", "sqlalchemy",
    "starlette", "uvicorn", "uvloop",
}  # fmt: skip

folder_argument = argument(
    "folder", "[DIR]",
    "The folder that holds the server's data, and the run folders that it shows. The default is "
    "runs.",
    default="runs",
)  # fmt: skip
database_option = option(
    "--database", "URL",
    "Store everything in this database, such as postgresql://USER:PASSWORD@HOST/NAME. "
    "$ACPC_DATABASE sets it too, and keeps the password out of the command line.",
    shown="SQLite, in DIR", envvar="ACPC_DATABASE",
)  # fmt: skip


def server_folder(text: str) -> Path:
    folder = Path(expand_user(text)).resolve()
    if folder.exists() and not folder.is_dir():
        raise AcpcError(f"{text} is not a folder.")
    return folder


@contextlib.contextmanager
def needing_the_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        if (library := (error.name or "").partition(".")[0]) not in _LIBRARIES:
            raise
        raise AcpcError(
            f"The server needs {library}, from the extra `serve`. In a clone of the project, run "
            '`make serve` or `pip install ".[serve]"`.'
        ) from None
