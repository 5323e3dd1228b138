"""Standard views, and cameras that frame a model."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product

import numpy as np

from csg.base.errors import suggestion
from csg.document.settings import Camera
from sdf.render.description import View, triple
from sdf.tape import Floats

# Each is the direction from the model to the camera.
VIEWS = {
    "iso": (0.62, -1.0, 0.68),
    "front": (0.0, -1.0, 0.0),
    "back": (0.0, 1.0, 0.0),
    "left": (-1.0, 0.0, 0.0),
    "right": (1.0, 0.0, 0.0),
    "top": (0.0, 0.0, 1.0),
    "bottom": (0.0, 0.0, -1.0),
}
DEFAULT_FOV = 30.0
MARGIN = 1.08


def view_of(camera: Camera, focus: Floats, aspect: float, name: str | None = None) -> View:
    """The view of a resolved camera, defaults filled in. A named view always frames `focus`."""
    if name is not None and name not in VIEWS:
        raise ValueError(f"there is no view called {name!r}.{suggestion(name, VIEWS)}")
    target = (focus[0] + focus[1]) / 2 if name or camera.target is None else np.array(camera.target)
    up, fov = (0.0, 0.0, 1.0) if name else camera.up, camera.fov or DEFAULT_FOV
    if camera.position is not None and not name:
        if (target == camera.position).all():
            target = target - VIEWS["iso"]
        return View(camera.position, triple(target), up, fov, camera.ortho, camera.aperture)

    axes = View(VIEWS[name or "iso"], (0.0, 0.0, 0.0), up).axes()
    corners = (np.array(list(product(*focus.T))) - target) @ axes.T
    heights = np.maximum(abs(corners[:, 0]) / aspect, abs(corners[:, 1])) * MARGIN
    distance = (heights / math.tan(math.radians(fov) / 2) - corners[:, 2]).max()
    ortho = 2 * float(heights.max()) if name and camera.ortho else camera.ortho
    return View(
        triple(target - axes[2] * distance), triple(target), up, fov, ortho, camera.aperture
    )


def fit_view(points: Floats, view: View, aspect: float, margin: float) -> View:
    """The view, moved until it has these points, given in its own axes, snugly in the middle."""
    slopes = np.array([aspect, 1.0]) / margin
    lean = points[:, 2:] * slopes * (0 if view.ortho else math.tan(math.radians(view.fov) / 2))
    low, high = (points[:, :2] + lean).min(axis=0), (points[:, :2] - lean).max(axis=0)
    need = float(((high - low) / 2 / slopes).max())
    back = 0.0 if view.ortho else need / math.tan(math.radians(view.fov) / 2)
    axes = view.axes()
    ahead = (np.subtract(view.target, view.position) @ axes[2]) + back
    position = view.position + np.array([*(low + high) / 2, -back]) @ axes
    target = triple(position + axes[2] * ahead)
    return replace(view, position=triple(position), target=target, ortho=view.ortho and 2 * need)
