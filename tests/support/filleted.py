"""Filleted solids with their volumes in closed form, by Steiner's and Pappus's theorems."""

import math

import csg

PI = math.pi
SPANDREL = 1 - PI / 4  # the area between a unit quarter circle and its square
CENTROID = (10 - 3 * PI) / (12 - 3 * PI)  # of that area, from either side of the corner


def rounded_box(a, b, c, r):
    a, b, c = a - 2 * r, b - 2 * r, c - 2 * r
    return (
        a * b * c + 2 * r * (a * b + b * c + c * a) + PI * r * r * (a + b + c) + 4 * PI * r**3 / 3
    )


def ring(radius, r, way):
    """A fillet of radius r swept round a circle, on its outside (1) or inside (-1)."""
    return SPANDREL * r * r * 2 * PI * (radius + way * CENTROID * r)


def steiner(corners, faces, r):
    """The volume of a convex polyhedron with an inscribed ball at the origin, rounded by r."""
    import numpy as np
    import trimesh

    solid = trimesh.Trimesh(corners, faces)
    inradius = abs((solid.face_normals * solid.triangles_center).sum(axis=1)).min()
    core = solid.apply_scale(1 - r / inradius)
    edges = np.linalg.norm(np.diff(core.vertices[core.face_adjacency_edges], axis=1)[:, 0], axis=1)
    return (
        core.volume
        + core.area * r
        + edges @ core.face_adjacency_angles * r * r / 2
        + 4 * PI * r**3 / 3
    )


CUBE = csg.box(20)
BRACKET = csg.box([40, 30, 4]).translate(z=2) | csg.box([4, 30, 30]).translate(-18, 0, 15)
PLATE = csg.box([40, 40, 10])
BOSS = PLATE | csg.cylinder(6, height=10).translate(z=10)
BLOCK = PLATE | csg.box([12, 12, 10]).translate(z=10)
ELL = csg.polygon([[0, 0], [30, 0], [30, 10], [10, 10], [10, 30], [0, 30]])
OCTAHEDRON = (
    [[15, 0, 0], [0, 15, 0], [-15, 0, 0], [0, -15, 0], [0, 0, 15], [0, 0, -15]],
    [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4], [1, 0, 5], [2, 1, 5], [3, 2, 5], [0, 3, 5]],
)
TETRAHEDRON = (
    [[12, 12, 12], [12, -12, -12], [-12, 12, -12], [-12, -12, 12]],
    [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]],
)
MITRE = 5 / 3 - PI / 2  # what two unit fillets have in common where they meet at a right angle
TURN = SPANDREL * CENTROID * PI / 2  # a unit fillet turned a quarter about its corner's upright

# name: (the node, its volume, whether it is left with no sharp edge)
CASES = {
    "one edge": (csg.fillet(CUBE, radius=3, at=[[10, 0, 10]]), 8000 - 180 * SPANDREL, False),
    "a box": (csg.fillet(CUBE, radius=3), rounded_box(20, 20, 20, 3), True),
    "a tilted box": (
        csg.fillet(CUBE.rotate(20, 30, 40), radius=3),
        rounded_box(20, 20, 20, 3),
        True,
    ),
    "half the width": (csg.fillet(csg.box([20, 12, 6]), radius=3), rounded_box(20, 12, 6, 3), True),
    "top": (csg.fillet(CUBE, radius=3, edges="top"), 8000 - 720 * SPANDREL + 108 * MITRE, False),
    "bottom": (
        csg.fillet(CUBE, radius=3, edges="bottom"),
        8000 - 720 * SPANDREL + 108 * MITRE,
        False,
    ),
    "upright": (csg.fillet(CUBE, radius=3, edges="upright"), 8000 - 720 * SPANDREL, False),
    "a chamfer": (csg.fillet(CUBE, radius=3, joint="chamfer", at=[[10, 0, 10]]), 7910, False),
    "a chamfered box": (csg.fillet(CUBE, radius=3, joint="chamfer"), 8000 - 54 * 14 - 180, False),
    "a bracket's joint": (
        csg.fillet(BRACKET, radius=5, edges="inner"),
        7920 + 750 * SPANDREL,
        False,
    ),
    "a cylinder": (
        csg.fillet(csg.cylinder(10, height=12), radius=3),
        1200 * PI - 2 * ring(10, 3, -1),
        True,
    ),
    "a capsule": (csg.fillet(csg.cylinder(5, height=20), radius=5), 250 * PI + 500 * PI / 3, True),
    "a boss": (csg.fillet(BOSS, radius=3, edges="inner"), 16000 + 360 * PI + ring(6, 3, 1), False),
    "a hole": (
        csg.fillet(PLATE - csg.cylinder(4), radius=2, at=[[4, 0, 5]]),
        16000 - 160 * PI - ring(4, 2, 1),
        False,
    ),
    "a countersink": (
        csg.fillet(PLATE - csg.cylinder(4), radius=2, joint="chamfer", at=[[4, 0, 5]]),
        16000 - 160 * PI - 4 * PI * (4 + 2 / 3),
        False,
    ),
    "round a square boss": (
        csg.fillet(BLOCK, radius=3, edges="inner"),
        17440 + 48 * 9 * SPANDREL + 108 * TURN,
        False,
    ),
    "a pocket": (
        csg.fillet(csg.box(30) - CUBE, radius=3, edges="inner"),
        27000 - rounded_box(20, 20, 20, 3),
        False,
    ),
    "the top of an ell": (
        csg.fillet(csg.extrude(ELL, height=10), radius=2, edges="top"),
        5000 - 480 * SPANDREL + 40 * MITRE - 8 * TURN,
        False,
    ),
    "nested, with one radius": (
        csg.fillet(csg.fillet(CUBE, radius=3, edges="upright"), radius=3),
        rounded_box(20, 20, 20, 3),
        True,
    ),
    "nested, with two": (
        csg.fillet(csg.fillet(CUBE, radius=5, edges="upright"), radius=2, edges="top"),
        8000 - 2000 * SPANDREL - 160 * SPANDREL - ring(5, 2, -1),
        False,
    ),
    "a tetrahedron": (
        csg.fillet(csg.mesh(points=TETRAHEDRON[0], faces=TETRAHEDRON[1]), radius=2),
        steiner(*TETRAHEDRON, 2),
        True,
    ),
    "an octahedron": (
        csg.fillet(csg.mesh(points=OCTAHEDRON[0], faces=OCTAHEDRON[1]), radius=2),
        steiner(*OCTAHEDRON, 2),
        True,
    ),
    "all of an ell": (
        csg.fillet(csg.extrude(ELL, height=10), radius=2),
        10 * (500 - 16 * SPANDREL)
        - 2 * (4 * SPANDREL * 96 + 1.25 * ring(2, 2, -1) + ring(2, 2, 1) / 4),
        True,
    ),
    "all of a square boss": (
        csg.fillet(BLOCK, radius=2),
        rounded_box(40, 40, 10, 2)
        + rounded_box(12, 12, 20, 2) / 2
        + 128 * SPANDREL
        + ring(2, 2, 1),
        True,
    ),
    "flat": (csg.extrude(csg.fillet(ELL, radius=2), height=1), 500 - 16 * SPANDREL, False),
    "flat, inner": (
        csg.extrude(csg.fillet(ELL, radius=4, edges="inner"), height=1),
        500 + 16 * SPANDREL,
        False,
    ),
    "flat, picked": (
        csg.extrude(csg.fillet(ELL, radius=4, joint="chamfer", at=[[0, 0]]), height=1),
        492,
        False,
    ),
}
RIB = (
    csg.extrude(csg.polygon([[0, 0], [16, 0], [0, 16]]), height=4)
    .rotate(90, 0, 0)
    .translate(-16, 0, 4)
)
# These have no closed form. Every edge is filleted, so none may be left sharp.
SMOOTHED = {
    "a bracket": csg.fillet(BRACKET, radius=1.5),
    "a ribbed bracket": csg.fillet(BRACKET | RIB, radius=1),
    "a tee of pipes": csg.fillet(
        csg.cylinder(8, height=40).rotate(0, 90, 0) | csg.cylinder(5, height=18).translate(z=9),
        radius=2,
    ),
    "a wall on a disc": csg.fillet(
        csg.cylinder(20, height=6) | (csg.box([6, 50, 14]).translate(z=7) & csg.cylinder(20)),
        radius=1.5,
    ),
    "a blended dome": csg.fillet(csg.union(PLATE, csg.sphere(9), blend=3), radius=2),
    "a slanted boss": csg.fillet(
        PLATE | csg.box([10, 10, 20]).rotate(15, 10, 20).translate(z=9), radius=1.5
    ),
    "a ball with a hole": csg.fillet(csg.sphere(14) - csg.cylinder(5).translate(x=3), radius=1),
    "half a cylinder": csg.fillet(
        csg.cylinder(12, height=14) - csg.box(30).translate(x=18), radius=2
    ),
    "a tangent outline": csg.fillet(
        csg.extrude(
            csg.circle(10)
            | csg.polygon(
                [
                    [10 * math.cos(1), 10 * math.sin(1)],
                    [10 * math.cos(1), -10 * math.sin(1)],
                    [10 / math.cos(1), 0],
                ]
            ),
            height=6,
        ),
        radius=1,
    ),
    "a slot": csg.fillet(PLATE - csg.box([8, 50, 10]).translate(z=5), radius=1.5),
}
