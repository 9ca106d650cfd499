"""Beginning a run of hands: its game, its folder and its manifest."""

import logging
from collections.abc import Sequence
from pathlib import Path

from acpc import Game
from acpc.game_files import load_game
from matches.folders.locks import new_folder
from matches.folders.manifest import MANIFEST, Manifest, manifest_for, write_json
from matches.planning.entrants import Bot, game_for
from matches.planning.match_files import MatchFile
from matches.planning.options import GameOptions, Options
from matches.planning.plan import MatchPlan, SuitePlan, TournamentPlan
from matches.running.origins import origin_of
from matches.running.runner import check_runnable, play_run

_log = logging.getLogger(__name__)


def game_of(bots: Sequence[Bot], options: GameOptions) -> Game:
    return load_game(
        game_for(bots, options.get("game")), stack=options.get("stack"),
        blinds=options.get("blinds"), low_deck=options.get("low_deck", False),
    )  # fmt: skip


def start_run(
    plan: MatchPlan | TournamentPlan | SuitePlan, options: Options, stated: MatchFile | None = None
) -> tuple[Path, Manifest]:
    manifest = manifest_for(plan, origin_of(plan, options, stated))
    check_runnable(manifest, options)
    if plan.hands != options.get("hands", plan.hands):
        _log.info("Playing %s hands, so that each deal has every seating.", f"{plan.hands:,}")
    names = [stated.path.stem] if stated and stated.path else plan.names
    with new_folder(Path(options["out"]) if "out" in options else None, names) as path:
        write_json(path / MANIFEST, manifest)
        play_run(path, manifest, options)
    return path, manifest
