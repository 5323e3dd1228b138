"""Linking the programs of one or more bodies into a tape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from csg.attributes.materials import Material
from csg.compiler.bounds import Bounds, enclosing_box
from csg.compiler.flatten import flatten, typical
from csg.compiler.program import Paint, Program
from csg.compiler.sdfs import EMPTY, Sdf
from sdf.tape import (
    MAX_FACET_RECORDS,
    UNPAINTED,
    Column,
    Floats,
    Tape,
    blank_rows,
    column_of,
    is_shape,
    ops,
)

DEFAULT_FOCUS = 50.0  # millimetres across, for a model with nothing finite in it
MIN_SIZE, MAX_SIZE = 1e-9, 1e13


@dataclass(frozen=True, eq=False)
class Compiled:
    """A model for the engine. `bounds` and `focus` are [low, high] in millimetres."""

    tape: Tape
    bounds: Floats  # infinite where it is endless
    focus: Floats  # the finite part that is worth looking at
    paints: list[Paint | None]  # by the tape's material numbers; None is the default
    notes: dict[object, Any] = field(default_factory=dict)  # what renders have found out about it


def link(sdfs: Sequence[Sdf], like: Compiled | None = None) -> Compiled | None:
    """Link the SDFs of a model's bodies into a tape. Returns None if it is certainly empty.

    It is lit and shaded `like` its stand-in, whose box is not swollen by the pieces of fillets.
    """
    programs = [flatten(each) for each in sdfs if each is not EMPTY]
    programs = [program for program in programs if not program.box.is_empty]
    if not programs:
        return None
    paints: dict[Paint | None, int] = {}
    rows = blank_rows(sum(len(program.rows) + 1 for program in programs))
    reaches = np.full((len(rows), 2, 3), [[-np.inf], [np.inf]])
    starts: dict[int, int] = {}
    records, first = [], 0
    for number, program in enumerate(programs):
        own = rows[first : first + len(program.rows)]
        own[:], reaches[first : first + len(own)] = program.rows, program.reaches
        materials = own[:, Column.MATERIAL].astype(np.intp)
        numbers = np.full(len(program.paints) + 1, UNPAINTED)
        for used in np.flatnonzero(
            np.bincount(materials[is_shape(own[:, Column.OP])] + 1)[1:]
        ).tolist():
            numbers[used] = paints.setdefault(program.paints[used], len(paints))
        own[:, Column.MATERIAL] = numbers[materials]
        for row, tree in program.trees:
            if id(tree) not in starts:
                starts[id(tree)] = starts.get(0, 0)
                starts[0] = starts[id(tree)] + len(tree.records)
                records.append(tree.records)
            own[row, column_of(ops.Facets, "first_record")] = starts[id(tree)]
        first += len(own) + 1
        rows[first - 1, [Column.OP, column_of(ops.Body, "number")]] = ops.Body.code, number
    if starts.get(0, 0) > MAX_FACET_RECORDS:
        raise ValueError(
            "the model's meshes have more than about 5,000,000 triangles, which is the limit"
        )
    bounds = np.array(enclosing_box([program.box for program in programs])[:2])
    if None in paints and not np.isfinite(bounds).all():
        _paint_floors(rows, paints)
    feature = typical([program.feature for program in programs])
    focus = _focus(programs, bounds, feature)
    focus = like.focus if like and not like.tape.endless else focus
    size = (focus[1] - focus[0]).max()
    if not MIN_SIZE < size < MAX_SIZE:
        raise ValueError(
            f"the model is {size:g} mm across. It must be from {MIN_SIZE:g} to {MAX_SIZE:g}"
        )
    facets = (records[0] if len(records) == 1 else np.concatenate(records)) if records else None
    tape = Tape.in_millimetres(rows, bounds, focus, feature, facets, reaches)
    if like:
        tape = replace(tape, shade_reach=like.tape.occlusion_reach * like.tape.unit / tape.unit)
    return Compiled(tape, bounds, focus, list(paints))


def _paint_floors(rows: Floats, paints: dict[Paint | None, int]) -> None:
    """Give unpainted endless planes a pale floor material, for the model to stand out on."""
    planes = (rows[:, Column.OP] == ops.Plane.code) & (rows[:, Column.SIDE] >= 0)
    if (bare := planes & (rows[:, Column.MATERIAL] == paints[None])).any():
        floor = Paint(Material(preset="matte", color=(0.88, 0.89, 0.91)), None)
        rows[bare, Column.MATERIAL] = paints.setdefault(floor, len(paints))


def _focus(programs: list[Program], bounds: Floats, feature: float) -> Floats:
    if np.isfinite(bounds).all():
        return bounds
    if finite := [program.finite for program in programs if program.finite]:
        focus: Floats = np.clip(np.array(enclosing_box(finite)[:2]), bounds[0], bounds[1])
        if (focus[1] > focus[0]).all():
            return focus
    half = 2 * feature if np.isfinite(feature) else DEFAULT_FOCUS / 2
    middle = np.clip(Bounds(bounds[0].tolist(), bounds[1].tolist()).middle, bounds[0], bounds[1])
    return np.where(np.isfinite(bounds).all(axis=0), bounds, [middle - half, middle + half])
