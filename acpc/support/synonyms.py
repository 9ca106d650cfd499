"""Other tools' words for our commands, options and games, to suggest ours in an error."""

import re
from collections.abc import Collection

from acpc.support.errors import bare_word, did_you_mean

_SEARCH_KEYS = "blueprint search_from later_betting leaves solving first_solve"

# Each of our options or YAML keys, and words for it that are no slip of the keys. A command gets
# those of its own.
_SYNONYMS = {
    "hands": "n nhands numhands handcount games numgames episodes deals count num matchlength",
    "jobs": "j workers numworkers threads processes procs cores cpus njobs parallel concurrency",
    "out": "o output outdir outputdir outfile outputfile dir folder save log logdir logfile",
    "seed": "s randomseed rngseed rng",
    "game": "g variant gamefile gamedef gametype rules",
    "stack": "stacks stacksize startingstack chips depth buyin effectivestack",
    "blinds": "bb sb bigblind smallblind ante stakes",
    "iterations": "n iters numiterations niter epochs steps",
    "time": "seconds minutes duration timelimit maxtime timeout",
    "t-response": "timeout timelimit time",
    "algorithm": "algo solver method",
    "bets": "sizes betsizes",
    "rounds": "streets street",
    "player": "name bot hero",
    "bots": "players agents opponents engines",
    "command": "cmd run exe executable path program bot",
    "environment": "env",
    "folder": "dir directory cwd workdir",
    "limit": "n top head max count",
    "force": "f overwrite",
    "restart": "force overwrite",
    "json": "format",
    "board": "flop cards community",
    "betting": "history actions",
    "p": "port ports",
    "low-deck": "lowcards olddeck deck",
}
# Where the first key is known, these others belong in another kind of file.
_MISPLACED = {
    "algorithm": ("bots hands pairing", " `acpc match` and `acpc tournament` read match files."),
    "pairing": ("algorithm iterations subgame cards target", " `acpc train` reads recipes."),
    "recall": (_SEARCH_KEYS, " A search recipe needs no training: its path is itself a BOT."),
    "bots": (_SEARCH_KEYS, " A search recipe is one bot: name it beside another."),
    "blueprint": (
        "subgame cards recall trunk buckets precision time target translation probabilities",
        " A recipe for training is no bot: `acpc train` makes a strategy file from it.",
    ),
    "--iterations": ("--game", " The recipe names it, as in 'game: leduc'."),
}
_BOT_OPTIONS = "players player bots bot opponent opponents agent agents vs against p1 p2"

# What to type after `acpc`, and the first guesses at it.
_COMMANDS = {
    "match": "run duel versus vs fight battle compare simulate sim eval evaluate benchmark",
    "tournament": "league roundrobin gauntlet tourney",
    "resume": "continue",
    "exploit": "exploitability br bestresponse",
    "check": "test validate",
    "play": "human interactive",
    "train": "cfr learn",
    "solve": "solver subgame endgame gto",
    "bot": "client connect join player",
    "dealer": "server deal",
    "equity": "odds",
    "bots": "list ls listbots players agents",
    "games": "listgames variants",
    "log summary": "summary summarize summarise results result report score analyze analyse",
    "log stats": "stats statistics",
    "log hands": "hands replay history",
    "log verify": "verify",
    "log plot": "plot graph",
    "log all-in": "allin allinexpectation",
    "log export": "export",
    "strategy export": "export",
    "strategy import": "import convert",
    "strategy show": "show chart",
    "strategy info": "info",
    "strategy serve": "serve",
}

_USES = {
    "log": "`acpc log summary` reads logs and run folders",
    "strategy": "`acpc strategy info` describes a strategy",
    **dict.fromkeys(["yaml", "yml"], "`acpc match`, `tournament` or `train` reads YAML"),
}

_GAMES = {
    ("hunl",): "nl nlh nlhe nlhu hunlhe hunlh nolimit nolimitholdem holdemnolimit nlholdem "
    "headsupnolimit nolimittexasholdem holdemnolimit2p",
    ("hulh",): "limit lhe flhe hulhe hul limitholdem holdemlimit fixedlimit headsuplimit "
    "limittexasholdem holdemlimit2p",
    ("hunl", "hulh"): "holdem texas texasholdem poker hu headsup",
    ("kuhn",): "kuhnpoker kuhnlimit2p",
    ("leduc",): "leducpoker leducholdem leduclimit2p",
    ("leduc-nl",): "nlleduc leducnolimit nolimitleduc leducnolimit2p",
    ("holdem24",): "fhp flopholdem",
    ("holdem.nolimit.6p.game",): "6max 6p sixmax",
    ("holdem.nolimit.3p.game", "holdem.limit.3p.game"): "3max 3p",
    ("kuhn.limit.3p.game",): "kuhn3 kuhn3p",
}


def advice_on_key(key: str, keys: Collection[str]) -> str:
    """As `did_you_mean`, for a key of a YAML file, or an option with its dashes."""
    bare = bare_word(key)
    for known in keys:
        if bare in _SYNONYMS.get(known.lstrip("-").replace("_", "-"), "").split():
            return f" Did you mean {known!r}?"
    for mark, (others, advice) in _MISPLACED.items():
        if mark in keys and key in others.split():
            return advice
    return did_you_mean(key, keys)


def is_for_bots(option: str) -> bool:
    """Whether this is a guess at an option that would name the bots."""
    return bare_word(option) in _BOT_OPTIONS.split()


def advice_on_command(word: str, commands: Collection[str], group: str = "") -> str:
    """For an unknown command of `acpc`, or of its `group`, such as "log"."""
    if not group and re.search(r"\.(log|gz|phhs?|strategy|ya?ml)$|/", word):
        return f" A file needs a command: {_USES.get(word.rpartition('.')[2], _USES['log'])}."
    meant = [
        command
        for command, guesses in _COMMANDS.items()
        if bare_word(word) in guesses.split() and command.startswith(group)
    ]
    if not meant:
        return did_you_mean(word, commands)
    return f" Did you mean {' or '.join(f'`acpc {command}`' for command in meant)}?"


def advice_on_game(name: str, games: Collection[str]) -> str:
    stem = name.lower().removesuffix(".game")
    bare = bare_word(stem)
    for meant, guesses in _GAMES.items():
        if bare in guesses.split():
            return f" Did you mean {' or '.join(map(repr, meant))}?"
    return did_you_mean(stem, [game.removesuffix(".game") for game in games])
