"""Flattening an SDF into the rows of a tape.

The walk only notes *runs*: stretches of rows that share a transform and a joint. NumPy then applies
them all at once, so a wide union costs little more than joining its children's cached bytes.
Negation is pushed down to the primitives, which leaves only min and max operations in between.
"""

from __future__ import annotations

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from csg.base.steps import Steps, run
from csg.base.transforms import IDENTITY, Rows, after, determinant
from csg.compiler.bounds import Plan
from csg.compiler.program import Paint, Program
from csg.compiler.sdfs import (
    ENDLESS,
    ROW,
    Combination,
    Filter,
    Folded,
    Placed,
    Sdf,
    Shape,
    Stretched,
    Warp,
    centred,
    pack_row,
    shift,
)
from sdf.tape import (
    FAR,
    UNPAINTED,
    Column,
    FacetTree,
    Floats,
    Joint,
    Keep,
    Mode,
    is_shape,
    ops,
    scales_a_point,
)

INHERITED = 0  # the material of whatever the program ends up in
Join = tuple[float, ...]  # mode, length, joint, side, margin, keep
PUSH: Join = (Mode.PUSH, 0, 0, 0, 0, 0)
_JOIN_COLUMNS = [
    Column.MODE,
    Column.LENGTH,
    Column.JOINT,
    Column.SIDE,
    Column.BAND_MARGIN,
    Column.KEEP,
]


class Context(NamedTuple):
    """What an SDF's ancestors do to it."""

    matrix: Rows = IDENTITY
    scale: float = 1.0
    sign: int = 1
    material: int = INHERITED
    first_id: int = 0
    above: float = 0.0  # how far beyond the wanted range a positive value can still matter
    below: float = 0.0  # and a negative one
    boxed: bool = True  # whether its box is wanted


def flatten(sdf: Sdf) -> Program:
    return run(_flatten(sdf))


def _flatten(sdf: Sdf) -> Steps[Program]:
    walk = _Walk()
    yield walk.visit(sdf, Context())
    return walk.finish()


def _as_warp(sdf: Stretched) -> Steps[Warp]:
    if sdf.warp is None:
        x, y, z = centre = (yield _flatten(sdf.child)).box.middle
        program = yield _flatten(centred(sdf.child, centre))
        frame = after(sdf.frame, shift(x, y, z))
        sdf.warp = Warp(
            sdf.child, program, ops.Affine(1.0), program.box, frame=frame, scale=sdf.scale
        )
    return sdf.warp


class _Walk:
    def __init__(self) -> None:
        self.chunks: list[bytes] = []
        self.owners: list[Sdf] = []  # by row
        self.runs: list[tuple[float, ...]] = []
        self.frames: list[Rows] = []  # by run
        self.plan = Plan()
        self.paints: dict[Paint | None, int] = {None: INHERITED}
        self.warps: list[tuple[int, Warp, Context]] = []

    def number(self, paint: Paint, matrix: Rows) -> int:
        return self.paints.setdefault(paint.moved(matrix), len(self.paints))

    def note(self, at: Context, *step: Any) -> None:
        if at.boxed:
            self.plan.steps.append(step)

    def add(self, owners: list[Any], at: Context, join: Join, id_step: int = 0) -> None:
        self.owners += owners
        self.frames.append(at.matrix)
        local = at.above == at.below == 0
        self.runs.append((len(owners), at.sign, at.material, at.first_id, id_step, local, *join))

    def add_row(self, owner: Sdf, row: bytes, at: Context, join: Join = PUSH) -> None:
        self.chunks.append(row)
        self.add([owner], at, join)

    def add_shapes(
        self, shapes: list[Any], at: Context, join: Join, id_step: int = 1, merge: bool = False
    ) -> None:
        self.note(at, "shapes", len(self.owners), len(self.owners) + len(shapes), merge)
        self.chunks += [shape._row or shape.row() for shape in shapes]
        self.add(shapes, at, join, id_step)

    def visit(self, sdf: Sdf, at: Context, join: Join = PUSH) -> Steps[bool]:
        """Add an SDF's rows. Returns whether they include `join`, as a lone primitive's do."""
        if isinstance(sdf, Shape):
            self.add_shapes([sdf], at, join)
            return True
        if isinstance(sdf, Placed):
            matrix = after(at.matrix, sdf.matrix)
            material = self.number(sdf.paint, at.matrix) if sdf.paint else at.material
            if sdf.limit:
                self.note(at, "box", sdf.limit.moved(matrix))
            scale = abs(determinant(matrix)) ** (1 / 3)
            boxed = at.boxed and not sdf.limit
            inner = at._replace(matrix=matrix, scale=scale, material=material, boxed=boxed)
            return bool((yield self.visit(sdf.child, inner, join)))
        if isinstance(sdf, Folded):
            if at.boxed:
                self.note(at, "box", (yield _flatten(sdf.copies.placed(at.matrix))).box)
            return bool((yield self.visit(sdf.fold, at._replace(boxed=False), join)))
        if isinstance(sdf, Stretched):
            sdf = yield _as_warp(sdf)
        if isinstance(sdf, Combination):
            yield from self.combine(sdf, at)
        elif isinstance(sdf, Filter):
            yield from self.filter(sdf, at)
        elif isinstance(sdf, Warp):
            self.note(at, "box", sdf.box.moved(after(at.matrix, sdf.frame)))
            enter = pack_row(sdf.instruction, sdf.frame, sdf.scale)
            self.add_row(sdf, enter, at._replace(sign=1))
            self.warps.append((len(self.owners), sdf, at))
            self.add_row(sdf, pack_row(ops.Leave(), sdf.frame, sdf.scale), at)
        return False

    def combine(self, sdf: Combination, at: Context) -> Steps[None]:
        side, keep, first = sdf.side * at.sign, sdf.keep, sdf.children[0]
        if sdf.joint not in (None, Joint.CORNER) or keep != Keep.NONE:
            at = at._replace(above=FAR, below=FAR)
        margin = at.above if side > 0 else at.below
        boxes_meet = at.boxed and not sdf.cut
        later = at._replace(sign=-at.sign if sdf.cut else at.sign, boxed=boxes_meet)
        if reach := sdf.paint_reach * at.scale:
            keep = Keep.LEFT_PAINT
            at = at._replace(above=max(at.above, reach), below=max(at.below, reach))
        elif sdf.trim and first.painted:
            # Which material a cut face has depends on what lies deep within the first child.
            later, keep = later._replace(material=UNPAINTED), Keep.LEFT
            at = at._replace(below=FAR) if at.sign > 0 else at._replace(above=FAR)
        elif sdf.trim and first.paint:
            later = later._replace(material=self.number(first.paint, at.matrix))
        mode = Mode.JOINT if sdf.joint is not None else Mode.MIN if side > 0 else Mode.MAX
        join = (mode, sdf.reach * at.scale, sdf.joint or 0, side, margin, keep)

        self.note(later, "open")
        yield self.visit(first, at)
        step, next_id = int(not sdf.shared), at.first_id + first.count * (not sdf.shared)
        for kind, group in groupby(sdf.children[1:], type):
            if kind is Shape:
                shapes = list(group)
                merge = sdf.side > 0 and sdf.joint is None and len(shapes) > 8
                self.add_shapes(shapes, later._replace(first_id=next_id), join, step, merge)
                next_id += len(shapes) * step
                continue
            for child in group:
                fused = yield self.visit(child, later._replace(first_id=next_id), join)
                if not fused:
                    self.add_row(sdf, pack_row(ops.Join()), Context(), join)
                next_id += child.count * step
        if sdf.side > 0:
            self.note(later, "join", sdf.joint, sdf.reach * at.scale * sdf.bounds_growth)
        else:
            self.note(later, "meet")

    def filter(self, sdf: Filter, at: Context) -> Steps[None]:
        amount = sdf.amount * at.scale
        plain = not isinstance(sdf.instruction, ops.Noise) and sdf.scale == 1
        # Any margin at all makes pruning use the wider band on both sides.
        margin = min(max(at.above, at.below) + 2 * abs(amount), FAR) if plain else FAR
        yield self.visit(sdf.child, at._replace(sign=1, above=margin, below=margin))
        if not isinstance(sdf.instruction, ops.Shell):
            self.note(at, "grow", amount * sdf.child.bounds_growth if amount > 0 else amount)
        row = pack_row(sdf.instruction, sdf.lattice, sdf.scale)
        self.add_row(sdf, row, at, (Mode.PUSH, amount, 0, 0, max(at.above, at.below), 0))

    def finish(self) -> Program:
        packed = np.frombuffer(b"".join(self.chunks)).reshape(-1, ROW.size // 8)
        runs = np.array(self.runs)
        counts = runs[:, 0].astype(np.intp)
        run_of = np.repeat(np.arange(len(runs)), counts)
        _, sign, material, first_id, id_step, local = runs[run_of, :6].T

        # From here on, rows are the last axis: NumPy is far quicker along a long one.
        own = np.ascontiguousarray(packed.T)
        forward = own[:12].reshape(3, 4, -1)
        if any(frame is not IDENTITY for frame in self.frames):
            outer = np.array(self.frames).transpose(1, 2, 0)[:, :, run_of]
            forward = np.einsum("ijn,jkn->ikn", outer[:, :3], forward)
            forward[:, 3] += outer[:, 3]
        inverse, stretch = _inverted(forward)
        ops, half, radii, gradient, has_paint = own[22], own[23:26], own[26:29], own[29], own[30]

        columns = np.zeros((Column.COUNT, len(packed)))
        columns[: Column.OPERANDS] = inverse.reshape(12, -1)
        columns[Column.OPERANDS : Column.SCALE] = own[12:21]
        columns[Column.SCALE] = own[21] * sign * np.where(scales_a_point(ops), stretch, 1.0)
        columns[_JOIN_COLUMNS] = runs[:, 6:].T[:, run_of]
        columns[Column.ID] = first_id + id_step * (
            np.arange(len(ops)) - (counts.cumsum() - counts)[run_of]
        )
        columns[Column.MATERIAL], columns[Column.OP], columns[Column.FRAMED] = material, ops, 1
        rows = columns.T
        for row in np.flatnonzero(has_paint).tolist():
            if paint := self.owners[row].paint:
                rows[row, Column.MATERIAL] = self.number(paint, self.frames[run_of[row]])

        weights = abs(forward[:, :3])
        weights[weights < 1e-12 * stretch] = 0
        extent = (weights * _finite(half)).sum(axis=1) + np.sqrt(
            ((weights * radii) ** 2).sum(axis=1)
        )
        extent[(weights * (half >= ENDLESS)).any(axis=1)] = np.inf
        boxes = np.array([forward[:, 3] - extent, forward[:, 3] + extent]).transpose(2, 0, 1)
        box, finite = self.plan.run(boxes)
        sizes = (2 * _finite(half + radii).max(axis=0) * stretch)[is_shape(ops)]
        sizes = np.append(
            sizes, [warp.program.feature * stretch[row] for row, warp, _ in self.warps]
        )
        sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
        exact = is_shape(ops) & (local > 0) & (gradient == 1)
        reaches = np.where(exact[:, None, None], boxes, [[-np.inf], [np.inf]])
        rows, reaches, trees = self.embed_warps(rows, reaches)
        feature = typical(sizes) if len(sizes) else np.inf
        return Program(rows, box, finite, feature, reaches, list(self.paints), trees)

    def embed_warps(
        self, rows: Floats, reaches: Floats
    ) -> tuple[Floats, Floats, list[tuple[int, FacetTree]]]:
        """Put each warp's own program between its two rows."""
        places = [row for row, _, _ in self.warps]
        sizes = [len(warp.program.rows) for _, warp, _ in self.warps]
        before = np.cumsum([0, *sizes])
        trees = [
            (row + int(before[np.searchsorted(places, row, side="right")]), tree)
            for row in np.flatnonzero(rows[:, Column.OP] == ops.Facets.code).tolist()
            if (tree := getattr(self.owners[row], "tree", None))
        ]
        if not places:
            return rows, reaches, trees
        blocks = []
        for (row, warp, at), earlier in zip(self.warps, before.tolist(), strict=False):
            block, frame = warp.program.rows.copy(), after(at.matrix, warp.frame)
            numbers = [self.number(p, frame) if p else at.material for p in warp.program.paints]
            block[:, Column.MATERIAL] = np.take(
                [*numbers, UNPAINTED], block[:, Column.MATERIAL].astype(int)
            )
            block[:, Column.ID] += at.first_id
            block[:, [Column.BAND_MARGIN, Column.FRAMED]] = FAR, 0
            blocks.append(block)
            trees += [(row + earlier + inner, tree) for inner, tree in warp.program.trees]
        where = np.repeat(places, sizes)
        reaches = np.insert(reaches, where, [[-np.inf], [np.inf]], axis=0)
        return np.insert(rows, where, np.concatenate(blocks), axis=0), reaches, trees


def typical(sizes: ArrayLike) -> float:
    """The upper median. `np.median` would import `numpy.ma`, which slows every start."""
    middle = np.size(sizes) // 2
    return float(np.partition(sizes, middle)[middle])


def _finite(sizes: Floats) -> Floats:
    return np.where(sizes < ENDLESS, sizes, 0.0)


def _inverted(forward: Floats) -> tuple[Floats, Floats]:
    """The inverses of [3, 4, n] affine maps, and how much each map stretches on average."""
    x, y, z, origin = forward.transpose(1, 0, 2)
    up, on = [1, 2, 0], [2, 0, 1]
    adjugate = np.array([a[up] * b[on] - a[on] * b[up] for a, b in ((y, z), (z, x), (x, y))])
    volume = (adjugate[0] * x).sum(axis=0)
    inverse = np.empty_like(forward)
    inverse[:, :3] = adjugate / volume
    inverse[:, 3] = -(inverse[:, :3] * origin).sum(axis=1)
    return inverse, np.cbrt(abs(volume))
