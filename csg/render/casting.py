"""Choosing between marching a model's SDF and casting rays at its mesh.

The choice goes by the model and the picture alone, never by what is in a cache, so a picture is the
same wherever it is drawn.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from csg.base.errors import warn
from csg.compiler.linking import Compiled
from csg.document.document import Document
from csg.nodes import memo
from csg.nodes.base import Node
from csg.nodes.compiling import compile_model, empty_model
from csg.nodes.evaluator import Evaluator
from csg.nodes.lowering import is_quick_to_lower
from csg.nodes.naming import lineage
from csg.nodes.trees import bottom_up
from csg.tessellation.detail import TooManyTriangles
from csg.tessellation.normals import corner_normals
from csg.tessellation.results import Note
from sdf.grid.cast import CastMesh
from sdf.render.description import View
from sdf.tape import Column, Floats, column_of, ops

MAX_TRIANGLES = 400_000  # before booleans. A model with more is marched
# A model whose only slow parts are outlines is cast if it is small, and the picture takes so many
# samples that they outweigh making the mesh.
MAX_OUTLINE_TRIANGLES, MIN_OUTLINE_SAMPLES = 100_000, 25_000_000
_UNSEEN = 1.0  # pixels. The bound on the mesh's error is about four times its chords' sag


@dataclass(frozen=True, eq=False)
class Cast:
    """A model's mesh, with the stand-in that gives it ids and materials."""

    mesh: CastMesh
    error: float
    curved: Floats  # the boxes [low or high, n, xyz] of the triangles that stand for curves
    notes: tuple[Note, ...]

    def shows_facets(self, view: View, height: int) -> bool:
        pixel = view.pixel(height)
        if view.ortho or not self.curved.size:
            return bool(self.curved.size) and self.error > _UNSEEN * pixel
        for low, high in self.mesh.box, self.curved:
            gaps = np.maximum(np.maximum(low - view.position, view.position - high), 0)
            if self.error < _UNSEEN * pixel * np.sqrt((gaps**2).sum(axis=-1).min()):
                return False
        return True


class Drawn(NamedTuple):
    """What a picture is made from. With a `cast`, the tape is the stand-in's."""

    compiled: Compiled
    cast: Cast | None = None


def triangle_limit(scene: Document, is_draft: bool, samples: int) -> int:
    """The most triangles at which casting pays for this picture: 0 if it never does."""
    has_meshes, has_outlines = _slow_parts(scene.model)
    if is_draft and scene.animation.duration:  # Each frame would need a mesh of its own.
        return 0
    if has_meshes:
        return MAX_TRIANGLES
    return MAX_OUTLINE_TRIANGLES * (
        has_outlines and not is_draft and samples >= MIN_OUTLINE_SAMPLES
    )


def _slow_parts(model: Node) -> tuple[bool, bool]:
    if _slow_parts not in model.cache:
        model.cache[_slow_parts] = _searches(model)
    found: tuple[bool, bool] = model.cache[_slow_parts]
    return found


def _searches(model: Node) -> tuple[bool, bool]:
    """Whether the SDF would search meshes, and whether outlines. Neither, if it cannot be cast."""
    tape = compile_model(model, roughly=True).tape
    is_solid = (
        tape.rows[tape.rows[:, Column.OP] == ops.Facets.code, column_of(ops.Facets, "is_solid")] > 0
    )
    if tape.endless or not (len(is_solid) or model._has_stand_in):
        return False, False
    if tape.rows[tape.rows[:, Column.OP] == ops.Twist.code, Column.OPERANDS + 1].any():
        return False, False  # The normals of its skewed facets would waver in reflections.
    nodes = list(bottom_up(model, lambda node: not node.hidden))
    if any(node.is_contoured for node in nodes):
        return False, False
    has_meshes = is_solid.any() or any(type(n)._has_stand_in and not n.flat for n in nodes)
    return bool(has_meshes), True


def drawn(model: Node, limit: int) -> Drawn:
    """The model as a mesh of at most `limit` triangles, or else as its SDF."""
    if limit:
        if (Cast, limit) not in model.cache:
            model.cache[Cast, limit] = cast = _cast(model, limit)
            for note in cast.notes if cast else ():
                warn(note.message, lineage(model, note.path[1:])[-1])
        if cast := model.cache[Cast, limit]:
            return Drawn(compile_model(model, roughly=True), cast)
    return Drawn(compile_model(model))


def measured(model: Node) -> Drawn:
    """The model as every kind of picture is framed by it, so that they all agree."""
    return drawn(model, MAX_TRIANGLES * _slow_parts(model)[0])


def at_once(model: Node, limit: int) -> Drawn:
    """The same as `drawn` if that is ready. Otherwise it is the SDF, or failing that a stand-in."""
    if limit and model.cache.get((Cast, limit)):
        return drawn(model, limit)
    return Drawn(compile_model(model, roughly=not is_quick_to_lower(model)))


def _cast(model: Node, limit: int) -> Cast | None:
    evaluator = Evaluator.fitting([model])
    evaluator.detail.job.max_triangles, evaluator.detail.job.may_contour = limit, False
    try:
        whole = evaluator.union([model])
    except TooManyTriangles:
        return None
    if any(original.is_contour for original, _, _ in whole.provenance.originals()):
        return None
    if whole.is_empty():
        raise empty_model(model)

    def make() -> Cast:
        corners, normals = corner_normals(whole)
        tape = compile_model(model, roughly=True).tape
        curved = corners[np.ptp(normals, axis=1).any(axis=1)]
        boxes = np.array([curved.min(axis=1), curved.max(axis=1)])
        return Cast(CastMesh(tape, corners, normals, whole.error), whole.error, boxes, whole.notes)

    key = Cast, memo.placed_geometry_of(model)
    return memo.remembered(key, make, lambda cast: 3 * whole.shape.num_tri() + 50_000)
