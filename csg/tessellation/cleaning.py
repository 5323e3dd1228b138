"""From a solid's tessellation to the mesh that is written."""

from __future__ import annotations

import numpy as np

from csg.geometry.arcs import SAG
from csg.geometry.measures import Measures
from csg.geometry.triangles import Triangles
from csg.tessellation.results import Tessellation, runs_of

_SLIVER = 0.02  # volume over area to the power of 1.5. A cube has 0.068


def cleaned(result: Tessellation, tolerance: float) -> Measures | None:
    """The mesh without its slivers, or None if nothing is left.

    Where two curved surfaces coincide, their chords do not, and booleans leave bodies and cavities
    between them that are thinner than the chords' sag.
    """
    originals = [each for each, _, _ in result.provenance.originals()]
    # Contours are left alone: they have been simplified already, and with more care for crossings.
    has_contours = any(each.is_contour for each in originals)
    solid = result.shape
    if solid.is_empty():
        return None
    if sum(not each.is_curved for each in originals) > 1 and result.error == 0:
        solid = solid.as_original().remove_degenerates()  # which joins faces that are flush
    whole = Measures(Triangles.of(solid))
    # Rounding to float32 would turn over a triangle that is only a step or two of it high.
    step = min(float(np.spacing(np.float32(np.abs(solid.bounding_box()).max()))), tolerance / 400)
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
    run, runs = runs_of(mesh), len(mesh.run_original_id)
    is_curved = np.isin(mesh.run_original_id, [each.id for each in originals if each.is_curved])
    curved = np.bincount(whole.shells, is_curved[run]) > 0
    pieces = np.bincount(np.unique(whole.shells * runs + run) // runs)
    kept = ~(thin & curved & (pieces > 1))[whole.shells]
    vertices, faces = whole.mesh
    return Measures(Triangles(vertices, faces[kept]).compacted()) if kept.any() else None
