"""Flat shapes in the XY plane, for `extrude`, `revolve` and `sweep` to make solids of."""

from __future__ import annotations

from typing import Any

import numpy as np
from manifold3d import CrossSection

from csg import attributes as spec
from csg.attributes import choice, declare, filename, length, lengths, margin
from csg.attributes.corners import Corner, Outline, Outlines
from csg.base.errors import ModelError
from csg.base.transforms import Vec2
from csg.compiler import shapes
from csg.compiler.sdfs import Sdf
from csg.geometry import surfaces
from csg.geometry.arcs import DRAWN_SAG
from csg.geometry.convex import DISC, Convex, corners
from csg.geometry.curves import BadEdge, Edge, Fineness, Path, flattened, points_along
from csg.geometry.outlines import MIN_CHORDS, Ring, polygon_rings
from csg.nodes.base import Flat, node
from csg.nodes.solids import check_round, sides_field
from csg.tessellation import labelling, pieces, sides
from csg.tessellation.detail import Detail
from csg.tessellation.faces import Face
from csg.tessellation.results import Tessellation, original

_DRAWN_CHORDS = 1024  # in a full turn of a curve: shading then steps by less than a picture shows


@node(
    "circle",
    """
    model:
      type: extrude
      height: 3
      children:
        - {type: circle, radius: 10, translate: [-11, 0]}
        - {type: circle, radius: 10, sides: 6, translate: [11, 0]}
    """,
)
class Circle(Flat):
    """A disc; with `sides`, a regular polygon."""

    radius: float = length(
        10, "From the centre to the edge, or to a polygon's corners", spans="xy", measures="radius"
    )
    sides: int | None = sides_field()

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.circle(self.radius, self.sides)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        disc = CrossSection.circle(self.radius, self.sides or detail.sides(self.radius))
        if self.sides:
            return original(disc, 0, sides.by_shape(0))
        return original(disc, detail.sag, labelling.single(surfaces.cylinder(self.radius)))

    def convex(self) -> Convex | None:
        return None if self.sides else Convex(corners(0, 0, 0), DISC * self.radius)


@node(
    "rectangle",
    """
    model:
      type: extrude
      height: 3
      children:
        - {type: rectangle, size: [30, 20], round: 5}
    """,
)
class Rectangle(Flat):
    """A rectangle, with sharp or rounded corners."""

    size: Vec2 = lengths(
        20, "Its whole length along X and Y", components=2, spans="xy", measures="flats"
    )
    round: float = margin("The radius of its corners. The outer size stays")

    def _check(self) -> None:
        check_round(self.round, min(self.size) / 2, "half the shorter side")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.rectangle(self.size, self.round)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        region = pieces.rectangle(self.size, self.round, detail)
        faces = labelling.block([side / 2 - self.round for side in self.size], self.round)
        return original(region, detail.sag if self.round else 0, faces)

    def convex(self) -> Convex | None:
        return Convex(corners(*np.divide(self.size, 2) - self.round, 0), DISC * self.round)


@node(
    "polygon",
    """
    model:
      type: extrude
      height: 4
      children:
        - type: polygon
          points:
            - [0, 0]
            - {to: [30, 0], chamfer: 3}
            - [30, 8]
            - {to: [14, 26], controls: [[14, 8]]}
            - {to: [0, 26], through: [7, 33]}
          holes: [[[4, 4], [13, 4], [4, 20]]]
          round: 1
    """,
)
class Polygon(Flat):
    """Any outline of lines, arcs and Bézier curves. It may be concave and have holes."""

    points: tuple[Vec2 | Corner, ...] = declare(
        Outline, None, "Its corners in order, each [x, y] or a mapping", required=True
    )
    holes: tuple[tuple[Vec2 | Corner, ...], ...] = declare(
        Outlines, (), "A list of corners for each hole"
    )
    round: float = margin("The radius of its corners")

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.outline(self._rings(Fineness(DRAWN_SAG, _DRAWN_CHORDS)))

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        fineness = Fineness(min(detail.sag, DRAWN_SAG), max(MIN_CHORDS, detail.min_sides))
        entries = [each for ring in (self.points, *self.holes) for each in ring]
        edges = map(self._edge, entries) if not self._is_plain else ()
        is_curved = self.round or any(e.through is not None or e.controls or e.round for e in edges)
        sag = fineness.sag if is_curved else 0
        faces = sides.drawn(lambda: self._strokes(fineness), sag)
        return original(CrossSection(self._rings(fineness)), sag, faces)

    def _strokes(self, fineness: Fineness) -> list[tuple[Path, Face]]:
        """Each side as it is drawn, before its corners are rounded."""
        found = []
        for entries in self.points, *self.holes:
            edges = list(map(self._edge, entries))
            for before, edge, entry in zip(edges[-1:] + edges, edges, entries, strict=False):
                if len(path := points_along(before.to, edge, fineness)) < 2:
                    continue
                surface = surfaces.OTHER if edge.controls else sides.line(path[0], path[-1])
                if edge.through is not None and len(path) > 2:
                    surface = sides.arc(before.to, edge.through, edge.to)
                own = [entry.name] if isinstance(entry, Corner) and entry.name else []
                found.append((path, Face.named([*own, "side"], surface)))
        return found

    @property
    def _is_plain(self) -> bool:
        return not any(Corner in map(type, ring) for ring in (self.points, *self.holes))

    def _rings(self, fineness: Fineness) -> list[Ring]:
        rings: list[Any] = [self.points, *self.holes]
        if self._is_plain:
            return polygon_rings(rings[0], rings[1:], self.round, fineness.sag)
        for number, entries in enumerate(rings):
            try:
                rings[number] = flattened(list(map(self._edge, entries)), fineness)
            except BadEdge as error:
                field = ("holes", number - 1) if number else ("points",)
                raise ModelError(str(error), self, (*field, error.index)) from None
        return polygon_rings(rings[0], rings[1:])

    def _edge(self, entry: Vec2 | Corner) -> Edge:
        if not isinstance(entry, Corner):
            return Edge(complex(*entry), round=self.round)
        is_own = entry.round is not None or entry.chamfer is not None
        return Edge(
            complex(*entry.to),
            complex(*entry.through) if entry.through else None,
            tuple(complex(*control) for control in entry.controls or ()),
            (entry.round or 0) if is_own else self.round,
            entry.chamfer or 0,
        )


@node(
    "text",
    """
    model:
      type: extrude
      height: 2
      rotate: [90, 0, 15]
      children:
        - {type: text, text: Hewn, size: 12}
    """,
)
class Text(Flat):
    """Lettering, from the outlines of a font."""

    text: str = spec.text(
        "Text",
        "What it says, or {param: NAME} for a param's value",
        essential=True,
        from_param=True,
    )
    size: float = length(10, "The height of its capitals", spans="xy")
    font: str | None = filename(
        "A TTF, OTF, TTC or WOFF file, or an installed font's name. Left out: the default font",
        or_name=True,
    )
    face: str | None = spec.text(
        None,
        "Which face of a font collection: its name, its style, or its number from 0",
        from_param=True,
    )
    align: str = choice(
        "center", "Which part of a line is at X = 0. In Y it is centred", "left", "center", "right"
    )

    def lower(self, children: list[Sdf]) -> Sdf:
        return shapes.outline(self._rings())

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        sag = min(detail.sag, DRAWN_SAG)
        return original(CrossSection(self._rings(sag)), sag, sides.by_shape(sag))

    def _rings(self, sag: float = DRAWN_SAG) -> list[Ring]:
        from csg.geometry.text import text_rings  # fontTools is slow to import

        return text_rings(self.text, self.size, self.font, self.align, sag, self.face)
