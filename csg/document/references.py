"""The files that a scene names: listing them, and renaming them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from csg.attributes import File
from csg.attributes.records import FOLDER, Record
from csg.document.document import Document
from csg.document.parts import Library
from csg.document.resolve import resolve
from csg.nodes import Node
from csg.nodes.trees import bottom_up

_Document = TypeVar("_Document", bound=Document)
Rename = Callable[[str], str]


def map_files(scene: _Document, rename: Rename) -> _Document:
    """The scene with each file's name passed through a function. A resolved one's are absolute."""
    renamed: _Document = _mapped(scene, rename, lambda record: True)
    return renamed


def files_of(scene: Document, time: float = 0.0) -> list[Path]:
    """Every file that goes into a scene: meshes, fonts, pictures and other models."""
    names = dict.fromkeys([*Library(scene).files, *_named_in(resolve(scene, time))])
    return [Path(name) for name in names]


def _named_in(value: Any) -> Iterable[str]:
    """The files that a value names. Nodes cache theirs, so asking after an edit is quick."""
    if isinstance(value, Node):
        for node in bottom_up(value, lambda node: "files" not in node.cache):
            below = [name for child in node.children for name in child.cache["files"]]
            node.cache["files"] = tuple(dict.fromkeys([*_own_names(node), *below]))
        return value.cache["files"]  # type: ignore[no-any-return]
    if isinstance(value, dict):
        return [name for item in value.values() for name in _named_in(item)]
    return _own_names(value) if isinstance(value, Record) else ()


def _own_names(record: Record) -> Iterator[str]:
    for name, item in record.given().items():
        spec = record.fields[name]
        if isinstance(spec, File):
            if os.path.isabs(item):  # Otherwise it is a font's family.
                yield item
        elif spec.kind in _HOLDERS:
            yield from _named_in(item)


def moved(scene: _Document, folder: Path) -> _Document:
    """The scene as it must be written in another folder, for its file names to keep working."""

    def rename(name: str) -> str:
        if os.path.isabs(os.path.expanduser(name)):
            return name
        path = os.path.normpath(scene.folder / name)
        try:
            return os.path.relpath(path, folder)
        except ValueError:  # on another drive
            return path

    if folder == scene.folder:
        return scene
    renamed: _Document = _mapped(scene, rename, lambda record: FOLDER in record._needs)
    return renamed.replace(folder=folder)


def _mapped(value: Any, rename: Rename, wanted: Callable[[Record], bool]) -> Any:
    """The value with files renamed; the same object if none is."""

    def record(old: Record, **changes: Any) -> Any:
        for name, item in old.given().items():
            spec = old.fields[name]
            if isinstance(spec, File):
                new = rename(item) if os.path.isabs(item) or spec.is_relative(item) else item
                if new != item:
                    changes[name] = new
            elif spec.kind in _HOLDERS and (new := _mapped(item, rename, wanted)) is not item:
                changes[name] = new
        return old.replace(**changes) if changes else old

    if isinstance(value, Node):
        done: dict[int, Node] = {}
        for node in bottom_up(value, wanted):
            children = [done.get(id(child), child) for child in node.children]
            same = all(a is b for a, b in zip(children, node.children, strict=True))
            done[id(node)] = record(node) if same else record(node, children=children)
        return done.get(id(value), value)
    if isinstance(value, dict):
        items = {name: _mapped(item, rename, wanted) for name, item in value.items()}
        return value if all(items[name] is value[name] for name in value) else items
    return record(value) if isinstance(value, Record) and wanted(value) else value


_HOLDERS = ("node", "record", "material", "named")
