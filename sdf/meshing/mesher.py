"""The whole job: refine the octree until its patches are true, then join and simplify them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, greatest, unit
from sdf.meshing.octree import LARGEST, Octree
from sdf.meshing.patches import Blades, find_patches
from sdf.meshing.sampling import ImplicitSolid, Probe
from sdf.meshing.simplify import KERNEL, simplify
from sdf.meshing.witnesses import Witnesses, hide_surface
from sdf.runtime import loading

MAX_CELLS = 1_500_000  # with surface in them; each takes about eight triangles and 1 kB

_BATCH = 1 << 15  # cells
_SHARE = 0.52  # of the tolerance: the most that the middle of a patch's edge may stray
_WITHIN_TRIANGLE = 4 / 3  # a triangle's middle strays this much further than its edges' do
_MIN_TOLERANCE = 4  # times the SDF's noise
_LOOK_AHEAD = 64  # the most cells that one is expected to become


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
    loading.prefetch(KERNEL)
    proxy = np.empty((0, 3, 3)) if proxy is None else proxy
    job = _Refinement(solid, max(tolerance, _MIN_TOLERANCE * solid.noise), proxy)
    job.run(lambda share: progress(0.7 * share), coarsened)
    tree, blades = job.tree, job.blades()
    leaves = np.flatnonzero(tree.is_leaf)
    if not len(blades.cell):
        return Contour(np.empty((0, 3)), np.empty((0, 3), np.int64), 0.0, solid.low)
    worst = leaves[[job.error[leaves].argmax()]]
    place = np.mean(tree.box(worst), axis=0)[:, 0] + tree.probe.origin
    error = max(job.tolerance, _WITHIN_TRIANGLE * float(job.error[worst[0]]))

    vertices, faces, facing, cell = _triangles(tree, blades)
    del blades
    strays = greatest(faces.ravel(), np.repeat(job.error[cell], 3), vertices.shape[1])
    bluntness = _bluntness(faces, facing)
    crowded = _near_other_sheets(tree.probe, vertices, faces, facing, 2.5 * job.tolerance)
    allowance = (0.9 * job.tolerance - _WITHIN_TRIANGLE * strays) * bluntness * ~crowded
    allowance = np.maximum(allowance, job.tolerance / 16)
    # Flat faces stay flat, so that they can be cut flush.
    points = vertices.T + tree.probe.origin
    flat = _snap_to_levels(points, faces, facing, proxy, solid.noise)
    flat[faces[(tree.size[cell] >= LARGEST // 2) & (job.error[cell] < solid.noise / 2)]] = True
    allowance[flat & (bluntness > 0.99)] = max(solid.noise, job.tolerance / 100)
    on_edge = crowded | (bluntness < 0.99)
    points, faces = simplify(points, faces, facing, allowance, on_edge, job.tolerance)
    progress(1)
    return Contour(points, faces, error, place)


class _Refinement:
    """Splits the cells whose patches stray too far, and keeps the patches of the others."""

    def __init__(self, solid: ImplicitSolid, tolerance: float, proxy: Floats) -> None:
        self.tree, self.tolerance = Octree(solid), tolerance
        self.error = np.zeros(0)  # by cell
        self._witnesses = Witnesses(self.tree, proxy, tolerance / 2)
        self._batches: list[Blades] = []
        self._batch_of = np.zeros(0, np.int64)  # by cell: where its patches are, or -1
        self._smallest = max(2 * self.tree.unit, 2 * solid.noise, tolerance / 32)

    def run(
        self, progress: Callable[[float], object], coarsened: Callable[[float], object]
    ) -> None:
        tree, asked, done, share = self.tree, self.tolerance, 0, 0.0
        changed = np.flatnonzero(tree.is_leaf)
        expected = 50 * len(changed)
        while len(changed):
            more = len(tree.size) - len(self.error)
            self.error = np.r_[self.error, np.zeros(more)]
            self._batch_of = np.r_[self._batch_of, np.full(more, -1)]
            tangled = np.zeros(len(changed), bool)
            for start in range(0, len(changed), _BATCH):
                tangled[start : start + _BATCH] = self._patch(changed[start : start + _BATCH])
                done += len(changed[start : start + _BATCH])
                progress(share := max(share, done / max(3 * expected, done + len(changed))))
            was_within_reach = self.tolerance == asked
            while (expected := self._expected(changed)) > MAX_CELLS:
                self.tolerance *= 1.25
            if was_within_reach and self.tolerance > asked:
                coarsened(self.tolerance)
            size = tree.size[changed] * tree.unit
            wrong = (self.error[changed] > _SHARE * self.tolerance) | tangled
            if np.count_nonzero(self._batch_of[tree.is_leaf] >= 0) > 2 * MAX_CELLS:
                break
            changed = tree.split(changed[wrong & (size >= 2 * self._smallest)])

    def _patch(self, cells: Ints) -> Mask:
        """Make these cells' patches and note their errors. Returns which may cross each other."""
        blades, error, tangled = find_patches(self.tree, cells)
        bare = ~np.isin(cells, blades.cell)
        size = self.tree.lengths(self.tree.size[cells])
        error[bare] = hide_surface(self.tree, cells[bare]) * size[bare]
        # A witness may be in the middle of a triangle, where other errors are taken on its edges.
        misses = self._witnesses.misses(cells, blades) / _WITHIN_TRIANGLE
        self.error[cells] = np.minimum(np.maximum(error, misses), size)
        self._batch_of[cells] = np.where(bare, -1, len(self._batches))
        self._batches.append(blades)
        return tangled

    def _expected(self, changed: Ints) -> int:
        """How many cells the mesh will take. Error falls as the square of a cell's size."""
        excess = self.error[changed] / (_SHARE * self.tolerance)
        growth = np.clip(2 * excess[excess > 1], 4, _LOOK_AHEAD) - 1
        present = np.count_nonzero(self._batch_of[self.tree.is_leaf] >= 0)
        return int(min(present, 0.99 * MAX_CELLS) + growth.sum())

    def blades(self) -> Blades:
        """Those of all the leaves."""
        parts = [find_patches(self.tree, np.zeros(0, np.int64))[0]]
        while self._batches:
            blades, number = self._batches.pop(), len(self._batches)
            current = self.tree.is_leaf[blades.cell] & (self._batch_of[blades.cell] == number)
            parts.append(blades.take(np.flatnonzero(current)))
        return Blades.joined(parts)


def _triangles(tree: Octree, blades: Blades) -> tuple[Floats, Ints, Floats, Ints]:
    """Vertices [3, n]; and the faces, with the surface's normal and the cell of each."""
    opens = np.r_[True, (np.diff(blades.cell) != 0) | (np.diff(blades.loop) != 0)]
    crossings, ends = np.unique(blades.ends, return_inverse=True)
    _, first, bend = np.unique(blades.arc, return_index=True, return_inverse=True)
    bend, hub = bend + len(crossings), opens.cumsum() - 1 + len(crossings) + len(first)
    kinds = tree.crossings.point[:, crossings], blades.bend[:, first], blades.hub[:, opens]
    start, end = ends.reshape(2, -1)
    faces = np.stack([hub, start, bend, hub, bend, end], axis=1).reshape(-1, 3).astype(np.int32)
    facing = tree.crossings.normal.T[blades.ends.T.ravel()]
    return np.concatenate(kinds, axis=1), faces, facing, blades.cell.repeat(2)


def _bluntness(faces: Ints, facing: Floats) -> Floats:
    """How far the faces at each vertex move when it does: 1 if smooth, less on a knife edge."""
    count = int(faces.max()) + 1
    one_face = np.empty(count, np.int64)
    one_face[faces] = np.arange(len(faces))[:, None]
    turns = np.zeros(count)
    for corner in faces.T:
        np.maximum.at(turns, corner, 1 - np.einsum("ij,ij->i", facing, facing[one_face[corner]]))
    return np.sqrt(np.maximum(1 - turns / 2, 0))


def _near_other_sheets(
    probe: Probe, vertices: Floats, faces: Ints, facing: Floats, reach: float
) -> Mask:
    """The vertices with more surface within `reach` along their normal, which must not be met."""
    corners, count = faces.ravel(), vertices.shape[1]
    normals = unit(np.stack([np.bincount(corners, row.repeat(3), count) for row in facing.T]))
    above, below = (probe.values(vertices + way * normals) for way in (reach, -reach))
    near: Mask = (above < 0) | (below > 0)
    return near


def _snap_to_levels(
    points: Floats, faces: Ints, facing: Floats, proxy: Floats, noise: float
) -> Mask:
    """Put vertices exactly on the proxy's axis-aligned planes, where they are within noise of one.

    A face then lies flat on a printer's bed, and flush with exact forms. Returns those moved.
    """
    snapped = np.zeros(len(points), bool)
    for axis in range(3):
        heights = proxy[:, :, axis]
        levels = np.unique(heights[np.ptp(heights, axis=1) < 1e-6 * noise, 0])
        if len(levels):
            level = np.zeros(len(points), bool)
            level[faces[np.abs(facing[:, axis]) > 0.999]] = True
            nearest = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, points[:, axis])]
            level &= np.abs(nearest - points[:, axis]) < noise
            points[level, axis] = nearest[level]
            snapped |= level
    return snapped
