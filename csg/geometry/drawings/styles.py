"""The style of an SVG element: its attributes, then the file's style sheets, then its own."""

from __future__ import annotations

import re
from typing import NamedTuple

from svgelements import Color

from csg.geometry.drawings.markup import Element
from csg.geometry.drawings.sheet import Sheet

Style = dict[str, str]

MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
INHERITED = {
    *("fill", "fill-rule", "fill-opacity", "clip-rule", "color", "visibility", "font-size"),
    *("stroke", "stroke-width", "stroke-opacity", "stroke-dasharray"),
    *("stroke-linecap", "stroke-linejoin", "stroke-miterlimit", *MARKERS),
}
PROPERTIES = INHERITED | {
    *("display", "opacity", "clip-path", "mask", "filter", "overflow", "vector-effect"),
    *("transform", "transform-origin", "transform-box"),
}
MAX_RULE_USES = 2_000_000
_SIMPLE = r"(?:[\w-]+|\*|(?=[.#]))(?:[.#][\w-]+)*"


class _Rule(NamedTuple):
    specificity: tuple[int, int, int]
    order: int
    steps: list[str]  # simple selectors, with ">" or " " between each two
    plain: Style
    important: Style


class Styles:
    def __init__(self, elements: list[Element], sheet: Sheet) -> None:
        self._rules: dict[str, list[_Rule]] = {}  # by one name that the element must have
        self._count = 0
        self._own: dict[Element, Style] = {}
        for element in elements:
            if element.tag == "style":
                self._read(element, sheet)
        names = (name for element in elements for name in _names(element)) if self._rules else ()
        if sum(len(self._rules.get(name, ())) for name in names) > MAX_RULE_USES:
            raise ValueError(f"its style rules apply more than {MAX_RULE_USES:,} times, the limit")

    def of(self, element: Element, outer: Style) -> Style:
        return {name: outer[name] for name in INHERITED & outer.keys()} | self.own(element)

    def own(self, element: Element) -> Style:
        if element not in self._own:
            rules = [rule for name in _names(element) for rule in self._rules.get(name, ())]
            rules = sorted(rule for rule in rules if _matches(rule.steps, element))
            plain, important = _declarations(element.get("style"))
            style = {name: element.get(name) for name in PROPERTIES & element.attributes.keys()}
            for more in *(r.plain for r in rules), plain, *(r.important for r in rules), important:
                style |= more
            self._own[element] = {k: v for k, v in style.items() if v not in ("", "inherit")}
        return self._own[element]

    def _read(self, element: Element, sheet: Sheet) -> None:
        text, where = _uncommented("".join(element.text)), f"line {element.line}"
        if "@import" in text:
            sheet.skip("a style sheet outside the file", where)
        depth, head, body = 0, "", ""
        for token in re.split("([{}])", text):
            depth += (token == "{") - (token == "}")
            if depth:
                body += token.strip("{}") + ";"
            elif token != "}":
                head, body = token.rpartition(";")[2].strip(), ""
            elif any(styles := _declarations(body)) or head.startswith("@media"):
                for selector in map(str.strip, head.split(",")):
                    if not self._add(selector, *styles):
                        sheet.skip(f"the style rule for '{selector[:40]}'", where)

    def _add(self, selector: str, plain: Style, important: Style) -> bool:
        steps = re.split("([ >])", re.sub(" ?> ?", ">", " ".join(selector.split())))
        if len(steps) > 9 or not all(step and re.fullmatch(_SIMPLE, step) for step in steps[::2]):
            return False
        tags = sum(step[0] not in ".#*" for step in steps[::2])
        self._count += 1
        specificity = selector.count("#"), selector.count("."), tags
        rule = _Rule(specificity, self._count, steps, plain, important)
        self._rules.setdefault(_parts(steps[-1])[-1], []).append(rule)
        return True


def _uncommented(text: str) -> str:
    return re.sub(r"/\*.*?(\*/|\Z)", "", text, flags=re.DOTALL)


def _declarations(text: str) -> tuple[Style, Style]:
    """The plain declarations, and those marked important."""
    found: tuple[Style, Style] = {}, {}
    for declaration in _uncommented(text).split(";"):
        name, _, value = declaration.partition(":")
        if (name := name.strip().lower()) in PROPERTIES:
            value, important, _ = value.partition("!")
            found[bool(important)][name] = value.strip()
    return found


def _parts(simple: str) -> list[str]:
    return re.findall(r"[.#]?[\w*-]+", simple)


def _names(element: Element) -> set[str]:
    classes = [f".{name}" for name in element.get("class").split()]
    return {"*", element.tag, f"#{element.get('id')}", *classes}


def _matches(steps: list[str], element: Element) -> bool:
    def fits(simple: str, each: Element) -> bool:
        return _names(each).issuperset(_parts(simple))

    found = {element} if fits(steps[-1], element) else set()
    for simple, link in zip(steps[-3::-2], steps[-2::-2], strict=True):
        above = {each.parent for each in found if each.parent}
        fresh = above if link == " " else set()
        while fresh := {each.parent for each in fresh if each.parent} - above:
            above = above | fresh
        found = {each for each in above if fits(simple, each)}
    return bool(found)


def is_zero(value: str) -> bool:
    return bool(re.fullmatch(r"[0.]+%?", value))


def paint(style: Style, name: str) -> str | None:
    """What an element's "fill" or "stroke" leaves: "ink", "white", or None for nothing."""
    value = style.get(name, "black" if name == "fill" else "none").lower()
    value = style.get("color", "black").lower() if value == "currentcolor" else value
    if value in ("none", "transparent") or is_zero(style.get(f"{name}-opacity", "1")):
        return None
    try:
        colour = Color(value)
    except ValueError:
        return "ink"
    if colour.alpha == 0:
        return None
    return "white" if (colour.red, colour.green, colour.blue) == (255, 255, 255) else "ink"
