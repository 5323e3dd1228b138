"""Extrusions: straight or evenly tapered in one step, and otherwise as a stack of layers."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from manifold3d import CrossSection, Manifold, triangulate

from csg.exact.detail import Detail
from csg.geometry.outlines import Ring, rings_of
from csg.geometry.triangles import Floats, Triangles

_NARROWEST = 1e-7  # the scale of a top that tapers to a ridge or a point


def extruded(
    profile: CrossSection, height: float, twist: float, taper: Sequence[float], detail: Detail
) -> Manifold:
    """Centred on Z = 0. Going up, the profile is turned by `twist` degrees and then scaled."""
    wide, deep = taper
    if profile.is_empty() or (not twist and wide == deep):
        detail.afford(4 * profile.num_vert())
        return profile.extrude(height, scale_top=(wide, deep)).translate((0, 0, -height / 2))
    rings, turn, sag = rings_of(profile), math.radians(twist), detail.sag
    radius = float(np.linalg.norm(np.concatenate(rings), axis=1).max())
    # A quad strays by the bend of its corners' paths, and by how far its two edges are skew.
    bend = radius * abs(turn) * (max(1, *taper) * abs(turn) + 2 * max(abs(wide - 1), abs(deep - 1)))
    skew = max(_skew(ring, height, turn, taper).max() for ring in rings)
    count = math.ceil(max(math.sqrt(bend / (8 * sag)), math.sqrt(skew / (32 * sag)), 1))
    count = max(count, math.ceil(abs(twist) / 360 * detail.job.min_sides))
    detail.afford(2 * count * profile.num_vert())
    for index, ring in enumerate(rings):
        while len(long := np.flatnonzero(_skew(ring, height, turn, taper) > 3 * sag * count)):
            detail.afford(2 * count * len(long))
            ring = np.insert(ring, long + 1, (ring + np.roll(ring, -1, axis=0))[long] / 2, axis=0)
        rings[index] = ring
    up = np.linspace(0, 1, count + 1)[:, None]
    turned = (np.concatenate(rings) @ [1, 1j]) * np.exp(1j * turn * up)
    x, y = (np.maximum(1 + up * (scale - 1), _NARROWEST) for scale in taper)
    z = np.broadcast_to((up - 0.5) * height, turned.shape)
    return stacked(rings, np.dstack([turned.real * x, turned.imag * y, z])).manifold()


def _skew(ring: Ring, height: float, turn: float, taper: Sequence[float]) -> Floats:
    """For each edge, four times the error of a single quad from the bottom to the top."""
    edges = np.roll(ring, -1, axis=0) - ring
    lengths = np.maximum(np.linalg.norm(edges, axis=1), 1e-300)
    uneven = abs(taper[0] - taper[1])
    if not turn:
        return np.asarray(uneven * np.abs(edges.prod(axis=1)) / lengths / max(min(taper), 0.1))
    # Where a strong twist makes the wall nearly level, a sideways error is mostly along it.
    along = (ring * edges).sum(axis=1) / lengths
    climb = np.abs(np.clip(0, along, along + lengths)) * turn / height * min(1, *taper)
    return np.asarray(lengths * (max(1, *taper) * abs(turn) / np.hypot(1, climb) + uneven))


def stacked(rings: Sequence[Ring], layers: Floats) -> Triangles:
    """A closed mesh through `layers` [layer, point, xyz], each a copy of the points of `rings`."""
    count, levels = layers.shape[1], len(layers) - 1
    runs = np.split(np.arange(count), np.cumsum([len(ring) for ring in rings])[:-1])
    following = np.concatenate([np.roll(run, -1) for run in runs])
    floors = count * np.arange(levels)[:, None]
    a, b = np.arange(count) + floors, following + floors
    c, d = b + count, a + count
    points = layers.reshape(-1, 3)
    # A quad is cut along its shorter diagonal. Near ties alternate, so that their errors cancel.
    ac, bd = (np.linalg.norm(points[p] - points[q], axis=2) for p, q in ((a, c), (b, d)))
    alternate = (np.arange(count) + np.arange(levels)[:, None]) % 2 == 0
    along_ac = np.where(np.abs(ac - bd) < 0.2 * (ac + bd), alternate, ac < bd)
    walls = np.where(along_ac, [a, b, c, a, c, d], [a, b, d, b, c, d]).transpose(1, 2, 0)
    cap = np.asarray(triangulate(list(rings), allow_convex=False), np.int64)
    faces = [walls.reshape(-1, 3), cap[:, ::-1], cap + count * levels]
    return Triangles(points, np.concatenate(faces))
