"""Faces, against areas in closed form and against the surfaces that they claim to lie on."""

from math import pi, sqrt

import numpy as np
import pytest

import csg
from csg.nodes.evaluator import Evaluator
from support.solids import random_tree

pytestmark = pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")

BOX = {"left": 200, "right": 200, "front": 300, "back": 300, "bottom": 600, "top": 600}
KEYHOLE = [[0, 0], {"to": [8, 0], "name": "foot"}, {"to": [0, 8], "through": [8, 8], "name": "bow"}]
RING = csg.rectangle([4, 6]).translate(10, 0)
# Each shape, with the area of each of its faces as "name surface".
CASES = {
    "box": (csg.box([30, 20, 10]), {f"{name} plane": area for name, area in BOX.items()}),
    "round box": (
        csg.box(10, round=2),
        {f"{name} plane": 36 for name in BOX}
        | {"round cylinder": 72 * pi, "round sphere": 16 * pi},
    ),
    "cylinder": (
        csg.cylinder(3, height=5),
        {"bottom plane": 9 * pi, "top plane": 9 * pi, "side cylinder": 30 * pi},
    ),
    "round cylinder": (
        csg.cylinder(5, height=6, round=1),
        {"bottom plane": 16 * pi, "top plane": 16 * pi, "side cylinder": 40 * pi}
        | {"round torus": 2 * pi**2 * (4 + 2 / pi)},
    ),
    "prism": (
        csg.cylinder(2, height=5, sides=4),
        {"bottom plane": 8, "top plane": 8, "side plane": 20 * sqrt(8)},
    ),
    "cone": (csg.cone(3, height=4), {"bottom plane": 9 * pi, "side cone": 15 * pi}),
    "sphere": (csg.sphere(4), {"side sphere": 64 * pi}),
    "squashed sphere": (csg.sphere(4).scale(1, 1, 1.001), {"side other": 64 * pi}),
    "torus": (csg.torus(6, tube=2), {"side torus": 48 * pi**2}),
    "capsule": (csg.capsule(2, height=5), {"side cylinder": 20 * pi, "side sphere": 16 * pi}),
    "rectangle": (
        csg.extrude(csg.rectangle([30, 20]), height=10),
        {f"{name} plane": area for name, area in BOX.items()},
    ),
    "polygon": (
        csg.extrude(csg.polygon(KEYHOLE), height=1),
        {"foot plane": 8, "side plane": 8, "bow cylinder": sqrt(32) * pi}
        | {"bottom plane": 32 + 16 * pi, "top plane": 32 + 16 * pi},
    ),
    "taper": (
        csg.extrude(csg.rectangle(12), height=4, taper=0.5),
        {f"{name} plane": 45 for name in BOX} | {"bottom plane": 144, "top plane": 36},
    ),
    "tapered circle": (
        csg.extrude(csg.circle(3), height=4, taper=0),
        {"bottom plane": 9 * pi, "side cone": 15 * pi},
    ),
    "half a turn": (
        csg.revolve(RING, angle=180),
        {"start plane": 24, "end plane": 24, "left cylinder": 48 * pi, "right cylinder": 72 * pi}
        | {"front plane": 40 * pi, "back plane": 40 * pi},
    ),
    "revolved circle": (csg.revolve(csg.circle(2).translate(6, 1)), {"side torus": 48 * pi**2}),
    "sweep": (
        csg.sweep(csg.rectangle([2, 4]), path=[[0, 0, 0], [10, 0, 0], [10, 10, 0]]),
        {"start plane": 8, "end plane": 8, "front plane": 40, "back plane": 40}
        | {"left plane": 88, "right plane": 72},
    ),
    "loft": (
        csg.loft(csg.rectangle(12), csg.rectangle(6), heights=[0, 4]),
        {f"{name} plane": 45 for name in BOX} | {"bottom plane": 144, "top plane": 36},
    ),
    "mesh": (
        csg.mesh(
            points=[[0, 0, 0], [6, 0, 0], [0, 6, 0], [0, 0, 6]],
            faces=[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]],
        ),
        {"side plane": 54 + 18 * sqrt(3)},
    ),
}


def areas(model, **options):
    faces = csg.Scene(model, **options).faces()
    return {f"{face.name} {face.surface}": face.area for face in faces}


@pytest.mark.parametrize("name", CASES)
def test_each_shape_has_its_faces_wherever_it_is(name):
    node, wanted = CASES[name]
    node = node.replace(name="it")
    assert areas(node) == pytest.approx({f"it.{k}": v for k, v in wanted.items()}, rel=3e-3)
    # As a cutter, turned, mirrored and doubled in size.
    cavity = csg.union(node, scale=[2, -2, 2], rotate=[20, 30, 40], translate=[5, 6, 7])
    found = areas(csg.box(200) - cavity)
    found = {key: area for key, area in found.items() if key.startswith("it.")}
    assert found == pytest.approx({f"it.{k}": 4 * v for k, v in wanted.items()}, rel=3e-3)


def test_a_face_that_is_split_is_one_face_and_a_copy_is_another():
    slot = csg.box([2, 50, 4], name="slot").translate(z=5)
    model = csg.box([30, 20, 10], name="base") - csg.repeat(slot, count=[3, 1, 1], spacing=8)
    faces = {face.name: (face.area, face.count) for face in csg.Scene(model).faces()}
    assert (faces["base.top"], faces["slot.bottom"]) == ((480, 1), (120, 3))


def test_shapes_that_are_alike_keep_their_own_names():
    peg = csg.box(4) - csg.cylinder(1, height=9, sides=4)
    uses = [csg.use("peg", name=name, translate=[x, 0, 0]) for name, x in (("a", 0), ("b", 3))]
    for _ in range(2):  # The second time, everything comes from the cache.
        found = areas(csg.union(*uses), parts={"peg": peg})
        assert (found["a.left plane"], found["b.right plane"]) == (16, 16)
        assert "a.right plane" not in found and "b.left plane" not in found


def test_a_blend_keeps_the_faces_that_it_does_not_reach():
    plate = csg.box([40, 40, 10], name="plate")
    found = areas(csg.union(plate, csg.cylinder(5, height=20, name="post").translate(z=9), blend=2))
    assert found["plate.left plane"] == pytest.approx(400, rel=1e-3)
    assert found["post.top plane"] == pytest.approx(25 * pi, rel=5e-3)
    assert 10 * pi * 11 < found["post.side cylinder"] < 10 * pi * 14
    assert found["post.side other"] > 10 * pi


def test_a_twist_keeps_names():
    found = areas(csg.twist(csg.box([4, 6, 10], name="bar"), rate=3))
    assert set(found) == {"bar.top plane", "bar.bottom plane"} | {
        f"bar.{name} other" for name in ("left", "right", "front", "back")
    }
    assert found["bar.left other"] == pytest.approx(60, rel=0.01)


def test_a_face_with_no_named_node_is_listed_by_type():
    assert list(areas(csg.sphere(3))) == ["(sphere).side sphere"]


@pytest.mark.parametrize("seed", range(10))
def test_every_triangle_of_a_random_tree_lies_on_its_surface(seed):
    node = random_tree(seed, 6, seed % 2 == 0)[0]
    made = Evaluator.fitting([node]).union([node])
    known = made.faces
    assert known.areas.sum() == pytest.approx(made.shape.surface_area())
    for number, face in enumerate(known.faces):
        if face.surface.kind != "other":
            heights = face.surface.heights(known.corners[known.index == number])
            assert np.abs(heights).max() < made.error + 1e-4
