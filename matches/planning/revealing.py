"""Settling, before a run begins, whose strategy is known and where it comes from."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from acpc import AcpcError, Strategy
from acpc.errors import did_you_mean
from bots import LocalBestResponse
from bots.catalog import BUILT_IN
from bots.loading import make_opponent, make_player, make_strategy
from bots.sources import BuiltInSource, ClassSource, CommandSource, OpenSource
from matches.planning.entrants import Bot, LbrSettings, from_argument, is_unknown, with_names
from matches.planning.plan import Terms
from matches.planning.strategies import in_worker
from matches.running.occupants import allows_in_process


def lbr_and_bot(
    bot: str | None, strategy: str | None, settings: LbrSettings, with_aivat: bool
) -> tuple[Bot, ...]:
    if bot is None and strategy is None:
        raise AcpcError("Name a BOT, or a --strategy for us to play.")
    told = from_argument(strategy or bot or "", Path())
    if (
        isinstance(told.resolve(), CommandSource | OpenSource)
        and not strategy
        and not settings.samples
    ):
        raise AcpcError(
            f"LBR needs the strategy of {told.resolve().name}, and a program does not reveal it. "
            "Give --strategy SOURCE, or estimate it with --samples N."
        )
    if isinstance(told.resolve(), CommandSource) and not settings.samples:
        told = replace(told, source=f"query:{told.source}")
    opponent = told if bot is None else from_argument(bot, Path())
    is_ours = allows_in_process(told) and opponent.source == told.source  # It needs no check.
    if not settings.samples and (with_aivat or not is_ours):
        opponent = replace(opponent, strategy=told.source)
    return with_names([Bot("lbr", told.source, told.folder, lbr=settings), opponent])


def try_out_lbr(terms: Terms) -> None:
    """Refuse a strategy that LBR cannot use."""
    source, settings = terms.bots[0].resolve(), terms.bots[0].lbr
    assert settings

    def load() -> None:
        opponent = make_opponent(source, terms.game, settings.samples, 0)
        LocalBestResponse(terms.game, opponent, settings.bets)

    in_worker(source, load, terms.clocks.start_timeout)


def as_told(bots: Sequence[Bot], strategies: Mapping[str, str]) -> tuple[Bot, ...]:
    """With the strategies that are given by name, in place of any that a file states."""
    names = [bot.name for bot in bots]
    for name in strategies.keys() - names:
        hint = did_you_mean(name, names) or f" They are {', '.join(names)}."
        raise AcpcError(f"--strategy: no bot is named '{name}'.{hint}")
    return tuple(replace(bot, strategy=strategies.get(bot.name, bot.strategy)) for bot in bots)


def with_strategies(terms: Terms) -> tuple[Bot, ...]:
    """For AIVAT, each bot's `strategy`: the one that it has, or itself if it reveals it."""
    return tuple(
        replace(bot, strategy=_strategy_of(bot, terms) if terms.aivat else None)
        for bot in terms.bots
    )


def _strategy_of(bot: Bot, terms: Terms) -> str | None:
    source, stated, patience = bot.resolve(), bot.strategy, terms.clocks.start_timeout
    if stated is None:
        if isinstance(source, ClassSource):
            reveals = in_worker(source, lambda: isinstance(make_player(source), Strategy), patience)
        elif isinstance(source, BuiltInSource):
            reveals = BUILT_IN[source.name].reveals
        else:
            reveals = not isinstance(source, CommandSource | OpenSource)
        return bot.source if reveals else None
    if is_unknown(stated):
        return None
    told = replace(bot, source=stated).resolve()
    in_worker(told, lambda: bool(make_strategy(told, terms.game)), patience)
    return stated
