"""Extrusions with draft, against closed forms and against mitred offsets of their outlines."""

import math

import numpy as np
import pytest
from manifold3d import JoinType

import csg
from csg.nodes.evaluator import region, solid

ELL = csg.polygon([[0, 0], [30, 0], [30, 10], [10, 10], [10, 30], [0, 30]])
OUTLINES = {
    "an ell": ELL,
    "a ring": csg.circle(12) - csg.rectangle([9, 4]),
    "rounded corners that vanish": csg.rectangle([30, 20], round=1),
    "a neck that parts": csg.rectangle([30, 2]) | csg.mirror(csg.rectangle(12).translate(x=12)),
    "islands that join": csg.mirror(csg.circle(5).translate(x=6)),
    "a hole that closes": csg.rectangle(20) - csg.circle(1),
}


@pytest.mark.parametrize("degrees", [12, -12])
@pytest.mark.parametrize("name", OUTLINES)
def test_each_section_is_the_outline_moved_in(name, degrees):
    outline = region(OUTLINES[name])
    made = solid(csg.extrude(OUTLINES[name], height=10, draft=degrees))
    assert made.bounding_box()[2::3] == pytest.approx((-5, 5))
    for up in 1e-6, 2, 6, 10 - 1e-6:
        wanted = outline.offset(-up * math.tan(math.radians(degrees)), JoinType.Miter, 100)
        section = made.slice(up - 5)
        assert ((section - wanted) + (wanted - section)).area() < 0.1
        assert section.num_contour() == wanted.num_contour()


def test_walls_that_meet_make_a_ridge():
    roof = csg.Scene(csg.extrude(csg.rectangle([30, 10]), height=20, draft=45)).measure()
    assert roof.volume == pytest.approx(20 * 25 + 100 * 5 / 3)
    assert roof.bounds[1][2] == pytest.approx(-5)


@pytest.mark.parametrize("degrees", [10, -30])
def test_walls_keep_their_names_and_have_true_surfaces(degrees):
    scene = csg.Scene(
        csg.extrude(
            csg.rectangle([40, 30]) - csg.circle(8, name="bore"), height=8, draft=degrees, name="a"
        )
    )
    inset, slant = 8 * math.tan(math.radians(degrees)), 8 / math.cos(math.radians(degrees))
    areas = {(face.name, face.surface): face.area for face in scene.faces()}
    assert len(areas) == 7
    assert areas["a.left", "plane"] == pytest.approx((30 - inset) * slant, rel=1e-5)
    assert areas["bore.side", "cone"] == pytest.approx(math.pi * (16 + inset) * slant, rel=1e-3)
    wall = np.array([[20 - inset / 2, 0, 0], [8 + inset / 2, 0, 0], [0, 14, -4]])
    assert scene.distance(wall) == pytest.approx([0, 0, 0], abs=0.01)


def test_draft_goes_with_neither_twist_nor_taper():
    with pytest.raises(csg.ModelError, match="not both"):
        csg.extrude(ELL, draft=3, taper=0.5)
