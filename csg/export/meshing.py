"""A scene as closed meshes, with a word to the user about whatever they cannot hold."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

import numpy as np

from csg.attributes.materials import Material
from csg.base.errors import EmptyModel, ModelError, ModelWarning, shown
from csg.compiler.linking import Compiled
from csg.document.document import Document
from csg.document.resolve import resolve_solid
from csg.nodes import NODE_TYPES
from csg.nodes.assemblies import bodies
from csg.nodes.base import Node
from csg.nodes.compiling import compile_model, empty_model
from sdf.grid.evaluator import evaluator_for
from sdf.meshing import mesher
from sdf.meshing.arrays import Floats
from sdf.meshing.grid import ImplicitSolid, TooFine
from sdf.meshing.mesh import Mesh

Progress = Callable[[int, int], object]

_PROGRESS_STEPS = 1000  # for each body


@dataclass(frozen=True)
class Body:
    name: str | None
    material: Material | None
    mesh: Mesh
    bounds: Floats  # calculated, or found on the surface if `tight`
    cell: float
    decimals: int  # of a millimetre that mean something; the rest is rounding noise


def check_cell(cell: object) -> None:
    if cell is not None and not (isinstance(cell, Real) and 0 < float(cell) < math.inf):
        raise ValueError(f"the cell must be a length above 0, not {shown(cell)}")


def mesh_scene(
    scene: Document,
    *,
    apart: bool,
    cell: float | None,
    time: float,
    progress: Progress | None,
    tight: bool = False,
) -> list[Body]:
    """One mesh of the whole model or, if `apart`, one for each body of a group."""
    check_cell(cell)
    model = resolve_solid(scene, time).model
    nodes = [node for node in bodies(model) if _has_solid(node)]
    parts = _without_overlaps(nodes) if apart or len(nodes) < 2 else [(model, compile_model(model))]

    found, missed = [], []
    for index, (node, compiled) in enumerate(parts):

        def report(done: int, total: int, index: int = index) -> None:
            if progress:
                steps = _PROGRESS_STEPS * done // max(total, 1)
                progress(_PROGRESS_STEPS * index + steps, _PROGRESS_STEPS * len(parts))

        field = _field(compiled)
        meshed = _mesh(node, field, cell, report, 1 / len(parts), tight)
        complaint = _thin_complaint(node, field, meshed) or _rough_complaint(node, meshed)
        missed += [complaint] if complaint else []
        if len(meshed.mesh.faces):
            decimals = -math.floor(math.log10(field.tolerance))
            shape = meshed.mesh, meshed.bounds, meshed.cell
            found.append(Body(node.name, _material(node), *shape, decimals))
    if not found and missed:
        raise ModelError(f"nothing of the model is thick enough to mesh: {missed[0]}", model)
    if not found:
        raise empty_model(model)
    for complaint in missed:
        warnings.warn(complaint, ModelWarning, stacklevel=3)
    return found


def _has_solid(node: Node) -> bool:
    """False for a body that is certainly empty. An endless one is refused."""
    try:
        finite = np.isfinite(compile_model(node).bounds).T.tolist()
    except EmptyModel:
        return False
    if axes := ", ".join(axis for axis, ends in zip("XYZ", finite, strict=True) if not all(ends)):
        raise ModelError(
            f"{_called(node)} is endless along {axes}, so it has no mesh and no volume. "
            "Intersect it with a box, or hide the endless shape.",
            node,
        )
    return True


def _without_overlaps(nodes: list[Node]) -> list[tuple[Node, Compiled]]:
    """Each body less the later ones, which fill the space that they share."""
    boxes = np.array([compile_model(node).bounds for node in nodes])
    parts = []
    for index, (node, (low, high)) in enumerate(zip(nodes, boxes, strict=True)):
        meets = ((boxes[:, 0] < high) & (boxes[:, 1] > low)).all(axis=1)
        later = [nodes[other] for other in np.flatnonzero(meets) if other > index]
        rest = NODE_TYPES["difference"](children=[node, *later]) if later else node
        with suppress(EmptyModel):
            parts.append((node, compile_model(rest)))
    return parts


def _field(compiled: Compiled) -> ImplicitSolid:
    low, high = np.asarray(compiled.bounds, float)
    return ImplicitSolid(evaluator_for(compiled.tape).sample, low, high, compiled.tape.tolerance)


def _mesh(
    node: Node,
    field: ImplicitSolid,
    cell: float | None,
    progress: Progress,
    share: float,
    tight: bool,
) -> mesher.Meshed:
    try:
        return mesher.mesh_field(field, cell, progress, share, tight)
    except TooFine as error:
        size = f"a cell of {cell:g} mm" if cell else "the default cell"
        message = f"{size} is too fine for {_called(node)}: {error}. Give a larger cell."
        raise ModelError(message, node) from None


def _thin_complaint(node: Node, field: ImplicitSolid, meshed: mesher.Meshed) -> str | None:
    if not meshed.thin:
        return None
    feature = meshed.thin[0]
    decimals = max(0, 1 - math.floor(math.log10(meshed.cell)))
    place = ", ".join(f"{round(value, decimals) + 0:.10g}" for value in feature.position)
    cell = mesher.cell_for(feature)
    within_limit = cell >= mesher.finest_cell(field)
    return (
        f"{_called(node)} has a wall, wire or gap {feature.thickness:.2g} mm thick at ({place}), "
        f"which a cell of {meshed.cell:.3g} mm may break or lose. "
        + (
            f"A cell of {cell:g} mm would keep it."
            if within_limit
            else f"It needs a cell of {cell:g} mm, which is too fine for a model of this size."
        )
    )


def _rough_complaint(node: Node, meshed: mesher.Meshed) -> str | None:
    if meshed.finer is None:
        return None
    return (
        f"{_called(node)} has more fine detail than a cell of {meshed.cell:.3g} mm can "
        f"follow, so its volume may be out by 0.5% or more. A cell of {meshed.finer:g} mm would do."
    )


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
