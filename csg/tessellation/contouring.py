"""Meshing a shape that has only an SDF. This alone, of all tessellation, starts the engine."""

from __future__ import annotations

from dataclasses import replace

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
from csg.tessellation import labelling
from csg.tessellation.detail import EVERYWHERE, Detail, TooManyTriangles
from csg.tessellation.faces import Labeller
from csg.tessellation.results import Note, Tessellation, original

_PRISM = 0.02  # of its width: the height of the prism that stands for a flat shape


def contoured(sdf: Sdf, proxy: Tessellation, detail: Detail) -> Tessellation:
    """`proxy` is roughly the same shape. It shows where the small features are, and gives faces."""
    if not proxy.is_flat:
        found = _contoured_solid(sdf, corners_of(proxy.shape), detail, detail.tolerance)
        return _labelled(found, labelling.inherited(proxy, found.error))
    if sdf is EMPTY or (box := flatten(sdf).box).is_empty:
        return Tessellation(CrossSection())
    height = _PRISM * max(np.subtract(box.high[:2], box.low[:2]))
    corners = corners_of(proxy.shape.extrude(height).translate((0, 0, -height / 2)))
    whole = replace(detail, region=lambda: EVERYWHERE)
    prism = _contoured_solid(shapes.prism(sdf, height), corners, whole, SAG / 2 * detail.tolerance)
    found = prism.changed(shape=prism.shape.slice(0).simplify(SAG / 4 * detail.tolerance))
    return _labelled(found, labelling.inherited(proxy, detail.sag))


def contoured_offset(solid: Manifold, sdf: Sdf, distance: float, detail: Detail) -> Tessellation:
    """The offset of a solid, from its own `sdf` if that is exact, and else from its mesh.

    The result has no faces yet.
    """
    mesh = Triangles.of(solid)
    if not filters.is_exact_for(sdf, distance):
        sdf = shapes.triangles(*mesh)
    proxy = mesh.vertices[mesh.faces] + distance * unit(mesh.area_vectors())[:, None]
    moved = _contoured_solid(filters.offset(sdf, distance), proxy, detail, detail.tolerance)
    if not moved.is_empty():
        # Where an offset runs out to a sharp tip, the very end may come away as a speck.
        parts = Measures(Triangles.of(moved.shape))
        kept = (np.abs(parts.shell_volumes) > detail.tolerance**3)[parts.shells]
        if not kept.all():
            vertices, faces = parts.mesh
            moved = moved.changed(shape=Triangles(vertices, faces[kept]).manifold())
    return moved


def corners_of(solid: Manifold) -> Floats:
    vertices, faces = Triangles.of(solid)
    return vertices[faces]


def _labelled(found: Tessellation, labeller: Labeller) -> Tessellation:
    made = original(found.shape, found.error, labeller, is_contour=True)
    return made.changed(is_clipped=found.is_clipped, notes=found.notes)


def _contoured_solid(sdf: Sdf, proxy: Floats, detail: Detail, tolerance: float) -> Tessellation:
    """The result has no faces yet."""
    from sdf.grid.evaluator import Evaluator, evaluator_for
    from sdf.meshing.mesher import contour
    from sdf.meshing.sampling import ImplicitSolid, Needed

    if sdf is EMPTY:
        return Tessellation(Manifold())
    if not detail.job.may_contour:
        raise TooManyTriangles("this would have to be contoured")
    own = flatten(sdf).box
    box = intersection_box([own, detail.region()])
    size = np.subtract(box.high, box.low)
    is_clipped = bool((size < np.subtract(own.high, own.low)).any())
    nothing = Tessellation(Manifold(), is_clipped=is_clipped)
    if box.is_empty:
        return nothing
    if not box.is_finite:
        raise ValueError("this shape is endless. Cut it to size first")
    if is_clipped:
        # The region's walls close the surface. Where the shape ends sooner, they stand clear of it.
        low = np.where(np.equal(box.low, own.low), box.low - size.max() / 50, box.low)
        high = np.where(np.equal(box.high, own.high), box.high + size.max() / 50, box.high)
        x, y, z = ((low + high) / 2).tolist()
        sdf = trimmed(sdf, shapes.box((high - low).tolist()).placed(shift(x, y, z)))
    if (compiled := link([sdf])) is None:
        return nothing
    tape, (low, high) = compiled.tape, compiled.bounds
    solid = ImplicitSolid(evaluator_for(tape).sample, low, high, tape.tolerance)
    if is_clipped:  # and so not kept for use elsewhere
        limits = [Evaluator(each.tape) for limit in detail.limits() if (each := link([limit]))]
        box_needed = np.array(detail.needed()[:2])
        needed = Needed(box_needed, [each.distance for each in limits], 2 * detail.tolerance)
        solid = replace(solid, needed=needed)
    found = contour(
        solid,
        tolerance,
        proxy,
        detail.job.progress,
        lambda coarser: detail.coarsened(coarser / tolerance),
    )
    excess = found.error / detail.tolerance
    return Tessellation(
        Triangles(found.vertices, found.faces).manifold(),
        max(found.error, detail.tolerance),
        is_clipped=is_clipped,
        notes=(Note(excess=excess, place=found.worst),) if excess > 1 else (),
    )
