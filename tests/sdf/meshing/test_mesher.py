"""The mesher on fields written in NumPy, so that the engine plays no part."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from sdf.meshing import mesher, simplify
from sdf.meshing.contour import Patch
from sdf.meshing.grid import Grid, ImplicitSolid, TooFine
from sdf.meshing.mesh import Mesh
from support.solids import sound

TOLERANCE = 2e-5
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
        return shape(points) + TOLERANCE / 10 * np.sin(points @ [1e6, 2e6, 3e6])

    return ImplicitSolid(sample, np.full(3, -reach), np.full(3, reach), TOLERANCE)


def meshed(shape, cell, reach=12):
    result = mesher.mesh_field(field(shape, reach), cell)
    return result, sound(result.mesh.vertices, result.mesh.faces)


@pytest.mark.parametrize("seed", range(12))
def test_any_field_gives_a_manifold_even_one_far_too_fine_for_the_cell(seed, monkeypatch):
    monkeypatch.setattr(mesher, "_BATCH", 7)
    monkeypatch.setattr(mesher, "_KEPT_WHOLE", 0 if seed % 2 else 10**9)
    rng = np.random.default_rng(seed)
    waves, phases = rng.normal(size=(3, 6)) * rng.uniform(1, 4), rng.uniform(0, 7, 6)
    steepest = np.linalg.norm(waves, axis=0).sum()

    def foam(points):
        return np.maximum(np.sin(points @ waves + phases).sum(axis=1) / steepest, ball(6)(points))

    meshed(foam, 1)


def test_batches_leave_no_seams(monkeypatch):
    shape = union(tilted(box(12, 9, 7)), ball(5, at=(4, 0, 2)))
    _, whole = meshed(shape, 0.4)
    monkeypatch.setattr(mesher, "_BATCH", 40)
    monkeypatch.setattr(mesher, "_KEPT_WHOLE", 0)
    monkeypatch.setattr(simplify, "_PART_SIZE", 100)
    _, pieced = meshed(shape, 0.4)
    assert pieced.euler_number == 2
    assert pieced.volume == pytest.approx(whole.volume, rel=3e-4)
    assert len(pieced.faces) < 1.3 * len(whole.faces)


def test_samples_grow_with_area_not_volume():
    def samples(cell):
        counts = []

        def counted(points):
            counts.append(len(points))
            return ball(10)(points)

        mesher.mesh_field(field(counted), cell)
        return sum(counts)

    assert 8 < samples(0.25) / samples(1) < 20


@pytest.mark.parametrize("cells", [4, 8, 30])
def test_a_ball_keeps_its_volume_and_its_shape(cells):
    cell = 10 / cells
    _, mesh = meshed(ball(10), cell)
    assert mesh.volume == pytest.approx(4000 * math.pi / 3, rel=0.005)
    assert np.abs(ball(10)(mesh.vertices)).max() < 0.1 * cell
    assert np.abs(ball(10)(mesh.triangles_center)).max() < 0.1 * cell


def test_a_tilted_box_is_twelve_triangles():
    _, mesh = meshed(tilted(box(14, 10, 6)), 0.7)
    assert len(mesh.faces) == 12
    assert np.abs(mesh.vertices @ TILT) == pytest.approx(np.tile([7, 5, 3], (8, 1)), abs=1e-4)


def test_a_knife_edge_reaches_its_tip():
    half = math.radians(6)

    def wedge(p):
        blade = np.abs(p[:, 1]) * math.cos(half) + (p[:, 0] - 7) * math.sin(half)
        return np.maximum(blade, np.maximum(-7 - p[:, 0], np.abs(p[:, 2]) - 5))

    result, mesh = meshed(tilted(wedge), 0.4)
    assert mesh.volume == pytest.approx(14 * 14 * math.tan(half) * 10, rel=0.005)
    assert (mesh.vertices @ TILT)[:, 0].max() == pytest.approx(7, abs=0.05)
    assert (mesh.body_count, mesh.euler_number) == (1, 2)
    assert not result.thin


@pytest.mark.parametrize("inside", [True, False])
def test_a_sheet_of_zeros_on_a_plane_of_nodes_is_no_surface(inside):
    grid = Grid(field(ball(1)), 1)
    height = grid.origin[2] + grid.shape[2] // 2

    def shape(points):
        sheet, solid = np.abs(points[:, 2] - height), box(10, 10, 10)(points)
        return np.maximum(solid, -sheet) if inside else np.minimum(solid, sheet)

    def bounded(points):
        return np.maximum(shape(points), ball(11)(points))

    result, mesh = meshed(bounded, 1)
    assert mesh.area == pytest.approx(600, rel=0.002)
    assert mesh.volume == pytest.approx(1000, rel=0.002)
    assert (mesh.body_count, mesh.euler_number) == (1, 2)
    assert not result.thin


@pytest.mark.parametrize("turn", [lambda shape: shape, tilted])
@pytest.mark.parametrize("width", [0.05, 0.3, 0.7])
def test_a_clearance_narrower_than_a_cell_stays_open(turn, width):
    def halves(points):
        return np.maximum(box(12, 12, 12)(points), width / 2 - np.abs(points[:, 0]))

    _, mesh = meshed(turn(halves), 1)
    assert (mesh.body_count, mesh.euler_number) == (2, 4)
    assert mesh.volume == pytest.approx(144 * (12 - width), rel=0.002)


@pytest.mark.parametrize("width", [0.1, 0.3, 0.7])
def test_a_web_thinner_than_a_cell_stays_joined_to_its_flanges(width):
    def beam(points):
        x, _, z = np.abs(points).T
        return np.maximum(box(12, 12, 12)(points), np.minimum(x - width / 2, 3 - z))

    _, mesh = meshed(beam, 1)
    assert (mesh.body_count, mesh.euler_number) == (1, 2)


def test_a_wall_a_twentieth_of_a_cell_thick_has_no_holes():
    result, mesh = meshed(lambda p: np.abs(ball(9.99)(p)) - 0.01, 0.4)
    assert mesh.euler_number == 4
    assert mesh.volume == pytest.approx(4 * math.pi * 9.99**2 * 0.02, rel=0.02)
    assert not result.thin


@pytest.mark.parametrize(
    ("feature", "thickness", "volume"),
    [
        (ball(0.15, at=(4.1, 1, 2)), 0.3, 4 / 3 * math.pi * 0.15**3),
        (rod(0.15, 10), 0.3, math.pi * 0.15**2 * 6),
        (tilted(rod(0.15, 10)), 0.3, math.pi * 0.15**2 * 6),
        (tilted(box(8, 8, 0.25)), 0.25, (64 - 4 * math.pi) * 0.25),
    ],
    ids=["speck", "wire", "tilted wire", "fin"],
)
def test_a_thin_feature_is_named_with_a_cell_that_keeps_it(feature, thickness, volume):
    shape = union(ball(2), feature)
    coarse, _ = meshed(shape, 1, reach=6)
    worst = coarse.thin[0]
    assert thickness / 2 < worst.thickness < thickness * 1.1
    assert abs(feature(np.array([worst.position]))[0]) < 0.3
    fine, mesh = meshed(shape, mesher.cell_for(worst), reach=6)
    assert not fine.thin
    assert mesh.euler_number == 2 * mesh.body_count
    assert mesh.volume - 32 * math.pi / 3 == pytest.approx(volume, rel=0.1, abs=0.004)


def test_the_default_cell_finds_a_small_solid_in_loose_bounds():
    result, mesh = meshed(ball(0.4, at=(30, 11, -7)), None, reach=100)
    assert mesh.volume == pytest.approx(4 / 3 * math.pi * 0.4**3, rel=0.005)
    assert not result.thin


def test_a_mesh_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(mesher, "MAX_TRIANGLES", 1000)
    with pytest.raises(TooFine, match="1,000 triangles"):
        mesher.mesh_field(field(ball(10)), 0.5)


def test_simplifying_in_another_process_gives_the_same_mesh():
    """That is how it runs beside an engine on a GPU."""
    _, mesh = meshed(ball(5), 1)
    vertices, faces = np.array(mesh.vertices), np.array(mesh.faces)
    patch = Patch(np.arange(len(vertices)), vertices, faces, np.array(mesh.face_normals))
    locked = vertices[:, 2] > 0
    here = simplify.simplify(patch, locked, 0.2)
    there = simplify._simplify_on_cpu(patch, locked, 0.2)
    assert len(here.faces) < len(faces)
    assert set(patch.ids[locked]) <= set(here.ids)
    assert np.array_equal(here.faces, there.faces)
    assert here.vertices == pytest.approx(there.vertices)


def test_measurements_agree_with_trimesh_far_from_the_origin():
    hollow = union(lambda p: np.abs(ball(4)(p)) - 1, ball(2, at=(8, 1, 0)))
    result, judge = meshed(hollow, 0.5)
    far = np.array([4e6, -1e6, 3e5])
    mesh = Mesh(result.mesh.vertices + far, result.mesh.faces)
    assert mesh.volume == pytest.approx(judge.volume)
    assert mesh.area == pytest.approx(judge.area)
    assert mesh.centroid - far == pytest.approx(judge.center_mass, abs=1e-6)
    assert np.sort(mesh.shell_volumes) * 3 / (4 * math.pi) == pytest.approx([-27, 8, 125], rel=0.01)
