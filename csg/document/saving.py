"""The text that is saved: the original where it still holds, checked by reading it back."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from csg.base.collector import collector_paused
from csg.base.errors import ModelError, ModelWarning
from csg.document.document import Document
from csg.document.origins import Origins
from csg.document.patching import Patcher
from csg.document.reading import nodes_from_yaml, read_document
from csg.document.writing import ANY, layout, tidy_yaml
from csg.nodes import Node
from csg.nodes.trees import bottom_up
from csg.syntax.layout import Entry, Style, laid_out
from csg.syntax.spans import Span, SyntaxTree
from csg.syntax.splicing import RUN_END, RUN_START, unmarked

Warn = Callable[[str], object]

_NOT_KEPT = "the model is written whole, but the comments and layout of its text could not be kept"


def scene_to_yaml(scene: Document) -> str:
    """The text. Its lines end in \\n, unless it was read from a string in which they did not."""
    text, original = _text(scene, None), scene._original
    return original.stored(text) if original and original.encoding is None else text


def stored_text(scene: Document, warn: Warn | None = None) -> tuple[str, str]:
    """The text with the line ends and byte-order mark that it was read with, and its encoding."""
    text, original = _text(scene, warn), scene._original
    return (original.stored(text), original.encoding or "utf-8") if original else (text, "utf-8")


@collector_paused()
def nodes_to_yaml(nodes: Iterable[Node]) -> str:
    """Nodes as a list's items, ready to paste under `children`."""
    nodes = list(nodes)
    origins = Origins(None, nodes)
    if any(map(origins.has_text, nodes)):
        with suppress(ModelError):
            if nodes_from_yaml(text := unmarked(Patcher(origins).items(nodes))) == nodes:
                return text
    return laid_out([Entry(None, layout(node, ANY)) for node in nodes], Style()) + "\n"


@collector_paused()
def _text(scene: Document, warn: Warn | None) -> str:
    if scene._original and not scene._is_copy:
        return scene._original.text
    fault = None
    try:
        models = [scene.model, *(part.model for part in scene.parts.values())]
        origins = Origins(scene, [*models, *(scene.lights or ())])
        if origins.own is None and not origins.has_text(scene):
            return tidy_yaml(scene)
        if (text := _patched(scene, origins)) is not None:
            return text
    except Exception as error:  # No fault in keeping the layout may stop the work being saved.
        fault = error
    message = _NOT_KEPT + (f" ({fault!r})" if fault else "")
    if warn:
        warn(message)
    else:
        warnings.warn(message, ModelWarning, stacklevel=1)
    return tidy_yaml(scene)


def _patched(scene: Document, origins: Origins) -> str | None:
    """The patched text, or None if it does not read back as the scene."""
    patcher = Patcher(origins)
    marked = patcher.document(scene)
    text = unmarked(marked)
    if RUN_START in marked and _reads_back_without_runs(marked, scene, patcher.outside_runs):
        return text
    if _reads_back(text, scene):
        return text
    text = unmarked(Patcher(origins, _disturbed(text, origins)).document(scene))
    return text if _reads_back(text, scene) else None


def _reads_back(text: str, scene: Document) -> bool:
    try:
        return read_document(type(scene), text, "<saved>", scene.folder) == scene
    except ModelError:
        return False


def _reads_back_without_runs(marked: str, scene: Document, kept: dict[int, list[Node]]) -> bool:
    """The same check with untouched runs of children left out, so that it costs what the edit does.

    A run is a slice of the original between two untouched neighbours, which are checked. It has no
    aliases and has not been indented anew, so it reads as it did when it was loaded.
    """

    def abridged(root: Node) -> Node:
        done: dict[int, Node] = {}
        for node in bottom_up(root, lambda node: node._is_copy or node.place is None):
            if node.children:
                children = kept.get(id(node.children), node.children)
                done[id(node)] = node.replace(children=[done.get(id(c), c) for c in children])
        return done.get(id(root), root)

    text = "".join(part.rpartition(RUN_END)[2] for part in marked.split(RUN_START))
    try:
        parts: dict[str, Any] = {
            name: part.replace(model=abridged(part.model)) for name, part in scene.parts.items()
        }
        return _reads_back(text, scene.replace(model=abridged(scene.model), parts=parts))
    except ModelError:  # Some operations need all their children.
        return False


def _disturbed(text: str, origins: Origins) -> list[Span]:
    """The block scalars that read differently in a new text, by taking in the lines after them."""
    old = [span for tree in origins.trees.values() if tree for span in tree.block_scalars]
    try:
        changed = {span.value for span in SyntaxTree(text).block_scalars}
    except ModelError:
        return old
    changed -= {span.value for span in old}
    return [
        span for span in old if any(new.startswith(span.value.rstrip()) for new in changed)
    ] or old
