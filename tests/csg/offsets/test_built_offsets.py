"""Offsets that are built from meshes, against closed forms and Manifold's Minkowski sums."""

import math

import numpy as np
import pytest
from manifold3d import Manifold

import csg
from csg.geometry.triangles import Triangles
from csg.nodes import evaluator, offsets
from csg.offsets import slabs
from csg.offsets.solids import built_offset
from csg.tessellation.detail import Detail
from support.meshes import crossing_pairs, distance_to_mesh, points_on

PI = math.pi
TOLERANCE = 0.01
ELL = csg.extrude(csg.polygon([[0, 0], [40, 0], [40, 8], [8, 8], [8, 30], [0, 30]]), height=25)
PLATE = csg.box([30, 24, 10], name="plate")
BOSS = csg.cylinder(6, height=10, name="boss").translate(z=10)


@pytest.fixture
def never_contoured(monkeypatch):
    monkeypatch.setattr(offsets, "contoured_offset", lambda *_: pytest.fail("it was contoured"))


def steiner(a, b, c, r):
    """The volume of a box that is grown by r."""
    return a * b * c + 2 * r * (a * b + b * c + c * a) + PI * r * r * (a + b + c + 4 / 3 * r)


def spandrel_ring(radius, r, way):
    """The volume that a fillet of r adds at a circle of that radius: outwards if `way` is 1."""
    centroid = r * (10 - 3 * PI) / (12 - 3 * PI)
    return 2 * PI * (radius + way * centroid) * r * r * (1 - PI / 4)


def shrunk_boss(t, r=0):
    """The plate and the boss, with a fillet of r at its root, shrunk by t."""
    block = (30 - 2 * t) * (24 - 2 * t) * (10 - 2 * t)
    return block + PI * (6 - t) ** 2 * 10 + spandrel_ring(6 - t, t + r, 1)


def grown_ell(r):
    """Each slice is the outline grown by some s, and has an area of 496 + 140 s + k s^2."""
    k = 5 * PI / 4 - 1
    return 25 * (496 + 140 * r + k * r * r) + 2 * r * (496 + 35 * PI * r + 2 / 3 * k * r * r)


ROOTED = csg.fillet(PLATE | BOSS, radius=1, edges="inner")
VOLUMES = {
    "an angle grown": (ELL, 2, grown_ell(2)),
    "a turned angle shrunk": (ELL.rotate(10, 20, 30), -2, 21 * (232 + 4 - PI)),
    "a boss shrunk": (PLATE | BOSS, -2, shrunk_boss(2)),
    "tangent faces": (ROOTED, -1.5, shrunk_boss(1.5, 1)),
    "a fillet tighter than the distance": (
        csg.fillet(ROOTED, radius=0.6, edges="outer"),
        -2,
        shrunk_boss(2, 1),
    ),
    "a fillet of just the distance": (csg.fillet(PLATE | BOSS, radius=1), -1, shrunk_boss(1, 1)),
    "a wall that vanishes": (
        PLATE | csg.box([30, 3, 10]).translate(z=10),
        -2,
        26 * (20 * 6 + 2 * 3 - 1.5 * math.sqrt(4 - 1.5**2) - 4 * math.asin(1.5 / 2)),
    ),
    "a slot that closes within": (
        csg.box(20) - csg.box([10, 10, 3]),
        2,
        steiner(20, 20, 20, 2),
    ),
    "a hollow that stays": (csg.box(20) - csg.box(10), 2, steiner(20, 20, 20, 2) - 6**3),
    "nothing left": (ELL.rotate(90, 0, 0), -5, 0),
    "a smooth ring": (csg.torus(radius=6, tube=2), -1, 2 * PI * PI * 6),
}


@pytest.mark.parametrize("name", VOLUMES)
def test_volume(name, never_contoured):
    child, distance, volume = VOLUMES[name]
    solid = evaluator.solid(csg.Scene(csg.offset(child, distance=distance)).resolve().model)
    assert solid.volume() == pytest.approx(volume, abs=TOLERANCE / 4 * solid.surface_area())


def test_flat_faces_are_exactly_flat(never_contoured):
    mesh = Triangles.of(evaluator.solid(csg.Scene(csg.offset(ROOTED, distance=-2)).resolve().model))
    heights = mesh.vertices[mesh.faces, 2]
    areas = np.linalg.norm(mesh.area_vectors(), axis=1)
    assert areas[(np.abs(heights + 3) < 1e-12).all(axis=1)].sum() == pytest.approx(26 * 20)
    roof = areas[(np.abs(heights - 3) < 1e-9).all(axis=1)].sum()
    assert roof == pytest.approx(26 * 20 - PI * 7**2, rel=2e-3)


def blocks(chance):
    a, b, c = (
        Manifold.cube(chance.uniform(4, 9, 3), center=True)
        .rotate(chance.choice([0, 0, 45, chance.uniform(0, 90)], 3))
        .translate(chance.uniform(-3, 3, 3))
        for _ in range(3)
    )
    return a + b - c


@pytest.mark.parametrize("seed", range(4))
def test_random_blocks_against_manifolds_sums(seed):
    chance = np.random.default_rng(seed)
    solid, reach = blocks(chance), chance.uniform(0.3, 0.8)
    ball = Manifold.sphere(reach, 20)  # which is within 3.3% of round
    true = solid.minkowski_sum(ball) if seed % 2 else solid.minkowski_difference(ball)
    ours = built_offset(solid, reach if seed % 2 else -reach, Detail(TOLERANCE / 2))
    mesh = Triangles.of(ours)
    points = chance.choice(points_on(*mesh, 300, chance), 300)
    found = distance_to_mesh(*Triangles.of(solid), points, 2 * reach)
    assert found == pytest.approx(reach, abs=TOLERANCE / 2)
    assert abs(ours.volume() - true.volume()) < 0.02 * reach * true.surface_area()
    assert not len(crossing_pairs(*mesh, depth=1e-5))


def test_a_smooth_surface_that_meets_itself_is_trimmed():
    """Two rods that cross at a distance grow into each other, though none of their vertices do."""
    rod = Manifold.batch_hull([Manifold.sphere(1, 72).translate((x, 0, 0)) for x in (-9, 9)])
    rods = rod + rod.rotate((0, 0, 90)).translate((0, 0, 3.5))
    grown = built_offset(rods, 1, Detail(TOLERANCE / 2))
    assert len(grown.decompose()) == 1


def test_a_fillet_that_is_a_little_wider_than_the_distance_is_not_made_sharp():
    solid = evaluator.solid(csg.Scene(csg.fillet(PLATE | BOSS, radius=1.05)).resolve().model)
    shrunk = built_offset(solid, -1, Detail(TOLERANCE / 2))
    assert shrunk is None or not shrunk.winding_number([[13.993, 0, 3.993]])[0]


def test_a_layer_with_a_gap_is_not_trusted(monkeypatch):
    monkeypatch.setattr(slabs, "_cap", lambda *_: Manifold())
    model = csg.Scene(csg.offset(ELL.scale(0.25), distance=0.5)).resolve().model
    assert built_offset(evaluator.solid(model.children[0]), 0.5, Detail(TOLERANCE)) is None
    assert evaluator.solid(model).volume() == pytest.approx(grown_ell(2) / 64, rel=2e-3)


def faces_of(model):
    return {(f.name, f.surface): (f.count, f.area) for f in csg.Scene(model).faces()}


def expected(rows):
    return {key: (count, pytest.approx(area, rel=4e-3)) for key, (count, area) in rows.items()}


@pytest.mark.parametrize(
    "grown",
    [
        csg.offset(PLATE | BOSS, distance=2, name="skin"),
        csg.minkowski(PLATE | BOSS, csg.sphere(2), name="skin"),
    ],
    ids=["offset", "minkowski"],
)
def test_moved_faces_keep_their_names_and_rounds_are_the_offsets(grown):
    assert faces_of(grown) == expected(
        {
            ("skin.side", "cylinder"): (12, 4 * 64 * PI),
            ("skin.side", "sphere"): (8, 16 * PI),
            ("skin.side", "torus"): (1, 2 * PI * PI * (6 + 4 / PI)),
            ("plate.left", "plane"): (1, 240),
            ("plate.right", "plane"): (1, 240),
            ("plate.front", "plane"): (1, 300),
            ("plate.back", "plane"): (1, 300),
            ("plate.bottom", "plane"): (1, 720),
            ("plate.top", "plane"): (1, 720 - 64 * PI),
            ("boss.side", "cylinder"): (1, 16 * PI * 8),
            ("boss.top", "plane"): (1, 36 * PI),
        }
    )


def test_a_cavitys_faces_are_the_shells():
    found = faces_of(csg.shell(PLATE | BOSS, thickness=2, name="case"))
    assert {key: found[key] for key in found if key[0].startswith("case")} == expected(
        {
            ("case.inside_left", "plane"): (1, 120),
            ("case.inside_right", "plane"): (1, 120),
            ("case.inside_front", "plane"): (1, 156),
            ("case.inside_back", "plane"): (1, 156),
            ("case.inside_bottom", "plane"): (1, 520),
            ("case.inside_top", "plane"): (2, 520 - 36 * PI + 16 * PI),
            ("case.inside_side", "cylinder"): (1, 8 * PI * 8),
            ("case.inside_side", "torus"): (1, 2 * PI * PI * (6 - 4 / PI)),
        }
    )
    assert found["plate.bottom", "plane"] == (1, 720)
