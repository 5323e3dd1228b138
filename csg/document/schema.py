"""The JSON Schema of model files, derived from the declarations. Text editors complete from it."""

from __future__ import annotations

import math
from typing import Any

from csg.attributes import Number, Spec, Text, Vector
from csg.attributes.corners import Corner, Outline
from csg.attributes.keyframes import EASES
from csg.attributes.nesting import Listed, Named, Nested
from csg.attributes.params import ParamValue
from csg.attributes.records import Record
from csg.attributes.tables import Points
from csg.base.colors import Color
from csg.base.limits import FORMAT_VERSION
from csg.document.document import Document
from csg.document.lights import LIGHT_TYPES
from csg.nodes import COMMON_FIELDS, NODE_TYPES, Node

Schema = dict[str, Any]

_STRING: Schema = {"type": "string"}
_TRUTH: list[Schema] = [{"type": "boolean"}, {"$ref": "#/definitions/expression"}]


def json_schema() -> Schema:
    """The schema of a model file, in JSON Schema draft 7, which editors know best.

    `hewn check` finds the faults that a schema cannot express.
    """
    common = {name: _field(Node.fields[name]) for name in COMMON_FIELDS}
    root = _record(Document)
    version = {"description": "The format's version", "const": FORMAT_VERSION}
    root["properties"] = {"version": version, **root["properties"]}
    definitions = {"node": _typed(NODE_TYPES), "light": _typed(LIGHT_TYPES)}
    for name, cls in (*NODE_TYPES.items(), *LIGHT_TYPES.items()):
        definition = definitions[name] = _record(cls)
        definition["properties"]["type"] = {"const": name}
        if issubclass(cls, Node):
            definition["properties"] |= {key: _ref(f"node.{key}") for key in common}
    definitions |= {f"node.{key}": schema for key, schema in common.items()}
    definitions["expression"] = {"description": "An expression over params and t", **_STRING}
    definitions["param_reference"] = _object({"param": _STRING}, ["param"])
    shared: dict[str, tuple[str, Schema]] = {}
    root, definitions = _shared(root, shared), _shared(definitions, shared)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Hewn model",
        **root,
        "description": "A solid model, with its params, materials, parts, camera and lights.",
        "definitions": definitions | dict(shared.values()),
    }


def _shared(schema: Any, shared: dict[str, tuple[str, Schema]]) -> Any:
    """Write each set of alternatives once: the same few recur in hundreds of places."""
    if isinstance(schema, list):
        return [_shared(item, shared) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: _shared(item, shared) for key, item in schema.items()}
    if "anyOf" not in schema:
        return schema
    options = {"anyOf": schema.pop("anyOf")}
    name, _ = shared.setdefault(repr(options), (f"value.{len(shared) + 1}", options))
    return schema | {"allOf": [_ref(name)]} if schema else _ref(name)


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _any(*options: Schema) -> Schema:
    return options[0] if len(options) == 1 else {"anyOf": list(options)}


def _array(items: Any, min_items: int = 0, max_items: int | None = None) -> Schema:
    limits = ({"minItems": min_items} if min_items else {}) | (
        {"maxItems": max_items} if max_items else {}
    )
    return {"type": "array", "items": items, **limits}


def _object(properties: Schema, required: list[str]) -> Schema:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": required} if required else {})


def _typed(types: dict[str, Any]) -> Schema:
    """The schema of a record whose `type` chooses its class.

    Choosing by `if` rather than `oneOf` makes a validator report the one real fault.
    """
    cases = [
        {"if": {"properties": {"type": {"const": name}}, "required": ["type"]}, "then": _ref(name)}
        for name in types
    ]
    properties = {"type": {"enum": list(types)}}
    return {"type": "object", "required": ["type"], "properties": properties, "allOf": cases}


def _record(cls: type[Record]) -> Schema:
    properties = {name: _field(spec) for name, spec in cls.fields.items()}
    summary = " ".join((cls.__doc__ or "").split("\n\n")[0].split())
    return {"description": summary, **_object(properties, list(cls._required))}


def _field(spec: Spec) -> Schema:
    value = _value(spec)
    schema: Schema = {"description": spec.doc + (f" ({spec.unit})" if spec.unit else "")}
    schema |= {"allOf": [value]} if "$ref" in value else value
    default = spec.default.text if isinstance(spec.default, Color) else spec.default
    if default in (None, (), {}) or isinstance(default, Record):
        return schema
    return schema | {"default": list(default) if isinstance(default, tuple) else default}


def _value(spec: Spec) -> Schema:
    if isinstance(spec, Number):
        plain = _vector(spec) if isinstance(spec, Vector) else _number(spec)
        extras = {"color": [_ref("param_reference")]}.get(spec.kind, [])
        extras += [{"type": "boolean"}] if isinstance(spec, ParamValue) else []
        return _any(*plain, _keyframes(plain), *extras)
    if isinstance(spec, Text):
        return _any(_STRING, {"type": "number"}, *[_ref("param_reference")] * spec.from_param)
    if isinstance(spec, Nested):
        short = spec.record.shorthand
        others = (
            [_value(spec.record.fields[short])] if short else [_STRING] * (spec.kind == "material")
        )
        return _any(_record(spec.record), *others)
    if isinstance(spec, Named):
        texts = [_object({"text": _STRING}, ["text"]), _ref("param_reference")]
        item = _any(_value(spec.item), *texts * (spec.kind == "arguments"))
        return {"type": "object", "additionalProperties": item}
    if isinstance(spec, Listed):
        return _array(_ref(spec.what))
    number = _value(Number(None, ""))
    if isinstance(spec, Points):
        if not isinstance(spec, Outline):
            return _array(_value(spec.point), spec.min_count)
        outline = _array(_any(_value(spec.point), _record(Corner)), 2)
        return _array(outline) if spec.kind == "outlines" else outline
    return {
        "flag": _any(*_TRUTH, _keyframes(_TRUTH)),
        "choice": {"enum": list(spec.choices)},
        "numbers": _array(number),
        "face_names": _any(_STRING, _array(_STRING)),
        "face_pairs": _any(_array(_STRING, 2, 2), _array(_array(_STRING, 2, 2))),
        "faces": _array(_array({"type": "integer", "minimum": 0}, 3)),
        "matrix": _array(_array(number, 4, 4), 3, 4),
        "node": _ref("node"),
        "children": _array(_ref("node")),
    }[spec.kind]


def _number(spec: Number) -> list[Schema]:
    schema: Schema = {"type": "integer" if spec.whole else "number"}
    if spec.positive:
        schema["exclusiveMinimum"] = 0
    elif math.isfinite(spec.low):
        schema["minimum"] = spec.low
    if math.isfinite(spec.high):
        schema["maximum"] = spec.high
    return [schema, _ref("expression")]


def _vector(spec: Vector) -> list[Schema]:
    min_items = spec.components if spec.pad is None else 2
    options = [_array(_value(spec.component), min_items, spec.components)]
    if spec.uniform or spec.about_z:
        return options + _number(spec)
    return options + [_STRING] * (spec.kind in ("color", "anchor") or spec.unit == "pixels")


def _keyframes(values: list[Schema]) -> Schema:
    key = _array([_any({"type": "number"}, _ref("expression")), _any(*values)], 2, 2)
    return _object({"keys": _array(key, 1), "ease": {"enum": list(EASES)}}, ["keys"])
