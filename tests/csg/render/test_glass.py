"""Refraction, reflection and absorption, against paper."""

import math

import pytest
from pytest import approx

import csg
from support.optics import (
    edge,
    from_above,
    glass,
    glowing,
    half_lit_table,
    light_table,
    linear,
    look,
    reflectance,
    shift,
    slab,
    spot,
    strip,
)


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


def test_an_endless_body_absorbs_all_that_enters_it():
    sea = csg.plane(material=glass(1.333, color=[0.5] * 3, absorb=0.1))
    assert spot(sea, environment="white") == approx(reflectance(1, 1.333), rel=0.01)


def test_a_bubble_in_water_within_ice_crosses_six_boundaries():
    layers = [(30, 1.31), (20, 1.333), (8, 1)]
    bodies = [csg.box(size=size, material=glass(ior)) for size, ior in layers]
    # Stokes's pile of plates: what each boundary reflects, over what it passes, adds up.
    faces = [reflectance(*pair) for pair in ((1, 1.31), (1.31, 1.333), (1.333, 1))] * 2
    passed = 1 / (1 + sum(r / (1 - r) for r in faces))
    assert spot(csg.group(light_table(), *bodies)) == approx(passed, abs=0.004)


def test_a_glass_ball_focuses_where_the_lens_formula_says():
    """The edge of a lit table is seen on the ray that the ball brings to it."""
    ior, radius, off_axis = 1.5, 10, 1.5
    focus = ior * radius / (2 * (ior - 1))
    table = half_lit_table().translate([off_axis, 0, 0])
    ball = csg.sphere(radius=radius, material=glass(ior))
    expected = -off_axis * focus / (49 - focus)
    assert edge(*strip(csg.group(table, ball), 4)) == approx(expected, rel=0.06)


def test_an_opaque_solid_shows_through_glass_that_is_joined_to_it():
    tint = [0.9, 0.7, 0.5]
    table = csg.box(size=[60, 60, 4], translate=[0, 0, -1], material=glowing("white"))
    halves = [csg.box(size=[20, 20, 6], translate=[0, 0, z]) for z in (3, 8)]
    block = csg.union(*halves, material=glass(1, color=tint, absorb=0.1))
    for model in table | block, block | table, csg.mirror(table, block):
        assert spot(model) == approx(linear(tint), rel=0.005)
