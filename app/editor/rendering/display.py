"""The scene as the viewport shows it, isolated or cut open, with paths mapped to the source."""

from bisect import bisect_left
from collections.abc import Iterable

from app.editor.editing.paths import NodePath, existing, outermost
from app.editor.editing.placement import transform_of
from app.editor.rendering.messages import Section
from csg import Node, Scene
from csg.nodes import NODE_TYPES
from csg.nodes.naming import lineage
from csg.render import pictures


class Excerpt:
    """A tree cut down to some subtrees, which keep the transforms and copies above them."""

    def __init__(self, root: Node, paths: Iterable[NodePath]) -> None:
        paths = outermost(existing(root, path) for path in paths) or [()]
        originals: dict[NodePath, Node] = {}
        self._kept: dict[NodePath, list[int]] = {}
        for path in sorted(paths):
            for depth, node in enumerate(lineage(root, path)):
                if path[:depth] not in originals:
                    originals[path[:depth]] = node
                    if depth:
                        self._kept.setdefault(path[: depth - 1], []).append(path[depth - 1])
        for path in sorted(self._kept, key=len, reverse=True):
            node = originals[path]
            if not node.role_of(0).stands_alone:  # A union stands in for it.
                node = NODE_TYPES["union"](
                    material=node.material, hidden=node.hidden, **transform_of(node)
                )
            children = [originals[(*path, index)] for index in self._kept[path]]
            originals[path] = node.replace(children=children)
        self.model = originals[()]

    def original(self, path: NodePath) -> NodePath:
        found: NodePath = ()
        for depth, index in enumerate(path):
            if found not in self._kept:
                return found + path[depth:]
            found += (self._kept[found][index],)
        return found

    def place_of(self, path: NodePath) -> NodePath | None:
        """The reverse of `original`. None if the node was left out."""
        found: NodePath = ()
        for depth, index in enumerate(path):
            if (kept := self._kept.get(path[:depth])) is None:
                return found + path[depth:]
            if (place := bisect_left(kept, index)) == len(kept) or kept[place] != index:
                return None
            found += (place,)
        return found


class DisplayScene:
    def __init__(
        self, scene: Scene, isolated: tuple[NodePath, ...] = (), section: Section | None = None
    ) -> None:
        self.source, self.isolated, self.section = scene, isolated, section
        self._excerpt = Excerpt(scene.model, isolated)
        settings = scene.settings.replace(samples=None)
        self.uncut = self.scene = scene.replace(model=self._excerpt.model, render=settings)
        if section:
            sign = -1 if section.flipped else 1
            normal = [sign * (axis == section.axis) for axis in range(3)]
            knife = NODE_TYPES["plane"](normal=normal, offset=sign * section.position)
            cut = NODE_TYPES["intersection"](children=[self.uncut.model, knife])
            self.scene = self.uncut.replace(model=cut)

    def original(self, path: NodePath) -> NodePath | None:
        """The path in the source scene. None for the section's own face."""
        if self.section:
            if path[0] != 0:
                return None
            path = path[1:]
        return self._excerpt.original(path)

    def ids(self, first: NodePath, last: NodePath) -> range:
        """The values of the id pass under some siblings in the source scene, both ends included."""
        start, stop = self._excerpt.place_of(first), self._excerpt.place_of(last)
        if start is None or stop is None:
            return range(0)
        above = (0,) if self.section else ()
        low, high = pictures.id_range(self.scene, above + start)
        return range(low, high if start == stop else pictures.id_range(self.scene, above + stop)[1])

    @property
    def section_id(self) -> int:
        return pictures.id_range(self.scene, (1,))[0]
