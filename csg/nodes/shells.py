"""The operation that hollows a shape out."""

from __future__ import annotations

import numpy as np
from manifold3d import Manifold, OpType

from csg.attributes import declare, length
from csg.attributes.faces import FaceNames
from csg.base.errors import ModelError, shown
from csg.compiler import filters
from csg.compiler.booleans import amended, union
from csg.compiler.sdfs import EMPTY, Sdf, shift
from csg.geometry.convex import same_hull
from csg.nodes import memo, naming
from csg.nodes.base import HullMap, node
from csg.nodes.lowering import lower, sdfs_of
from csg.nodes.offsets import Offsetting, demands_of_offset, has_contours, offset_of
from csg.nodes.redistancing import is_straight_extrusion, needed_to_offset, redistanced
from csg.nodes.solids import Box, Cylinder
from csg.offsets.creases import Mask
from csg.offsets.faces import inside, moved_faces
from csg.offsets.openings import open_cavity, opened_faces
from csg.offsets.patches import CannotOpen
from csg.tessellation import labelling
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.results import Note, Tessellation, combined, original

_ENDS = ("left", "right"), ("front", "back"), ("bottom", "top")
_STRETCHES = {"scale", "matrix"}


@node(
    "shell",
    """
    model:
      type: shell
      thickness: 1.5
      open: [cup.top]
      children:
        - {type: cone, name: cup, radius: 9, top_radius: 13, height: 18}
    """,
)
class Shell(Offsetting):
    """A shape hollowed out. Its outer surface stays."""

    only_trims = True

    thickness: float = length(1, "Of the wall, measured inward")
    open: tuple[str, ...] = declare(
        FaceNames, (), "Faces at which the wall is left out, such as `[case.top]`"
    )

    def _check(self) -> None:
        if self.open and self.flat:
            message = "a flat shape has no faces to open. Put the shell round its extrude."
            raise ModelError(message, field="open")

    def lower(self, children: list[Sdf]) -> Sdf:
        whole = union(children)
        if not self.open:
            true = needed_to_offset(self, self._shown, whole, -self.thickness)
            return filters.shell(whole, self.thickness, true)
        if cavity := self._straight_cavity(whole):
            return amended(whole, cavity, "cut", self.thickness)
        wall = redistanced(self, self.children, self.tessellate, memo.geometry_of(self))
        return filters.open_shell(whole, self.thickness, wall)

    def _straight_cavity(self, whole: Sdf) -> Sdf | None:
        """That of one box, cylinder or extrusion, which needs no mesh: the child is lengthened at
        its open ends, and shrunk."""
        child, *others = self._shown
        if others or len(naming.names_in(self).get(child.name or "", ())) != 1:
            return None
        is_plain = isinstance(child, Box | Cylinder) and not child.given().keys() & _STRETCHES
        if not is_plain and not is_straight_extrusion(child):
            return None
        field, ends = ("size", _ENDS) if isinstance(child, Box) else ("height", _ENDS[2:])
        opens = np.array([[f"{child.name}.{end}" in self.open for end in pair] for pair in ends])
        size, radius = child.get(field), child.get("round") if is_plain else 0
        if size is None or opens.sum() not in range(len(set(self.open)), 6):
            return None
        # The way out of a rounded shape is only as wide as its flat end.
        lip, more = max(radius - self.thickness, 0), opens * (np.max(size) + 2 * self.thickness)
        sizes = {field: (size + more.sum(axis=1) - 2 * lip).squeeze().tolist()}
        if radius:
            widths = size if isinstance(child, Box) else [size, 2 * child.get("radius")]
            is_shallow = min(widths) <= 2 * (self.thickness + lip)
            if is_shallow or opens.any(axis=1).sum() > 1 or child.given().get("sides"):
                return None
            sizes |= {"round": 0} | ({} if field == "size" else {"radius": widths[1] / 2 - lip})
        longer = child.replace(**sizes)
        true = needed_to_offset(self, [longer], lower(longer), -self.thickness)
        axes = np.array(child.local_matrix())[:, 3 - len(ends) : 3]
        x, y, z = (axes @ (more[:, 1] - more[:, 0]) / 2).tolist()
        cavity = filters.offset(lower(longer), -self.thickness, true).placed(shift(x, y, z))
        return union([cavity, filters.offset(whole, -self.thickness)]) if lip else cavity

    def stand_in(self, children: list[Sdf]) -> Sdf:
        return filters.shell(union(children), self.thickness)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        whole = combined(children)
        if self.open and not detail.is_proxy and not whole.is_empty():
            cavity = self._open_cavity(whole, detail)
        else:
            cavity = offset_of(
                whole, lambda: union(sdfs_of(self.children)), -self.thickness, detail, inside
            )
        if cavity is whole:
            return whole
        wall = combined([whole, cavity], OpType.Subtract)
        return wall.changed(is_clipped=cavity.is_clipped, notes=cavity.notes)

    def _open_cavity(self, whole: Tessellation, detail: Detail) -> Tessellation:
        faces = whole.faces.faces
        named = [naming.select(self, faces, text, ("open", k)) for k, text in enumerate(self.open)]
        is_open: Mask = np.any(
            [np.zeros(len(faces), bool), *(each for each in named if each is not None)], axis=0
        )
        if is_open.all():
            raise ModelError("every face is open, so no wall is left", self, "open")
        made = []

        def shrunk(solid: Manifold) -> Manifold:
            source = original(solid, whole.error, labelling.single(), has_contours(whole))
            made.append(offset_of(source, lambda: EMPTY, -self.thickness, detail))
            return made[0].shape

        try:
            shape = open_cavity(whole, is_open, self.thickness, detail.tolerance / 2, shrunk)
        except CannotOpen as error:
            index = next(k for k, each in enumerate(named) if each is not None and each[error.face])
            place = ", ".join(f"{round(value, 3) + 0:g}" for value in error.place.tolist())
            message = f"{shown(self.open[index])} cannot be open at ({place}): {error.cause}"
            raise ModelError(message, self, ("open", index)) from None
        error_bound = made[0].error
        labeller = inside(moved_faces(whole, -self.thickness, error_bound, is_open))
        cavity = original(shape, error_bound, labeller, has_contours(made[0]))
        opened, notes = opened_faces(whole, is_open, shape), list(made[0].notes)
        for text, each in zip(self.open, named, strict=True):
            if each is not None and not (each & opened).any():
                cause = f"walls of {self.thickness:g} mm leave no room behind it"
                notes.append(Note(f"this shell is not open at {shown(text)}: {cause}"))
        return cavity.changed(is_clipped=made[0].is_clipped, notes=tuple(notes))

    def demands(self) -> Demands:
        return demands_of_offset(self.thickness, self.flat)

    def convex(self) -> HullMap | None:
        return None if self.open else same_hull
