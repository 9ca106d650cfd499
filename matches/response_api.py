"""A learned response from Python: what `acpc respond` does before it prints."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack, cast

from msgspec.structs import replace

from acpc import AcpcError, Game
from acpc.game import check_heads_up
from acpc.support.numerals import as_whole
from bots.lbr.options import Listed, as_text
from bots.loading.parsing import BotLike
from bots.observations.encoding import Encoding, layout_of
from bots.recipes.stopping import check_iterations, parse_time
from bots.sources import Source, to_builtins
from bots.training.options import parse_option
from bots.training.ppo.responses import BETS
from matches.folders import fingerprints
from matches.folders.locks import locked, new_folder
from matches.folders.manifest import (
    MANIFEST,
    Manifest,
    has_manifest,
    manifest_for,
    read_manifest,
    write_json,
)
from matches.folders.response_folder import CHECKPOINT, POLICY, last_match_number
from matches.planning.entrants import Bot, from_argument
from matches.planning.known_strategies import opponent_of_response
from matches.planning.options import (
    DEFAULT_RESPONSE_HANDS,
    DEFAULT_RESPONSE_TIME,
    DEFAULT_START_TIMEOUT,
    Options,
    ResponseOptions,
    checked,
)
from matches.planning.response_plan import RESPONSE_NAME, ResponsePlan
from matches.running.origins import check_unchanged, origin_of
from matches.running.responses import check_can_train, finish_response
from matches.running.resume_advice import objects_in
from matches.running.runner import check_runnable
from matches.running.starting import game_of
from matches.scoring.response_results import ResponseResult


def run_response(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    bets: Listed | None = None,
    black_box: bool = False,
    ignore: Sequence[str | os.PathLike[str]] = (),
    **options: Unpack[ResponseOptions],
) -> ResponseResult:
    """Train a response to a bot, and then play it in a match, as `acpc respond` does.

    What the response wins in the match is a lower bound on the bot's exploitability. Training needs
    PyTorch. If `out` holds a response to the same bot, the run goes on from there, and keeps its
    seed, bets, limits, hands and clocks unless they are given again.

    Args:
        bot: The bot at the table, which need not reveal its strategy. Without one, `strategy` is
            played.
        strategy: The strategy that the response takes the bot to play. The default is the bot's
            own, if it reveals one.
        bets: The bets that the response chooses among, as `run_lbr` takes them, but not "on-tree".
        black_box: Whether to learn only from playing the bot, even if it reveals its strategy.
        ignore: When a run goes on, files in the bot's command that may have changed, because the
            bot writes them.
        **options: Such as `time`, `hands` and `out`. `ResponseOptions` describes the keys.

    Returns:
        What the response won, the lower bound that follows, where it won, and its training.

    Raises:
        AcpcError: The input is wrong, PyTorch is missing, or the bot failed.
    """
    options = checked(options, ResponseOptions)
    given = [None if own is None else from_argument(own) for own in (bot, strategy or None)]
    game = game_of([own for own in given if own], options)
    check_heads_up(game, "A response")
    timeout = options.get("start_timeout", DEFAULT_START_TIMEOUT)
    opponent = opponent_of_response(given[0], given[1], black_box, game, timeout)
    out = Path(options["out"]) if "out" in options else None
    if not (out and has_manifest(out) and read_manifest(out).response):
        manifest = _checked_manifest(None, _plan(game, opponent, bets, options, None), options)
        with new_folder(out, [RESPONSE_NAME, opponent.name]) as path:
            return _start(path, manifest, options)
    with locked(out):
        stored = read_manifest(out)
        assert stored.response
        plan = _plan(game, opponent, bets, options, stored.response)
        if not _has_work(out):  # Then any response may take its place.
            if _difference(stored.response, plan):
                plan = _plan(game, opponent, bets, options, None)
            return _start(out, _checked_manifest(out, plan, options), options)
        manifest = _going_on(out, stored, plan, list(map(Path, ignore)))
        check_runnable(manifest, options)
        check_can_train(out, plan)
        write_json(out / MANIFEST, manifest)
        return finish_response(out, manifest, options)


def _plan(
    game: Game, bot: Bot, bets: Listed | None, options: ResponseOptions, before: ResponsePlan | None
) -> ResponsePlan:
    """What the options leave open is as it was `before`, or else has its default."""
    usual: dict[str, Any] = {"hands": DEFAULT_RESPONSE_HANDS, "time": DEFAULT_RESPONSE_TIME}
    if before:
        usual = {"hands": before.hands, "seed": before.seed, "block_size": before.block_size}
        usual |= asdict(before.clocks) | {"device": before.device}
    merged, iterations, seconds = usual | dict(options), None, None
    if "iterations" in options:
        count = as_whole(options["iterations"], "--iterations")
        iterations = parse_option("--iterations", check_iterations, count)
    if "time" in options or not (iterations or before):
        seconds = parse_option("--time", parse_time, merged["time"])
    if before and not (iterations or seconds):
        iterations, seconds = before.iterations, before.seconds
    menu = (before.bets if before else BETS) if bets is None else as_text(bets)
    layout_of(game, Encoding(bets=menu))  # It refuses bets that a learner cannot have.
    return ResponsePlan.make(
        game, (bot,), cast(Options, merged), bets=menu, iterations=iterations, seconds=seconds,
        device=merged.get("device", "cpu"),
    )  # fmt: skip


def _checked_manifest(path: Path | None, plan: ResponsePlan, options: ResponseOptions) -> Manifest:
    check_can_train(path, plan)
    manifest = manifest_for(plan, origin_of(plan, options, None))
    check_runnable(manifest, options)
    return manifest


def _start(path: Path, manifest: Manifest, options: ResponseOptions) -> ResponseResult:
    write_json(path / MANIFEST, manifest)
    return finish_response(path, manifest, options)


def _has_work(path: Path) -> bool:
    return (path / POLICY).exists() or (path / CHECKPOINT).exists() or bool(last_match_number(path))


def _going_on(path: Path, stored: Manifest, plan: ResponsePlan, ignore: list[Path]) -> Manifest:
    """The run's manifest with the new plan's limits and terms, if all else is the same."""
    assert stored.response
    if difference := _difference(stored.response, plan):
        raise AcpcError(
            f"{path} holds a response {difference}. Nothing was changed. Choose another --out."
        )
    if objects_in(stored):
        fingerprints.check(stored.origin.fingerprints, stored.plan.bots, True, ignore)
        return replace(stored, response=plan)
    check_unchanged(path, stored, ignore)
    return replace(stored, response=replace(plan, bots=stored.plan.bots))


def _difference(old: ResponsePlan, new: ResponsePlan) -> str | None:
    """How the old plan differs in what must stay for a training to go on."""
    (was,), (now,) = old.bots, new.bots
    if _identity(was.source) != _identity(now.source):
        return f"to another bot, {was.source}"
    if _identity(was.strategy) != _identity(now.strategy):
        return f"to the strategy {was.strategy}" if was.strategy else "that has --black-box"
    if old.game != new.game:
        is_renamed = old.game_name != new.game_name
        return f"in {old.game_name}" if is_renamed else f"in another form of {old.game_name}"
    if old.bets != new.bets:
        return f"with the bets {old.bets}"
    return f"with the seed {old.seed}" if old.seed != new.seed else None


def _identity(source: Source | None) -> object:
    """The same bot may be written in several ways."""
    return source and to_builtins(replace(source, text=""))
