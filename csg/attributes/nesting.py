"""Specs of the fields that hold records: one, a list of them, or a mapping by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar, cast

from csg.attributes import Spec, each, under, unknown_key
from csg.attributes.records import Record
from csg.base.errors import ModelError, shown, suggestion
from csg.syntax.containers import BLANK, canonical

_Value = TypeVar("_Value")


def build_typed(types: Mapping[str, type[_Value]], what: str, data: Any) -> _Value:
    """Build the record that a mapping's `type` names."""
    if not isinstance(data, dict):
        example = f"{{type: {next(iter(types))}}}"
        raise ModelError(f"a {what} must be a mapping such as {example}, not {shown(data)}")
    at = getattr(data, "place", None)
    key = "type" if "type" in data else next((k for k in data if canonical(str(k)) == "type"), None)
    if key is None:
        for other in data:
            if "Did you" in suggestion(str(other), ["type"]):
                raise unknown_key(f"a {what} has no field", other, ["type"]).within(at=at)
        guess = next((name for name in data if name in types), None)
        hint = f" Write it as {{type: {guess}, ...}}." if guess else suggestion("", types)
        raise ModelError(f"a {what} needs a 'type'.{hint}", at)
    name = data[key]
    cls: Any = types.get(name) or types.get(canonical(name)) if isinstance(name, str) else None
    if cls is None:
        word = name if isinstance(name, str) else ""
        hint = suggestion(_OTHER_NAMES.get(word.lower(), word), types)
        if what == "node":
            hint = _NOT_NODES.get(canonical(word), hint)
        raise ModelError(f"unknown {what} type {shown(name)}.{hint}", at, key)
    return cast(_Value, cls._from(data, skip=key))


_OTHER_NAMES = {
    "cube": "box",
    "ball": "sphere",
    "square": "rectangle",
    "subtract": "difference",
    "polyhedron": "mesh",
    "import": "mesh",
    "linear_extrude": "extrude",
    "rotate_extrude": "revolve",
}
_NOT_NODES = {
    **{
        name: f" It is a field of every node: {{type: box, {name}: [1, 2, 3]}}"
        for name in ("translate", "rotate", "scale")
    },
    "multmatrix": " Every node takes a 'matrix'.",
    "color": " Every node takes a material: {type: box, material: red}",
    "projection": " Did you mean 'project'?",
    "for": " For a loop, use 'each'. For plain copies, use 'repeat' or 'radial'.",
}


class FrozenMap(dict[str, _Value]):
    """A dictionary that cannot be changed, and so can be hashed."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping cannot be changed. Use replace() with a new one.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (dict(self),)


class Nested(Spec):
    """A record within a record, given as one or as a mapping."""

    kind = "record"
    record: type[Record] = Record

    def read(self, value: Any) -> Any:
        if isinstance(value, self.record):
            return value
        if isinstance(value, dict):
            return self.record._from(value)
        if not (shorthand := self.record.shorthand):
            raise self.wrong(f"a mapping of {', '.join(self.record.fields)}", value)
        return self.record(**{shorthand: self.record.fields[shorthand].convert(value)})


class Listed(Spec):
    """A list of records, each of the type that it names."""

    kind = "list"
    types: Mapping[str, type[Record]] = {}
    what = ""

    def read(self, value: Any) -> Any:
        return each(self.read_item, self.items(value, f"a list of {self.what}s"))

    def read_item(self, value: Any) -> Any:
        if isinstance(value, Record) and value.type in self.types:
            return value
        return build_typed(self.types, self.what, value)


class Named(Spec):
    """A mapping from names that the author chooses to values of one kind."""

    kind = "named"
    item: Spec = Spec(None, "")

    def read(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise self.wrong("a mapping of names to values", value)
        for name, item in value.items():
            self.check_name(name)
            if item is None or item is BLANK:
                raise unknown_key("no value is given for", name, (), "")
        return FrozenMap({name: under(name, self.item.convert, value[name]) for name in value})

    def check_name(self, name: object) -> None:
        if not isinstance(name, str) or not name.strip():
            raise ModelError(f"a name under {self.name} must be text, not {shown(name)}")


def nested(record: type[Record], doc: str, default: Any = None) -> Any:
    return Nested(default, doc, record=record)
