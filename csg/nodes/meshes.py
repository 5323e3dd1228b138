"""Solids bounded by triangles."""

from __future__ import annotations

import math
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from csg.attributes import declare, filename
from csg.attributes.tables import Faces, Points
from csg.base.errors import ModelError, warn
from csg.base.transforms import Vec3
from csg.compiler import shapes
from csg.compiler.hulls import hull_sdf
from csg.compiler.sdfs import Sdf
from csg.geometry.convex import Convex, same_hull
from csg.nodes.base import HullMap, Operation, Solid, node
from csg.nodes.hulls import convex
from csg.tessellation import labelling, sides
from csg.tessellation.detail import Detail
from csg.tessellation.results import Tessellation, combined, original

if TYPE_CHECKING:
    from csg.geometry.repair import Repaired


@node(
    "mesh",
    """
    model:
      type: mesh
      points: [[10, 0, 0], [0, 10, 0], [-10, 0, 0], [0, -10, 0], [0, 0, 14], [0, 0, -8]]
      faces: [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4],
              [1, 0, 5], [2, 1, 5], [3, 2, 5], [0, 3, 5]]
    """,
)
class Mesh(Solid):
    """A solid bounded by faces, from a file or written out."""

    file: str | None = filename("An STL, OBJ, PLY, 3MF or OFF file, relative to the model file")
    points: tuple[Vec3, ...] | None = declare(
        Points, None, "Corners, in place of a file", min_count=4
    )
    faces: tuple[tuple[int, ...], ...] | None = declare(
        Faces, None, "Each face's corners, as places in `points` counted from 0"
    )

    def _check(self) -> None:
        written_out = self.points is not None, self.faces is not None
        if written_out != (self.file is None,) * 2:
            raise ModelError("a mesh needs either a 'file', or both 'points' and 'faces'")
        count = len(self.points or ())
        for index, face in enumerate(self.faces or ()):
            if max(face) >= count:
                message = f"there is no point {max(face)}: they are numbered 0 to {count - 1}"
                raise ModelError(message, field=("faces", index))

    def lower(self, children: list[Sdf]) -> Sdf:
        solid = self._repaired()
        if solid.notes:
            what = Path(self.file).name if self.file else "the mesh"
            warn(f"{what} needed mending: {', and '.join(solid.notes)}", self)
        return _sdf_of(solid)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        mesh = self._repaired().mesh
        return original(mesh.manifold(), 0, labelling.by_angles(mesh))

    @property
    def is_contoured(self) -> bool:  # type: ignore[override]
        """Manifold cannot mend a surface that passes through itself, but the SDF has no seam."""
        return not _is_simple(self._repaired())

    def convex(self) -> Convex | None:
        vertices, faces = self._repaired().mesh
        return Convex(vertices[np.bincount(faces.ravel(), minlength=len(vertices)) > 0])

    def _repaired(self) -> Repaired:
        from csg.geometry.meshes import mesh_from_file, mesh_from_points

        try:
            if self.file:
                return mesh_from_file(Path(self.file))
            else:
                return mesh_from_points(self.points, self.faces)
        except ValueError as error:
            raise ModelError(str(error), self, "file" if self.file else "faces") from error


@lru_cache(maxsize=256)
def _is_simple(solid: Repaired) -> bool:
    from csg.geometry.repair import passes_through_itself

    return not passes_through_itself(solid.mesh)


@lru_cache(maxsize=32)
def _sdf_of(solid: Repaired) -> Sdf:
    """A mesh's SDF, cached so that moving a large mesh does not sort its triangles again."""
    return shapes.triangles(*solid.mesh)


@node(
    "hull",
    """
    model:
      type: hull
      children:
        - {type: cylinder, radius: 10, height: 3}
        - {type: sphere, radius: 4, translate: [16, 0, 10]}
    """,
)
class Hull(Operation):
    """The convex hull: the shape of a skin stretched tight round its children."""

    def lower(self, children: list[Sdf]) -> Sdf:
        return hull_sdf(convex(self.children), bool(self.flat))

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        whole, error = combined(children), max(child.error for child in children)
        hull = type(whole.shape).batch_hull([child.shape for child in children])
        if self.flat:
            skin = sides.by_shape(error)
        else:  # A facet of a curve no larger than the hull would be narrower than this.
            size = math.dist(*np.reshape(hull.bounding_box(), (2, 3))) if error else 0
            skin = labelling.faceted(least_width=math.sqrt(8 * size * error))
        return original(hull, error, labelling.surviving(whole, error or detail.sag / 100, skin))

    def convex(self) -> HullMap | None:
        return same_hull
