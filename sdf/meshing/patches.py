"""Patches: the arcs round a cell close into loops, and each loop is fanned from a hub."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from sdf.meshing.arcs import INSET, SHARP, Arcs, find_arcs, nearer_plane, with_corner
from sdf.meshing.arrays import Floats, Ints, Mask, cross, dot, greatest, length, ranges, unit
from sdf.meshing.octree import Octree

_DAMPING = 0.003  # the pull of a hub towards the loop's middle, against 1 for each tangent plane
_GENTLE = 0.8  # the least cosine between a smooth patch's normals and their mean
_MAX_LOOPS = 6  # in a cell; one with more is split, and not searched for crossing patches


@dataclass
class Blades:
    """The pieces of fans, sorted by cell. Each is two triangles, between an arc and its hub."""

    cell: Ints
    loop: Ints  # a number that is shared by the blades of one loop
    ends: Ints  # [2, n]: crossings, counter-clockwise seen from outside
    arc: Ints  # a number that is shared with the blade on the other side of its face
    bend: Floats
    hub: Floats

    def take(self, which: Ints) -> "Blades":
        return Blades(*(getattr(self, each.name).take(which, -1) for each in fields(self)))

    @staticmethod
    def joined(parts: list["Blades"]) -> "Blades":
        names = [each.name for each in fields(Blades)]
        return Blades(*(np.concatenate([getattr(p, name) for p in parts], -1) for name in names))


class Patches(NamedTuple):
    """The blades of some cells, and three facts about each cell's patches."""

    blades: Blades
    error: Floats  # how far they stray from the surface
    tangled: Mask  # whether any may cross another
    is_smooth: Mask  # whether they curve gently, with no edge or corner


def find_patches(tree: Octree, cells: Ints) -> Patches:
    """The patches of some leaves, which are given in rising order."""
    arcs, arc, ends, cell, loop = _loops(tree, cells)
    starts = np.flatnonzero(np.diff(loop, prepend=-1))
    fans = _Fans(tree, starts, cell[starts], ends[0], arcs.bend.take(arc, axis=1))
    hub, straying = fans.hubs(arcs.is_sharp[arc])
    slot = np.searchsorted(cells, cell)
    # Where faces meet at a sharp angle, their edge strays further than they do.
    factor = 1 / np.clip(fans.agreement * fans.slope / fans.mean_slope, 0.1, 1)
    error = np.maximum(arcs.error[arc], straying[fans.loop]) * factor[fans.loop]
    error = greatest(slot, error, len(cells))
    tangled = np.zeros(len(cells), bool)
    tangled[slot[arcs.crosses[arc]]] = tangled[slot[starts[fans.inseparable(hub)]]] = True
    hubs = hub.take(fans.loop, axis=1)
    is_steep = dot(fans.normal, fans.facing.take(fans.loop, axis=1)) < _GENTLE
    is_smooth = np.ones(len(cells), bool)
    is_smooth[slot[is_steep | arcs.is_creased[arc]]] = False
    blades = Blades(cell, loop, ends, arcs.sides.min(axis=0)[arc], fans.bend, hubs)
    return Patches(blades, error, tangled, is_smooth)


def _loops(tree: Octree, cells: Ints) -> tuple[Arcs, Ints, Ints, Ints, Ints]:
    """The arcs round some cells; then, sorted by loop, each blade's arc, ends, cell and loop."""
    wanted = np.zeros(len(tree.size), bool)
    wanted[cells] = True
    nearby = np.flatnonzero(wanted[tree.crossings.cells].any(axis=0) & (tree.crossings.size > 0))
    around = tree.crossings.cells[:, nearby].T
    source, target = around.ravel(), np.roll(around, -1, axis=1).ravel()
    # An edge may lie within a face of a larger cell, which is then on two sides of it.
    sides = np.flatnonzero((source != target) & (wanted[source] | wanted[target]))
    arcs = find_arcs(tree, 4 * nearby[sides >> 2] + (sides & 3), source[sides], target[sides])

    # A blade belongs to the cell that one side of its arc leaves and the other enters.
    local = 4 * np.searchsorted(nearby, arcs.sides >> 2) + (arcs.sides & 3)
    leaving, entering = local.ravel(), local[::-1].ravel()
    blades = np.flatnonzero(wanted[source[leaving]])
    leaving, entering = leaving[blades], entering[blades]
    onward = entering & ~3 | (entering + 1) & 3
    onward = np.where(source[onward] == target[onward], onward & ~3 | (onward + 1) & 3, onward)
    blade_of = np.empty(len(source), np.int64)
    blade_of[leaving] = np.arange(len(blades))
    step, loop = blade_of[onward], np.arange(len(blades))
    while not np.array_equal(lower := np.minimum(loop, loop[step]), loop):
        loop, step = lower, step[step]  # each round doubles how far a blade has looked ahead
    cell = source[leaving]
    order = np.argsort(cell.astype(np.int64) << 32 | loop)
    ends = nearby[np.stack([entering[order], leaving[order]]) >> 2]
    return arcs, blades[order] % max(len(arcs.error), 1), ends, cell[order], loop[order]


class _Fans:
    """The loops of some cells, as runs of blades."""

    def __init__(
        self, tree: Octree, starts: Ints, cell: Ints, crossing: Ints, bend: Floats
    ) -> None:
        self.probe, self.starts, self.cell, self.bend = tree.probe, starts, cell, bend
        self.counts = np.diff(starts, append=len(crossing))
        self.loop = np.repeat(np.arange(len(starts)), self.counts)
        self.point = tree.crossings.point.take(crossing, axis=1)
        self.normal = tree.crossings.normal.take(crossing, axis=1)
        slopes = tree.crossings.slope[crossing]
        self.slope = np.minimum.reduceat(slopes, starts)
        self.mean_slope = np.add.reduceat(slopes, starts) / self.counts
        mean_normal = np.add.reduceat(self.normal, starts, axis=1) / self.counts
        self.facing, self.agreement = unit(mean_normal), length(mean_normal)
        low, high = tree.box(cell)
        self.low, self.high = low + INSET * (high - low), high - INSET * (high - low)

    def hubs(self, sharp_bend: Mask) -> tuple[Floats, Floats]:
        """The better of two hubs for each loop, and how far its fan strays from the surface.

        One is on the surface in the loop's middle. The other is where the tangent planes meet.
        """
        hub = middle = np.add.reduceat(self.point + self.bend, self.starts, 1) / (2 * self.counts)
        for _ in range(2):
            hub = hub - self.facing * self.probe.values(hub) / self.mean_slope
            hub = np.clip(hub, self.low, self.high)
        error = self._straying(np.arange(len(self.starts)), hub)

        turned = dot(self.normal, self.normal.take(self.starts[self.loop], axis=1)) < SHARP
        some = np.flatnonzero(np.logical_or.reduceat(turned | sharp_bend, self.starts))
        owner, blade = ranges(self.starts[some], self.counts[some])
        firsts = self.counts[some].cumsum() - self.counts[some]
        # An edge passes between the sharp bends, so the hub is sought from their middle.
        weights = sharp_bend[blade]
        anchor = np.add.reduceat(self.bend[:, blade] * weights, firsts, 1) + 1e-9 * middle[:, some]
        anchor /= np.add.reduceat(weights.astype(float), firsts) + 1e-9
        planes = self.point[:, blade], self.normal[:, blade]
        corner = _meeting(*planes, firsts, anchor)
        corner = _meeting(*nearer_plane(self.probe, *planes, corner[:, owner]), firsts, anchor)
        within = np.clip(corner, self.low[:, some], self.high[:, some])
        off_surface = np.abs(self.probe.values(corner)) / self.slope[some]
        straying = np.maximum(self._straying(some, within), off_surface)
        better = straying < error[some]
        hub[:, some[better]] = within[:, better]
        error[some] = with_corner(error[some], straying, off_surface, length(corner - within))
        return hub, error

    def _straying(self, loops: Ints, hub: Floats) -> Floats:
        """The furthest that the middle of any spoke is from the surface."""
        counts = self.counts[loops]
        owner, blade = ranges(self.starts[loops], counts)
        hubs = hub.take(owner, axis=1)
        tips = [(rim.take(blade, axis=1) + hubs) / 2 for rim in (self.point, self.bend)]
        values = np.abs(self.probe.values(np.stack(tips, axis=2))).ravel()
        error: Floats = np.maximum.reduceat(values, 2 * (counts.cumsum() - counts))
        return error / self.slope[loops]

    def inseparable(self, hub: Floats) -> Ints:
        """The loops that share a cell with another, with no plane found between the two."""
        found = [np.flatnonzero(self.cell[_MAX_LOOPS:] == self.cell[:-_MAX_LOOPS])]
        for gap in range(1, _MAX_LOOPS):
            a = np.flatnonzero(self.cell[gap:] == self.cell[:-gap])
            b = a + gap
            m, n = self.facing[:, a], self.facing[:, b]
            apart = np.zeros(len(a), bool)
            for axis in m - n, m, n, hub[:, a] - hub[:, b]:
                (low, high), (other_low, other_high) = (self._span(x, hub, axis) for x in (a, b))
                apart |= (high < other_low) | (other_high < low)
            found.append(a[~apart])
        return np.concatenate(found)

    def _span(self, loops: Ints, hub: Floats, axis: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest height of each patch along its axis."""
        counts = self.counts[loops]
        owner, blade = ranges(self.starts[loops], counts)
        corners = self.point[:, blade], self.bend[:, blade], hub[:, loops[owner]]
        heights = np.stack([dot(corner, axis[:, owner]) for corner in corners], axis=1).ravel()
        firsts = 3 * (counts.cumsum() - counts)
        return np.minimum.reduceat(heights, firsts), np.maximum.reduceat(heights, firsts)


def _meeting(point: Floats, normal: Floats, firsts: Ints, anchor: Floats) -> Floats:
    """Where each run of planes meets: exactly where they decide it, and else nearest the anchor.

    This is least squares with iterated Tikhonov regularisation.
    """
    planes = np.add.reduceat(normal[:, None] * normal[None], firsts, axis=2)
    pull = np.add.reduceat(normal * dot(normal, point), firsts, 1) - dot(planes, anchor[:, None])
    a, b, c = planes + _DAMPING * np.eye(3)[:, :, None]
    inverse = np.stack([cross(b, c), cross(c, a), cross(a, b)])
    inverse /= dot(a, inverse[0])
    offset = np.zeros_like(pull)
    for _ in range(3):
        offset = dot(inverse, (pull + _DAMPING * offset)[:, None])
    meeting: Floats = anchor + offset
    return meeting
