"""A model's outline or section as SVG or DXF, at true size."""

from __future__ import annotations

import io
import math
from numbers import Real
from typing import BinaryIO, NamedTuple

import numpy as np

from csg.base.errors import EmptyModel, ModelError, shown
from csg.document.document import Document
from csg.document.resolve import resolve
from csg.export.meshing import Accuracy, Progress, tessellation_of
from csg.geometry.outlines import Ring, rings_of, signed_area
from csg.geometry.triangles import Triangles
from csg.nodes.projections import Project
from csg.tessellation.detail import Detail

HAIRLINE = 0.025  # millimetres. The drivers of some cutters engrave any line that is wider


class Outline(NamedTuple):
    rings: list[Ring]  # each hole before the ring round it, which is the order to cut them in
    tolerance: float


def outline_of(
    scene: Document,
    *,
    cut: float | None,
    accuracy: Accuracy,
    time: float,
    progress: Progress | None,
) -> Outline:
    """A flat model as it is; a solid seen from above, or its section at Z = `cut`."""
    if cut is not None and (
        isinstance(cut, bool) or not isinstance(cut, Real) or not math.isfinite(cut)
    ):
        raise ValueError(f"the cut must be a height, not {shown(cut)}")
    model = resolve(scene, time).model
    if model.flat and cut:
        raise ModelError(f"the model is flat, so it has no section at Z = {cut:g}", model)
    share = 1 if model.flat else Project(cut=cut).demands().share
    whole, tolerance = tessellation_of(model, accuracy, share, progress)
    if not model.flat:
        heights = Triangles.of(whole.shape).vertices[:, 2]
        if cut is not None:
            # A cut at the height of a face must find it, however that height was rounded.
            nearest = float(heights[np.abs(heights - cut).argmin()])
            cut = nearest if abs(nearest - cut) < 1e-5 * tolerance else cut
        whole = Project(cut=cut).tessellate([whole], Detail(tolerance))
        if cut is not None and whole.is_empty():
            span = f"It reaches from Z = {heights.min():.6g} to {heights.max():.6g}."
            raise EmptyModel(f"the model has nothing at Z = {cut:g}. {span}", model)
    # Where the faces of a mesh meet edge on, their shadows can leave slivers of no width.
    rings = [
        ring
        for ring in rings_of(whole.shape.simplify(tolerance / 1000))
        if abs(signed_area(ring)) > tolerance / 1000 * np.ptp(ring, axis=0).max()
    ]
    if not rings:
        raise EmptyModel("the model has no outline: it is too thin", model)
    return Outline(sorted(rings, key=lambda ring: abs(signed_area(ring))), tolerance)


def write_svg(file: BinaryIO, outline: Outline) -> None:
    """One unfilled path, on a page that just holds it."""
    corners = np.concatenate(outline.rings)
    low, high = corners.min(axis=0), corners.max(axis=0)

    def number(value: float) -> str:
        return np.format_float_positional(round(value, _decimals(outline)) + 0.0, trim="-")

    loops = [
        "M " + " L ".join(f"{number(x - low[0])} {number(high[1] - y)}" for x, y in ring) + " Z"
        for ring in outline.rings
    ]
    width, height = map(number, high - low)
    stroke = number(min(HAIRLINE, (high - low).max() / 100))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm"'
        f' viewBox="0 0 {width} {height}">',
        f'<path fill="none" fill-rule="evenodd" stroke="black" stroke-width="{stroke}" d="',
        *loops,
        '"/>',
        "</svg>\n",
    ]
    file.write("\n".join(lines).encode())


def write_dxf(file: BinaryIO, outline: Outline) -> None:
    """Closed polylines in the model's own coordinates."""
    from ezdxf.filemanagement import new
    from ezdxf.units import MM

    document = new("R2000", units=MM)
    space = document.modelspace()
    for ring in outline.rings:
        line = space.add_lwpolyline([], close=True)
        # Each row also holds two widths and a bulge. Adding points one by one takes quadratic time.
        line.lwpoints.extend(np.pad(ring.round(_decimals(outline)) + 0.0, [(0, 0), (0, 3)]))
    corners = np.concatenate(outline.rings)
    low, high = corners.min(axis=0), corners.max(axis=0)
    space.reset_extents((*low.tolist(), 0), (*high.tolist(), 0))
    document.set_modelspace_vport(1.2 * float((high - low).max()), ((low + high) / 2).tolist())
    text = io.StringIO()
    document.write(text)
    file.write(document.encode(text.getvalue()))


def _decimals(outline: Outline) -> int:
    return max(6, 3 - math.floor(math.log10(outline.tolerance)))
