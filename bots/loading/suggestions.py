"""What a user may have meant by a bot that cannot be found or started."""

import glob
import os
import re
import shlex
from pathlib import Path

from acpc.support.errors import did_you_mean, quote
from bots.catalog import BUILT_IN
from bots.classes.modules import likely_classes
from bots.sources import CommandSource

# os.path's tests, unlike Path's, do not raise on a name that is too long.
# ruff: noqa: PTH112, PTH113

_RUNNERS = {".jar": "java -jar", ".java": "java", ".js": "node", ".rb": "ruby", ".jl": "julia"}
_SCRIPTS_SEARCHED = 100


def why_no_program(program: str, file: Path, folder: Path) -> str:
    """For the first word of a command that cannot be run. `file` is its path in `folder`."""
    if os.path.isfile(file):
        return _why_not_executable(program, file)
    if (match := re.match(r"(.+\.py):+(\w+)", program)) and os.path.isfile(folder / match[1]):
        return (
            f"{quote(program)} is not a bot. A class is {match[1]}:{match[2]}, and with arguments "
            f"'{match[1]}:{match[2]}(NAME=VALUE, ...)'."
        )
    if meant := _file_meant(program, folder):
        return f"Unknown bot {quote(program)}. Did you mean '{meant}'?"
    if os.path.isdir(file):
        return f"{program}: a folder, not a bot."
    if "/" in program or file.suffix.lower() in (".yaml", ".yml"):
        return f"{program}: no such file."
    return (
        f"Unknown bot {quote(program)}: it is no built-in bot, file or command."
        f"{did_you_mean(program, BUILT_IN)} `acpc bots` lists the built-in ones."
    )


def similar_script(written: str, folder: Path) -> str:
    """For a Python file that does not exist. It is empty unless a bot's file has a close name."""
    path = Path(written)
    names = glob.glob("*.py", root_dir=folder / path.parent)[:_SCRIPTS_SEARCHED]  # noqa: PTH207
    bots = [path.parent / name for name in names if likely_classes(folder / path.parent / name)]
    return did_you_mean(str(path), map(str, bots))


def start_hint(command: CommandSource) -> str:
    """For a command that ran and did not connect. It is empty if nothing is likely."""
    written = command.text
    if seems_to_serve(command):
        return f"If it answers queries and does not play, write {shlex.quote(f'query:{written}')}."
    if classes := classes_of(command):
        return f"It ran as a script. To seat a class from it: {classes}"
    meant = _file_meant(written, command.folder) if written.isidentifier() else None
    hint = f" Did you mean '{meant}'?" if meant else did_you_mean(written, BUILT_IN)
    return hint and f"'{written}' ran as a program.{hint}"


def classes_of(command: CommandSource) -> str:
    """If the command is only a Python file, the BOT arguments for the bots that it defines."""
    *before, script = command.words
    if not script.endswith(".py") or len(before) > 1:
        return ""
    names = likely_classes(command.folder / script)
    written = command.text if not before else script
    return " or ".join(f"{written}:{name}" for name in names)


def seems_to_serve(command: CommandSource) -> bool:
    """Whether its words suggest that it answers queries."""
    return any(re.fullmatch(r"-*(serve|server|query|queries)", word) for word in command.words[1:])


def _why_not_executable(program: str, file: Path) -> str:
    suffix = file.suffix.lower()
    if suffix in (".yaml", ".yml"):
        return f"{program} is no program. Name a search recipe by itself, with nothing after it."
    if suffix == ".ipynb":
        return f"{program} is a notebook. In it, pass the bot itself to matches.run_match."
    if suffix in _RUNNERS:
        return f"{program} is not executable. Name what runs it: '{_RUNNERS[suffix]} {program}'"
    return (
        f"{program} is not executable, and holds no strategy in a known format. If it is a "
        f"program, try: chmod +x {shlex.quote(str(file))}"
    )


def _file_meant(word: str, folder: Path) -> str | None:
    """The BOT argument for the file or the class of which this word is the bare name."""
    module, _, member = word.rpartition(".")
    for name in filter(None, [word, word.lower(), module.replace(".", "/") * (member != "py")]):
        for stored in f"{name}.strategy", f"{name}.policy":
            if os.path.isfile(folder / stored):
                return stored
        if os.path.isfile(script := folder / f"{name}.py"):
            classes = likely_classes(script)
            same = [kind for kind in classes if kind.lower() == member.lower()]
            return f"{name}.py:{(same or classes)[-1]}" if classes else f"{name}.py"
    for script in sorted(folder.glob("*.py"))[:_SCRIPTS_SEARCHED] if word.isidentifier() else []:
        if word in likely_classes(script):
            return f"{script.name}:{word}"
    return None
