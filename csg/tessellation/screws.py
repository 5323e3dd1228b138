"""A threaded rod as a mesh whose edges run along the helices."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from manifold3d import Manifold

from csg.geometry.triangles import Triangles
from csg.tessellation.detail import Detail


def screw(
    profile: Sequence[tuple[float, float]], lead: float, height: float, detail: Detail
) -> Manifold:
    """The arguments are those of `csg.compiler.warps.screw`."""
    pitch, crest = abs(lead), profile[-1][0]
    radii, rises = np.array([*profile, *((r, pitch - z) for r, z in reversed(profile))]).T
    sides, reach, count = detail.sides(crest), math.ceil(height / 2 / pitch) + 2, len(radii)
    steps = np.arange(-reach * sides, reach * sides + 1)[:, None]
    detail.spend(2 * count * len(steps))
    around = radii * np.exp(1j * math.tau * (steps % sides) / sides)
    up = rises + pitch * (steps / sides - 0.5)
    poles = [(0, 0, up.min() - 2 * pitch), (0, 0, up.max() + 2 * pitch)]
    points = np.r_[np.dstack([around.real, around.imag, up]).reshape(-1, 3), poles]

    # Each copy of the profile ends on the start of the copy that is one turn higher.
    rows = count * np.arange(len(steps) - sides)[:, None] + np.r_[:count, count * sides]
    a, b, c, d = rows[:-1, :-1], rows[1:, :-1], rows[1:, 1:], rows[:-1, 1:]
    faces = [np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)]
    # Two fans close the ragged ends, which are then cut off.
    bottom = np.r_[rows[0, ::-1], rows[1 : sides + 1, 0]]
    top = np.r_[rows[-1], rows[-2 : -sides - 2 : -1, -1]]
    for pole, rim in enumerate([bottom, top], len(points) - 2):
        faces.append(np.column_stack([rim[1:], rim[:-1], np.full(len(rim) - 1, pole)]))
    rod = Triangles(points, np.concatenate(faces)).manifold()
    rod = rod ^ Manifold.cube((4 * crest, 4 * crest, height), True)
    return rod if lead > 0 else rod.mirror((0, 1, 0))
