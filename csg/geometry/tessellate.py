"""A tree as polygons or triangles, through Manifold, for the nodes that have such a form.

Flat sides come out exact and curves as chords. Nothing here needs the engine.
"""

from __future__ import annotations

import math
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold, OpType

from csg.errors import ModelError
from csg.geometry.meshes import mesh_from_file, mesh_from_points
from csg.geometry.outlines import polygon_rings
from csg.geometry.triangles import Floats
from csg.nodes.trees import bottom_up
from csg.transforms import IDENTITY, compose

if TYPE_CHECKING:
    from csg.nodes import Node

# Chords in a full circle: they sag 0.03% of its diameter.
CHORDS = 96
MAX_COPIES = 2_000
BOOLEANS = {
    "union": OpType.Add,
    "intersection": OpType.Intersect,
    "difference": OpType.Subtract,
}


class NoFacets(Exception):
    """Only a distance field describes this tree: it has a blend, a twist or the like."""


def region(node: Node) -> CrossSection:
    """A flat tree's polygons, in its parent's space."""
    shape = _tessellated(node, Path())
    return shape if isinstance(shape, CrossSection) else CrossSection()


def solid(node: Node, folder: Path = Path()) -> Manifold:
    """A solid tree's triangles, in its parent's space. Relative file names start at `folder`."""
    shape = _tessellated(node, folder)
    return shape if isinstance(shape, Manifold) else Manifold()


def _tessellated(root: Node, folder: Path) -> Any:
    shapes: dict[int, Any] = {}
    for node in bottom_up(root, lambda node: not node.hidden):
        kind: Any = CrossSection if node.flat else Manifold
        wanted = CrossSection if node.flat or getattr(node, "takes", "") == "flat" else Manifold
        parts = [shapes[id(child)] for child in node.children if not child.hidden]
        parts = [part if isinstance(part, wanted) else wanted() for part in parts]
        try:
            shape = _combined(node, parts, kind) if parts else _primitive(node, folder, kind)
        except ValueError as error:
            raise ModelError(str(error), node) from error
        rows = node.local_matrix()
        shapes[id(node)] = shape if rows is IDENTITY else _placed(shape, np.array(rows))
    return shapes.get(id(root))


def _placed(shape: Any, matrix: Floats) -> Any:
    rows = matrix[:2, [0, 1, 3]] if isinstance(shape, CrossSection) else matrix
    return shape.transform(np.ascontiguousarray(rows))


def _primitive(node: Any, folder: Path, kind: Any) -> Any:
    sides = getattr(node, "sides", None)
    match node.type:
        case "circle":
            return CrossSection.circle(node.radius, sides or CHORDS)
        case "rectangle":
            return _rectangle(node.size, node.round)
        case "polygon":
            return CrossSection(polygon_rings(node.points, node.holes, node.round))
        case "text":
            from csg.geometry.text import text_rings

            return CrossSection(text_rings(node.text, node.size, node.font, node.align))
        case "sphere" if sides:
            return faceted_sphere(node.radius, sides)
        case "sphere":
            return Manifold.sphere(node.radius, CHORDS)
        case "ellipsoid":
            return Manifold.sphere(1, CHORDS).scale(node.radii)
        case "box" if not node.round:
            return Manifold.cube(node.size, center=True)
        case "cylinder" if node.height and not (node.round and sides):
            profile = _rectangle((2 * node.radius, node.height), node.round)
            return profile.revolve(sides or CHORDS)
        case "capsule":
            size = (2 * node.radius, node.height + 2 * node.radius)
            return _rectangle(size, node.radius).revolve(CHORDS)
        case "cone":
            low, high, half = node.radius, node.top_radius, node.height / 2
            corners = np.array([[0, -half], [low, -half], [high, half], [0, half]])
            return CrossSection([corners]).revolve(sides or CHORDS)
        case "torus":
            tube = CrossSection.circle(node.tube, CHORDS)
            return tube.translate((node.radius, 0)).revolve(CHORDS)
        case "mesh" if node.file:
            return mesh_from_file(folder / node.file).mesh.manifold()
        case "mesh":
            return mesh_from_points(node.points, node.faces).mesh.manifold()
    if hasattr(node, "takes"):  # An operation with nothing to work on.
        return kind()
    raise NoFacets


def faceted_sphere(radius: float, sides: int) -> Manifold:
    """OpenSCAD's ball: rings at even steps of latitude, and none at the poles."""
    rings = (sides + 1) // 2
    polar = (np.arange(2 * rings) + 0.5) * np.pi / rings
    return CrossSection([radius * np.column_stack([-np.sin(polar), np.cos(polar)])]).revolve(sides)


def _rectangle(size: tuple[float, float], radius: float) -> CrossSection:
    if not radius:
        return CrossSection.square(size, center=True)
    corner = CrossSection.circle(radius, CHORDS)
    spans = [(radius - length / 2, length / 2 - radius) for length in size]
    return CrossSection.batch_hull([corner.translate(centre) for centre in product(*spans)])


def _combined(node: Any, parts: list[Any], kind: Any) -> Any:
    if getattr(node, "blend", 0) and len(parts) > 1:
        raise NoFacets
    whole = type(parts[0]).batch_boolean(parts, BOOLEANS.get(node.type, OpType.Add))
    match node.type:
        case "union" | "intersection" | "difference" | "group":
            return whole
        case "hull":
            return whole.hull()
        case "mirror" | "repeat" | "radial":
            copies = [_placed(whole, matrix) for matrix in copy_matrices(node)]
            return kind.batch_boolean(copies, OpType.Add)
        case "offset" if node.flat:
            return whole.offset(node.distance, JoinType.Round, quality=CHORDS)
        case "shell" if node.flat:
            return whole - whole.offset(-node.thickness, JoinType.Round, quality=CHORDS)
        case "extrude" if not node.twist and node.taper[0] == node.taper[1]:
            prism = whole.extrude(node.height, scale_top=node.taper)
            return prism.translate((0, 0, -node.height / 2))
        case "revolve":
            return whole.revolve(node.sides or CHORDS, node.angle)
    raise NoFacets


def copy_matrices(node: Any, outermost: bool = False) -> list[Floats]:
    """Where a mirror, radial or repeat puts its copies; or only those at a grid's corners."""
    if node.type == "mirror":
        normal = np.multiply(node.normal, (1, 1, not node.flat))
        normal /= np.linalg.norm(normal) or 1
        return [np.eye(3, 4), np.eye(3, 4) - 2 * np.outer(normal, [*normal, 0])]
    if node.type == "radial":
        if node.count > MAX_COPIES:
            raise NoFacets
        turns = np.arange(node.count) * 360 / node.count
        return [np.array(compose(rotate=(0, 0, turn))) for turn in turns]
    grid = (*node.count[:2], 1) if node.flat else node.count
    counts = [min(count, 2) if outermost else count for count in grid]
    if math.prod(counts) > MAX_COPIES:
        raise NoFacets
    reaches = (np.array(grid) - 1) * node.spacing / 2
    lines = [np.linspace(-reach, reach, n) for reach, n in zip(reaches, counts, strict=True)]
    return [np.array(compose(translate=shift)) for shift in product(*lines)]
