"""Every node type's mesh against its SDF, and what the cache saves."""

import textwrap

import numpy as np
import pytest
from scipy.stats import qmc

import csg
from csg.fillets import rounds
from csg.geometry.triangles import Triangles
from csg.nodes import NODE_TYPES, memo
from csg.nodes.evaluator import Evaluator
from support.meshes import distance_to_mesh, points_on

TOLERANCE = 0.02
DRAWN = 0.01  # how far an SDF that is made from a mesh or an outline may be from the truth


@pytest.mark.parametrize("kind", NODE_TYPES)
def test_the_mesh_and_the_sdf_agree_within_the_error_bound(kind):
    scene = csg.loads(textwrap.dedent(NODE_TYPES[kind].example)).resolve()
    made = Evaluator.fitting([scene.model], TOLERANCE).union([scene.model])
    assert made.error <= TOLERANCE
    vertices, faces = Triangles.of(made.shape)
    rng = np.random.default_rng(0)
    on_mesh = rng.permutation(points_on(vertices, faces, 3000, rng))[:6000]
    assert np.abs(scene.distance(on_mesh)).max() < made.error + DRAWN
    low, high = scene.bounds()
    points = low - 1 + (high - low + 2) * qmc.Sobol(3, seed=0).random_base2(12)
    inside = np.array(made.shape.winding_number(points)) > 0
    differ = points[inside != (scene.distance(points) < 0)]
    assert inside.sum() > 20
    if len(differ):
        assert distance_to_mesh(vertices, faces, differ, 1).max() < made.error + DRAWN


@pytest.mark.parametrize(
    ("node", "radius"),
    [(csg.box(9), None), (csg.sphere(9), 9), (csg.sphere(1).scale(30), 30)],
    ids=["flat", "curved", "scaled"],
)
def test_the_error_bound_holds_and_is_zero_for_flat_faces(node, radius):
    made = Evaluator.fitting([node]).union([node])
    if radius is None:
        assert made.error == 0
    else:
        sag = radius - np.linalg.norm(made.faces.corners.mean(axis=1), axis=1).min()
        assert sag < made.error <= 0.01 * (1 + 1e-9)


@pytest.fixture
def plans(monkeypatch):
    calls, plan = [], rounds.plan
    monkeypatch.setattr(
        rounds, "plan", lambda *args, **more: calls.append(1) or plan(*args, **more)
    )
    return calls


def nested(name="block"):
    node = csg.box([40, 30, 20], name=name)
    corners = ("left", "front"), ("left", "back"), ("right", "front"), ("right", "back")
    for radius, pair in enumerate(corners, 1):
        node = csg.fillet(node, radius=radius, between=[[f"{name}.{face}" for face in pair]])
    return node


def test_four_nested_fillets_are_planned_four_times(plans, tmp_path):
    scene = csg.Scene(nested())
    scene.render((32, 32), quality="draft")
    scene.export(tmp_path / "block.stl")
    assert scene.measure().volume == pytest.approx(24000 - 20 * 30 * (1 - np.pi / 4), abs=1)
    assert len(plans) == 4


def test_moving_renaming_or_painting_a_fillet_plans_nothing(plans):
    csg.Scene(nested()).bounds()
    moved = nested("brick").replace(name="top", material="red").rotate(10, 20, 30).translate(x=900)
    csg.Scene(moved).bounds()
    assert {face.name.split(".")[0] for face in csg.Scene(moved).faces()} == {"brick", "top"}
    assert len(plans) == 4
    csg.Scene(nested().replace(radius=5)).bounds()
    assert len(plans) == 5


def test_swapping_two_names_is_a_change_of_geometry():
    def filleted(first, second):
        shapes = csg.box(10, name=first), csg.box(20, name=second).translate(x=40)
        return csg.fillet(*shapes, radius=2, joint="chamfer", between=["a.top", "a.left"])

    volumes = [csg.Scene(filleted(*names)).measure().volume for names in ("ab", "ba")]
    assert volumes == pytest.approx([9000 - 20, 9000 - 40], abs=0.1)


def test_a_file_that_changes_is_read_again(tmp_path):
    for side in 10, 12.5:
        csg.Scene(csg.box(side)).export(tmp_path / "part.obj")
        assert csg.Scene(csg.mesh(tmp_path / "part.obj")).measure().volume == pytest.approx(
            side**3, rel=1e-5
        )


def test_an_endless_shape_is_cut_for_each_place():
    rod = csg.cylinder(1, sides=4)
    volumes = [csg.Scene(rod & csg.box(side)).measure().volume for side in (5, 50)]
    assert volumes == pytest.approx([10, 100])


def test_the_cache_keeps_to_its_limit(monkeypatch):
    monkeypatch.setattr(memo, "MAX_TRIANGLES", 10_000)
    for key in range(100):
        memo.keep(key, "mesh", 450)
    assert [key for key in range(100) if memo.recall(key)] == list(range(80, 100))
