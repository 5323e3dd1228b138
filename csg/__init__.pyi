# Written by scripts/stubs.py from the declarations in csg/. Change those, not this file.
"""Hewn's Python API: build a tree of shapes, then save, render, measure or export it.

    part = csg.box(size=30) - csg.sphere(radius=19)
    csg.Scene(part).save("part.yaml")

The names in `__all__` are public and stable. The modules beneath are not.
"""

from collections.abc import Iterable, Mapping
from typing import Literal

from csg.attributes.inputs import (
    Data,
    File,
    Flag,
    Number,
    Points,
    Rings,
    Text,
    Vector,
)
from csg.attributes.keyframes import Keyframes
from csg.attributes.materials import Bump, Material, Texture
from csg.attributes.params import Param
from csg.base.errors import EmptyModel, ModelError, ModelWarning
from csg.document.lights import DirectionalLight, Environment, PointLight, Sun
from csg.document.settings import Animation, Camera, RenderSettings
from csg.nodes.base import Node
from csg.nodes.reuse import Part
from csg.scene import Scene, load, loads
from csg.syntax.expressions import Expression

__all__ = [
    "Animation",
    "Bump",
    "Camera",
    "DirectionalLight",
    "EmptyModel",
    "Environment",
    "Keyframes",
    "Material",
    "ModelError",
    "ModelWarning",
    "Node",
    "Param",
    "Part",
    "PointLight",
    "RenderSettings",
    "Scene",
    "Sun",
    "Texture",
    "bend",
    "box",
    "capsule",
    "circle",
    "cone",
    "cylinder",
    "difference",
    "drawing",
    "each",
    "ellipsoid",
    "extrude",
    "fillet",
    "group",
    "gyroid",
    "hull",
    "intersection",
    "load",
    "loads",
    "loft",
    "mesh",
    "minkowski",
    "mirror",
    "offset",
    "plane",
    "polygon",
    "project",
    "radial",
    "rectangle",
    "repeat",
    "revolve",
    "roughen",
    "shell",
    "sphere",
    "sweep",
    "text",
    "thread",
    "torus",
    "twist",
    "union",
    "use",
]

def sphere(
    radius: Number | None = 10.0,
    *,
    sides: Number | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A ball.

    radius: From the centre to the surface (mm)
    sides: Facets it as OpenSCAD does, with this many sides round Z. Left out: round
    """

def box(
    size: Number | Vector | None = ...,
    *,
    round: Number | None = 0.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A block, with sharp or rounded edges.

    size: Its whole length along X, Y and Z (mm)
    round: The radius of its edges. The outer size stays (mm)
    """

def cylinder(
    radius: Number | None = 10.0,
    *,
    height: Number | None = None,
    round: Number | None = 0.0,
    sides: Number | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A rod or a disc; with `sides`, a prism.

    radius: From the axis to the surface, or to a prism's corners (mm)
    height: Its whole length along Z. Left out: endless (mm)
    round: The radius of its edges. The outer size stays (mm)
    sides: Gives it this many flat sides, with the first corner on +X. Left out: round
    """

def cone(
    radius: Number | None = 10.0,
    *,
    top_radius: Number | None = 0.0,
    height: Number | None = 20.0,
    sides: Number | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A cone, pointed or cut short; with `sides`, a pyramid.

    radius: At the bottom (mm)
    top_radius: At the top (mm)
    height: Its whole length along Z (mm)
    sides: Gives it this many flat sides, with the first corner on +X. Left out: round
    """

def torus(
    radius: Number | None = 10.0,
    *,
    tube: Number | None = 2.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A ring round the Z axis.

    radius: From the axis to the centre of the tube (mm)
    tube: The tube's radius (mm)
    """

def capsule(
    radius: Number | None = 5.0,
    *,
    height: Number | None = 20.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A rod with a half ball on each end.

    radius: Of the rod and of its ends (mm)
    height: Between the centres of its ends (mm)
    """

def ellipsoid(
    radii: Number | Vector | None = ...,
    *,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A ball with a different radius along each axis.

    radii: From the centre to the surface along X, Y and Z (mm)
    """

def plane(
    normal: Vector | None = ...,
    *,
    offset: Number | None = 0.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """An endless half-space: a floor, or a knife to cut with.

    normal: The direction that points out of it
    offset: From the origin to the surface, along the normal (mm)
    """

def gyroid(
    period: Number | None = 10.0,
    *,
    thickness: Number | None = 1.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """An endless curved sheet that makes a light, stiff filling. Intersect it with a shape.

    period: The length after which it repeats (mm)
    thickness: Of the sheet (mm)
    """

def thread(
    diameter: Number | None = 8.0,
    *,
    pitch: Number | None = None,
    height: Number | None = 20.0,
    hand: Literal["right", "left"] | None = "right",
    clearance: Number | None = 0.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A threaded rod with the ISO metric basic profile. Its crest crosses +X at Z = 0.

    diameter: Over its crests, as the 8 of M8 (mm)
    pitch: From crest to crest. Left out: ISO coarse (mm)
    height: Its whole length along Z (mm)
    hand: The way that it screws in
    clearance: Added to its radius. Cut with 0.2 or so for a printed nut that fits (mm)
    """

def circle(
    radius: Number | None = 10.0,
    *,
    sides: Number | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A disc; with `sides`, a regular polygon.

    radius: From the centre to the edge, or to a polygon's corners (mm)
    sides: Gives it this many flat sides, with the first corner on +X. Left out: round
    """

def rectangle(
    size: Number | Vector | None = ...,
    *,
    round: Number | None = 0.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A rectangle, with sharp or rounded corners.

    size: Its whole length along X and Y (mm)
    round: The radius of its corners. The outer size stays (mm)
    """

def polygon(
    points: Points,
    *,
    holes: Rings | None = ...,
    round: Number | None = 0.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Any outline of lines, arcs and Bézier curves. It may be concave and have holes.

    points: Its corners in order, each [x, y] or a mapping (mm)
    holes: A list of corners for each hole (mm)
    round: The radius of its corners (mm)
    """

def text(
    text: Text | Expression | Data | None = "Text",
    *,
    size: Number | None = 10.0,
    font: File | None = None,
    face: Text | Expression | Data | None = None,
    align: Literal["left", "center", "right"] | None = "center",
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Lettering, from the outlines of a font.

    text: What it says, or {param: NAME} for a param's value
    size: The height of its capitals (mm)
    font: A TTF, OTF, TTC or WOFF file, or an installed font's name. Left out: the default font
    face: Which face of a font collection: its name, its style, or its number from 0
    align: Which part of a line is at X = 0. In Y it is centred
    """

def drawing(
    file: File | None = None,
    *,
    svg: Text | None = None,
    width: Number | None = None,
    center: Flag | None = True,
    layer: Text | None = None,
    units: Literal["mm", "cm", "m", "in", "pt", "px"] | None = None,
    strokes: Literal["outline", "band"] | None = None,
    white: Literal["paper", "solid"] | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A flat shape from an SVG or DXF file, upright and at the size that the file states.

    file: An SVG or DXF file, relative to the model file
    svg: The text of an SVG file, in place of a file
    width: Rescales it to this length along X (mm)
    center: Centres it. If false, it keeps the file's origin
    layer: Takes only this layer, or the SVG element with this id
    units: What the file's coordinates count. Left out: what the file states
    strokes: Whether a stroke encloses a shape or is a band of its width. Left out: thin ones
        enclose
    white: Whether white shapes cut away what is beneath them. Left out: paper, unless all is
        white
    """

def union(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    blend: Number | None = 0.0,
    joint: Literal["round", "chamfer"] | None = "round",
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Everything that is in any of its children, fused into one solid.

    children: The shapes that it works on
    blend: How far the joint reaches; 0 is sharp (mm)
    joint: The shape of a blended joint
    """

def intersection(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    blend: Number | None = 0.0,
    joint: Literal["round", "chamfer"] | None = "round",
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """What all of its children have in common.

    children: The shapes that it works on
    blend: How far the joint reaches; 0 is sharp (mm)
    joint: The shape of a blended joint
    """

def difference(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    blend: Number | None = 0.0,
    joint: Literal["round", "chamfer"] | None = "round",
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Its first child, with every later one taken away.

    children: The shapes that it works on
    blend: How far the joint reaches; 0 is sharp (mm)
    joint: The shape of a blended joint
    """

def group(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """An assembly. Its children stay separate bodies; where they overlap, the later one wins.

    children: The shapes that it works on
    """

def offset(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    distance: Number | None = 1.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A shape grown or shrunk by the same distance all over.

    children: The shapes that it works on
    distance: Positive grows it and negative shrinks it (mm)
    """

def minkowski(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Its first child, swept by each later one. With a ball or a disc, that is an offset.

    children: The shapes that it works on
    """

def shell(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    thickness: Number | None = 1.0,
    open: str | Iterable[str] | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A shape hollowed out. Its outer surface stays.

    children: The shapes that it works on
    thickness: Of the wall, measured inward (mm)
    open: Faces at which the wall is left out, such as `[case.top]`
    """

def fillet(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    radius: Number | None = 1.0,
    joint: Literal["round", "chamfer"] | None = "round",
    edges: Literal["all", "inner", "outer", "top", "bottom", "upright"] | None = "all",
    between: Iterable[Iterable[str]] | None = ...,
    around: str | Iterable[str] | None = ...,
    at: Points | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A shape with rounded or chamfered edges. Its faces stay where they are.

    children: The shapes that it works on
    radius: Of the ball that rolls along each edge (mm)
    joint: A chamfer meets the faces where the ball does
    edges: Which edges: inner are concave, top are in the highest plane, upright are along Z
    between: Pairs of faces, for the edges where they meet. `edges` narrows them
    around: Faces, for all their edges. `edges` narrows them
    at: In place of `edges`: points, each near an edge to pick (mm)
    """

def twist(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    rate: Number | None = 5.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A solid wrung about the Z axis.

    children: The shapes that it works on
    rate: The turn for each millimetre of Z, counter-clockwise seen from above (degrees per mm)
    """

def bend(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    radius: Number | None = 20.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A solid whose X axis is wrapped round a circle in the XY plane.

    children: The shapes that it works on
    radius: Of the circle (mm)
    """

def roughen(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    amplitude: Number | None = 1.0,
    wavelength: Number | None = 5.0,
    seed: Number | None = 0,
    octaves: Number | None = 1,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A solid with Perlin noise on its surface.

    children: The shapes that it works on
    amplitude: The most that the surface moves (mm)
    wavelength: The size of the lumps (mm)
    seed: Picks another pattern
    octaves: Layers of ever finer noise
    """

def mirror(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    normal: Vector | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Its children together with their mirror image.

    children: The shapes that it works on
    normal: At right angles to the mirror, which is at the origin
    """

def repeat(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    count: Vector | None = ...,
    spacing: Number | Vector | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A grid of copies, centred on the origin.

    children: The shapes that it works on
    count: The copies along X, Y and Z
    spacing: From one copy to the next (mm)
    """

def radial(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    count: Number | None = 6,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """Copies spaced evenly round the Z axis.

    children: The shapes that it works on
    count: How many, the original included
    """

def extrude(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    height: Number | None = 10.0,
    twist: Number | None = 0.0,
    taper: Number | Vector | None = ...,
    draft: Number | None = 0.0,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A flat shape drawn out along Z.

    children: The shapes that it works on
    height: Its whole length along Z, centred on the origin (mm)
    twist: The turn from bottom to top, counter-clockwise going up (degrees)
    taper: The scale of the top, or one for X and Y
    draft: How far its walls lean in, going up. Negative leans out (degrees)
    """

def revolve(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    angle: Number | None = 360.0,
    sides: Number | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A flat shape turned about Z, as on a lathe. Its X is the radius, and its Y becomes Z.

    children: The shapes that it works on
    angle: How far it turns, counter-clockwise from +X (degrees)
    sides: Flat sides in a full turn, from +X. Left out: round
    """

def sweep(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    path: Points,
    smooth: Flag | None = False,
    closed: Flag | None = False,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A flat shape carried along a path.

    children: The shapes that it works on
    path: The points that it passes, each [x, y, z] (mm)
    smooth: Follows a curve through the points, not straight lines
    closed: Joins the last point to the first
    """

def loft(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    heights: Vector | None = None,
    smooth: Flag | None = False,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A solid through its children, each at its own height.

    children: The shapes that it works on
    heights: The Z of each child, in order. Left out: 0, 10, 20 and so on (mm)
    smooth: Its walls curve through the children, and are not straight
    """

def project(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    cut: Number | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """The flat shape that solids cover, seen from above; or with `cut`, their section.

    children: The shapes that it works on
    cut: The Z of the section. Left out: the outline (mm)
    """

def mesh(
    file: File | None = None,
    *,
    points: Points | None = None,
    faces: Points | None = None,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A solid bounded by faces, from a file or written out.

    file: An STL, OBJ, PLY, 3MF or OFF file, relative to the model file
    points: Corners, in place of a file (mm)
    faces: Each face's corners, as places in `points` counted from 0
    """

def hull(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """The convex hull: the shape of a skin stretched tight round its children.

    children: The shapes that it works on
    """

def use(
    part: Text | None = None,
    *,
    file: File | None = None,
    with_: Mapping[str, Flag] | Data | None = ...,
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A part of this file, another file's model, or one of another file's parts.

    part: A name under `parts`
    file: Another model file, relative to this one
    with_: Values for its params
    """

def each(
    *shapes: Node | Data | Iterable[Node | Data],
    children: Iterable[Node | Data] | None = ...,
    count: Number | None = 3,
    index: Text | None = "i",
    name: Text | None = None,
    note: Text | None = None,
    hidden: Flag | None = False,
    material: Material | str | Data | None = None,
    mount: str | None = None,
    anchor: str | Vector | None = None,
    attach: str | Vector | None = None,
    scale: Number | Vector | None = ...,
    rotate: Number | Vector | None = ...,
    translate: Vector | None = ...,
    matrix: Points | None = None,
) -> Node:
    """A loop: the union of copies of its children, in which `index` counts from 0.

    children: The shapes that it works on
    count: How many copies
    index: The name of the copy's number, for expressions
    """
