"""Solids bounded by triangles."""

from __future__ import annotations

from csg.errors import ModelError
from csg.fields import declare, filename
from csg.nodes.base import Operation, Solid, node
from csg.tables import Faces, Points
from csg.transforms import Vec3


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

    file: str | None = filename("An STL, OBJ, PLY or 3MF file, relative to the model file")
    points: tuple[Vec3, ...] | None = declare(Points, None, "Corners, in place of a file", least=4)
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
