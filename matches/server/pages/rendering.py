"""Filling in the templates. Every value is escaped, so a user's text stays text."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from starlette.requests import Request
from starlette.responses import HTMLResponse

from acpc.support.console import signed
from evaluator import format_cards
from matches.wording import formatting


def render(request: Request, template: str, /, status: int = 200, **context: Any) -> HTMLResponse:
    """Besides its `context`, a template gets `request`, and the `visitor`'s identity or None."""
    shared = {
        "request": request,
        "visitor": getattr(request.state, "identity", None),
        "needs_accounts": request.app.state.platform.sign_in.needs_accounts,
    }
    page = _TEMPLATES.get_template(template).render(shared | context)
    return HTMLResponse(page.encode(errors="replace"), status, {"cache-control": "no-store"})


def card_names(cards: str | Iterable[int | str]) -> list[str]:
    """Such as ["As", "Kd"], from that list, from "AsKd" or from the cards' numbers."""
    text = format_cards(cards)
    return [text[start : start + 2] for start in range(0, len(text), 2)]


def _with_minus(text: str) -> str:
    return text.replace("-", "−")  # It is as wide as a plus, so columns line up.


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True, undefined=jinja2.StrictUndefined, auto_reload=False,
    trim_blocks=True, lstrip_blocks=True,
)  # fmt: skip
_TEMPLATES.globals.update(zip=zip)
_TEMPLATES.filters.update(
    number=lambda value, decimals=0: _with_minus(f"{value:z,.{decimals}f}"),
    signed=lambda value, decimals=1: _with_minus(signed(value, decimals).plain),
    chips=lambda amount: _with_minus(formatting.chips(amount).plain),
    percent=lambda share, decimals=1: "n/a" if share is None else f"{share:.{decimals}%}",
    moment=lambda seconds: f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M} UTC",
    interval=formatting.interval,
    counted=formatting.count,
    tone=lambda value: "gain" if value > 0 else "loss" if value < 0 else "",
    segment=lambda text: quote(str(text), safe=""),  # Jinja's `urlencode` leaves a slash as it is.
    card_names=card_names,
)
