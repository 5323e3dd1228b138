"""The camera, and the settings for stills and films."""

from __future__ import annotations

import re
from typing import Any

from csg.attributes import Vector, angle, choice, declare, flag, integer, length, number, vector
from csg.attributes.records import Record
from csg.attributes.signatures import AnimationSignature, CameraSignature, RenderSettingsSignature
from csg.base.errors import ModelError
from csg.base.limits import MAX_PICTURE_SIDE
from csg.base.transforms import Vec3, check_direction

QUALITIES = ("draft", "standard", "final", "photo")


class Camera(CameraSignature, Record):
    """The point of view. With no position, it frames the model."""

    type = "camera"

    position: Vec3 | None = vector(None, "Where the camera is", unit="mm")
    target: Vec3 | None = vector(None, "What it looks at. Left out: the model's centre", unit="mm")
    up: Vec3 = vector((0, 0, 1), "The direction that is up in the picture")
    fov: float | None = angle(None, "The vertical field of view", positive=True, high=179)
    ortho: float | None = length(None, "The height of an orthographic view, in place of `fov`")
    aperture: float = number(
        0, "The lens's width: it blurs what is nearer or farther than the target", low=0, unit="mm"
    )

    def _check(self) -> None:
        check_direction(self.up, "up")
        if self.fov is not None and self.ortho is not None:
            raise ModelError("a camera takes fov or ortho, not both", field="ortho")
        if self.position is not None and self.position == self.target:
            raise ModelError("the camera's target must differ from its position", field="target")


class PictureSize(Vector):
    components = 2
    whole = True
    low = 1
    high = MAX_PICTURE_SIDE
    unit = "pixels"
    wanted = "[width, height] or WIDTHxHEIGHT"

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and re.fullmatch(r"\d+ *[xX\u00d7] *\d+", value.strip()):
            value = re.findall(r"\d+", value)
        return super().read(value)


class RenderSettings(RenderSettingsSignature, Record):
    """Defaults for rendering, which a command's options override."""

    type = "render"

    size: tuple[int, int] | None = declare(PictureSize, None, "The picture's width and height")
    quality: str | None = choice(None, "How much work goes into a pixel", *QUALITIES)
    samples: int | None = integer(None, "Rays for each pixel", low=1, high=65_536)
    bounces: int | None = integer(None, "Reflections and refractions of a ray", low=0, high=64)
    exposure: float = number(1, "Multiplies the light before tone mapping", positive=True)
    tone: str = choice("soft", "How bright light is fitted in", "soft", "linear", "filmic")
    ground: bool | None = flag(None, "A shadow on an unseen floor. Left out: automatic")
    floor: float | None = number(
        None, "That floor's height. Left out: the model's lowest point", unit="mm"
    )


class Animation(AnimationSignature, Record):
    """The length and pace of a film."""

    type = "animation"

    duration: float | None = number(
        None, "The film's length. Left out: until the last key", positive=True, unit="s"
    )
    fps: float = number(30, "Frames a second", positive=True, high=1000)
