"""Finding where a model glows, so that the path tracer can aim rays there.

The boxes are only hints. One that is loose, or missing, makes a picture noisier but never wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from csg.base.transforms import IDENTITY, Rows, after
from csg.compiler.bounds import Bounds
from csg.compiler.flatten import flatten
from csg.compiler.program import Paint
from csg.compiler.sdfs import (
    ENDLESS,
    NONE,
    Combination,
    Filter,
    Folded,
    Placed,
    Sdf,
    Shape,
    Stretched,
    Warp,
)
from csg.render.materials import emission_of
from sdf.render.description import Emitter
from sdf.tape import Floats, ops

MAX_EMITTERS = 32  # each one costs time at every bounce, so more are merged with their neighbours
MAX_COPIES = 4096  # a larger `repeat` gets one box round all its copies


def emitters_of(model: Sdf) -> tuple[Emitter, ...]:
    return tuple(_merged(list(_search(model)), MAX_EMITTERS))


def _radiance(paint: Paint | None) -> float:
    return sum(emission_of(paint.material)) / 3 if paint else 0.0


def _search(model: Sdf) -> Iterator[Emitter]:
    """Walk the SDFs, with each one's frame, its inherited radiance, and how far it is grown."""
    waiting: list[tuple[Sdf, Rows, float, float]] = [(model, IDENTITY, 0.0, 0.0)]
    while waiting:
        sdf, frame, radiance, grown = waiting.pop()
        radiance = _radiance(sdf.paint) if sdf.paint else radiance
        if radiance == 0 and not sdf.painted:
            continue
        match sdf:
            case Shape():
                half = np.add(sdf.half, sdf.radii)
                box = Bounds((-half).tolist(), half.tolist())
                is_sphere = sdf.half == NONE and len(set(sdf.radii)) == 1
                yield from _boxed(box, after(frame, sdf.matrix), radiance, grown, is_sphere)
            case Placed():
                waiting.append((sdf.child, after(frame, sdf.matrix), radiance, grown))
            case Stretched():
                waiting.append((sdf.child, after(frame, sdf.frame), radiance, grown))
            case Folded():
                waiting.append((sdf.copies, frame, radiance, grown))
            case Filter():
                by = max(sdf.amount, 0) * float(np.linalg.norm(frame[0][:3]))
                waiting.append((sdf.child, frame, radiance, grown + by))
            case Warp():
                paints = sdf.program.paints
                radiance = max(_radiance(paint) if paint else radiance for paint in paints)
                for box in _copies_within(sdf) if radiance else ():
                    yield from _boxed(box, after(frame, sdf.frame), radiance, grown)
            case Combination(side=1):
                waiting += [(child, frame, radiance, grown) for child in sdf.children]
            case Combination():
                first, *cutters = sdf.children
                waiting += [(cutter, frame, 0.0, grown) for cutter in cutters]
                if first.painted:
                    waiting.append((first, frame, radiance, grown))
                elif radiance := _radiance(first.paint) if first.paint else radiance:
                    yield from _boxed(flatten(sdf).box, frame, radiance, grown)


def _copies_within(warp: Warp) -> list[Bounds]:
    grid = warp.instruction
    if isinstance(grid, ops.Repeat) and np.prod(np.add(grid.last_index, 1)) <= MAX_COPIES:
        low, high, _ = warp.program.box
        indices = product(*(range(int(last) + 1) for last in grid.last_index))
        steps = np.multiply(list(indices), grid.period)
        return [Bounds((step + low).tolist(), (step + high).tolist()) for step in steps]
    return [warp.box]


def _boxed(
    box: Bounds, frame: Rows, radiance: float, grown: float, is_sphere: bool = False
) -> Iterator[Emitter]:
    """The emitter in a box, unless that is empty or endless."""
    half, matrix = np.subtract(box.high, box.low) / 2, np.array(frame)
    if radiance > 0 and 0 < half.min() <= half.max() < ENDLESS / 2:
        half += grown / np.linalg.norm(matrix[:, :3], axis=0)
        placed = np.c_[matrix[:, :3] * half, matrix @ [*box.middle, 1]]
        yield Emitter(placed, radiance, is_sphere)


def _merged(emitters: list[Emitter], room: int) -> list[Emitter]:
    """At most `room` emitters. A crowd is halved along its length until each part has one place."""
    if len(emitters) <= room:
        return emitters
    matrices = np.array([emitter.matrix for emitter in emitters])
    centres, extents = matrices[:, :, 3], abs(matrices[:, :, :3]).sum(axis=2)
    if room > 1:
        order = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")
        halves = ([emitters[index] for index in half] for half in np.array_split(order, 2))
        return [emitter for half in halves for emitter in _merged(half, room // 2)]
    low, high = (centres - extents).min(axis=0), (centres + extents).max(axis=0)
    power = _area(np.linalg.norm(matrices[:, :, :3], axis=1)) @ [e.radiance for e in emitters]
    half = (high - low) / 2
    return [Emitter(np.c_[np.diag(half), low + half], float(power / _area(half)))]


def _area(half: Floats) -> Floats:
    area: Floats = 8 * (half * np.roll(half, 1, axis=-1)).sum(axis=-1)
    return area
