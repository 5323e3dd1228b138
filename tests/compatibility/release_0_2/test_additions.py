"""What release 0.2.0 added to format version 1. Frozen: a later release must pass it unchanged.

The expected values are worked out on paper from additions.yaml, not recorded from Hewn.
"""

from math import pi
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import csg

FILE = Path(__file__).with_name("additions.yaml")
CORNER = 9 * (1 - pi / 4)  # the section that a radius of 3 takes from a square edge
ROUNDED_CUBE = 14**3 + 6 * 14**2 * 3 + 3 * 14 * 9 * pi + 36 * pi
BEVELLED_CUBE = 20**2 * 17 + (20**2 + 20 * 14 + 14**2)
CUBE = [[-10, -10, -10], [10, 10, 10]]


def thread_area(crest, pitch):
    """ISO 68-1: over one pitch, a crest of 1/8, a root of 1/4, and flanks between."""
    root = crest - 5 / 8 * 3**0.5 / 2 * pitch
    return pi * (crest**2 / 8 + root**2 / 4 + 5 / 8 * (crest**2 + crest * root + root**2) / 3)


# For each part: its volume, and the corners of its box.
TRUTH = {
    "one edge": (8000 - 20 * CORNER, CUBE),
    "all edges": (ROUNDED_CUBE, CUBE),
    "outer edges": (ROUNDED_CUBE, CUBE),
    "upright chamfers": (8000 - 4 * 20 * 4.5, CUBE),
    "top edges": (BEVELLED_CUBE, CUBE),
    "bottom edges": (BEVELLED_CUBE, CUBE),
    "inner edges": (10000 + 20 * CORNER, [[-10, -10, -10], [20, 10, 10]]),
    "flat fillet": (400 - 4 * CORNER, [[-10, -10, -0.5], [10, 10, 0.5]]),
    "minkowski": (22 * 24 * 26, [[-6, -12, -13], [16, 12, 13]]),
    "outline": (100 * pi, [[-10, -10, -0.5], [10, 10, 0.5]]),
    "section": (64 * pi, [[-8, -8, -0.5], [8, 8, 0.5]]),
    "loft": (3 * (400 + 200 + 100), [[-10, -10, 0], [10, 10, 9]]),
    "smooth loft": (900, [[-5, -5, 0], [5, 5, 9]]),
    "each": (2 * (1 + 8 + 27), [[-0.5, -1.5, -1.5], [11.5, 6.5, 1.5]]),
    "coarse thread": (4 * thread_area(3, 1), [[-3, -3, -2], [3, 3, 2]]),
    "left thread": (4 * thread_area(4.2, 2), [[-4.2, -4.2, -2], [4.2, 4.2, 2]]),
    "drawing": (600 - 40 + 30, [[-20, -10, -0.5], [20, 10, 0.5]]),
    "scaled drawing": (4 * (600 + 30), [[-40, -20, -0.5], [40, 20, 0.5]]),
    "layer": (30, [[34, 15, -0.5], [40, 20, 0.5]]),
    "inches": (2 * 25.4**2, [[-25.4, -12.7, -0.5], [25.4, 12.7, 0.5]]),
    "band": (10, [[-25, -0.1, -0.5], [25, 0.1, 0.5]]),
    "curves": (900 - 2 - 16 * (1 - pi / 4) + 50 * pi + 120 - 70, [[0, 0, -0.5], [40, 36, 0.5]]),
    "anchors": (4808, [[0, 0, 0], [40, 30, 6]]),
}


def part(name):
    return csg.load(FILE).replace(model=csg.use(name))


@pytest.mark.parametrize("name", TRUTH)
def test_each_part_has_its_volume_and_its_box(name):
    volume, box = TRUTH[name]
    measured = part(name).measure()
    assert measured.volume == approx(volume, rel=3e-3)
    assert np.array(measured.bounds) == approx(np.array(box), abs=0.02)


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("one edge", [-9.9, 0, 9.9], [9.5, 0, 9.5]),
        ("top edges", [9.9, 0, -9.9], [9, 0, 9]),
        ("bottom edges", [9.9, 0, 9.9], [9, 0, -9]),
        ("drawing", [-10, -3, 0], [-10, 3, 0]),
        ("anchors", [36.9, 15, 5], [37.1, 15, 5]),
        ("face", [0, 0, 0], [0, 3, 0]),
    ],
)
def test_each_part_faces_the_right_way(name, inside, outside):
    assert (part(name).distance([inside, outside]) < 0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("name", "radius", "lead"), [("coarse thread", 2.9, 1), ("left thread", 4.1, -2)]
)
def test_a_crest_starts_on_the_x_axis_and_winds_with_its_hand(name, radius, lead):
    points = [[radius, 0, 0], [0, radius, lead / 4], [0, radius, -lead / 4]]
    assert (part(name).distance(points) < 0).tolist() == [True, True, False]


def test_the_file_is_saved_as_it_was_written():
    assert csg.load(FILE).to_yaml() == FILE.read_text(encoding="utf-8")
