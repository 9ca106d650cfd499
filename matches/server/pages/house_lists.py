"""The house bots as a page may show them: by name and summary, and never by command or path."""

from collections.abc import Iterable

from bots.catalog import BUILT_IN
from bots.rules import card_blind
from bots.sources import BuiltInSource
from matches.server.tables.house import HouseBot

_GROUPS = _LISTED, _TRAINED, _RULES, _BLIND = (
    "On this server", "Trained", "Rules and styles", "Blind to their cards"
)  # fmt: skip


def grouped(bots: Iterable[HouseBot]) -> dict[str, list[HouseBot]]:
    groups: dict[str, list[HouseBot]] = {heading: [] for heading in _GROUPS}
    for bot in bots:
        groups[_group(bot)].append(bot)
    return {heading: members for heading, members in groups.items() if members}


def _group(bot: HouseBot) -> str:
    if not isinstance(source := bot.bot.source, BuiltInSource):
        return _LISTED
    if not (make := BUILT_IN[source.name].make):
        return _TRAINED
    return _BLIND if getattr(make, "__module__", None) == card_blind.__name__ else _RULES
