"""The form of a shape that has only an SDF. This alone, of all of `exact`, starts the engine."""

from __future__ import annotations

import numpy as np
from manifold3d import CrossSection, Manifold

from csg.compiler import filters, shapes
from csg.compiler.booleans import trimmed
from csg.compiler.bounds import intersection_box
from csg.compiler.flatten import flatten
from csg.compiler.linking import link
from csg.compiler.sdfs import EMPTY, Sdf, shift
from csg.geometry.arcs import SAG
from csg.geometry.measures import Measures
from csg.geometry.triangles import Floats, Triangles, unit
from csg.tessellation.detail import Detail, Shortfall
from csg.tessellation.pieces import Form

_PRISM = 0.02  # of its width: the height of the prism that stands for a flat shape


def contoured(sdf: Sdf, sketch: Form, detail: Detail) -> Form:
    """`sketch` is roughly the same shape, and shows where the small features are."""
    detail.job.curves += 1
    if not isinstance(sketch, CrossSection):
        return contoured_solid(sdf, corners_of(sketch), detail, detail.tolerance)
    if sdf is EMPTY or (box := flatten(sdf).box).is_empty:
        return CrossSection()
    height = _PRISM * max(np.subtract(box.high[:2], box.low[:2]))
    corners = corners_of(sketch.extrude(height).translate((0, 0, -height / 2)))
    whole = Detail(detail.tolerance, detail.job, fell_short=detail.fell_short)
    prism = contoured_solid(shapes.prism(sdf, height), corners, whole, SAG / 2 * detail.tolerance)
    return prism.slice(0).simplify(SAG / 4 * detail.tolerance)


def contoured_offset(solid: Manifold, sdf: Sdf, distance: float, detail: Detail) -> Manifold:
    """The offset of a solid, from its own `sdf` if that is exact, and else from its mesh."""
    detail.job.curves += 1
    mesh = Triangles.of(solid)
    if not filters.is_exact_for(sdf, distance):
        sdf = shapes.triangles(*mesh)
    sketch = mesh.vertices[mesh.faces] + distance * unit(mesh.area_vectors())[:, None]
    moved = contoured_solid(filters.offset(sdf, distance), sketch, detail, detail.tolerance)
    if moved.is_empty():
        return moved
    # Where an offset runs out to a sharp tip, the very end may come away as a speck.
    whole = Measures(Triangles.of(moved))
    kept = (np.abs(whole.shell_volumes) > detail.tolerance**3)[whole.shells]
    return (
        moved if kept.all() else Triangles(whole.mesh.vertices, whole.mesh.faces[kept]).manifold()
    )


def corners_of(solid: Manifold) -> Floats:
    vertices, faces = Triangles.of(solid)
    return vertices[faces]


def contoured_solid(sdf: Sdf, sketch: Floats, detail: Detail, tolerance: float) -> Manifold:
    from sdf.grid.evaluator import evaluator_for
    from sdf.meshing.mesher import contour
    from sdf.meshing.sampling import ImplicitSolid

    if sdf is EMPTY:
        return Manifold()
    own = flatten(sdf).box
    box = intersection_box([own, detail.region()])
    size = np.subtract(box.high, box.low)
    is_clipped = bool((size < np.subtract(own.high, own.low)).any())
    detail.job.clips += is_clipped
    if box.is_empty:
        return Manifold()
    if not box.is_finite:
        raise ValueError("this shape is endless. Cut it to size first")
    if is_clipped:
        # The region's walls close the surface. Where the shape ends sooner, they stand clear of it.
        low = np.where(np.equal(box.low, own.low), box.low - size.max() / 50, box.low)
        high = np.where(np.equal(box.high, own.high), box.high + size.max() / 50, box.high)
        x, y, z = ((low + high) / 2).tolist()
        sdf = trimmed(sdf, shapes.box((high - low).tolist()).placed(shift(x, y, z)))
    if (compiled := link([sdf])) is None:
        return Manifold()
    tape, (low, high) = compiled.tape, compiled.bounds
    found = contour(
        ImplicitSolid(evaluator_for(tape).sample, low, high, tape.tolerance),
        tolerance,
        sketch,
        detail.job.progress,
        lambda coarser: detail.fell_short(Shortfall(coarser / tolerance, None)),
    )
    if found.error > detail.tolerance:
        detail.fell_short(Shortfall(found.error / detail.tolerance, found.worst))
    return Triangles(found.vertices, found.faces).manifold()
