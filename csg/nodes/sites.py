"""The places that a flat face offers for mounting, as its own node makes it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from csg.geometry.triangles import Floats, unit
from csg.nodes.base import TRANSFORM_FIELDS, Node
from csg.nodes.evaluator import Evaluator
from csg.nodes.lowering import bounds_of
from csg.nodes.naming import Reference
from csg.tessellation.faces import FaceMap, NodePath, area_vectors

_LEVEL = 1 - 1e-9  # the Z of the normal of a top or a bottom


class Site(NamedTuple):
    """A flat face's rectangle. The columns of `frame` [4, 4] are its X, Y, Z and centre."""

    frame: Floats
    half: Floats  # its half sizes along X and Y

    def moved(self, matrix: Floats) -> Site:
        """Under an affine map [4, 4]. The frame stays rigid, and is mirrored if the map is."""
        x, y, z, centre = (matrix @ self.frame)[:3].T
        normal = unit(np.cross(x, y))
        normal *= np.sign(normal @ z)
        across = unit(x)
        up = unit(y - across * (y @ across))
        frame = np.vstack([np.column_stack([across, up, normal, centre]), (0, 0, 0, 1)])
        return Site(frame, self.half * (x @ across, y @ up))


class Offer(NamedTuple):
    """What one node has under a face's name."""

    sites: list[Site]
    curves: set[str]  # the kinds of surface, other than planes, that have the name
    flat_names: set[str]  # of all its flat faces, for messages
    is_endless: bool = False


def offer_of(node: Node, below: NodePath, name: str | None) -> Offer:
    """A solid's faces of that name that come from its node at `below`, in its own frame."""
    key = offer_of, below, name
    if key not in node.cache:
        bare = node.replace(hidden=False, mount=None, **dict.fromkeys(TRANSFORM_FIELDS))
        if (box := bounds_of([bare])) and not box.is_finite:
            return Offer([], set(), set(), is_endless=True)
        known = Evaluator.fitting([bare]).union([bare]).faces
        paths = ((0, *below),)
        is_flat = np.array([face.surface.kind == "plane" for face in known.faces], bool)
        named, own = (Reference(paths, each).covers(known.faces) for each in (name, None))
        flat_faces = [known.faces[number] for number in np.flatnonzero(own & is_flat).tolist()]
        node.cache[key] = Offer(
            _sites(known, np.flatnonzero(named & is_flat).tolist()),
            {known.faces[k].surface.kind for k in np.flatnonzero(named & ~is_flat).tolist()},
            {face.labels[0].name for face in flat_faces},
        )
    found: Offer = node.cache[key]
    return found


def _sites(known: FaceMap, numbers: list[int]) -> list[Site]:
    """One for each plane that these faces lie in."""
    size = float(np.abs(known.corners).max(initial=0))
    planes: dict[tuple[float, ...], tuple[Floats, list[Floats]]] = {}
    for number in numbers:
        corners, surface = known.corners[known.index == number], known.faces[number].surface
        normal = surface.axis * np.sign(area_vectors(corners).sum(axis=0) @ surface.axis)
        key = np.round([*normal, normal @ surface.origin / size], 6)
        planes.setdefault(tuple(key.tolist()), (normal, []))[1].append(corners)
    sites = []
    for normal, parts in planes.values():
        across = np.eye(3)[0] if abs(normal[2]) > _LEVEL else unit(np.cross((0.0, 0, 1), normal))
        axes = np.array([across, np.cross(normal, across), normal])
        points = np.concatenate(parts).reshape(-1, 3) @ axes.T
        low, high = points.min(axis=0), points.max(axis=0)
        frame = np.vstack([np.column_stack([axes.T, (low + high) / 2 @ axes]), (0, 0, 0, 1)])
        sites.append(Site(frame, (high - low)[:2] / 2))
    return sites
