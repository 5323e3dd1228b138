"""A polygon while it is drawn or edited. Points are complex numbers here, in its own plane."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from app.editor.editing import values
from app.editor.editing.paths import NodePath, Refused, lineage, node_at, solid_of
from app.editor.editing.placement import local, world
from app.editor.editing.traits import has_outline
from app.editor.space.affine import Array
from csg import Keyframes, Node
from csg.attributes.corners import Corner
from csg.geometry.curves import BadEdge, Edge, Fineness, Path, flattened, points_along

_FINENESS = Fineness(1e9, 96)  # for drawing on the screen


class Point(NamedTuple):
    """An entry of `points` or `holes`, as the fields of a corner: as written, and as numbers."""

    stored: dict[str, Any]
    plain: dict[str, Any]

    @classmethod
    def at(cls, place: complex) -> "Point":
        return cls({"to": _pair(place)}, {"to": _pair(place)})

    @classmethod
    def of(cls, *entries: Any) -> "Point":
        return cls(*(e.given() if isinstance(e, Corner) else {"to": e} for e in entries))

    @property
    def entry(self) -> Any:
        return self.stored["to"] if len(self.stored) == 1 else Corner(**self.stored)

    @property
    def name(self) -> str | None:
        """That of the side which arrives here."""
        return self.stored.get("name")

    def named(self, name: str | None) -> "Point":
        return Point(*({**fields, "name": name} for fields in self)) if name else self

    def edge(self, usual_radius: float = 0.0) -> Edge:
        plain = self.plain
        return Edge(
            complex(*plain["to"]),
            complex(*plain["through"]) if "through" in plain else None,
            tuple(complex(*control) for control in plain.get("controls", ())),
            plain.get("round", 0.0 if "chamfer" in plain else usual_radius),
            plain.get("chamfer", 0.0),
        )

    def changed(self, time: float, **fields: Any) -> "Point":
        """None removes a field. An expression that is changed gets a number added."""
        stored, plain = dict(self.stored), dict(self.plain)
        for name, value in fields.items():
            if value is None:
                stored.pop(name, None)
                plain.pop(name, None)
                continue
            is_alike = name in plain and np.shape(plain[name]) == np.shape(value)
            stored[name] = (
                values.steered(stored[name], plain[name], time, value) if is_alike else value
            )
            plain[name] = value
        return Point(stored, plain)


@dataclass(frozen=True)
class Grip:
    """Something to drag: a `point`, the `middle` of the edge that leads to it, or a `control`."""

    kind: str
    ring: int
    index: int
    control: int = 0


@dataclass(frozen=True)
class Sketch:
    rings: tuple[tuple[Point, ...], ...] = ((),)  # the outline, then the holes
    usual_radius: float = 0.0
    time: float = 0.0
    merged: tuple[
        tuple[str, str], ...
    ] = ()  # each side's name that has gone, and the one it joined

    @classmethod
    def of(cls, stored: Node, resolved: Node, time: float) -> "Sketch":
        written, plain = ((node.get("points"), node.get("holes")) for node in (stored, resolved))
        if any(isinstance(value, Keyframes) for value in written):
            raise Refused("This polygon's whole outline has keys. Edit it in the inspector.")
        pairs = zip((written[0], *written[1]), (plain[0], *plain[1]), strict=True)
        rings = tuple(tuple(map(Point.of, *pair)) for pair in pairs)
        return cls(rings, resolved.get("round"), time)

    def fields(self) -> dict[str, Any]:
        outline, *holes = ([point.entry for point in ring] for ring in self.rings)
        return {"points": outline, "holes": holes}

    def edges(self, ring: int = 0) -> list[Edge]:
        return [point.edge(self.usual_radius) for point in self.rings[ring]]

    def curve(self, ring: int, index: int) -> Path:
        """Points along the edge that leads to a point, before any corner is rounded."""
        edges = self.edges(ring)
        try:
            return points_along(edges[index - 1].to, edges[index], _FINENESS)
        except ValueError:
            return np.array([edges[index - 1].to, edges[index].to])

    def outline(self, ring: int = 0) -> Path:
        """Points round a closed ring. It must have an area, and room for its roundings."""
        try:
            points = flattened(self.edges(ring), _FINENESS) @ (1, 1j)
        except BadEdge as error:
            raise Refused(str(error)) from None
        if abs((np.conj(points) * np.roll(points, 1)).imag.sum()) < 1e-9:
            raise Refused("The outline has no area yet.")
        return np.asarray(points)

    def grips(self) -> Iterator[tuple[Grip, complex]]:
        for ring in range(len(self.rings)):
            edges = self.edges(ring)
            for index, edge in enumerate(edges):
                yield Grip("point", ring, index), edge.to
                for number, control in enumerate(edge.controls):
                    yield Grip("control", ring, index, number), control
                if not edge.controls:
                    middle = (edges[index - 1].to + edge.to) / 2
                    yield (
                        Grip("middle", ring, index),
                        middle if edge.through is None else edge.through,
                    )

    def moved(self, grip: Grip, place: complex, curved: bool = False) -> "Sketch":
        """Dragging a middle bends its edge through that place: as an arc, or as a `curved` one."""
        edges = self.edges(grip.ring)
        start, edge = edges[grip.index - 1].to, edges[grip.index]
        if grip.kind == "point":
            return self._changed(grip, to=_pair(place))
        if grip.kind == "control":
            controls = [place if n == grip.control else c for n, c in enumerate(edge.controls)]
            return self._changed(grip, controls=tuple(map(_pair, controls)))
        if abs(((place - start) * (edge.to - start).conjugate()).imag) < 1e-9:
            return self._changed(grip, through=None, controls=None)
        if not curved:
            return self._changed(grip, through=_pair(place), controls=None)
        # Halfway along, a cubic Bézier curve has three quarters of its controls' offset.
        offset = (place - (start + edge.to) / 2) / 0.75
        controls = [start + (edge.to - start) * share + offset for share in (1 / 3, 2 / 3)]
        return self._changed(grip, through=None, controls=tuple(_pair(c, 3) for c in controls))

    def rounded(self, grip: Grip, radius: float) -> "Sketch":
        value = radius if radius or self.usual_radius else None
        return self._changed(grip, round=value, chamfer=None)

    def inserted(self, ring: int, index: int, place: complex) -> "Sketch":
        """With a new point before the one at `index`. A curve that led there becomes two lines.

        Both halves of a named side have its name.
        """
        points, new = list(self.rings[ring]), Point.at(place)
        if index < len(points):
            points[index] = points[index].changed(self.time, through=None, controls=None)
            new = new.named(points[index].name)
        points.insert(index, new)
        return self._with_ring(ring, points)

    def removed(self, grip: Grip) -> "Sketch":
        """The two sides that met at the point become one, which stands for the names of both."""
        points = list(self.rings[grip.ring])
        gone, after = points.pop(grip.index).name, grip.index % len(points)
        points[after] = points[after].named(name := points[after].name or gone)
        sketch = self._with_ring(grip.ring, points)
        if not (gone and name) or any(p.name == gone for ring in sketch.rings for p in ring):
            return sketch
        merged = [(old, name if new == gone else new) for old, new in self.merged]
        return replace(sketch, merged=(*merged, (gone, name)))

    def _changed(self, grip: Grip, **fields: Any) -> "Sketch":
        points = list(self.rings[grip.ring])
        points[grip.index] = points[grip.index].changed(self.time, **fields)
        return self._with_ring(grip.ring, points)

    def _with_ring(self, ring: int, points: list[Point]) -> "Sketch":
        return replace(self, rings=(*self.rings[:ring], tuple(points), *self.rings[ring + 1 :]))


def polygon_at(root: Node, path: NodePath) -> NodePath | None:
    """The node if it is a polygon, or else the polygon that it is made from, if it has just one."""
    node = node_at(root, path)
    while len(node.children) == 1:
        node, path = node.children[0], (*path, 0)
    return path if has_outline(node) else None


def plane_of(resolved_root: Node, path: NodePath) -> Array:
    """The transform from a flat shape's own plane to where its outline shows in the world."""
    above = solid_of(resolved_root, path)
    maker, *flats = lineage(resolved_root, path)[len(above) :]
    matrix = world(resolved_root, above) @ np.array(
        [*maker.places(path[len(above)])[0], (0, 0, 0, 1)]
    )
    for node in flats:
        matrix = matrix @ local(node)
    return np.asarray(matrix)


def _pair(place: complex, decimals: int = 5) -> tuple[float, float]:
    return round(place.real, decimals) + 0.0, round(place.imag, decimals) + 0.0
