from math import pi

import numpy as np
import pytest
from pytest import approx

import csg
from app.editor.editing import edits, sizing, values
from app.editor.editing.document import OpenDocument
from app.editor.editing.edge_points import parametric

BRACKET = """
params: {wall: 5, depth: 40, unused: 3}
model:
  type: union
  children:
    - type: fillet
      radius: 2
      at: [[0, 15, 5], [13, 4, 5]]
      children:
        - {type: box, size: [60, depth, wall], anchor: bottom}
        - {type: box, size: [60, wall, 30], anchor: bottom back, attach: top back}
        - {type: cylinder, radius: 5, height: 8, anchor: bottom, attach: top, translate: [10, 0, 0]}
    - {type: box, size: 2, anchor: top, attach: bottom}
"""


def volume(wall, depth=40, boss=5):
    """A fillet's section is a square less a quarter disc. Pappus takes it round the boss."""
    section, centroid = 2**2 * (1 - pi / 4), 2 * (10 - 3 * pi) / (12 - 3 * pi)
    fillets = section * (60 + 2 * pi * (boss + centroid))
    return 60 * wall * (depth + 30) + pi * boss**2 * 8 + fillets + 8


def points(document):
    return np.array(document.resolved.model.children[0].at)


@pytest.mark.parametrize("seed", range(3))
def test_the_points_follow_params_fields_and_handles(seed):
    wall, depth, boss = np.random.default_rng(seed).uniform((10, 70, 6), (14, 90, 9)).tolist()
    document = OpenDocument(csg.loads(BRACKET))
    before = document.scene
    for share in (0.7, 0.9, 1):
        document.apply("", sizing.resized(before, (0, 0), 1, share * depth, 0, 0.0), gesture=before)
    document.apply("", document.scene.with_params(wall=wall))
    for radius in (10, 4, boss):
        edited = values.put(document.scene, ("model", 0, 2, "radius"), radius)
        document.apply("", edited, gesture=document)
    expected = [[0, depth / 2 - wall, wall], [10 + 0.6 * boss, 0.8 * boss, wall]]
    assert points(document) == approx(np.array(expected), abs=2e-3)
    assert document.scene.measure().volume == approx(volume(wall, depth, boss), rel=2e-4)


def test_reordering_and_typing_leave_the_points_alone():
    document = OpenDocument(csg.loads(BRACKET))
    document.apply("", *edits.move(document.scene, [(0, 1)], (0,), 0, 0.0))
    assert points(document).tolist() == [[0, 15, 5], [13, 4, 5]]
    document.apply("", values.put(document.scene, ("model", 0, "at"), [[1, 15, 5]]))
    assert points(document).tolist() == [[1, 15, 5]]


def test_points_written_in_params_follow_them_outside_the_editor():
    scene = parametric(csg.loads(BRACKET), (0,), 0.0)
    assert "at: [[0, depth / 2 - wall, wall], [13, 4, wall]]" in scene.to_yaml()
    assert scene.with_params(wall=12, depth=70).measure().volume == approx(volume(12, 70), rel=2e-4)

    document = OpenDocument(scene)
    document.apply("", scene.with_params(wall=9))
    assert document.scene.model == scene.model
