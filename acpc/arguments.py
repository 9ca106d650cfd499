"""Arguments that commands of several packages take."""

from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
RevealingBot = Annotated[
    str, typer.Argument(metavar="BOT", help="Any that reveals its strategy, or a source.")
]
