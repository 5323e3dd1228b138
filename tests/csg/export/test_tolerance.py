"""The promise: the mesh and the true surface are within the tolerance of each other, everywhere."""

import math
import re

import numpy as np
import pytest

import csg
from csg.tessellation import detail
from sdf.meshing import mesher
from support import reference
from support.meshes import (
    crossing_pairs,
    distance_to_mesh,
    errors_both_ways,
    onto_surface,
    points_on,
)
from support.random_trees import EXACT, random_tree
from support.solids import read_sound, to_manifold

pytestmark = pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")

PI = math.pi


@pytest.fixture
def stl(tmp_path):
    def through_file(node, **options):
        csg.Scene(node).export(tmp_path / "part.stl", **options)
        mesh = read_sound(tmp_path / "part.stl")
        assert not crossing_pairs(mesh.vertices, mesh.faces, depth=2e-7 * abs(mesh.bounds).max())
        return mesh

    return through_file


def section(mesh, height):
    return to_manifold(mesh.vertices, mesh.faces).slice(height)


def with_small_features(seed, blend):
    """A tree about 200 mm across with pins, holes and slots under 1 mm, and where those are."""
    rng = np.random.default_rng(seed)
    body = random_tree(rng, 4, EXACT, unit=5, blend=blend)
    places, found = onto_surface(lambda p: reference.distance(body, p), rng.normal(0, 40, (40, 3)))
    places = places[found][:6]
    small = []
    for place in places:
        width = rng.uniform(0.1, 0.5)
        shapes = csg.sphere(width), csg.cylinder(width, height=4), csg.box([width, 3, 3])
        small.append(shapes[rng.integers(3)].rotate(rng.uniform(0, 180, 3)).translate(place))
    cut = csg.difference(body, *small[:3], blend=blend / 10)
    return csg.union(cut, *small[3:], blend=blend / 10), places, rng


@pytest.mark.parametrize("blend", [0, 1], ids=["sharp", "blended"])
@pytest.mark.parametrize("seed", range(3))
def test_small_features_on_large_random_trees(stl, seed, blend):
    node, places, rng = with_small_features(seed, blend)
    mesh = stl(node)
    seeds = np.r_[
        places.repeat(400, axis=0) + rng.normal(0, 0.7, (2400, 3)), rng.normal(0, 40, (2000, 3))
    ]
    errors = errors_both_ways(
        lambda p: reference.distance(node, p), mesh.vertices, mesh.faces, seeds, rng
    )
    assert max(errors) < 0.01


CURVED = {
    "sphere": csg.sphere(40),
    "rounded box": csg.box([80, 50, 30], round=12),
    "rounded cylinder": csg.cylinder(30, height=40, round=9),
    "cone": csg.cone(30, top_radius=4, height=50),
    "torus": csg.torus(40, tube=12),
    "capsule": csg.capsule(15, height=30),
    "scaled": csg.cylinder(0.5, height=1).scale(60),
    "rounded outline": csg.extrude(csg.rectangle([90, 60], round=25), height=5),
    "endless cutters": csg.sphere(30) - csg.cylinder(9).rotate(30, 0, 0) - csg.plane(offset=-20),
    "copied endless cutters": csg.box(50)
    - csg.radial(csg.cylinder(3).rotate(0, 70, 0).translate(y=9), count=3),
    "flat blend": csg.extrude(csg.union(csg.circle(9), csg.rectangle([40, 3]), blend=4), height=3),
}


@pytest.mark.parametrize("tolerance", [0.01, 0.1])
@pytest.mark.parametrize("name", CURVED)
def test_curved_shapes(stl, name, tolerance):
    node, rng = CURVED[name], np.random.default_rng(0)
    mesh = stl(node, tolerance=tolerance)
    seeds = rng.normal(0, 20, (1000, 3))
    errors = errors_both_ways(
        lambda p: reference.distance(node, p), mesh.vertices, mesh.faces, seeds, rng
    )
    assert tolerance / 30 < max(errors) < tolerance


@pytest.mark.parametrize("is_cut", [False, True])
def test_an_endless_contour_is_true_right_up_to_the_shape_that_limits_it(stl, is_cut):
    filling, ball = csg.gyroid(period=9, thickness=1.2).translate(4, 2, 3), csg.sphere(6)
    level = 1.5 * math.sin(1.02 * PI * 1.2 / 9)

    def sheet(points):
        angles = (points - (4, 2, 3)) * 2 * PI / 9
        wall = np.abs((np.sin(angles) * np.cos(np.roll(angles, -1, axis=1))).sum(axis=1)) - level
        return -wall if is_cut else wall

    def distance(points):
        return np.maximum(sheet(points), np.linalg.norm(points, axis=1) - 6)

    mesh, rng = stl(ball - filling if is_cut else filling & ball), np.random.default_rng(0)
    points = points_on(mesh.vertices, mesh.faces, 4000, rng)
    landed, found = onto_surface(distance, points)
    assert np.linalg.norm(landed - points, axis=1)[found].max() < 0.01
    landed, found = onto_surface(distance, rng.normal(0, 4, (6000, 3)))
    landed = landed[found]
    # The tip of a feather edge may fall short, so where the faces are nearly opposed is left out.
    normals = np.column_stack([sheet(landed + 1e-6 * axis) - sheet(landed) for axis in np.eye(3)])
    cosines = (normals * landed).sum(axis=1) / (6 * np.linalg.norm(normals, axis=1))
    on_edge = (np.abs(sheet(landed)) < 0.02) & (np.linalg.norm(landed, axis=1) > 5.98)
    blunt = landed[~on_edge | (cosines > -0.5)]
    assert distance_to_mesh(mesh.vertices, mesh.faces, blunt, 0.2).max() < 0.01


STAR = csg.polygon(
    [[9, 0], [2, 2], [0, 7], [-3, 1], [-8, -3], [0, -2]], holes=[[[0, 0], [1, 0], [0, 1]]]
)
WARPED = {
    "twisted": csg.extrude(STAR, height=20, twist=200),
    "screw": csg.extrude(csg.circle(3).translate(x=6), height=10, twist=-720),
    "twisted and tapered": csg.extrude(STAR, height=20, twist=90, taper=[0.3, 1.5]),
    "uneven taper": csg.extrude(STAR, height=20, taper=[0.3, 1.5]),
    "revolved": csg.revolve(STAR.translate(x=30), angle=200),
    "ellipsoid": csg.ellipsoid([30, 9, 3]),
    "twist": csg.twist(csg.box([14, 8, 20]) - csg.cylinder(0.2).translate(x=5), rate=4),
    "twisted cone": csg.twist(csg.cone(3, height=9).translate(x=5), rate=20),
    "twisted steps": csg.twist(csg.box([9, 3, 9]) | csg.box([5, 5, 3]), rate=9),
    "bend": csg.bend(csg.box([50, 3, 9]) | csg.box([0.3, 4, 0.3]).translate(x=9), radius=14),
}


@pytest.mark.parametrize("name", WARPED)
def test_warped_shapes(stl, name):
    """These have no reference distance, so the sign is tried a tolerance away on every side."""
    node, rng = WARPED[name], np.random.default_rng(0)
    mesh = stl(node)
    points = points_on(mesh.vertices, mesh.faces, 2000, rng)[-3000:]
    ways = rng.normal(size=(100, 3))
    ways *= 0.01 / np.linalg.norm(ways, axis=1, keepdims=True)
    inside = reference.inside(node, (points[:, None] + ways).reshape(-1, 3)).reshape(-1, 100)
    assert (inside.any(axis=1) & ~inside.all(axis=1)).all()
    assert mesh.body_count == 1


@pytest.mark.parametrize(
    ("options", "profile", "volume"),
    [
        ({"path": [[0, 0, 0], [20, 0, 0], [20, 15, 0], [20, 15, 9]]}, csg.rectangle(2), 4 * 44),
        (
            {"path": [[0, 0, 0], [9, 0, 0], [9, 9, 0], [0, 9, 0]], "closed": True},
            csg.rectangle(2),
            144,
        ),
        (
            {"path": [[-9, 0, 0], [9, 0, 0], [9, 9, 0], [0, 9, 0], [0, -9, 0]]},
            csg.rectangle(2),
            208,
        ),
        (
            {
                "path": [[20 * math.cos(a), 20 * math.sin(a), 0] for a in np.arange(24) * PI / 12],
                "closed": True,
                "smooth": True,
            },
            csg.circle(3),
            2 * PI**2 * 20 * 9,
        ),
    ],
    ids=["open", "closed", "crossing itself", "tube"],
)
def test_sweeps(stl, options, profile, volume):
    mesh = stl(csg.sweep(profile, **options))
    assert (mesh.volume, mesh.body_count) == pytest.approx((volume, 1), rel=0.003)


def test_a_rounded_prism_has_steiners_volume(stl):
    mesh = stl(csg.cylinder(10, height=20, sides=7, round=2))
    apothem = 10 * math.cos(PI / 7) - 2
    perimeter = 14 * apothem * math.tan(PI / 7)
    base = perimeter * apothem / 2
    volume = (
        16 * base + 2 * (2 * base + 16 * perimeter) + 4 * PI * (16 + perimeter / 2) + 32 * PI / 3
    )
    assert mesh.volume == pytest.approx(volume, rel=3e-4)


@pytest.mark.parametrize("blend", [0, 2])
def test_a_small_hole_in_a_large_plate_is_round_all_the_way(stl, blend):
    plate = csg.box([250, 200, 10]) - csg.cylinder(0.5).translate(30, 20, 0)
    mesh = stl(csg.union(plate, csg.cylinder(9, height=30), blend=blend))
    for height in -4.9, -1.3, 0, 2.7, 4.9:
        bore = min(section(mesh, height).to_polygons(), key=np.ptp)
        assert np.linalg.norm(bore - (30, 20), axis=1) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("blend", [0, 0.05])
def test_small_lettering_on_a_large_plate_is_whole(stl, blend):
    letters = csg.extrude(csg.text("Shelf 28", size=6), height=1.2).translate(20, -20, 5)
    cut = section(stl(csg.union(csg.box([200, 200, 10]), letters, blend=blend)), 5.3)
    assert (len(cut.decompose()), cut.num_contour()) == (7, 10)
    assert cut.area() == pytest.approx(56, abs=1)


@pytest.mark.parametrize("gap", [0.2, 0.1])
@pytest.mark.parametrize("blend", [0, 2])
def test_a_captive_rotor_stays_free(stl, blend, gap):
    outline = [[5, -11], [9, 0], [5, 11], [5 + gap, 11], [9 + gap, 0], [5 + gap, -11]]
    housing = csg.box([200, 200, 20]) - csg.revolve(csg.polygon(outline)).translate(31, 17, 0)
    mesh = stl(csg.union(housing, csg.sphere(15), blend=blend))
    outer, rotor = to_manifold(mesh.vertices, mesh.faces).decompose()
    assert outer.min_gap(rotor, 1) == pytest.approx(gap * 11 / math.hypot(11, 4), abs=0.015)


def test_a_tilted_triangle_is_eight_triangles(stl):
    prism = csg.extrude(csg.polygon([[0, 0], [60, 0], [25, 40]]), height=0.6)
    assert len(stl(prism.rotate(20, 30, 10)).faces) == 8


@pytest.mark.parametrize("turn", [[0, 0, 0], [20, 30, 10]])
def test_a_flush_cut_in_a_contoured_face_leaves_no_skin(stl, turn):
    body = csg.union(csg.box([60, 40, 4.2]), csg.cylinder(5, height=20), blend=2).rotate(turn)
    cutter = csg.box([9, 7, 4.2]).translate(17, 3, 0).rotate(turn)
    mesh = stl(body - cutter)
    assert (mesh.body_count, mesh.euler_number) == (1, 0)


def test_coinciding_curves_leave_no_slivers(stl):
    rod = csg.cylinder(5, height=10)
    assert stl((rod - rod.rotate(1)) | csg.box(2)).body_count == 1
    sleeve = csg.revolve(csg.rectangle([20, 10]).translate(x=15))
    assert (
        stl(
            csg.box([60, 60, 2]).translate(z=6)
            | sleeve
            | rod
            | csg.box([60, 60, 2]).translate(z=-6)
        ).body_count
        == 1
    )


def test_a_foil_and_a_speck_thinner_than_the_tolerance_are_kept(stl):
    foil = csg.box([9, 9, 0.002]) - csg.box(2)
    parts = [foil.translate(z=20), csg.sphere(0.003).translate(z=15), csg.sphere(9)]
    assert stl(csg.union(*parts)).body_count == 3


def test_revolve_warns_of_what_it_drops():
    with pytest.warns(csg.ModelWarning, match=r"left of the Y axis, out to X = -8\b"):
        found = csg.Scene(csg.revolve(csg.rectangle([12, 10]).translate(x=-2))).measure()
    assert found.volume == pytest.approx(160 * PI, rel=0.002)
    half = csg.circle(5) - csg.rectangle(20).translate(x=-10)  # only its bounds cross the axis
    assert csg.Scene(csg.revolve(half)).measure().volume == pytest.approx(500 * PI / 3, rel=0.005)


def test_a_contour_that_is_out_of_reach_says_so_first_and_then_says_where(tmp_path, monkeypatch):
    monkeypatch.setattr(mesher, "MAX_CELLS", 20_000)
    node = csg.union(csg.sphere(30), csg.box(40), blend=5, name="knob").translate(x=500)
    with pytest.warns(csg.ModelWarning) as caught:
        written = csg.Scene(node).export(tmp_path / "a.stl", tolerance=0.001)
    forecast, outcome = (str(warning.message) for warning in caught)
    assert "'knob' has too much fine detail to mesh within 0.001 mm" in forecast
    place = np.array([re.search(r"at \((.*)\)", outcome)[1].split(",")], float)
    assert abs(reference.distance(node, place)[0]) < 3
    mesh = read_sound(tmp_path / "a.stl")
    assert 0.001 < abs(reference.distance(node, mesh.triangles_center)).max() < written.tolerance


def test_too_many_triangles_coarsen_the_curves_with_a_warning_or_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(detail, "MAX_TRIANGLES", 20_000)
    with pytest.warns(csg.ModelWarning, match="more than 20,000 triangles"):
        written = csg.Scene(csg.sphere(100)).export(tmp_path / "a.stl")
    depths = 100 - np.linalg.norm(read_sound(tmp_path / "a.stl").triangles_center, axis=1)
    assert 0.01 < depths.max() < written.tolerance
    with pytest.raises(csg.ModelError, match="at any tolerance"):
        csg.Scene(csg.repeat(csg.box(1), count=[1000, 1000, 1000], spacing=2)).measure()
