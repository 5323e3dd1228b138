"""Edits of nodes that resolving places or multiplies."""

import numpy as np
import pytest
from pytest import approx

import csg
from app.editor.editing import clipboard, combining, edits, values
from app.editor.editing.placement import dragged, world
from app.editor.space.gizmo import Motion
from csg.nodes.evaluator import solid

BOSS = csg.box([2, 4, 8], anchor="bottom left", attach="top", translate=["x", 0, 0], rotate=30)
SCENE = csg.Scene(csg.box(10) | BOSS | csg.union(csg.box(1), rotate=[20, 0, 0]), params={"x": 1})


def extent(scene):
    body = solid(scene.resolve().model)
    return [*body.bounding_box(), body.volume()]


def test_a_drag_moves_it_as_far_as_the_pointer_and_keeps_it_attached():
    turn = np.array([[0, -1, 0, 3], [1, 0, 0, 0], [0, 0, 1, 2], [0, 0, 0, 1.0]])
    after = dragged(SCENE, [(1,)], Motion(turn), 0)
    assert world(after.resolve().model, (1,)) == approx(turn @ world(SCENE.resolve().model, (1,)))
    assert after.model.children[1].attach == "top"


@pytest.mark.parametrize(
    "edit",
    [
        lambda: edits.move(SCENE, [(1,)], (2,), 1, 0),
        lambda: edits.move(SCENE, [(1,)], (), 3, 0),
        lambda: edits.move(SCENE, [(1,)], (), 0, 0),
        lambda: combining.combine(SCENE, [(1,)], "union", 0),
        lambda: edits.make_part(SCENE, (1,)),
        lambda: clipboard.pasted(SCENE, clipboard.copied(SCENE, [(1,)], 0), (2,), 0),
    ],
)
def test_edits_of_the_tree_leave_it_in_place(edit):
    assert extent(edit().scene) == approx(extent(SCENE))


def test_the_inspector_shows_values_as_they_were_written():
    scene = SCENE.replace(model=SCENE.model | csg.each(csg.box("1 + i"), count="x + 2"))
    for address, value in (
        (("model", 1, "translate"), (1, 0, 0)),
        (("model", 3, "count"), 3),
        (("model", 3, 0, "size"), (1, 1, 1)),
    ):
        assert values.evaluated(scene.resolve(), address, values.get(scene, address), 0) == value
