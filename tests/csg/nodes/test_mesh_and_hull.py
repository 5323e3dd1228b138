"""The mesh and hull nodes through the engine, against trimesh, Qhull and closed forms."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull

import csg
from support import reference
from support.random_trees import random_primitive, random_tree

BALL = csg.sphere(radius=3)
PIN = csg.cylinder(radius=3, height=8)
CORNERS = [[0, 0, 0], [20, 0, 0], [5, 15, 0], [4, 3, 12]]
POINTS = np.random.default_rng(0).uniform(-10, 25, (2000, 3))


def distance(model, points=POINTS):
    return csg.Scene(model).distance(points)


def test_a_mesh_takes_part_in_booleans_like_the_solid_it_stands_for(tmp_path):
    trimesh.creation.box([20, 14, 8]).export(tmp_path / "block.stl")
    pose = {"rotate": [10, 20, 30], "translate": [5, 5, 5], "scale": 1.5}
    block, box = csg.mesh(file=tmp_path / "block.stl", **pose), csg.box(size=[20, 14, 8], **pose)
    for combine in (csg.union, csg.intersection, csg.difference):
        found = distance(combine(csg.sphere(radius=12), block, blend=1))
        true = reference.distance(combine(csg.sphere(radius=12), box, blend=1), POINTS)
        assert found == pytest.approx(true, abs=1e-3)


def test_a_fine_mesh_is_true_to_a_thousandth_of_its_size(tmp_path):
    trimesh.creation.torus(10, 3, 160, 64).export(tmp_path / "ring.ply")
    true = reference.distance(csg.torus(radius=10, tube=3), POINTS - 7)
    assert distance(csg.mesh(file=tmp_path / "ring.ply"), POINTS - 7) == pytest.approx(
        true, abs=0.026
    )


def test_a_changed_file_shows_when_the_model_is_loaded_again(tmp_path):
    for size in (4, 12.5):
        trimesh.creation.box([size] * 3).export(tmp_path / "part.obj")
        scene = csg.loads("model: {type: mesh, file: part.obj}", folder=tmp_path)
        assert scene.distance([[0, 0, 0]]) == pytest.approx([-size / 2], abs=1e-3)


def test_repairs_and_failures_are_told_at_the_node(tmp_path):
    ball = trimesh.creation.icosphere(2, 10)
    trimesh.Trimesh(ball.vertices, ball.faces[1:]).export(tmp_path / "leaky.stl")
    leaky = csg.loads("\nmodel: {type: mesh, file: leaky.stl}", name="m.yaml", folder=tmp_path)
    with pytest.warns(csg.ModelWarning, match=r"m\.yaml:2:8: .*leaky\.stl.*closed a gap near"):
        assert leaky.distance([[0, 0, 0]]) == pytest.approx([-10], abs=0.2)
    with pytest.raises(csg.ModelError, match=r"m\.yaml:1:27: cannot read the mesh .*gone\.stl"):
        csg.loads("model: {type: mesh, file: gone.stl}", name="m.yaml", folder=tmp_path).bounds()


def distance_to_hull(corners, points):
    """From outside, as the nearest of every triangle that the corners make."""
    corners = np.array(corners, float)
    triples = corners[np.sort(np.indices([len(corners)] * 3).reshape(3, -1).T)]
    ends = [(a, b) for a in corners for b in corners]
    nearest = []
    for a, b in ends:
        along = np.clip((points - a) @ (b - a) / max((b - a) @ (b - a), 1e-30), 0, 1)
        nearest.append(a + along[:, None] * (b - a))
    for triangle in np.unique(triples[trimesh.triangles.area(triples) > 0], axis=0):
        nearest.append(
            trimesh.triangles.closest_point(np.tile(triangle, (len(points), 1, 1)), points)
        )
    return np.linalg.norm(np.array(nearest) - points, axis=2).min(axis=0)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_a_hull_of_equal_balls_is_exact(count):
    model = csg.hull(*[BALL.rotate(17 * i).translate(at) for i, at in enumerate(CORNERS[:count])])
    found = distance(model)
    outside = found > -2.9
    assert outside.mean() > 0.9
    assert found[outside] == pytest.approx(
        distance_to_hull(CORNERS[:count], POINTS[outside]) - 3, abs=1e-3
    )


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("flat", [False, True])
def test_a_hull_of_equal_pins_is_exact(count, flat):
    if flat:
        discs = [csg.circle(radius=3, translate=at) for at in CORNERS[:count]]
        model = csg.extrude(csg.hull(*discs), height=8)
    else:
        model = csg.hull(*[PIN.translate(at) for at in CORNERS[:count]])
    sideways = distance_to_hull(CORNERS[:count], POINTS * [1, 1, 0]) - 3
    true = np.hypot(np.maximum(sideways, 0), np.maximum(np.abs(POINTS[:, 2]) - 4, 0))
    assert np.maximum(distance(model), 0) == pytest.approx(true, abs=1e-3)


def test_the_hull_of_a_huge_grid_needs_only_its_corners():
    grid = csg.repeat(BALL, count=[1001, 1001, 3], spacing=0.02)
    same = csg.box(size=[26, 26, 6.04], round=3)
    assert distance(csg.hull(grid)) == pytest.approx(reference.distance(same, POINTS), abs=1e-3)


def surface_points(model, chance):
    """Points of the solid that come very close to its outermost ones, by the reference alone."""
    points = chance.uniform(-32, 32, (60_000, 3))
    points = points[reference.inside(model, points)]
    for step in np.geomspace(1.5, 0.02, 14):
        points = points[ConvexHull(points).vertices]
        seeds = points[chance.integers(len(points), size=400)]
        near = np.concatenate([points, *[seeds] * 12])
        near = near + chance.normal(size=near.shape) * step
        points = np.concatenate([points, near[reference.inside(model, near)]])
    return points[ConvexHull(points).vertices]


def random_children(seed):
    chance = np.random.default_rng(seed)
    return [random_primitive(chance, uneven=seed % 2), random_tree(chance, 3)]


HULLS = {
    **{f"random {seed}": random_children(seed) for seed in range(3)},
    "unequal balls": [BALL, csg.sphere(radius=9, translate=[15, 3, 0])],
    "staggered pins": [PIN, PIN.translate([12, 0, 5])],
    "copies": [csg.radial(csg.mirror(PIN.translate([12, 0, 5]), normal=[0, 0, 1]), count=3)],
    "hidden": [PIN, BALL.translate(x=9), BALL.translate(x=-20).replace(hidden=True)],
    "tapered": [
        csg.extrude(csg.rectangle(size=14, round=3), height=9, taper=0.3),
        BALL.translate(z=9),
    ],
    "twisted": [csg.twist(csg.box(size=[20, 6, 20]), rate=4)],
    "blended": [csg.union(csg.box(size=12), csg.box(size=12, translate=[9, 4, 0]), blend=8)],
    "cut by a plane": [csg.sphere(radius=12) & csg.plane(offset=-3), BALL],
    "flat and blended": [
        csg.extrude(
            csg.hull(csg.intersection(csg.rectangle(size=20), csg.circle(radius=12), blend=3)),
            height=9,
        )
    ],
}


@pytest.mark.parametrize("name", HULLS)
def test_a_hull_is_true_to_a_thousandth_of_its_size(name):
    children = HULLS[name]
    plain = csg.union(*children)
    if name == "flat and blended":  # That shape is convex already.
        plain = csg.extrude(*children[0].children[0].children, height=9)
    outermost = surface_points(plain, np.random.default_rng(1))
    size = np.linalg.norm(np.ptp(outermost, axis=0))
    assert distance(csg.hull(*children), outermost).max() < 1e-3 * size

    # The sampled hull falls a little short of the true one, so this side has more room.
    middles = outermost[ConvexHull(outermost).simplices].mean(axis=1)
    assert np.percentile(distance(csg.hull(*children), middles), 5) > -4e-3 * size


def test_empty_and_endless_hulls():
    nothing = csg.hull(BALL & BALL.translate(x=50))
    assert distance(nothing | PIN) == pytest.approx(reference.distance(PIN, POINTS), abs=1e-3)
    with pytest.raises(csg.ModelError, match="endless"):
        distance(csg.hull(BALL, csg.cylinder(radius=1)))


def test_a_surface_that_passes_through_itself_is_one_solid():
    """A square bar bent into a loop whose ends cross."""
    path = np.array([[-9, 0], [4, 0], [4, 8], [-4, 8], [-4, -5]])
    mitres = np.array([[0, 1], [-1, 1], [-1, -1], [1, -1], [1, 0]])
    rings = [
        [[*(at + side * mitre), z] for side, z in ((1, -1), (1, 1), (-1, 1), (-1, -1))]
        for at, mitre in zip(path.tolist(), mitres, strict=True)
    ]
    walls = [
        [k + j, k + (j + 1) % 4, k + 4 + (j + 1) % 4, k + 4 + j]
        for k in range(0, 16, 4)
        for j in range(4)
    ]
    points = np.concatenate(rings).tolist()
    scene = csg.Scene(csg.mesh(points=points, faces=[*walls, [3, 2, 1, 0], [16, 17, 18, 19]]))
    probes = np.random.default_rng(0).uniform([-11, -7, -2], [7, 11, 2], (20_000, 3))
    bars = [((-9, -1), (5, 1)), ((3, -1), (5, 9)), ((-5, 7), (5, 9)), ((-5, -5), (-3, 9))]
    within = [((probes > [*low, -1]) & (probes < [*high, 1])).all(axis=1) for low, high in bars]
    assert np.array_equal(scene.distance(probes) < 0, np.any(within, axis=0))
    assert scene.measure(cell=0.5).volume == pytest.approx(4 * 42 - 8, rel=1e-3)


@pytest.mark.filterwarnings("ignore::csg.base.errors.ModelWarning")
def test_an_export_with_folds_at_its_edges_reads_back_as_the_same_solid(tmp_path):
    bar = csg.Scene(csg.extrude(csg.rectangle(size=[20, 2]), height=10, twist=720))
    bar.export(tmp_path / "bar.stl", cell=0.3)
    probes = np.random.default_rng(0).uniform(-12, 12, (30_000, 3))
    found = csg.Scene(csg.mesh(file=str(tmp_path / "bar.stl"))).distance(probes)
    clear = np.abs(found) > 0.3
    assert np.array_equal(found[clear] < 0, bar.distance(probes[clear]) < 0)
