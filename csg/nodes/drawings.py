"""Flat shapes from SVG and DXF files."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from manifold3d import CrossSection

from csg.attributes import choice, filename, flag, length, text
from csg.base.errors import ModelError, warn
from csg.compiler import shapes
from csg.compiler.sdfs import Sdf
from csg.nodes.base import Flat, node
from csg.tessellation import sides
from csg.tessellation.detail import Detail
from csg.tessellation.results import Tessellation, original

if TYPE_CHECKING:
    from csg.geometry.drawings.painting import Painted


@node(
    "drawing",
    """
    model:
      type: extrude
      height: 3
      children:
        - type: drawing   # usually with a file, as in {type: drawing, file: logo.svg}
          width: 40
          svg: |
            <svg viewBox="0 0 24 24">
              <path fill-rule="evenodd" d="M12 21 C-6 10 5 -2 12 7 C19 -2 30 10 12 21 Z
                                           M15 9 a2 2 0 0 0 4 0 a2 2 0 0 0 -4 0 Z"/>
            </svg>
    """,
)
class Drawing(Flat):
    """A flat shape from an SVG or DXF file, upright and at the size that the file states."""

    file: str | None = filename("An SVG or DXF file, relative to the model file")
    svg: str | None = text(None, "The text of an SVG file, in place of a file")
    width: float | None = length(
        None, "Rescales it to this length along X", essential=False, spans="xy"
    )
    center: bool = flag(True, "Centres it. If false, it keeps the file's origin")
    layer: str | None = text(None, "Takes only this layer, or the SVG element with this id")
    units: str | None = choice(
        None,
        "What the file's coordinates count. Left out: what the file states",
        *("mm", "cm", "m", "in", "pt", "px"),
    )
    strokes: str | None = choice(
        None,
        "Whether a stroke encloses a shape or is a band of its width. Left out: thin ones enclose",
        "outline",
        "band",
    )
    white: str | None = choice(
        None,
        "Whether white shapes cut away what is beneath them. Left out: paper, unless all is white",
        "paper",
        "solid",
    )

    def _check(self) -> None:
        if (self.file is None) == (self.svg is None):
            raise ModelError("a drawing needs either a 'file' or 'svg'")

    def lower(self, children: list[Sdf]) -> Sdf:
        rings, notes = self._region()
        for note in notes:
            warn(f"{Path(self.file).name if self.file else 'the drawing'}: {note}", self)
        return shapes.outline(rings)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        region = CrossSection(list(self._region(detail.sag).rings))
        return original(region, detail.sag, sides.by_shape(detail.sag))

    def _region(self, sag: float = math.inf) -> Painted:
        from csg.geometry.drawings import reading

        try:
            if self.file:
                sheet = reading.sheet_from_file(Path(self.file), self.layer, self.units)
            else:
                sheet = reading.sheet_from_text(self.svg, self.layer, self.units)
            options = reading.Options(self.width, self.center, self.strokes, self.white)
            return reading.region_of(sheet, options, sag)
        except ValueError as error:
            message = f"cannot use the drawing{f' {self.file}' if self.file else ''}: {error}"
            raise ModelError(message, self, "file" if self.file else "svg") from error
