"""SVG's numbers, lengths, transforms and viewports."""

import math
import re

from csg.base.errors import shown
from csg.geometry.drawings.markup import Element
from csg.geometry.drawings.sheet import MILLIMETRES, Affine, affine, shift

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
PIXELS = {unit: size / MILLIMETRES["px"] for unit, size in MILLIMETRES.items()}
PIXELS |= {"": 1, "pc": 16, "q": PIXELS["mm"] / 4, "em": 16, "ex": 8}
_DEGREES = {"": 1, "deg": 1, "rad": 180 / math.pi, "grad": 0.9, "turn": 360}


def numbers(text: str, name: str) -> list[float]:
    found = [float(each) for each in re.findall(NUMBER, text)]
    if re.sub(rf"{NUMBER}|[\s,]|px", "", text) or not all(abs(each) < 1e30 for each in found):
        raise ValueError(f"{name} must be numbers, not {shown(text)}")
    return found


def length(text: str, name: str, whole: float = 0.0) -> float:
    """A length in pixels. A percentage is of `whole`."""
    found = re.fullmatch(rf"({NUMBER})\s*([a-z%]*)", text.lower())
    if not found or found[2] not in (*PIXELS, "%") or not abs(float(found[1])) < 1e30:
        raise ValueError(f"{name} must be a length, such as 12.5 or 12.5mm, not {shown(text)}")
    return float(found[1]) * (whole / 100 if found[2] == "%" else PIXELS[found[2]])


def transform(text: str) -> Affine:
    matrix, call = shift(0, 0), r"\b([a-zA-Z]+)\s*\(([^()]*)\)"
    if re.sub(rf"{call}|[\s,]|none", "", text):
        raise ValueError(f"cannot read the transform {shown(text)}")
    for name, arguments in re.findall(call, text.lower()):
        value = rf"({NUMBER})([a-z]*)"
        values, units = re.findall(value, arguments), PIXELS | _DEGREES
        step = None
        if not re.sub(rf"{value}|[\s,]", "", arguments) and all(
            unit in units and abs(float(number)) < 1e30 for number, unit in values
        ):
            step = _step(name, [float(number) * units[unit] for number, unit in values])
        if step is None:
            raise ValueError(f"cannot read the transform {shown(f'{name}({arguments})')}")
        matrix = matrix @ step
    return matrix


def _step(name: str, values: list[float]) -> Affine | None:
    match name, values:
        case "matrix", [_, _, _, _, _, _]:
            return affine(*values)
        case ("translate" | "translatex", [x]):
            return shift(x, 0)
        case "translatey", [y]:
            return shift(0, y)
        case "translate", [x, y]:
            return shift(x, y)
        case "scale", [_] | [_, _]:
            return affine(values[0], 0, 0, values[-1])
        case "rotate", [_] | [_, _, _]:
            cos, sin = math.cos(math.radians(values[0])), math.sin(math.radians(values[0]))
            x, y = values[1:] or (0, 0)
            return shift(x, y) @ affine(cos, sin, -sin, cos) @ shift(-x, -y)
        case "skewx", [angle]:
            return affine(1, 0, math.tan(math.radians(angle)), 1)
        case "skewy", [angle]:
            return affine(1, math.tan(math.radians(angle)), 0, 1)
    return None


def view_box(element: Element) -> list[float] | None:
    box = numbers(element.get("viewBox") or element.get("viewbox"), "viewBox")
    if box and (len(box) != 4 or min(box[2:]) <= 1e-30):
        raise ValueError("viewBox must be four numbers, of which the last two are above 0")
    return box or None


def fitted(element: Element, size: complex) -> Affine:
    """The matrix that fits an element's viewBox into a viewport of this size."""
    if (box := view_box(element)) is None:
        return shift(0, 0)
    left, top, width, height = box
    x, y = size.real / width, size.imag / height
    rule = element.get("preserveAspectRatio")
    if "none" not in rule:
        x = y = max(x, y) if "slice" in rule else min(x, y)
    across = 0 if "xMin" in rule else 1 if "xMax" in rule else 0.5
    down = 0 if "YMin" in rule else 1 if "YMax" in rule else 0.5
    spare = size - complex(x * width, y * height)
    return affine(x, 0, 0, y, across * spare.real, down * spare.imag) @ shift(-left, -top)
