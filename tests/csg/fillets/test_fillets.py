"""Fillets against closed forms, and against the openings and closings of Manifold's sums."""

import re
from collections import Counter

import numpy as np
import pytest
from manifold3d import Manifold

import csg
from csg.fillets import rounds
from csg.render.pictures import path_of
from support.filleted import (
    BOSS,
    BRACKET,
    CASES,
    CUBE,
    ELL,
    PLATE,
    SMOOTHED,
    SPANDREL,
    ring,
    rounded_box,
)
from support.meshes import crossing_pairs, distance_to_mesh, points_on
from support.solids import random_tree, read_sound, to_manifold

pytestmark = pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")


@pytest.fixture
def stl(tmp_path):
    def through_file(node, **options):
        csg.Scene(node).export(tmp_path / "part.stl", **options)
        return read_sound(tmp_path / "part.stl")

    return through_file


def sharp_length(mesh):
    ends = mesh.vertices[mesh.face_adjacency_edges[mesh.face_adjacency_angles > np.radians(20)]]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()


def assert_drawn_as_meshed(node, mesh):
    points = points_on(mesh.vertices, mesh.faces, 2000, np.random.default_rng(0))
    assert np.abs(csg.Scene(node).distance(points)).max() < 0.01


@pytest.mark.parametrize("name", CASES)
def test_closed_forms(stl, name):
    node, volume, is_smooth = CASES[name]
    mesh = stl(node, tolerance=0.002)
    assert mesh.volume == pytest.approx(volume, abs=0.001 * mesh.area)
    mesh = stl(node)
    assert not crossing_pairs(mesh.vertices, mesh.faces, 1e-5)
    assert (sharp_length(mesh) == 0) == is_smooth
    assert_drawn_as_meshed(node, mesh)


@pytest.mark.parametrize("name", SMOOTHED)
def test_corners_where_several_meet_are_clean(stl, name):
    node = SMOOTHED[name]
    mesh, before = stl(node), stl(csg.union(*node.children))
    assert (mesh.body_count, mesh.euler_number) == (before.body_count, before.euler_number)
    assert sharp_length(mesh) < 0.03 * sharp_length(before)
    assert_drawn_as_meshed(node, mesh)


def test_a_fillet_ends_flush_and_nothing_else_moves(stl):
    mesh = stl(CASES["a bracket's joint"][0])
    assert mesh.bounds == pytest.approx(np.array([[-20, -15, 0], [20, 15, 30]]), abs=1e-6)
    solid = to_manifold(mesh.vertices, mesh.faces).rotate((90, 0, 0))
    areas = [solid.slice(y).area() for y in (-14.999, 0, 14.999)]
    assert areas == pytest.approx([264 + 25 * SPANDREL] * 3, abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_random_polyhedra_match_shrinking_and_growing(stl, seed):
    rng = np.random.default_rng(seed)
    tilts = np.r_[np.eye(3), -np.eye(3)] + rng.normal(0, 0.12, (6, 3))
    node, core = csg.box(60), Manifold.cube([56] * 3, True)
    for normal in tilts / np.linalg.norm(tilts, axis=1, keepdims=True):
        node &= csg.plane(normal=normal, offset=10)
        core = core.trim_by_plane(-normal, -8)
    truth = core.minkowski_sum(Manifold.sphere(2, 96)).to_mesh64()
    vertices, faces = np.array(truth.vert_properties), np.array(truth.tri_verts, int)
    mesh = stl(csg.fillet(node, radius=2))
    assert distance_to_mesh(vertices, faces, mesh.vertices[::5], 0.1).max() < 0.01
    assert distance_to_mesh(mesh.vertices, mesh.faces, vertices[::5], 0.1).max() < 0.01


def test_random_trees_are_filleted_whole_and_few_are_refused(stl, monkeypatch):
    monkeypatch.setattr(rounds, "largest_radius", lambda job, radius: 0)
    refused = []
    for seed in range(12):
        node = random_tree(seed, 3, seed % 2 == 0)[0]
        try:
            mesh = stl(csg.fillet(node, radius=0.5))
        except csg.ModelError as error:
            assert re.search(r"does not fit at \(.*, .*, .*\)", str(error))
            refused.append(seed)
        else:
            before = stl(node)
            assert (mesh.body_count, mesh.euler_number) == (before.body_count, before.euler_number)
    assert len(refused) <= 7, refused  # Shapes that cross at random leave many slivers.


@pytest.mark.parametrize(
    ("node", "options", "largest"),
    [
        (csg.box([20, 20, 4]), {"radius": 3}, 2),
        (csg.box([20, 20, 2]), {"radius": 3, "edges": "top"}, 2),
        (csg.cylinder(5, height=30), {"radius": 7}, 5),
        (PLATE - csg.cylinder(2, height=12).translate(z=5), {"radius": 3, "edges": "inner"}, 2),
        (BRACKET - csg.cylinder(1).translate(x=-12), {"radius": 5, "edges": "inner"}, 3),
        # The arc reaches the cavity's corner, which is 1 from both faces, at r = 2 + sqrt(2).
        (CUBE - csg.box(18), {"radius": 5, "at": [[10, 0, 10]]}, 2 + 2**0.5),
        (CUBE - csg.box(18, round=1), {"radius": 6, "at": [[10, 0, 10]]}, 3 + 2**0.5),
        (CUBE - csg.box(18), {"radius": 3, "at": [[10, 0, 10]], "joint": "chamfer"}, 2),
    ],
    ids=[
        "a thin wall",
        "a thin plate",
        "a rod",
        "a blind hole",
        "a hole nearby",
        "a shell",
        "a smooth shell",
        "a chamfer",
    ],
)
def test_a_radius_that_does_not_fit_is_refused_with_the_largest_that_does(node, options, largest):
    with pytest.raises(csg.ModelError, match=r"does not fit at \(") as caught:
        csg.Scene(csg.fillet(node, **options)).bounds()
    advised = float(re.search(r"largest that fits is (.*)\.$", str(caught.value))[1])
    assert advised == pytest.approx(largest, rel=0.04)
    assert csg.Scene(csg.fillet(node, **options | {"radius": advised})).measure().bodies == 1


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a box", {"plane": 6, "cylinder": 12, "sphere": 8}),
        ("a chamfered box", {"plane": 26}),
        ("a countersink", {"plane": 6, "cylinder": 1, "cone": 1}),
        ("a boss", {"plane": 7, "cylinder": 1, "torus": 1}),
        ("round a square boss", {"plane": 11, "cylinder": 4, "torus": 4}),
        ("all of an ell", {"plane": 8, "cylinder": 18, "sphere": 10, "torus": 2}),
        ("flat", {"plane": 8, "cylinder": 6}),
    ],
)
def test_each_surface_of_a_fillet_is_one_face(name, expected):
    found = Counter()
    for face in csg.Scene(CASES[name][0]).faces():
        found[face.surface] += face.count
    assert found == expected


def test_a_flush_end_belongs_to_the_face_that_it_is_flush_with():
    ell = csg.extrude(ELL, height=10, name="ell")
    faces = csg.Scene(csg.fillet(ell, radius=4, edges="inner", name="joint")).faces()
    found = {face.name: (face.count, face.area) for face in faces}
    assert found["ell.top"] == (1, pytest.approx(500 + 16 * SPANDREL, abs=0.02))
    assert found["joint.side"] == (1, pytest.approx(20 * np.pi, rel=0.01))


def test_known_faces_that_meet_gently_have_an_edge(stl):
    # The cone leans in by 14 degrees, which the facets of a mesh might too.
    post = csg.cylinder(10, height=10) | csg.cone(10, top_radius=7.5, height=10).translate(z=10)
    mesh = stl(csg.fillet(post, radius=8, at=[[10, 0, 5]]))
    set_back = 8 / np.cos(np.arctan(0.25) / 2) - 8
    outline = to_manifold(mesh.vertices, mesh.faces).slice(5)
    assert 10 - outline.bounds()[2] == pytest.approx(set_back, abs=0.01)


def test_many_holes_keep_the_tolerance(stl):
    holes = csg.repeat(csg.cylinder(2, height=10), count=[6, 5, 1], spacing=[8, 8, 0])
    mesh = stl(csg.fillet(csg.box([60, 50, 5]) - holes, radius=1))
    volume = rounded_box(60, 50, 5, 1) - 30 * (20 * np.pi + 2 * ring(2, 1, 1))
    assert mesh.volume == pytest.approx(volume, abs=0.001 * mesh.area)
    assert mesh.euler_number == 2 - 2 * 30
    assert not crossing_pairs(mesh.vertices, mesh.faces, 1e-5)


def test_a_point_near_no_edge_is_refused_where_it_is_written():
    text = "model:\n  type: fillet\n  at: [[10, 0, 10], [0, 1, 10]]\n  children: [{type: box}]"
    with pytest.raises(
        csg.ModelError, match=r":3:21: no edge is near \(0, 1, 10\).* \(0, 10, 10\)"
    ):
        csg.loads(text).bounds()


def test_a_fillet_with_no_edges_says_so():
    with pytest.warns(csg.ModelWarning, match="no inner edges"):
        csg.Scene(csg.fillet(CUBE, edges="inner")).bounds()


def test_a_fillet_follows_params_and_a_coarse_tolerance():
    scene = csg.Scene(csg.fillet(csg.box("side"), radius="side / 10"), params={"side": 20})
    volume = scene.with_params(side=30).measure().volume
    assert volume == pytest.approx(rounded_box(30, 30, 30, 3), rel=2e-4)
    coarse = csg.Scene(CASES["a boss"][0]).measure(tolerance=0.5)
    assert coarse.volume == pytest.approx(CASES["a boss"][1], rel=2e-3)


def test_a_fillet_has_the_material_and_the_id_of_the_nearer_face():
    plate, boss = (
        child.replace(material={"color": color, "preset": "matte"})
        for child, color in zip(BOSS.children, ("red", "blue"), strict=True)
    )
    scene = csg.Scene(csg.fillet(plate, boss, radius=3, edges="inner"))
    camera = csg.Camera(position=[0, 0, 50], target=[0, 0, 0], up=[0, 1, 0], ortho=20)
    ids = scene.render(size=(200, 200), camera=camera, pass_="id")[100]
    colors = scene.render(size=(200, 200), camera=camera, quality="draft")[100]
    assert [path_of(scene, ids[x]) for x in (162, 180)] == [(1,), (0,)]
    assert [colors[x, :3].argmax() for x in (162, 180)] == [2, 0]


def test_an_edit_elsewhere_redoes_nothing(monkeypatch):
    filleted = csg.fillet(csg.box(9), radius=1)
    csg.Scene(filleted | csg.sphere(3)).bounds()
    monkeypatch.setattr(rounds, "plan", None)
    assert csg.Scene(filleted | csg.sphere(7)).bounds()[1] == pytest.approx([7] * 3)
