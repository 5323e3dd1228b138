"""Specs of the fields that hold rows of numbers: points, faces and matrices."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from csg.attributes import Spec, Vector, each
from csg.base.errors import ModelError

_POINTS = "a list of points"


class Points(Spec):
    kind = "points"
    unit = "mm"
    components = 3
    min_count = 3

    @cached_property
    def point(self) -> Vector:
        pad = 0.0 if self.components == 3 else None
        return Vector(None, "", name=f"a point of {self.name}", components=self.components, pad=pad)

    def read(self, value: Any) -> Any:
        points = each(self.point.convert, self.items(value, _POINTS))
        if len(points) < self.min_count:
            raise ModelError(
                f"{self.name} needs at least {self.min_count} points, not {len(points)}"
            )
        return points


class Numbers(Spec):
    kind = "numbers"

    def read(self, value: Any) -> Any:
        number = Vector(None, "", name=self.name).read_component
        return each(number, self.items(value, "a list of numbers"))


class Faces(Spec):
    kind = "faces"

    def read(self, value: Any) -> Any:
        return each(self.read_face, self.items(value, "a list of lists of point numbers"))

    def read_face(self, value: Any) -> tuple[int, ...]:
        if len(corners := self.items(value, "a list of lists of point numbers")) < 3:
            raise ModelError(f"a face needs at least 3 corners, not {len(corners)}")
        return each(self.read_corner, corners)

    def read_corner(self, value: Any) -> int:
        try:
            if (number := float(value)) >= 0 and number.is_integer():
                return int(number)
        except (TypeError, ValueError, OverflowError):
            pass
        raise self.wrong("made of point numbers, counted from 0", value)


class Matrix(Spec):
    """An affine map, stored as three rows of four."""

    kind = "matrix"
    components = 4

    def read(self, value: Any) -> Any:
        wanted = "three or four rows of four numbers"
        number = Vector(None, "", name=self.name).read_component

        def read_row(row: Any) -> tuple[Any, ...]:
            if len(items := self.items(row, wanted)) != 4:
                raise self.wrong(wanted, row)
            return each(number, items)

        if len(given := self.items(value, wanted)) not in (3, 4):
            raise self.wrong(wanted, value)
        rows = each(read_row, given)
        if rows[3:] not in ((), ((0, 0, 0, 1),)):
            message = (
                "a matrix's fourth row must be [0, 0, 0, 1]. The move goes in the last column."
            )
            raise ModelError(message, field=(3,))
        return rows[:3]
