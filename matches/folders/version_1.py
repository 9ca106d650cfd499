"""Manifests of version 1, which held each bot as the text that the user had typed."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from acpc import AcpcError
from bots.catalog import BUILT_IN
from bots.loading.parsing import parse_source
from bots.sources import BuiltInSource, MissingSource, to_builtins

_finds_bots = ContextVar("finds_bots", default=True)


@contextlib.contextmanager
def without_finding_bots() -> Iterator[None]:
    """Meanwhile only built-in bots are recognised, so no file that a manifest names is opened."""
    token = _finds_bots.set(False)
    try:
        yield
    finally:
        _finds_bots.reset(token)


def upgraded(manifest: dict[str, Any]) -> dict[str, Any]:
    """The same run in the present version. What is damaged is left for the decoder to name."""
    for plan in manifest.values():
        bots = plan.get("bots") if isinstance(plan, dict) else None
        for bot in bots if isinstance(bots, list) else []:
            for key in ("source", "strategy") if isinstance(bot, dict) else ():
                if isinstance(bot.get(key), str):
                    bot[key] = _parsed(bot[key], bot)
    return manifest


def _parsed(text: str, bot: dict[str, Any]) -> object:
    if not _finds_bots.get():
        if text.lower() in BUILT_IN:
            return to_builtins(BuiltInSource(text.lower(), text=text))
        return to_builtins(MissingSource("It was not looked for.", text=text))
    environment = bot.get("environment")
    search_path = str(environment.get("PATH", "")) if isinstance(environment, dict) else ""
    try:
        return to_builtins(parse_source(text, Path(str(bot.get("folder"))), search_path or None))
    except AcpcError as error:
        return to_builtins(MissingSource(str(error), text=text))
