"""The whole job: refine the octree, mesh its smooth stretches anew, and simplify the rest."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from sdf.meshing import cpu, sheets, simplify
from sdf.meshing.arrays import Floats, Ints, Mask
from sdf.meshing.mesh import Mesh, fans, renumbered
from sdf.meshing.octree import LARGEST
from sdf.meshing.refinement import SHARE, WITHIN_TRIANGLE, Refinement
from sdf.meshing.sampling import ImplicitSolid, Probe

MAX_CELLS = 1_500_000  # with surface in them, if all had true patches

_MIN_TOLERANCE = 4  # times the SDF's noise
_WORTH_SPENDING = 0.6  # of the tolerance: a sheet's vertex with less than this left stays
_RINGS = 2  # of triangles beyond those that may change, which the simplifier must see
_ATTEMPTS = 4  # at sheets, each with fewer cells. After them, every cell gets true patches


@dataclass(frozen=True)
class Contour:
    """A closed, oriented, manifold mesh. It has no triangles if no solid was found."""

    vertices: Floats  # [n, 3]
    faces: Ints  # [m, 3], counter-clockwise seen from outside
    error: float  # at most the tolerance, unless that was out of reach
    worst: Floats  # where the error is greatest


def contour(
    solid: ImplicitSolid,
    tolerance: float,
    proxy: Floats | None = None,
    progress: Callable[[float], object] = lambda share: None,
    coarsened: Callable[[float], object] = lambda tolerance: None,
) -> Contour:
    """A mesh that is within `tolerance` of the surface, and the surface within that of it.

    `proxy` holds triangles [n, 3, 3] near the surface. Without them, a feature that is smaller
    than a thirtieth of the solid may be missed. If the tolerance would take too many cells,
    `coarsened` is told of a larger one before most of the work.
    """
    cpu.prefetch(simplify.KERNEL, sheets.KERNEL)
    proxy = np.empty((0, 3, 3)) if proxy is None else proxy
    job = Refinement(solid, max(tolerance, _MIN_TOLERANCE * solid.noise), proxy, MAX_CELLS)
    probe, report = job.tree.probe, _Progress(progress)
    levels = _levels(proxy, solid.noise)
    for attempt in count(1):
        job.run(report.between(0, 0.45), coarsened)
        if not len((blades := job.blades()).cell):
            return Contour(np.empty((0, 3)), np.empty((0, 3), np.int64), 0.0, solid.low)
        mesh, cell = fans(job.tree, blades, WITHIN_TRIANGLE * job.error)
        is_flat = _in_flat_cells(job, mesh, cell) | _on_levels(probe, mesh, levels)[0]
        is_true = job.error[cell] <= SHARE * job.tolerance
        mesh.in_sheet = job.is_smooth[cell] & ~(is_true & is_flat[mesh.faces].all(axis=1))
        if not mesh.in_sheet.any():
            break
        step = report.between(0.5, 0.9)
        mesh, doubts = sheets.remeshed(probe, mesh, is_flat, job.tolerance, step)
        if not doubts.size:
            break
        job.distrust(doubts if attempt < _ATTEMPTS else None)
    error, place = _worst(job)
    tolerance, is_flat = job.tolerance, np.pad(is_flat, (0, len(mesh.points) - len(is_flat)))
    del job, blades
    points, faces = _simplified(probe, mesh, is_flat, levels, tolerance)
    progress(1)
    return Contour(points, faces, error, place)


class _Progress:
    """Reports the phases as shares of the whole job, and never goes back."""

    def __init__(self, progress: Callable[[float], object]) -> None:
        self._progress, self._share = progress, 0.0

    def between(self, start: float, end: float) -> Callable[[float], object]:
        def report(share: float) -> None:
            self._share = max(self._share, start + share * (end - start))
            self._progress(self._share)

        return report


def _worst(job: Refinement) -> tuple[float, Floats]:
    """The error of the whole mesh, and the middle of the cell that strays furthest."""
    errors = job.error * (job.tree.is_leaf & ~job.is_smooth)
    place = np.mean(job.tree.box(np.array([errors.argmax()])), axis=0)[:, 0]
    return max(job.tolerance, WITHIN_TRIANGLE * float(errors.max())), place + job.tree.probe.origin


def _in_flat_cells(job: Refinement, mesh: Mesh, cell: Ints) -> Mask:
    """The vertices of large patches that do not stray at all."""
    tree = job.tree
    some = np.flatnonzero(
        (tree.size[cell] >= LARGEST // 2) & (job.error[cell] < tree.probe.noise / 2)
    )
    a, b, c = mesh.points[mesh.faces[some].T]
    areas = np.bincount(cell[some], np.linalg.norm(np.cross(b - a, c - a), axis=1), len(tree.size))
    return mesh.vertices_of((areas > tree.lengths(tree.size) ** 2 / 100)[cell])


def _simplified(
    probe: Probe, mesh: Mesh, is_flat: Mask, levels: list[Floats], tolerance: float
) -> tuple[Floats, Ints]:
    """The final vertices and faces, for which each vertex spends what is left of the tolerance."""
    is_level, points = _on_levels(probe, mesh, levels)
    is_flat, left = is_flat | is_level, 0.9 * tolerance - mesh.greatest_round(mesh.error)
    # A sheet's curves have spent their tolerance, so most of a large mesh is left as it is.
    may_go = is_flat | (left > _WORTH_SPENDING * tolerance) | mesh.vertices_of(~mesh.in_sheet)
    is_near = mesh.faces_at(may_go)
    for _ in range(_RINGS):
        is_near = mesh.faces_at(mesh.vertices_of(is_near))
    near = mesh.part(np.flatnonzero(is_near))
    used, near.faces = renumbered(near.faces)
    near.points = near.points[used]
    faces = mesh.faces[~is_near]
    if len(used):
        allowance, on_edge = _allowances(probe, near, left[used], is_flat[used], tolerance)
        arrays = points[used], near.faces, near.facing, allowance * may_go[used], on_edge
        faces = np.concatenate([faces, used[simplify.simplify(*arrays, tolerance)[0]]])
    used, faces = renumbered(faces)
    return points[used], faces


def _allowances(
    probe: Probe, mesh: Mesh, left: Floats, is_flat: Mask, tolerance: float
) -> tuple[Floats, Mask]:
    """How far the mesh may move at each vertex, and where that could make triangles cross."""
    bluntness = _bluntness(mesh.faces, mesh.facing)
    crowded = _near_other_surface(probe, mesh, sheets.CLEARANCE * tolerance)
    allowance = np.maximum(left * bluntness * ~crowded, tolerance / 16)
    # Flat faces stay flat, so that they can be cut flush.
    allowance[is_flat & (bluntness > 0.99)] = max(probe.noise, tolerance / 100)
    return allowance, crowded | (bluntness < 0.99)


def _bluntness(faces: Ints, facing: Floats) -> Floats:
    """How far the faces at each vertex move when it does: 1 if smooth, less on a knife edge."""
    count = int(faces.max()) + 1
    one_face = np.empty(count, np.int64)
    one_face[faces] = np.arange(len(faces))[:, None]
    turns = np.zeros(count)
    for corner in faces.T:
        np.maximum.at(turns, corner, 1 - np.einsum("ij,ij->i", facing, facing[one_face[corner]]))
    return np.sqrt(np.maximum(1 - turns / 2, 0))


def _near_other_surface(probe: Probe, mesh: Mesh, reach: float) -> Mask:
    """The vertices with more surface within `reach` along their normal, which must not be met."""
    normals = mesh.normals()
    above, below = (probe.values(mesh.points.T + way * normals) for way in (reach, -reach))
    near: Mask = (above < 0) | (below > 0)
    return near


def _levels(proxy: Floats, noise: float) -> list[Floats]:
    """For each axis, the heights of the proxy's faces that are square to it."""
    heights = proxy.transpose(2, 0, 1)
    return [np.unique(each[np.ptp(each, axis=1) < 1e-6 * noise, 0]) for each in heights]


def _on_levels(probe: Probe, mesh: Mesh, levels: list[Floats]) -> tuple[Mask, Floats]:
    """Which vertices are within noise of a level; and all in the solid's frame, with those on it.

    A face then lies flat on a printer's bed, and flush with the faces of other meshes.
    """
    points, snapped = mesh.points + probe.origin, np.zeros(len(mesh.points), bool)
    for axis, heights in enumerate(levels):
        if len(heights):
            level = mesh.vertices_of(np.abs(mesh.facing[:, axis]) > 0.999)
            nearest = heights[np.searchsorted((heights[1:] + heights[:-1]) / 2, points[:, axis])]
            level &= np.abs(nearest - points[:, axis]) < probe.noise
            points[level, axis] = nearest[level]
            snapped |= level
    return snapped, points
