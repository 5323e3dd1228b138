"""Finds the flat faces of a mesh, and the centres, corners and middles of edges on each."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from app.editor.space.affine import Array
from app.editor.space.survey import Edges, Face, Indices, Marks, Survey, axes_facing
from csg.fillets import marks as marking
from csg.fillets import rounds
from csg.fillets.boundary import SHARP_DEGREES, Boundary, dot
from csg.fillets.choosing import chains
from csg.geometry.triangles import Triangles
from csg.tessellation.results import Tessellation

MAX_FACES = 400  # only the largest flat faces get snap points

_STRAIGHT = 1e-3  # radians: an outline that turns by less goes straight on
_SQUARE = 1e-5  # radians: a face that is this near to facing along an axis does
_BLUR = 10  # sags
_ROUND = 0.01  # of the radius: how far the corners of an arc may be from it


def boundary_of(solid: Tessellation, sag: float) -> tuple[Boundary, marking.Marks]:
    """A solid's edges as a fillet finds them, and the faces that its triangles' marks stand for."""
    known = marking.Marks(sag / 10)
    return rounds.boundary_of(rounds.tidied(known.inherit(solid, 0), sag), known, sag), known


def surveyed(solid: Tessellation, sag: float, is_rough: bool = False) -> Survey:
    """`sag` is how far the mesh's chords may be from the curves that they stand for."""
    boundary, _ = boundary_of(solid, sag)
    plane, count = boundary.plane, len(boundary.faces)
    leans = dot(boundary.corner_normals, boundary.normals[:, None]).min(axis=1) < 1 - 1e-6
    leans &= ~boundary.known.is_plane
    areas = np.linalg.norm(Triangles(boundary.vertices, boundary.faces).area_vectors(), axis=1)
    # The ends of a flat face may lean towards a curve that it runs into.
    level_areas = np.bincount(plane, areas * np.where(leans, -1, 1), count)
    largest = np.argsort(-level_areas)[: min(MAX_FACES, int((level_areas > 0).sum()))]
    numbers = np.full(count, -1)
    numbers[largest] = np.arange(len(largest))

    rim = np.flatnonzero(plane.repeat(3) != plane[boundary.twin // 3])
    owners = numbers[plane[rim // 3]]
    faces, marks = [], []
    for number, triangle in enumerate(largest):
        own = np.flatnonzero(plane == triangle)
        normal = boundary.normals[own[areas[own].argmax()]]
        normal = np.round(normal) if np.abs(normal - np.round(normal)).max() < _SQUARE else normal
        face, found = _face(boundary, rim[owners == number], normal, sag)
        faces.append(face)
        marks += [(point, number, name) for name, point in found]
    points, marked, names = zip(*marks, strict=True) if marks else ((), (), ())

    sharp = np.flatnonzero(boundary.is_sharp & (boundary.start < boundary.end))
    return Survey(
        boundary.vertices[boundary.faces],
        boundary.corner_normals,
        numbers[plane],
        boundary.face,
        faces,
        Marks(np.reshape(points, (-1, 3)), np.array(marked, np.int64), list(names)),
        Edges(np.stack(boundary.lines(sharp), axis=1), chains(boundary)[sharp]),
        is_rough,
    )


def _face(
    boundary: Boundary, rim: Indices, normal: Array, sag: float
) -> tuple[Face, list[tuple[str, Array]]]:
    axes, (starts, ends) = axes_facing(normal), boundary.lines(rim)
    height, plane = float(np.mean(starts @ normal)), axes[0] + 1j * axes[1]
    places = dict(zip(boundary.start[rim].tolist(), (starts @ plane).tolist(), strict=True))
    # Where a face runs into a fillet, chords blur its end. That is most likely a round number.
    step = 10.0 ** round(math.log10(_BLUR * sag * 4))
    for edge in np.flatnonzero(~boundary.is_sharp[rim]):
        for way in (1, 1j):
            first, last = (np.array([starts[edge], ends[edge]]) @ plane / way).real
            if (
                abs(first - last) < sag / 100
                and abs(blur := math.remainder(first, step)) < _BLUR * sag
            ):
                for vertex in boundary.start[rim[edge]], boundary.end[rim[edge]]:
                    across = (places[vertex] / way).imag
                    places[vertex] = complex(first - blur, across) * way

    def in_space(point: complex) -> Array:
        return np.asarray(np.array([point.real, point.imag, height]) @ axes)

    loops = [
        _turning(np.array([places[vertex] for vertex in loop])) for loop in _loops(boundary, rim)
    ]
    loops = [loop for loop in loops if len(loop) > 2]
    outer = max(loops, key=lambda loop: np.ptp(loop.real) + np.ptp(loop.imag), default=None)
    centre = None if outer is None or len(outer) < 5 else _circle_centre(outer)
    corners = np.array([*map(in_space, places.values())])
    face = Face.round(corners, normal, None if centre is None else in_space(centre))
    if centre is None and not boundary.is_sharp[rim].all():
        middle = axes[:2] @ face.centre
        tidy = np.round(middle / step) * step
        middle = np.where(np.abs(tidy - middle) < _BLUR * sag, tidy, middle)
        face = Face.round(corners, normal, in_space(complex(*middle)))
    marks = [(name, in_space(point)) for loop in loops for name, point in _marks(loop)]
    return face, [*marks, ("centre of the face", face.centre)]


def _loops(boundary: Boundary, rim: Indices) -> Iterator[list[int]]:
    """The vertices round each outline of a face."""
    onward = dict(zip(boundary.start[rim].tolist(), boundary.end[rim].tolist(), strict=True))
    while onward:
        loop = [next(iter(onward))]
        while (vertex := onward.pop(loop[-1], None)) in onward:
            loop.append(vertex)
        yield loop


def _turns(loop: Array) -> Array:
    spans = np.roll(loop, -1) - loop
    return np.asarray(np.abs(np.angle(spans * np.conj(np.roll(spans, 1)))))


def _turning(loop: Array) -> Array:
    """An outline, as complex numbers, without the points where it goes straight on."""
    loop = loop[np.abs(loop - np.roll(loop, 1)) > 1e-6 * np.abs(loop - loop[0]).max()]
    return np.asarray(loop[_turns(loop) > _STRAIGHT])


def _marks(loop: Array) -> Iterator[tuple[str, complex]]:
    is_sharp = _turns(loop) > math.radians(SHARP_DEGREES)
    if len(loop) > 4 and (centre := _circle_centre(loop)) is not None:
        yield "centre of the circle", centre
    lengths = np.abs(np.roll(loop, -1) - loop)
    shorter = np.minimum(np.roll(lengths, 1), np.roll(lengths, -1))
    is_line = (is_sharp & np.roll(is_sharp, -1)) | (lengths > 2.5 * shorter)
    is_line &= is_sharp | np.roll(is_sharp, -1) | (lengths > 5 * shorter)
    is_end = is_sharp | is_line | np.roll(is_line, 1)
    if len(loop) > 8 and is_sharp.all() and centre is not None:  # It is a coarse circle.
        return
    yield from (("corner", point) for point in loop[is_sharp])
    yield from (("middle of the edge", point) for point in (loop + np.roll(loop, -1))[is_line] / 2)
    if is_end.any():
        order = np.roll(np.arange(len(loop)), -int(is_end.argmax()))
        for ends, run in groupby(order, is_end.__getitem__):
            # The ends of an arc may lie on chords, so only the points between them are used.
            arc = loop[list(run)]
            if not ends and len(arc) > 3 and (centre := _circle_centre(arc)) is not None:
                yield "centre of the arc", centre


def _circle_centre(points: Array) -> complex | None:
    """The centre of the circle that the points lie on, by least squares. None if there is none."""
    middle = points.mean()
    spokes = points - middle
    terms = np.column_stack([2 * spokes.real, 2 * spokes.imag, np.ones(len(spokes))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(spokes) ** 2, rcond=None)[0]
    radii = np.abs(spokes - complex(x, y))
    return (
        complex(middle + complex(x, y)) if np.ptp(radii) < _ROUND * np.abs(spokes).max() else None
    )
