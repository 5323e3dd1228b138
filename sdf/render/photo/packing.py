"""Packing what only the path tracer needs into one array, in tape units.

A path that has bounced off something matte can find a small light in a mirror, or through glass,
only by luck, and luck shows as fireflies. So to such paths every light is at least `BLUR` wide,
with the same power (Kaplanyan and Dachsbacher, "Path space regularization", 2013). The width
shrinks as samples are added, so the picture converges to the true one. Wider lights are unchanged.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdf.render.description import Emitter, Light, RenderRequest
from sdf.render.packing import record
from sdf.render.photo.albedo import albedos
from sdf.render.photo.panorama import blurred, sky_table
from sdf.render.sequence import sobol_tables
from sdf.runtime.layout import PATCH_SIDE, Cone, EmitterBox, Photo
from sdf.tape import FAR, Floats, Tape

BLUR = 0.75  # radians, divided by the cube root of the number of samples
MAX_SAMPLE = 2.0  # times white: the most that one sample of bounced light may add to its pixel
FLOOR_COLOR = (0.6, 0.6, 0.6)
SHADOW_REACH = 1.0, 0.2  # shares of the model's height and of its size, which add up


class _Tables:
    """Tables laid end to end, after the `Photo` record."""

    def __init__(self) -> None:
        self.parts: list[NDArray[Any]] = []
        self.size: int = Photo.SIZE

    def add(self, table: Any) -> int:
        """Returns the table's place."""
        start = self.size
        self.parts.append(np.ravel(table))
        self.size += self.parts[-1].size
        return start


def light_count(request: RenderRequest) -> int:
    return len(request.lights) + len(request.emitters)


def pack_photo(tape: Tape, request: RenderRequest) -> NDArray[np.float32]:
    """A `Photo` record, and then its tables."""
    tables, blur = _Tables(), BLUR / request.samples ** (1 / 3)
    # The cones are the lamps that cast no shadow, the other lamps, and the spheres, in that order.
    lamps = sorted(request.lights, key=lambda light: light.shadow)
    spheres = [_sphere(emitter) for emitter in request.emitters if emitter.is_sphere]
    boxes = [_box(tape, emitter) for emitter in request.emitters if not emitter.is_sphere]
    tables.add([_cone(tape, light, gives_light=True) for light in lamps])
    tables.add([_cone(tape, light, gives_light=False) for light in spheres])
    places = {"boxes": tables.add(boxes), "finishes": _add_finishes(tables, request)}
    places["sequence"] = tables.add(sobol_tables())
    sky = _add_sky(tables, request, blur)

    sines = [_sine(tape, light) for light in lamps if light.shadow]
    sines += [_sine(tape, _sphere(emitter)) for emitter in request.emitters]
    has_small_light = "blurred_sky" in sky or min(sines, default=1) < blur
    low, high = tape.focus
    photo = record(
        Photo,
        coherent=request.samples % PATCH_SIDE**2 == 0,
        blur=blur,
        min_alpha=blur / 2 * has_small_light,  # a reflection doubles the angle
        max_sample=_max_sample(request),
        emits=any(max(material.emit) > 0 for material in request.materials),
        cones=len(lamps) + len(spheres),
        lamps=len(lamps),
        sampled_cones=sum(not light.shadow for light in lamps),
        box_count=len(boxes),
        floor_color=FLOOR_COLOR,
        footprint=(*low[:2], *high[:2]),
        floor_reach=_shadow_reach(tape, request.environment.ground),
        **places,
        **sky,
    )
    return np.concatenate([photo, *tables.parts], dtype=np.float32)


def _max_sample(request: RenderRequest) -> float:
    """Floating-point pictures have no white, so their light is never limited."""
    if request.dtype == "float32":
        return FAR
    return MAX_SAMPLE * max(request.samples, 16) / request.exposure


def _shadow_reach(tape: Tape, ground: float | None) -> float:
    floor = tape.focus[0, 2] if ground is None else (ground - tape.centre[2]) / tape.unit
    return float(np.dot(SHADOW_REACH, (max(tape.focus[1, 2] - floor, 0), tape.size)))


def _add_finishes(tables: _Tables, request: RenderRequest) -> int:
    """Add a `Finish` for each material, and return their place. Like materials share albedos."""
    keys = [(round(each.roughness, 3) ** 2, round(each.ior, 3)) for each in request.materials]
    places = {key: tables.add(albedos(*key)) for key in dict.fromkeys(keys)}
    return tables.add([(key[0], places[key]) for key in keys])


def _add_sky(tables: _Tables, request: RenderRequest, blur: float) -> dict[str, Any]:
    """Add the panorama's tables, and return the fields of `Photo` that describe them."""
    panorama, fields = request.environment.panorama, dict[str, Any]()
    if panorama and (table := sky_table(panorama)):
        if table.sun_sine < blur:
            image = blurred(panorama, blur)
            tables.add(np.zeros(-tables.size % 3))  # a picture's place counts in texels
            fields["blurred_sky"] = tables.add(image) // 3, image.shape[1], image.shape[0]
        fields["sky_table"] = tables.add(table.cumulative), table.width, table.height
        fields["sky_power"] = table.power * float(np.mean(request.environment.color))
    return fields


def _sphere(emitter: Emitter) -> Light:
    """The sphere round an emitter, as a lamp of the same radiance."""
    x, y, z = emitter.matrix[:, 3].tolist()
    color = (emitter.radiance,) * 3
    return Light((x, y, z), color, True, emitter.radius, emitter.radius)


def _sine(tape: Tape, light: Light) -> float:
    """A light's angular radius, as the model's far side sees it."""
    if not light.is_point:
        return light.spread / math.hypot(1, light.spread)
    middle = tape.centre + tape.focus.mean(axis=0) * tape.unit
    return light.spread / float(math.dist(light.place, middle) + tape.size * tape.unit / 2)


def _cone(tape: Tape, light: Light, gives_light: bool) -> Floats:
    unit = tape.unit if light.is_point else 1.0
    return record(
        Cone,
        is_point=light.is_point,
        place=(light.place - tape.centre * light.is_point) / unit,
        color=np.multiply(light.color, gives_light),
        spread=light.spread / unit if light.is_point else _sine(tape, light),
        reach=light.reach / unit,
        power=sum(light.color) / 3,
    )


def _box(tape: Tape, emitter: Emitter) -> Floats:
    placed = np.c_[emitter.matrix[:, :3], emitter.matrix[:, 3] - tape.centre] / tape.unit
    return record(
        EmitterBox,
        to_box=np.linalg.inv([*placed, (0, 0, 0, 1)])[:3],
        from_box=placed,
        face_volume=4 * abs(np.linalg.det(placed[:, :3])),  # any face's area times its half depth
        radius=emitter.radius / tape.unit,
        power=emitter.radiance,
    )
