"""A blank: a new solid on its way to a face, with the size that has been typed for it so far."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.editor.editing import boxes, sizing
from app.editor.editing.paths import Refused
from app.editor.editing.placement import carried
from app.editor.editing.quantities import Quantity, parse_numbers
from app.editor.editing.starters import starter
from app.editor.editing.values import format_value, shifted, tidy
from app.editor.space.affine import Array
from app.editor.space.rods import Rod
from app.editor.space.seats import Seat
from csg import Node, Scene
from csg.attributes.anchors import words_of
from csg.document.resolve import resolve
from csg.nodes import NODE_TYPES
from csg.nodes.threads import COARSE

# The fields that each type starts with, for a view of the usual size.
BLANKS: dict[str, dict[str, Any]] = {
    **{kind: {} for kind in ("box", "sphere", "cone", "torus", "capsule", "ellipsoid")},
    **{kind: {} for kind in ("circle", "rectangle", "polygon", "text")},
    "cylinder": {"radius": 6, "height": 10},
    "thread": {"diameter": 6, "height": 12},
}
HOLE_RADIUS = 3.0
LETTERING_HEIGHT = 1.0
NUT_CLEARANCE = 0.2  # mm, so that a screw fits a printed hole
_MAX_THROUGH = 5  # diameters: a hole in a thicker wall is blind, unless it can be endless
_BLIND_DEPTH = 2  # diameters


@dataclass(frozen=True)
class Blank:
    kind: str  # the type that was asked for. A flat shape comes in an extrude
    node: Node
    scene: Scene  # gives the params that its lengths may name
    time: float
    has_depth: bool = False  # whether its length along Z was typed

    @classmethod
    def of(cls, kind: str, zoom: float, scene: Scene, time: float, hole: bool = False) -> "Blank":
        node = starter(kind, zoom, **BLANKS[kind] | ({"radius": HOLE_RADIUS} if hole else {}))
        if node.flat:
            thin = {"height": LETTERING_HEIGHT} if kind == "text" else {}
            node = starter("extrude", zoom, children=[node], **thin)
        return cls(kind, node, scene, time)

    def resolved(self, node: Node) -> Node:
        return resolve(self.scene.replace(model=node), self.time).model

    @property
    def extent(self) -> sizing.Extent:
        if (extent := sizing.extent_of(self.resolved(self.node), (), anything=True)) is None:
            raise Refused("There is nothing to place: type some letters.")
        return extent

    def typed(self, text: str) -> "Blank":
        """With the words of lettering, or the lengths of anything else."""
        if not text.strip():
            return self
        if self.kind == "text":
            return self._with_child(text=text)
        if self.kind == "thread":
            return self._threaded(parse_numbers(text.lstrip("Mm"), 3))
        count = len(self.extent.distinct)
        lengths = parse_numbers(text, count)
        if len(lengths) == 1 and not self.extent.distinct[0].is_round:
            lengths *= count
        return self._sized(lengths, has_depth=len(lengths) == count)

    def lettered(self, size: float) -> "Blank":
        """With letters of this height, if that is above 0."""
        return self._with_child(size=tidy(size)) if size > 1e-9 else self

    def fitted(self, room: Array) -> "Blank":
        """With its letters made smaller, if they need more than this room."""
        share = min(np.divide(room, np.ptp(self.extent.box, axis=0)[:2]))
        size = self.node.children[0].get("size")
        step = 10.0 ** np.floor(np.log10(size * min(share, 1))) / 2
        return self if share >= 1 else self.lettered(size * share // step * step)

    def seated(self, seat: Seat, cuts: bool, flush: tuple[int, int]) -> Node:
        """The node in the seat's frame: standing on it, or going in from it."""
        node = self.node
        if cuts and self.kind in ("cylinder", "thread") and not self.has_depth:
            diameter = self.extent.dimensions[0].length
            if self.kind == "cylinder" and seat.is_alone and np.isfinite(seat.wall):
                return node.replace(height=None)  # It stays a through hole if the wall thickens.
            depth = (
                seat.through if seat.wall <= _MAX_THROUGH * diameter else _BLIND_DEPTH * diameter
            )
            node = node.replace(height=depth)
        if cuts and self.kind == "thread":
            node = node.replace(clearance=NUT_CLEARANCE)
        if self.kind == "text" and seat.drop > LETTERING_HEIGHT / 10:  # The face curves away.
            depth = seat.drop + cuts * LETTERING_HEIGHT
            if depth >= seat.thinnest:
                raise Refused(
                    "These letters would break through the wall. Down makes them smaller."
                )
            node = node.replace(height=tidy(depth)) if cuts else node
        if cuts and self.kind == "cone":  # A countersink is widest at the face.
            node = node.replace(radius=node.get("top_radius"), top_radius=node.get("radius"))
        if all(spec.measures != "flats" for spec in node.fields.values()):  # It has no flat end.
            return node if cuts else node.replace(anchor=words_of([*flush, -1]))
        return overlapping(node.replace(anchor=words_of([*flush, 1 if cuts else -1])), seat, cuts)

    def label(self, node: Node) -> str:
        """The size of what `seated` gave."""
        plain = self.resolved(node)
        if self.kind == "text":
            return f"{format_value(plain.children[0].get('size'))} mm letters"
        extent = sizing.extent_of(plain, (), anything=True)
        assert extent is not None
        sign = "M" if self.kind == "thread" else "Ø"
        parts = [f"{sign * each.is_round}{each.length:.4g}" for each in extent.distinct]
        return " \N{MULTIPLICATION SIGN} ".join(parts) + (
            " through" if sizing.is_endless(plain) else " mm"
        )

    def _with_child(self, **fields: Any) -> "Blank":
        child = self.node.children[0].replace(**fields)
        return replace(self, node=self.node.replace(children=[child]))

    def _sized(self, lengths: tuple[Quantity, ...], has_depth: bool) -> "Blank":
        scene = sizing.with_lengths(self.scene.replace(model=self.node), (), lengths, self.time)
        return replace(self, node=scene.model, has_depth=has_depth)

    def _threaded(self, numbers: tuple[Quantity, ...]) -> "Blank":
        """As on a drawing, M8x1 gives a fine pitch, and M8x20 a length."""
        diameter, *rest = numbers
        coarse = COARSE.get(diameter, 0) if isinstance(diameter, float) else 0
        is_pitch = len(rest) == 2 or bool(rest and isinstance(rest[0], float) and rest[0] <= coarse)
        pitch = rest.pop(0) if is_pitch else None
        node = self.node.replace(diameter=diameter, pitch=pitch)
        return replace(
            self, node=node.replace(height=rest[0]) if rest else node, has_depth=bool(rest)
        )


def overlapping(node: Node, seat: Seat, cuts: bool) -> Node:
    """An anchored solid, made longer so that all of its seated end meets the surface."""
    if not (extra := seat.rise if cuts else seat.drop):
        return node
    name = next(name for name, spec in node.fields.items() if "z" in spec.spans)
    size: Any = node.get(name)
    size = (*size[:2], shifted(size[2], extra)) if isinstance(size, tuple) else shifted(size, extra)
    fields: dict[str, Any] = {name: size, "translate": (0, 0, extra if cuts else -extra)}
    return node.replace(**fields)


def wrapped_round(node: Node, rod: Rod) -> Node:
    """A seated solid, bent so that its seat follows a rod."""
    axes, along = np.eye(4), np.eye(3)[rod.curved]
    axes[:3, :3] = np.column_stack([along, (0, 0, -1), np.cross(along, (0, 0, -1))])
    return carried(NODE_TYPES["bend"](radius=rod.radius, children=[carried(node, axes.T)]), axes)


def pulled(outline: Node, height: Quantity, way: int, extra: float) -> Node:
    """A flat shape drawn out along `way` times Z from its plane, and by `extra` the other way.

    It is anchored at that plane, so that another height moves only its far end.
    """
    solid = NODE_TYPES["extrude"](children=[outline])
    box = boxes.tight_box(solid)
    assert box is not None
    x, y, _ = box.mean(axis=0).tolist()
    anchor = words_of([0, 0, -way])
    return solid.replace(
        height=shifted(height, extra), anchor=anchor, translate=(x, y, -way * extra)
    )
