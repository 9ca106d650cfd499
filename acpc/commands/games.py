"""`acpc games`."""

from dataclasses import asdict

import click

from acpc.commands.options import change_options
from acpc.game import NO_CAP, UNLIMITED, Game
from acpc.game_files import BUILT_IN_GAMES, GameSource, format_game, known_name, load_game
from acpc.support.arguments import argument, json_switch
from acpc.support.console import show, show_json, table

_SUMMARIES = {
    "hunl": "Heads-up no-limit hold'em",
    "hulh": "Heads-up limit hold'em",
    "kuhn": "Kuhn poker: three cards, one bet",
    "leduc": "Leduc hold'em: six cards, two rounds",
    "leduc-nl": "No-limit Leduc hold'em",
    "holdem24": "hulh, ending after the flop's betting",
    "holdem.nolimit.3p.game": "No-limit hold'em for three",
    "holdem.nolimit.6p.game": "No-limit hold'em for six",
    "holdem.limit.3p.game": "Limit hold'em for three",
    "kuhn.limit.3p.game": "Kuhn poker for three: four cards",
    "openholdem-6p": "No-limit hold'em for six, as on OpenHoldem",
}


@click.command
@argument(
    "game", "[GAME]", "Print this game, which is a built-in name or a game file.", required=False
)
@change_options
@json_switch
def games(game: GameSource | None, as_json: bool) -> None:
    """List the built-in games, or print one as a game file."""
    if game is not None:
        chosen = load_game(game)
        show_json(_facts(chosen)) if as_json else print(format_game(chosen), end="")
    elif as_json:
        show_json({"games": [_facts(known) for known in BUILT_IN_GAMES.values()]})
    else:
        _show_list()


def _show_list() -> None:
    rows = []
    for name, summary in _SUMMARIES.items():
        game = BUILT_IN_GAMES[name]
        blinds = ",".join(str(blind) for blind in game.blinds if blind)
        stack = f"{game.stacks[0]:,}" if game.stacks[0] < UNLIMITED else ""
        rows.append((name, summary, blinds, stack))
    show(table(["Game", "What it is", "Blinds", "Stack"], rows, labels=2), "")
    for name, game in BUILT_IN_GAMES.items():
        if name not in _SUMMARIES:
            show(f"{known_name(game, name)} is also called {name}.")
    show("`acpc games GAME` prints one as a game file. --stack and --blinds change it.")


def _facts(game: Game) -> dict[str, object]:
    """The fields of `Game`, with null for what has no limit."""
    return {
        "name": game.name,
        "summary": _SUMMARIES.get(known_name(game, "")),
        "players": game.num_players,
        "limit": game.is_limit,
        **asdict(game),
        "stacks": [stack if stack < UNLIMITED else None for stack in game.stacks],
        "max_raises": [cap if cap < NO_CAP else None for cap in game.max_raises],
        "definition": format_game(game),
    }
