"""Affine maps as three rows of four floats, in plain Python: quicker than NumPy at this size."""

from __future__ import annotations

import math
from collections.abc import Sequence

from csg.base.errors import ModelError

Vec2 = tuple[float, float]
Vec3 = tuple[float, float, float]
Rows = tuple[tuple[float, ...], ...]

ZERO: Vec3 = (0.0, 0.0, 0.0)
ONE: Vec3 = (1.0, 1.0, 1.0)
IDENTITY: Rows = ((1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0))
_NOISE = 1e-9
_RIGHT_ANGLES = ((0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0))


def sin_cos(degrees: float) -> tuple[float, float]:
    """The sine and cosine, exact at right angles so that faces turned by 90 degrees stay flush."""
    if degrees % 90 == 0:
        return _RIGHT_ANGLES[int(degrees // 90) % 4]
    angle = math.radians(math.fmod(degrees, 360))
    return math.sin(angle), math.cos(angle)


def compose(
    scale: Sequence[float] = ONE, rotate: Sequence[float] = ZERO, translate: Sequence[float] = ZERO
) -> Rows:
    """Scale, then turn about the fixed X, Y and Z axes, then move."""
    (a, b, c), (x, y, z) = scale, translate
    if rotate == ZERO:
        return (a, 0.0, 0.0, x), (0.0, b, 0.0, y), (0.0, 0.0, c, z)
    (sx, cx), (sy, cy), (sz, cz) = map(sin_cos, rotate)
    return (
        (cz * cy * a, (cz * sy * sx - sz * cx) * b, (cz * sy * cx + sz * sx) * c, x),
        (sz * cy * a, (sz * sy * sx + cz * cx) * b, (sz * sy * cx - cz * sx) * c, y),
        (-sy * a, cy * sx * b, cy * cx * c, z),
    )


def multiply(outer: Rows, inner: Rows) -> Rows:
    """The map that applies `inner` first."""
    (a, b, c, x), (d, e, f, y), (g, h, i, z) = inner
    rows = []
    for p, q, r, s in outer:
        moved = p * x + q * y + r * z + s
        rows.append((p * a + q * d + r * g, p * b + q * e + r * h, p * c + q * f + r * i, moved))
    return tuple(rows)


def after(outer: Rows, inner: Rows) -> Rows:
    """As `multiply`, but it keeps IDENTITY itself, which callers test for."""
    return inner if outer is IDENTITY else outer if inner is IDENTITY else multiply(outer, inner)


def determinant(rows: Sequence[Sequence[float]]) -> float:
    (a, b, c, *_), (d, e, f, *_), (g, h, i, *_) = rows
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


def column_lengths(rows: Rows) -> list[float]:
    return [math.hypot(*(row[axis] for row in rows)) for axis in range(3)]


def is_singular(rows: Rows) -> bool:
    """Whether a matrix flattens space. The test does not depend on the units."""
    return abs(determinant(rows)) <= 1e-12 * math.prod(column_lengths(rows))


def decompose(rows: Rows) -> tuple[Vec3, Vec3, Vec3] | None:
    """The scale, rotate and translate that make this map, or None if it shears."""
    scale = column_lengths(rows)
    if determinant(rows) < 0:
        scale[min(range(3), key=lambda axis: rows[axis][axis] / scale[axis])] *= -1
    turn = [[row[axis] / scale[axis] for axis in range(3)] for row in rows]
    for a, b in ((0, 1), (0, 2), (1, 2)):
        if abs(sum(row[a] * row[b] for row in turn)) > _NOISE:
            return None
    level = math.hypot(turn[0][0], turn[1][0])
    y = math.atan2(-turn[2][0], level)
    if level > _NOISE:
        x, z = math.atan2(turn[2][1], turn[2][2]), math.atan2(turn[1][0], turn[0][0])
    else:  # gimbal lock: X and Z turn about the same line
        x, z = 0.0, math.atan2(-turn[0][1], turn[1][1])
    rx, ry, rz = (round(math.degrees(angle), 11) + 0.0 for angle in (x, y, z))
    sx, sy, sz = map(tidy, scale)
    tx, ty, tz = (tidy(row[3]) for row in rows)
    return (sx, sy, sz), (rx, ry, rz), (tx, ty, tz)


def tidy(value: float) -> float:
    """Drop the rounding error of a few operations, so that 0.1 + 0.2 is saved as 0.3."""
    return float(f"{value:.15g}") + 0.0


def check_direction(direction: Sequence[float], field: str) -> None:
    if math.hypot(*direction) < 1e-100:
        raise ModelError(f"{field} is a direction, so it cannot be all zeros", field=field)
