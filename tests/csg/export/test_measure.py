"""Measurements against closed forms, at the default tolerance unless one is given."""

import json
import math

import numpy as np
import pytest

import csg
from csg.export.measure import measure

pytestmark = pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")

PI = math.pi
CUBE = csg.box(size=10)


def enclosure():
    """A printer part: thin walls, and bosses and holes that end flush."""
    part = csg.box(size=[80, 50, 20]) - csg.box(size=[77.6, 47.6, 18.8]).translate([0, 0, 0.6])
    for x, y in (30, 15), (-30, 15), (30, -15), (-30, -15):
        part |= csg.cylinder(radius=3, height=6).translate([x, y, -5.8])
        part -= csg.cylinder(radius=1.25, height=7.2).translate([x, y, -6.4])
    return part, 80 * 50 * 20 - 77.6 * 47.6 * 18.8 + 4 * PI * (9 * 6 - 1.25**2 * 7.2), None, 1


SOLIDS = {
    "far away": (
        (csg.sphere(radius=1) - csg.sphere(radius=0.5)).translate([5e6, -3e6, 200]),
        *(7 * PI / 6, 5 * PI, 1),
    ),
    "flat lens": (csg.sphere(radius=10).scale([1, 1, 0.1]), 400 * PI / 3, None, 1),
    "stretched shell": (
        csg.shell(csg.box(size=200).scale([2, 1, 1]), thickness=50),
        *(13e6, 540_000, 1),
    ),
    "thin sheet": (csg.box(size=[100, 100, 0.02]), 200, 20_008, 1),
    "thin shell": (
        csg.shell(csg.sphere(radius=10), thickness=0.05),
        *(4 * PI / 3 * (10**3 - 9.95**3), 4 * PI * (10**2 + 9.95**2), 1),
    ),
    "touching boxes": (CUBE.translate([-5, 0, 0]) | CUBE.translate([5, 0, 0]), 2000, 1000, 1),
    "twisted bar": (csg.extrude(csg.rectangle(size=[20, 2]), height=10, twist=720), 400, None, 1),
    "slender ring": (csg.torus(radius=40, tube=0.8), 2 * PI**2 * 40 * 0.64, 4 * PI**2 * 32, 1),
    "enclosure": enclosure(),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_volume_area_and_bodies(name):
    node, volume, area, bodies = SOLIDS[name]
    found = measure(csg.Scene(node))
    assert found.volume == pytest.approx(volume, rel=0.005)
    assert area is None or found.area == pytest.approx(area, rel=0.005)
    assert found.bodies == bodies


def test_bounds_are_tight_where_calculated_ones_are_not():
    cone = csg.cone(radius=10, height=40) - csg.box(size=40).translate([0, 0, 20])
    found = measure(csg.Scene(cone), cell=0.25)
    assert np.array(found.bounds) == pytest.approx(
        np.array([[-10, -10, -20], [10, 10, 0]]), abs=0.02
    )
    # A frustum's centroid is h (R^2 + 2Rr + 3r^2) / 4 (R^2 + Rr + r^2) above its base.
    assert found.centroid == pytest.approx((0, 0, -20 + 20 * 275 / 700), abs=0.005)


def test_pieces_count_and_cavities_do_not():
    hollow = csg.box(size=10) - csg.box(size=8)
    model = hollow | csg.sphere(radius=2) | CUBE.translate([10.2, 0, 0])
    assert measure(csg.Scene(model), cell=0.5).bodies == 3


def test_the_bodies_of_a_group_count_apart_and_share_no_volume():
    found = measure(csg.Scene(csg.group(CUBE, CUBE.translate([5, 0, 0]))), cell=1)
    assert (found.bodies, found.volume, found.area) == pytest.approx((2, 1500, 1000))
    assert found.centroid == pytest.approx((2.5, 0, 0), abs=1e-4)


def test_time_picks_the_pose():
    scene = csg.Scene(csg.box(size=[10, 10, "1 + t"]))
    assert measure(scene, cell=1, time=3).volume == pytest.approx(400)


def test_json_and_text():
    found = csg.Scene(csg.box(size=[40, 20, 6]).translate([0, 0, 3])).measure(cell=1)
    assert json.loads(json.dumps(found.as_dict())) == {
        "bounds": [[-20, -10, 0], [20, 10, 6]],
        "volume": pytest.approx(4800, rel=1e-5),
        "area": pytest.approx(2320, rel=1e-5),
        "centroid": [0, 0, 3],
        "bodies": 1,
        "cell": 1,
        "tolerance": 0.05,
    }
    assert "size      40 x 20 x 6 mm\n" in str(found)
    assert "volume    4800 mm^3\n" in str(found)


@pytest.mark.parametrize(
    ("node", "half"),
    [
        (csg.sphere(radius=10), [10, 10, 10]),
        (csg.mirror(csg.cone(radius=5, height=20).translate(z=10), normal=[0, 0, 1]), [5, 5, 20]),
        (csg.torus(radius=10, tube=3).rotate([30, 0, 0]), [13, 3 + 5 * 3**0.5, 8]),
        (csg.box(size=[30, 10, 10]) - csg.mirror(CUBE.translate(x=10)), [5, 5, 5]),
    ],
)
def test_bounds_are_those_of_the_solid_and_not_of_its_facets(node, half):
    low, high = measure(csg.Scene(node), cell=0.5).bounds
    assert [*low, *high] == pytest.approx([*np.negative(half), *half], abs=2e-3)
