"""The region behind a `drawing` node, read once for each state of its file."""

from __future__ import annotations

import math
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from csg.base.files import read_up_to
from csg.base.limits import MAX_DRAWING_BYTES
from csg.base.sniffing import GZIP, SVG, kind_of
from csg.geometry.arcs import SAG, default_tolerance
from csg.geometry.drawings.crossings import check_crossings
from csg.geometry.drawings.painting import Painted, coarse_lines, extent, painted
from csg.geometry.drawings.sheet import Sheet
from csg.geometry.outlines import frozen

SUFFIXES = (".svg", ".dxf")


class Options(NamedTuple):
    """These are fields of the `drawing` node."""

    width: float | None = None
    center: bool = False
    strokes: str | None = None
    white: str | None = None


def sheet_from_file(path: Path, layer: str | None, units: str | None) -> Sheet:
    """Read an SVG or DXF file. The result is cached until the file changes.

    Raises ValueError with a cause, to follow the file's name in a message.
    """
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"its name must end in {' or '.join(SUFFIXES)}")
    try:
        stat = path.stat()
        return _sheet_from_file(path, layer, units, stat.st_mtime_ns, stat.st_size)
    except OSError as error:
        raise ValueError(error.strerror) from error


@lru_cache(maxsize=32)
def _sheet_from_file(path: Path, layer: str | None, units: str | None, *_stamp: int) -> Sheet:
    with open(path, "rb") as file:
        data = read_up_to(file, MAX_DRAWING_BYTES + 1)
    return _sheet(data, path.suffix.lower(), layer, units)


@lru_cache(maxsize=32)
def sheet_from_text(svg: str, layer: str | None, units: str | None) -> Sheet:
    return _sheet(svg.encode(), ".svg", layer, units)


def _sheet(data: bytes, suffix: str, layer: str | None, units: str | None) -> Sheet:
    if len(data) > MAX_DRAWING_BYTES:
        raise ValueError(f"it is over the limit of {MAX_DRAWING_BYTES >> 20} MiB")
    if not data.strip():
        raise ValueError("it is empty")
    if (kind := kind_of(data)) and not (suffix == ".svg" and kind in (SVG, GZIP)):
        raise ValueError(f"it is not {suffix[1:].upper()}, but {kind}")
    # Each library is slow to import, so only the one that is needed is.
    if suffix == ".svg":
        from csg.geometry.drawings.svg import read_svg

        sheet = read_svg(data, layer, units)
    else:
        from csg.geometry.drawings.dxf import read_dxf

        sheet = read_dxf(data, layer, units)
    with np.errstate(all="ignore"):
        check_crossings(coarse_lines(sheet))
    return sheet


@lru_cache(maxsize=64)
def region_of(sheet: Sheet, options: Options, sag: float = math.inf) -> Painted:
    """A sheet's rings, sized and placed. Chords keep to `sag`, or a finer default."""
    width, center, strokes, white = options
    used = SAG * default_tolerance(_size(sheet))
    rings, notes = _painted(sheet, used, strokes, white)
    if not rings:
        raise ValueError("; ".join(["it has no closed outline or filled shape", *notes]))
    corners = np.concatenate(rings)
    sides = np.ptp(corners, axis=0)
    scale = width / sides[0] if width else 1.0
    wanted = min(sag, SAG * default_tolerance(scale * sides.max())) / scale
    if wanted < 0.99 * used:
        # Steps of two let nearby widths share one result, as when the width is animated.
        finer = used / 2 ** math.ceil(math.log2(used / wanted))
        rings = _painted(sheet, finer, strokes, white).rings or rings
        corners = np.concatenate(rings)
    low, high = corners.min(axis=0), corners.max(axis=0)
    if sheet.page and (page := sheet.page.size):
        beyond = max(-low.min(), high[0] - page.real, high[1] - page.imag)
        if beyond > abs(page) / 50:
            notes += ("it reaches beyond its page, and what is out there is kept",)
    if sheet.doubt and not width:
        notes += (sheet.doubt,)
    scale = width / (high[0] - low[0]) if width else 1.0
    origin = (low + high) / 2 if center else 0
    return Painted(frozen([(ring - origin) * scale for ring in rings]), notes)


@lru_cache(maxsize=32)
def _size(sheet: Sheet) -> float:
    return extent(sheet)[1]


_painted = lru_cache(maxsize=32)(painted)
