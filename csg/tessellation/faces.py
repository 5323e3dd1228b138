"""Faces: which node each triangle comes from, what it is called there, and its surface.

The faces of a flat shape are its *sides*. They are lines in place of triangles, and each has the
surface that it would make if it were extruded.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from csg.geometry.nearest import Nearest
from csg.geometry.surfaces import OTHER, Surface
from csg.geometry.triangles import Floats, Indices, unit

NodePath = tuple[int, ...]  # the indices of the children that lead from one node to another

_AGREES = 0.999  # the cosine between two normals


class Label(NamedTuple):
    """A face's name, and the way to its node. Nodes' own names play no part in a tessellation."""

    path: NodePath
    name: str


class Face(NamedTuple):
    """A face may have several labels, as a wall is both `left` and `side`. The first is its own."""

    labels: tuple[Label, ...]
    surface: Surface = OTHER

    @classmethod
    def named(cls, names: str | Sequence[str], surface: Surface = OTHER) -> Face:
        """A face of the node that is being tessellated."""
        names = [names] if isinstance(names, str) else names
        return cls(tuple(Label((), name) for name in names), surface)

    def placed(self, path: NodePath, matrix: Floats | None) -> Face:
        """The face as an ancestor of its node sees it."""
        labels = tuple([Label(path + own, name) for own, name in self.labels])
        return Face(labels, self.surface if matrix is None else self.surface.moved(matrix))


Labelled = tuple[Indices, Sequence[Face]]
Labeller = Callable[[Floats], Labelled]
"""Given triangles [n, 3, xyz] or lines [n, 2, xyz] that are left of a shape, in its own frame and
facing out of it: the place of each in a list of faces, and that list."""


@dataclass(frozen=True, eq=False)
class FaceMap:
    """The face of each triangle of a solid, or of each line of a flat shape."""

    corners: Floats  # in the order of `Triangles.of`, or of `lines_of`
    index: Indices  # into `faces`
    faces: Sequence[Face]

    @cached_property
    def normals(self) -> Floats:
        return unit(area_vectors(self.corners))

    @cached_property
    def areas(self) -> Floats:
        """Of each face. For a side, it is the length."""
        sizes = np.linalg.norm(area_vectors(self.corners), axis=1)
        return np.bincount(self.index, sizes, len(self.faces)).astype(float)

    @cached_property
    def _tree(self) -> Nearest:
        return Nearest(self.corners)

    def nearest(self, corners: Floats, normals: Floats | None = None) -> tuple[Indices, Floats]:
        """For each of some other triangles: the one here that is nearest, and the way to that.

        Past an edge, two are equally near. With `normals`, the one that faces the same way wins.
        """
        middles = corners.mean(axis=1)
        found, feet = self._tree.find(middles)
        if normals is not None:
            cosines = (self.normals[found] * normals).sum(axis=1)
            for corner in range(corners.shape[1]):
                doubts = np.flatnonzero((cosines < _AGREES) & normals.any(axis=1))
                other = self._tree.find(0.9 * corners[doubts, corner] + 0.1 * middles[doubts])[0]
                again = (self.normals[other] * normals[doubts]).sum(axis=1)
                better = again > np.maximum(cosines[doubts], _AGREES)
                found[doubts[better]], cosines[doubts[better]] = other[better], again[better]
        return found, feet - middles


def area_vectors(corners: Floats) -> Floats:
    """Each triangle's outward normal times its area, or each line's times its length."""
    first = corners[:, 1] - corners[:, 0]
    if corners.shape[1] == 2:
        return np.asarray(np.cross(first, (0.0, 0.0, 1.0)))
    return np.asarray(np.cross(first, corners[:, 2] - corners[:, 0]) / 2)


def lines_of(rings: Sequence[Floats], closed: bool = True) -> Floats:
    """The lines [n, 2, xyz] round some rings in the XY plane, or along some open paths."""
    lines = [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings]
    lines = lines if closed else [each[:-1] for each in lines]
    return np.pad(np.concatenate([np.empty((0, 2, 2)), *lines]), [(0, 0), (0, 0), (0, 1)])
