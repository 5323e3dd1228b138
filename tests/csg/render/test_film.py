"""The lens, tone curves and bit depths, against paper."""

import math

import numpy as np
import pytest
from pytest import approx

from support.optics import (
    FLOOR,
    PIXELS,
    disc_beyond,
    encoded,
    half_lit_table,
    look,
    strip,
)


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


@pytest.mark.parametrize("eye", [52, 152])
def test_a_lens_blurs_an_edge_by_its_distance_from_the_focus(eye):
    depth, focus, aperture, half_width = eye + 49, 50, 2, 4
    fov = 2 * math.degrees(math.atan(half_width / PIXELS / depth))
    camera = {"position": [0, 0, eye], "target": [0, 0, eye - focus], "up": [0, 1, 0], "fov": fov}
    row = look(half_lit_table(), camera | {"aperture": aperture}, (PIXELS, 1), samples=512)[0]
    x = (np.arange(PIXELS) + 0.5 - PIXELS / 2) * 2 * half_width / PIXELS
    blur = aperture / 2 * (depth - focus) / focus
    assert row[:, 0] == approx(disc_beyond(-x / blur), abs=0.04)
