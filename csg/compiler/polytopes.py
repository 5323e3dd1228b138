"""Bounding boxes for intersections of half-spaces, each of which alone is unbounded."""

from __future__ import annotations

import numpy as np

from csg.base.transforms import IDENTITY, Rows, after
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import EMPTY, Combination, Placed, Sdf, Shape
from sdf.tape import Floats, ops

_TINY = 1e-9
_MAX_PIVOTS = 200


def enclosed(sdf: Sdf) -> Sdf:
    """The SDF with a box of its own if planes alone bound it, and else as it is."""
    return _enclosed(sdf, sdf.joint is None) if isinstance(sdf, Combination) else sdf


def _enclosed(sdf: Sdf, sharp: bool) -> Sdf:
    if (planes := _planes(sdf)) is None:
        return sdf
    found = [_support(planes, axis) for axis in (*-np.eye(3), *np.eye(3))]
    ends, rates = np.array(found).T
    if (ends == -np.inf).any():
        return EMPTY

    def refit(matrix: Rows) -> Sdf | None:
        return _enclosed(sdf.placed(matrix), sharp) if sharp else None

    limit = Bounds((-ends[:3]).tolist(), ends[3:].tolist())
    boxed = Placed(sdf.changed(per_axis=True), limit=limit, refit=refit)
    return boxed.changed(min_gradient=sdf.min_gradient / rates.max())


def _planes(sdf: Sdf) -> Floats | None:
    """Rows of an outward normal and an offset, if the SDF is what some half-spaces share."""
    planes = []
    ahead = [(sdf, IDENTITY, 1)]
    for part, outer, sign in ahead:  # breadth first, to meet any other shape soon
        matrix = after(outer, part.matrix)
        if isinstance(part, Placed):
            ahead.append((part.child, matrix, sign))
        elif isinstance(part, Combination) and part.side * sign < 0:
            if any(isinstance(child, Shape) for child in part.children):
                return None  # a plane is always Placed
            later = -sign if part.cut else sign
            ahead += [(c, matrix, later if k else sign) for k, c in enumerate(part.children)]
        elif isinstance(part, Shape) and isinstance(part.instruction, ops.Plane):
            _, _, normal, point = np.array(matrix).T
            normal = sign * normal / np.linalg.norm(normal)
            planes.append([*normal, normal @ point])
        else:
            return None
    return np.array(planes)


def _support(planes: Floats, direction: Floats) -> tuple[float, float]:
    """How far the solid goes along an axis, and how fast that grows as the planes move out.

    This is the dual simplex method. The direction is always a sum of three normals with positive
    weights, so the same sum of their offsets is a bound. It starts from three planes far away.
    """
    far = 1e7 * (np.ptp(planes[:, 3]) + abs(planes[:, 3]).max() + _TINY)
    basis = np.array([[*np.roll(direction, k), far] for k in range(3)])
    for _ in range(_MAX_PIVOTS):
        corner = np.linalg.solve(basis[:, :3], basis[:, 3])
        beyond = planes[:, :3] @ corner - planes[:, 3]
        if beyond.max() <= 1e-14 * abs(corner).max():
            break
        entering = planes[beyond.argmax()]
        weights, shares = np.linalg.solve(basis[:, :3].T, np.c_[direction, entering[:3]]).T
        if shares.max() <= _TINY:
            return -np.inf, 1.0
        ratios = np.where(shares > _TINY, weights / np.maximum(shares, _TINY), np.inf)
        basis[ratios.argmin()] = entering
    weights = np.linalg.solve(basis[:, :3].T, direction)
    real = basis[:, 3] < far
    if (weights[~real] > _TINY).any():
        return np.inf, 1.0
    return float(weights[real] @ basis[real, 3]), float(weights[real].sum())
