"""The camera: which pixels a packet covers, and the ray through each of them."""

from typing import Any

from sdf.kernels.lanes import LANES, Expr, cosine, floor, func, let, sine, sqrt, ti
from sdf.kernels.rays import Ray
from sdf.runtime.layout import Setting

PACKET_SIDE = round(LANES**0.5)  # a packet is a square of pixels


def pixels_of(left: Expr, top: Expr, pixel: Expr) -> tuple[Expr, Expr]:
    """The coordinates of pixels that are numbered row by row from a packet's corner."""
    down = let(floor(pixel * (1 / PACKET_SIDE)))
    across = pixel - down * PACKET_SIDE
    return let(across + ti.cast(left, ti.f32)), let(down + ti.cast(top, ti.f32))


@func
def camera_ray(settings: Any, x: Expr, y: Expr, sampler: Any) -> Any:
    """A ray through the pixel at (x, y)."""
    right, down = settings.vec(Setting.RIGHT), settings.vec(Setting.DOWN)
    aside = right * (x + sampler.x - settings[Setting.MIDDLE])
    aside = aside + down * (y + sampler.y - settings[Setting.MIDDLE + 1])
    ortho = settings.lanes(Setting.ORTHO)
    origin = settings.vec(Setting.ORIGIN) + aside * ortho
    direction = settings.vec(Setting.FORWARD) + aside * (1.0 - ortho)
    if settings[Setting.APERTURE] > 0:
        out = sqrt(sampler.lens_radius) * settings[Setting.APERTURE]
        turn = sampler.lens_turn
        on_lens = right * (out * cosine(turn)) + down * (out * sine(turn))
        origin = origin + on_lens
        direction = direction - on_lens * (1.0 / settings[Setting.FOCUS])
    return Ray(origin, direction.unit())
