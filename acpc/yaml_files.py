"""YAML files, read by the types that they should have.

A value is text until its type says otherwise, so a name such as `no` or `007` stays as written.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar

import yaml
from msgspec import inspect

from acpc.errors import AcpcError, did_you_mean, quote
from acpc.files import read_text
from acpc.numerals import parse_whole

MAX_FILE_BYTES = 1 << 20
MAX_DEPTH = 32
MAX_VALUES = 100_000  # An alias counts each time that it is used.

Content = TypeVar("Content")
Place = tuple[str | int, ...]

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Document(Generic[Content]):
    """A file's `content`, as a TypedDict of lists, dicts, text, numbers and truth values.

    Keys match in any letter case, and with `-` for `_`.
    """

    def __init__(self, path: Path, kind: type[Content], version: int) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        self._values = 0
        self.text = read_text(path, MAX_FILE_BYTES)
        root = _compose(path, self.text)
        for key, value in root.value if isinstance(root, yaml.MappingNode) else []:
            if key.value == "version" and value.value != str(version):  # Before any newer key.
                problem = f"this acpc-poker reads version {version}; a later one needs a newer"
                raise self._error(key, problem)
        self.content: Content = self._convert(root, inspect.type_info(kind), ())

    @contextlib.contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Give errors the file and the line of a value."""
        try:
            yield
        except AcpcError as error:
            while place not in self._lines:
                place = place[:-1]
            raise AcpcError(f"{self.path}, line {self._lines[place]}: {error}") from None

    def _error(self, node: yaml.Node, message: str) -> AcpcError:
        return AcpcError(f"{self.path}, line {node.start_mark.line + 1}: {message}")

    def _convert(self, node: yaml.Node, kind: inspect.Type, place: Place) -> Any:
        self._lines[place] = node.start_mark.line + 1
        self._count(node)
        choices = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
        for choice in choices:
            if isinstance(node, yaml.ScalarNode):
                if (value := _scalar(node.value, choice)) is not None:
                    return value
            elif isinstance(node, yaml.SequenceNode):
                if isinstance(choice, inspect.ListType):
                    items = enumerate(node.value)
                    return [self._convert(item, choice.item_type, (*place, i)) for i, item in items]
            elif isinstance(choice, inspect.TypedDictType):
                return self._record(node, choice, place)
            elif isinstance(choice, inspect.DictType):
                return {
                    key.value: self._convert(item, choice.value_type, (*place, key.value))
                    for key, item in self._pairs(node)
                }
        name = next((f"'{part}'" for part in reversed(place) if isinstance(part, str)), "the file")
        found = "a list" if isinstance(node, yaml.SequenceNode) else "keys and values"
        if isinstance(node, yaml.ScalarNode):
            found = quote(node.value) if node.value else "nothing"
        raise self._error(node, f"{name} needs {' or '.join(map(_describe, choices))}, not {found}")

    def _record(self, node: yaml.Node, kind: inspect.TypedDictType, place: Place) -> dict[str, Any]:
        fields = {field.name: field for field in kind.fields}
        record = {}
        for key, item in self._pairs(node, fold=True):
            name = _folded(key.value)
            if name not in fields:
                hint = did_you_mean(name, fields) or f" The keys here are {', '.join(fields)}."
                raise self._error(key, f"unknown key {quote(key.value)}.{hint}")
            record[name] = self._convert(item, fields[name].type, (*place, name))
        for name, field in fields.items():
            if field.required and name not in record:
                raise self._error(node, f"the key '{name}' is missing")
        return record

    def _pairs(
        self, node: yaml.Node, fold: bool = False, depth: int = 0
    ) -> list[tuple[yaml.Node, yaml.Node]]:
        """A mapping's keys and values, those merged in with `<<` first."""
        if not isinstance(node, yaml.MappingNode) or depth > MAX_DEPTH:
            raise self._error(node, "'<<' needs keys and values to merge")
        merged, own, seen = [], [], set()
        for key, item in node.value:
            self._count(key)
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be plain text")
            if (name := _folded(key.value) if fold else key.value) in seen:
                raise self._error(key, f"the key {quote(key.value)} appears twice")
            seen.add(name)
            if key.value != "<<":
                own.append((key, item))
                continue
            for source in reversed(item.value) if isinstance(item, yaml.SequenceNode) else [item]:
                self._count(source)
                merged += self._pairs(source, fold, depth + 1)
        return merged + own

    def _count(self, node: yaml.Node) -> None:
        self._values += 1
        if self._values > MAX_VALUES:
            raise self._error(node, f"more than {MAX_VALUES:,} values")


def _compose(path: Path, text: str) -> yaml.Node:
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DEPTH:
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise AcpcError(f"{path}, line {line}: nested over {MAX_DEPTH} deep")
        node: yaml.Node | None = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = ", ".join(filter(None, [error.context, error.problem]))
        if "'\\t'" in cause:
            cause = "a tab, where YAML needs spaces"
        raise AcpcError(f"{path}, line {mark.line + 1 if mark else 1}: {cause}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise AcpcError(f"{path}, line {line}: a control character; is this a text file?") from None
    if node is None:
        raise AcpcError(f"{path}: empty")
    for number, line_text in enumerate(text.split("\n"), 1):
        if "\ufffd" in line_text.partition("#")[0]:
            raise AcpcError(f"{path}, line {number}: not UTF-8. Save the file as UTF-8.")
    return node


def _folded(key: str) -> str:
    return key.lower().replace("-", "_")


def _scalar(text: str, kind: inspect.Type) -> object:
    """The text as a value of this kind, or None."""
    if isinstance(kind, inspect.StrType):
        return text
    text = text.strip().lower()
    if isinstance(kind, inspect.BoolType):
        return _TRUTH.get(text)
    if isinstance(kind, inspect.LiteralType):
        return next((value for value in kind.values if _folded(str(value)) == _folded(text)), None)
    if isinstance(kind, inspect.IntType):
        return parse_whole(text)
    return None


def _describe(kind: inspect.Type) -> str:
    if isinstance(kind, inspect.LiteralType):
        return " or ".join(map(str, kind.values))
    names = {
        inspect.StrType: "text",
        inspect.IntType: "a whole number",
        inspect.BoolType: "true or false",
        inspect.ListType: "a list",
    }
    return names.get(type(kind), "keys and values")
