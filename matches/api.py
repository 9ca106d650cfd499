"""Runs from Python: what the commands of the same names do before they print.

Wherever a bot is asked for, it may be text as on the command line, such as "call" or
"mybot.py:MyBot", a path, a `Player` or `Strategy`, or a class or function that makes one.
"""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, Unpack, cast

from msgspec.structs import replace

from acpc import AcpcError, Game, Player
from acpc.game_files import format_game, load_game
from bots.lbr.options import Listed
from bots.loading.parsing import BotLike
from bots.loading.players import plays_from_file
from matches.folders.locks import locked, new_folder
from matches.folders.manifest import (
    MANIFEST,
    Manifest,
    has_manifest,
    manifest_for,
    read_manifest,
    write_json,
)
from matches.folders.run_folder import runs_in
from matches.planning.entrants import Bot, LbrSettings, from_argument, game_for, with_names
from matches.planning.known_strategies import (
    lbr_and_bot,
    try_out_lbr,
    with_given_strategies,
    with_strategies,
)
from matches.planning.match_files import MatchFile, read_match_file, read_match_mapping
from matches.planning.options import ExploitOptions, Options, RunOptions, check_range, checked
from matches.planning.plan import ExploitPlan, MatchPlan, Pairing, SuitePlan, TournamentPlan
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
from matches.scoring.lbr_results import LbrResult, lbr_result
from matches.scoring.rankings import TournamentResult, tournament_result
from matches.scoring.results import MatchResult, match_result
from matches.scoring.suites import SuiteResult, suite_for, suite_result

PathLike: TypeAlias = str | os.PathLike[str]
Entrants: TypeAlias = Iterable[BotLike] | Mapping[str, Any] | PathLike

_log = logging.getLogger(__name__)


def run_match(
    bots: Entrants,
    *,
    strategies: Mapping[str, BotLike] | None = None,
    **options: Unpack[Options],
) -> MatchResult:
    """Play a match into a new run folder, as `acpc match` does.

    Args:
        bots: A list of bots, or a dictionary from names to bots. A bot is text as on the command
            line, a path, a `Player`, or a class or function that makes one. `bots` may also be the
            path of a YAML match file, or a dictionary with the keys of one.
        strategies: For AIVAT, the strategies of bots that do not reveal their own, by name.
        **options: Such as `game`, `hands` and `seed`. `Options` describes the keys. They override
            those of a match file.

    Returns:
        Each bot's win rate with its 95% interval, and the verdict.

    Raises:
        AcpcError: The input is wrong or a bot failed. The message says how to go on.
    """
    stated = _stated(bots)
    if stated.pairing or stated.cap:
        where = stated.path or "This dictionary"
        raise AcpcError(f"{where} states a tournament: run it with `acpc tournament`.")
    options = stated.options | checked(options)
    if strategies and not options.get("aivat"):
        raise AcpcError("--strategy is for --aivat.")
    entrants = with_given_strategies(stated.bots, strategies or {})
    plan = MatchPlan.make(_game(entrants, options), entrants, options)
    plan = replace(plan, bots=with_strategies(plan))
    return match_result(*runs_in(*_run(plan, options, stated)))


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
    options = stated.options | checked(options)
    if options.get("aivat") or any(bot.strategy or bot.hides_strategy for bot in stated.bots):
        where = f"{stated.path}: " if stated.path else ""
        raise AcpcError(f"{where}'aivat' and 'strategy' are for a match, not a tournament.")
    if pairing not in (None, "round-robin", "gauntlet"):
        raise AcpcError(f"The pairing is round-robin or gauntlet, not {pairing!r}.")
    plan = TournamentPlan.make(
        _game(stated.bots, options), stated.bots, options,
        pairing=pairing or stated.pairing or "round-robin",
        cap=stated.cap if cap is None else check_range("cap", cap, "cap"),
    )  # fmt: skip
    return tournament_result(*_run(plan, options, stated))


def run_lbr(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    bets: Listed = "fcpa",
    rounds: Listed | None = None,
    lookahead: int | None = None,
    early: str = "call",
    samples: int | None = None,
    **options: Unpack[Options],
) -> LbrResult:
    """Play local best response (LBR) against a bot, as `acpc lbr` does.

    LBR knows the bot's strategy, and takes the action that is best if the hand is then checked
    down. What it wins is a lower bound on the bot's exploitability.

    Args:
        bot: The bot at the table. Without one, `strategy` is played.
        strategy: The strategy that LBR takes the bot to play. The default is the bot's own.
        bets: The actions that LBR chooses among: "fc" (fold and call), "fcpa" (also a bet of the
            pot, and all-in), "56" (the 56 bets of Lisý and Bowling), "on-tree" (the bets of the
            bot's own tree), or a list of fractions of the pot.
        rounds: The rounds in which LBR chooses its best action, such as "3-4". 1 is preflop. The
            default is the last two.
        lookahead: The round from which LBR plays a best response to the end of the hand.
        early: What LBR does in the other rounds: "call" checks or calls, and "mirror" plays the
            bot's own strategy.
        samples: For a bot that only acts, the number of draws for each hand from which its strategy
            is estimated.
        **options: Such as `game`, `hands` and `seed`. `Options` describes the keys.

    Returns:
        What LBR won, the lower bound that follows, and where the bot leaks.
    """
    options = checked(options)
    at_table, known, game = _lbr_opponent(bot, strategy, options)
    settings = LbrSettings.make(game, bets, rounds, lookahead, early, samples)
    plan = MatchPlan.make(
        game, lbr_and_bot(at_table, known, settings, options.get("aivat", False)), options
    )
    try_out_lbr(plan)
    return lbr_result(*runs_in(*_run(plan, options)))


def run_lbr_suite(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> SuiteResult:
    """Play LBR in several settings on the same deals, as `acpc lbr --suite` does.

    The settings are those of Lisý and Bowling's paper, and some with a lookahead.

    Args:
        bot: The bot at the table. Without one, `strategy` is played.
        strategy: The strategy that LBR takes the bot to play. The default is the bot's own.
        samples: For a bot that only acts, the number of draws for each hand from which its strategy
            is estimated.
        **options: Such as `game`, `hands` and `seed`. `Options` describes the keys. `hands` is for
            each setting.

    Returns:
        Each setting's result, and a lower bound that allows for picking the best of them.
    """
    options = checked(options)
    at_table, known, game = _lbr_opponent(bot, strategy, options)
    first = LbrSettings.make(game, "fcpa", None, samples=samples)
    bots = lbr_and_bot(at_table, known, first, options.get("aivat", False))
    settings = suite_for(game, plays_from_file(bots[0].source) and not samples, first.samples)
    plan = SuitePlan.make(game, bots, options, settings=settings)
    try_out_lbr(plan)
    return suite_result(*_run(plan, options))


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
    game = _game(bots, cast(Options, options))
    plan = ExploitPlan(game.name, format_game(game), bots, 0, 1, checked_bets(bets, game))
    manifest = manifest_for(plan, origin_of(plan, options, None))
    return start_exploit(manifest, options.get("out"), cast(RunOptions, options))


def resume(
    folder: PathLike, *, ignore: Sequence[PathLike] | PathLike = (), **options: Unpack[RunOptions]
) -> MatchResult | LbrResult | SuiteResult | TournamentResult | ExploitResult:
    """Play what is left of a run, which may be nothing, as `acpc resume` does.

    Args:
        folder: The run folder.
        ignore: Files in a bot's command that may have changed, because the bot writes them.
        **options: How the rest is played, which may differ from the first time. `RunOptions`
            describes the keys.

    Returns:
        The result of the whole run, as the function that began it would have returned it.
    """
    options = checked(options, RunOptions)
    path, manifest = Path(folder), read_manifest(Path(folder))
    ignored = list(map(Path, [ignore] if isinstance(ignore, str | os.PathLike) else ignore))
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
    return lbr_result(*runs) if manifest.plan.bots[0].lbr else match_result(*runs)


def _stated(bots: Entrants) -> MatchFile:
    if isinstance(bots, str | os.PathLike):
        return read_match_file(Path(bots))
    if isinstance(bots, Player) or not isinstance(bots, Iterable):
        raise AcpcError("Give the bots in a list, such as [MyBot(), 'call'].")
    if not isinstance(bots, Mapping):
        entrants = [from_argument(bot) for bot in bots]
    elif isinstance(bots.get("bots"), list | tuple):
        return read_match_mapping(bots)
    else:
        entrants = [from_argument(bot, name=str(name)) for name, bot in bots.items()]
    return MatchFile(None, with_names(entrants), {}, None, None)


def _game(bots: Sequence[Bot], options: Options) -> Game:
    return load_game(
        game_for(bots, options.get("game")), stack=options.get("stack"),
        blinds=options.get("blinds"), low_deck=options.get("low_deck", False),
    )  # fmt: skip


def _lbr_opponent(
    bot: BotLike | None, strategy: BotLike | None, options: Options
) -> tuple[Bot | None, Bot | None, Game]:
    if options.get("until_significant") or not options.get("duplicate", True):
        raise AcpcError("LBR plays a duplicate match of a fixed length.")
    at_table = None if bot is None else from_argument(bot)
    known = None if strategy is None or strategy == "" else from_argument(strategy)
    return at_table, known, _game([given for given in (known, at_table) if given], options)


def _run(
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
