"""How the surface lies under a shape that stands on it, or is cut into it."""

import math
from dataclasses import dataclass

import numpy as np

from app.editor.space.affine import Array
from app.editor.space.survey import Survey

_LEVEL = 1e-4  # mm: a surface that strays less from the plane is flat
_TILTED = 0.01  # mm of overlap with a tilted face, whose rounded numbers would leave a skin
_SPARE_WALLS = 3


@dataclass(frozen=True, eq=False)
class Seat:
    """Lengths are along the frame's Z, which points out of the surface."""

    frame: Array
    is_on_model: bool = True
    is_flat: bool = False  # whether the whole footprint rests on a flat face
    drop: float = 0.0  # how far the surface falls away under the footprint
    rise: float = 0.0  # how far it comes up
    wall: float = math.inf  # how far it is to the other side
    thinnest: float = math.inf  # how far that is where the wall is thinnest
    gap: float = 0.0  # how far it is from the other side to anything else
    is_alone: bool = False  # whether nothing else is in line with the footprint, either way

    @property
    def through(self) -> float:
        """A round depth that goes through the wall, even if the wall thickens a good deal."""
        if (spare := min(self.gap / 2, _SPARE_WALLS * self.wall)) < _LEVEL:
            return self.wall
        step = 10.0 ** math.floor(math.log10(spare / 2))
        return round(math.floor((self.wall + spare) / step) * step, 10)


def seat_of(frame: Array, footprint: Array, survey: Survey | None, error: float = 0.0) -> Seat:
    """`footprint` is points round the shape's base, in the frame's X and Y."""
    if survey is None or error:
        return Seat(frame, drop=_ample(error), rise=_ample(error))
    normal, width = frame[:3, 2], float(np.ptp(footprint, axis=0).max())
    middle = footprint.mean(axis=0)
    # The points are drawn in a little, so that a shape flush with a side still counts as on it.
    points = np.vstack([middle, middle + (footprint - middle) * (1 - 1e-6)])
    heights, walls = [], []
    for origin in frame[:3, 3] + points @ frame[:3, :2].T:
        distances, triangles = survey.crossings(origin, -normal)
        enters = survey.is_entered(triangles, -normal)
        near = distances[enters & (np.abs(distances) < width / 2)]
        if not len(near):  # It overhangs here.
            continue
        entry = near[np.abs(near).argmin()]
        heights.append(-entry)
        walls.append(min(distances[~enters & (distances > entry)], default=entry))
    levels = np.abs(heights) < _LEVEL
    is_flat = len(heights) == len(points) and bool(levels.all())
    drop, rise = _ample(-min(heights, default=0.0)), _ample(max(heights, default=0.0))
    if levels.sum() > 2:  # The face is flat, and what is not level is a step beside it.
        drop = rise = 0.0 if np.abs(normal).max() > 1 - 1e-12 else _TILTED
    wall = max(walls, default=math.inf)
    if walls:
        wall = math.ceil(wall * 1000 - 1e-6) / 1000 if np.ptp(walls) < _LEVEL else _ample(wall)
    ahead, behind = _obstacles(frame, footprint, survey, wall, max(rise, _LEVEL))
    thinnest = min(walls, default=math.inf)
    return Seat(
        frame, True, is_flat, drop, rise, wall, thinnest, ahead, math.isinf(ahead) and not behind
    )


def _obstacles(
    frame: Array, footprint: Array, survey: Survey, wall: float, rise: float
) -> tuple[float, bool]:
    """The gap from the wall to the next face beneath the footprint, and whether one is above it."""
    facing = survey.corners[survey.is_entered(np.arange(len(survey.corners)), -frame[:3, 2])]
    corners = (facing - frame[:3, 3]) @ frame[:3, :3]
    # Two convex shapes are apart if a side of either has all of the other beyond it.
    low, high = footprint.min(axis=0) + _LEVEL, footprint.max(axis=0) - _LEVEL
    corners = corners[
        ((corners[..., :2].max(axis=1) > low) & (corners[..., :2].min(axis=1) < high)).all(axis=1)
    ]
    places, rim = corners[..., :2] @ [1, 1j], footprint @ [1, 1j]
    sides = np.roll(places, -1, axis=1) - places
    inward = ((rim - places[..., None]) * np.conj(sides)[..., None]).imag
    is_wide = (sides[:, 1] * np.conj(sides[:, 0])).imag > _LEVEL * np.abs(sides).max(
        axis=1, initial=0
    )
    depths = -corners[is_wide & (inward.max(axis=2) > _LEVEL * np.abs(sides)).all(axis=1), :, 2]
    beyond = depths[depths.max(axis=1) > wall]
    gap = max(float(beyond.min()) - wall, 0.0) if len(beyond) else math.inf
    return gap, bool((depths.max(axis=1) < -rise).any())


def _ample(length: float) -> float:
    """A round length that is a little more, so that a curve between the samples is covered."""
    if length < _LEVEL:
        return 0.0
    step = 10.0 ** math.floor(math.log10(length) - 0.5)
    return round(math.ceil(1.1 * length / step) * step, 10)
