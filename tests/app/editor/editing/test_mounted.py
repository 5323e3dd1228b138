"""Edits of models with mounts, judged by the corners of their meshes."""

import random

import numpy as np
import pytest
from pytest import approx

import csg
from app.editor.editing import clipboard, combining, edits, references, sizing
from app.editor.editing.mounts import shown_paths, written_path
from app.editor.editing.paths import Refused, node_at, walk
from app.editor.editing.placement import dragged
from app.editor.space.affine import rotation_matrix, translation_matrix
from app.editor.space.gizmo import Motion
from csg.nodes.evaluator import solid

MODEL = """
model:
  type: union
  children:
    - {type: box, name: base, size: [40, 30, 10]}
    - {type: box, name: arm, size: [4, 6, 8], anchor: bottom, mount: base.right, attach: left}
    - {type: box, name: tip, size: [1, 2, 3], anchor: bottom, mount: arm.top}
    - type: union
      translate: [3, 50, 1]
      rotate: [0, 0, 90]
      scale: 2
      children:
        - {type: box, size: [3, 2, 1], mount: base.front, translate: [0, 0, 9]}
        - {type: box, size: 0.5, attach: top, translate: [0, 0, 3]}
    - type: union
      mount: base.top
      anchor: bottom
      attach: right
      rotate: 90
      translate: [-6, 0, 2]
      children:
        - {type: box, size: [2, 3, 4]}
        - {type: box, size: 1, attach: top, translate: [0, 0, 2]}
"""
COPIES = """
model:
  type: union
  children:
    - {type: repeat, count: [3, 1, 1], spacing: 20, children: [{type: box, name: post, size: 10}]}
    - type: difference
      mount: post.top
      translate: [0, 0, 2]
      children:
        - {type: box, size: [6, 6, 4]}
        - {type: box, size: [1, 1, 9], translate: [2, 2, 0]}
        - {type: box, size: [1, 1, 9], translate: [-2, 2, 0]}
        - {type: box, size: [2, 1, 9]}
"""


def corners(scene):
    points = np.asarray(solid(scene.resolve().model).simplify().to_mesh64().vert_properties)
    return {tuple(point) for point in np.round(points, 5).tolist()}


def box_of(scene, index):
    return np.reshape(solid(scene.resolve().model.children[index]).bounding_box(), (2, 3))


def test_a_drag_is_written_in_the_frame_of_the_face():
    scene = csg.loads(MODEL)
    moved = dragged(scene, [(1,)], Motion(translation_matrix([1, 2, 3])), 0)
    arm = moved.model.children[1]
    assert (arm.mount, arm.attach, arm.get("translate")) == ("base.right", "left", (2, 3, 1))
    turn = translation_matrix([0, -15, 0]) @ rotation_matrix([1, 0, 0], 90)
    turned = dragged(scene, [(1,)], Motion(turn @ translation_matrix([0, 15, 0])), 0)
    assert turned.model.children[1].get("rotate") == (0, 0, 90)
    assert turned.model.children[1].get("translate") == (0, 0, 0)


def test_a_chain_of_mounts_that_is_dragged_together_moves_once():
    scene = csg.loads(MODEL)
    moved = dragged(scene, [(2,), (1,), (0,)], Motion(translation_matrix([1, 2, 3])), 0)
    for index in range(3):
        assert box_of(moved, index) - box_of(scene, index) == approx(np.array([[1, 2, 3]] * 2))


def test_resizing_holds_the_opposite_side():
    scene = sizing.resized(csg.loads(MODEL), (1,), 0, 10.0, -1, 0)
    assert box_of(scene, 1) == approx(np.array([[20, -17, -3], [28, -7, 3]]))


@pytest.mark.parametrize("seed", [*range(8), 123, 154])
def test_edits_of_the_tree_keep_mounts_and_move_nothing(seed):
    rng, scene, done = random.Random(seed), csg.loads(MODEL), 0
    wanted = corners(scene)
    for _ in range(8):
        paths = [path for path, _ in walk(scene.model)][1:]
        one, other = rng.sample(paths, 2)
        holders = [path for path in paths if node_at(scene.model, path).children] or [one]
        edit, *arguments = rng.choice(
            [
                (edits.move, [one], other[:-1], other[-1], 0),
                (edits.move, [one], other[:-1], 0, 0),
                (combining.combine, [one, other], "union", 0),
                (combining.gather, [one], csg.union(), 0),
                (edits.ungroup, [rng.choice(holders)]),
                (edits.make_part, one),
            ]
        )
        try:
            (edited := edit(scene, *arguments).scene).resolve()
            scene, done = edited, done + 1
        except csg.ModelError as error:  # A node went inside one that is mounted on it.
            assert "in a circle" in str(error)
        except Refused:
            pass
        assert corners(scene) == wanted, (edit, arguments)
        assert scene.to_yaml().count("mount:") >= 4
    assert done >= 5


def test_what_stood_on_a_deleted_node_stays_where_it_was():
    scene = csg.loads(MODEL)
    after = edits.delete(scene, [(1,)]).scene
    assert after.model.children[1].mount is None
    assert box_of(after, 1) == approx(box_of(scene, 2))


def test_renaming_and_copying_keep_each_mount_on_its_own_node():
    scene = references.renamed(csg.loads(MODEL), (1,), "post")
    assert scene.model.children[2].mount == "post.top"
    pasted, paths = clipboard.pasted(scene, clipboard.copied(scene, [(1,), (2,)], 0), (), 0)
    for copied, (post, tip) in (pasted, paths), edits.duplicate(scene, [(1,), (2,)]):
        assert node_at(copied.model, post).name == "post_2"
        assert node_at(copied.model, tip).mount == "post_2.top"
        assert corners(copied) == corners(scene)


def test_a_node_on_several_copies_of_a_face_is_edited_as_one():
    scene = csg.loads(COPIES)
    root = scene.resolve().model
    shown = shown_paths(root, [(1, 3)])
    assert shown == ((1, 0, 3), (1, 1, 3), (1, 2, 3))
    assert {written_path(root, path) for path in shown} == {(1, 3)}
    assert sizing.resized(scene, (1, 3), 0, 4.0, 0, 0).measure().volume == approx(3 * 1120)
    moved = dragged(scene, [(1, 3)], Motion(translation_matrix([0, -1, 0])), 0)
    assert node_at(moved.model, (1, 3)).get("translate") == (0, -1, 0)
    lifted = dragged(scene, [(1,)], Motion(translation_matrix([0, 0, 1])), 0)
    assert box_of(lifted, 1) == approx(np.array([[-23, -3, 6], [23, 3, 10]]))
    with pytest.raises(Refused, match="Copies"):
        edits.delete(scene, [(0,)])
