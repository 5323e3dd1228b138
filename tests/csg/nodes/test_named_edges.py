"""A fillet's `between` and `around`, against closed forms."""

from math import pi

import pytest

import csg
from support.filleted import MITRE, SPANDREL, ring

pytestmark = pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")

BLOCK = csg.box([40, 30, "h"], name="block")


def volume(node, **params):
    return csg.Scene(node, params=params).measure(tolerance=0.002).volume


@pytest.mark.parametrize("h", [5, 20, 26, 300])
def test_named_edges_hold_at_any_height(h):
    def removed(**fields):
        return 1200 * h - volume(csg.fillet(BLOCK, radius=2, **fields), h=h)

    edge = 4 * SPANDREL
    assert removed(between=[["block.top", "block.back"]]) == pytest.approx(40 * edge, abs=0.6)
    assert removed(around="block.top") == pytest.approx(140 * edge - 32 * MITRE, abs=0.6)
    assert removed(around=["block.left"], edges="upright") == pytest.approx(2 * h * edge, abs=1.2)


def test_a_cut_face_has_the_cutters_name_and_a_name_covers_all_copies():
    holes = csg.repeat(csg.cylinder(3, name="hole"), count=[3, 1, 1], spacing=12)
    part = csg.fillet(BLOCK - holes, radius=1, between=[["hole", "block.top"]])
    assert volume(part, h=6) == pytest.approx(7200 - 3 * (54 * pi + ring(3, 1, 1)), abs=0.6)


def test_named_sides_follow_their_points():
    for x in 30, 50:
        points = [[0, 0], {"to": [x, 0], "name": "foot"}, {"to": [x, 20], "name": "end"}, [0, 9]]
        outline = csg.polygon(points, name="outline")
        pair = [["outline.foot", "outline.end"]]
        wanted = 10 * (14.5 * x - 9 * SPANDREL)
        solid = csg.fillet(csg.extrude(outline), radius=3, between=pair)
        flat = csg.extrude(csg.fillet(outline, radius=3, between=pair))
        assert [volume(solid), volume(flat)] == pytest.approx([wanted] * 2, abs=0.1)


def test_names_and_points_add_up_and_a_hidden_node_is_passed_over():
    boss = csg.cylinder(3, height=30, name="boss", hidden=True)
    pairs = [["block.top", "block.back"], ["block.top", "boss"]]
    part = csg.fillet(BLOCK, boss, radius=2, between=pairs, at=[[0, -15, 5]])
    assert volume(part, h=10) == pytest.approx(12000 - 320 * SPANDREL, abs=0.3)


FAULTY = """\
model:
  type: fillet
  %s
  children:
    - {type: box, name: base}
    - {type: cylinder, name: boss, radius: 4, height: 9, translate: [0, 0, 12]}
    - {type: sphere, name: core, radius: 1}
"""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("around: [bos]", r":3:12: no node under .* 'bos'. Did you mean 'boss'\? .* base, boss"),
        ("between: [[boss, base.up]]", r":3:20: 'base' has no face 'up' .* base.right, base.top"),
        ("between: [[boss.top, base]]", r":3:13: .* do not meet .* 'boss.top' meets boss.side\.$"),
        ("around: [core]", r":3:12: no face of 'core' is left"),
        ("around: [boss.top]\n  edges: inner", r":3:12: 'boss.top' has no inner edge"),
        ("between: [base.top, boss, core]", r":3:13: between must be made of pairs of faces"),
    ],
)
def test_a_fault_gives_its_line_and_the_names_that_would_do(line, message):
    with pytest.raises(csg.ModelError, match=message):
        csg.loads(FAULTY % line).bounds()
