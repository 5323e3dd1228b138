"""How the surface lies under a shape that stands on it, or is cut into it."""

import math
from dataclasses import dataclass

import numpy as np

from app.editor.space.affine import Array
from app.editor.space.survey import Survey

_LEVEL = 1e-4  # mm: a surface that strays less from the plane is flat
_TILTED = 0.01  # mm of overlap with a tilted face, whose rounded numbers would leave a skin


@dataclass(frozen=True, eq=False)
class Seat:
    """Lengths are along the frame's Z, which points out of the surface."""

    frame: Array
    is_on_model: bool = True
    is_flat: bool = False  # whether the whole footprint rests on a flat face
    drop: float = 0.0  # how far the surface falls away under the footprint
    rise: float = 0.0  # how far it comes up
    wall: float = math.inf  # how far it is to the other side
    is_alone: bool = False  # whether a line through the wall meets nothing else


def seat_of(frame: Array, footprint: Array, survey: Survey | None, error: float = 0.0) -> Seat:
    """`footprint` is points round the shape's base, in the frame's X and Y."""
    if survey is None or error:
        return Seat(frame, drop=_ample(error), rise=_ample(error))
    normal, width = frame[:3, 2], float(np.ptp(footprint, axis=0).max())
    middle = footprint.mean(axis=0)
    # The points are drawn in a little, so that a shape flush with a side still counts as on it.
    points = np.vstack([middle, middle + (footprint - middle) * (1 - 1e-6)])
    heights, walls, is_alone = [], [], True
    for origin in frame[:3, 3] + points @ frame[:3, :2].T:
        distances, triangles = survey.crossings(origin, -normal)
        enters = survey.is_entered(triangles, -normal)
        near = distances[enters & (np.abs(distances) < width / 2)]
        if not len(near):  # It overhangs here.
            is_alone &= not len(distances)
            continue
        entry = near[np.abs(near).argmin()]
        heights.append(-entry)
        walls.append(min(distances[~enters & (distances > entry)], default=entry))
        is_alone &= bool((np.abs(distances[enters] - entry) < _LEVEL).all())
    levels = np.abs(heights) < _LEVEL
    is_flat = len(heights) == len(points) and bool(levels.all())
    drop, rise = _ample(-min(heights, default=0.0)), _ample(max(heights, default=0.0))
    if levels.sum() > 2:  # The face is flat, and what is not level is a step beside it.
        drop = rise = 0.0 if np.abs(normal).max() > 1 - 1e-12 else _TILTED
    wall = max(walls, default=math.inf)
    if walls:
        wall = math.ceil(wall * 1000 - 1e-6) / 1000 if np.ptp(walls) < _LEVEL else _ample(wall)
    return Seat(frame, True, is_flat, drop, rise, wall, is_alone)


def _ample(length: float) -> float:
    """A round length that is a little more, so that a curve between the samples is covered."""
    if length < _LEVEL:
        return 0.0
    step = 10.0 ** math.floor(math.log10(length) - 0.5)
    return round(math.ceil(1.1 * length / step) * step, 10)
