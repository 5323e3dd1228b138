"""`anchor`, `attach` and `each`, which resolving turns into plain nodes."""

import math
import pickle

import numpy as np
import pytest
from pytest import approx

import csg
from csg.nodes.evaluator import solid
from support.documents import error_of

PLATE = csg.box([40, 30, "thick"], anchor="bottom")
BOSS = csg.cylinder(5, height=8, anchor="bottom", attach="top", translate=[10, 0, 0])


def box_of(node, child=None, **params):
    model = csg.Scene(node, params=params).resolve().model
    return solid(model if child is None else model.children[child]).bounding_box()


@pytest.mark.parametrize("thick", [2, 7.5])
def test_a_boss_stays_on_its_plate(thick):
    assert box_of(PLATE | BOSS, 1, thick=thick) == approx((5, -5, thick, 15, 5, thick + 8))


def test_an_edit_of_the_plate_moves_the_boss():
    scene = csg.Scene(PLATE | BOSS, params={"thick": 2})
    for thick in 2, 9, 2:
        assert scene.with_params(thick=thick).bounds()[1][2] == approx(thick + 8, abs=1e-3)


@pytest.mark.parametrize(
    ("node", "box"),
    [
        (csg.box([2, 4, 6], anchor="Bottom left FRONT"), (0, 0, 0, 2, 4, 6)),
        (csg.box([2, 4, 6], anchor=[1, 0.5, 0]), (-2, -3, -3, 0, 1, 3)),
        (csg.box([2, 4, 6], anchor="left", scale=2, rotate=90), (-4, 0, -6, 4, 4, 6)),
        (csg.box(2, anchor="top", matrix=np.diag([1, 1, 3, 1])), (-1, -1, -6, 1, 1, 0)),
        (csg.extrude(csg.rectangle(4, anchor="front"), height=2), (-2, 0, -1, 2, 4, 1)),
        (csg.union(csg.box(2).translate(7, 8, 9), anchor="centre"), (-1, -1, -1, 1, 1, 1)),
        (
            csg.difference(csg.sphere(5), csg.box(20).translate(z=7), anchor="right bottom"),
            (-8, -4, 0, 0, 4, 2),
        ),
    ],
)
def test_an_anchor_is_on_the_tight_box_before_the_transform(node, box):
    assert box_of(node) == approx(box, abs=0.01)
    assert csg.loads(csg.Scene(node).to_yaml()).model == node


def test_attach_takes_the_first_child_as_it_is_placed():
    first = csg.box(2).rotate(45).translate(x=5)
    x = 5 + math.sqrt(2)
    marker = csg.box(2, attach="right")
    assert box_of(first | marker, 1) == approx((x - 1, -1, -1, x + 1, 1, 1))
    assert box_of(csg.sphere(1) | (first | marker))[3] == approx(x + 1)
    moved = marker.translate(x="a").rotate(z="90 * a")
    assert box_of(first | moved, 1, a=1) == approx((x - 1, 0, -1, x + 1, 2, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{type: cylinder, anchor: top}", "1:33: anchor needs a bounding box.* endless"),
        ("{type: difference, anchor: top, children: [{type: box}, {type: box}]}", "is empty"),
        (
            "{type: union, children: [{type: plane}, {type: box, attach: top}]}",
            "first child is end",
        ),
        ("{type: box, attach: top}", "must come after one"),
        ("{type: union, children: [{type: box, attach: top}, {type: box}]}", "must come after"),
        ("{type: box, anchor: botom}", "Did you mean 'bottom'"),
        ("{type: box, anchor: top bottom}", "one side on each axis"),
        ("{type: box, anchor: [0, 0, 2]}", "from -1 to 1"),
        ("{type: extrude, children: [{type: circle, anchor: top}]}", "no top or bottom"),
        ("{type: each, children: [{type: box, size: 2 - i}]}", "where i is 2"),
        ("{type: each, index: t}", "cannot be called"),
        ("{type: each, count: 2.5}", "whole number"),
    ],
)
def test_faults_have_a_place_and_a_cause(text, message):
    error = error_of(f"model: {text}")
    with pytest.raises(csg.ModelError, match=message):
        raise error
    assert str(error).startswith("m.yaml:1:")


def test_loops_nest_shadow_params_and_reach_parts():
    peg = csg.Part(csg.box([1, 1, "tall + i"]), params={"tall": 1})
    use = csg.use("peg", with_={"tall": "1 + i + j"}, translate=["2 * i", "2 * j", 0])
    model = csg.each(csg.each(use, count="i + 1", index="j"), count="n")
    scene = csg.Scene(model, params={"n": 4, "i": 100}, parts={"peg": peg})
    for n in 4, 2:
        volume = sum(101 + i + j for i in range(n) for j in range(i + 1))
        assert scene.with_params(n=n).measure().volume == approx(volume)
    assert csg.loads(scene.to_yaml()) == scene == pickle.loads(pickle.dumps(scene))


def test_each_copy_attaches_to_its_own_first_child():
    post = csg.box([1, 1, "1 + i"], anchor="bottom", translate=["3 * i", 0, 0])
    loop = csg.each(post, csg.box(1, anchor="bottom", attach="top"), count=3)
    assert box_of(loop, 5) == approx((5.5, -0.5, 3, 6.5, 0.5, 4))


def test_a_loop_of_none_adds_nothing():
    assert box_of(csg.box(2) | csg.each(csg.box("9 / i"), count=0)) == (-1, -1, -1, 1, 1, 1)


def test_copies_are_counted_before_any_is_made():
    impossible = csg.box("i - 5")
    row = csg.Part(csg.each(impossible, count="n"), params={"n": 1})
    for model in (
        csg.each(csg.each(impossible, count=1001), count=1000, index="j"),
        csg.each(csg.use("row", with_={"n": "2000 * i"}), count=100),
        csg.union(*[csg.each(impossible, count=600_000)] * 2),
    ):
        with pytest.raises(csg.ModelError, match="more than 1,000,000 nodes"):
            csg.Scene(model, parts={"row": row}).resolve()
