"""A flat SDF carried along a path, as straight pieces with mitred joints."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from csg.compiler import shapes
from csg.compiler.booleans import copies, trimmed
from csg.compiler.bounds import Bounds
from csg.compiler.flatten import flatten
from csg.compiler.sdfs import EMPTY, Placed, Sdf, Shape, checked_rows, rows_of
from sdf.tape import Floats, ops

SMOOTH_TURN = math.radians(3)  # the most that a smooth path turns at one joint
TUBE_END = 1.5  # radii: how much of a tube is cut off flat by the plane of its end
FINE_STEPS = 96  # between two points, before the straight stretches are thinned
MAX_TURN = math.radians(170)


class Path:
    """A path as straight pieces. A closed one ends with its first point again."""

    def __init__(self, path: Sequence[Sequence[float]], smooth: bool, closed: bool) -> None:
        points = np.array(path, float)
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        if closed and (points[0] == points[-1]).all():
            points = points[:-1]
        if smooth and len(points) > 2:
            points = _curve(points, closed)
        if closed:
            points = np.r_[points, points[:1]]
        lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
        along = np.diff(points, axis=0) / lengths[:, None]
        self.points, self.along, self.lengths = points, along, lengths
        self.smooth, self.closed = smooth, closed

    def joints(self) -> tuple[Floats, Floats]:
        """The directions in which the path reaches and leaves each point."""
        along, closed = self.along, self.closed
        before = np.r_[along[-1:] if closed else along[:1], along]
        return before, np.r_[along, along[:1] if closed else along[-1:]]

    def mitred(self) -> tuple[Floats, list[Floats]]:
        """The normal of the mitre at each point, and the frame of each piece."""
        before, after = self.joints()
        if ((before * after).sum(axis=1) < math.cos(MAX_TURN)).any():
            raise ValueError("the path doubles back on itself: it may turn by 170 degrees at most")
        mitres = (before + after) / np.linalg.norm(before + after, axis=1, keepdims=True)
        return mitres, _frames(self.points, self.along, mitres, self.lengths, self.closed)

    def tube_radius(self, profile: Sdf) -> float | None:
        """A smooth path makes a tube, with round joints, of a circle round the profile's origin."""
        return _round_radius(profile) if self.smooth else None


def swept(profile: Sdf, path: Path) -> Sdf:
    """Sweep a profile along a path. It starts with its Y up, and does not roll about the path."""
    points, along, closed = path.points, path.along, path.closed
    checked_rows(len(along) * (3 * profile.rows + 8))
    if radius := path.tube_radius(profile):
        return _tube(radius, points, along, path.lengths, closed).placed(
            rows_of(np.eye(3, 4)), profile.paint and profile.paint.material
        )

    mitres, frames = path.mitred()
    (x0, y0, _), (x1, y1, _), _ = box = flatten(profile).box
    if box.is_empty:
        return EMPTY
    corners = np.array([(x, y) for x in (x0, x1) for y in (y0, y1)])
    walls = [profile.placed(rows_of(frame)) for frame in frames]
    starts = [
        shapes.half_space(-normal, point) for normal, point in zip(mitres, points, strict=True)
    ]
    ends = [shapes.half_space(normal, point) for normal, point in zip(mitres, points, strict=True)]
    pieces: list[Sdf] = []
    for k, frame in enumerate(frames):
        spokes = corners @ frame[:, :2].T
        reach = np.concatenate(
            [
                points[j] + spokes - np.outer(spokes @ mitres[j] / (along[k] @ mitres[j]), along[k])
                for j in (k, k + 1)
            ]
        )
        limit = Bounds(reach.min(axis=0).tolist(), reach.max(axis=0).tolist())
        pieces.append(Placed(trimmed(walls[k], starts[k], ends[k + 1]), limit=limit))
        if k or closed:
            # What two pieces' walls have in common fills the seam between them, within the solid.
            plug = trimmed(walls[k], walls[k - 1], starts[k - 1 if k else -2], ends[k + 1])
            pieces.append(Placed(plug, limit=limit))
    steepest = float((mitres[:-1] * along).sum(axis=1).min())
    return copies(
        [piece.changed(min_gradient=profile.min_gradient * steepest / 2) for piece in pieces]
    )


def _round_radius(profile: Sdf) -> float | None:
    """The radius of a profile that is a circle round its origin."""
    if (
        isinstance(profile, Shape)
        and isinstance(profile.instruction, ops.Prism)
        and not profile.rings
    ):
        (a, _, _, x), (b, _, _, y), _ = profile.matrix
        return None if x or y else profile.radii[0] * math.hypot(a, b)
    return None


def _tube(radius: float, points: Floats, along: Floats, lengths: Floats, closed: bool) -> Sdf:
    """Sweep a circle as a chain of capsules, which are smoother than mitres and far cheaper."""
    travelled = np.r_[0, lengths.cumsum()]
    # Only the stretch next to an end is cut off flat, so a long piece is split where that begins.
    early, late = TUBE_END * radius, travelled[-1] - TUBE_END * radius
    splits = [] if closed else [max(early, travelled[1]), min(late, travelled[-2])]
    marks = sorted({*travelled.tolist(), *(at for at in splits if 0 < at < travelled[-1])})
    pieces = []
    for start, end in pairwise(marks):
        k = int(np.searchsorted(travelled, start, side="right")) - 1
        middle = points[k] + along[k] * ((start + end) / 2 - travelled[k])
        piece = shapes.capsule(radius, end - start).placed(shapes.frame_along(along[k], middle))
        if not closed and start < early:
            piece = trimmed(piece, shapes.half_space(-along[0], points[0]))
        if not closed and end > late:
            piece = trimmed(piece, shapes.half_space(along[-1], points[-1]))
        pieces.append(piece)
    return copies(pieces)


def _frames(
    points: Floats, along: Floats, mitres: Floats, lengths: Floats, closed: bool
) -> list[Floats]:
    """A rotation-minimising frame for each piece, made by reflecting the last in their mitre."""
    across = [np.array(shapes.frame_along(along[0]))[:, 0]]
    for mitre in mitres[1:]:
        across.append(across[-1] - 2 * (across[-1] @ mitre) * mitre)
    # A closed path may come back rolled. That is undone a little at each joint.
    roll = math.atan2(np.cross(across[-1], across[0]) @ along[0], across[-1] @ across[0]) * closed
    frames = []
    for k, share in enumerate((lengths.cumsum() - lengths) / lengths.sum()):
        x = across[k] * math.cos(roll * share) + np.cross(along[k], across[k]) * math.sin(
            roll * share
        )
        frames.append(np.c_[x, np.cross(along[k], x), along[k], points[k]])
    return frames


def _curve(points: Floats, closed: bool) -> Floats:
    """Points of the centripetal Catmull-Rom spline through `points`, close where it turns."""
    if closed:
        knots = np.r_[points[-1:], points, points[:2]]
    else:
        knots = np.r_[2 * points[:1] - points[1:2], points, 2 * points[-1:] - points[-2:-1]]
    steps = np.diff(knots, axis=0)
    times = np.sqrt(np.linalg.norm(steps, axis=1, keepdims=True))
    speeds = steps / times
    slopes = (speeds[:-1] * times[1:] + speeds[1:] * times[:-1]) / (times[:-1] + times[1:])
    u = np.linspace(0, 1, FINE_STEPS, endpoint=False)[:, None, None]
    fine = knots[1:-2] + steps[1:-1] * u * u * (3 - 2 * u)
    fine += times[1:-1] * u * (1 - u) * (slopes[:-1] * (1 - u) - slopes[1:] * u)
    fine = np.r_[fine.transpose(1, 0, 2).reshape(-1, 3), knots[-2:-1]]
    along = np.diff(fine, axis=0)
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    # Each span is divided into equal turns, so that no piece is much shorter than it need be.
    turned = np.r_[0, np.linalg.norm(np.diff(along, axis=0), axis=1)].reshape(-1, FINE_STEPS)
    turned[:, 0] = 0
    turned = turned.cumsum(axis=1)
    whole = np.maximum(turned[:, -1:], 1e-9) * (1 + 1e-9)
    piece = np.floor(turned / whole * np.ceil(whole / SMOOTH_TURN))
    kept = np.r_[(np.diff(piece, axis=1, prepend=-1) > 0).ravel(), True]
    result: Floats = fine[kept]
    return result[:-1] if closed else result
