"""Alembic's migrations, one file in `versions` for each revision. A released one never changes."""

from pathlib import Path

from sqlalchemy import Connection


def upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, "head")
