"""Light and materials, on scenes whose pictures can be worked out on paper."""

import math

import imageio.v3 as iio
import numpy as np
import pytest
from pytest import approx

import csg
from csg.materials import PRESETS

WHITE = {"preset": "matte", "color": "white"}
BLACK = {"preset": "matte", "color": "black"}
FLOOR = csg.plane(material=WHITE)
OVERHEAD = {"type": "directional", "direction": [0, 0, -1]}
PIXELS = 400


def glowing(color, **more):
    return BLACK | {"emit": color} | more


def glass(ior=1.5, **more):
    return {"preset": "glass", "ior": ior, "specular": 0} | more


def linear(srgb):
    srgb = np.asarray(srgb, float)
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def encoded(light):
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def reflectance(n1, n2, degrees=0):
    """Fresnel's sine and tangent laws, for unpolarised light."""
    if degrees == 0:
        return ((n1 - n2) / (n1 + n2)) ** 2
    i = math.radians(degrees)
    r = math.asin(math.sin(i) * n1 / n2)
    return ((math.sin(i - r) / math.sin(i + r)) ** 2 + (math.tan(i - r) / math.tan(i + r)) ** 2) / 2


def look(model, camera, size, *, lights=(), environment="black", render=None, **options):
    """Linear light, in a dark room unless the options say otherwise."""
    scene = csg.Scene(
        model, camera=camera, lights=list(lights), environment=environment, render=render or {}
    )
    return scene.render(size, **{"quality": "final", "samples": 1, "dtype": "float32"} | options)


def from_above(height, eye=100, x=0):
    return {"position": [x, 0, eye], "target": [x, 0, eye - 1], "up": [0, 1, 0], "ortho": height}


def strip(model, width, eye=100, **options):
    """X and the light there, along a row of pixels that looks straight down."""
    row = look(model, from_above(width / PIXELS, eye), (PIXELS, 1), **options)[0]
    return (np.arange(PIXELS) + 0.5 - PIXELS / 2) * width / PIXELS, row


def spot(model, eye=100, x=0, **options):
    return look(model, from_above(0.01, eye, x), (1, 1), **options)[0, 0]


def edge(x, row):
    """Where a row crosses half of its peak, which it must do exactly once."""
    (at,) = np.flatnonzero(np.diff(row[:, 0] > row[:, 0].max() / 2))
    return (x[at] + x[at + 1]) / 2


def slab(thickness, material, **place):
    return csg.box(size=[80, 80, thickness], material=material, **place)


def light_table(color="white"):
    return csg.box(size=[120, 120, 2], translate=[0, 0, -50], material=glowing(color))


def half_lit_table():
    return csg.box(size=[60, 120, 2], translate=[30, 0, -50], material=glowing("white"))


def shift(thickness, ior, degrees):
    """How far a plate in air moves a ray sideways."""
    i = math.radians(degrees)
    r = math.asin(math.sin(i) / ior)
    return thickness * math.sin(i - r) / math.cos(r)


# Refraction and reflection


@pytest.mark.parametrize(("ior", "degrees"), [(1.5, 30), (1.5, -50), (1.1, 45), (2.4, 20), (1, 40)])
def test_a_slab_shifts_a_ray_as_snell_says(ior, degrees):
    model = csg.group(half_lit_table(), slab(10, glass(ior), rotate=[0, degrees, 0]))
    assert edge(*strip(model, 10)) == approx(shift(10, ior, degrees), abs=0.025)


@pytest.mark.parametrize(("outer", "inner"), [(1.31, 1.333), (1.2, 2.0), (1.8, 1.3), (1.5, 1.0)])
def test_nested_slabs_shift_a_ray_by_the_sum_of_their_layers(outer, inner):
    core = csg.box(size=[70, 70, 6], material=glass(inner))
    plates = csg.group(slab(14, glass(outer)), core, rotate=[0, 40, 0])
    expected = shift(8, outer, 40) + shift(6, inner, 40)
    assert edge(*strip(csg.group(half_lit_table(), plates), 12)) == approx(expected, abs=0.03)


def test_slabs_that_touch_have_no_air_between_them():
    upper = slab(6, glass(1.5), translate=[0, 0, 3])
    lower = slab(6, glass(1.6), translate=[0, 0, -3])
    passed = [1 - reflectance(*pair) for pair in ((1, 1.5), (1.5, 1.6), (1.6, 1))]
    assert spot(csg.group(light_table(), upper, lower)) == approx(math.prod(passed), abs=0.004)


def test_a_later_body_fills_an_earlier_one():
    core = csg.box(size=[70, 70, 6], material=glass(2.0))
    plates = csg.group(core, slab(14, glass(1.2)), rotate=[0, 40, 0])
    found = edge(*strip(csg.group(half_lit_table(), plates), 12))
    assert found == approx(shift(14, 1.2, 40), abs=0.03)


@pytest.mark.parametrize("degrees", [0, 30, 56.3, 75])
@pytest.mark.parametrize("ior", [1.333, 1.5, 2.4])
def test_one_face_reflects_what_fresnel_says(ior, degrees):
    # The glass is too dark for its far side to add anything.
    block = slab(10, glass(ior, color=[0.1] * 3, absorb=5), rotate=[0, degrees, 0])
    face = block.translate([-5 * math.sin(math.radians(degrees)), 0, 0])
    assert spot(face, environment="white") == approx(reflectance(1, ior, degrees), rel=0.01)


@pytest.mark.parametrize("ior", [1.333, 1.5, 2.4])
def test_a_window_passes_the_sum_of_its_inner_reflections(ior):
    r = reflectance(1, ior)
    assert spot(csg.group(light_table(), slab(5, glass(ior)))) == approx(
        (1 - r) / (1 + r), abs=0.002
    )


def test_a_body_in_another_reflects_by_the_ratio_of_their_indices():
    core = csg.box(size=[70, 70, 6], material=glass(3, color=[0.1] * 3, absorb=5))
    outer, inner = reflectance(1, 1.5), reflectance(1.5, 3)
    expected = outer + (1 - outer) ** 2 * inner / (1 - outer * inner)
    model = csg.group(slab(14, glass(1.5)), core)
    assert spot(model, environment="white") == approx(expected, abs=0.001)


@pytest.mark.parametrize("ior", [1.3, 1.4, 1.43, 1.5])
def test_a_prism_reflects_totally_beyond_the_critical_angle(ior):
    """Its long face, at 45 degrees, turns the ray to a red wall or lets it out to a green floor."""
    prism = csg.intersection(csg.box(size=20), csg.plane(normal=[-1, 0, -1]), material=glass(ior))
    wall = csg.box(size=[2, 30, 30], translate=[30, 0, 0], material=glowing("red"))
    floor = csg.box(size=[400, 30, 2], translate=[0, 0, -30], material=glowing("lime"))
    red, green, _ = spot(csg.group(prism, wall, floor))
    face = reflectance(1, ior)
    slope = 1 if ior > math.sqrt(2) else reflectance(ior, 1, 45)
    assert red == approx((1 - face) ** 2 * slope, abs=0.004)
    assert green == approx((1 - face) * (1 - slope), abs=0.006)


def test_a_mirror_returns_its_share_of_the_light_at_an_equal_angle():
    silver = {"color": "white", "reflect": 0.6, "specular": 0}
    mirror = csg.box(size=[40, 40, 2], material=silver).translate([0, 0, -1]).rotate([0, 30, 0])
    # The ray at X meets the mirror at Z = -X tan 30, and leaves 60 degrees from the vertical.
    lamp = csg.box(size=[2, 40, 40], translate=[41, 0, 40], material=glowing("white"))
    x, row = strip(csg.group(mirror, lamp), 20)
    # The last one to reach the lamp meets its lower edge at X = 42, Z = 20.
    slope = math.tan(math.radians(30))
    assert edge(x, row) == approx((42 * slope - 20) / (2 * slope), abs=0.05)
    assert row[0] == approx(0.6, abs=0.002)


@pytest.mark.parametrize(("bounces", "sees_table"), [(1, False), (2, True)])
def test_a_ray_stops_after_the_set_number_of_bounces(bounces, sees_table):
    light = spot(csg.group(light_table(), slab(5, glass(1.5))), render={"bounces": bounces})
    assert light == approx(0.96**2 * sees_table, abs=0.001)


@pytest.mark.parametrize("degrees", [0, 20, 70])
def test_touching_glass_boxes_look_like_one(degrees):
    def seen(*boxes):
        body = csg.union(*boxes, material=glass(color="skyblue", absorb=0.05))
        model = csg.group(light_table(), body.rotate([10, 90 - degrees, 0]))
        return look(model, from_above(24), (48, 48))

    halves = seen(csg.box(size=10, translate=[-5, 0, 0]), csg.box(size=10, translate=[5, 0, 0]))
    differs = abs(halves - seen(csg.box(size=[20, 10, 10]))).max(axis=2) > 0.01
    assert differs.mean() < 0.005


# Absorption


@pytest.mark.parametrize(("thickness", "degrees"), [(1, 0), (10, 0), (25, 0), (10, 50)])
def test_light_fades_with_depth_as_beer_says(thickness, degrees):
    tint = [0.9, 0.7, 0.5]
    body = slab(thickness, glass(1, color=tint, absorb=0.1), rotate=[0, degrees, 0])
    path = thickness / math.cos(math.radians(degrees))
    assert spot(csg.group(light_table(), body)) == approx(linear(tint) ** (path / 10), rel=0.005)


def test_each_nested_body_absorbs_over_its_own_depth():
    outer, inner = [0.9, 0.7, 0.8], [0.6, 0.95, 0.7]
    core = csg.box(size=[70, 70, 6], material=glass(1, color=inner, absorb=0.2))
    model = csg.group(light_table(), slab(14, glass(1, color=outer, absorb=0.1)), core)
    assert spot(model) == approx(linear(outer) ** 0.8 * linear(inner) ** 1.2, rel=0.005)


def test_a_camera_within_a_body_looks_through_the_rest_of_it():
    tint = [0.9, 0.7, 0.5]
    model = csg.group(light_table(), slab(20, glass(1, color=tint, absorb=0.1)))
    assert spot(model, eye=0) == approx(linear(tint), rel=0.005)


def test_glass_that_does_not_absorb_tints_once_however_thick():
    tint = [0.9, 0.7, 0.5]
    for thickness in 1, 20:
        model = csg.group(light_table(), slab(thickness, glass(1, color=tint)))
        assert spot(model) == approx(linear(tint), rel=0.005)


# Lights and shadows


def under_awning(material=BLACK, thickness=0.1):
    """A floor, and a roof over its left half whose underside is at Z = 20."""
    place = [-30, 0, 20 + thickness / 2]
    return csg.group(FLOOR, csg.box(size=[60, 60, thickness], translate=place, material=material))


def disc_beyond(chord):
    """The share of a unit disc that lies beyond a line at this distance from its centre."""
    chord = np.clip(chord, -1, 1)
    return (np.arccos(chord) - chord * np.sqrt(1 - chord**2)) / math.pi


def test_coloured_lights_add_up_by_lamberts_law():
    lights = [
        {"type": "directional", "direction": [1, 0, -1], "color": "red", "intensity": 0.5},
        {"type": "directional", "direction": [0, 4, -3], "color": "yellow"},
        {"type": "point", "position": [12, 0, 5], "color": "blue", "intensity": 3},
        {"type": "directional", "direction": [0, 0, 1]},  # from below
    ]
    floor = csg.plane(material=WHITE | {"color": [0.8, 0.6, 0.4]})
    arriving = [0.5 / math.sqrt(2) + 3 / 5, 3 / 5, 3 * 5 / 13]
    assert spot(floor, lights=lights) == approx(linear([0.8, 0.6, 0.4]) * arriving, rel=0.002)


@pytest.mark.parametrize("reach", [None, 10, 25])
def test_a_lamp_with_a_reach_fades_as_the_square(reach):
    x, row = strip(FLOOR, 80, lights=[{"type": "point", "position": [0, 0, 10], "reach": reach}])
    distance = np.hypot(x, 10)
    fading = (reach / distance) ** 2 if reach else 1
    assert row[:, 0] == approx(10 / distance * fading, rel=0.003)


@pytest.mark.parametrize(
    ("light", "expected"),
    [
        (OVERHEAD, 0),
        ({"type": "directional", "direction": [-1, 0, -2]}, -10),
        ({"type": "directional", "direction": [3, 1, -5]}, 20.1 * 3 / 5),
        ({"type": "point", "position": [6, 0, 50]}, -4),
        ({"type": "point", "position": [-5, 3, 40.2]}, 5),
    ],
)
def test_a_hard_shadow_ends_where_the_light_grazes_the_edge(light, expected):
    x, row = strip(under_awning(), 30, eye=10, lights=[light])
    assert edge(x, row) == approx(expected, abs=0.075)
    assert row[x < expected - 0.1].max() == 0


@pytest.mark.parametrize(
    ("light", "half_width"),
    [
        (OVERHEAD | {"softness": 20}, 20 * math.tan(math.radians(10))),
        ({"type": "point", "position": [0, 0, 100], "radius": 12}, 12 * 20 / 80),
    ],
)
def test_a_penumbra_follows_the_share_of_the_lamp_that_shows(light, half_width):
    x, row = strip(under_awning(), 10, eye=10, lights=[light], samples=128)
    assert row[:, 0] == approx(disc_beyond(-x / half_width), abs=0.04)
    assert row[x < -1.03 * half_width].max() == 0
    assert row[x > 1.03 * half_width].min() > 0.99


def test_nothing_beyond_a_lamp_casts_a_shadow():
    lamp = {"type": "point", "position": [-10, 0, 15]}
    assert spot(under_awning(), eye=10, x=-10, lights=[lamp]) == approx(1, abs=0.002)


def test_a_light_may_cast_no_shadow():
    light = spot(under_awning(), eye=10, x=-10, lights=[OVERHEAD | {"shadow": False}])
    assert light == approx(1, abs=0.002)


def test_a_clear_body_casts_a_tinted_partial_shadow():
    tint = [0.9, 0.7, 0.5]
    roof = under_awning(glass(color=tint, absorb=0.25), thickness=6)
    x, row = strip(roof, 30, eye=10, lights=[OVERHEAD])
    assert row[x < -0.1] / (0.96**2 * linear(tint) ** 1.5) == approx(1, abs=0.005)
    assert row[x > 0.1] == approx(1, abs=0.002)


def test_the_noon_sun_at_the_equinox_casts_a_shadow_by_the_latitude():
    sun = {"type": "sun", "date": "2026-03-20", "time": "12:00", "latitude": 30, "softness": 0}
    # The roof is over the south, and north is to the right of the picture.
    camera = from_above(0.1, eye=10) | {"up": [-1, 0, 0]}
    row = look(under_awning().rotate([0, 0, 90]), camera, (PIXELS, 1), lights=[sun])[0]
    north = (np.arange(PIXELS) + 0.5 - PIXELS / 2) * 0.1
    assert edge(north, row) == approx(20.1 * math.tan(math.radians(30)), abs=0.15)


def test_a_highlight_lies_at_the_mirror_angle_and_narrows_with_shininess():
    def highlight(shininess):
        ball = csg.sphere(radius=10, material=BLACK | {"specular": 1, "shininess": shininess})
        lamp = {"type": "directional", "direction": [-math.sqrt(3), 0, -1]}
        x, row = strip(ball, 20, lights=[lamp])
        return x[row[:, 0].argmax()], (row[:, 0] > row.max() / 2).sum()

    (_, wide), (place, narrow) = highlight(200), highlight(800)
    assert place == approx(10 * math.sin(math.radians(30)), abs=0.1)
    assert wide / narrow == approx(2, abs=0.15)


# Energy


def random_material(seed):
    rng = np.random.default_rng(seed)
    shares = {
        name: rng.choice([0, 1, rng.random()]) for name in ("specular", "reflect", "transmit")
    }
    numbers = {"shininess": 10 ** rng.uniform(0, 2.5), "ior": rng.uniform(1, 2.5)}
    return {"color": "white"} | shares | numbers


MATERIALS = [
    *({"preset": preset, "color": "white"} for preset in PRESETS),
    *map(random_material, range(12)),
]


@pytest.mark.parametrize("material", MATERIALS, ids=lambda material: material.get("preset", ""))
def test_a_white_ball_vanishes_in_a_white_furnace(material):
    ball = csg.sphere(radius=10, material=material)
    picture = look(ball, from_above(20), (32, 32), environment="white")
    assert picture.max() < 1.002
    assert picture[6:26, 6:26].min() > 0.97


@pytest.mark.parametrize("material", MATERIALS, ids=lambda material: material.get("preset", ""))
def test_no_material_gives_back_more_of_a_beam_than_it_gets(material):
    """What a plate scatters back, and what it lets on to the floor, come to no more than all.

    By reciprocity, the share that it scatters is its brightness under an even dome of lamps.
    """
    count = 600
    # Lamps lie closer together near the mirror direction, where a sharp highlight needs them.
    u = (np.arange(count) + 0.5) / count
    polar, around = u**2 * math.pi / 2, np.arange(count) * math.pi * (3 - math.sqrt(5))
    dome = [
        {
            "type": "directional",
            "direction": [math.sin(p) * math.cos(a), math.sin(p) * math.sin(a), -math.cos(p)],
            "intensity": 2 * math.sin(p) * math.pi * share / count,
            "shadow": False,
        }
        for p, a, share in zip(polar, around, u, strict=True)
    ]
    scattered = spot(slab(1, material), lights=dome)
    passed = spot(under_awning(material, thickness=1), eye=10, x=-10, lights=[OVERHEAD])
    assert max(scattered + passed) < 1.01


def test_a_glowing_body_needs_no_light():
    ball = csg.sphere(material=glowing([1, 0.5, 0.2], glow=4))
    assert spot(ball) == approx(4 * linear([1, 0.5, 0.2]), rel=0.001)


# Patterns and colours

CORNERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [188, 188, 188]]], np.uint8)


def in_even_light(model, camera, size=(16, 16), **options):
    return look(model, camera, size, environment="white", **options)


@pytest.mark.parametrize("suffix", ["png", "jpg", "bmp"])
@pytest.mark.parametrize("eye", [(0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, 0, 1)])
def test_a_picture_is_upright_and_unmirrored_on_each_face(tmp_path, eye, suffix):
    file = tmp_path / f"corners.{suffix}"
    iio.imwrite(file, CORNERS.repeat(32, 0).repeat(32, 1))
    texture = {"file": str(file), "size": 20}
    cube = csg.box(size=20, material={"preset": "matte", "texture": texture})
    camera = {"position": np.multiply(eye, 50), "target": [0, 0, 0], "ortho": 20}
    assert in_even_light(cube, camera, (2, 2)) == approx(linear(CORNERS / 255), abs=0.02)


def test_a_texture_moves_with_its_shape(tmp_path):
    iio.imwrite(tmp_path / "corners.png", CORNERS.repeat(32, 0).repeat(32, 1))
    material = {"preset": "matte", "texture": {"file": str(tmp_path / "corners.png"), "size": 20}}
    cube = csg.box(size=20, material=material, scale=2, rotate=[0, 0, 90], translate=[7, 0, 0])
    picture = in_even_light(cube, from_above(40, x=7), (2, 2))
    assert picture == approx(linear(np.rot90(CORNERS) / 255), abs=0.01)


def test_a_checker_has_two_squares_to_a_repeat():
    checker = WHITE | {"texture": {"type": "checker", "size": 10, "color": "red"}}
    picture = in_even_light(csg.plane(material=checker), from_above(20))
    squares = np.arange(16) // 4
    assert picture[..., 0] == approx(1, abs=0.002)
    assert picture[..., 1] == approx((squares[:, None] + squares) % 2, abs=0.002)


def test_noise_wanders_between_its_colours_at_its_size():
    def grain(size):
        noise = WHITE | {"texture": {"type": "noise", "size": size, "color": "red"}}
        return in_even_light(csg.plane(material=noise), from_above(8 * size), (96, 96))

    picture = grain(5)
    assert picture[..., 0] == approx(1, abs=0.002)
    assert picture[..., 1].mean() == approx(0.5, abs=0.1)
    assert picture[..., 1].std() > 0.1
    assert abs(np.diff(picture[..., 1])).mean() < 0.1
    assert grain(50) == approx(picture, abs=0.01)


@pytest.mark.parametrize("height", [2, 8, -8])
def test_a_bump_tilts_the_shading_by_its_slope_and_leaves_the_shape(tmp_path, height):
    iio.imwrite(tmp_path / "ramp.png", np.tile(np.arange(256, dtype=np.uint8), (4, 1)))
    bump = {"file": str(tmp_path / "ramp.png"), "size": 20, "height": height}
    floor = csg.box(size=[20, 20, 2], material=WHITE | {"bump": bump})
    towards = np.array([-0.6, 0, 0.8])
    normal = np.array([-height / 20, 0, 1]) / math.hypot(height / 20, 1)
    lights = [{"type": "directional", "direction": -towards}]
    assert strip(floor, 16, lights=lights)[1] == approx(normal @ towards, abs=0.01)
    assert strip(floor, 16, pass_="depth")[1] == approx(99, abs=0.001)


def painted(color):
    return {"preset": "matte", "color": color}


@pytest.mark.parametrize("blend", [0, 4])
def test_colours_blend_across_a_blended_joint_only(blend):
    left = csg.sphere(radius=10, translate=[-8, 0, 0], material=painted("red"))
    right = csg.sphere(radius=10, translate=[8, 0, 0], material=painted("blue"))
    x, row = strip(csg.union(left, right, blend=blend), 24, lights=[OVERHEAD])
    blue = row[:, 2] / row.sum(axis=1)
    mixed = (blue > 0.01) & (blue < 0.99)
    assert blue + blue[::-1] == approx(1, abs=0.01)
    assert np.diff(blue).min() > -1e-4
    assert blue[0] == 0
    assert blend / 2 <= mixed.sum() * (x[1] - x[0]) <= 2 * blend


@pytest.mark.parametrize(("cutter", "expected"), [(None, [1, 0, 0]), (painted("blue"), [0, 0, 1])])
def test_a_cut_face_has_the_solids_material_unless_the_cutter_names_one(cutter, expected):
    pocket = csg.box(size=[10, 10, 4], translate=[0, 0, 10], material=cutter)
    block = csg.box(size=20, material=painted("red"))
    model = csg.difference(block, pocket, material=painted("lime"))
    assert spot(model, lights=[OVERHEAD]) == approx(expected, abs=0.002)
    assert spot(model, x=8, lights=[OVERHEAD]) == approx([1, 0, 0], abs=0.002)


def test_a_face_that_an_intersection_cuts_has_the_solids_material():
    half = csg.sphere(radius=10, material=painted("blue")) & csg.plane()
    assert spot(half, lights=[OVERHEAD]) == approx([0, 0, 1], abs=0.002)


# The environment


@pytest.fixture
def compass(tmp_path):
    """A panorama whose quarters, from the left, are red, green, blue and yellow. White is up."""
    colors = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]]
    pixels = np.tile(np.repeat(np.array(colors, np.uint8), 16, axis=0), (32, 1, 1))
    pixels[:6], pixels[-6:] = 255, 0
    iio.imwrite(tmp_path / "compass.png", pixels)
    return str(tmp_path / "compass.png")


def towards(bearing, environment, rise=0, fov=1, size=(1, 1)):
    """The sky at a bearing counter-clockwise from +X, past a speck of a model."""
    angle = math.radians(bearing)
    camera = {"position": [0, 0, 0], "target": [math.cos(angle), math.sin(angle), rise], "fov": fov}
    speck = csg.sphere(radius=1, translate=[0, 0, -10])
    with pytest.warns(csg.ModelWarning, match="sees none"):
        return look(speck, camera, size, environment=environment)


def test_a_panorama_is_upright_and_unmirrored(compass):
    assert towards(0, {"file": compass}, rise=10)[0, 0] == approx([1, 1, 1], abs=0.002)
    views = [towards(-90 * k, {"file": compass}, fov=40, size=(2, 1))[0] for k in range(4)]
    # Turning to the right, as in a photograph, red is followed by green.
    pairs = {tuple(np.round(view).ravel()) for view in views}
    assert (1, 0, 0, 0, 1, 0) in pairs
    assert (0, 1, 0, 0, 0, 1) in pairs


def test_a_panorama_turns_counter_clockwise_and_dims(compass):
    turned = {"file": compass, "rotate": 90, "intensity": 0.5}
    assert towards(135, turned) == approx(towards(45, {"file": compass}) / 2, abs=0.002)


def test_a_panorama_lights_a_surface_from_the_side_that_it_faces(tmp_path):
    iio.imwrite(tmp_path / "dome.png", np.repeat(np.uint8([255, 0]), 32 * 128).reshape(64, 128))
    ball = csg.sphere(radius=10, material=WHITE)
    x, row = strip(ball, 16, environment={"file": str(tmp_path / "dome.png")})
    assert row[:, 0] == approx((1 + np.sqrt(1 - (x / 10) ** 2)) / 2, abs=0.02)


def test_a_background_hides_the_environment_but_leaves_its_light():
    _, row = strip(
        csg.sphere(radius=5, material=WHITE), 20, environment={"color": "red", "background": "blue"}
    )
    assert row[0] == approx([0, 0, 1], abs=0.002)
    assert row[PIXELS // 2] == approx([1, 0, 0], abs=0.002)


# The film


def wedge(dtype, **render):
    """Light that falls from 8 to under 0.001 along a row, and what the film makes of it."""
    lamp = {"type": "point", "position": [-50, 0, 4], "reach": 4, "intensity": 8}
    x, row = strip(FLOOR, 100, lights=[lamp], render=render, dtype=dtype, quality="draft")
    return 8 * (4 / np.hypot(x + 50, 4)) ** 3, row[:, 0]


@pytest.mark.parametrize(("dtype", "top", "error"), [("uint8", 255, 0.55), ("uint16", 65535, 40)])
def test_a_linear_tone_is_plain_srgb(dtype, top, error):
    light, pixels = wedge(dtype, tone="linear", exposure=0.5)
    assert pixels.dtype == dtype
    assert pixels == approx(encoded(np.minimum(light / 2, 1)) * top, abs=error)


def test_sixteen_bits_tell_apart_what_eight_cannot():
    assert len(set(wedge("uint16")[1][200:])) == 200 > 4 * len(set(wedge("uint8")[1][200:]))


def test_floating_point_has_no_tone_curve_and_no_ceiling():
    light, pixels = wedge("float32", tone="filmic")
    assert pixels == approx(light, rel=0.003)


@pytest.mark.parametrize("tone", ["soft", "filmic"])
def test_a_tone_curve_keeps_bright_light_in_order_without_clipping(tone):
    light, pixels = wedge("uint16", tone=tone)
    assert (np.diff(pixels[(light > 0.01) & (light < 7)].astype(int)) < 0).all()
    assert 0.98 * 65535 < pixels[light < 7].max() < 65535


def test_the_soft_tone_leaves_ordinary_light_as_it_is():
    light, pixels = wedge("uint16")
    assert pixels[light < 0.7] == approx(encoded(light[light < 0.7]) * 65535, abs=40)
