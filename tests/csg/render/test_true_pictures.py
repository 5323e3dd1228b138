"""Pictures and distances against exact ray casting and a float64 evaluator."""

import numpy as np
import pytest

import csg
from support import reference
from support.random_trees import EXACT, random_tree
from support.raycast import camera_rays, cast

MODEL_SIZE = 35  # Of a random tree, on the small side so that the tolerance is strict.


def depth(model, size=(96, 72), **camera):
    scene = csg.Scene(model, camera=camera)
    return scene.render(size=size, quality="draft", pass_="depth")


def assert_true_depth(model, extent, size=(96, 72), share=0.99, **camera):
    """Of the pixels that either picture covers, `share` agree to 0.2% of `extent`."""
    seen = depth(model, size, **camera)
    true = cast(csg.Scene(model).resolve().model, *camera_rays(size=size, **camera))
    covered = np.isfinite(seen) | np.isfinite(true)
    assert covered.sum() > 100
    right = np.abs(seen[covered] - true[covered]) <= 0.002 * extent
    assert right.mean() >= share, f"{(~right).sum()} of {covered.sum()} pixels are wrong"


def viewpoint(chance, away):
    direction = chance.normal(size=3)
    return (direction / np.linalg.norm(direction) * away).tolist()


def test_the_ray_caster_itself_on_paper():
    drilled = csg.box(size=10) - csg.cylinder(radius=2, height=10)
    model = drilled | csg.torus(radius=20, tube=3) | csg.cone(radius=4, height=8).translate(x=40)
    origins = np.array([[x, 0, 50.0] for x in (0, 3, 20, 21.8, 41)])
    found = cast(model, origins, np.broadcast_to([0, 0, -1.0], origins.shape))
    assert found == pytest.approx([np.inf, 45, 47, 47.6, 48])


@pytest.mark.parametrize("seed", [0, 1, 2, 3, *range(5, 13)])  # 4 leaves only a speck
def test_random_boolean_trees(seed):
    chance = np.random.default_rng(seed)
    model = random_tree(chance, 3 + 2 * seed, uneven=seed % 2)
    lens = {"ortho": 45} if seed % 3 == 0 else {"fov": 35}
    assert_true_depth(model, MODEL_SIZE, position=viewpoint(chance, 70), target=[0, 0, 0], **lens)


@pytest.mark.parametrize("unit", [1e-4, 1e-2, 1e2, 1e4], ids="{:g}".format)
def test_from_microns_to_hundreds_of_metres(unit):
    chance = np.random.default_rng(20)
    model = random_tree(chance, 10, unit=unit)
    position = viewpoint(chance, 70 * unit)
    assert_true_depth(model, MODEL_SIZE * unit, position=position, target=[0, 0, 0], fov=35)


@pytest.mark.parametrize("size", [(33, 31), (50, 200), (400, 300)], ids=str)
def test_at_any_resolution(size):
    model = random_tree(np.random.default_rng(21), 6, EXACT[:5])
    assert_true_depth(model, MODEL_SIZE, size, position=[40, -45, 30], target=[0, 0, 0], fov=30)


@pytest.mark.parametrize("seed", range(30, 34))
def test_with_the_camera_within_the_bounds(seed):
    chance = np.random.default_rng(seed)
    model = random_tree(chance, 12, EXACT)
    places = chance.uniform(-9, 9, (500, 3))
    position = places[reference.distance(model, places) > 1][0]
    target = places[reference.inside(model, places)][0]
    assert_true_depth(model, MODEL_SIZE, position=position.tolist(), target=target.tolist(), fov=90)


def test_endless_shapes():
    floor = csg.plane(offset=-8) - csg.cylinder(radius=5).rotate([20, 0, 0]).translate(x=12)
    model = floor | (csg.sphere(radius=10) & csg.plane(normal=[1, -1, 2], offset=3))
    assert_true_depth(model, 20, position=[30, -40, 50], target=[0, 0, 0], fov=35)


@pytest.mark.parametrize("seed", range(40, 52))
def test_distance_agrees_with_a_float64_evaluator(seed):
    chance = np.random.default_rng(seed)
    model = random_tree(chance, seed - 39, EXACT, blend=3 * (seed % 2))
    points = chance.uniform(-25, 25, (3000, 3))
    error = csg.Scene(model).distance(points) - reference.distance(model, points)
    assert np.abs(error).max() < 1e-5 * MODEL_SIZE


def test_a_flush_cut_leaves_the_hole_open():
    washer = csg.box(size=[20, 20, 5]) - csg.cylinder(radius=4, height=5)
    above = depth(washer, (64, 64), position=[0, 0, 30], target=[0, 0, 0], up=[0, 1, 0], ortho=20)
    radius = np.hypot(*np.meshgrid(*[(np.arange(64) - 31.5) * 20 / 64] * 2))
    assert np.isinf(above[radius < 3.9]).all()
    assert above[radius > 4.1] == pytest.approx(27.5, abs=0.04)
    for position in ([10, -20, 30], [25, 5, -12]):
        tilted = washer.rotate([17, 31, 5])
        assert_true_depth(tilted, 20, position=position, target=[0, 0, 0], fov=40)


@pytest.mark.parametrize("position", [[0, -9, 200], [120, -90, 100], [150, 80, -60], [190, 20, 14]])
def test_a_sheet_far_thinner_than_a_pixel_has_no_holes(position):
    sheet = csg.box(size=[100, 100, 0.02])
    camera = {"position": position, "target": [0, 0, 0], "fov": 40}
    true = cast(sheet, *camera_rays(size=(160, 120), **camera))
    assert np.isfinite(depth(sheet, (160, 120), **camera)[np.isfinite(true)]).all()
    assert_true_depth(sheet, 100, (160, 120), **camera)


@pytest.mark.parametrize("position", [[0, -1, 45], [30, -25, 15], [40, 5, 2]])
def test_a_flat_lens_has_no_holes_at_the_rim(position):
    lens = csg.sphere(radius=10, scale=[1, 1, 0.1])
    assert_true_depth(lens, 20, (160, 120), position=position, target=[0, 0, 0], fov=30)


def test_a_wide_blend_is_not_clipped():
    boxes = csg.box(size=10), csg.box(size=[10, 20, 10], translate=[10, 5, 0])
    model = csg.union(*boxes, blend=10)
    camera = {"position": [5, 5, 40], "target": [5, 5, 0], "up": [0, 1, 0], "ortho": 30}
    seen = depth(model, (64, 64), **camera)
    origins, directions = camera_rays(size=(64, 64), **camera)
    hit = np.isfinite(seen)
    surface = origins[hit] + directions[hit] * seen[hit, None]
    assert np.abs(reference.distance(model, surface)).max() < 0.04
    assert surface[:, 2].max() > 7
    assert (
        hit != reference.inside(model, origins.reshape(-1, 3) * [1, 1, 0]).reshape(64, 64)
    ).sum() < 8


def test_a_far_away_part_looks_as_it_does_at_the_origin():
    part = (
        csg.sphere(radius=1) - csg.sphere(radius=0.5) - csg.box(size=1, translate=[0.6, -0.6, 0.6])
    )
    at = np.array([5e6, -3e6, 200])
    camera = {"position": (at + np.array([2, -3, 2])).tolist(), "target": at.tolist(), "fov": 35}
    assert_true_depth(part.translate(at.tolist()), 2, **camera)


def test_numbers_are_read_as_typed():
    typed = (
        "{type: box, name: no, size: 10, round: 1e-1, rotate: [0, 0, 045], translate: [-.5, 0, 0]}"
    )
    model = csg.loads(f"model: {typed}").model
    seen = depth(model, (33, 33), position=[30, 0, 0], target=[0, 0, 0], ortho=20)
    assert seen[16, 16] == pytest.approx(30.5 - (4.9 * 2**0.5 + 0.1), abs=0.02)


def test_a_thin_plate_on_an_endless_floor_shows_from_afar():
    model = csg.plane() | csg.box(size=[20, 0.1, 20], translate=[0, 0, 10])
    camera = {"position": [30, -400, 6], "target": [0, 0, 10], "fov": 2.4}
    assert_true_depth(model, 20, (64, 64), **camera)


def test_a_thousand_alternating_booleans(tmp_path):
    chance = np.random.default_rng(60)
    model = csg.box(size=[30, 30, 6])
    for step, (x, y) in enumerate(chance.uniform(-14, 14, (1000, 2)).tolist()):
        ball = csg.sphere(radius=0.9, translate=[x, y, 3])
        model = model - ball if step % 2 else model | ball
    camera = {"position": [0, 0, 30], "target": [0, 0, 0], "up": [0, 1, 0], "ortho": 28}
    csg.Scene(model, camera=camera).save(tmp_path / "deep.yaml")
    scene = csg.load(tmp_path / "deep.yaml")
    seen = scene.render(size=(48, 48), pass_="depth")
    origins, directions = camera_rays(size=(48, 48), **camera)
    surface = (origins + directions * seen[:, :, None]).reshape(-1, 3)
    field = surface[:, 2] - 3
    for step, centre in enumerate(np.random.default_rng(60).uniform(-14, 14, (1000, 2))):
        ball = np.linalg.norm(surface - [*centre, 3], axis=1) - 0.9
        field = np.maximum(field, -ball) if step % 2 else np.minimum(field, ball)
    assert abs(field).max() < 0.01
    assert seen.std() > 0.3


def test_a_hundred_thousand_spheres():
    places = np.indices((400, 250)).reshape(2, -1).T.tolist()
    model = csg.union(*(csg.sphere(radius=0.4, translate=[x, y, 0]) for x, y in places))
    camera = {"position": [199.5, 124.5, 9], "target": [199.5, 124.5, 0], "up": [0, 1, 0]}
    # Each pixel's centre falls a quarter of the pitch, both ways, from a sphere's.
    seen = depth(model, (800, 500), ortho=250, **camera)
    assert seen == pytest.approx(9 - (0.4**2 - 2 * 0.25**2) ** 0.5, abs=0.01)


@pytest.mark.parametrize("position", [[0, -9, 200], [120, -90, 100], [190, 20, 24]])
def test_a_thin_floor_that_a_cut_leaves_has_no_holes(position):
    tray = csg.box([40, 40, 2]).translate(z=1) - csg.box([60, 60, 4]).translate(z=2.002)
    camera = csg.Camera(position=position, target=[0, 0, 0], fov=0.8)
    depth = csg.Scene(tray, camera=camera).render((65, 65), pass_="depth")
    assert np.isfinite(depth).all()
    assert depth[32, 32] == pytest.approx(
        np.linalg.norm(position) * (1 - 0.002 / position[2]), abs=2e-3
    )


def test_the_later_of_two_flush_bodies_shows_all_over_their_shared_face():
    glow = {"color": "black", "specular": 0}
    bodies = [
        csg.box([30, 30, 10], material=glow | {"emit": "red"}).rotate(0, 0, 25),
        csg.cylinder(12, height=6, material=glow | {"emit": "#00ff00"}).translate(z=2),
        csg.sphere(1, material={"preset": "glass"}).translate(z=-20),  # keeps the bodies apart
    ]
    camera = csg.Camera(position=[90, -70, 40], target=[0, 0, 5], fov=1.5)
    picture = csg.Scene(csg.group(*bodies), camera=camera).render((64, 64), samples=1)
    assert (picture[:, :, 1] > picture[:, :, 0]).all()
