"""The *stage*: the part of a picture in which the model, or its shade on the floor, may show.

All else is the backdrop, for which the kernels trace no rays.
"""

from itertools import product

import numpy as np

from sdf.render.description import RenderRequest
from sdf.runtime.layout import PATCH_SIDE
from sdf.tape import FAR, Floats, Tape

MARGIN = 2.0  # pixels
_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
_SLOPES = np.tan(np.radians(np.arange(-82.5, 83, 7.5)))  # of the lines that bound it, in x per y


def stage(tape: Tape, request: RenderRequest, occlusion_reach: float) -> Floats:
    """For each row of patches, the least and greatest x of a patch that is on the stage."""
    tops = np.arange(0.0, request.size[1], PATCH_SIDE)
    points = _extremes(tape, request, occlusion_reach)
    if points is None or (pixels := _projected(points, request)) is None:
        return np.tile([-FAR, FAR], (len(tops), 1))
    x, y = pixels
    offsets = x - np.outer(_SLOPES, y)
    lines, drift = np.outer(tops + PATCH_SIDE / 2, _SLOPES), abs(_SLOPES) * PATCH_SIDE / 2
    left = (lines + (offsets.min(axis=1) - drift)).max(axis=1) - PATCH_SIDE - MARGIN
    right = (lines + (offsets.max(axis=1) + drift)).min(axis=1) + MARGIN
    is_crossed = (tops + PATCH_SIDE + MARGIN > y.min()) & (tops - MARGIN < y.max())
    return np.column_stack([np.where(is_crossed, left, FAR), right])


def _extremes(tape: Tape, request: RenderRequest, occlusion_reach: float) -> Floats | None:
    """Points, in millimetres, whose hull holds all that can be seen. None if there are none."""
    around = request.environment
    shows_sky = not (around.backdrop or request.transparent)
    if tape.endless or shows_sky or request.view.aperture:
        return None
    has_floor = around.ground is not None
    half = (tape.bounds[1] - tape.bounds[0]) / 2 + 2 * occlusion_reach * has_floor + 0.01
    corners: Floats = (tape.bounds.mean(axis=0) + _CORNERS * half) * tape.unit + tape.centre
    if around.ground is None:
        return corners
    towards = around.ground_light.place + _CORNERS * around.ground_light.spread
    if towards[:, 2].min() <= 0:
        return None
    heights = np.maximum(corners[:, 2] - around.ground, 0)
    shadows = corners[:, None] - heights[:, None, None] * (towards / towards[:, 2:])
    shadows[:, :, 2] = around.ground
    return np.vstack([corners, shadows.reshape(-1, 3)])


def _projected(points: Floats, request: RenderRequest) -> tuple[Floats, Floats] | None:
    """The x and y of points in the picture, or None if any is not well in front of the camera."""
    view, (width, height) = request.view, request.size
    across, up, depth = view.axes() @ (points - view.position).T
    if not view.ortho and depth.min() <= 1e-3 * depth.max():
        return None
    pixel = view.pixel(height) * (1 if view.ortho else depth)
    return width / 2 + across / pixel, height / 2 - up / pixel
