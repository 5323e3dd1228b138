"""The ground grid and the axes, as line segments that the model hides where it is nearer."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.editor.space.affine import Array
from app.editor.space.orbit import Orbit

SAMPLES = 256  # along each line, where the model's depth is looked up
FADES = 5  # steps of opacity towards the rim


class Segment(NamedTuple):
    start: list[float]
    end: list[float]
    opacity: float
    axis: int | None  # which world axis it lies on


def spacing(view: Orbit) -> float:
    """Millimetres between lines: 1, 2 or 5 times a power of ten, about a tenth of the view."""
    wanted = view.height / 12
    power = 10.0 ** math.floor(math.log10(wanted))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= wanted * 0.8)


def segments(view: Orbit, depth: Array | None) -> list[Segment]:
    step, radius = spacing(view), view.height * 1.1
    # From the side the ground is one line, so the grid stands up to face the eye.
    normal = int(np.argmax(np.abs(view.axes[2]))) if view.pitch == 0 else 2
    centre = np.array(view.target)
    centre[normal] = 0
    first, second = (axis for axis in range(3) if axis != normal)
    lines, axes = [], []
    for along, across in ((first, second), (second, first)):
        middle, count = round(centre[across] / step), int(radius / step)
        for index in range(middle - count, middle + count + 1):
            line = np.tile(centre, (SAMPLES, 1))
            line[:, along] += np.linspace(-radius, radius, SAMPLES)
            line[:, across] = index * step
            lines.append(line)
            axes.append(None if index else along)
    points = np.array(lines)

    pixels = view.project(points)
    fade = np.ceil(FADES * (1 - np.linalg.norm(points - centre, axis=-1) / radius))
    levels = np.where(_visible(view, points, pixels, depth), np.maximum(fade, 0), 0)
    edges = np.diff(levels, axis=1, prepend=0, append=0) != 0
    rows, columns = np.nonzero(edges)
    found = []
    for row, start, stop, next_row in zip(rows, columns, columns[1:], rows[1:], strict=False):
        if row == next_row and levels[row, start]:
            end = stop if stop < SAMPLES and levels[row, stop] else stop - 1
            ends = pixels[row, start].tolist(), pixels[row, end].tolist()
            found.append(Segment(*ends, float(levels[row, start]) / FADES, axes[row]))
    return found


def _visible(view: Orbit, points: Array, pixels: Array, depth: Array | None) -> NDArray[np.bool_]:
    place = np.nan_to_num(pixels / view.size, nan=-1)
    seen = ((place > -0.05) & (place < 1.05)).all(axis=-1)
    if depth is None:
        return np.asarray(seen)
    height, width = depth.shape
    columns = np.clip(place[..., 0] * width, 0, width - 1).astype(int)
    rows = np.clip(place[..., 1] * height, 0, height - 1).astype(int)
    # The margin keeps the grid from flickering through a face that lies in its plane.
    margin = 4 * view.height / height
    return np.asarray(np.logical_and(seen, view.depth(points) + margin < depth[rows, columns]))
