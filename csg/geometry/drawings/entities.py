"""DXF's entities as traces."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from ezdxf.math import fit_points_to_cad_cv

from csg.base.limits import MAX_DRAWING_POINTS
from csg.geometry.drawings.curves import (
    MIN_SIDES,
    TOO_MANY_POINTS,
    Chords,
    Curve,
    Points,
    arc,
    bulged,
    elliptic_arc,
    polyline,
)
from csg.geometry.drawings.joining import joined
from csg.geometry.drawings.sheet import Trace

LINES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE")
MAX_FIT_POINTS = 3_000  # The library solves for them with a full matrix.
_SPLINE_FRAME = 16  # marks a polyline's vertex that steers its curve, but is not on it


def traces_of(entity: Any) -> list[Trace]:
    """An entity's lines, seen from above in its own coordinate system."""
    dxf = entity.dxf
    match entity.dxftype():
        case "LINE":
            return [Trace([polyline([_point(dxf.start), _point(dxf.end)])])]
        case "CIRCLE":
            return [Trace([arc(_point(dxf.center), abs(dxf.radius))], True)]
        case "ARC":
            return [Trace([_arc(dxf)])]
        case "ELLIPSE":
            axes = _point(dxf.major_axis), _point(entity.minor_axis)
            angles = _angles(dxf.start_param, dxf.end_param)
            return [Trace([elliptic_arc(_point(dxf.center), *axes, *angles)])]
        case "LWPOLYLINE":
            return _polyline(entity.get_points("xyb"), entity.closed)
        case "POLYLINE":
            corners = [v.format("xyb") for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME]
            return _polyline(corners, entity.is_closed)
        case "SPLINE":
            if entity.closed and not len(entity.control_points) and len(entity.fit_points):
                fit = [tuple(point) for point in entity.fit_points]
                return [Trace([_spline(_closed_through(fit))], True)]
            return [Trace([_spline(_solved(entity))], entity.closed)]
        case "SOLID" | "TRACE":
            return [Trace([polyline([_point(corner) for corner in entity.vertices()])], True)]
    return [trace for path in entity.paths for trace in _boundary(path)]


def _point(vector: Any) -> complex:
    return complex(vector[0], vector[1])


def _angles(start: float, end: float) -> tuple[float, float]:
    """The start and the counter-clockwise sweep. Ends a turn apart make a full circle."""
    sweep = (end - start) % math.tau
    return start, math.tau if sweep < 1e-6 and abs(end - start) > 1 else sweep


def _arc(data: Any) -> Curve:
    angles = _angles(math.radians(data.start_angle), math.radians(data.end_angle))
    return arc(_point(data.center), abs(data.radius), *angles)


def _polyline(vertices: Iterable[Any], closed: bool) -> list[Trace]:
    corners = [(_point(vertex), float(vertex[2])) for vertex in vertices]
    if len(corners) < 2:
        return []
    if not any(bulge for _, bulge in corners):
        return [Trace([polyline([point for point, _ in corners])], bool(closed))]
    pairs = zip(corners, corners[1:] + corners[: bool(closed)], strict=False)
    return [Trace([bulged(start, end, bulge) for (start, bulge), (end, _) in pairs], bool(closed))]


def _solved(spline: Any) -> Any:
    """The curve of a SPLINE or a hatch's edge, which may have only fit points."""
    if not len(spline.control_points):
        _check_fit(len(spline.fit_points), MAX_FIT_POINTS)
    return spline.construction_tool()


def _check_fit(count: int, limit: int) -> None:
    if count > limit:
        raise ValueError(
            f"it has over {limit:,} fit points, the limit. Save it with control points"
        )


def _closed_through(fit: list[Any]) -> Any:
    """The closed cubic spline through some points, with no corner where it starts."""
    _check_fit(len(fit), MAX_FIT_POINTS // 3)
    fit = fit[:-1] if fit[0] == fit[-1] else fit
    # The middle of three laps hardly feels the free ends, so it gives the tangent at the start.
    laps = fit_points_to_cad_cv([*fit * 3, fit[0]])
    tangent = laps.derivative(laps.max_t / 3, 1)[1]
    return fit_points_to_cad_cv([*fit, fit[0]], tangents=[tangent, tangent])


def _spline(spline: Any) -> Curve:
    degree, knots = spline.degree, np.array(spline.knots())
    controls = np.array([_point(point) for point in spline.control_points])
    weights = np.array(spline.weights() or np.ones(len(controls)))
    if not (np.isfinite(controls).all() and (weights > 0).all() and (np.diff(knots) >= 0).all()):
        raise ValueError("its points, weights or knots are not those of a spline")
    breaks = np.unique(knots[degree : len(controls) + 1])

    def at(t: Any) -> Points:
        """De Boor's algorithm, on homogeneous points."""
        last = np.searchsorted(knots, breaks[-1]) - 1
        spans = np.clip(np.searchsorted(knots, t, "right") - 1, degree, last)
        rows = [np.stack([controls * weights, weights])[:, spans - k] for k in range(degree + 1)]
        for level in range(degree, 0, -1):
            for k in range(level):
                low, high = knots[spans - k], knots[spans - k + level]
                share = (t - low) / (high - low)
                rows[k] = share * rows[k] + (1 - share) * rows[k + 1]
        return np.asarray(rows[0][0] / rows[0][1].real, np.complex128)

    def points(chords: Chords) -> Points:
        # Each chord is halved until the curve's middle is near enough to it.
        t = np.interp(np.arange(4 * len(breaks) - 3) / 4, np.arange(len(breaks)), breaks)
        for _ in range(20):
            halves = (t[:-1] + t[1:]) / 2
            ends, middles = at(t), at(halves)
            steps = np.diff(ends)
            off = np.abs(((middles - ends[:-1]) * steps.conj()).imag)  # the sag times the length
            allowed = np.minimum(0.8 * chords.sag, np.abs(steps) * math.tau / MIN_SIDES / 8)
            coarse = off > np.maximum(allowed, 1e-9 * np.abs(ends).max()) * np.abs(steps)
            if not coarse.any():
                break
            t = np.sort(np.append(t, halves[coarse]))
            if len(t) > MAX_DRAWING_POINTS:
                raise ValueError(TOO_MANY_POINTS)
        return ends

    return points


def _boundary(path: Any) -> list[Trace]:
    """One loop of a hatch. Its edges may run either way, so they are joined by their ends."""
    if hasattr(path, "vertices"):
        return _polyline(path.vertices, True)
    edges = [_edge(edge) for edge in path.edges]

    def points(chords: Chords) -> Points:
        lines = [edge(chords) for edge in edges]
        corners = np.concatenate(lines)
        gap = 1e-4 * float(np.abs(corners - corners[0]).max()) or 1.0
        loops = [loop for figure in joined(lines, gap).figures for loop in figure]
        return loops[0] if len(loops) == 1 else corners

    return [Trace([points], True)] if edges else []


def _edge(edge: Any) -> Curve:
    match edge.EDGE_TYPE:
        case "LineEdge":
            return polyline([_point(edge.start), _point(edge.end)])
        case "ArcEdge":
            return _arc(edge)
        case "EllipseEdge":
            axis, angles = _point(edge.major_axis), _angles(edge.start_param, edge.end_param)
            angles = (angles[0], angles[1] or math.tau)
            return elliptic_arc(_point(edge.center), axis, 1j * edge.ratio * axis, *angles)
    return _spline(_solved(edge))
