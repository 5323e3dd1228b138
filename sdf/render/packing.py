"""Packing a `RenderRequest` into the arrays that the render kernels read, in tape units."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdf.grid.pruned import PrunedGrid
from sdf.render import description
from sdf.render.sequence import sequence
from sdf.render.stage import stage
from sdf.runtime import layout
from sdf.runtime.layout import Light, Material, Pattern, Setting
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
    """The pixels of all of a request's images, end to end in one array."""

    def __init__(self) -> None:
        self._images: dict[int, tuple[description.Image, int]] = {}
        self._count = 0

    def add(self, image: description.Image | None) -> tuple[int, int, int]:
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
    grid: PrunedGrid, request: description.RenderRequest, **more: float
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The settings with their lights and materials, and the texels."""
    tape, environment, texels = grid.tape, request.environment, Texels()
    width, height = request.size
    right, up, forward = request.view.axes()
    ortho = request.view.ortho
    pixel = request.view.pixel(height) / (tape.unit if ortho else 1)
    behind = layout.SHOW_BACKDROP if environment.backdrop else layout.SHOW_SKY
    first_material = Setting.SIZE + len(request.lights) * Light.SIZE
    first_body = first_material + len(request.materials) * Material.SIZE
    bodies = np.empty(0) if request.draft else tape.main_materials
    samples = sequence(request.noise > 0).ravel() if request.samples > 1 else np.empty(0)
    settings = record(
        Setting,
        origin=(request.view.position - tape.centre) / tape.unit,
        forward=forward,
        right=right * pixel,
        down=-up * pixel,
        ortho=bool(ortho),
        middle=(width / 2, height / 2),
        height=height,
        pixel=pixel,
        aperture=request.view.aperture / 2 / tape.unit / pixel,
        focus=math.dist(request.view.position, request.view.target) / tape.unit,
        low=np.maximum(tape.bounds[0] - MARGIN, grid.extent[0]),
        high=np.minimum(tape.bounds[1] + MARGIN, grid.extent[1]),
        work=layout.FRAMING if request.is_framing else WORK.get(request.output, layout.PROBE),
        samples=request.samples,
        bounces=request.bounces,
        noise=request.noise,
        cutoff=request.cutoff,
        painted=request.is_painted,
        glass=any(material.transmit > 0 for material in request.materials),
        ground=-FAR
        if environment.ground is None
        else (environment.ground - tape.centre[2]) / tape.unit,
        ground_light=(*environment.ground_light.place, environment.ground_light.spread),
        ambient=_ambient(environment),
        panorama=texels.add(environment.panorama.image if environment.panorama else None),
        sky_color=environment.color,
        sky_turn=environment.turn,
        sun=(environment.sun.place, environment.sun.color) if environment.sun else 0,
        backdrop=layout.SHOW_NOTHING if request.transparent else behind,
        backdrop_top=environment.backdrop or 0,
        exposure=request.exposure,
        tone=layout.TONES.index("linear" if request.dtype == "float32" else request.tone),
        encode=request.dtype != "float32",
        materials=first_material,
        bodies=first_body,
        sequence=first_body + len(bodies),
        stage=first_body + len(bodies) + len(samples),
        light_count=len(request.lights),
        **more,
    )
    lights = [_light(tape, light) for light in request.lights]
    materials = _materials(tape, request, texels)
    columns = stage(tape, request, settings[Setting.AO_REACH]).ravel()
    numbers = [settings, *lights, materials.ravel(), bodies, samples, columns]
    return np.concatenate(numbers, dtype=np.float32), texels.array()


def _ambient(environment: description.Environment) -> Floats:
    matrix = (
        environment.panorama.ambient if environment.panorama else np.tile([0, 0, 0, 1.0], (3, 1))
    )
    cos, sin = math.cos(environment.turn * math.tau), math.sin(environment.turn * math.tau)
    turn = np.array([[cos, sin, 0, 0], [-sin, cos, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    lit: Floats = matrix @ turn * np.array(environment.color)[:, None] * environment.fill
    return lit


def _light(tape: Tape, light: description.Light) -> Floats:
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


def _materials(tape: Tape, request: description.RenderRequest, texels: Texels) -> Floats:
    table = np.zeros((len(request.materials), Material.SIZE))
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
        for m in request.materials
    ]
    colors = table[:, Material.COLOR : Material.COLOR + 3]
    table[:, Material.ABSORB : Material.ABSORB + 3] *= -np.log(np.maximum(colors, 1e-6)) * tape.unit
    for row, material in zip(table, request.materials, strict=True):
        for start, pattern in (Material.TEXTURE, material.texture), (Material.BUMP, material.bump):
            if pattern:
                row[start : start + Pattern.SIZE] = _pattern(tape, pattern, texels)
    return table


def _pattern(tape: Tape, pattern: description.Pattern, texels: Texels) -> Floats:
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
