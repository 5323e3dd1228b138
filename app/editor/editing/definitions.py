"""The params and materials that a scene defines by name."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from app.editor.editing.paths import Refused
from csg import Keyframes, Node, Param, Part, Scene
from csg.attributes.records import MATERIALS, Record, needs_of
from csg.document.parts import Library
from csg.nodes.reuse import Use
from csg.nodes.trees import bottom_up
from csg.syntax.expressions import Expression


def defined(scene: Scene, section: str, name: str, value: Any) -> Scene:
    if name in scene.get(section):
        raise Refused(f"There is one called {name} already.")
    items: Any = {**scene.get(section), name: value}
    return scene.replace(**{section: items})


def renamed(scene: Scene, section: str, old: str, new: str) -> Scene:
    """The scene with a param or a material under another name, wherever it is used."""
    if new == old:
        return scene
    defined(scene, section, new, scene.get(section)[old])  # It checks the name.
    word = re.compile(rf"(?<![\w.]){re.escape(old)}(?!\w)")

    def rename(field: str, value: Any) -> Any:
        if section == "materials":
            return new if (field, value) == ("material", old) else value
        return Expression(word.sub(new, value.text)) if isinstance(value, Expression) else value

    def wanted(value: Any) -> bool:
        if section == "materials":
            return MATERIALS in needs_of(value)
        return old in needs_of(value) and not (isinstance(value, Part) and old in value.params)

    result: Scene = _mapped("", scene, rename, wanted)
    items: Any = {new if name == old else name: item for name, item in result.get(section).items()}
    return result.replace(**{section: items})


def params_of_use(scene: Scene, use: Use) -> Mapping[str, Param]:
    other, part = Library(scene).target(use, scene)
    return (part or other).params


def _mapped(
    field: str, value: Any, change: Callable[[str, Any], Any], wanted: Callable[[Any], bool]
) -> Any:
    def fields(record: Record) -> dict[str, Any]:
        given = record.given().items()
        return {key: _mapped(key, item, change, wanted) for key, item in given if key != "children"}

    if isinstance(value, Record | tuple | dict) and not wanted(value):
        return value
    if isinstance(value, Node):
        done: dict[int, Node] = {}
        for node in bottom_up(value, wanted):
            children: Any = {"children": [done.get(id(child), child) for child in node.children]}
            done[id(node)] = node.replace(**fields(node), **children if node.children else {})
        return done[id(value)]
    if isinstance(value, Record):
        return value.replace(**fields(value))
    if isinstance(value, Keyframes):
        return Keyframes(_mapped(field, value.keys, change, wanted), value.ease)
    if isinstance(value, tuple):
        return tuple(_mapped(field, item, change, wanted) for item in value)
    if isinstance(value, dict):
        return {key: _mapped(field, item, change, wanted) for key, item in value.items()}
    return change(field, value)
