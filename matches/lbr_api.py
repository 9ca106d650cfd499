"""LBR from Python: what `acpc lbr` does before it prints. Bots are given as in `matches.api`."""

from typing import Unpack, overload

from acpc import AcpcError, Game
from bots.lbr.options import Listed
from bots.lbr.range_settings import RangeSettings
from bots.loading.parsing import BotLike
from bots.loading.players import plays_from_file
from matches.folders.run_folder import runs_in
from matches.planning.board_options import check_game, uses_boards
from matches.planning.board_plan import BoardsPlan
from matches.planning.entrants import Bot, LbrSettings, from_argument
from matches.planning.known_strategies import lbr_and_bot, measured_bot, try_out_lbr
from matches.planning.options import LbrOptions, Options, checked
from matches.planning.plan import MatchPlan, SuitePlan
from matches.running.board_runner import start_boards
from matches.running.starting import game_of, start_run
from matches.scoring.board_results import BoardsLbrResult, BoardsSuiteResult
from matches.scoring.board_totals import BoardTotals
from matches.scoring.lbr_results import LbrResult, lbr_result
from matches.scoring.suites import SuiteResult, board_suite_for, suite_for, suite_result


@overload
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
) -> LbrResult: ...
@overload
def run_lbr(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    bets: Listed = "fcpa",
    rounds: Listed | None = None,
    lookahead: int | None = None,
    early: str = "call",
    samples: int | None = None,
    **options: Unpack[LbrOptions],
) -> BoardsLbrResult: ...
def run_lbr(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    bets: Listed = "fcpa",
    rounds: Listed | None = None,
    lookahead: int | None = None,
    early: str = "call",
    samples: int | None = None,
    **options: Unpack[LbrOptions],
) -> LbrResult | BoardsLbrResult:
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
            bot's own strategy. With `boards`, "learn" learns those rounds from other boards.
        samples: For a bot that only acts, the number of draws for each hand from which its strategy
            is estimated.
        **options: Such as `game`, `hands` or `boards`, and `seed`. `LbrOptions` describes the
            keys.

    Returns:
        What LBR won, the lower bound that follows, and where the bot leaks. With `boards`, the
        result is a `BoardsLbrResult`.
    """
    options = checked(options, LbrOptions)
    at_table, known, game = _lbr_opponent(bot, strategy, samples, options)
    if "boards" in options:
        own = RangeSettings.make(game, bets, rounds, lookahead, early)
        boards = BoardsPlan.make(game, [measured_bot(at_table, known)], options, [own])
        return BoardTotals(start_boards(boards, options, None)).lbr_result()
    if early.lower() == "learn":
        raise AcpcError("--early learn needs --boards N, as LBR learns from whole boards.")
    settings = LbrSettings.make(game, bets, rounds, lookahead, early, samples)
    plan = MatchPlan.make(
        game, lbr_and_bot(at_table, known, settings, options.get("aivat", False)), options
    )
    try_out_lbr(plan)
    return lbr_result(*runs_in(*start_run(plan, options)))


@overload
def run_lbr_suite(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> SuiteResult: ...
@overload
def run_lbr_suite(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    samples: int | None = None,
    **options: Unpack[LbrOptions],
) -> BoardsSuiteResult: ...
def run_lbr_suite(
    bot: BotLike | None = None,
    *,
    strategy: BotLike | None = None,
    samples: int | None = None,
    **options: Unpack[LbrOptions],
) -> SuiteResult | BoardsSuiteResult:
    """Play LBR in several settings on the same deals, as `acpc lbr --suite` does.

    The settings are those of Lisý and Bowling's paper, and some with a lookahead.

    Args:
        bot: The bot at the table. Without one, `strategy` is played.
        strategy: The strategy that LBR takes the bot to play. The default is the bot's own.
        samples: For a bot that only acts, the number of draws for each hand from which its strategy
            is estimated.
        **options: Such as `game`, `hands` or `boards`, and `seed`. `LbrOptions` describes the
            keys. `hands` and `boards` are for each setting.

    Returns:
        Each setting's result, and a lower bound that allows for picking the best of them. With
        `boards`, the result is a `BoardsSuiteResult`.
    """
    options = checked(options, LbrOptions)
    at_table, known, game = _lbr_opponent(bot, strategy, samples, options)
    if "boards" in options:
        measured = measured_bot(at_table, known)
        suite = board_suite_for(game, plays_from_file(measured.strategy or measured.source))
        boards = BoardsPlan.make(game, [measured], options, suite, is_suite=True)
        return BoardTotals(start_boards(boards, options, None)).suite_result()
    first = LbrSettings.make(game, "fcpa", None, samples=samples)
    bots = lbr_and_bot(at_table, known, first, options.get("aivat", False))
    settings = suite_for(game, plays_from_file(bots[0].source) and not samples, first.samples)
    plan = SuitePlan.make(game, bots, options, settings=settings)
    try_out_lbr(plan)
    return suite_result(*start_run(plan, options))


def _lbr_opponent(
    bot: BotLike | None, strategy: BotLike | None, samples: int | None, options: LbrOptions
) -> tuple[Bot | None, Bot | None, Game]:
    is_on_boards = uses_boards({**options, "samples": samples})
    if options.get("until_significant") or not options.get("duplicate", True):
        raise AcpcError("LBR plays a duplicate match of a fixed length.")
    at_table = None if bot is None else from_argument(bot)
    known = None if strategy is None or strategy == "" else from_argument(strategy)
    game = game_of([given for given in (known, at_table) if given], options)
    if is_on_boards:
        check_game(game, is_for_lbr=True)
    return at_table, known, game
