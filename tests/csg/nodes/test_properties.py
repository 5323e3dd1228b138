"""What must hold for every node type: the sign, the bounds, and a distance never overstated."""

import math
import textwrap

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import KDTree
from scipy.stats import qmc

import csg
from csg.nodes import NODE_TYPES
from support import reference
from support.random_trees import randomly_placed
from support.raycast import camera_rays

PI = math.pi
ELL = [[0, 0], [14, 0], [14, 5], [5, 5], [5, 12], [0, 12]]
BAR = csg.box(size=[16, 5, 8], rotate=[0, 0, 20], translate=[3, 2, 1])
PLATE = csg.rectangle(size=[6, 4], translate=[9, 1])
# The faces of the tetrahedron within a cube of side 12.
WALLS = [
    csg.plane(normal=normal, offset=12**0.5)
    for normal in ([1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1])
]
SPREAD = qmc.Sobol(3, seed=1).random_base2(17)
PYRAMID = {
    "points": [[0, 0, 0], [10, 0, 0], [10, 10, 0], [0, 10, 0], [2, 3, 12]],
    "faces": [[3, 2, 1, 0], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
}


def slab(*flat, **fields):
    return csg.extrude(*flat, height=10, **fields)


def ball(radius):
    return 4 / 3 * PI * radius**3


def grown_box(a, b, c, r):
    """Steiner's formula."""
    return a * b * c + 2 * r * (a * b + b * c + c * a) + PI * r * r * (a + b + c) + ball(r)


def polygon_area(radius, sides):
    return sides / 2 * radius**2 * math.sin(2 * PI / sides)


# Each model, with its volume where there is a closed form. Its place seeds `test_nested`, so new
# ones go last.
MODELS = {
    "sphere": (csg.sphere(radius=9), ball(9)),
    "faceted sphere": (csg.sphere(radius=9, sides=4), 2 * (9**2 / 2) * 9 * 2**0.5),
    "flat lens": (csg.sphere(radius=10, scale=[1, 1, 0.1]), ball(10) / 10),
    "box": (csg.box(size=[16, 10, 6], round=2), grown_box(12, 6, 2, 2)),
    "sheared box": (csg.box(size=10, matrix=[[1, 2, 0, 1], [0, 1, 0, 2], [0, 0.5, 1, 0]]), 1000),
    "cylinder": (csg.cylinder(radius=6, height=14), PI * 36 * 14),
    "round cylinder": (csg.cylinder(radius=6, height=12, round=6), ball(6)),
    "endless cylinder": (csg.cylinder(radius=4) & csg.box(size=12), PI * 16 * 12),
    "prism": (csg.cylinder(radius=8, height=6, sides=5), polygon_area(8, 5) * 6),
    "round prism": (csg.cylinder(radius=8, height=6, sides=6, round=1), None),
    "cone": (csg.cone(radius=8, top_radius=3, height=12), PI * 4 * (64 + 24 + 9)),
    "funnel": (csg.cone(radius=0, top_radius=9, height=3), PI * 81),
    "pyramid": (csg.cone(radius=9, height=12, sides=3), polygon_area(9, 3) * 4),
    "torus": (csg.torus(radius=9, tube=3), 2 * PI**2 * 81),
    "fat torus": (csg.torus(radius=3, tube=6), None),
    "capsule": (csg.capsule(radius=4, height=10), PI * 160 + ball(4)),
    "ellipsoid": (csg.ellipsoid(radii=[14, 7, 2]), ball(1) * 196),
    "plane": (csg.plane(normal=[1, 2, 3]) & csg.sphere(radius=9), ball(9) / 2),
    "planes alone": (csg.intersection(*WALLS), 8 * 6**3 / 3),
    "planes cut and stretched": (
        (csg.intersection(*WALLS[:3]) - WALLS[3].scale(-1).replace(offset=-(12**0.5))).scale(
            2, 1, 0.5
        ),
        8 * 6**3 / 3,
    ),
    "gyroid": (csg.gyroid(period=9, thickness=1.5) & csg.box(size=18), None),
    "mesh": (csg.mesh(**PYRAMID), 400),
    "circle": (slab(csg.circle(radius=8) - csg.circle(radius=4, sides=4)), 640 * PI - 320),
    "rectangle": (slab(csg.rectangle(size=[16, 10], round=3)), 1600 - 90 * (4 - PI)),
    "polygon": (slab(csg.polygon(points=ELL, holes=[[[1, 1], [4, 1], [1, 7]]])), 1050 - 90),
    "text": (slab(csg.text(text="Яg", size=14)), None),
    "round union": (csg.union(BAR, csg.sphere(radius=5), csg.torus(radius=8), blend=5), None),
    "chamfered union": (csg.union(BAR, BAR.rotate(90), blend=4, joint="chamfer"), None),
    "round intersection": (csg.intersection(BAR, csg.sphere(radius=8), blend=2), None),
    "chamfered cut": (csg.difference(BAR, csg.sphere(radius=4), blend=1, joint="chamfer"), None),
    "group": (csg.group(csg.box(size=10), csg.box(size=10, translate=[5, 5, 0])), 1750),
    "hidden": (csg.box(size=10) - csg.sphere(radius=6, hidden=True), 1000),
    "grown": (csg.offset(BAR, distance=2), grown_box(16, 5, 8, 2)),
    "shrunk": (csg.offset(BAR, distance=-1), 14 * 3 * 6),
    "flat offset": (slab(csg.offset(PLATE, distance=2)), 10 * (24 + 40 + 4 * PI)),
    "shell": (csg.shell(csg.sphere(radius=9), thickness=2), ball(9) - ball(7)),
    "flat shell": (slab(csg.shell(PLATE, thickness=1)), 10 * (24 - 8)),
    "stretched shell": (csg.shell(csg.box(size=200, scale=[2, 1, 1]), thickness=50), 13e6),
    "twist": (csg.twist(BAR, rate=25), 640),
    "bend": (csg.bend(csg.box(size=[30, 4, 6], translate=[4, 1, 0]), radius=8), 720 * 7 / 8),
    "backward bend": (csg.bend(csg.box(size=[30, 4, 6]), radius=-9), 720),
    "roughen": (csg.roughen(csg.sphere(radius=8), amplitude=2, wavelength=4, octaves=2), None),
    "mirror across the plane": (csg.mirror(BAR, normal=[1, 0.3, 0.2]), None),
    "mirror from behind": (csg.mirror(BAR.translate(x=-14), normal=[1, 0, 0]), 1280),
    "flat mirror": (slab(csg.mirror(PLATE, normal=[1, 0, 0])), 480),
    "repeat": (csg.repeat(csg.sphere(radius=2), count=[4, 3, 2], spacing=5), 24 * ball(2)),
    "overlapping repeat": (csg.repeat(BAR, count=[5, 2, 1], spacing=[3, 9, 0]), None),
    "off-centre repeat": (csg.repeat(slab(PLATE), count=[3, 2, 1], spacing=7), 1440),
    "flat repeat": (slab(csg.repeat(PLATE, count=[2, 3, 1], spacing=[4, 6, 0])), 1200),
    "radial": (csg.radial(slab(PLATE).rotate(100), count=5), 1200),
    "radial through the axis": (csg.radial(BAR, count=7), None),
    "overlapping radial": (csg.radial(BAR.translate(y=9), count=12), None),
    "flat radial": (slab(csg.radial(PLATE, count=3)), 720),
    "hull": (csg.hull(*[csg.sphere(radius=4).translate(x=x) for x in (0, 9)]), PI * 144 + ball(4)),
    "flat hull": (slab(csg.hull(csg.polygon(points=ELL))), 1050 + 315),
    "twisted bar": (slab(csg.rectangle(size=[20, 2]), twist=720), 400),
    "twisted tiles": (
        slab(
            *[csg.rectangle(size=4).translate(x=3 * k) for k in range(-3, 4)],
            PLATE.rotate(90),
            twist=90,
        ),
        10 * (22 * 4 + 24),
    ),
    "taper": (slab(PLATE, taper=0.5), 240 * 7 / 12),
    "spire": (slab(csg.rectangle(size=[6, 4], translate=[3, 1]), taper=0, twist=-100), 80),
    "uneven taper": (slab(PLATE, taper=[2, 0.5], twist=60), 240 * 13 / 12),
    "revolve": (csg.revolve(PLATE), 24 * 18 * PI),
    "quarter turn": (csg.revolve(PLATE, angle=80), 24 * 4 * PI),
    "most of a turn": (csg.revolve(PLATE, angle=280), 24 * 14 * PI),
    "faceted revolve": (
        csg.revolve(PLATE, sides=5),
        4 * (polygon_area(12, 5) - polygon_area(6, 5)),
    ),
    "faceted part turn": (csg.revolve(PLATE, sides=5, angle=180), 4 * 3 * 54 * 3**0.5 / 2),
    "nearly a faceted turn": (
        csg.revolve(PLATE, sides=5, angle=330),
        4 * 5 * 54 * math.sin(math.radians(66)),
    ),
    "one facet": (csg.revolve(PLATE, sides=4, angle=30), 4 * 54 / 2),
    "straight sweep": (csg.sweep(csg.rectangle(size=[4, 6]), path=[[0, 0, 0], [4, 8, 8]]), 288),
    "sweep": (csg.sweep(csg.rectangle(size=3), path=[[0, 0, 0], [12, 0, 0], [12, 9, 6]]), None),
    "smooth sweep": (
        csg.sweep(
            csg.circle(radius=2),
            path=[[9, 0, 0], [0, 9, 4], [-9, 0, 0], [0, -9, 4]],
            smooth=True,
            closed=True,
        ),
        None,
    ),
    "fillet": (csg.fillet(csg.box(12), radius=2), 8**3 + 12 * 8**2 + PI * 96 + ball(2)),
    "thread": (csg.thread(12, pitch=4, height=12), 12 * PI * (4.5 + 3.676 + 15.356)),
    "loft": (csg.loft(csg.rectangle(12), csg.rectangle(6)), 10 * (144 + 72 + 36) / 3),
    "each": (csg.each(csg.box([4, 4, "2 * i + 2"], translate=["5 * i", 0, 0]), count=3), 192),
    "arc": (slab(csg.polygon([[-8, 0], {"to": [8, 0], "through": [0, 8]}])), 320 * PI),
    "grown cut": (
        csg.offset(csg.box([16, 5, 8]) - csg.box(16).translate(x=10), distance=2),
        grown_box(10, 5, 8, 2),
    ),
    "minkowski": (
        csg.minkowski(csg.box([16, 5, 8]), csg.box(size=2, translate=[5, 0, 0])),
        18 * 7 * 10,
    ),
    "flat minkowski": (slab(csg.minkowski(PLATE, csg.rectangle(size=2))), 10 * 8 * 6),
    "project": (slab(csg.project(csg.box([16, 5, 8]).rotate(90, 0, 0))), 10 * 16 * 8),
    "section": (slab(csg.project(csg.sphere(radius=5), cut=3)), 10 * 16 * PI),
    "drawing": (
        slab(csg.drawing(svg='<svg><path d="M0 0 h16 a8 8 0 0 1 -16 0"/></svg>', units="mm")),
        320 * PI,
    ),
}
WRAPPERS = [
    lambda node: csg.twist(node, rate=-9),
    lambda node: csg.bend(node, radius=30),
    lambda node: csg.offset(node, distance=1),
    lambda node: csg.shell(node, thickness=1.5),
    lambda node: csg.roughen(node, amplitude=0.7, wavelength=6),
    lambda node: csg.mirror(node, normal=[1, 1, 0]),
    lambda node: csg.repeat(node, count=[2, 1, 3], spacing=11),
    lambda node: csg.radial(node, count=3),
    lambda node: csg.union(node, BAR, blend=3),
    lambda node: csg.difference(csg.box(size=22), node, blend=1),
]


def types_in(node):
    return {node.type}.union(*map(types_in, node.children))


def membership(scene):
    """By the reference evaluator, or where the format leaves the surface open, by the engine."""
    model = scene.resolve().model
    try:
        reference.inside(model, np.ones((1, 3)))
    except reference.Undefined:
        return lambda points: scene.distance(points) < 0
    return lambda points: reference.inside(model, points)


def assert_sound(model, inside=None):
    scene = csg.Scene(model)
    inside = inside or membership(scene)
    low, high = np.array(scene.bounds())
    size = np.linalg.norm(high - low)
    assert np.isfinite(size)
    chance = np.random.default_rng(0)
    points = np.concatenate(
        [chance.uniform(low - m * size, high + m * size, (2500, 3)) for m in (0, 0.03, 0.2, 1)]
    )
    found, within = scene.distance(points), inside(points)
    noise = 2e-5 * size
    assert within.sum() > 10
    wrong = ((found < 0) != within) & (np.abs(found) > noise)
    assert not wrong.any(), f"wrong sign at {points[wrong][:3]}"
    assert (np.abs(found) > noise).mean() > 0.95, "the field is too weak to step by"

    a = points[chance.choice(np.flatnonzero(within), 3000)]
    b = points[chance.choice(np.flatnonzero(~within), 3000)]
    for _ in range(22):
        middle = (a + b) / 2
        go = inside(middle)[:, None]
        a, b = np.where(go, middle, a), np.where(go, b, middle)
    assert (a >= low - noise).all(), "the surface leaves the bounds"
    assert (a <= high + noise).all(), "the surface leaves the bounds"

    # No point is further from the surface than from these points on it.
    close = a + chance.normal(size=a.shape) * size * chance.choice([0.002, 0.02], (len(a), 1))
    points = np.concatenate([points, close])
    excess = np.abs(scene.distance(points)) - 1.001 * KDTree(a).query(points)[0]
    assert excess.max() < noise, f"overstated by {excess.max()} at {points[excess.argmax()]}"


def sampled_volume(model):
    scene = csg.Scene(model)
    low, high = np.array(scene.bounds())
    return (scene.distance(low + SPREAD * (high - low)) < 0).mean() * np.prod(high - low)


def test_every_registered_type_is_covered():
    covered = set().union(*(types_in(model) for model, _ in MODELS.values()))
    assert covered == set(NODE_TYPES) - {"use"}  # Resolving turns that into a union.


@pytest.mark.parametrize("name", MODELS)
def test_alone(name):
    assert_sound(MODELS[name][0])


@pytest.mark.parametrize("name", NODE_TYPES)
def test_the_example_of_each_type(name):
    assert_sound(csg.loads(textwrap.dedent(NODE_TYPES[name].example)).resolve().model)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(MODELS)), ids=MODELS)
def test_nested(seed, name):
    chance = np.random.default_rng(seed)
    model = MODELS[name][0].scale(0.05 if name == "stretched shell" else 1)
    for wrapper in (seed % len(WRAPPERS), chance.integers(len(WRAPPERS))):
        model = WRAPPERS[wrapper](randomly_placed(chance, model, 3, uneven=chance.random() < 0.5))
    scene = csg.Scene(model)
    assert_sound(model, lambda points: scene.distance(points) < 0)


@pytest.mark.parametrize("name", [name for name in MODELS if MODELS[name][1]])
def test_closed_form_volume(name):
    model, volume = MODELS[name]
    assert sampled_volume(model) == pytest.approx(volume, rel=0.01)


@pytest.mark.parametrize("seed", range(18))
def test_copies_equal_explicit_ones(seed):
    chance = np.random.default_rng(seed)
    shape = randomly_placed(chance, BAR - csg.sphere(radius=4), [2, 10, 30][seed // 6])
    counts, spacing = chance.integers(1, 5, 3), chance.uniform(2, 20, 3)
    model = [
        csg.repeat(shape, count=counts.tolist(), spacing=spacing.tolist()),
        csg.radial(shape, count=int(chance.integers(1, 20))),
        csg.mirror(shape, normal=chance.normal(size=3).tolist()),
    ][seed % 3]
    assert_sound(model, lambda points: reference.inside(model, points))


@pytest.mark.parametrize("step", [3, 7, 12.5])
@pytest.mark.parametrize(
    "shape",
    [
        csg.torus(radius=5, tube=1),
        csg.box(size=[9, 5, 4]).rotate(90),
        csg.cylinder(radius=5, height=4, sides=6),
        csg.cylinder(radius=5, height=4, sides=5),
        (csg.box(size=10) - csg.cylinder(radius=4)).translate(3, 1, 0),
        csg.box(size=10) - csg.cylinder(radius=3).translate(x=1.5),
        csg.shell(csg.sphere(radius=6), thickness=1),
    ],
    ids=lambda shape: shape.type,
)
def test_a_grid_of_symmetric_shapes_equals_explicit_copies(shape, step):
    grid = csg.repeat(shape, count=[7, 6, 1], spacing=[step, 12, 1])
    places = (np.indices((7, 6)).reshape(2, -1).T - [3, 2.5]) * [step, 12]
    points = np.random.default_rng(0).uniform(-1, 1, (4000, 3)) * [3 * step + 9, 40, 6]
    one = [csg.Scene(shape).distance(points - [x, y, 0]) for x, y in places]
    found, expected = csg.Scene(grid).distance(points), np.min(one, axis=0)
    assert (np.sign(found) == np.sign(expected))[abs(expected) > 1e-3].all()
    assert found[expected > 0] == pytest.approx(expected[expected > 0], abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_planes_alone_have_tight_bounds_or_endless_ones(seed):
    chance = np.random.default_rng(seed)
    normals = chance.normal(size=(3 + seed**2, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    offsets = chance.uniform(1, 9, len(normals)) + normals @ [300, -20, 0]
    planes = [csg.plane(normal=n, offset=d) for n, d in zip(normals.tolist(), offsets, strict=True)]
    solved = [
        linprog(-way, normals, offsets, bounds=(None, None)) for way in (*-np.eye(3), *np.eye(3))
    ]
    reaches = [-each.fun if each.success else math.inf for each in solved]
    low, high = np.array(csg.Scene(csg.intersection(*planes)).bounds())
    assert [*-low, *high] == pytest.approx(reaches)


def test_planes_that_share_nothing_are_empty():
    apart = [wall.replace(offset=-1) for wall in WALLS]
    assert csg.Scene(csg.intersection(*apart)).bounds() is None


def test_a_twisted_bar_renders_without_holes_or_speckle():
    model = MODELS["twisted bar"][0]
    camera = {"position": [25, -30, 18], "target": [0, 0, 0], "fov": 35}
    seen = csg.Scene(model, camera=camera).render(size=(64, 48), quality="draft", pass_="depth")
    origins, directions = camera_rays(size=(64, 48), **camera)
    steps = np.arange(30, 56, 0.02)
    along = origins[..., None, :] + directions[..., None, :] * steps[:, None]
    within = reference.inside(model, along.reshape(-1, 3)).reshape(48, 64, -1)
    hit = within.any(axis=2)
    assert (np.abs(seen[hit] - steps[within.argmax(axis=2)][hit]) < 0.06).mean() > 0.99
    assert np.isfinite(seen[~hit]).sum() < 0.01 * hit.sum()


def test_a_shell_is_as_thick_as_it_says_whatever_the_scale_below():
    scene = csg.Scene(MODELS["stretched shell"][0])
    for axis, half in zip(np.eye(3), (200, 100, 100), strict=True):
        points = np.outer(half - np.array([-0.1, 0.1, 49.9, 50.1]), axis)
        assert np.sign(scene.distance(points)).tolist() == [1, -1, -1, 1]


CUBE = csg.box(size=10)
BOTTLE = [csg.cylinder(radius=r, height=10).translate(z=z) for r, z in ((6, -5), (4, 5))]


@pytest.mark.parametrize(
    ("pieces", "core"),
    [
        ([CUBE.translate(x=-5), CUBE.translate(x=5)], 18 * 64),
        ([(CUBE.translate(x=-5) | CUBE.translate(x=4.5)).rotate([20, 30, 40])], 17.5 * 64),
        ([csg.mirror(CUBE.translate(x=5), normal=[1, 0, 0])], 18 * 64),
        ([csg.repeat(CUBE, count=[2, 2, 1], spacing=10)], 18 * 18 * 8),
        # The last term is the fillet round the inner corner of the shoulder, by Pappus.
        (BOTTLE, PI * (25 * 8 + 9 * 10) + 2 * PI * (3.5 - PI / 4 * (4 - 4 / 3 / PI))),
    ],
)
def test_a_shell_has_no_wall_where_pieces_meet(pieces, core):
    whole = sampled_volume(csg.union(*pieces))
    assert sampled_volume(csg.offset(*pieces, distance=-1)) == pytest.approx(core, rel=0.01)
    assert sampled_volume(csg.shell(*pieces, thickness=1)) == pytest.approx(whole - core, rel=0.01)


def test_a_thin_shell_is_whole():
    shell = csg.shell(csg.sphere(radius=10), thickness=0.05)
    camera = {"position": [0, -40, 0], "target": [0, 0, 0], "ortho": 14}
    seen = csg.Scene(shell, camera=camera).render(size=(48, 48), quality="draft", pass_="depth")
    x, _, z = camera_rays(size=(48, 48), **camera)[0].transpose(2, 0, 1)
    assert seen == pytest.approx(40 - np.sqrt(100 - x * x - z * z), abs=0.04)
    radii = np.outer([9.94, 9.96, 9.99, 10.01], [0.6, 0, 0.8])
    assert np.sign(csg.Scene(shell).distance(radii)).tolist() == [1, -1, -1, 1]
