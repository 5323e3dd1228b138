"""Documents and nodes from YAML text."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from textwrap import dedent
from typing import Any, TypeVar

from csg.base.collector import collector_paused
from csg.base.errors import ModelError, Place, Source, shown
from csg.base.files import AnyPath, decode_exactly, plain_lines
from csg.base.limits import FORMAT_VERSION
from csg.base.originals import Original
from csg.document.document import Document
from csg.nodes.base import Node, read_node
from csg.syntax.containers import BLANK, Mapping, canonical
from csg.syntax.events import no_break_space
from csg.syntax.locating import YamlSource
from csg.syntax.parsing import parse

_Document = TypeVar("_Document", bound=Document)
_SMALLEST = "model: {type: sphere, radius: 10}"
_SURROGATE_PAIR = re.compile(r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")


def read_document(
    kind: type[_Document],
    text: str | bytes,
    name: str,
    folder: AnyPath | None,
    check: Callable[[Document], None] = lambda document: None,
) -> _Document:
    """Read a file's text. `check` runs within, so that its errors are placed like the others."""
    verbatim, encoding = (text, None) if isinstance(text, str) else decode_exactly(text, name)
    source = _source(plain_lines(verbatim), name)
    original = Original.of(source.text, verbatim, encoding)
    del text, verbatim  # Only one copy of a large file stays in memory while it is parsed.
    with collector_paused():
        try:
            document = _document_from(kind, parse(source), source).replace(folder=folder)
            document.__dict__.update(_original=original, _is_copy=False)
            check(document)
        except ModelError as error:
            raise no_break_space(source) or error.within(at=Place(source, 1, 1)) from None
    return document


def nodes_from_yaml(text: str, name: str = "<clipboard>") -> list[Node]:
    """The nodes in pasted text: one node, a list of them, or a whole file's model."""
    source = _source(dedent(plain_lines(text)), name)
    data = parse(source)
    if isinstance(data, Mapping) and "model" in data:
        return [_document_from(Document, data, source).model]
    try:
        return [read_node(item) for item in (data if isinstance(data, list) else [data])]
    except ModelError as error:
        raise error.within(at=Place(source, 1, 1)) from None


def _source(text: str, name: str) -> Source:
    if text.lstrip().startswith("{"):
        # JSON writes characters beyond U+FFFF as pairs of escapes, which libyaml refuses.
        text = _SURROGATE_PAIR.sub(
            lambda m: m[0] if len(m[0]) == 2 else json.loads(f'"{m[0]}"'), text
        )
    return YamlSource(name, text)


def _document_from(kind: type[_Document], data: Any, source: Source) -> _Document:
    if not isinstance(data, Mapping):
        found = "is empty" if data is None or data is BLANK else f"holds {shown(data)}"
        message = f"the file {found}, where a model was expected. The smallest is: {_SMALLEST}"
        raise ModelError(message, Place(source, 1, 1))
    for key in [key for key in data if canonical(key) == "version"]:
        _check_version(data.pop(key), data.place, key)
    return kind._from(data)


def _check_version(version: Any, at: Place, key: str) -> None:
    if not isinstance(version, str) or not re.fullmatch(r"0*[1-9][0-9]{0,8}(\.[0-9]+)?", version):
        raise ModelError(f"version must be {FORMAT_VERSION}, not {shown(version)}", at, key)
    if float(version) > FORMAT_VERSION:
        message = (
            f"this file is in format version {version}, and this Hewn reads up to version "
            f"{FORMAT_VERSION}. Upgrade Hewn to open it."
        )
        raise ModelError(message, at, key)
