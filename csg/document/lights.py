"""Lights, and the environment round the model."""

from __future__ import annotations

import datetime
import re
from typing import Any

from csg import attributes as spec
from csg.attributes import Number, angle, declare, filename, flag, length, margin, number, vector
from csg.attributes.records import Record
from csg.attributes.signatures import (
    DirectionalLightSignature,
    EnvironmentSignature,
    PointLightSignature,
    SunSignature,
)
from csg.base.colors import Rgb
from csg.base.errors import ModelError
from csg.base.transforms import Vec3, check_direction

_LIKE_A_DATE = re.compile(r"\d+([-/.])\d+\1\d+|(\d+\w* \w+|[^\W\d]+ \d+\w*),?( \d{4})?")


class Date(Number):
    """A date, kept as "2026-06-21", or a day of the year as a number."""

    kind = "date"
    low = 0.0
    high = 367.0

    def read(self, value: Any) -> Any:
        if isinstance(value, datetime.date):
            value = value.isoformat()[:10]
        # Left to the expression parser, 21/6/2026 would pass for a division.
        if not isinstance(value, str) or not _LIKE_A_DATE.fullmatch(value.strip()):
            return super().read(value)
        parts = re.split(r"[-/.]", value.strip())
        try:
            if len(parts[0]) == 4:
                return datetime.date(*map(int, parts)).isoformat()
        except (ValueError, OverflowError):
            pass
        raise self.wrong("a date, year first (2026-06-21), or a day of the year", value)


class Clock(Number):
    """A time of day, kept as "14:30", or hours as a number."""

    kind = "clock"

    def read(self, value: Any) -> Any:
        if isinstance(value, datetime.time):
            value = value.isoformat("seconds")
        if not isinstance(value, str) or not re.search(r"(?i):|\d ?[ap]m$", value):
            return super().read(value)
        if not re.fullmatch(r"([01]?[0-9]|2[0-3])(:[0-5][0-9]){1,2}|24:00", value.strip()):
            raise self.wrong("a time on the 24-hour clock (14:30), or a number of hours", value)
        return value.strip()


def as_number(value: Any) -> Any:
    """A date as its day of the year, or a time of day in hours. Anything else is left as it is."""
    if not isinstance(value, str):
        return value
    if ":" in value:
        return sum(int(part) / 60**index for index, part in enumerate(value.split(":")))
    return float(datetime.date.fromisoformat(value).timetuple().tm_yday)


class Light(Record):
    """What all lights share."""

    color: Rgb = spec.color("white", "The light's colour")
    intensity: float = number(1, "Multiplies the colour", low=0)
    shadow: bool = flag(True, "Whether it casts shadows")


class DirectionalLight(DirectionalLightSignature, Light):
    """Parallel rays from far away."""

    type = "directional"

    direction: Vec3 = vector((-1, 1, -2), "The way it shines", essential=True)
    softness: float = angle(0, "Its angular diameter; 0 gives hard shadows", low=0, high=90)

    def _check(self) -> None:
        check_direction(self.direction, "direction")


class PointLight(PointLightSignature, Light):
    """A lamp."""

    type = "point"

    position: Vec3 = vector((0, 0, 100), "Where it is", unit="mm", essential=True)
    radius: float = margin("The lamp's size; 0 gives hard shadows")
    reach: float | None = length(
        None,
        "The distance at which it has its intensity, fading as the square. Left out: no fading",
    )


class Sun(SunSignature, Light):
    """The sun at a date, a time and a latitude. North is +Y and east is +X."""

    type = "sun"

    date: str | float = declare(Date, "2026-06-21", "A date, or a day of the year", essential=True)
    time: str | float = declare(
        Clock,
        "14:00",
        "A time of day, or hours. Local solar time, unless `longitude` and `utc_offset` are given",
        essential=True,
    )
    latitude: float = angle(45, "North of the equator", low=-90, high=90, essential=True)
    longitude: float | None = angle(None, "East of Greenwich", low=-180, high=180)
    utc_offset: float | None = number(None, "The clock's lead on UTC", low=-14, high=14, unit="h")
    softness: float = angle(0.53, "Its angular diameter; 0 gives hard shadows", low=0, high=90)

    def _check(self) -> None:
        if (self.longitude is None) != (self.utc_offset is None):
            raise ModelError("give both longitude and utc_offset, or neither for local solar time")


LIGHT_TYPES: dict[str, type[Light]] = {
    light.type: light for light in (DirectionalLight, PointLight, Sun)
}


class Environment(EnvironmentSignature, Record):
    """What surrounds the model. It lights the scene and fills the background."""

    type = "environment"
    shorthand = "color"

    color: Rgb | None = spec.color(None, "An even colour all round")
    sky: bool = flag(False, "A sky that matches the sun")
    file: str | None = filename("An equirectangular panorama")
    intensity: float = number(1, "Multiplies its light", low=0)
    rotate: float = angle(0, "Turns the panorama about Z")
    background: Rgb | None = spec.color(None, "The colour that the camera sees in its place")

    def _check(self) -> None:
        if self.sky and self.file is not None:
            raise ModelError("give a sky or a panorama file, not both", field="file")
