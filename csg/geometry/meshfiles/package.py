"""The XML files within a 3MF package, read as they unpack so that none can fill the memory."""

import zipfile
from array import array
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from xml.parsers import expat

import numpy as np

from csg.base.errors import shown
from csg.geometry.meshfiles.words import real, whole
from csg.geometry.triangles import Triangles, triangulated

MAX_UNPACKED_BYTES = 500_000_000
MAX_TRIANGLES = 5_000_000
MAX_RECORDS = 500_000  # elements besides those that come with each vertex or triangle
MAX_DEPTH = 100
MAX_TAG_BYTES = 4 << 20
RELATIONSHIPS = "_rels/.rels"
_CHUNK = 1 << 20
_PAINT = ("color", "tex2coord", "multi", "composite", "ref", "refrange")


class Archive:
    """Elements lose their namespaces. An attribute's stands before its name, with a space."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        # The names in a package ignore case. One that was zipped again may be within a folder.
        entries = {_key(entry.filename): entry for entry in archive.infolist()}
        roots = [name[: -len(RELATIONSHIPS)] for name in entries if name.endswith(RELATIONSHIPS)]
        root = min(roots, key=len, default="")
        self._entries = {name.removeprefix(root): entry for name, entry in entries.items()}
        self._parts: dict[str, Element] = {}
        self._vertices, self._corners = array("d"), array("q")  # of the mesh that is being read
        self._unpacked = self._records = self._items = 0
        self.meshes: dict[Element | None, Triangles] = {}  # by their <mesh> elements

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._entries

    def part(self, name: str) -> Element:
        """The root element of a file. The namespaces that it declares are `xmlns:` attributes."""
        if name not in self:
            raise ValueError(f"it is damaged, or not 3MF: it lacks {shown(name.lstrip('/'))}")
        if _key(name) not in self._parts:
            self._parts[_key(name)] = self._parsed(self._entries[_key(name)])
        return self._parts[_key(name)]

    def _parsed(self, entry: zipfile.ZipInfo) -> Element:
        self._unpacked += entry.file_size
        if self._unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is compressed by a method other than Deflate, which 3MF forbids")
        stack = [Element("")]
        declared: dict[str, str] = {}
        parser = expat.ParserCreate(namespace_separator=" ")

        def declare(prefix: str | None, namespace: str) -> None:
            declared.setdefault(f"xmlns:{prefix}", namespace)

        def refuse_doctype(*_: object) -> None:
            raise ValueError("it has a DOCTYPE, which 3MF forbids")

        parser.StartElementHandler = lambda tag, values: stack.append(
            self._start(stack, tag, values)
        )
        parser.EndElementHandler = lambda tag: self._end(stack.pop(), stack[-1])
        parser.StartNamespaceDeclHandler, parser.StartDoctypeDeclHandler = declare, refuse_doctype
        try:
            with self._archive.open(entry) as file:
                while chunk := file.read(_CHUNK):
                    parser.Parse(chunk)
                    if file.tell() - parser.CurrentByteIndex > MAX_TAG_BYTES:
                        raise ValueError(f"a tag is longer than {MAX_TAG_BYTES >> 20} MiB")
                parser.Parse(b"", True)
        except (expat.ExpatError, ValueError, KeyError, OverflowError) as error:
            cause = f"{error}"
            if isinstance(error, expat.ExpatError):
                cause = f"it is not sound XML: {expat.ErrorString(error.code)}"
            elif isinstance(error, KeyError):
                cause = f"an element lacks its {error}"
            raise ValueError(
                f"{entry.filename}, line {parser.CurrentLineNumber}: {cause}"
            ) from None
        root = stack[0][0]
        root.attrib.update(declared)
        return root

    def _start(self, stack: list[Element], tag: str, values: dict[str, str]) -> Element:
        """The element that opens. One that is not kept stands in the stack as its parent again."""
        tag, parent = tag.rpartition(" ")[2], stack[-1]
        if len(stack) > MAX_DEPTH:
            raise ValueError(f"elements are nested more than {MAX_DEPTH} deep, the limit")
        if tag == "vertex" and parent.tag == "vertices":
            self._vertices.extend((real(values["x"]), real(values["y"]), real(values["z"])))
        elif tag == "triangle" and parent.tag == "triangles":
            self._corners.extend((whole(values["v1"]), whole(values["v2"]), whole(values["v3"])))
        elif tag not in _PAINT or len(stack) == 1:
            self._records += 1 + len(values) // 8
            if self._records > MAX_RECORDS:
                raise ValueError(f"it has over {MAX_RECORDS:,} elements besides its meshes")
            parent.append(element := Element(tag, values))
            return element
        self._items += 1
        if self._items > 4 * MAX_TRIANGLES or len(self._corners) > 3 * MAX_TRIANGLES:
            raise ValueError(f"it has over {MAX_TRIANGLES:,} triangles, which is the limit")
        return parent

    def _end(self, element: Element, parent: Element) -> None:
        if element.tag == "mesh" and element is not parent:
            faces = np.array(self._corners, np.int64).reshape(-1, 3)
            self.meshes[element] = triangulated(self._vertices, faces).compacted()
            self._vertices, self._corners = array("d"), array("q")


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").removeprefix("./").lstrip("/").casefold()
