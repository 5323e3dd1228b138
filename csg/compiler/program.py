"""What flattening an SDF gives: rows that are not yet linked, and the materials that they use."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from csg.attributes.materials import Material
from csg.base.transforms import Rows, after
from csg.compiler.bounds import Bounds
from sdf.tape import FacetTree, Floats


class Paint(NamedTuple):
    """A material and, if it has a pattern, the frame that the pattern is fixed to."""

    material: Material
    frame: Rows | None

    def moved(self, matrix: Rows) -> Paint:
        return self if self.frame is None else Paint(self.material, after(matrix, self.frame))


@dataclass(frozen=True, eq=False)
class Program:
    """Rows in float64 millimetres, and what is known about them."""

    rows: Floats
    box: Bounds
    finite: Bounds | None  # round the parts that are not endless
    feature: float  # a typical primitive's size
    reaches: Floats  # see Tape.boxes
    paints: list[Paint | None]  # by the rows' material numbers
    trees: list[tuple[int, FacetTree]]  # by row
