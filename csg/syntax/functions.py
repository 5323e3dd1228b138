"""The functions and constants that expressions may use. Angles are in degrees."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from csg.base.transforms import sin_cos

CONSTANTS = {"pi": math.pi, "true": 1.0, "false": 0.0}
MANY = 1000


class Function(NamedTuple):
    call: Callable[..., float]
    min_args: int = 1
    max_args: int = 1


def sin(degrees: float) -> float:
    return sin_cos(degrees)[0]


def cos(degrees: float) -> float:
    return sin_cos(degrees)[1]


def clamp(x: float, low: float = 0.0, high: float = 1.0) -> float:
    return min(max(x, low), high)


def smoothstep(start: float, end: float, x: float) -> float:
    part = clamp((x - start) / (end - start))
    return part * part * (3 - 2 * part)


def _round(x: float, digits: float = 0.0) -> float:
    """Round to `digits` decimals. Halves go away from zero, as in OpenSCAD and on paper."""
    scale = math.pow(10, math.floor(digits))
    return math.copysign(math.floor(abs(x) * scale + 0.5) / scale, x)


def _mix(a: float, b: float, part: float) -> float:
    return a + (b - a) * part


FUNCTIONS = {
    "sin": Function(sin),
    "cos": Function(cos),
    "tan": Function(lambda x: sin(x) / cos(x)),
    "asin": Function(lambda x: math.degrees(math.asin(x))),
    "acos": Function(lambda x: math.degrees(math.acos(x))),
    "atan": Function(lambda x: math.degrees(math.atan(x))),
    "atan2": Function(lambda y, x: math.degrees(math.atan2(y, x)), 2, 2),
    "degrees": Function(math.degrees),
    "radians": Function(math.radians),
    "sqrt": Function(math.sqrt),
    "exp": Function(math.exp),
    "ln": Function(math.log),
    "log": Function(math.log, 1, 2),
    "log2": Function(math.log2),
    "log10": Function(math.log10),
    "pow": Function(math.pow, 2, 2),
    "hypot": Function(math.hypot, 1, MANY),
    "abs": Function(abs),
    "sign": Function(lambda x: (x > 0) - (x < 0)),
    "floor": Function(math.floor),
    "ceil": Function(math.ceil),
    "round": Function(_round, 1, 2),
    "mod": Function(lambda x, y: x % y, 2, 2),
    "min": Function(min, 2, MANY),
    "max": Function(max, 2, MANY),
    "clamp": Function(clamp, 1, 3),
    "mix": Function(_mix, 3, 3),
    "lerp": Function(_mix, 3, 3),
    "smoothstep": Function(smoothstep, 3, 3),
}
