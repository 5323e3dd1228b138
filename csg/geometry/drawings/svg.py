"""Reading SVG: the walk through its groups, copies and clips."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from csg.base.errors import shown, suggestion
from csg.base.limits import MAX_DRAWING_DEPTH, MAX_DRAWING_SHAPES
from csg.geometry.drawings.coordinates import fitted, length, transform, view_box
from csg.geometry.drawings.markup import Element, parse
from csg.geometry.drawings.shapes import SHAPES, rectangle, traces_of
from csg.geometry.drawings.sheet import (
    MILLIMETRES,
    Affine,
    Mark,
    Page,
    Pen,
    Sheet,
    Trace,
    affine,
    shift,
)
from csg.geometry.drawings.styles import MARKERS, Style, Styles, is_zero, paint

_NAMES = ("inkscape:label", "data-name", "lc:layername", "id")
_GROUPS = ("svg", "g", "a", "switch")
_SKIPPED = {
    "text": "live text, which must be turned into paths first",
    "flowRoot": "live text, which must be turned into paths first",
    "image": "pictures",
    "foreignObject": "embedded pages",
}
_EFFECTS = {"mask": "masks", "filter": "filters", **dict.fromkeys(MARKERS, "markers")}


class _Fault(ValueError):
    """An error that already names its line."""


class _Context(NamedTuple):
    """What an element takes from those round it."""

    matrix: Affine
    viewport: complex
    style: Style
    picked: bool
    clips: tuple[tuple[Mark, ...], ...] = ()
    within: tuple[Element, ...] = ()


def read_svg(data: bytes, layer: str | None, units: str | None) -> Sheet:
    """The origin is the page's bottom left corner."""
    elements = parse(data)
    root, sheet = elements[0], Sheet()
    try:
        page = sheet.page = _page(root, units)
    except ValueError as error:
        raise ValueError(f"line {root.line}: {error}") from None
    if units is None and not re.search("mm|cm|in|pt|pc", root.get("width") + root.get("height")):
        if b"Adobe Illustrator" in data or "Layer_1" in root.get("id"):
            sheet.doubt = (
                "its size is in pixels, taken as 96 to the inch, but Illustrator counts 72. "
                "Choose with 'units: pt' or 'units: px', or give a 'width'"
            )
        elif re.match(r"0\.(4\d|91)", root.get("inkscape:version")):
            sheet.doubt = (
                "its size is in pixels, taken as 96 to the inch, but Inkscape counted 90 before "
                "version 0.92. Give a 'width'"
            )
    box = view_box(root)
    viewport = complex(*box[2:]) if box else (page.size or 0) / page.matrix[0, 0]
    walker = _Walker(elements, sheet, layer)
    with np.errstate(all="ignore"):
        sheet.marks = walker.visit(root, _Context(page.matrix, viewport, {}, layer is None))
    return sheet


def _page(root: Element, units: str | None) -> Page:
    box = view_box(root)
    width, height = (
        None if text in ("", "auto") or text.endswith("%") else length(text, name)
        for name in ("width", "height")
        for text in [root.get(name)]
    )
    if any(side is not None and side <= 0 for side in (width, height)):
        raise ValueError("the page's width and height must be above 0")
    if box and (units or not (width or height)):
        width, height = box[2:]
    elif box:
        scale = width / box[2] if width else (height or 0) / box[3]
        width, height = width or scale * box[2], height or scale * box[3]
    size, unit = complex(width or 0, height or 0), MILLIMETRES[units or "px"]
    matrix = affine(unit, 0, 0, -unit, 0, unit * size.imag) @ fitted(root, size)
    return Page(root.attributes, matrix, unit * size if width and height else None)


class _Walker:
    def __init__(self, elements: list[Element], sheet: Sheet, layer: str | None) -> None:
        self._sheet, self._styles = sheet, Styles(elements, sheet)
        self._by_id = {element.get("id"): element for element in reversed(elements)}
        self._traces: dict[tuple[Element, complex], list[Trace]] = {}
        self._visits = 0
        self._picked = {each for each in elements if layer and layer in map(each.get, _NAMES)}
        if layer is not None and not self._picked:
            drawn = [each for each in elements[1:] if each.tag in (*_GROUPS, *SHAPES, "use")]
            names = dict.fromkeys(each.get(name) for name in _NAMES for each in drawn)
            hint = suggestion(layer, filter(None, names))
            raise ValueError(f"it has no layer or id {shown(layer)}.{hint}")
        # What is asked for by name is read even if it, or a group round it, is hidden.
        self._revealed: set[Element] = set()
        above: Element | None
        for above in self._picked:
            while above and above not in self._revealed:
                self._revealed.add(above)
                above = above.parent

    def visit(self, element: Element, outer: _Context) -> list[Mark]:
        try:
            return self._visit(element, outer)
        except _Fault:
            raise
        except ValueError as error:
            raise _Fault(f"line {element.line}: <{element.tag}>: {error}") from None

    def _visit(self, element: Element, outer: _Context) -> list[Mark]:
        self._visits += 1
        if self._visits > MAX_DRAWING_SHAPES:
            raise ValueError(
                f"with copies, there are over {MAX_DRAWING_SHAPES:,} shapes, the limit"
            )
        is_used = element.tag == "symbol" and outer.within[-1].tag == "use"
        if not is_used and element.tag not in (*_GROUPS, *SHAPES, *_SKIPPED, "use"):
            return []
        style = self._styles.of(element, outer.style)
        if element in self._revealed:
            style["visibility"] = "visible"
        elif style.get("display") == "none" or is_zero(style.get("opacity", "1")):
            return []
        here = self._entered(element, style, outer)
        if element.tag == "use":
            target = self._target(element.get("href"), element, here)
            return self.visit(target, here) if target else []
        if element.tag in (*_GROUPS, "symbol"):
            children = element.children
            if element.tag == "switch":
                children = [each for each in children if not each.get("requiredExtensions")]
                children = [each for each in children if each.tag not in ("title", "desc")][:1]
            if element.parent and element.tag in ("svg", "symbol"):
                here = _in_viewport(element, here)
            return [mark for child in children for mark in self.visit(child, here)]
        if not here.picked or style.get("visibility") in ("hidden", "collapse"):
            return []
        if element.tag in _SKIPPED:
            self._skip(_SKIPPED[element.tag], element, here)
            return []
        return [self._mark(element, here)]

    def _entered(self, element: Element, style: Style, outer: _Context) -> _Context:
        if element in outer.within:
            raise ValueError("it is used within itself")
        if len(outer.within) >= MAX_DRAWING_DEPTH:
            raise ValueError(f"it is nested more than {MAX_DRAWING_DEPTH} deep, the limit")
        matrix = outer.matrix
        if "transform" in style:
            matrix = matrix @ transform(style["transform"])
        if element.tag == "use":
            matrix = matrix @ shift(*_lengths(element, ("x", "y"), "0", outer.viewport))
        picked, within = outer.picked or element in self._picked, (*outer.within, element)
        here = _Context(matrix, outer.viewport, style, picked, outer.clips, within)
        if "transform" in style and (
            not re.fullmatch(r"(0(px|%)?\s*)*", style.get("transform-origin", ""))
            or style.get("transform-box", "view-box") != "view-box"
        ):
            self._skip("the origins of transforms, so shapes may be out of place", element, here)
        for name, effects in _EFFECTS.items():
            if self._styles.own(element).get(name, "none") != "none":
                self._skip(f"{effects}, but not the shapes that have them", element, here)
        return self._with_clip(element, here)

    def _with_clip(self, element: Element, here: _Context) -> _Context:
        link = here.style.get("clip-path", "none")
        if link == "none" or not (clip := self._target(link, element, here)):
            return here
        if clip.tag != "clipPath" or clip.get("clipPathUnits") == "objectBoundingBox":
            self._skip("clips that are relative to their shapes", element, here)
            return here
        inner = self._entered(clip, self._styles.own(clip), here._replace(picked=True, clips=()))
        window = tuple(mark for child in clip.children for mark in self.visit(child, inner))
        return here._replace(clips=(*here.clips, window))

    def _target(self, link: str, element: Element, here: _Context) -> Element | None:
        name = re.sub(r"""^url\(\s*["']?|["']?\s*\)$""", "", link)
        found = self._by_id.get(name[1:]) if name.startswith("#") and name[1:] else None
        if found is None:
            self._skip(f"a link to {shown(name)}, which is not in the file", element, here)
        return found

    def _mark(self, element: Element, here: _Context) -> Mark:
        style, key = here.style, (element, here.viewport)
        if key not in self._traces:
            self._traces[key] = traces_of(*key)
        width = length(style.get("stroke-width", "1"), "stroke-width", abs(key[1]) / math.sqrt(2))
        if style.get("vector-effect") == "non-scaling-stroke":
            width *= MILLIMETRES["px"] / (math.sqrt(abs(np.linalg.det(here.matrix))) or 1)
        limit = length(style.get("stroke-miterlimit", "4"), "stroke-miterlimit")
        cap, join = style.get("stroke-linecap", "butt"), style.get("stroke-linejoin", "miter")
        fill = None if element.tag == "line" else paint(style, "fill")
        stroke = paint(style, "stroke")
        if stroke and re.search("[1-9]", style.get("stroke-dasharray", "")):
            self._skip("the gaps in dashed strokes", element, here)
        server = re.match(r"""url\(\s*["']?#([^"')\s]+)""", style.get("fill", ""))
        if fill and server and server[1] in self._by_id and self._by_id[server[1]].tag == "pattern":
            self._skip("patterns, whose shapes are filled solid", element, here)
        clipping = any(each.tag == "clipPath" for each in here.within)
        even_odd = style.get("clip-rule" if clipping else "fill-rule") == "evenodd"
        pen = Pen(width, cap, join, limit)
        return Mark(self._traces[key], here.matrix, fill, stroke, pen, even_odd, here.clips)

    def _skip(self, what: str, element: Element, here: _Context) -> None:
        if here.picked or element in self._revealed:
            self._sheet.skip(what, f"line {element.line}")


def _lengths(element: Element, names: tuple[str, str], default: str, whole: complex) -> list[float]:
    pairs = zip(names, (whole.real, whole.imag), strict=True)
    return [length(element.get(name) or default, name, side) for name, side in pairs]


def _in_viewport(element: Element, here: _Context) -> _Context:
    """The context within a symbol or an inner <svg>, which a <use> may give a size."""
    user = here.within[-2]
    sized = user if user.tag == "use" and (user.get("width") or user.get("height")) else element
    size = complex(*_lengths(sized, ("width", "height"), "100%", here.viewport))
    matrix = here.matrix @ shift(*_lengths(element, ("x", "y"), "0", here.viewport))
    clips, box = here.clips, view_box(element)
    if size and here.style.get("overflow") not in ("visible", "auto"):
        clips = (*clips, (Mark(rectangle(0, size), matrix),))
    viewport = complex(*box[2:]) if box else size
    return here._replace(matrix=matrix @ fitted(element, size), viewport=viewport, clips=clips)
