"""Settling, before a run begins, whose strategy is known and where it comes from."""

import shlex
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from acpc import AcpcError, Game, Strategy
from acpc.support.errors import did_you_mean
from bots import LocalBestResponse
from bots.catalog import BUILT_IN
from bots.classes.environments import reveals_strategy
from bots.loading.parsing import BotLike
from bots.loading.players import make_opponent, make_player, make_strategy
from bots.loading.suggestions import classes_of, seems_to_serve
from bots.sources import (
    BuiltInSource,
    ClassSource,
    CommandSource,
    ObjectSource,
    OpenSource,
    QuerySource,
    SearchSource,
    SlumbotSource,
    TcpSource,
    as_query,
    is_ours,
)
from matches.planning.entrants import Bot, LbrSettings, with_names
from matches.planning.plan import MatchSettings
from matches.planning.response_plan import RESPONSE_NAME
from matches.planning.user_code import in_worker

_NO_BOT = "Name a BOT, or a --strategy for us to play."


def lbr_and_bot(
    bot: Bot | None, strategy: Bot | None, settings: LbrSettings, with_aivat: bool
) -> tuple[Bot, ...]:
    """The two bots of an LBR run: LBR, which knows `strategy`, and its opponent `bot`.

    If only one of `bot` and `strategy` is given, it stands for both.
    """
    if not (known := strategy or bot):
        raise AcpcError(_NO_BOT)
    if not settings.samples:
        if isinstance(known.source, CommandSource | OpenSource) and not strategy:
            raise AcpcError(_reveals_nothing(known.source))
        if isinstance(known.source, CommandSource):
            known = replace(known, source=as_query(known.source))
    opponent = bot or known
    needs_no_check = is_ours(known.source) and opponent.source == known.source
    if not settings.samples and (with_aivat or not needs_no_check):
        opponent = replace(opponent, strategy=known.source)
    return with_names([Bot("lbr", known.source, known.folder, lbr=settings), opponent])


def measured_bot(bot: Bot | None, strategy: Bot | None) -> Bot:
    """The one bot of an LBR run on boards, which goes by the name of `bot` if there is one."""
    if not (named := bot or strategy):
        raise AcpcError(_NO_BOT)
    return with_names([replace(named, strategy=strategy.source if strategy else None)])[0]


def opponent_of_response(
    bot: Bot | None, strategy: Bot | None, black_box: bool, game: Game, timeout_ms: int | None
) -> Bot:
    """The bot that a response learns to beat. It has a `strategy` unless it is a black box."""
    if not (opponent := bot or strategy):
        raise AcpcError(_NO_BOT)
    if black_box and strategy:
        raise AcpcError("--black-box takes the bot's strategy as unknown, so leave out --strategy.")
    known = strategy.source if strategy else None
    known = as_query(known) if isinstance(known, CommandSource) else known
    if not (known or black_box) and isinstance(opponent.source, QuerySource | TcpSource):
        known = opponent.source  # So it is tried out, before there is a folder.
    opponent = replace(opponent, source=bot.source if bot else known, strategy=known)
    if isinstance(opponent.source, OpenSource) and not known:
        raise AcpcError(
            "A response trains against many copies of the bot, so the bot cannot be an open seat. "
            "Give the command that starts it."
        )
    if not black_box:
        opponent = _with_known_strategy(opponent, game, timeout_ms)
    return with_names([Bot(RESPONSE_NAME, opponent.source, opponent.folder), opponent])[1]


def _reveals_nothing(source: CommandSource | OpenSource) -> str:
    advice = "Give --strategy SOURCE, or estimate it with --samples N."
    if isinstance(source, CommandSource) and seems_to_serve(source):
        advice = f"If it answers queries, write: acpc lbr --strategy {shlex.quote(source.text)}"
    elif isinstance(source, CommandSource) and (classes := classes_of(source)):
        advice = f"For a class in that file, write {classes}. Otherwise: {advice}"
    return f"LBR needs the strategy of {source.name}, and a program does not reveal it. {advice}"


def try_out_lbr(plan: MatchSettings) -> None:
    """Refuse a strategy that LBR cannot use."""
    lbr, settings = plan.bots[0], plan.bots[0].lbr
    assert settings

    def load(_: object) -> None:
        opponent = make_opponent(lbr.source, plan.game, settings.samples, 0)
        LocalBestResponse(plan.game, opponent, settings.bets)

    in_worker(lbr, lbr.source, load, plan.clocks.start_timeout)


def with_given_strategies(
    bots: Sequence[Bot], strategies: Mapping[str, BotLike]
) -> tuple[Bot, ...]:
    """The bots with the strategies that are given by name, in place of any that a file states."""
    names = [bot.name for bot in bots]
    for name in strategies.keys() - names:
        hint = did_you_mean(str(name), names) or f" They are {', '.join(names)}."
        raise AcpcError(f"--strategy: no bot is named '{name}'.{hint}")
    return tuple(
        bot.with_strategy(strategies[bot.name]) if bot.name in strategies else bot for bot in bots
    )


def with_strategies(plan: MatchSettings) -> tuple[Bot, ...]:
    """The bots with the `strategy` that AIVAT uses: the one given, or their own if revealed."""
    if not plan.aivat:
        return tuple(replace(bot, strategy=None) for bot in plan.bots)
    return tuple(
        _with_known_strategy(bot, plan.game, plan.clocks.start_timeout) for bot in plan.bots
    )


def _with_known_strategy(bot: Bot, game: Game, timeout_ms: int | None) -> Bot:
    if known := bot.strategy:
        in_worker(bot, known, lambda _: bool(make_strategy(known, game)), timeout_ms)
    elif not bot.hides_strategy and reveals(bot, game, timeout_ms):
        return replace(bot, strategy=bot.source)
    return bot


def reveals(bot: Bot, game: Game, timeout_ms: int | None) -> bool:
    source = bot.source
    if isinstance(source, ClassSource) and source.python:
        return in_worker(bot, source, lambda _: reveals_strategy(source, game), timeout_ms)
    if isinstance(source, ClassSource | ObjectSource):
        return in_worker(
            bot, source, lambda _: isinstance(make_player(source), Strategy), timeout_ms
        )
    if isinstance(source, SearchSource):  # It does, or else it is refused.
        return in_worker(bot, source, lambda _: bool(make_strategy(source, game)), timeout_ms)
    if isinstance(source, BuiltInSource):
        return BUILT_IN[source.name].reveals
    return not isinstance(source, CommandSource | OpenSource | SlumbotSource)
