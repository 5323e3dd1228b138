"""OpenSCAD's primitives. Each gives a node, or None where OpenSCAD makes nothing."""

from pathlib import Path

import numpy as np
from manifold3d import CrossSection

import csg
from csg.geometry.drawings.reading import SUFFIXES
from csg.geometry.meshes import mesh_from_file, mesh_from_points
from csg.geometry.meshfiles import READERS
from csg.geometry.outlines import rings_of, signed_area
from csg.nodes import Node
from csg.openscad.arguments import CallArguments
from csg.openscad.placing import round_points, translated


def cube(args: CallArguments) -> Node | None:
    size, centred = args.vector("size", 3, 1), args.flag("center")
    if not args.has_extent(*size):
        return None
    return csg.box(size=size, translate=None if centred else [length / 2 for length in size])


def square(args: CallArguments) -> Node | None:
    size, centred = args.vector("size", 2, 1), args.flag("center")
    if not args.has_extent(*size):
        return None
    return csg.rectangle(size=size, translate=None if centred else [length / 2 for length in size])


def sphere(args: CallArguments) -> Node | None:
    radius = args.radius("", 1)
    return csg.sphere(radius=radius, sides=args.sides(radius)) if args.has_extent(radius) else None


def circle(args: CallArguments) -> Node | None:
    radius = args.radius("", 1)
    return csg.circle(radius=radius, sides=args.sides(radius)) if args.has_extent(radius) else None


def cylinder(args: CallArguments) -> Node | None:
    height, radius, centred = args.number("h", 1), args.radius("", 1), args.flag("center")
    bottom, top = args.radius("1", radius), args.radius("2", radius)
    if not args.has_extent(height, *([end for end in (bottom, top) if end] or [0])):
        return None
    sides = args.sides(max(bottom, top))
    if bottom == top:
        node = csg.cylinder(radius=bottom, height=height, sides=sides)
    else:
        node = csg.cone(radius=bottom, top_radius=top, height=height, sides=sides)
    return node if centred else translated(node, (0, 0, height / 2))


def polygon(args: CallArguments) -> Node | None:
    points = args.table("points", 2)
    paths = args.index_lists("paths", len(points)) or [list(range(len(points)))]
    rings = [points[path] for path in paths if len(path) > 2]
    region = CrossSection.even_odd(rings)
    if not args.has_extent(region.area()):
        return None
    return csg.polygon(points=rings[0].tolist()) if len(rings) == 1 else polygons_of(region)


def polygons_of(region: CrossSection) -> Node | None:
    """A polygon for each island."""
    islands = []
    for island in region.simplify().decompose():
        outer, *holes = sorted(rings_of(island), key=signed_area, reverse=True)
        holes = [hole for hole in holes if -signed_area(hole) > 1e-9 * region.area()]
        if signed_area(outer) > 1e-9 * region.area():
            islands.append(
                csg.polygon(points=round_points(outer), holes=[*map(round_points, holes)])
            )
    return csg.union(*islands) if len(islands) > 1 else next(iter(islands), None)


def polyhedron(args: CallArguments) -> Node | None:
    points = args.table("points", 3, 2)
    faces = args.index_lists("faces" if "faces" in args else "triangles", len(points))
    # OpenSCAD lists a face's corners clockwise, seen from outside.
    outward = tuple(tuple(face[::-1]) for face in faces if len(set(face)) > 2)
    if not args.has_extent(len(outward)):
        return None
    corners = tuple(map(tuple, points.tolist()))
    for note in mesh_from_points(corners, outward).notes:
        args.note(f"the polyhedron is faulty, and is mended wherever it is used: {note}")
    return csg.mesh(points=corners, faces=outward)


def imported(args: CallArguments) -> Node | None:
    name = args.text("file").replace("\\", "/")
    if Path(name).suffix.lower() not in READERS:
        known = ", ".join([*READERS, *SUFFIXES])
        raise args.error(f"cannot import {name!r}: only {known} files are supported")
    args.get("scale")  # OpenSCAD applies it to drawings only.
    node = csg.mesh(file=name)
    vertices = mesh_from_file(args.conversion.folder / name).mesh.vertices
    middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    return translated(node, np.negative(middle).tolist()) if args.flag("center") else node
