"""Guides that give a shape which is drawn from its mesh the materials and ids of its children."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from csg.attributes.materials import Material
from csg.base.steps import Steps, run
from csg.base.transforms import IDENTITY, Rows, after
from csg.compiler import filters
from csg.compiler.booleans import copies, union
from csg.compiler.sdfs import EMPTY, Sdf, with_count
from csg.nodes.base import Node
from csg.nodes.lowering import lower
from csg.nodes.roles import Role

_KEPT = Role.PART, Role.STOCK, Role.MERGED, Role.RESHAPED


def has_materials(sdfs: Sequence[Sdf]) -> bool:
    return any(sdf.paint or sdf.painted for sdf in sdfs)


def guide_of(guides: Sequence[Sdf], children: Sequence[Sdf]) -> Sdf:
    """The union of a guide for each child, in which each has its child's ids. Any may be empty."""
    counts = [child.count for child in children]
    if not (present := [k for k, guide in enumerate(guides) if guide is not EMPTY]):
        return EMPTY
    ends = [*present[1:], len(guides)]
    parts = [
        with_count(guides[k], sum(counts[k:end])) for k, end in zip(present, ends, strict=True)
    ]
    return filters.numbered_from(union(parts), sum(counts[: present[0]]))


def piecewise(children: Sequence[Node], made_of: Callable[[Node], Sdf]) -> Sdf:
    """A guide of what `made_of` makes of each piece of some trees that has only one material."""

    def guides(parent: Node | None, nodes: Sequence[Node], matrix: Rows) -> Steps[Sdf]:
        found = []
        for index, node in enumerate(nodes):
            places = parent.places(index) if parent else [IDENTITY]
            each = []
            if lower(node) is not EMPTY and not (parent and parent.role_of(index) is Role.CUTTER):
                for place in places:
                    each.append((yield guide(node, after(matrix, place))))
            each = [sdf for sdf in each if sdf is not EMPTY]
            found.append(copies(each) if each else EMPTY)
        return guide_of(found, list(map(lower, nodes)))

    def guide(node: Node, matrix: Rows) -> Steps[Sdf]:
        is_apart = lower(node).painted and node.role_of(0) in _KEPT and node.places(0)
        if is_apart and node.takes != "flat":
            sdf: Sdf = yield guides(node, node.children, after(matrix, node.local_matrix()))
            return sdf.placed(IDENTITY, _own(node))
        return made_of(node.wrapped(matrix=matrix)).placed(IDENTITY, _first_material(node))

    return run(guides(None, children, IDENTITY))


def _own(node: Node) -> Material | None:
    return paint.material if (paint := lower(node).paint) else None


def _first_material(node: Node) -> Material | None:
    """That of the shape that a node is mainly made from."""
    material = _own(node)
    while lower(node).painted and (shown := [c for c in node.children if lower(c) is not EMPTY]):
        material = _own(node := shown[0]) or material
    return material
