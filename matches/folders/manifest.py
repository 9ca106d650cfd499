"""A run's manifest: the JSON file that holds its plan, and what it was made from."""

from pathlib import Path
from typing import Any, TypeVar

import msgspec

from acpc import AcpcError
from acpc.support.files import read_text, write_atomically
from bots.catalog import REVISION
from bots.sources import decode_field, encode_field
from matches.folders import version_1
from matches.folders.fingerprints import Fingerprints
from matches.planning.board_plan import BoardsPlan
from matches.planning.plan import ExploitPlan, MatchPlan, RunPlan, SuitePlan, TournamentPlan
from matches.planning.response_plan import ResponsePlan

FORMAT = "acpc-poker run"
VERSION = 2
BOARDS_VERSION = 3  # Only a run on boards has it, so that earlier releases still open the others.
RESPONSE_VERSION = 4  # Likewise for a response's run, and for its matches.
SLUMBOT_VERSION = 5  # Likewise for a match against a Slumbot server.
MANIFEST = "manifest.json"
GAME_FILE = "game.game"

_MAX_JSON_BYTES = 64 << 20

Content = TypeVar("Content")


class _FormatVersion(msgspec.Struct, frozen=True):
    format: str
    version: int


class Origin(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What a run was made from, to tell whether it is still the same."""

    fingerprints: Fingerprints
    game_file: str | None = None
    yaml_file: str | None = None
    yaml_digest: str | None = None  # Of its game and its bots.
    built_in_revision: int = REVISION


class Manifest(_FormatVersion, frozen=True, omit_defaults=True):
    origin: Origin
    match: MatchPlan | None = None
    tournament: TournamentPlan | None = None
    suite: SuitePlan | None = None
    exploit: ExploitPlan | None = None
    boards: BoardsPlan | None = None
    response: ResponsePlan | None = None

    @property
    def plan(self) -> RunPlan:
        return self._plans()[0]

    def __post_init__(self) -> None:
        if len(self._plans()) != 1:
            raise AcpcError(
                "it must hold one of match, tournament, suite, exploit, boards and response"
            )

    def _plans(self) -> list[RunPlan]:
        kinds = self.match, self.tournament, self.suite, self.exploit, self.boards, self.response
        return [plan for plan in kinds if plan]


def manifest_for(
    plan: MatchPlan | TournamentPlan | SuitePlan | ExploitPlan | BoardsPlan | ResponsePlan,
    origin: Origin,
) -> Manifest:
    if isinstance(plan, BoardsPlan):
        return Manifest(FORMAT, BOARDS_VERSION, origin, boards=plan)
    if isinstance(plan, ResponsePlan):
        return Manifest(FORMAT, RESPONSE_VERSION, origin, response=plan)
    if isinstance(plan, MatchPlan) and plan.server_seat is not None:
        return Manifest(FORMAT, SLUMBOT_VERSION, origin, match=plan)
    if isinstance(plan, MatchPlan):
        version = RESPONSE_VERSION if plan.bots[0].responds else VERSION
        return Manifest(FORMAT, version, origin, match=plan)
    if isinstance(plan, SuitePlan):
        return Manifest(FORMAT, VERSION, origin, suite=plan)
    if isinstance(plan, ExploitPlan):
        return Manifest(FORMAT, VERSION, origin, exploit=plan)
    return Manifest(FORMAT, VERSION, origin, tournament=plan)


def has_manifest(folder: Path) -> bool:
    try:
        return read_json(folder / MANIFEST, _FormatVersion).format == FORMAT
    except AcpcError:  # Somebody else's, or ours but damaged, which `read_manifest` reports.
        return (folder / MANIFEST).is_file() and (folder / GAME_FILE).is_file()


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not has_manifest(folder):
        raise AcpcError(f"{folder} is not a run folder: it has no {MANIFEST} of a run.")
    if (version := read_json(path, _FormatVersion).version) == 1:
        upgraded = msgspec.json.encode(version_1.upgraded(read_json(path, dict[str, Any])))
        return _decode(path, upgraded, Manifest)
    if version not in (VERSION, BOARDS_VERSION, RESPONSE_VERSION, SLUMBOT_VERSION):
        raise AcpcError(
            f"{path}: format version {version} needs a newer acpc-poker; "
            f"this one reads up to version {SLUMBOT_VERSION}"
        )
    return read_json(path, Manifest)


def write_json(path: Path, content: object) -> None:
    try:
        data = msgspec.json.encode(content, enc_hook=encode_field)
    except UnicodeEncodeError as error:
        raise AcpcError(f"Cannot record {error.object!a}, which is not valid Unicode.") from None
    write_atomically(path, msgspec.json.format(data) + b"\n")


def read_json(path: Path, kind: type[Content]) -> Content:
    return _decode(path, read_text(path, _MAX_JSON_BYTES), kind)


def _decode(path: Path, text: str | bytes, kind: type[Content]) -> Content:
    try:
        return msgspec.json.decode(text, type=kind, dec_hook=decode_field)
    except (msgspec.MsgspecError, RecursionError, AcpcError) as error:
        raise AcpcError(f"{path}: damaged: {error}") from None
