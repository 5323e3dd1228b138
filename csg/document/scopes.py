"""The values that names have in a file or in one use of a part, and fields worked out from them."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, cast

from csg.attributes import File, Spec, check_key_order, each, under, unknown_key
from csg.attributes.keyframes import Keyframes, interpolate
from csg.attributes.materials import PRESETS, Material
from csg.attributes.nesting import FrozenMap
from csg.attributes.params import Literal, Param, ParamValue, offer_text
from csg.attributes.records import (
    ANCHOR,
    ATTACH,
    FILES,
    FOLDER,
    MATERIALS,
    MOUNT,
    PARTS,
    Needs,
    Record,
    needs_of,
    restore,
)
from csg.base.colors import parse_color
from csg.base.errors import ModelError, shown, suggestion
from csg.document.document import Document
from csg.document.lights import as_number
from csg.nodes.reuse import Part, Use
from csg.syntax.expressions import Expression


class _Keys(dict[Needs, tuple[Any, ...]]):
    """Cache keys: for each set of needs, the values that they have in one scope.

    A node resolves alike wherever its key is equal.
    """

    def __init__(self, names: Mapping[str, Any], marks: Mapping[str, Any]) -> None:
        self.names, self.marks = names, marks

    def __missing__(self, needs: Needs) -> tuple[Any, ...]:
        key = self[needs] = tuple(self.marks.get(n) or self.names.get(n) for n in sorted(needs))
        return key


class _CachedEquality:
    """Wraps a large value in a cache key, and remembers the result of its last comparison.

    Thousands of nodes compare the same two values, and this makes that cost one comparison.
    """

    def __init__(self, value: Any) -> None:
        self.value = value
        self.verdict: tuple[object, bool] = (None, False)
        self.identity = object()

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, _CachedEquality):
            return False
        if other.verdict[0] is not self.identity:
            other.verdict = self.identity, self.value == other.value
        return other.verdict[1]


def forget_files() -> None:
    """Have anchors worked out again, because a mesh, a drawing or a font has changed on disk."""
    Scope.generation += 1


class Scope:
    """A file's params and materials at one time. `inside` adds a part's params."""

    generation = 1  # counts the calls of `forget_files`

    def __init__(
        self,
        scene: Document,
        time: float,
        files: object = None,
        arguments: Any = None,
        use: Use | None = None,
    ) -> None:
        """`files` stands for the state of the other model files that are in use."""
        self.scene, self.time, self.top = scene, time, self
        self.names: dict[str, float | str] = {"t": time}
        self.params = self._bind(scene, arguments or {}, use)
        self.materials: dict[str, Material] = dict(self.field(scene, "materials"))
        folder = str(scene.folder)
        self.marks = {
            FOLDER: (folder, Scope.generation),
            ANCHOR: Scope.generation,
            ATTACH: Scope.generation,
            MOUNT: Scope.generation,
            MATERIALS: _CachedEquality(self.materials),
            FILES: _CachedEquality((folder, files, Scope.generation)),
        }
        seen_by_parts = _Keys(self.names, self.marks)[needs_of(scene.parts)]
        self.marks[PARTS] = _CachedEquality((scene.parts, seen_by_parts))
        self.keys = _Keys(self.names, self.marks)
        self.shorthands: dict[str, Material] = {}

    def inside(self, part: Part, arguments: Any, use: Use) -> Scope:
        scope = copy.copy(self)
        scope.names = dict(self.names)
        scope.params = scope._bind(part, arguments, use)
        scope.keys = _Keys(scope.names, self.marks)
        return scope

    def numbered(self, index: str, number: int) -> Scope:
        """The scope of one copy in a loop."""
        scope = copy.copy(self)
        scope.names = {**self.names, index: float(number)}
        scope.keys = _Keys(scope.names, self.marks)
        return scope

    def _bind(self, owner: Document | Part, arguments: Any, use: Use | None) -> dict[str, Param]:
        """Give the owner's params their values, each after those that it uses."""
        params = owner.params
        for name in arguments:
            if name not in params:
                assert use is not None
                lead = f"{shown(use.part or use.file)} has no param"
                error = unknown_key(lead, name, params, None if params else " It takes none.")
                raise error.within("with", at=use.place)
        bound = {}
        for name in self._in_order(owner, arguments):
            param, given = params[name], name in arguments
            try:
                if given:
                    param = _with_argument(name, param, arguments[name])
                bound[name] = param = self.record(param)
                _check_range(name, param)
            except ModelError as error:
                if given and use is not None:
                    raise ModelError(error.message, use, ("with", name)) from None
                raise error.within("params", name, at=owner.place) from None
            self.names[name] = param.text or "" if param.value is None else param.value
        return {name: bound[name] for name in params}

    def _in_order(self, owner: Document | Part, arguments: Any) -> list[str]:
        params = owner.params
        if not any(param._needs for param in params.values()):
            return list(params)
        uses = {}
        for name, param in params.items():
            needs = (
                needs_of((param.min, param.max, param.step)) if name in arguments else param._needs
            )
            # A part's `wall: wall` takes the file's param of that name.
            uses[name] = sorted(
                other
                for other in needs
                if other in params and (other != name or name not in self.names)
            )
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            chain = error.args[1][::-1]
            message = f"params depend on each other in a cycle: {' -> '.join(chain)}"
            raise ModelError(message, owner, ("params", chain[0])) from None

    def record(self, record: Any) -> Any:
        return restore(type(record), self.state(record)) if record._needs else record

    def state(self, record: Record) -> dict[str, Any]:
        """A record's stored values, resolved, apart from its children."""
        state = record._lasting()
        state.pop("children", None)
        for name in [name for name in state if name in record.fields]:
            state[name] = self.field(record, name)
            if state[name] == record.fields[name].default:
                del state[name]
        return state

    def field(self, record: Record, name: str) -> Any:
        spec, value = record.fields[name], record.get(name)
        try:
            if isinstance(value, str):
                return self._named(spec, value)
            if not needs_of(value):
                return value
            value = self._plain(value, spec)
            return value if spec.kind == "arguments" else spec.convert(value)
        except ModelError as error:
            raise error.within(name, at=record.place) from None

    def _named(self, spec: Spec, name: str) -> Any:
        if isinstance(spec, File) and spec.is_relative(name):
            return os.path.normpath(self.scene.folder / os.path.expanduser(name))
        if spec.kind != "material":
            return name
        if material := self.materials.get(name) or self.shorthands.get(name):
            return material
        if name.strip().lower() in PRESETS:
            return self.shorthands.setdefault(name, Material(preset=cast(Any, name)))
        if color := parse_color(name):
            return self.shorthands.setdefault(name, Material(color=color))
        hint = suggestion(name, [*self.materials, *PRESETS], "Define it under materials, or use")
        raise ModelError(f"there is no material {shown(name)}.{hint}")

    def _plain(self, value: Any, spec: Spec) -> Any:
        if isinstance(value, Expression):
            try:
                result = value.evaluate(self.names)
            except ModelError as error:
                raise (
                    offer_text(error, value.text) if _may_be_text(spec, value) else error
                ) from None
            return _text_for(spec, value, result) if isinstance(result, str) else result
        if isinstance(value, Keyframes):
            return self._keyed(value, spec)
        if isinstance(value, Record):
            return self.record(value)
        if isinstance(value, tuple):
            return each(lambda item: self._plain(item, spec), value)
        if isinstance(value, dict):
            return FrozenMap({k: under(k, lambda v: self._plain(v, spec), value[k]) for k in value})
        return value

    def _keyed(self, keyframes: Keyframes, spec: Spec) -> Any:
        def plain_key(key: Any) -> tuple[Any, Any]:
            time, value = self._plain(key, _KEY)
            return time, bool(value) if spec.kind == "flag" else as_number(value)

        keys = under("keys", lambda keys: each(plain_key, keys), keyframes.keys)
        check_key_order([time for time, _ in keys])
        value = interpolate(keys, keyframes.ease, self.time)
        if not spec.whole:
            return value
        return tuple(map(round, value)) if isinstance(value, tuple) else round(value)


_KEY = Spec(None, "", name="a key")


def _may_be_text(spec: Spec, expression: Expression) -> bool:
    takes_text = isinstance(spec, ParamValue) or spec.kind == "arguments"
    return takes_text and expression.text.isidentifier()


def _text_for(spec: Spec, expression: Expression, text: str) -> Any:
    """A text param's value, for the kinds of field that can take one."""
    if spec.kind in ("text", "arguments"):
        return Literal(text)
    if spec.kind == "color" and (color := parse_color(text)):
        return color
    if spec.kind in ("date", "clock") and isinstance(value := spec.read(text), str):
        return value
    raise ModelError(f"{spec.name} cannot be the text {shown(text)}, from the param '{expression}'")


def _with_argument(name: str, param: Param, value: float | str) -> Param:
    if param.text is not None:
        return param.replace(text=value)
    if isinstance(value, str):
        raise ModelError(f"{name} must be a number, not the text {shown(str(value))}")
    return param.replace(value=value)


def _check_range(name: str, param: Param) -> None:
    value = param.value
    if value is not None and param.min is not None and value < param.min:
        raise ModelError(f"{name} must be at least {shown(param.min)}, not {shown(value)}")
    if value is not None and param.max is not None and value > param.max:
        raise ModelError(f"{name} must be at most {shown(param.max)}, not {shown(value)}")
