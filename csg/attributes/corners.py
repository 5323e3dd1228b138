"""The entries of a polygon's outline: plain points, and corners with a curve or a rounding."""

from __future__ import annotations

from typing import Any

from csg.attributes import declare, each, number, text, vector
from csg.attributes.records import Record
from csg.attributes.tables import Points
from csg.base.errors import ModelError
from csg.base.transforms import Vec2


class Corner(Record):
    """An entry of a polygon's `points` or `holes`, in place of a plain [x, y]."""

    type = "corner"

    to: Vec2 = vector(None, "Where it is", components=2, unit="mm", required=True)
    through: Vec2 | None = vector(
        None, "It is reached by an arc through this point", components=2, unit="mm"
    )
    controls: tuple[Vec2, ...] | None = declare(
        Points, None, "It is reached by a Bézier curve with one or two", components=2, min_count=1
    )
    round: float | None = number(
        None, "The radius that rounds it. Left out: the polygon's", unit="mm", low=0
    )
    chamfer: float | None = number(None, "How far back along each edge it is cut", unit="mm", low=0)
    name: str | None = text(None, "Names the side that arrives here, and the face that it makes")

    def _settle(self) -> None:
        if self.name is not None and (not self.name.strip() or "." in self.name):
            raise ModelError("a side's name cannot be blank, or hold a dot", field="name")
        for first, second in ("through", "controls"), ("round", "chamfer"):
            if self.get(first) is not None and self.get(second) is not None:
                raise ModelError(f"give {first} or {second}, not both", field=second)
        if len(self.controls or ()) > 2:
            raise ModelError("a Bézier curve has one or two controls", field="controls")
        super()._settle()

    def __repr__(self) -> str:
        return repr(self.given())  # scripts give it as a mapping


class Outline(Points):
    kind = "outline"
    components = 2

    def read(self, value: Any) -> Any:
        entries = each(self.read_entry, self.items(value, "a list of points"))
        is_curved = any(isinstance(e, Corner) and (e.through or e.controls) for e in entries)
        if len(entries) < (least := 2 if is_curved else 3):
            raise ModelError(f"{self.name} needs at least {least} points, not {len(entries)}")
        return entries

    def read_entry(self, value: Any) -> Any:
        if isinstance(value, dict) and not any(str(key).lower() == "keys" for key in value):
            return Corner._from(value)
        return value if isinstance(value, Corner) else self.point.convert(value)


class Outlines(Outline):
    kind = "outlines"

    def read(self, value: Any) -> Any:
        return each(super().read, self.items(value, "a list of lists of points"))
