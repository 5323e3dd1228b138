"""From a resolved tree to its exact form and to its convex hull, in its parent's frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.base.errors import ModelError
from csg.base.transforms import IDENTITY
from csg.compiler import shapes
from csg.compiler.fields import EMPTY
from csg.compiler.flatten import flatten
from csg.compiler.linking import link
from csg.exact.forms import Form, NoExactForm, combined, placed
from csg.geometry.convex import Convex, merged, outermost
from csg.geometry.outlines import rings_of
from csg.geometry.triangles import Floats, Triangles
from csg.nodes.base import Node, Operation
from csg.nodes.lowering import lower
from csg.nodes.trees import bottom_up

CONTOUR_CELLS = 200  # along the diagonal of a shape that has no exact form


def region(*flats: Node) -> CrossSection:
    """The union of flat trees as polygons."""
    return _exact(flats, CrossSection)


def solid(*solids: Node) -> Manifold:
    """The union of solid trees as triangles."""
    return _exact(solids, Manifold)


def _exact(roots: Sequence[Node], kind: Form) -> Form:
    forms: dict[int, Form] = {}

    def of(nodes: Sequence[Node], kind: Form) -> list[Form]:
        found = [forms[id(node)] for node in nodes if not node.hidden]
        return [form if isinstance(form, kind) else kind() for form in found]

    for node in (n for root in roots for n in bottom_up(root, lambda n: not n.hidden)):
        own = CrossSection if node.flat else Manifold
        is_operation = isinstance(node, Operation)
        children = of(node.children, CrossSection if node.takes == "flat" else own)
        try:
            form = node.exact(children) if children or not is_operation else own()
        except ValueError as error:
            raise ModelError(str(error), node) from error
        rows = node.local_matrix()
        forms[id(node)] = form if rows is IDENTITY else placed(form, np.array(rows))
    return combined(of(roots, kind) or [kind()])


def convex(roots: Sequence[Node]) -> Convex:
    """The hull of some trees together. It has no points if they are empty."""
    found: dict[int, Convex] = {}

    def of(nodes: Sequence[Node]) -> Convex:
        shown = [node for node in nodes if not node.hidden]
        return merged([found.get(id(node)) or _own_hull(node) for node in shown])

    for root in roots:
        for node in bottom_up(root, lambda node: not node.hidden and node.hull_follows_children):
            hull = node.convex(of(node.children))
            assert hull is not None
            found[id(node)] = hull.placed(np.array(node.local_matrix()))
    return of(roots)


def _own_hull(node: Node) -> Convex:
    if not node.children and (hull := node.convex(merged([]))) is not None:
        return hull.placed(np.array(node.local_matrix()))
    try:
        if not node.flat:
            return Convex(Triangles.of(solid(node).hull()).vertices)
        flat = np.concatenate([np.empty((0, 2)), *rings_of(region(node).hull())])
        return Convex(np.column_stack([flat, np.zeros(len(flat))]))
    except NoExactForm:
        return Convex(outermost(_contoured_points(node)))


def _contoured_points(node: Node) -> Floats:
    """The vertices of the node's contoured mesh, which keeps sharp edges and corners."""
    from sdf.grid.evaluator import evaluator_for
    from sdf.meshing.grid import ImplicitSolid
    from sdf.meshing.mesher import mesh_field

    if (field := lower(node)) is EMPTY or (box := flatten(field).box).is_empty:
        return np.empty((0, 3))
    size = np.subtract(box.high, box.low)[: 2 if node.flat else 3]
    if not np.isfinite(size).all():
        raise ModelError("this shape is endless, so it has no hull. Cut it to size first", node)
    diagonal = float(np.linalg.norm(size))
    compiled = link([shapes.prism(field, diagonal / 20) if node.flat else field])
    assert compiled is not None
    low, high = compiled.bounds
    sampled = ImplicitSolid(evaluator_for(compiled.tape).sample, low, high, compiled.tape.tolerance)
    mesh = mesh_field(sampled, diagonal / CONTOUR_CELLS).mesh
    return np.asarray(mesh.vertices * [1, 1, not node.flat])
