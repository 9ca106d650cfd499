"""Google-style docstrings, read from where the site reads them: the source, or a kernel's stub."""

import ast
import functools
import inspect
import re
import sys
from pathlib import Path
from typing import Any, is_typeddict


def docstring(module: str, *path: str) -> str:
    """The docstring of a name in a module, or of a member of such a name. It may be empty."""
    body = _source(module).body
    for name in path:
        places = [i for i, node in enumerate(body) if _name(node) == name]
        place = next(
            (i for i in places if not _is_overload(body[i])), places[0] if places else None
        )
        if place is None:
            return ""
        # The docstring of a variable follows it.
        body = getattr(body[place], "body", body[place + 1 :])
    return ast.get_docstring(ast.Module(body, [])) or ""


def entries(text: str, section: str) -> dict[str, str]:
    """What a section of a docstring, such as "Args", says of each name."""
    found = re.search(rf"^{section}:\n((?: .*\n?)+)", text, re.MULTILINE)
    pattern = r"^    \**(\w+): (.*(?:\n {5}.*)*)"
    return dict(re.findall(pattern, found[1], re.MULTILINE)) if found else {}


def attributes(kind: Any) -> dict[str, str]:
    """What the docstrings of a class and of its bases say of each attribute."""
    bases = typed_dict_bases(kind) if is_typeddict(kind) else kind.__mro__[::-1]
    texts = [inspect.cleandoc(base.__doc__ or "") for base in bases]
    return {name: said for text in texts for name, said in entries(text, "Attributes").items()}


def typed_dict_bases(kind: Any) -> list[Any]:
    """A TypedDict after its bases, which it forgets, so they are read from its source."""
    module = sys.modules[kind.__module__]
    (node,) = (node for node in _source(kind.__module__).body if _name(node) == kind.__name__)
    named = [getattr(module, ast.unparse(base)) for base in getattr(node, "bases", [])]
    return [*(own for base in filter(is_typeddict, named) for own in typed_dict_bases(base)), kind]


@functools.cache
def _source(module: str) -> ast.Module:
    file = Path(inspect.getfile(sys.modules[module]))
    if file.suffix != ".py":
        file = file.with_name(f"{module.rpartition('.')[2]}.pyi")
    return ast.parse(file.read_text(encoding="utf-8"))


def _is_overload(node: ast.stmt) -> bool:
    return "overload" in map(ast.unparse, getattr(node, "decorator_list", []))


def _name(node: ast.stmt) -> str | None:
    if isinstance(node, ast.AnnAssign):
        return ast.unparse(node.target)
    return getattr(node, "name", None)
