"""Splitting the octree's cells until their patches are true, or smooth enough for a sheet."""

from collections.abc import Callable

import numpy as np

from sdf.meshing.arrays import Floats, Ints, Mask, morton
from sdf.meshing.octree import LARGEST, SIDE, Octree
from sdf.meshing.patches import Blades, find_patches
from sdf.meshing.sampling import ImplicitSolid
from sdf.meshing.sheets import CLEARANCE
from sdf.meshing.witnesses import Witnesses, hide_surface

SHARE = 0.52  # of the tolerance: the most that the middle of a patch's edge may stray
WITHIN_TRIANGLE = 4 / 3  # a triangle's middle strays this much further than its edges' do

_BATCH = 1 << 15  # cells
_LOOK_AHEAD = 64  # the most cells that one is expected to become
_ROUGHEST = 0.09  # of its cell: the most that a smooth patch may stray
_FINEST_SMOOTH = 8  # tolerances: a smaller cell is by a feature, where a sheet gains nothing
_GAP = 0.2  # of a cell: how far beyond the box that is needed it must be to be left rough
_BUMP = 0.1  # of the tolerance: the most that a witness may stand out from a smooth patch's curve


class Refinement:
    """Splits the cells whose patches stray too far, and keeps the patches of the others."""

    def __init__(
        self, solid: ImplicitSolid, tolerance: float, proxy: Floats, max_cells: int
    ) -> None:
        self.tree, self.tolerance, self._max_cells = Octree(solid), tolerance, max_cells
        self.error = np.zeros(0)  # by cell
        self.is_smooth = np.zeros(0, bool)  # by cell: whether its patches may be part of a sheet
        self._witnesses = Witnesses(self.tree, proxy, tolerance / 2)
        self._batches: list[Blades] = []
        self._batch_of = np.zeros(0, np.int64)  # by cell: where its patches are, or -1
        self._smallest = max(2 * self.tree.unit, 2 * solid.noise, tolerance / 32)
        self._changed = np.flatnonzero(self.tree.is_leaf)
        self._asked = tolerance
        self._is_distrusted = np.zeros((SIDE // LARGEST) ** 3, bool)  # by block

    def run(
        self, progress: Callable[[float], object], coarsened: Callable[[float], object]
    ) -> None:
        tree, changed, done = self.tree, self._changed, 0
        expected = 10 * len(changed)
        while len(changed):
            more = len(tree.size) - len(self.error)
            self.error = np.r_[self.error, np.zeros(more)]
            self.is_smooth = np.r_[self.is_smooth, np.zeros(more, bool)]
            self._batch_of = np.r_[self._batch_of, np.full(more, -1)]
            tangled = np.zeros(len(changed), bool)
            for start in range(0, len(changed), _BATCH):
                tangled[start : start + _BATCH] = self._patch(changed[start : start + _BATCH])
                done += len(changed[start : start + _BATCH])
                progress(done / max(expected, done + len(changed)))
            was_within_reach = self.tolerance == self._asked
            while (expected := self._expected()) > self._max_cells:
                self.tolerance *= 1.25
            if was_within_reach and self.tolerance > self._asked:
                coarsened(self.tolerance)
            size = tree.size[changed] * tree.unit
            wrong = (self.error[changed] > SHARE * self.tolerance) & ~self.is_smooth[changed]
            if np.count_nonzero(self._batch_of[tree.is_leaf] >= 0) > 2 * self._max_cells:
                break
            changed = tree.split(changed[(wrong | tangled) & (size >= 2 * self._smallest)])

    def distrust(self, points: Floats | None) -> None:
        """Have the next run make true patches round some points [3, n], or else everywhere."""
        if points is None:
            self._is_distrusted[:] = True
        else:
            self._is_distrusted[_block_of((points / self.tree.unit).astype(np.int64))] = True
        smooth = np.flatnonzero(self.tree.is_leaf & self.is_smooth)
        self._changed = smooth[self._is_distrusted[_block_of(self.tree.low[:, smooth])]]

    def blades(self) -> Blades:
        """Those of all the leaves."""
        parts = [find_patches(self.tree, np.zeros(0, np.int64)).blades]
        while self._batches:
            blades, number = self._batches.pop(), len(self._batches)
            current = self.tree.is_leaf[blades.cell] & (self._batch_of[blades.cell] == number)
            parts.append(blades.take(np.flatnonzero(current)))
        self._batches.append(Blades.joined(parts))
        self._batch_of = np.minimum(self._batch_of, 0)
        return self._batches[0]

    def _patch(self, cells: Ints) -> Mask:
        """Make these cells' patches and note their errors. Returns which may cross each other."""
        blades, error, tangled, is_smooth = find_patches(self.tree, cells)
        bare = ~np.isin(cells, blades.cell)
        size = self.tree.lengths(self.tree.size[cells])
        error[bare] = hide_surface(self.tree, cells[bare]) * size[bare]
        misses, bumps = self._witnesses.misses(cells, blades)
        # A witness may be in the middle of a triangle, where other errors are taken on its edges.
        self.error[cells] = error = np.minimum(np.maximum(error, misses / WITHIN_TRIANGLE), size)
        is_smooth &= ~(bare | tangled | self._is_distrusted[_block_of(self.tree.low[:, cells])])
        is_smooth &= size > _FINEST_SMOOTH * self.tolerance
        is_smooth &= (error < _ROUGHEST * size) & (bumps < _BUMP * self.tolerance)
        self.is_smooth[cells] = is_smooth & self._are_clear(cells, blades, is_smooth)
        # A sheet has to get from a rough rim to its true shape within the gap that is left here.
        low, high = self.tree.box(cells)
        is_spare = self.tree.probe.are_spare(low - _GAP * size, high + _GAP * size)
        self.error[cells[is_spare & ~self.is_smooth[cells]]] = 0
        self._batch_of[cells] = np.where(bare, -1, len(self._batches))
        self._batches.append(blades)
        return tangled

    def _are_clear(self, cells: Ints, blades: Blades, asked: Mask) -> Mask:
        """Which cells have no other surface as near to their crossings as a sheet may stray."""
        slot, crossings = np.searchsorted(cells, blades.cell), self.tree.crossings
        some = np.flatnonzero(asked[slot])
        slot, crossing = slot[some], blades.ends[0, some]
        reach = 4 * self.error[cells[slot]] + 2 * CLEARANCE * self.tolerance
        point, out = crossings.point[:, crossing], crossings.normal[:, crossing] * reach
        height = np.minimum(
            self.tree.probe.values(point + out), -self.tree.probe.values(point - out)
        )
        crowded = slot[height < 0.6 * reach * crossings.slope[crossing]]
        clear: Mask = np.bincount(crowded, minlength=len(cells)) == 0
        return clear

    def _expected(self) -> int:
        """How many cells true patches would take. Error falls as the square of a cell's size."""
        is_leaf = self.tree.is_leaf
        excess = self.error[is_leaf] / (SHARE * self.tolerance)
        growth = np.clip(2 * excess[excess > 1], 4, _LOOK_AHEAD) - 1
        present = np.count_nonzero(self._batch_of[is_leaf] >= 0)
        return int(min(present, 0.99 * self._max_cells) + growth.sum())


def _block_of(places: Ints) -> Ints:
    """Numbers for the largest cells that hold some steps of the lattice [3, n]."""
    return morton(np.clip(places, 0, SIDE - 1) // LARGEST)
