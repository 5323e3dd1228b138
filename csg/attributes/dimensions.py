"""Which of a node's fields sets its size along each axis, as its specs declare."""

from __future__ import annotations

from typing import Any, NamedTuple

from csg.attributes.records import Record


class Span(NamedTuple):
    field: str
    component: int | None  # if the field is a vector
    measures: str  # as on its spec
    value: Any  # a number, or None if it is left out


def spans_of(resolved: Record) -> dict[int, Span]:
    """By axis. Where two fields span one axis, as a cone's radii do, the larger counts."""
    found: dict[int, Span] = {}
    for name, spec in resolved.fields.items():
        for axis in map("xyz".index, spec.spans):
            component, value = axis if spec.components > 1 else None, resolved.get(name)
            value = value if component is None else value[component]
            if axis not in found or value > found[axis].value:
                found[axis] = Span(name, component, spec.measures, value)
    return dict(sorted(found.items()))


def slabs_of(resolved: Record) -> dict[int, float]:
    """By axis, how far apart its pairs of flat faces are. They lie evenly about the origin."""
    spans = spans_of(resolved).items()
    return {axis: span.value for axis, span in spans if span.measures == "flats" and span.value}


def slab_fields(resolved: Record, lengths: dict[int, float]) -> dict[str, Any]:
    """The fields that would put its flat faces this far apart."""
    spans, lengths = spans_of(resolved), slabs_of(resolved) | lengths
    return {
        spans[axis].field: length if spans[axis].component is None else list(lengths.values())
        for axis, length in lengths.items()
    }
