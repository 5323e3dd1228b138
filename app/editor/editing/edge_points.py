"""Keeps the points in a fillet's `at` on their edges when the shapes inside it change.

A point keeps its place in the boxes of the shapes that it lies on. Each coordinate goes by a box
that has the point on a side, or else by the narrowest box that holds the point.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from app.editor.editing import boxes
from app.editor.editing.paths import NodePath, node_at
from app.editor.editing.placement import local
from app.editor.editing.traits import is_placeless, rounds_edges
from app.editor.editing.values import put, shifted, times
from app.editor.space.affine import Array
from csg import ModelError, Node, Scene
from csg.attributes.records import needs_of
from csg.document.resolve import resolve
from csg.nodes.reuse import Each
from csg.syntax.expressions import Expression

DECIMALS = 3  # of a millimetre, to which points are written
_ON = 2 * 10.0**-DECIMALS
_TRIAL = 0.25  # a param is changed by this, and by twice this, to see how a point depends on it


def followed(before: Scene, scene: Scene, time: float) -> Scene:
    """The edited scene, with the points moved as far as their edges have."""
    for path in sorted(_touched(before, scene), key=len, reverse=True):
        old, new = _alone(before, path, time), _alone(scene, path, time)
        if old is not None and new is not None:
            shifts = np.round(_carried(old, new) - new.get("at"), DECIMALS)
            if shifts.any():
                points = zip(node_at(scene.model, path).get("at"), shifts.tolist(), strict=True)
                at = [tuple(map(shifted, point, shift)) for point, shift in points]
                scene = put(scene, ("model", *path, "at"), at)
    return scene


def parametric(scene: Scene, path: NodePath, time: float) -> Scene:
    """The scene with this fillet's points written in the params that move them in proportion."""
    if not needs_of(node_at(scene.model, path)) or (fillet := _alone(scene, path, time)) is None:
        return scene
    points, slopes = np.array(fillet.get("at")), dict[str, Array]()
    values = {name: p.value for name, p in scene.params.items() if isinstance(p.value, float)}
    for name, value in values.items():
        trials = [{**scene.params, name: value + steps * _TRIAL} for steps in (1, 2)]
        near, far = (_alone(scene.replace(params=params), path, time) for params in trials)
        if near is not None and far is not None:
            slope, again = ((_carried(fillet, each) - points) / _TRIAL for each in (near, far))
            slopes[name] = np.where(np.abs(again - 2 * slope) < 1e-6, np.round(slope, 4), 0)

    def written(row: int, axis: int) -> Any:
        terms = {name: k for name, each in slopes.items() if (k := float(each[row, axis]))}
        rest = round(points[row, axis] - sum(k * values[n] for n, k in terms.items()), DECIMALS)
        ordered = sorted(terms, key=lambda name: terms[name] < 0)
        text = " + ".join(_term(name, terms[name]) for name in ordered).replace("+ -", "- ")
        return shifted(Expression(text) if terms else 0.0, float(rest))

    at = [[written(row, axis) for axis in range(3)] for row in range(len(points))]
    return put(scene, ("model", *path, "at"), at)


def _term(name: str, factor: float) -> str:
    if (1 / factor).is_integer():
        return str(times(Expression(name), factor).text)
    return f"{factor:g} * {name}"


def _touched(before: Scene, scene: Scene) -> Iterator[NodePath]:
    """The fillets whose points were left alone and whose shapes may have changed."""
    has_new_params = before.params != scene.params
    ahead = [(NodePath(), before.model, scene.model)]
    while ahead:
        path, old, new = ahead.pop()
        if (old is new and not (has_new_params and needs_of(new))) or not _match(old, new):
            continue
        if rounds_edges(new) and isinstance(at := new.get("at"), tuple) and at == old.get("at"):
            yield path
        if not isinstance(new, Each):  # Its children have no one place.
            pairs = enumerate(zip(old.children, new.children, strict=True))
            ahead += [((*path, index), was, now) for index, (was, now) in pairs if now.children]


def _match(old: Node, new: Node) -> bool:
    return old.type == new.type and len(old.children) == len(new.children)


def _alone(scene: Scene, path: NodePath, time: float) -> Node | None:
    """A fillet resolved by itself, which does not look for its edges. None if that fails."""
    node = node_at(scene.model, path).replace(anchor=None, attach=None, mount=None)
    try:
        return resolve(scene.replace(model=node), time).model
    except ModelError:
        return None


def _carried(old: Node, new: Node) -> Array:
    """Where the points of one resolved fillet belong among the shapes of another."""
    points = np.array(old.get("at"), float)
    pairs = np.reshape([*_boxes(old, new)], (-1, 2, 2, 3))
    was, now = pairs[:, 0], pairs[:, 1]
    for point in points:
        holders = np.flatnonzero(((was[:, 0] - _ON < point) & (point < was[:, 1] + _ON)).all(1))
        # A shape whose box is still there has at most changed its place in the tree.
        stays = {i for i in holders if np.isclose(now, was[i], 0, 1e-9).all(axis=(1, 2)).any()}
        for axis in range(3):
            sides = was[holders, :, axis]
            is_off, widths = np.abs(sides - point[axis]).min(axis=1) > _ON, np.ptp(sides, axis=1)
            if len(holders) and (best := holders[np.lexsort((widths, is_off))[0]]) not in stays:
                start, end = was[best, :, axis], now[best, :, axis]
                if np.isfinite([start, end]).all():
                    point[axis] = np.interp(point[axis], start, end)
    return points


def _boxes(old: Node, new: Node) -> Iterator[list[Array]]:
    """The box of each shape in a fillet's frame, before and after."""
    ahead = [(old, new, np.eye(4), np.eye(4))]
    while ahead:
        old, new, from_old, from_new = ahead.pop()
        for was, now in zip(old.children, new.children, strict=True):
            if not is_placeless(was):
                pair = boxes.rough_box(was), boxes.rough_box(now)
                if was.type == now.type and all((box[0] <= box[1]).all() for box in pair):
                    yield [boxes.moved(pair[0], from_old), boxes.moved(pair[1], from_new)]
            elif _match(was, now):
                ahead.append((was, now, from_old @ local(was), from_new @ local(now)))
