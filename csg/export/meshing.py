"""A document as closed meshes, within a tolerance or with a warning of what was reached instead."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from manifold3d import OpType

from csg.attributes.materials import Material
from csg.base.errors import EmptyModel, ModelError, shown, warn
from csg.document.document import Document
from csg.document.resolve import resolve_solid
from csg.geometry.arcs import default_tolerance
from csg.geometry.measures import Measures
from csg.geometry.triangles import Floats, Triangles
from csg.nodes.assemblies import bodies
from csg.nodes.base import Node
from csg.nodes.compiling import compile_model, empty_model
from csg.nodes.evaluator import Evaluator
from csg.nodes.lowering import bounds_of
from csg.nodes.naming import lineage
from csg.nodes.trees import bottom_up
from csg.tessellation import detail
from csg.tessellation.cleaning import cleaned
from csg.tessellation.detail import Detail, Job, TooManyTriangles
from csg.tessellation.results import Note, Tessellation, combined

Progress = Callable[[int, int], object]

CELL = 20  # tolerances. A grid of cells this size follows a curve about that closely
FINEST = 1e-7  # of the model's size: the least tolerance, as files hold numbers in float32

_FEW_SIDES = 8  # in a circle, at a coarse tolerance or in a model with very many circles
_MANY_NODES = 500  # from here on, small circles have half the usual sides
_MAX_COARSENING = 1000
_PROGRESS_STEPS = 1000  # for each contoured branch, and for the rest


@dataclass(frozen=True)
class Body:
    name: str | None
    material: Material | None
    measures: Measures
    bounds: Floats  # the solid's own, as nearly as they are known
    tolerance: float  # that was reached
    tessellation: Tessellation  # before it was cleaned
    nodes: Sequence[Node]  # the bodies, among which its faces' paths start

    @property
    def mesh(self) -> Triangles:
        return self.measures.mesh

    @property
    def pieces(self) -> int:
        """Separate solid pieces. A cavity is not one."""
        return int((self.measures.shell_volumes > 0).sum())


@dataclass(frozen=True)
class Accuracy:
    """What the user asked for, in millimetres. Where both are given, the finer counts."""

    tolerance: float | None = None
    cell: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            is_length = isinstance(value, Real) and not isinstance(value, bool)
            if value is not None and not (is_length and 0 < float(value) < math.inf):
                raise ValueError(f"the {name} must be a length above 0, not {shown(value)}")

    def tolerance_for(self, size: float, model: Node) -> float:
        asked = [("tolerance", self.tolerance, 1), ("cell", self.cell, CELL)]
        for name, value, scale in asked:
            if value is not None and value < scale * FINEST * size:
                message = f"a {name} of {value:g} mm is too fine for a model {size:.4g} mm across"
                raise ModelError(f"{message}. The least is {scale * FINEST * size:.2g}.", model)
        given = [float(value) / scale for _, value, scale in asked if value is not None]
        return min(given, default=default_tolerance(size))

    def min_sides(self, size: float, model: Node) -> int:
        """A tolerance coarser than the default asks for fewer sides on small circles too."""
        share = math.sqrt(default_tolerance(size) / self.tolerance) if self.tolerance else 1
        share = min(share, 1 if model._count < _MANY_NODES else 1 / 2)
        return max(4 * round(detail.MIN_SIDES / 4 * share), _FEW_SIDES)

    def cell_for(self, tolerance: float) -> float:
        return self.cell or float(f"{CELL * tolerance:.12g}")


def mesh_scene(
    scene: Document, *, apart: bool, accuracy: Accuracy, time: float, progress: Progress | None
) -> list[Body]:
    """One mesh of the whole model or, if `apart`, one for each body of a group."""
    model = resolve_solid(scene, time).model
    nodes = [node for node in bodies(model) if _has_solid(node)]
    if not nodes:
        raise empty_model(model)
    nodes = nodes if apart or len(nodes) < 2 else [model]
    boxes = np.array([compile_model(node, roughly=True).bounds for node in nodes])
    size = float((boxes[:, 1].max(axis=0) - boxes[:, 0].min(axis=0)).max())
    work = _Work(nodes, accuracy.tolerance_for(size, model), progress)
    solids = work.build(model, accuracy.min_sides(size, model), float(np.abs(boxes).max()))

    found = []
    for index, (node, (low, high)) in enumerate(zip(nodes, boxes, strict=True)):
        # A later body fills the space that it shares with an earlier one.
        meets = np.flatnonzero(((boxes[:, 0] < high) & (boxes[:, 1] > low)).all(axis=1))
        solid = combined([solids[other] for other in meets if other >= index], OpType.Subtract)
        if measures := cleaned(solid, work.tolerance):
            corners = np.array([f(measures.mesh.vertices, axis=0) for f in (np.min, np.max)])
            # Chords fall short of a curve's furthest point. Calculated bounds are often exact.
            corners = np.where(np.abs(corners - (low, high)) < work.tolerance, (low, high), corners)
            body = Body(node.name, _material(node), measures, corners, work.reached, solid, nodes)
            found.append(body)
    if not found:
        raise empty_model(model)
    work.report(math.inf)
    return found


def tessellation_of(
    model: Node, accuracy: Accuracy, share: float, progress: Progress | None
) -> tuple[Tessellation, float]:
    """A flat or solid model in one piece, within a share of the tolerance; and what was reached."""
    bounds = bounds_of([model]) if model.flat or _has_solid(model) else None
    if bounds is None:
        raise empty_model(model)
    box = np.array(bounds[:2])[:, : 2 if model.flat else 3]
    if not np.isfinite(box).all():
        raise ModelError(f"{_called(model)} is endless, so it has no outline", model)
    size = float(np.ptp(box, axis=0).max())
    work = _Work([model], share * accuracy.tolerance_for(size, model), progress)
    (whole,) = work.build(model, accuracy.min_sides(size, model), float(np.abs(box).max()))
    if whole.is_empty():
        raise empty_model(model)
    work.report(math.inf)
    return whole, work.reached / share


class _Work:
    """Tessellates the bodies, reports progress, and warns where the tolerance is out of reach."""

    def __init__(self, nodes: list[Node], tolerance: float, progress: Progress | None) -> None:
        self._nodes, self._progress = nodes, progress
        self.tolerance = self.reached = tolerance
        shown_nodes = {id(n): n for node in nodes for n in bottom_up(node, _may_be_contoured)}
        self._branches = sum(
            not child.hidden and child.is_contoured
            for children in (nodes, *(node.children for node in shown_nodes.values()))
            for child in children
        )
        self.contoured = self._reported = 0.0

    def build(self, model: Node, sides: int, reach: float) -> list[Tessellation]:
        """Booleans wait until a mesh is read, so too many triangles are refused before the work."""
        asked = self.tolerance
        self.report(0)
        while self.tolerance < _MAX_COARSENING * asked:
            job = Job(self._contouring)
            evaluator = Evaluator(Detail(self.tolerance, job, sides), reach, self._coarsened)
            try:
                solids = evaluator.each(self._nodes, bool(model.flat))
            except TooManyTriangles:
                if sides == _FEW_SIDES:
                    self.tolerance *= 2 ** math.ceil(
                        math.log2(job.triangles / detail.MAX_TRIANGLES)
                    )
                sides = max(4 * (sides // 8), _FEW_SIDES)
                continue
            if self.tolerance > asked:
                self.reached = max(self.reached, self.tolerance)
                warn(
                    f"within {asked:.3g} mm, {_called(model)} would take more than "
                    f"{detail.MAX_TRIANGLES:,} triangles. Its curved faces are kept within "
                    f"{self.tolerance:.3g} mm instead.",
                    model,
                )
            for note in [note for solid in solids for note in solid.notes]:
                self._warn(lineage(self._nodes[note.path[0]], note.path[1:])[-1], note)
            return solids
        message = f"{_called(model)} takes more than {detail.MAX_TRIANGLES:,} triangles"
        raise ModelError(f"{message} at any tolerance, and that is the limit", model)

    def report(self, branches: float) -> None:
        total = self._branches + 1 / 8
        self._reported = max(self._reported, min(branches, total))
        if self._progress:
            self._progress(int(_PROGRESS_STEPS * self._reported), int(_PROGRESS_STEPS * total))

    def _contouring(self, share: float) -> None:
        self.report(min(self.contoured + share, self._branches))
        self.contoured += share == 1

    def _coarsened(self, node: Node, excess: float) -> None:
        message = f"{_branch(node)} has too much fine detail to mesh within {self.tolerance:.3g} mm"
        warn(f"{message}. Going on at about {excess * self.tolerance:.2g} mm.", node)

    def _warn(self, node: Node, note: Note) -> None:
        if note.place is None:
            return warn(note.message, node)
        error = note.excess * self.tolerance
        self.reached = max(self.reached, error)
        decimals = max(0, -math.floor(math.log10(error)))
        place = ", ".join(f"{round(value, decimals) + 0:.10g}" for value in note.place)
        within = f"is within {error:.2g} mm, not {self.tolerance:.3g} mm"
        warn(f"the mesh of {_branch(node)} {within}. It is furthest out at ({place}).", node)


def _branch(node: Node) -> str:
    return shown(node.name) if node.name else f"this {node.type}"


def _may_be_contoured(node: Node) -> bool:
    """Whether a branch that is contoured may start among this node's children."""
    return bool(node.children) and not node.hidden and not node.is_contoured


def _has_solid(node: Node) -> bool:
    """False for a body that is certainly empty. An endless one is refused."""
    try:
        finite = np.isfinite(compile_model(node, roughly=True).bounds).T.tolist()
    except EmptyModel:
        return False
    if axes := ", ".join(axis for axis, ends in zip("XYZ", finite, strict=True) if not all(ends)):
        raise ModelError(
            f"{_called(node)} is endless along {axes}, so it has no mesh and no volume. "
            "Intersect it with a box, or hide the endless shape.",
            node,
        )
    return True


def _called(node: Node) -> str:
    return shown(node.name) if node.name else "the model"


def _material(node: Node) -> Material | None:
    """A body's own material, or else that of the shape that it is mainly made from."""
    material = node.material
    while node.children:
        node = next((child for child in node.children if not child.hidden), node.children[0])
        material = node.material or material
    assert material is None or isinstance(material, Material)
    return material
