"""Whether a mesh is a part of `support.parts`, by OpenCascade and by a fillet's definition."""

import numpy as np

from support import opencascade
from support.gaps import gaps, strays, welded

LIMIT = 0.02  # millimetres: Hewn's tolerance, and that of OpenCascade's mesh, with some to spare
_PATCH = 0.15  # radii. In a corner that is not square, chamfers can be joined in several ways
_JUDGED = 24  # of the points at which the two differ


def wrong_place(part, mesh, theirs):
    """A point at which the mesh is wrong, or None. `theirs` is OpenCascade's finished solid."""
    other = welded(*opencascade.triangles(theirs))
    found = strays(mesh, other, LIMIT), strays(other, mesh, LIMIT)
    if not any(len(points) for points, _ in found):
        return None
    rolled = opencascade.rolled_solid(part)
    if rolled and not len(gaps(mesh, welded(*opencascade.triangles(rolled)), LIMIT)[0]):
        return None

    # OpenCascade mitres some corners, and sets a chamfer back by one distance along a whole edge.
    definition, reach = opencascade.Definition(part), 3 * part.radius
    corners = np.reshape(definition.corners() if part.joint == "chamfer" else [], (-1, 3))
    ours, missing = (
        [
            points[k]
            for k in np.argsort(-distances)
            if distances[k] > _PATCH * part.radius or not _is_near(points[k], corners, 2 * reach)
        ]
        for points, distances in found
    )
    unexplained = [point for point in missing if not _is_near(point, found[0][0], reach)]
    judged = ours[:: len(ours) // _JUDGED + 1]
    return next(iter(unexplained or (p for p in judged if definition.error(p) > LIMIT)), None)


def _is_near(point, others, reach):
    return bool((np.linalg.norm(others - point, axis=1) < reach).any())
