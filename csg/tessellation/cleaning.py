"""From a solid's exact form to the mesh that is written."""

from __future__ import annotations

import numpy as np
from manifold3d import Manifold

from csg.geometry.arcs import SAG
from csg.geometry.measures import Measures
from csg.geometry.triangles import Triangles

FLAT_ID = 0  # Manifold's id for the pieces that have no chords
_SLIVER = 0.02  # volume over area to the power of 1.5. A cube has 0.068


def cleaned(solid: Manifold, tolerance: float, has_contours: bool) -> Measures | None:
    """The mesh without its slivers, or None if nothing is left.

    Where two curved surfaces coincide, their chords do not, and booleans leave bodies and cavities
    between them that are thinner than the chords' sag.
    """
    if solid.is_empty():
        return None
    whole = Measures(Triangles.of(solid))
    # Rounding to float32 would turn over a triangle that is only a step or two of it high.
    step = min(float(np.spacing(np.float32(np.abs(solid.bounding_box()).max()))), tolerance / 400)
    # Contours are left alone: they have been simplified already, and with more care for crossings.
    if not has_contours and whole.has_needles(2 * step):
        solid = solid.simplify(4 * step)
        if solid.is_empty():
            return None
        whole = Measures(Triangles.of(solid))
    volumes, areas = np.abs(whole.shell_volumes), whole.shell_areas
    thin = (2 * volumes < SAG * tolerance * areas) & (volumes <= _SLIVER * areas**1.5)
    if not thin.any():
        return whole
    mesh = solid.to_mesh64()
    sizes = (np.diff(mesh.run_index) // 3).astype(np.int64)
    run = np.repeat(np.arange(len(sizes)), sizes)
    curved = np.bincount(whole.shells, np.asarray(mesh.run_original_id)[run] != FLAT_ID) > 0
    pieces = np.bincount(np.unique(whole.shells * len(sizes) + run) // len(sizes))
    kept = ~(thin & curved & (pieces > 1))[whole.shells]
    vertices, faces = whole.mesh
    return Measures(Triangles(vertices, faces[kept]).compacted()) if kept.any() else None
