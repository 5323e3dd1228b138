"""Shapes that are drawn from their meshes show their children's materials, and pick them."""

import numpy as np
import pytest

import csg
from csg.nodes.lowering import lower
from csg.render import pictures

COLOURS = "red", "green", "blue"


def painted(shapes, colours=COLOURS):
    return [shape.replace(material=colour) for shape, colour in zip(shapes, colours, strict=True)]


def loft(colours):
    sections = painted([csg.rectangle(20), csg.circle(8), csg.circle(10)], colours)
    return csg.loft(sections, heights=[-15, 0, 15]).rotate(0, 90, 0)


def project(colours, cut=None):
    a, b, c = painted([csg.box(11).translate(x, 0, 0.4 * x) for x in (-10, 0, 10)], colours)
    drill = csg.cylinder(1, height=50).translate(y=4)
    return csg.extrude(csg.project(csg.difference(a | b, drill), c, cut=cut), height=30)


def drafted(colours):
    row = painted([csg.rectangle(11).translate(x, 0) for x in (-10, 0, 10)], colours)
    return csg.extrude(row, height=6, draft=5)


def minkowski(colours, brush):
    row = csg.union(painted([csg.box(10).translate(x=x) for x in (-10, 0, 10)], colours))
    return csg.minkowski(row, brush) if brush.type == "box" else csg.minkowski(brush, row)


# A function from three colours to a model, and the paths to the three.
MODELS = {
    "loft": (loft, [(0,), (1,), (2,)]),
    "draft": (drafted, [(0,), (1,), (2,)]),
    "project": (project, [(0, 0, 0, 0), (0, 0, 0, 1), (0, 1)]),
    "section": (lambda c: project(c, 0), [(0, 0, 0, 0), (0, 0, 0, 1), (0, 1)]),
    "sum": (
        lambda c: minkowski(c, csg.box(2).translate(y=30)),
        [(0, 0), (0, 1), (0, 2)],
    ),
    "ball first": (lambda c: minkowski(c, csg.sphere(1)), [(1, 0), (1, 1), (1, 2)]),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_part_has_its_childs_colour_and_id(name):
    make, paths = MODELS[name]
    camera = {"position": [0, -80, 0], "target": [0, 0, 0], "ortho": 4}
    scene, options = csg.Scene(make(COLOURS), camera=camera), {"size": (56, 8), "quality": "draft"}
    ids, pixels = scene.render(pass_="id", **options), scene.render(**options).astype(int)
    for channel, columns in enumerate([slice(0, 8), slice(22, 34), slice(48, 56)]):
        assert {pictures.path_of(scene, int(k)) for k in ids[:, columns].flat} == {paths[channel]}
        assert (pixels[:, columns, :3].argmax(axis=2) == channel).all()


@pytest.mark.parametrize("name", MODELS)
def test_materials_change_no_distance_and_no_bound(name):
    plain, coloured = (csg.Scene(MODELS[name][0](each)) for each in ([None] * 3, COLOURS))
    points = np.random.default_rng(0).uniform(-40, 40, (2000, 3))
    assert coloured.distance(points) == pytest.approx(plain.distance(points), abs=1e-3)
    assert np.array(coloured.bounds()) == pytest.approx(np.array(plain.bounds()))


@pytest.mark.parametrize("name", ["loft", "sum"])
def test_without_materials_it_is_one_instruction(name):
    assert lower(csg.Scene(MODELS[name][0]([None] * 3)).resolve().model).rows == 1
