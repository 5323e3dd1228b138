"""The mesher on fields written in NumPy, so that the engine's evaluator plays no part."""

import math
from functools import partial

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from sdf.meshing import cpu, folds, mesher, octree, refinement, sheets, simplify
from sdf.meshing.mesh import Mesh
from sdf.meshing.sampling import ImplicitSolid
from support.meshes import crossing_pairs, distance_to_mesh, errors_both_ways
from support.solids import sound

NOISE = 2e-5
TILT = Rotation.from_euler("xyz", [20, 35, 10], degrees=True).as_matrix()


def box(*size):
    def distance(points):
        beyond = np.abs(points) - np.array(size) / 2
        return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)

    return distance


def ball(radius, at=(0, 0, 0)):
    return lambda points: np.linalg.norm(points - at, axis=1) - radius


def rod(radius, length):
    return lambda p: np.maximum(np.hypot(p[:, 0], p[:, 1]) - radius, np.abs(p[:, 2]) - length / 2)


def tilted(shape):
    return lambda points: shape(points @ TILT)


def union(*shapes):
    return lambda points: np.min([shape(points) for shape in shapes], axis=0)


def field(shape, reach=12):
    """With noise, as float32 would add."""

    def sample(points, band):
        return shape(points) + NOISE / 10 * np.sin(points @ [1e6, 2e6, 3e6])

    return ImplicitSolid(sample, np.full(3, -reach), np.full(3, reach), NOISE)


def meshed(shape, tolerance=0.01, proxy=None):
    found = mesher.contour(field(shape), tolerance, proxy)
    assert found.error <= tolerance
    assert not crossing_pairs(found.vertices, found.faces)
    return sound(found.vertices, found.faces)


@pytest.mark.parametrize("seed", range(6))
def test_a_wild_field_gives_a_manifold_within_the_tolerance(seed):
    rng = np.random.default_rng(seed)
    waves, phases = rng.normal(0, 0.6, (3, 5)), rng.uniform(0, 6, 5)

    def shape(points):
        ripples = np.sin(points @ waves + phases).sum(axis=1) / np.linalg.norm(waves, axis=0).sum()
        return np.maximum(ripples, 0.3 * tilted(box(12, 12, 12))(points))

    mesh = meshed(shape, 0.05)
    seeds = rng.uniform(-5, 5, (1000, 3))
    assert max(errors_both_ways(shape, mesh.vertices, mesh.faces, seeds, rng)) < 0.05


def test_batches_leave_no_seams(monkeypatch):
    whole = meshed(tilted(rod(5, 14)))
    monkeypatch.setattr(refinement, "_BATCH", 500)
    monkeypatch.setattr(sheets, "_BATCH", 300)
    monkeypatch.setattr(sheets, "_LAUNCH", 700)
    monkeypatch.setattr(octree, "_BATCH", 100)
    monkeypatch.setattr(simplify, "_PART_SIZE", 1000)
    mesh = meshed(tilted(rod(5, 14)))
    assert (mesh.euler_number, mesh.volume) == (2, pytest.approx(whole.volume, rel=2e-4))


def test_flat_faces_and_straight_edges_cost_little_more_at_a_fine_tolerance():
    def samples(tolerance):
        counts = []
        meshed(lambda p: counts.append(len(p)) or tilted(box(12, 9, 7))(p), tolerance)
        return sum(counts)

    assert samples(0.001) < 4 * samples(0.1)  # a grid would take a hundred times as many


def test_flat_faces_take_few_triangles():
    assert len(meshed(box(12, 9, 7)).faces) < 50


@pytest.mark.parametrize("degrees", [15, 40, 100])
def test_a_knife_edge_reaches_its_tip(degrees):
    half = math.radians(degrees / 2)

    def wedge(points):
        sides = np.abs(points[:, 1]) * math.cos(half) + (points[:, 0] - 5) * math.sin(half)
        return np.maximum(sides, box(12, 9, 8)(points))

    mesh = meshed(tilted(wedge))
    edge = np.linspace([5, 0, -4], [5, 0, 4], 200) @ TILT.T
    assert distance_to_mesh(mesh.vertices, mesh.faces, edge, 1).max() < 0.01
    assert (mesh.body_count, mesh.euler_number) == (1, 2)


@pytest.mark.parametrize("inside", [True, False])
def test_a_sheet_of_zeros_on_a_plane_of_nodes_is_no_surface(inside):
    tree = octree.Octree(field(ball(1)))
    height = tree.probe.origin[2] + tree.unit * octree.SIDE / 2

    def shape(points):
        sheet, solid = np.abs(points[:, 2] - height), box(10, 10, 10)(points)
        both = np.maximum(solid, -sheet) if inside else np.minimum(solid, sheet)
        return np.maximum(both, ball(11)(points))

    mesh = meshed(shape)
    assert (mesh.area, mesh.volume) == pytest.approx((600, 1000), rel=0.002)
    assert (mesh.body_count, mesh.euler_number) == (1, 2)


@pytest.mark.parametrize("turn", [lambda shape: shape, tilted])
@pytest.mark.parametrize("width", [0.02, 0.3])
def test_a_narrow_clearance_stays_open_and_a_thin_web_stays_whole(turn, width):
    def halves(points):
        return np.maximum(box(12, 12, 12)(points), width / 2 - np.abs(points[:, 0]))

    def beam(points):
        x, _, z = np.abs(points).T
        return np.maximum(box(12, 12, 12)(points), np.minimum(x - width / 2, 3 - z))

    mesh = meshed(turn(halves))
    assert (mesh.body_count, mesh.euler_number) == (2, 4)
    assert mesh.volume == pytest.approx(144 * (12 - width), rel=1e-4)
    mesh = meshed(turn(beam))
    assert (mesh.body_count, mesh.euler_number) == (1, 2)


def test_a_thin_curved_wall_has_no_holes():
    mesh = meshed(lambda p: np.abs(ball(4.99)(p)) - 0.01)
    assert mesh.euler_number == 4
    assert mesh.volume == pytest.approx(4 * math.pi * 4.99**2 * 0.02, rel=0.05)


def test_a_proxy_shows_a_bump_that_lies_between_all_the_samples():
    centre = np.array([1.234, 2.345, 4.0])
    proxy = centre + np.array([[[0.03, 0, 0.02], [0, 0.03, 0.02], [-0.03, -0.03, 0.02]]])
    mesh = meshed(union(box(20, 20, 8), ball(0.03, centre)), 0.005, proxy)
    assert mesh.bounds[1, 2] == pytest.approx(4.03, abs=0.005)


def test_simplifying_keeps_near_every_vertex():
    mesh = meshed(ball(5))
    count = len(mesh.vertices)
    vertices, *arrays = (np.array(x) for x in (mesh.vertices, mesh.faces, mesh.face_normals))
    faces, _ = simplify.simplify(vertices, *arrays, np.full(count, 0.2), np.zeros(count, bool), 0.2)
    assert len(faces) < len(mesh.faces) / 10
    assert distance_to_mesh(vertices, faces, vertices, 1).max() <= 0.2


def test_kernels_in_another_process_give_the_same_mesh(monkeypatch):
    """That is how they run beside an engine on a GPU."""
    here = meshed(ball(5))
    monkeypatch.setattr(cpu.loading, "kernel", lambda name: partial(cpu.launch_in_child, name))
    assert np.array_equal(meshed(ball(5)).triangles, here.triangles)


def test_a_ball_takes_few_more_triangles_than_the_fewest_that_could_be_true():
    radius, tolerance = 9, 0.002
    mesh = meshed(ball(radius), tolerance)
    depths = radius - np.linalg.norm(mesh.triangles_center, axis=1)
    assert 0 < depths.min() < depths.max() < tolerance
    # An equilateral triangle that sags by the tolerance has a circumradius of sqrt(2 r t).
    fewest = 4 * math.pi * radius**2 / (3 * 3**0.5 / 4 * 2 * radius * tolerance)
    assert len(mesh.faces) < 3 * fewest


def test_a_proxy_shows_a_bump_that_is_lower_than_a_smooth_patch_strays():
    up = TILT[2]
    proxy = 10.012 * up + 0.005 * np.array([[TILT[0], TILT[1], -TILT[0] - TILT[1]]])
    mesh = meshed(union(ball(10), ball(0.012, 10 * up)), 0.002, proxy)
    assert (mesh.vertices @ up).max() == pytest.approx(10.012, abs=0.002)


def test_a_sheet_that_cannot_be_made_true_gives_way_to_true_patches(monkeypatch):
    monkeypatch.setattr(sheets, "_MAX_ROUNDS", 0)
    mesh = meshed(ball(5), 0.002)
    assert np.abs(np.linalg.norm(mesh.triangles_center, axis=1) - 5).max() < 0.002


def test_a_fold_is_harmless_only_if_no_triangles_cross_round_it():
    rng, verdicts = np.random.default_rng(0), set()
    faces = np.array([[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 1]])
    for points in rng.normal(size=(60, 6, 3)):
        (harmless,) = folds.are_harmless(Mesh(points, faces, None, None, None), np.array([0]), 100)
        assert harmless == (not crossing_pairs(points, faces))
        verdicts.add(harmless)
    assert verdicts == {True, False}
