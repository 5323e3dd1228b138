"""OpenSCAD's import() of SVG and DXF files, which has its own rules for size, place and fill."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from manifold3d import CrossSection

import csg
from csg.geometry.arcs import SAG, default_tolerance
from csg.geometry.drawings.curves import Chords
from csg.geometry.drawings.painting import extent, painted
from csg.geometry.drawings.reading import SUFFIXES, sheet_from_file
from csg.geometry.drawings.sheet import (
    MILLIMETRES,
    Affine,
    Mark,
    Page,
    Pen,
    Sheet,
    Trace,
    affine,
    shift,
)
from csg.nodes import Node
from csg.openscad import shapes
from csg.openscad.arguments import CallArguments
from csg.openscad.placing import apply_matrix

SAME = 0.005  # of its area: a drawing that differs by less from OpenSCAD's shape stands for it


def imported(args: CallArguments) -> Node | None:
    """A `drawing` that follows its file, or polygons where OpenSCAD makes another shape of it."""
    name = args.text("file").replace("\\", "/")
    suffix = Path(name).suffix.lower()
    if suffix not in SUFFIXES:
        return shapes.imported(args)
    is_svg = suffix == ".svg"
    layer = args.text("id") or args.text("layer") or None
    if is_svg and "id" not in args and layer:
        args.note("the layer of an SVG file is taken alone, though OpenSCAD 2021 takes them all")
    units = None if is_svg else "mm"  # OpenSCAD takes no notice of a DXF file's units.
    try:
        sheet = sheet_from_file(args.conversion.folder / name, layer, units)
        sag = SAG * default_tolerance(extent(sheet)[1])
        ours = painted(sheet, sag, white="solid")
        if is_svg:
            theirs = painted(_as_openscad_fills(sheet, args), sag, strokes="band")
        else:
            sides = None if args.conversion.round else args.fragments
            theirs = painted(sheet, sag, strokes="outline", sides=sides, close=True)
    except ValueError as error:
        raise ValueError(f"cannot use the drawing {name}: {error}") from None
    for note in (*sheet.notes(), *theirs.notes) if is_svg else theirs.notes:
        args.note(f"{name}: {note}")
    wanted, found = CrossSection(list(theirs.rings)), CrossSection(list(ours.rings))
    if wanted.is_empty():
        cause = "; ".join(["it has no closed outline or filled shape", *ours.notes])
        raise ValueError(f"cannot use the drawing {name}: {cause}")

    scale, (x, y) = args.finite("scale", 1), args.vector("origin", 2, 0)
    matrix = (
        _placing(sheet.page, args) if sheet.page else affine(scale, 0, 0, scale) @ shift(-x, -y)
    )
    if args.flag("center"):
        left, bottom, right, top = wanted.transform(matrix[:2].copy()).bounds()
        matrix = shift(-(left + right) / 2, -(bottom + top) / 2) @ matrix
    if (wanted - found).area() + (found - wanted).area() > SAME * wanted.area():
        cause = "fills shapes its own way" if is_svg else "facets arcs and closes open outlines"
        args.note(f"{name} is kept as polygons, since OpenSCAD {cause}")
        return shapes.polygons_of(wanted.transform(matrix[:2].copy()))
    white = "solid" if any("white" in (mark.fill, mark.stroke) for mark in sheet.marks) else None
    if sheet.page and sheet.doubt:  # The matrix settles its size, so there is nothing to warn of.
        units = "px"
        stated = sheet_from_file(args.conversion.folder / name, layer, units).page or sheet.page
        matrix = matrix @ sheet.page.matrix @ np.linalg.inv(stated.matrix)
    fields: dict[str, Any] = {"layer": layer, "units": units, "white": white}
    node = csg.drawing(file=name, center=False, **fields)
    (a, c, e), (b, d, f) = matrix[:2].round(12).tolist()
    return apply_matrix(node, ((a, c, 0, e), (b, d, 0, f), (0, 0, 1, 0)))


def _as_openscad_fills(sheet: Sheet, args: CallArguments) -> Sheet:
    """OpenSCAD fills every closed path and strokes every open one, however they are painted."""
    marks = []
    for mark in sheet.marks:
        closed: list[Trace] = []
        loose: list[Trace] = []
        for trace in mark.traces:
            first, last = trace.points(Chords(np.inf))[[0, -1]]
            (closed if trace.closed or abs(first - last) < 0.1 else loose).append(trace)
        pen = Pen(mark.pen.width, "round" if mark.pen.cap == "round" else "square")
        marks += [Mark(closed, mark.matrix, "ink", None), Mark(loose, mark.matrix, pen=pen)]
        if loose:
            args.note("an open stroke has its true width, which OpenSCAD does not always find")
    return Sheet(marks)


def _placing(page: Page, args: CallArguments) -> Affine:
    """The matrix from where a `drawing` puts an SVG file's shapes to where OpenSCAD does."""
    from csg.geometry.drawings.coordinates import fitted, length, view_box
    from csg.geometry.drawings.markup import Element

    root, dpi = Element("svg", page.attributes, 1, None), args.finite("dpi", 72)
    if dpi <= 0:
        raise args.wrong("dpi", "above 0")
    box = view_box(root)

    def side(name: str, viewed: float) -> float:
        text, dot = root.get(name) or "100%", MILLIMETRES["in"] / dpi
        has_unit = re.search("[a-z]$", text)
        return length(text, name, viewed) * (MILLIMETRES["px"] if has_unit else dot)

    size = complex(side("width", box[2] if box else 0), side("height", box[3] if box else 0))
    # Without a viewBox its units are millimetres. With one, it gives the top the wrong sign.
    theirs = (
        affine(1, 0, 0, -1, 0, size.imag) @ fitted(root, size) @ shift(0, 2 * box[1] if box else 0)
    )
    return np.asarray(theirs @ np.linalg.inv(page.matrix), np.float64)
