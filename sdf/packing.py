"""Laying a shot out in the arrays that the render kernel reads, in the tape's own units."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdf import layout, stage
from sdf.grid import Grid
from sdf.layout import Light, Material, Pattern, Setting
from sdf.tape import FAR, Floats, Tape

MARGIN = 1e-3  # tape units round the bounds, so that a ray starts outside a face that lies on them
WORK = {"depth": layout.MARCH, "color": layout.SHADE, "preview": layout.SHADE}


def record(fields: Any, **values: Any) -> Floats:
    numbers = np.zeros(fields.SIZE)
    for name, value in values.items():
        start = getattr(fields, name.upper())
        if isinstance(value, int | float):
            numbers[start] = value
        else:
            flat = np.asarray(value).ravel()
            numbers[start : start + len(flat)] = flat
    return numbers


class Texels:
    """Every image of a shot, end to end."""

    def __init__(self) -> None:
        self._images: dict[int, tuple[stage.Image, int]] = {}
        self._count = 0

    def add(self, image: stage.Image | None) -> tuple[int, int, int]:
        """An image's start, width and height."""
        if image is None:
            return 0, 0, 0
        if id(image) not in self._images:
            self._images[id(image)] = image, self._count
            # Starts travel as float32, which counts multiples of 256 exactly far enough.
            self._count += -(-image.size // (3 * 256)) * 256
        return self._images[id(image)][1], image.shape[1], image.shape[0]

    def array(self) -> NDArray[np.float32]:
        if len(self._images) == 1:  # most likely a panorama, which can be large
            return next(iter(self._images.values()))[0].ravel()
        texels = np.zeros(self._count * 3, np.float32)
        for image, start in self._images.values():
            texels[start * 3 : start * 3 + image.size] = image.ravel()
        return texels


def pack(
    grid: Grid, shot: stage.Shot, **more: float
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The settings with their lights and materials, and the texels."""
    tape, around, texels = grid.tape, shot.surroundings, Texels()
    width, height = shot.size
    right, up, forward = shot.view.axes()
    ortho = shot.view.ortho
    pixel = shot.view.pixel(height) / (tape.unit if ortho else 1)
    behind = layout.SHOW_BACKDROP if around.backdrop else layout.SHOW_SKY
    first_material = Setting.SIZE + len(shot.lights) * Light.SIZE
    settings = record(
        Setting,
        origin=(shot.view.position - tape.centre) / tape.unit,
        forward=forward,
        right=right * pixel,
        down=-up * pixel,
        ortho=bool(ortho),
        middle=(width / 2, height / 2),
        height=height,
        pixel=pixel,
        aperture=shot.view.aperture / 2 / tape.unit / pixel,
        focus=math.dist(shot.view.position, shot.view.target) / tape.unit,
        low=np.maximum(tape.bounds[0] - MARGIN, grid.extent[0]),
        high=np.minimum(tape.bounds[1] + MARGIN, grid.extent[1]),
        work=WORK.get(shot.output, layout.PROBE),
        samples=shot.samples,
        bounces=shot.bounces,
        noise=shot.noise,
        cutoff=shot.cutoff,
        painted=len(shot.materials) > 1 or shot.output in ("id", "preview"),
        glass=any(material.transmit > 0 for material in shot.materials),
        ground=-FAR if around.ground is None else (around.ground - tape.centre[2]) / tape.unit,
        ground_light=(*around.ground_light.place, around.ground_light.spread),
        ambient=_ambient(around),
        panorama=texels.add(around.panorama.image if around.panorama else None),
        sky_color=around.color,
        sky_turn=around.turn,
        sun=(around.sun.place, around.sun.color) if around.sun else 0,
        backdrop=layout.SHOW_NOTHING if shot.transparent else behind,
        backdrop_top=around.backdrop or 0,
        exposure=shot.exposure,
        tone=layout.TONES.index("linear" if shot.dtype == "float32" else shot.tone),
        encode=shot.dtype != "float32",
        materials=first_material,
        bodies=first_material + len(shot.materials) * Material.SIZE,
        light_count=len(shot.lights),
        **more,
    )
    lights = [_light(tape, light) for light in shot.lights]
    materials = _materials(tape, shot, texels)
    bodies = np.empty(0) if shot.draft else tape.main_materials
    numbers = [settings, *lights, materials.ravel(), bodies]
    return np.concatenate(numbers, dtype=np.float32), texels.array()


def _ambient(around: stage.Surroundings) -> Floats:
    matrix = around.panorama.ambient if around.panorama else np.tile([0, 0, 0, 1.0], (3, 1))
    cos, sin = math.cos(around.turn * math.tau), math.sin(around.turn * math.tau)
    turn = np.array([[cos, sin, 0, 0], [-sin, cos, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    lit: Floats = matrix @ turn * np.array(around.color)[:, None] * around.fill
    return lit


def _light(tape: Tape, light: stage.Light) -> Floats:
    unit = tape.unit if light.is_point else 1.0
    return record(
        Light,
        is_point=light.is_point,
        place=(light.place - tape.centre * light.is_point) / unit,
        color=light.color,
        spread=light.spread / unit,
        reach=light.reach / unit,
        shadow=light.shadow,
    )


def _materials(tape: Tape, shot: stage.Shot, texels: Texels) -> Floats:
    table = np.zeros((len(shot.materials), Material.SIZE))
    table[:, : Material.TEXTURE] = [
        (
            *m.color,
            m.specular,
            m.shininess,
            m.reflect,
            m.transmit,
            m.ior,
            *[m.absorb] * 3,
            m.absorb == 0,
            *m.emit,
        )
        for m in shot.materials
    ]
    colors = table[:, Material.COLOR : Material.COLOR + 3]
    table[:, Material.ABSORB : Material.ABSORB + 3] *= -np.log(np.maximum(colors, 1e-6)) * tape.unit
    for row, material in zip(table, shot.materials, strict=True):
        for start, pattern in (Material.TEXTURE, material.texture), (Material.BUMP, material.bump):
            if pattern:
                row[start : start + Pattern.SIZE] = _pattern(tape, pattern, texels)
    return table


def _pattern(tape: Tape, pattern: stage.Pattern, texels: Texels) -> Floats:
    linear = pattern.matrix[:, :3]
    period = 1 / np.linalg.norm(linear, axis=1) / tape.unit
    image = texels.add(pattern.image)
    return record(
        Pattern,
        kind=layout.PATTERNS.index(pattern.kind),
        matrix=np.c_[linear * tape.unit, linear @ tape.centre + pattern.matrix[:, 3]],
        period=period,
        color=pattern.color,
        height=pattern.height / tape.unit,
        step=period.min() / (max(image[1:]) or 50),
        image=image,
    )
