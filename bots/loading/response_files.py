"""The YAML file of a response that follows a range. It names the network and the opponent.

The network's own file does not name the opponent, because reading weights must never run code.
"""

import re
from pathlib import Path
from typing import NotRequired, TypedDict

import yaml

from acpc import AcpcError
from acpc.support.files import expand_user, read_text, write_atomically
from acpc.support.yaml_files import MAX_FILE_BYTES, Document
from bots.loading.nested_files import Parse, Within, entering
from bots.loading.policy_files import read_policy
from bots.sources import (
    BuiltInSource,
    FileSource,
    PolicySource,
    ResponseSource,
    SearchSource,
    Source,
    TcpSource,
)

FORMAT_VERSION = 1

_COMMENT = re.compile(r"(^|\s)#.*")
_OWN_KEY = re.compile(r"""(^|[{,])\s*["']?response["']?\s*:""", re.IGNORECASE | re.MULTILINE)
_HEADER = "# A response that follows its opponent's range. This file is the BOT.\n"


class ResponseKeys(TypedDict):
    version: NotRequired[int]
    response: str
    opponent: str
    folder: NotRequired[str]


def is_response_file(file: Path) -> bool:
    """Whether a YAML file has the key `response`, which no search recipe has."""
    return bool(_OWN_KEY.search(_COMMENT.sub("", read_text(file, MAX_FILE_BYTES))))


def response_source(file: Path, parse: Parse, within: Within) -> ResponseSource:
    within = entering(file, within, "opponents")
    document = Document(file, ResponseKeys, FORMAT_VERSION)
    content = document.content
    with document.at("response"):
        read_policy(policy := file.parent / expand_user(content["response"]), sees_range=True)
    with document.at("folder"):
        if not (folder := file.parent / expand_user(content.get("folder", "."))).is_dir():
            raise AcpcError(f"{folder} is no folder")
    with document.at("opponent"):
        opponent = parse(content["opponent"], folder, within)
    return ResponseSource(policy.absolute(), opponent, file.absolute())


def write_response_file(file: Path, policy: str, opponent: Source, folder: str) -> None:
    """`policy` is relative to the file. `folder` is where the opponent was named."""
    keys = ResponseKeys(version=FORMAT_VERSION, response=policy, opponent=opponent.text)
    if isinstance(opponent, FileSource | PolicySource | SearchSource):
        translation = opponent.translation if isinstance(opponent, FileSource) else None
        keys["opponent"] = f"{opponent.file}:{translation}" if translation else str(opponent.file)
    elif not isinstance(opponent, BuiltInSource | TcpSource):
        keys["folder"] = folder
    text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, width=MAX_FILE_BYTES)
    write_atomically(file, (_HEADER + text).encode())
