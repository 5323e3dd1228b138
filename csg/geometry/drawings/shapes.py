"""SVG's paths and basic shapes as traces."""

import cmath
import math
import re
from typing import Any

import svgelements

from csg.base.errors import shown
from csg.geometry.drawings.coordinates import NUMBER, length, numbers
from csg.geometry.drawings.curves import Curve, bezier, elliptic_arc, polyline
from csg.geometry.drawings.markup import Element
from csg.geometry.drawings.sheet import Trace

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")


def traces_of(element: Element, viewport: complex) -> list[Trace]:
    """A shape's outline. Its percentages are of the `viewport`."""

    def value(name: str) -> float:
        whole = viewport.imag if "y" in name or name == "height" else viewport.real
        whole = abs(viewport) / math.sqrt(2) if name == "r" else whole
        text = element.get(name)
        if text.endswith("%") and not whole:
            raise ValueError(f"{name} is a percentage, but the page has no size")
        found = length(text, name, whole) if text not in ("", "auto") else 0.0
        if found < 0 and name in ("width", "height", "r", "rx", "ry"):
            raise ValueError(f"{name} must not be negative, but is {shown(text)}")
        return found

    def point(x: str, y: str) -> complex:
        return complex(value(x), value(y))

    def radii() -> complex:
        given = [name for name in ("rx", "ry") if element.get(name) not in ("", "auto")]
        return point(given[0], given[-1]) if given else 0j

    match element.tag:
        case "path":
            return _path(element.get("d"))
        case "rect":
            return rectangle(point("x", "y"), point("width", "height"), radii())
        case "line":
            return [Trace([polyline([point("x1", "y1"), point("x2", "y2")])])]
        case "circle" | "ellipse":
            r = point("r", "r") if element.tag == "circle" else radii()
            curve = elliptic_arc(point("cx", "cy"), r.real, 1j * r.imag, 0, math.tau)
            return [Trace([curve], True)] if r.real and r.imag else []
    values = numbers(element.get("points"), "points")
    if len(values) % 2:
        raise ValueError(f"points must come in pairs, but there are {len(values)} numbers")
    corners = list(map(complex, values[::2], values[1::2]))
    return [Trace([polyline(corners)], element.tag == "polygon")] if corners else []


def rectangle(corner: complex, size: complex, radii: complex = 0j) -> list[Trace]:
    if not (size.real and size.imag):
        return []
    rx, ry = min(radii.real, size.real / 2), min(radii.imag, size.imag / 2)
    rx, ry = (rx, ry) if rx and ry else (0, 0)
    curves, previous = [], corner + complex(0, ry)
    for quarter, (x, y) in enumerate([(-1, -1), (1, -1), (1, 1), (-1, 1)], 2):
        centre = corner + size / 2 + complex(x * (size.real / 2 - rx), y * (size.imag / 2 - ry))
        start, end = (
            centre + complex(rx * (1j**k).real, ry * (1j**k).imag) for k in (quarter, quarter + 1)
        )
        curves.append(polyline([previous, start]))
        if rx:
            curves.append(elliptic_arc(centre, rx, 1j * ry, quarter * math.pi / 2, math.pi / 2))
        previous = end
    return [Trace(curves, True)]


def _path(data: str) -> list[Trace]:
    if data in ("", "none"):
        return []
    # The library would stop without a word at what it cannot read.
    if stray := re.sub(rf"{NUMBER}|[\s,MmZzLlHhVvCcSsQqTtAa]", "", data):
        raise ValueError(f"its path data holds {shown(stray[0])}, which is no command or number")
    if data[0] not in "Mm":
        raise ValueError("its path data must start with M")
    traces: list[Trace] = []
    curves: list[Curve] = []
    try:
        for segment in svgelements.Path(data):
            closes = isinstance(segment, svgelements.Close)
            if not isinstance(segment, svgelements.Move):
                curves.append(_curve(segment))
            if curves and (closes or isinstance(segment, svgelements.Move)):
                traces.append(Trace(curves, closes))
                curves = []
    except (ValueError, TypeError, AttributeError, IndexError, ArithmeticError):
        raise ValueError("a command in its path data has the wrong numbers") from None
    return [*traces, Trace(curves)] if curves else traces


def _curve(segment: Any) -> Curve:
    start, end = _point(segment.start), _point(segment.end)
    if isinstance(segment, svgelements.CubicBezier):
        return bezier([start, _point(segment.control1), _point(segment.control2), end])
    if isinstance(segment, svgelements.QuadraticBezier):
        return bezier([start, _point(segment.control), end])
    if isinstance(segment, svgelements.Arc) and segment.sweep and segment.rx and segment.ry:
        centre = _point(segment.center)
        u = _point(segment.prx) - centre
        v = 1j * u * segment.ry / segment.rx
        first = cmath.phase(complex(((start - centre) / u).real, ((start - centre) / v).real))
        return elliptic_arc(centre, u, v, first, segment.sweep)
    return polyline([start, end])


def _point(point: Any) -> complex:
    if not abs(found := complex(point.x, point.y)) < 1e30:
        raise OverflowError
    return found
