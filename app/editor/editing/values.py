"""Reading and changing one value anywhere in a scene, without losing its expression or keys.

An address leads from the scene to a value by field names, mapping keys and indices. On a node, an
index picks a child: ("model", 0, 2, "radius").
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from app.editor.editing.paths import child_of
from app.editor.editing.quantities import parse_number as parse_number
from app.editor.editing.quantities import parse_vector as parse_vector
from csg import Keyframes, Material, ModelError, Node, Param, Scene
from csg.attributes.materials import PRESETS
from csg.attributes.records import Record, needs_of
from csg.base.colors import Color
from csg.document.anchoring import written
from csg.nodes import NODE_TYPES
from csg.nodes.trees import bottom_up
from csg.syntax.expressions import Expression

Address = tuple[str | int, ...]

SAME_TIME = 1e-3  # seconds

_ADDED_NUMBER = re.compile(r"(.+) ([-+]) (\d+\.?\d*)")
_TERM = r"[\w.]+(?: *[*/] *[\w.]+)*"
_NEGATED_TERM = re.compile(f"- *{_TERM}")
_LOOSER_THAN_SUM = re.compile(r"[<>=]|\b(if|and|or|not)\b")


def _inside(holder: Any, step: str | int) -> Any:
    if holder is None:
        return None
    if isinstance(holder, Node) and isinstance(step, int):
        return child_of(holder, step)
    holder = written(holder).node if isinstance(holder, Node) else holder
    if isinstance(holder, Record):
        return holder.get(str(step)) if step in holder.fields else None
    return holder.get(step) if isinstance(holder, Mapping) else holder[step]


def _material_called(scene: Scene, name: str) -> Material:
    fields: dict[str, Any] = {"preset" if name.strip().lower() in PRESETS else "color": name}
    return scene.materials.get(name) or Material(**fields)


def _holders(scene: Scene, address: Address) -> list[Any]:
    holders: list[Any] = [scene]
    for step in address:
        if isinstance(name := holders[-1], str):  # A material's name, opened to edit one field.
            holders[-1] = _material_called(scene, name)
        holders.append(_inside(holders[-1], step))
    return holders


def get(scene: Scene, address: Address) -> Any:
    return _holders(scene, address)[-1]


def material_at(scene: Scene, address: Address) -> Material:
    """A node's own material as a record, however it is given. An empty one if it has none."""
    material = get(scene, address)
    return (
        _material_called(scene, material) if isinstance(material, str) else material or Material()
    )


def evaluated(resolved: Scene, address: Address, stored: Any, time: float) -> Any:
    """The value that a stored expression or keyframes have in the resolved scene."""
    if not needs_of(stored):
        return stored
    if address[-2:-1] != ("with",):
        return get(resolved, address)
    # Resolving replaces a `use`, so its arguments must be worked out again.
    return value_of(resolved, stored, time)


def value_of(resolved: Scene, stored: Any, time: float) -> Any:
    """What a number, an expression or keyframes come to with the scene's params."""
    if not needs_of(stored):
        return stored
    params = {**resolved.params, "_argument": Param(value=stored)}
    return Scene(NODE_TYPES["sphere"](), params=params).resolve(time).params["_argument"].value


def put(scene: Scene, address: Address, value: Any) -> Scene:
    """The scene with one value replaced. None removes it, or puts it back to its default."""
    for holder, step in reversed(list(zip(_holders(scene, address), address, strict=False))):
        if isinstance(holder, Node) and isinstance(step, int):
            children = holder.children
            value = holder.replace(children=(*children[:step], value, *children[step + 1 :]))
        elif isinstance(holder, Record):
            value = holder.replace(**{str(step): value})
        elif isinstance(step, int):
            value = (*holder[:step], *([] if value is None else [value]), *holder[step + 1 :])
        else:
            items = {**(holder or {}), step: value}
            value = {key: item for key, item in items.items() if item is not None}
    assert isinstance(value, Scene)
    return value


def tidy(number: float) -> float:
    """Round away the noise that a few matrix products leave in a number."""
    return float(f"{round(number, 10):.12g}") + 0.0


def format_value(value: Any) -> str:
    """A stored value as the text that a user would type for it."""
    if isinstance(value, Color):
        return value.text
    if isinstance(value, tuple):
        return f"[{', '.join(map(format_value, value))}]"
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def shifted(value: Any, by: float) -> Any:
    """A number, an expression or every key, plus a number: `wall` and 2 make `wall + 2`."""
    if not tidy(by):
        return value
    if isinstance(value, Keyframes):
        return Keyframes(tuple((time, shifted(item, by)) for time, item in value.keys), value.ease)
    if not isinstance(value, Expression):
        return tidy(value + by)
    text = outside = value.text
    while (simpler := re.sub(r"\([^()]*\)", "_", outside)) != outside:
        outside = simpler
    if _LOOSER_THAN_SUM.search(outside):
        text = f"({text})"
    elif match := _ADDED_NUMBER.fullmatch(text):
        with suppress(ModelError):  # In `a * - 2` the sign is no subtraction.
            text, by = Expression(match[1]).text, by + float(match[2] + match[3])
    if by := tidy(by):
        text += f" {'+' if by > 0 else '-'} {abs(by):.10f}".rstrip("0").rstrip(".")
    return Expression(text)


def times(value: Any, factor: float) -> Any:
    """A number or an expression, times a number: `wall` and -0.5 make `-wall / 2`."""
    if not isinstance(value, Expression):
        return tidy(value * factor)
    text, is_negative = value.text, factor < 0
    if _NEGATED_TERM.fullmatch(text):
        text, is_negative = text[1:].strip(), not is_negative
    if (is_negative or abs(factor) != 1) and not re.fullmatch(_TERM, text):
        text = f"({text})"
    return Expression("-" * is_negative + text + f" / {1 / abs(factor):.9g}" * (abs(factor) != 1))


def key_at(keyframes: Keyframes, time: float) -> int | None:
    for index, (when, _) in enumerate(keyframes.keys):
        if isinstance(when, float) and abs(when - time) < SAME_TIME:
            return index
    return None


def with_key(stored: Any, time: float, value: Any) -> Keyframes:
    if not isinstance(stored, Keyframes):
        return Keyframes(((time, value),))
    keys = list(stored.keys)
    if (index := key_at(stored, time)) is not None:
        keys[index] = (keys[index][0], value)
    else:
        earlier = [i for i, (when, _) in enumerate(keys) if isinstance(when, float) and when < time]
        keys.insert(max(earlier, default=-1) + 1, (time, value))
    return Keyframes(tuple(keys), stored.ease)


def current(stored: Any, resolved: Any, time: float) -> Any:
    """A value as the user edits it at a time: with its expressions, but without keyframes."""
    if isinstance(stored, Keyframes):
        index = key_at(stored, time)
        return _rounded(resolved) if index is None else stored.keys[index][1]
    if _keyed_in_parts(stored):
        return tuple(current(*pair, time) for pair in zip(stored, resolved, strict=True))
    return stored


def assigned(stored: Any, resolved: Any, time: float, value: Any) -> Any:
    """What to store so that `current` is `value`. Whatever has keys gets a key at this time."""
    if value is None:
        return None
    if value == current(stored, resolved, time):
        return stored
    if isinstance(stored, Keyframes):
        return with_key(stored, time, value)
    if _keyed_in_parts(stored) and isinstance(value, tuple):
        parts = zip(stored, resolved, value, strict=True)
        return tuple(assigned(old, plain, time, new) for old, plain, new in parts)
    return value


def steered(stored: Any, resolved: Any, time: float, wanted: Any) -> Any:
    """What to store so that the value comes to `wanted`. Expressions get a number added."""

    def towards(now: Any, plain: Any, goal: Any) -> Any:
        if isinstance(now, tuple):
            return tuple(towards(*parts) for parts in zip(now, plain, goal, strict=True))
        return shifted(now, goal - plain)

    value = towards(current(stored, resolved, time), resolved, wanted)
    return assigned(stored, resolved, time, value)


def keyed(stored: Any, resolved: Any, time: float) -> Any:
    """The value with a key at this time that holds it as it is."""
    if _keyed_in_parts(stored):
        return tuple(keyed(*pair, time) for pair in zip(stored, resolved, strict=True))
    return with_key(stored, time, current(stored, resolved, time))


def unkeyed(stored: Any, time: float) -> Any:
    """The value without its key at this time. The last key leaves its value behind."""
    if _keyed_in_parts(stored):
        return tuple(unkeyed(part, time) for part in stored)
    if not isinstance(stored, Keyframes) or (index := key_at(stored, time)) is None:
        return stored
    keys = (*stored.keys[:index], *stored.keys[index + 1 :])
    return Keyframes(keys, stored.ease) if keys else stored.keys[index][1]


def eased(stored: Any, ease: str) -> Any:
    if _keyed_in_parts(stored):
        return tuple(eased(part, ease) for part in stored)
    return Keyframes(stored.keys, ease) if isinstance(stored, Keyframes) else stored


def key_times(value: Any) -> list[float]:
    """The times of all keys in a value, a record or a whole tree."""
    return sorted({t for keys in _keyframes(value) for t, _ in keys.keys if isinstance(t, float)})


def _keyframes(value: Any) -> Iterator[Keyframes]:
    if isinstance(value, Keyframes):
        yield value
    elif isinstance(value, Node):
        for node in bottom_up(value, lambda node: "t" in needs_of(node)):
            yield from _keyframes({**node.given(), "children": None})
    elif isinstance(value, Record):
        yield from _keyframes(value.given())
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _keyframes(item)


def _keyed_in_parts(stored: Any) -> bool:
    return isinstance(stored, tuple) and any(isinstance(part, Keyframes) for part in stored)


def _rounded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return tidy(value) if isinstance(value, float) else value
