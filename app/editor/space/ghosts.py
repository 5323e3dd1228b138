"""A ghost: the outline of a shape that is not in the model yet."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from manifold3d import CrossSection

from app.editor.space.affine import Array
from csg import Node
from csg.fillets.boundary import Boundary
from csg.nodes import evaluator

_FINENESS = 400  # a ghost is true to this share of its size
_FOOTPRINT_POINTS = 16


class Ghost(NamedTuple):
    points: Array
    lines: Array  # its sharp edges, as [line, start or end, xyz]

    @property
    def footprint(self) -> Array:
        """Some points round its shadow on the XY plane."""
        return thinned(hull(self.points[:, :2]))


@lru_cache(maxsize=16)
def ghost_of(resolved: Node) -> Ghost:
    solid = evaluator.solid(resolved)
    sag = float(np.ptp(np.reshape(solid.bounding_box(), (2, 3)), axis=0).max()) / _FINENESS
    boundary = Boundary(solid.simplify(sag / 8) if solid.num_tri() > 600 else solid, sag / 100)
    sharp = np.flatnonzero(boundary.is_sharp & (boundary.start < boundary.end))
    return Ghost(boundary.vertices, np.stack(boundary.lines(sharp), axis=1))


def hull(points: Array) -> Array:
    """The corners of the convex hull of some points in a plane."""
    rings = CrossSection.hull_points(np.ascontiguousarray(points, float)).to_polygons()
    return np.asarray(rings[0] if rings else points[:0])


def thinned(outline: Array) -> Array:
    return outline[:: -(-len(outline) // _FOOTPRINT_POINTS) or 1]
