"""A tessellation: a shape as triangles or polygons, with its error bound and its faces.

A mesh that a node makes is an *original*. Manifold keeps each original's id and transform through
booleans, so nothing is labelled until the faces are asked for. Then each original's labeller is
given what is left of its triangles. Polygons keep no ids, so a line takes the nearest side.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh64, OpType

from csg.geometry.outlines import rings_of
from csg.geometry.surfaces import Surface
from csg.geometry.topology import groups
from csg.geometry.triangles import Floats, Indices
from csg.tessellation import pieces
from csg.tessellation.faces import Face, FaceMap, Labeller, NodePath, area_vectors, lines_of
from csg.tessellation.pieces import AnyShape

_BACKSIDE = 1  # the flag on a run of triangles that were turned over, as a cutter's are


class Original(NamedTuple):
    id: int  # Manifold's, for a solid
    labeller: Labeller
    is_curved: bool
    is_contour: bool
    outline: CrossSection | None  # of a flat shape


@dataclass(frozen=True, eq=False)
class Provenance:
    """A tree of the originals that a shape was made of."""

    parts: tuple[Provenance, ...] = ()
    original: Original | None = None
    path: NodePath = ()
    matrix: Floats | None = None  # for flat shapes alone

    def walk(self) -> Iterator[tuple[Provenance, NodePath, Floats | None]]:
        """Every branch, with its whole path and transform."""
        ahead: list[tuple[Provenance, NodePath, Floats | None]] = [(self, (), None)]
        while ahead:
            branch, path, matrix = ahead.pop()
            path += branch.path
            if branch.matrix is not None:
                matrix = branch.matrix if matrix is None else matrix @ _square(branch.matrix)
            yield branch, path, matrix
            ahead += [(part, path, matrix) for part in reversed(branch.parts)]

    def originals(self) -> Iterator[tuple[Original, NodePath, Floats | None]]:
        return ((each.original, *place) for each, *place in self.walk() if each.original)  # type: ignore[misc]


class Note(NamedTuple):
    """Something to warn of, about the node at `path`: a message, or else a missed tolerance."""

    message: str = ""
    excess: float = 0.0  # the error over the tolerance
    place: Floats | None = None  # where the error is greatest
    path: NodePath = ()


@dataclass(frozen=True, eq=False)
class Tessellation:
    shape: AnyShape
    error: float = 0.0
    """How far its faces may be from the true ones: 0 if all are flat, and infinite for a proxy."""
    provenance: Provenance = Provenance()
    is_clipped: bool = False  # whether it stops at a region, and so serves in one place only
    notes: tuple[Note, ...] = ()

    @property
    def is_flat(self) -> bool:
        return isinstance(self.shape, CrossSection)

    def is_empty(self) -> bool:
        return bool(self.shape.is_empty())

    def changed(self, **values: Any) -> Tessellation:
        """A new `shape` must keep Manifold's ids and transforms, as booleans and `simplify` do."""
        return replace(self, **values)

    def placed(self, matrix: Floats, stretch: float = 1.0) -> Tessellation:
        """Under an affine map [3, 4], which lengthens no line by more than `stretch`."""
        provenance = self.provenance
        if self.is_flat:
            provenance = Provenance((provenance,), matrix=matrix)
        notes = [
            note if note.place is None else note._replace(place=matrix @ [*note.place, 1])
            for note in self.notes
        ]
        shape = pieces.placed(self.shape, matrix)
        return Tessellation(shape, self.error * stretch, provenance, self.is_clipped, (*notes,))

    def under(self, index: int) -> Tessellation:
        """A child's tessellation as its parent sees it."""
        notes = [note._replace(path=(index, *note.path)) for note in self.notes]
        provenance = Provenance((self.provenance,), path=(index,))
        return Tessellation(self.shape, self.error, provenance, self.is_clipped, (*notes,))

    def renumbered(self) -> Tessellation:
        """The same with new ids, so that it can be told from itself within one model."""
        if self.is_flat or self.is_empty():
            return self
        originals = list(self.provenance.originals())
        first = Manifold.reserve_ids(len(originals))
        ids = {original.id: first + k for k, (original, _, _) in enumerate(originals)}
        mesh = self.shape.to_mesh64()
        again = Mesh64(
            mesh.vert_properties,
            mesh.tri_verts,
            run_index=np.array(mesh.run_index, np.uint64),
            run_original_id=np.array([ids.get(k, k) for k in mesh.run_original_id], np.uint32),
            run_transform=_run_transforms(mesh),
            run_flags=np.array(mesh.run_flags, np.uint8),
        )
        parts = [
            Provenance(original=original._replace(id=ids[original.id]), path=path)
            for original, path, _ in originals
        ]
        shape = Manifold(again).with_precision(self.shape.get_precision())
        return replace(self, shape=shape, provenance=Provenance(tuple(parts)))

    @cached_property
    def faces(self) -> FaceMap:
        """Each copy of a face is a face of its own. One that is split stays one."""
        return (_sides if self.is_flat else _faces)(self.shape, self.provenance)

    @property
    def curved_faces(self) -> FaceMap:
        """A solid's faces, with no work spent on its flat originals: each passes for one plane."""
        return _faces(self.shape, self.provenance, only_curved=True)


def original(
    shape: AnyShape, error: float, labeller: Labeller, is_contour: bool = False
) -> Tessellation:
    """A shape that a node has made anew."""
    is_flat = isinstance(shape, CrossSection)
    shape = shape if is_flat else shape.as_original()
    number = 0 if is_flat else shape.original_id()
    made = Original(number, labeller, error > 0, is_contour, shape if is_flat else None)
    return Tessellation(shape, error, Provenance(original=made))


def combined(parts: Sequence[Tessellation], operation: OpType = OpType.Add) -> Tessellation:
    """A boolean. Manifold does the work only when the mesh is read."""
    if len(parts) == 1:
        return parts[0]
    return Tessellation(
        pieces.combined([part.shape for part in parts], operation),
        max(part.error for part in parts),
        Provenance(tuple(dict.fromkeys(part.provenance for part in parts))),
    )


def _faces(solid: Manifold, provenance: Provenance, only_curved: bool = False) -> FaceMap:
    mesh = solid.to_mesh64()
    corners = np.asarray(mesh.vert_properties)[:, :3][np.asarray(mesh.tri_verts, np.int64)]
    index, faces = np.zeros(len(corners), np.int64), list[Face]()
    if not len(corners):
        return FaceMap(corners.reshape(0, 3, 3), index, faces)
    known = {original.id: (original, path) for original, path, _ in provenance.originals()}
    origins = [known[number] for number in mesh.run_original_id]
    run = runs_of(mesh)
    matrices = _run_transforms(mesh)
    inverses = np.linalg.inv(matrices[:, :, :3])
    local = np.einsum("nij,ncj->nci", inverses[run], corners - matrices[run, None, :, 3])
    is_cutter = np.resize(np.array(mesh.run_flags, np.uint8), len(origins)) & _BACKSIDE > 0
    turned = (is_cutter != (np.linalg.det(inverses) < 0))[run]
    local[turned] = local[turned, ::-1]
    # Runs of one original in one place are one copy of it.
    firsts: dict[tuple[int, bytes], int] = {}
    places = zip(mesh.run_original_id, (matrix.tobytes() for matrix in matrices + 0.0), strict=True)
    run = np.array([firsts.setdefault(place, k) for k, place in enumerate(places)])[run]
    # Copies and cached shapes share a labeller, which is called once for them all.
    # The labellers are numbered as they come, so that the faces' order is the same in any process.
    turns: dict[int, int] = {}
    turn = np.array([turns.setdefault(id(made.labeller), len(turns)) for made, _ in origins])
    for own in groups(turn[run]):
        made = origins[run[own[0]]][0]
        if only_curved and not made.is_curved:
            index[own] = len(faces)
            faces.append(Face((), Surface("plane")))
            continue
        numbers, found = made.labeller(local[own])
        pairs, numbers = np.unique(run[own] * len(found) + numbers, return_inverse=True)
        index[own] = len(faces) + numbers
        for copy, number in (divmod(pair, len(found)) for pair in pairs.tolist()):
            faces.append(found[number].placed(origins[copy][1], matrices[copy]))
    return FaceMap(corners, index, faces)


def _sides(region: CrossSection, provenance: Provenance) -> FaceMap:
    lines = lines_of(rings_of(region))
    if not len(lines):
        return FaceMap(lines, np.zeros(0, np.int64), [])
    untrimmed, numbers, faces = [], [], list[Face]()
    labelled: dict[int, Any] = {}
    for made, path, matrix in provenance.originals():
        if made.outline is None or made.outline.is_empty():
            continue
        if id(made) not in labelled:
            own = lines_of(rings_of(made.outline))
            labelled[id(made)] = own, *made.labeller(own)
        own, index, found = labelled[id(made)]
        untrimmed.append(own if matrix is None else own @ matrix[:, :3].T + matrix[:, 3])
        numbers.append(index + len(faces))
        faces += [face.placed(path, matrix) for face in found]
    whole = FaceMap(np.concatenate(untrimmed), np.concatenate(numbers), faces)
    return _with_straights_joined(lines, whole.index[whole.nearest(lines)[0]], faces)


def _with_straights_joined(lines: Floats, index: Indices, faces: list[Face]) -> FaceMap:
    """Sides that run on in one straight line make one wall, which has all their labels."""
    starts = {point.tobytes(): number for number, point in enumerate(lines[:, 0])}
    normals = area_vectors(lines)
    for number, point in enumerate(lines[:, 1]):
        first, second = index[number], index[onward := starts[point.tobytes()]]
        if first != second and faces[first].surface.kind == faces[second].surface.kind == "plane":
            a, b = normals[number], normals[onward]
            if abs(a[0] * b[1] - a[1] * b[0]) < 1e-9 * (a @ b):
                labels = tuple(dict.fromkeys(faces[first].labels + faces[second].labels))
                faces[first] = faces[first]._replace(labels=labels)
                index[index == second] = first
    used, index = np.unique(index, return_inverse=True)
    return FaceMap(lines, index, [faces[number] for number in used])


def runs_of(mesh: Mesh64) -> Indices:
    """For each triangle, which of the mesh's copies of originals it is part of."""
    sizes = (np.diff(mesh.run_index) // 3).astype(np.int64)
    return np.repeat(np.arange(len(sizes)), sizes)


def _run_transforms(mesh: Mesh64) -> Floats:
    matrices = np.array(mesh.run_transform, np.float64).reshape(-1, 3, 4)
    return matrices if len(matrices) else np.tile(np.eye(3, 4), (len(mesh.run_original_id), 1, 1))


def _square(matrix: Floats) -> Floats:
    return np.vstack([matrix, (0, 0, 0, 1)])
