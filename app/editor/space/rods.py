"""A rod: the cylindrical face under a seat, which lettering is wrapped round."""

from typing import NamedTuple

import numpy as np

from app.editor.space.affine import Array, unit
from app.editor.space.survey import Survey

_SQUARE = 2e-3  # the most that a cylinder's normal leans towards its axis
_ROUND = 1e-3  # of the radius: how far a corner may be from the cylinder, beyond `_CHORD`
_CHORD = 0.02  # mm
_MAX_ARC = 2.5  # radians: about as much of a rod as can be read from one side


class Rod(NamedTuple):
    frame: Array  # on the true surface, with Z out of it
    curved: int  # the axis of the frame, X or Y, that the surface curves along
    radius: float  # below 0 in a bore
    room: tuple[float, float]  # along the surface, in the frame's X and Y

    def wrapped(self, points: Array) -> Array:
        """Where points of the frame go when its XY plane is wrapped round the rod."""
        angles, reach = points[..., self.curved] / self.radius, points[..., 2] + self.radius
        bent = points.copy()
        bent[..., self.curved] = reach * np.sin(angles)
        bent[..., 2] = reach * np.cos(angles) - self.radius
        return bent


def rod_under(frame: Array, survey: Survey) -> Rod | None:
    """None unless the face at the frame's origin is a cylinder whose axis is its X or its Y."""
    origin, axes = frame[:3, 3], frame[:3, :3].T
    distances, triangles = survey.crossings(origin, axes[2])
    if not len(triangles) or survey.flat_face[under := triangles[np.abs(distances).argmin()]] >= 0:
        return None
    face = (survey.smooth_face == survey.smooth_face[under]) & (survey.flat_face < 0)
    for curved in (0, 1):
        along = axes[1 - curved]
        parallel = face & (np.abs(survey.corner_normals @ along).max(axis=1) < _SQUARE)
        if not parallel[under]:
            continue
        offsets = survey.corners[parallel].reshape(-1, 3) - origin
        places = offsets @ axes[[curved, 2]].T
        terms = np.column_stack([2 * places, np.ones(len(places))])
        centre = np.linalg.lstsq(terms, (places**2).sum(axis=1), rcond=None)[0][:2]
        radii = np.linalg.norm(places - centre, axis=1)
        if np.ptp(radii) > _CHORD + _ROUND * radii.max():
            return None
        radius = round(float(np.median(radii)), 2) * -float(np.sign(centre[1]))
        middle = centre @ axes[[curved, 2]]
        out = unit(-middle) * np.sign(radius)
        true = np.eye(4)
        true[:3, 1 - curved], true[:3, 2], true[:3, 3] = along, out, origin + middle + out * radius
        true[:3, curved] = np.cross(out, along) if curved else np.cross(along, out)
        angles = np.arctan2(*((places - centre) * np.sign(radius)).T)
        arc = min(float(np.ptp(angles)), _MAX_ARC) * abs(radius)
        length = float(np.ptp(offsets @ along))
        return Rod(true, curved, radius, (length, arc) if curved else (arc, length))
    return None
