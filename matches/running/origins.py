"""What a run was made from, and whether it is still the same when the run goes on."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from acpc import AcpcError, load_game
from bots.catalog import REVISION
from bots.loading.players import recipe_of
from bots.sources import is_ours
from matches.folders import fingerprints
from matches.folders.manifest import GAME_FILE, Manifest, Origin
from matches.folders.run_folder import runs_in
from matches.planning.match_files import MatchFile, read_match_file
from matches.planning.options import GAME_CHANGES
from matches.planning.plan import RunPlan
from matches.running.resume_advice import objects_in


def origin_of(plan: RunPlan, options: Mapping[str, Any], stated: MatchFile | None) -> Origin:
    """A game file counts only if the run plays it without changes."""
    game = None if GAME_CHANGES & options.keys() else options.get("game")
    is_file = isinstance(game, str | os.PathLike) and Path(game).is_file()
    return Origin(
        fingerprints.take(plan.bots),
        str(Path(game or "").absolute()) if is_file else None,
        str(stated.path.absolute()) if stated and stated.path else None,
        stated.digest if stated and stated.path else None,
    )


def check_unchanged(path: Path, manifest: Manifest, ignore: Sequence[Path]) -> None:
    """The manifest holds the game and the commands, so a file that is gone is no obstacle."""
    if objects := objects_in(manifest):
        advice = (
            "Start a new run."
            if manifest.boards
            else "`acpc log summary` reads its finished hands."
        )
        raise AcpcError(
            f"{path} cannot be resumed: {objects} existed only in the Python process that began "
            f"it. {advice}"
        )
    plan, origin, advice = manifest.plan, manifest.origin, "Put it back, or start a new run."
    copies = [run.path / GAME_FILE for run in runs_in(path, manifest)]
    for file in [Path(origin.game_file), *copies] if origin.game_file else copies:
        if file.is_file() and load_game(file) != plan.game:
            raise AcpcError(f"The game in {file} has changed since this run began. {advice}")
    fingerprints.check(origin.fingerprints, plan.bots, thorough=True, ignore=ignore)
    stated = Path(origin.yaml_file or "")
    if stated.is_file() and read_match_file(stated).digest != origin.yaml_digest:
        raise AcpcError(f"The game or a bot in {stated} has changed since this run began. {advice}")
    plays_ours = any(bot.lbr or is_ours(bot.source) or recipe_of(bot.source) for bot in plan.bots)
    if plays_ours and origin.built_in_revision != REVISION:
        raise AcpcError(
            "The built-in bots play differently than when this run began. "
            "Resume it with the acpc-poker that began it, or start a new run."
        )
