"""Offsets, shells, Minkowski sums and projections, against closed forms and Manifold's sums."""

import math

import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial import KDTree

import csg
from csg.geometry.triangles import Triangles
from csg.nodes import evaluator
from csg.render import pictures
from support import reference
from support.meshes import distance_to_mesh, points_on

PI = math.pi
TOLERANCE = 0.01
CUBE = csg.box(size=10)
ELL = csg.polygon(points=[[0, 0], [10, 0], [10, 4], [4, 4], [4, 10], [0, 10]])
CORNERS = [[x, y, z] for x in (-5, 5) for y in (-5, 5) for z in (-5, 5)]
SIDES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
SLICES = [csg.box(size=[20, 20, 0.2]).translate(z=0.2 * k - 14.9) for k in range(150)]


def steiner(a, b, c, r):
    """The volume of a box that is grown by r."""
    return a * b * c + 2 * r * (a * b + b * c + c * a) + PI * r * r * (a + b + c + 4 / 3 * r)


def frustum(bottom, top, height):
    return PI * height * (bottom**2 + bottom * top + top**2) / 3


def to_box(points, half):
    beyond = np.abs(points) - half
    return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)


SLANT = 1.5 * math.hypot(1, 0.5)  # how far a wall of 1.5 reaches across the taper below
VOLUMES = {
    "shrunk and then grown": (
        csg.offset(csg.offset(csg.box(size=20), distance=-3), distance=3),
        steiner(14, 14, 14, 3),
    ),
    "a cut block grown": (
        csg.offset(
            csg.box(size=[40, 20, 20]) - csg.box(size=[40, 30, 30]).translate(x=30), distance=3
        ),
        steiner(30, 20, 20, 3),
    ),
    "shell of a taper": (
        csg.shell(csg.extrude(csg.circle(radius=20), height=30, taper=0.25), thickness=1.5),
        frustum(20, 5, 30) - frustum(19.25 - SLANT, 5.75 - SLANT, 27),
    ),
    "shell of touching slices": (csg.shell(*SLICES, thickness=2), 20 * 20 * 30 - 16 * 16 * 26),
    "shell of a mesh": (csg.shell(csg.mesh(points=CORNERS, faces=SIDES), thickness=1), 1000 - 512),
    "shell of a prism": (
        csg.shell(csg.extrude(ELL, height=10), thickness=1),
        640 - 8 * (28 + 1 - PI / 4),
    ),
    "shell with no room for a cavity": (csg.shell(CUBE, thickness=5), 1000),
    "a stretched shell": (csg.shell(CUBE | CUBE.translate(x=10), thickness=1).scale(1, 3, 1), 2544),
    "two blocks grown": (
        csg.offset(CUBE, CUBE.translate(x=30), distance=1),
        2 * steiner(10, 10, 10, 1),
    ),
    "sum with a ball": (
        csg.minkowski(CUBE, csg.sphere(radius=2).translate(z=30)),
        steiner(10, 10, 10, 2),
    ),
    "sum with a rod": (
        csg.minkowski(CUBE, csg.cylinder(radius=2, height=3)),
        13 * (100 + 80 + 4 * PI),
    ),
    "sum of two hollow-sided solids": (
        csg.minkowski(csg.extrude(ELL.scale(0.1), height=1), csg.extrude(ELL, height=10)),
        11 * (11 * 4.4 + 10.4 * 0.6 + 5 * 5.4 + 4.4 * 0.6),
    ),
    "sum of three": (csg.minkowski(CUBE, CUBE, csg.sphere(radius=1)), steiner(20, 20, 20, 1)),
    "flat sum with a disc": (
        csg.extrude(csg.minkowski(ELL, csg.circle(radius=1)), height=10),
        10 * (64 + 40 + 5 * PI / 4 - 1),
    ),
    "shadow of a cube on its corner": (
        csg.extrude(csg.project(CUBE.rotate(45, math.degrees(math.atan(0.5**0.5)), 0)), height=2),
        200 * 3**0.5,
    ),
    "section in a top face": (csg.extrude(csg.project(CUBE, cut=5), height=2), 200),
}


@pytest.mark.parametrize("name", VOLUMES)
def test_volume(name):
    model, volume = VOLUMES[name]
    assert csg.Scene(model).measure().volume == pytest.approx(volume, rel=2e-4)


def test_the_sum_of_two_finely_curved_solids():
    egg = csg.ellipsoid(radii=[6, 4, 3])
    volume = csg.Scene(csg.minkowski(egg, egg.scale(0.5))).measure(tolerance=0.02).volume
    assert volume == pytest.approx(4 / 3 * PI * 72 * 1.5**3, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "true"),
    [
        ("shrunk and then grown", lambda p: to_box(p, 7) - 3),
        ("a cut block grown", lambda p: to_box(p + np.array([5, 0, 0]), [15, 10, 10]) - 3),
        ("shell of touching slices", lambda p: abs(to_box(p, [10, 10, 15]) + 1) - 1),
        ("sum with a ball", lambda p: to_box(p - np.array([0, 0, 30]), 5) - 2),
    ],
)
def test_distances_and_bounds(name, true):
    scene = csg.Scene(VOLUMES[name][0])
    low, high = scene.bounds()
    points = np.random.default_rng(0).uniform(low - 1, high + 1, (20_000, 3))
    near = points[true(points) > 0]
    assert scene.distance(near) == pytest.approx(true(near), abs=TOLERANCE)
    within = points[true(points) < 0]
    assert (scene.distance(within) < TOLERANCE).all()
    assert [*low, *high] == pytest.approx([*within.min(axis=0), *within.max(axis=0)], abs=0.1)


def twisted_bar():
    """Points all over the surface of a twisted bar, and the bar."""
    u, v = (each.ravel() for each in np.meshgrid(*[np.linspace(-1, 1, 300)] * 2))
    faces = [np.roll([u, v, np.full_like(u, end)], k, axis=0) for k in range(3) for end in (-1, 1)]
    x, y, z = np.concatenate(faces, axis=1) * [[4], [3], [4]]
    turned = (x + 1j * y) * np.exp(1j * np.radians(6) * z)
    return np.column_stack([turned.real, turned.imag, z]), csg.twist(csg.box([8, 6, 8]), rate=6)


def stretched_capsule():
    turn, along = (
        each.ravel() for each in np.meshgrid(np.linspace(0, 2 * PI, 900), np.linspace(-1, 1, 700))
    )
    tilt = np.sign(along) * np.clip(abs(along) - 0.25, 0, None) / 0.75 * PI / 2
    z = 4 * np.clip(along, -0.25, 0.25) + 2 * np.sin(tilt)
    points = np.column_stack([4 * np.cos(tilt) * np.cos(turn), 2 * np.cos(tilt) * np.sin(turn), z])
    return points, csg.capsule(radius=2, height=2).scale(2, 1, 1)


def blended_balls():
    """The blend's surface is found by bisection along rays from the origin."""
    model = csg.union(*[csg.sphere(radius=3).translate(x=x) for x in (-2, 2)], blend=1.5)
    rays = np.random.default_rng(0).normal(size=(200_000, 3))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    near = np.zeros((len(rays), 1))
    for step in 8 / 2 ** np.arange(1, 15):
        near += step * (reference.distance(model, rays * (near + step)) < 0)[:, None]
    return rays * near, model


@pytest.mark.parametrize("distance", [1, -1])
@pytest.mark.parametrize("shape", [twisted_bar, stretched_capsule, blended_balls])
def test_the_surface_is_at_the_distance_from_a_warped_or_blended_child(shape, distance):
    surface, child = shape()
    nearest = KDTree(surface)
    scene = csg.Scene(csg.offset(child, distance=distance))
    mesh = Triangles.of(evaluator.solid(scene.resolve().model))
    chance = np.random.default_rng(0)
    points = chance.choice(points_on(*mesh, 500, chance), 500)
    assert nearest.query(points)[0] == pytest.approx(1, abs=TOLERANCE)
    assert np.abs(scene.distance(points)).max() < 1.5 * TOLERANCE


@pytest.mark.parametrize("seed", range(3))
def test_random_trees_against_manifolds_sums(seed):
    chance = np.random.default_rng(seed)
    places = [
        (chance.uniform(5, 9, 3), chance.uniform(0, 90, 3), chance.uniform(-3, 3, 3))
        for _ in range(3)
    ]
    a, b, c = (csg.box(size=[*s], rotate=[*r], translate=[*t]) for s, r, t in places)
    p, q, r = (Manifold.cube(s, center=True).rotate(r).translate(t) for s, r, t in places)
    ball = Manifold.sphere(0.6, 32)  # which is within 0.006 of round
    distance = 0.6 if seed % 2 else -0.6
    true = (p + q - r).minkowski_sum(ball) if seed % 2 else (p + q - r).minkowski_difference(ball)
    scene = csg.Scene(csg.offset((a | b) - c, distance=distance))
    points = points_on(*Triangles.of(true), 500, chance)
    assert np.abs(scene.distance(points)).max() < TOLERANCE
    ours = evaluator.solid(scene.resolve().model)
    points = chance.choice(points_on(*Triangles.of(ours), 300, chance), 300)
    assert distance_to_mesh(*Triangles.of(p + q - r), points, 1) == pytest.approx(
        0.6, abs=TOLERANCE
    )
    assert abs(ours.volume() - true.volume()) < TOLERANCE / 2 * true.surface_area()


def test_a_thin_shell_keeps_its_volume():
    volume = csg.Scene(csg.shell(csg.sphere(radius=10), thickness=0.004)).measure().volume
    assert volume == pytest.approx(4 / 3 * PI * (10**3 - 9.996**3), rel=1e-3)


def test_nothing_grows_from_shapes_that_do_not_meet():
    assert csg.Scene(csg.offset(CUBE & CUBE.translate(x=11), distance=3)).bounds() is None


def test_an_endless_child_is_exported_truly_and_warns_of_its_pictures():
    step = csg.plane() & csg.plane(normal=[1, 0, 0])
    scene = csg.Scene(csg.offset(step, distance=2) & CUBE)
    with pytest.warns(csg.ModelWarning, match="endless"):
        scene.bounds()
    assert scene.measure().volume == pytest.approx(10 * (49 - 4 + PI), rel=2e-4)


@pytest.mark.parametrize("distance", [2, -2])
def test_faces_keep_their_materials_and_picking(distance):
    red, blue = (CUBE.translate(x=x).replace(material=c) for x, c in ((-5, "red"), (5, "blue")))
    model = csg.offset((red | blue) - CUBE.translate(z=50), distance=distance)
    scene = csg.Scene(model, camera={"position": [0, -40, 0], "target": [0, 0, 0], "ortho": 4})
    options = {"size": (64, 16), "quality": "draft"}
    ids, colours = scene.render(pass_="id", **options), scene.render(**options).astype(int)
    for columns, path, channel in (slice(8, 30), (0, 0, 0), 0), (slice(34, 56), (0, 0, 1), 2):
        assert {pictures.path_of(scene, int(each)) for each in ids[:, columns].flat} == {path}
        assert (colours[:, columns, :3].argmax(axis=2) == channel).all()


def test_a_projection_is_flat_and_takes_only_solids():
    with pytest.raises(csg.ModelError, match="project takes solids"):
        csg.project(ELL)
    with pytest.raises(csg.ModelError, match="cannot mix"):
        csg.union(csg.project(CUBE), CUBE)
