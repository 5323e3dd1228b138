"""Brinks: edges at which a face falls away before the ball can rest on it, as by a plate's side.

The ball then rolls on the brink itself, so its fillet narrows and stops there.
"""

from __future__ import annotations

import numpy as np

from csg.fillets.boundary import Boundary, dot, to_lines
from csg.geometry.triangles import Floats, Indices, unit

_BATCH = 2000  # balls that are held against every brink at once


class Brinks:
    def __init__(self, boundary: Boundary, edges: Indices) -> None:
        """Each half-edge has on its left the face that the ball would roll on."""
        self._boundary, self._lines = boundary, boundary.lines(edges)
        self._faces = boundary.face[edges // 3]
        top, side = boundary.normals[boundary.sides(edges)].transpose(1, 0, 2)
        kinds = -boundary.kind[edges, None]
        self._outward = unit(np.cross(self._lines[1] - self._lines[0], top))
        self._behind = -kinds * (top + side) / np.maximum(1 + dot(top, side), 0.1)[:, None]
        starts, ends = boundary.start[edges], boundary.end[edges]
        self._goes_on = np.column_stack([np.isin(starts, ends), np.isin(ends, starts)])

    def beneath(self, triangles: Indices, centres: Floats) -> tuple[Indices, Floats, Floats]:
        """Which of some balls are past a brink of their triangles' faces.

        For those it also gives the contact, and the way from there that leads behind both faces.
        """
        nearest, ways = np.zeros(len(centres), np.int64), np.zeros(centres.shape)
        faces = self._boundary.face[triangles]
        for first in range(0, len(centres), _BATCH):
            some = slice(first, first + _BATCH)
            every = to_lines(centres[some], *self._lines)
            squares = np.where(faces[some, None] == self._faces, dot(every, every), np.inf)
            nearest[some] = squares.argmin(axis=1)
            ways[some] = every[np.arange(len(every)), nearest[some]]
        is_past = (faces == self._faces[nearest]) & (dot(ways, self._outward[nearest]) < 0)
        # Beyond a brink's last end, the face may go on.
        along = dot(unit(ways), unit(self._lines[1] - self._lines[0])[nearest])
        is_past &= (np.abs(along) < 1e-6) | self._goes_on[nearest, (along < 0).astype(int)]
        which = np.flatnonzero(is_past)
        return which, (centres + ways)[which], self._behind[nearest[which]]
