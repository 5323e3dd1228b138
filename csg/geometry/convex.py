"""The convex hull of a tree, as a few points swept by one ball or disc.

Hulls of equal balls, or of equal parallel cylinders, stay exact this way. Where the brushes of
two children differ, each is traded for points on its surface.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from manifold3d import CrossSection, Manifold

import csg
from csg.compiler import compile_model
from csg.errors import EmptyModel, ModelError
from csg.geometry import tessellate
from csg.geometry.outlines import rings_of
from csg.geometry.tessellate import CHORDS, NoFacets
from csg.geometry.triangles import Floats, Triangles
from csg.nodes.trees import bottom_up

if TYPE_CHECKING:
    from csg.nodes import Node

NO_BRUSH = np.zeros((3, 3))
BALL = np.eye(3)
DISC = np.diag([1.0, 1.0, 0.0])
SAME = 1e-9
# The mesher's cells along the diagonal of a child that has no simpler form.
MESHER_CELLS = 200


class Convex(NamedTuple):
    points: Floats
    brush: Floats = NO_BRUSH  # The matrix that takes the unit ball to the brush.

    def placed(self, matrix: Floats) -> Convex:
        linear = matrix[:, :3]
        return Convex(self.points @ linear.T + matrix[:, 3], linear @ self.brush)

    def bounds(self) -> tuple[Floats, Floats]:
        reach = np.linalg.norm(self.brush, axis=1)
        return self.points.min(axis=0) - reach, self.points.max(axis=0) + reach

    def surface_points(self) -> Floats:
        axes, radii, _ = np.linalg.svd(self.brush)
        rank = int((radii > SAME * radii[0]).sum())
        if not rank:
            return self.points
        # A disc's own frame keeps its corners on the axes that it was drawn with.
        dabs = _ball_points() @ (axes * radii).T if rank == 3 else _disc_points() @ self.brush.T
        return _outermost((self.points[:, None] + dabs).reshape(-1, 3))


def convex(children: Sequence[Node], folder: Path = Path()) -> Convex:
    """The hull of resolved trees, in their parent's space. It has no points if they are empty."""
    found: dict[int, Convex] = {}

    def of(node: Node) -> Convex:
        if id(node) not in found:
            found[id(node)] = _leaf(node, folder)
        return found[id(node)]

    for child in children:
        for node in bottom_up(child, _passes_through):
            inner = _merged([of(part) for part in node.children if not part.hidden])
            found[id(node)] = _carried(node, inner).placed(np.array(node.local_matrix()))
    return _merged([of(child) for child in children if not child.hidden])


def _passes_through(node: Any) -> bool:
    """Whether the node's hull follows from the hull of its children."""
    if node.hidden:
        return False
    match node.type:
        case "union":
            return not node.blend
        case "offset":
            return bool(node.distance >= 0)
        case "extrude":
            return not node.twist and (node.taper[0] == node.taper[1])
        case "radial":
            return bool(node.count <= tessellate.MAX_COPIES)
    return node.type in ("group", "hull", "shell", "mirror", "repeat")


def _carried(node: Any, inner: Convex) -> Convex:
    match node.type:
        case "mirror" | "repeat" | "radial":
            return _merged(
                [inner.placed(m) for m in tessellate.copy_matrices(node, outermost=True)]
            )
        case "extrude":
            ends = [np.diag([x, y, 1.0, 0])[:3] for x, y in ((1, 1), node.taper)]
            ends[0][2, 3], ends[1][2, 3] = -node.height / 2, node.height / 2
            return _merged([inner.placed(end) for end in ends])
        case "offset":
            brush = DISC if node.flat else BALL
            radius = float(np.linalg.norm(inner.brush[0]))
            if _same_brush(inner.brush, brush * radius):
                return Convex(inner.points, brush * (radius + node.distance))
            return Convex(inner.surface_points(), brush * node.distance)
    return inner


def _leaf(node: Any, folder: Path) -> Convex:
    core = None if getattr(node, "sides", None) else _core(node)
    if core is not None:
        return core.placed(np.array(node.local_matrix()))
    try:
        if not node.flat:
            return Convex(Triangles.of(tessellate.solid(node, folder).hull()).vertices)
        flat = np.concatenate([np.empty((0, 2)), *rings_of(tessellate.region(node).hull())])
        return Convex(np.column_stack([flat, np.zeros(len(flat))]))
    except NoFacets:
        return Convex(_outermost(_meshed_points(node)))


def _core(node: Any) -> Convex | None:
    def corners(*halves: float) -> Floats:
        return np.unique(list(product(*((-half, half) for half in halves))), axis=0)

    match node.type:
        case "sphere":
            return Convex(corners(0, 0, 0), BALL * node.radius)
        case "ellipsoid":
            return Convex(corners(0, 0, 0), BALL * node.radii)
        case "capsule":
            return Convex(corners(0, 0, node.height / 2), BALL * node.radius)
        case "box":
            return Convex(corners(*np.divide(node.size, 2) - node.round), BALL * node.round)
        case "cylinder" if node.height and not node.round:
            return Convex(corners(0, 0, node.height / 2), DISC * node.radius)
        case "circle":
            return Convex(corners(0, 0, 0), DISC * node.radius)
        case "rectangle":
            return Convex(corners(*np.divide(node.size, 2) - node.round, 0), DISC * node.round)
    return None


def _meshed_points(node: Node) -> Floats:
    """The vertices of the node's mesh, which keeps sharp edges and corners."""
    from csg.meshing import mesh_scene

    solid = csg.extrude(node, height=1) if node.flat else node
    try:
        low, high = np.array(compile_model(solid).bounds)
        if not np.isfinite([low, high]).all():
            raise ModelError("this shape is endless, so it has no hull. Cut it to size first", node)
        if node.flat:
            solid = solid.replace(height=np.linalg.norm((high - low)[:2]) / 20)
            low[2] = high[2]
        cell = float(np.linalg.norm(high - low)) / MESHER_CELLS
        bodies = mesh_scene(csg.Scene(solid), apart=False, cell=cell, time=0, progress=None)
    except EmptyModel:
        return np.empty((0, 3))
    return np.asarray(bodies[0].mesh.vertices * [1, 1, not node.flat])


def _merged(parts: list[Convex]) -> Convex:
    parts = [part for part in parts if len(part.points)]
    if not parts:
        return Convex(np.empty((0, 3)))
    if all(_same_brush(part.brush, parts[0].brush) for part in parts[1:]):
        return Convex(_outermost(np.concatenate([part.points for part in parts])), parts[0].brush)
    return Convex(_outermost(np.concatenate([part.surface_points() for part in parts])))


def _same_brush(first: Floats, second: Floats) -> bool:
    a, b = first @ first.T, second @ second.T
    return bool(np.abs(a - b).max() <= SAME * np.trace(a))


def _outermost(points: Floats) -> Floats:
    """Without the points that lie within the hull of the others, in however few dimensions."""
    if len(points) < 3:
        return points
    centre, axes, rank = frame_of(points)
    if rank == 3:
        return Triangles.of(Manifold.hull_points(np.ascontiguousarray(points))).vertices
    local = (points - centre) @ axes[:, :2]
    if rank < 2:
        return points[[local[:, 0].argmin(), local[:, 0].argmax()]]
    return np.asarray(centre + rings_of(CrossSection.hull_points(local))[0] @ axes[:, :2].T)


def frame_of(points: Floats) -> tuple[Floats, Floats, int]:
    """Their middle, right-handed axes from the widest spread down, and how many have any spread."""
    centre = points.mean(axis=0)
    axes = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, ::-1].copy()
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    spreads = np.ptp((points - centre) @ axes, axis=0)
    return centre, axes, int((spreads > 1e-7 * spreads.max() + 1e-14 * np.abs(centre).max()).sum())


@cache
def _ball_points() -> Floats:
    return Triangles.of(Manifold.sphere(1, CHORDS)).vertices


@cache
def _disc_points() -> Floats:
    angles = np.arange(CHORDS) * 2 * np.pi / CHORDS
    return np.column_stack([np.cos(angles), np.sin(angles), np.zeros(CHORDS)])
