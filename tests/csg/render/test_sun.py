import math

import numpy as np
import pytest

from csg.document.lights import Sun
from csg.render.sun import sky_panorama, solar_coordinates, sun_direction, sunlight


def elevation_and_azimuth(**fields):
    east, north, up = sun_direction(Sun(**fields))
    return math.degrees(math.asin(up)), math.degrees(math.atan2(east, north)) % 360


def towards(elevation, azimuth=0.0):
    e, a = np.radians([elevation, azimuth])
    return np.array([np.cos(e) * np.cos(a), np.cos(e) * np.sin(a), np.sin(e)])


def test_worked_example_of_nrel():
    # Reda and Andreas, Solar Position Algorithm (NREL/TP-560-34302), before refraction.
    position = elevation_and_azimuth(
        date="2003-10-17", time="12:30:30", latitude=39.742476, longitude=-105.1786, utc_offset=-7
    )
    assert position == pytest.approx((39.872046, 194.34024), abs=0.01)


def test_worked_examples_of_meeus():
    # Astronomical Algorithms, examples 25.a and 28.b: 13 October 1992.
    declination, equation = solar_coordinates(2448908.5 - 2451545)
    assert declination == pytest.approx(-7.78507, abs=0.001)
    assert equation == pytest.approx(13 + 42.7 / 60, abs=0.02)


@pytest.mark.parametrize(
    ("date", "latitude", "elevation", "azimuth"),
    [
        ("2026-06-21", 52, 90 - 52 + 23.44, 180),
        ("2026-12-21", 52, 90 - 52 - 23.44, 180),
        ("2026-06-21", -34, 90 - 34 - 23.44, 0),
        (172, 52, 90 - 52 + 23.44, 180),
        ("2026-12-21", 80, 90 - 80 - 23.44, 180),
    ],
)
def test_solstice_noon(date, latitude, elevation, azimuth):
    position = elevation_and_azimuth(date=date, time=12, latitude=latitude)
    assert position == pytest.approx((elevation, azimuth), abs=0.02)


def test_equinox_sun_rises_due_east_at_six():
    position = elevation_and_azimuth(date="2026-03-20", time="06:00", latitude=40)
    assert position == pytest.approx((0, 90), abs=0.2)


def test_sunlight_is_white_at_noon_red_when_low_and_out_at_night():
    assert sunlight(towards(90)) == pytest.approx([1, 1, 1], abs=0.01)
    red, green, blue = sunlight(towards(3))
    assert red > 1.5 * green > 3 * blue > 0
    assert not sunlight(towards(-0.1)).any()


def test_sky_is_brightest_round_the_sun_and_blue_overhead():
    sky = sky_panorama(towards(30, azimuth=120))
    row, column = np.unravel_index(sky.sum(axis=2).argmax(), sky.shape[:2])
    assert 90 - 180 * (row + 0.5) / sky.shape[0] == pytest.approx(30, abs=1)
    assert 360 * (column + 0.5) / sky.shape[1] == pytest.approx(120, abs=1)
    assert (sky[0, :, 2] > 2 * sky[0, :, 0]).all()


def test_sky_darkens_as_the_sun_sets():
    skies = [sky_panorama(towards(elevation)) for elevation in (40, 10, 2, -3, -10, -90)]
    means = [sky.mean() for sky in skies]
    assert means == sorted(means, reverse=True)
    assert all(np.isfinite(sky).all() and sky.min() > 0 for sky in skies)
