"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _keys(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(n, kind, primary_key=True, autoincrement=False) for n, kind in kinds.items()]


def _required(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in kinds.items()]


def _optional(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in kinds.items()]


def upgrade() -> None:
    text, small, whole, real = sa.Text, sa.Integer, sa.BigInteger, sa.Double
    op.create_table(
        "credentials",
        sa.Column("id", _ID, primary_key=True),
        *_required(account=text, kind=text, hash=text, issued_at=real),
        *_optional(revoked_at=real),
        sa.UniqueConstraint("hash"),
    )
    op.create_index("ix_credentials_account", "credentials", ["account"])
    op.create_table(
        "sessions",
        *_keys(token_hash=text),
        *_required(player=text, opened_at=real, hands=whole, chips=real, baseline_chips=real),
        *_required(earlier_hands=whole),
        *_optional(credential=whole, house=text),
    )
    op.create_table(
        "hands",
        *_keys(id=_ID),
        *_required(played_at=real, game=text, line=text),
        *_required(stake=small, house_positions=small, forfeits=small),
        *_optional(raise_cap=small, house=text, house_version=text, baseline=real),
    )
    op.create_table("progress", *_keys(job=text), *_required(last_hand=whole))
    op.create_table(
        "players",
        *_keys(id=_ID),
        *_required(name=text, is_house=sa.Boolean, last_played_at=real, stake=small, habits=text),
        *_required(hands=whole, chips=real, squares=real, cubes=real),
        sa.UniqueConstraint("name"),
    )
    op.create_table("seats", *_keys(player=_ID, hand=_ID), sqlite_with_rowid=False)
    op.create_table(
        "curve_points",
        *_keys(player=_ID, hands=whole),
        *_required(chips=real, squares=real, cubes=real, stake=small),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "standings",
        *_keys(player=_ID, opponent=_ID),
        *_required(hands=whole, chips=real, squares=real, cubes=real),
        *_required(aivat_hands=whole, aivat_chips=real, aivat_squares=real, aivat_cubes=real),
        *_required(passed_hands=whole),
    )
