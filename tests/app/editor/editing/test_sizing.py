"""Resizing and arranging, judged by the corners of exported meshes."""

import numpy as np
import pytest
from pytest import approx

import csg
from app.editor.editing import arranging, sizing
from app.editor.editing.paths import Refused
from app.editor.editing.placement import dragged
from app.editor.space.affine import translation_matrix
from app.editor.space.gizmo import Motion
from csg.nodes.evaluator import solid
from csg.syntax.expressions import Expression

SHAPES = [
    csg.box([10, 6, 4], round=1),
    csg.box(["a", 6, 4], anchor="bottom left"),
    csg.ellipsoid([5, 4, 3]),
    csg.cylinder(4, height=9, anchor="top"),
    csg.cone(2, top_radius=5, height=7),
    csg.capsule(2, height=6),
    csg.sphere("a / 2"),
    csg.torus(8, tube=2),
    csg.extrude(csg.rectangle([8, 5], translate=[3, 1]), height=2),
    csg.extrude(csg.text("Hi"), height=2),
    csg.mesh(
        points=[[0, 0, 0], [9, 0, 0], [0, 8, 0], [0, 0, 7]],
        faces=[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    ),
]


def box_of(scene, index):
    return np.reshape(solid(scene.resolve().model.children[index]).bounding_box(), (2, 3))


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.type)
@pytest.mark.parametrize("axis", range(3))
def test_a_length_is_set_and_the_opposite_face_or_the_axis_is_held(shape, axis):
    # The turn takes the shape's X, Y and Z to the world's Y, Z and X.
    placed = shape.replace(rotate=[90, 0, 90], scale=2, translate=["a", 2, 3])
    scene, along = csg.Scene(csg.union(placed), params={"a": 10}), (axis + 1) % 3
    is_round = sizing.extent_of(scene.resolve().model, (0,), True).dimensions[axis].is_round
    for held in (-1, 1):
        after = sizing.resized(scene, (0,), axis, 33.5, held, 0)
        old, new = box_of(scene, 0)[:, along], box_of(after, 0)[:, along]
        assert new[1] - new[0] == approx(33.5, abs=0.01)
        weights = (0.5, 0.5) if is_round else ((1 - held) / 2, (1 + held) / 2)
        assert new @ weights == approx(old @ weights, abs=0.01)
        assert shape.type == "mesh" or after.model.children[0].get("scale") == (2, 2, 2)


def test_a_typed_expression_is_kept_and_a_thread_stays_standard():
    scene = csg.Scene(csg.cylinder(4, height=9) | csg.thread(6, clearance=0.2), params={"bore": 5})
    assert (
        sizing.resized(scene, (0,), 0, Expression("bore"), 0, 0).model.children[0].radius.text
        == "bore / 2"
    )
    assert sizing.resized(scene, (1,), 0, 7.8, 0, 0).model.children[1].diameter == 8
    with pytest.raises(Refused, match="shapes inside"):
        sizing.resized(scene, (), 0, 5.0, 0, 0)


ROW = csg.Scene(
    csg.union(
        csg.box([10, 10, 4], translate=[0, 0, 9]),
        csg.sphere(2, attach="top", translate=[9, 3, 0]),
        csg.union(csg.box(6, rotate=45), translate=[40, -5, 1]),
        csg.cylinder(1, height=5, translate=[15, 0, 0]),
    )
)


@pytest.mark.parametrize("side", [-1, 0, 1])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 0, 2)])
def test_shapes_line_up_with_the_first_selected(side, order):
    after = arranging.aligned(ROW, [(index,) for index in order], 1, side, 0).scene
    weights = (1 - side) / 2, (1 + side) / 2
    for index in order:
        assert box_of(after, index)[:, 1] @ weights == approx(box_of(ROW, order[0])[:, 1] @ weights)
        assert box_of(after, index)[:, ::2] == approx(box_of(ROW, index)[:, ::2])


def test_gaps_are_made_equal_and_the_selection_drops_as_one():
    every = [(index,) for index in range(4)]
    after = arranging.distributed(ROW, every, 0, 0).scene
    ends = np.array([box_of(after, index)[:, 0] for index in (0, 1, 3, 2)])
    assert ends[1:, 0] - ends[:-1, 1] == approx([(35 - 18**0.5 - 6) / 3] * 3, abs=1e-5)
    after = arranging.dropped(ROW, every[:2], 0).scene
    assert [box_of(after, index)[0, 2] for index in range(3)] == approx([0, 2, -2])


def test_a_shape_that_is_dragged_with_what_it_is_attached_to_moves_once():
    after = dragged(ROW, [(0,), (1,)], Motion(translation_matrix((5, 0, 0))), 0)
    assert after.model.children[1] == ROW.model.children[1]
