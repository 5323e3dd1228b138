"""An SVG file's XML as elements that know their lines. Nothing outside the file is read."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from xml.parsers import expat

from csg.base.errors import ModelError
from csg.base.files import decode_text
from csg.base.limits import MAX_DRAWING_BYTES, MAX_DRAWING_DEPTH, MAX_DRAWING_SHAPES

MAX_ENTITY_LENGTH = 4_000
MAX_DEFAULTS_LENGTH = 400  # of the attributes that a DOCTYPE gives to elements, all together


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: Element | None
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def get(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).strip()


def parse(data: bytes) -> list[Element]:
    """All the elements in order, from the root. Illustrator's plain entities are expanded."""
    source, parser = _decoded(data), expat.ParserCreate()
    references = Counter(found[1] for found in re.finditer(r"&([^\s&;#]+);", source))
    expanded, defaults = len(source), 0
    elements: list[Element] = []
    stack: list[Element] = []

    def refuse(cause: str) -> ValueError:
        return ValueError(f"line {parser.CurrentLineNumber}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) >= MAX_DRAWING_DEPTH:
            raise refuse(f"elements are nested more than {MAX_DRAWING_DEPTH} deep, the limit")
        if len(elements) >= MAX_DRAWING_SHAPES:
            raise refuse(f"there are more than {MAX_DRAWING_SHAPES:,} elements, the limit")
        for name in [name for name in attributes if name.endswith(":href")]:
            attributes.setdefault("href", attributes[name])
        parent = stack[-1] if stack else None
        element = Element(
            re.sub(r"^(svg|ns0):", "", tag), attributes, parser.CurrentLineNumber, parent
        )
        if parent:
            parent.children.append(element)
        elements.append(element)
        stack.append(element)

    def text(characters: str) -> None:
        if stack and stack[-1].tag in ("style", "text", "tspan", "flowPara", "textPath"):
            stack[-1].text.append(characters)

    def entity(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        nonlocal expanded
        if value is None:
            raise refuse(f"the entity '{name}' is outside the file, and is not read")
        if len(value) > MAX_ENTITY_LENGTH or re.search(r"&(?!#|amp;|lt;|gt;|quot;|apos;)", value):
            raise refuse(f"the entity '{name}' is too long, or is made of other entities")
        if (expanded := expanded + references[name] * len(value)) > MAX_DRAWING_BYTES:
            raise refuse(f"its entities take it over the limit of {MAX_DRAWING_BYTES >> 20} MiB")

    def attribute(tag: str, name: str, kind: str, default: str | None, required: bool) -> None:
        nonlocal defaults
        if (
            default is not None
            and (defaults := defaults + len(name + default)) > MAX_DEFAULTS_LENGTH
        ):
            raise refuse("the default attributes that its DOCTYPE declares are too long")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: stack.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, entity
    parser.AttlistDeclHandler = attribute
    try:
        parser.Parse(source, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise ValueError(f"line {error.lineno}: it is not sound XML: {cause}") from None
    if elements[0].tag != "svg":
        raise ValueError(f"it is not SVG: its first element is <{elements[0].tag}>")
    return elements


def _decoded(data: bytes) -> str:
    """The text without its declaration, which editors leave untrue or push off the first line."""
    if data.startswith(b"\x1f\x8b"):
        raise ValueError("it is compressed. Save it as plain SVG")
    try:
        text = decode_text(data)
    except ModelError:
        named = re.search(rb"encoding\s*=\s*[\"']([\w-]+)", data[:200])
        try:
            text = data.decode(named[1].decode() if named else "cp1252")
        except (LookupError, UnicodeError):
            text = data.decode("latin-1")  # Only names can be misread, never shapes.
    return re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", text)
