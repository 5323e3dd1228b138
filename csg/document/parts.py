"""Finding what each `use` places. Cycles and oversized models are refused before expansion."""

from __future__ import annotations

import os
from functools import lru_cache

from csg.attributes.records import FILES, PARTS
from csg.base.errors import ModelError, shown, suggestion
from csg.base.files import read_text
from csg.base.limits import MAX_NODES, MAX_USE_DEPTH
from csg.document.document import Document
from csg.document.foreign import explaining_foreign
from csg.nodes import Node
from csg.nodes.reuse import Part, Use
from csg.nodes.trees import bottom_up


class Library:
    """The parts and files that one scene reaches."""

    def __init__(self, scene: Document) -> None:
        self.files: dict[str, Document] = {}
        self._counts: dict[tuple[int, int], tuple[int, int]] = {}
        self._chain: dict[tuple[int, int], str] = {}
        for name, part in scene.parts.items():
            self._count(scene, part, name)
        if self._count(scene, scene, _name_of(scene))[0] > MAX_NODES:
            message = f"with its parts in place the model has more than {MAX_NODES:,} nodes"
            raise ModelError(f"{message}, which is the limit", scene.model)

    def target(self, use: Use, scene: Document) -> tuple[Document, Part | None]:
        """The file that a use reaches into, and the part there unless it is the whole model."""
        if use.file is not None:
            path = os.path.normpath(scene.folder / os.path.expanduser(use.file))
            if path not in self.files:
                self.files[path] = _opened(path, use)
            scene = self.files[path]
        if use.part is not None and use.part not in scene.parts:
            hint = suggestion(use.part, scene.parts) or " Define it under 'parts'."
            where = "there is" if use.file is None else f"{use.file} has"
            raise ModelError(f"{where} no part {shown(use.part)}.{hint}", use, "part")
        return scene, None if use.part is None else scene.parts[use.part]

    def _count(
        self, scene: Document, owner: Document | Part, label: str, by: Use | None = None
    ) -> tuple[int, int]:
        """How many nodes a model has once expanded, and how many uses deep it goes."""
        key = id(scene), id(owner)
        if key in self._chain:
            chain = [*list(self._chain.values())[list(self._chain).index(key) :], label]
            raise ModelError(f"circular use: {' -> '.join(chain)}", by)
        if len(self._chain) + self._counts.get(key, (0, 0))[1] > MAX_USE_DEPTH:
            raise ModelError(
                f"parts are used more than {MAX_USE_DEPTH} deep, which is the limit", by
            )
        if key not in self._counts:
            self._chain[key] = label
            count, depth = owner.model._count, 0
            for use, times in _uses(owner.model).values():
                other, part = self.target(use, scene)
                name = ":".join(filter(None, (use.file, use.part)))
                nodes, below = self._count(other, part or other, name, use)
                count, depth = count + times * nodes, max(depth, below + 1)
            del self._chain[key]
            self._counts[key] = count, depth
        return self._counts[key]


_Uses = dict[tuple[str | None, str | None], tuple[Use, int]]


def _uses(root: Node) -> _Uses:
    """For each thing that a tree uses, the first node that does and how many do."""

    def has_uses(node: Node) -> bool:
        return PARTS in node._needs or FILES in node._needs

    def own(node: Node) -> _Uses:
        if isinstance(node, Use):
            return {(node.file, node.part): (node, 1)}
        return node.__dict__.get("_uses", {})  # type: ignore[no-any-return]

    for node in bottom_up(root, lambda n: n.children and has_uses(n) and "_uses" not in vars(n)):
        found: _Uses = {}
        for child in filter(has_uses, node.children):
            for key, (use, times) in own(child).items():
                first, before = found.get(key, (use, 0))
                found[key] = first, before + times
        node.__dict__["_uses"] = found
    return own(root)


def _name_of(scene: Document) -> str:
    return os.path.basename(scene.place.source.name) if scene.place else "the model"


def _opened(path: str, use: Use) -> Document:
    if not os.path.isfile(path):
        raise ModelError(f"there is no file {shown(use.file)} (looked for {path})", use, "file")
    try:
        status = os.stat(path)
        return _read(os.path.realpath(path), status.st_mtime_ns, status.st_size)
    except ModelError as error:
        raise error.within("file", at=use.place) from None


@lru_cache(maxsize=256)
def _read(path: str, changed: int, size: int) -> Document:
    from csg.document.reading import read_document  # PyYAML is slow to import

    with explaining_foreign(path):
        return read_document(Document, read_text(path), path, os.path.dirname(path))
