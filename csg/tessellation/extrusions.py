"""Extrusions: straight or evenly tapered in one step, and otherwise as a stack of layers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from manifold3d import CrossSection, Manifold, triangulate

from csg.geometry import surfaces
from csg.geometry.outlines import Ring, rings_of
from csg.geometry.triangles import Floats, Triangles
from csg.tessellation import labelling
from csg.tessellation.detail import Detail
from csg.tessellation.results import Tessellation, original

_WALL_SHARE = 2.4  # times the sag of the profile's chords, which the wall's own error adds to
_NARROWEST = 1e-7  # the scale of a top that tapers to a ridge or a point


def extrusion(
    profile: Tessellation, height: float, twist: float, taper: Sequence[float], detail: Detail
) -> Tessellation:
    """What `extruded` makes, with its faces."""
    growth = np.subtract(taper, 1) / height

    def back(points: Floats) -> Floats:
        up = points[..., 2] + height / 2
        flat = (points[..., :2] / np.maximum(1 + up[..., None] * growth, 1e-12)) @ [1, 1j]
        # The tip of a taper has no place on the profile, so it goes where its triangle's base is.
        tips = (1 + up[..., None] * growth).min(axis=-1) < 10 * _NARROWEST
        flat *= np.exp(-1j * math.radians(twist) * up / height)
        bases = (flat * ~tips).sum(axis=1) / np.maximum((~tips).sum(axis=1), 1)
        flat = np.where(tips, bases[:, None], flat)
        return np.dstack([flat.real, flat.imag, up])

    def lift(side: surfaces.Surface) -> surfaces.Surface:
        if not twist and not any(growth):
            return side
        is_even = taper[0] == taper[1]
        if side.kind != "cylinder" or not is_even or side.origin[:2].any():
            return surfaces.OTHER
        return surfaces.cone(side.radius, side.radius * growth[0], side.origin - (0, 0, height / 2))

    is_ruled = not twist and taper[0] == taper[1]
    error = profile.error * max(1, *taper)
    error = error if is_ruled else max(error, detail.tolerance)
    walls = labelling.inherited(profile, error + detail.sag / 2, back, lift)
    faces = labelling.upright(walls, -height / 2, height / 2, min(detail.sag, height) / 4)
    return original(extruded(profile.shape, height, twist, taper, detail), error, faces)


def extruded(
    profile: CrossSection, height: float, twist: float, taper: Sequence[float], detail: Detail
) -> Manifold:
    """Centred on Z = 0. Going up, the profile is turned by `twist` degrees and then scaled."""
    wide, deep = taper
    if profile.is_empty() or (not twist and wide == deep):
        detail.spend(4 * profile.num_vert())
        return profile.extrude(height, scale_top=(wide, deep)).translate((0, 0, -height / 2))
    rings, turn, sag = rings_of(profile), math.radians(twist), _WALL_SHARE * detail.sag
    radius = float(np.linalg.norm(np.concatenate(rings), axis=1).max())
    bend = radius * abs(turn) * (max(1, *taper) * abs(turn) + 2 * max(abs(wide - 1), abs(deep - 1)))
    skew = max(_quad_errors(ring, height, turn, taper, 1)[1].max() for ring in rings)
    count = max(math.sqrt(bend / (8 * sag)), math.sqrt(skew / (8 * sag)), 1)
    count = math.ceil(max(count, abs(twist) / 360 * detail.min_sides))
    detail.spend(2 * count * profile.num_vert())
    alternate = []
    for index, ring in enumerate(rings):
        while True:
            bends, skews = _quad_errors(ring, height, turn, taper, count)
            # The two errors cancel along a quad's shorter diagonal, and add along the other.
            either = (bends < sag / 3) | (wide != deep)
            long = np.flatnonzero(
                np.where(either, skews + np.minimum(bends, sag / 3), skews - bends) > sag
            )
            if not len(long):
                break
            detail.spend(2 * count * len(long))
            ring = np.insert(ring, long + 1, (ring + np.roll(ring, -1, axis=0))[long] / 2, axis=0)
        rings[index] = ring
        alternate.append(bends < sag / 3)
    up = np.linspace(0, 1, count + 1)[:, None]
    turned = (np.concatenate(rings) @ [1, 1j]) * np.exp(1j * turn * up)
    x, y = (np.maximum(1 + up * (scale - 1), _NARROWEST) for scale in taper)
    z = np.broadcast_to((up - 0.5) * height, turned.shape)
    layers = np.dstack([turned.real * x, turned.imag * y, z])
    return stacked(rings, layers, alternate=np.concatenate(alternate)).manifold()


def _quad_errors(
    ring: Ring, height: float, turn: float, taper: Sequence[float], layers: int
) -> tuple[Floats, Floats]:
    """How far the quads on each edge stray: as their corners' paths bend, and as they are skew."""
    edges = np.roll(ring, -1, axis=0) - ring
    lengths = np.maximum(np.linalg.norm(edges, axis=1), 1e-300)
    uneven, step = abs(taper[0] - taper[1]) / layers, abs(turn) / layers
    if not turn:
        slanted = np.abs(edges.prod(axis=1)) / lengths
        return 0 * lengths, uneven * slanted / max(min(taper), 0.1) / 4
    along = (ring * edges).sum(axis=1) / lengths
    out = np.abs(ring[:, 0] * edges[:, 1] - ring[:, 1] * edges[:, 0]) / lengths
    # Where a strong twist makes the wall nearly level, a sideways error is mostly along it.
    climb = np.abs(np.clip(0, along, along + lengths)) * turn / height * min(1, *taper)
    across = max(1, *taper) / np.hypot(1, climb)
    return across * out * step**2 / 8, lengths * (across * step + uneven) / 4


def stacked(
    rings: Sequence[Ring],
    layers: Floats,
    closed: bool = False,
    alternate: Any = False,
    top: Sequence[Ring] | None = None,
) -> Triangles:
    """A closed mesh through `layers` [layer, point, xyz], each a copy of the points of `rings`.

    If `closed`, the last layer is the first one again, and there are no caps. A quad is cut
    along its shorter diagonal, except at points where they `alternate` to cancel errors.
    `top` is the last layer's outline, if its shape is another than the first's.
    """
    count, levels = layers.shape[1], len(layers) - 1
    runs = np.split(np.arange(count), np.cumsum([len(ring) for ring in rings])[:-1])
    following = np.concatenate([np.roll(run, -1) for run in runs])
    floors = count * np.arange(levels)[:, None]
    a, b = np.arange(count) + floors, following + floors
    c, d = b + count, a + count
    points = layers.reshape(-1, 3)
    ac, bd = (np.linalg.norm(points[p] - points[q], axis=2) for p, q in ((a, c), (b, d)))
    chequered = (np.arange(count) + np.arange(levels)[:, None]) % 2 == 0
    along_ac = np.where(alternate, chequered, ac < bd)
    walls = np.where(along_ac, [a, b, c, a, c, d], [a, b, d, b, c, d]).transpose(1, 2, 0)
    if closed:
        return Triangles(points[:-count], walls.reshape(-1, 3) % (count * levels))
    floor = _cap(rings)
    lid = floor if top is None else _cap(top)
    faces = [walls.reshape(-1, 3), floor[:, ::-1], lid + count * levels]
    return Triangles(points, np.concatenate(faces))


def _cap(rings: Sequence[Ring]) -> np.ndarray:
    return np.asarray(triangulate(list(rings), allow_convex=False), np.int64)
