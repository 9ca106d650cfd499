"""A player's or a run's hands as a file."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from acpc import AcpcError, Game
from acpc.game_files import built_in_name, format_game
from acpc.support.errors import quote
from matches.analysis.export import FORMATS
from matches.folders.manifest import GAME_FILE
from matches.logs import _export
from matches.logs.batches import Section
from matches.logs.phh.writing import check_game
from matches.logs.pokerstars.tables import table_of
from matches.logs.pokerstars.writing import write_pokerstars
from matches.server.refusals import NotFoundError, RefusalError
from matches.server.reports.players import find_player
from matches.server.reports.run_folders import Run, RunHands, open_run
from matches.server.reports.searches import quietly
from matches.server.storage.database import Database
from matches.server.storage.stored_hands import StoredHands, rows_of, write_log
from matches.server.storage.totals import update_totals


@dataclass(frozen=True)
class FileFormat:
    key: str
    title: str
    suffix: str


ACPC = FileFormat("acpc", "ACPC log", ".log")
PHH = FileFormat("phh", "PHH", ".phhs")
POKERSTARS = FileFormat("pokerstars", "PokerStars", ".txt")
GAME = FileFormat("game", "Game file", ".game")  # For an ACPC log whose game is not built in.
HAND_FORMATS = ACPC, PHH, POKERSTARS


def find_format(key: str, among: tuple[FileFormat, ...]) -> FileFormat:
    for own in among:
        if own.key == key:
            return own
    raise NotFoundError(f"The formats are {', '.join(f.key for f in among)}, not {quote(key)}.")


def formats_for(game: Game) -> tuple[FileFormat, ...]:
    found = [ACPC] if built_in_name(game) else [ACPC, GAME]
    with contextlib.suppress(AcpcError):
        check_game(game)
        found.append(PHH)
    with contextlib.suppress(AcpcError):
        table_of(Section("", game=game))
        found.append(POKERSTARS)
    return tuple(found)


def write_player(database: Database, name: str, kind: FileFormat, out: Path) -> None:
    """`out` must exist. If it was removed because its client has gone, it is not made again."""
    update_totals(database)
    with database.engine.connect() as connection:
        name = find_player(connection, name).name
    with out.open("r+b") as file, quietly():
        if kind == ACPC:
            write_log(database, name, file)
        elif kind == POKERSTARS:
            write_pokerstars(StoredHands(rows_of(database, name)), file, hero=name)
        else:
            FORMATS[kind.key](StoredHands(rows_of(database, name)), file)


def write_run(root: Path, name: str, kind: FileFormat, out: Path) -> None:
    with out.open("r+b") as file, open_run(root, name) as run:
        if kind == GAME:
            file.write(format_game(run.game).encode())
        elif run.manifest and not any(match.finished_hands() for match in run.matches):
            raise NotFoundError("This run has no hands.")
        elif kind not in formats_for(run.game):
            raise RefusalError(
                f"The {kind.title} format takes only Texas hold'em with the usual blinds and order "
                "of play. Download this run as an ACPC log."
            )
        elif kind == ACPC:
            _write_run_log(run, file)
        else:
            FORMATS[kind.key](RunHands(run), file)


def _write_run_log(run: Run, file: IO[bytes]) -> None:
    """The blocks in turn, each under a header that holds good away from the run's folder."""
    game, shows_seeds = built_in_name(run.game) or GAME_FILE, run.is_played_out
    section, blocks = Section(""), 0

    def end_section() -> None:
        if section.score:
            file.write(section.score[1] + b"\n")

    for batch in RunHands(run).batches():
        if batch.section is not section:
            end_section()
            section = batch.section
            seed = section.seed if shows_seeds and section.seed is not None else "-"
            terms = f"block-{blocks:03} {game} {section.planned_hands or 0} {seed}"
            file.write(f"# name/game/hands/seed {terms}\n".encode())
            blocks += 1
        file.writelines(_export.standard_lines(batch, batch.values, np.zeros(len(batch), np.uint8)))
    end_section()
