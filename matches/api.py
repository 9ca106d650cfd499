"""Runs from Python: what the commands of the same names do before they print.

Wherever a bot is asked for, it may be text as on the command line, such as "call" or
"mybot.py:MyBot", a path, a `Player` or `Strategy`, or a class or function that makes one.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, Unpack, cast, overload

from msgspec.structs import replace

from acpc import AcpcError, Player
from acpc.game_files import format_game
from bots.lbr.options import Listed
from bots.loading.parsing import BotLike
from bots.loading.slumbot_urls import ONLY_IN_A_MATCH
from matches.folders.board_folder import BoardFolder
from matches.folders.locks import locked
from matches.folders.manifest import (
    has_manifest,
    manifest_for,
    read_manifest,
)
from matches.folders.run_folder import runs_in
from matches.planning.board_options import check_game, uses_boards, with_overrides
from matches.planning.board_plan import BoardsPlan
from matches.planning.entrants import bot_or_server, from_argument, with_names
from matches.planning.known_strategies import (
    with_given_strategies,
    with_strategies,
)
from matches.planning.match_files import MatchFile, read_match_file, read_match_mapping
from matches.planning.options import (
    BoardOptions,
    ExploitOptions,
    Options,
    ResumeOptions,
    RunOptions,
    check_range,
    checked,
)
from matches.planning.plan import ExploitPlan, MatchPlan, Pairing, TournamentPlan
from matches.planning.slumbot_options import has_server, plan_against_server
from matches.running.board_runner import resume_boards, start_boards
from matches.running.exploits import (
    ExploitResult,
    checked_bets,
    exploit_result,
    finish_exploit,
    is_settled,
    start_exploit,
)
from matches.running.origins import check_unchanged, origin_of
from matches.running.runner import check_runnable, play_run
from matches.running.starting import game_of, start_run
from matches.scoring.board_results import BoardsMatchResult, BoardsResult
from matches.scoring.board_totals import BoardTotals
from matches.scoring.lbr_results import LbrResult, lbr_result
from matches.scoring.rankings import TournamentResult, tournament_result
from matches.scoring.response_results import ResponseResult, response_result
from matches.scoring.results import MatchResult, match_result
from matches.scoring.suites import SuiteResult, suite_result

PathLike: TypeAlias = str | os.PathLike[str]
Entrants: TypeAlias = Iterable[BotLike] | Mapping[str, Any] | PathLike


@overload
def run_match(
    bots: Entrants, *, strategies: Mapping[str, BotLike] | None = None, **options: Unpack[Options]
) -> MatchResult: ...
@overload
def run_match(
    bots: Entrants,
    *,
    strategies: Mapping[str, BotLike] | None = None,
    **options: Unpack[BoardOptions],
) -> BoardsMatchResult: ...
def run_match(
    bots: Entrants,
    *,
    strategies: Mapping[str, BotLike] | None = None,
    **options: Unpack[BoardOptions],
) -> MatchResult | BoardsMatchResult:
    """Play a match into a new run folder, as `acpc match` does.

    Args:
        bots: A list of bots, or a dictionary from names to bots. A bot is text as on the command
            line, a path, a `Player`, or a class or function that makes one. `bots` may also be the
            path of a YAML match file, or a dictionary with the keys of one.
        strategies: For AIVAT or `boards`, the strategies of bots that do not reveal their own, by
            name.
        **options: Such as `game`, `hands` or `boards`, and `seed`. `BoardOptions` describes the
            keys. They override those of a match file.

    Returns:
        Each bot's win rate with its 95% interval, and the verdict. With `boards`, the result is a
        `BoardsMatchResult`.

    Raises:
        AcpcError: The input is wrong or a bot failed. The message says how to go on.
    """
    stated = _stated(bots)
    if stated.pairing or stated.cap:
        where = stated.path or "This dictionary"
        raise AcpcError(f"{where} states a tournament: run it with `acpc tournament`.")
    merged = with_overrides(stated.options, checked(options, BoardOptions))
    is_on_boards = uses_boards(merged)
    if strategies and not (is_on_boards or merged.get("aivat")):
        raise AcpcError("--strategy is for --aivat and --boards.")
    entrants = with_given_strategies(stated.bots, strategies or {})
    game = game_of(entrants, merged)
    if has_server(entrants):
        plan = plan_against_server(game, entrants, merged)
    elif is_on_boards:
        check_game(game, is_for_lbr=False)
        run = start_boards(BoardsPlan.make(game, entrants, merged), merged, stated)
        return BoardTotals(run).match_result()
    else:
        plan = MatchPlan.make(game, entrants, merged)
    plan = replace(plan, bots=with_strategies(plan))
    return match_result(*runs_in(*start_run(plan, merged, stated)))


def run_tournament(
    file: Entrants,
    *,
    pairing: Pairing | None = None,
    cap: int | None = None,
    **options: Unpack[Options],
) -> TournamentResult:
    """Play a tournament into a new run folder, as `acpc tournament` does.

    Args:
        file: The path of a YAML file, or the bots in any other form that `run_match` takes.
        pairing: "round-robin", the default, plays every bot against every other. "gauntlet" plays
            the first bot against each of the others.
        cap: The most mbb (thousandths of a big blind) per hand that one match adds to or takes from
            a bot's bankroll. By default there is no cap.
        **options: Such as `game`, `hands` and `seed`. `Options` describes the keys. `hands` is for
            each match. Like `pairing` and `cap`, they override those of the file.

    Returns:
        The crosstable, the rankings and the result of each match.
    """
    stated = _stated(file)
    options = cast(Options, stated.options) | checked(options)
    where = f"{stated.path}: " if stated.path else ""
    if has_server(stated.bots):
        raise AcpcError(where + ONLY_IN_A_MATCH)
    if options.keys() - Options.__annotations__:
        raise AcpcError(
            f"{where}'boards', 'interval' and 'time' are for a match, not a tournament."
        )
    if options.get("aivat") or any(bot.strategy or bot.hides_strategy for bot in stated.bots):
        raise AcpcError(f"{where}'aivat' and 'strategy' are for a match, not a tournament.")
    if pairing not in (None, "round-robin", "gauntlet"):
        raise AcpcError(f"The pairing is round-robin or gauntlet, not {pairing!r}.")
    plan = TournamentPlan.make(
        game_of(stated.bots, options), stated.bots, options,
        pairing=pairing or stated.pairing or "round-robin",
        cap=stated.cap if cap is None else check_range("cap", cap, "cap"),
    )  # fmt: skip
    return tournament_result(*start_run(plan, options, stated))


def run_exploit(
    bot: BotLike, *, bets: Listed | None = None, **options: Unpack[ExploitOptions]
) -> ExploitResult:
    """Compute a bot's exact exploitability by a best response, as `acpc exploit` does.

    Args:
        bot: Any bot that reveals its strategy.
        bets: The bets that the response chooses from, as `run_lbr` takes them. The result is then
            a lower bound, which is exact within that menu. By default it has every legal bet.
        **options: Such as `game` and `jobs`. `ExploitOptions` describes the keys.

    Returns:
        What the best response wins in each position, and their mean.
    """
    options = checked(options, ExploitOptions)
    bots = with_names([from_argument(bot)])
    game = game_of(bots, options)
    plan = ExploitPlan(game.name, format_game(game), bots, 0, 1, checked_bets(bets, game))
    manifest = manifest_for(plan, origin_of(plan, options, None))
    return start_exploit(manifest, options.get("out"), cast(RunOptions, options))


def resume(
    folder: PathLike,
    *,
    ignore: Sequence[PathLike] | PathLike = (),
    **options: Unpack[ResumeOptions],
) -> (
    MatchResult
    | LbrResult
    | SuiteResult
    | TournamentResult
    | ExploitResult
    | BoardsResult
    | ResponseResult
):
    """Play what is left of a run, which may be nothing, as `acpc resume` does.

    Args:
        folder: The run folder.
        ignore: Files in a bot's command that may have changed, because the bot writes them.
        **options: How the rest is played, which may differ from the first time. `ResumeOptions`
            describes the keys.

    Returns:
        The result of the whole run, as the function that began it would have returned it.
    """
    options = checked(options, ResumeOptions)
    path, manifest = Path(folder), read_manifest(Path(folder))
    ignored = list(map(Path, [ignore] if isinstance(ignore, str | os.PathLike) else ignore))
    if manifest.boards:
        resume_boards(boards := BoardFolder(path, manifest), ignored, options)
        return BoardTotals(boards).result()
    if "time" in options:
        advice = " To train further, run `acpc respond` again." * bool(manifest.response)
        raise AcpcError(f"--time is for a run with --boards, which {path} is not.{advice}")
    if manifest.response:
        from matches.running.responses import resume_response  # Others need no trainer.

        return resume_response(path, manifest, ignored, options)
    if manifest.exploit:
        if not is_settled(path):
            with locked(path):
                check_unchanged(path, manifest, ignored)
                return finish_exploit(path, manifest, options)
        return exploit_result(path, manifest, path)
    runs = runs_in(path, manifest)
    if any(run.finished_hands() < run.hands() for run in runs):
        # A match of a tournament or a suite is guarded by the lock of the whole.
        parent = path.resolve().parent
        whole = read_manifest(parent) if has_manifest(parent) else manifest
        is_part = whole is not manifest and (whole.tournament or whole.suite)
        with locked(parent if is_part else path):
            check_unchanged(path, manifest, ignored)
            check_runnable(manifest, options)
            play_run(path, manifest, options)
    if manifest.tournament:
        return tournament_result(path, manifest)
    if manifest.suite:
        return suite_result(path, manifest)
    if manifest.plan.bots[0].responds:
        return response_result(runs[0], path, runs[0].plan.seed)
    return lbr_result(*runs) if manifest.plan.bots[0].lbr else match_result(*runs)


def _stated(bots: Entrants) -> MatchFile:
    if isinstance(bots, str | os.PathLike):
        return read_match_file(Path(bots))
    if isinstance(bots, Player) or not isinstance(bots, Iterable):
        raise AcpcError("Give the bots in a list, such as [MyBot(), 'call'].")
    if not isinstance(bots, Mapping):
        entrants = [bot_or_server(bot) for bot in bots]
    elif isinstance(bots.get("bots"), list | tuple):
        return read_match_mapping(bots)
    else:
        entrants = [bot_or_server(bot, name=str(name)) for name, bot in bots.items()]
    return MatchFile(None, with_names(entrants), {}, None, None)
