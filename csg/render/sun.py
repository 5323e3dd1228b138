"""Where the sun stands, what colour its light is, and a clear sky to go with it.

Positions follow the low-accuracy method of Meeus, Astronomical Algorithms, chapters 25 and 28. It
is good to about 0.01 degrees and leaves out refraction. North is +Y and east is +X.
"""

import datetime
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from csg.document.lights import Sun

Floats = NDArray[np.float64]

_J2000 = datetime.date(2000, 1, 1).toordinal() + 0.5
_YEAR = 2026  # the year that a bare day number falls in; another moves the sun by under 0.4 degrees

_EXTINCTION = np.array([0.040, 0.085, 0.170])  # optical depth of one air mass: red, green, blue
_SKY_SHAPE = (256, 512)

# Linear radiance by the sun's elevation in degrees. Chosen by eye; this is no physical model.
_ELEVATIONS = (-18.0, -6.0, 0.0, 6.0, 20.0, 50.0)
_ZENITH = (
    (0.002, 0.003, 0.009),
    (0.008, 0.016, 0.055),
    (0.040, 0.085, 0.230),
    (0.075, 0.175, 0.430),
    (0.095, 0.240, 0.600),
    (0.105, 0.275, 0.680),
)
_HORIZON = (
    (0.005, 0.007, 0.016),
    (0.045, 0.048, 0.100),
    (0.300, 0.235, 0.300),
    (0.540, 0.490, 0.510),
    (0.620, 0.700, 0.800),
    (0.640, 0.760, 0.890),
)
_SUNWARD_HORIZON = (
    (0.007, 0.008, 0.017),
    (0.300, 0.105, 0.050),
    (1.150, 0.380, 0.090),
    (1.150, 0.640, 0.260),
    (0.880, 0.810, 0.720),
    (0.700, 0.790, 0.890),
)
_HALO = np.array([0.95, 1.0, 0.8])  # short of blue, so that over a blue sky it adds up to white
_GROUND_ALBEDO = np.array([0.42, 0.38, 0.33])


def solar_coordinates(days: float) -> tuple[float, float]:
    """The declination (degrees) and the equation of time (minutes), `days` after J2000.0."""
    centuries = days / 36525
    mean_longitude = 280.46646 + 36000.76983 * centuries
    anomaly = math.radians(357.52911 + 35999.05029 * centuries)
    centre = (
        (1.914602 - 0.004817 * centuries) * math.sin(anomaly)
        + (0.019993 - 0.000101 * centuries) * math.sin(2 * anomaly)
        + 0.000289 * math.sin(3 * anomaly)
    )
    node = math.radians(125.04 - 1934.136 * centuries)
    aberration, nutation = -0.00569, -0.00478 * math.sin(node)
    longitude = math.radians(mean_longitude + centre + aberration + nutation)
    tilt = math.radians(23.439291 - 0.0130042 * centuries + 0.00256 * math.cos(node))

    declination = math.degrees(math.asin(math.sin(tilt) * math.sin(longitude)))
    ascension = math.degrees(math.atan2(math.cos(tilt) * math.sin(longitude), math.cos(longitude)))
    lead = mean_longitude + aberration - ascension + nutation * math.cos(tilt)
    return declination, 4 * math.remainder(lead, 360)


def sun_direction(light: Sun) -> Floats:
    """The unit vector towards the sun of a resolved `sun` light."""
    hours = _hours(light.time)
    longitude = light.longitude or 0.0
    midnight = _ordinal(light.date) - _J2000
    if light.longitude is None or light.utc_offset is None:
        declination, _ = solar_coordinates(midnight + (hours - longitude / 15) / 24)
    else:
        declination, equation = solar_coordinates(midnight + (hours - light.utc_offset) / 24)
        hours += longitude / 15 - light.utc_offset + equation / 60

    angles = np.radians([15 * (hours - 12), declination, light.latitude])
    (cos_hour, cos_dec, cos_lat), (sin_hour, sin_dec, sin_lat) = np.cos(angles), np.sin(angles)
    east = -cos_dec * sin_hour
    north = cos_lat * sin_dec - sin_lat * cos_dec * cos_hour
    up = sin_lat * sin_dec + cos_lat * cos_dec * cos_hour
    return np.array([east, north, up])


def sunlight(direction: ArrayLike) -> Floats:
    """Direct sunlight as linear RGB: white overhead, red when low, black below the horizon."""
    elevation = _elevation(direction)
    return _transmittance(elevation) * min(max(elevation, 0.0), 1.0)


def sky_panorama(direction: ArrayLike) -> NDArray[np.float32]:
    """The sky for a sun in that direction, without its disc, as a linear equirectangular picture.

    Row 0 is the zenith. Azimuth runs counter-clockwise from +X along the columns.
    """
    sun = np.asarray(direction, float) / np.linalg.norm(np.asarray(direction, float))
    elevation = _elevation(sun)
    zenith, horizon, sunward = (
        np.array([np.interp(elevation, _ELEVATIONS, channel) for channel in np.transpose(table)])
        for table in (_ZENITH, _HORIZON, _SUNWARD_HORIZON)
    )
    rows, columns = _SKY_SHAPE
    polar = (math.pi * (np.arange(rows) + 0.5) / rows)[:, None, None]
    azimuth = (2 * math.pi * (np.arange(columns) + 0.5) / columns)[None, :, None]
    up = np.cos(polar)
    facing = np.cos(azimuth) * sun[0] + np.sin(azimuth) * sun[1]
    from_sun = np.arccos(np.clip(np.sin(polar) * facing + up * sun[2], -1, 1))

    rim = horizon + (sunward - horizon) * ((1 + facing) / 2) ** 4
    haze = 0.65 * np.exp(-np.abs(up) / 0.12) + 0.35 * (1 - np.abs(up)) ** 3
    halo = 0.9 * np.exp(-from_sun / 0.07) + 0.3 * np.exp(-from_sun / 0.35)
    daylight = np.clip((elevation + 6) / 8, 0, 1) ** 2
    sky = zenith + (rim - zenith) * haze + halo * (daylight * _HALO * _transmittance(elevation))

    ground = _GROUND_ALBEDO * ((zenith + horizon) / 2 + 0.3 * sunlight(sun) * sun[2])
    clear = 1 - np.exp(np.minimum(up, 0) / 0.15)  # far ground is lost in the horizon's haze
    return np.asarray(sky + (ground - sky) * clear, np.float32)


def _elevation(direction: ArrayLike) -> float:
    x, y, z = np.asarray(direction, float)
    return math.degrees(math.atan2(z, math.hypot(x, y)))


def _transmittance(elevation: float) -> Floats:
    """What the air lets through, against the sun overhead. Air mass: Kasten and Young, 1989."""
    elevation = max(elevation, 0.0)
    mass = 1 / (math.sin(math.radians(elevation)) + 0.50572 * (elevation + 6.07995) ** -1.6364)
    return np.asarray(np.exp(-_EXTINCTION * max(mass - 1, 0.0)))


def _ordinal(date: str | float) -> float:
    if isinstance(date, str):
        return datetime.date.fromisoformat(date).toordinal()
    return datetime.date(_YEAR, 1, 1).toordinal() + date - 1


def _hours(time: str | float) -> float:
    if isinstance(time, str):
        return sum(float(part) / 60.0**place for place, part in enumerate(time.split(":")))
    return time
