"""Recovering the transforms that a person wrote from matrices printed to six digits."""

from collections.abc import Sequence

import numpy as np

from csg.base.transforms import IDENTITY, Rows, compose, decompose, multiply
from csg.geometry.triangles import Floats
from csg.nodes import Node

# Half a unit in the sixth digit, with room for a matrix's columns to be scaled.
PRINTING_ERROR = 6e-6
# Results keep this many digits, so that flush faces stay flush to well below float32's noise.
DIGITS = 9


def round_digits(value: float) -> float:
    return float(f"{value:.{DIGITS}g}") + 0.0


def round_points(points: Floats) -> list[list[float]]:
    """Round all coordinates to the same decimal place, so that noise near zero goes too."""
    places = DIGITS - 2 - int(np.floor(np.log10(max(np.abs(points).max(), 1e-30))))
    return [list(point) for point in (points.round(places) + 0.0).tolist()]


def unrounded(matrix: Floats) -> Rows:
    """The scale and rotation with the fewest digits that print as this invertible 3x4 matrix."""
    printed = _rows(matrix)
    linear = matrix[:, :3]
    if np.count_nonzero(linear) == 3:
        return printed
    lengths = np.linalg.norm(linear, axis=0)
    left, _, right = np.linalg.svd(linear / lengths)
    parts = decompose(_rows(np.column_stack([left @ right * lengths, matrix[:, 3]])))
    if parts is not None:
        scale, turns, shift = parts
        for digits in range(1, DIGITS):
            stretch = [float(f"{factor:.{digits + 1}g}") for factor in scale]
            guess = compose(stretch, [round(turn, digits - 1) for turn in turns], shift)
            slack = PRINTING_ERROR * np.abs(linear) + 1e-6 * lengths
            if (np.abs(np.array(guess)[:, :3] - linear) <= slack).all():
                return guess
    return printed


def apply_matrix(node: Node, rows: Rows) -> Node:
    """The node with `rows` applied after its own transform."""
    if rows == IDENTITY:
        return node
    inner = node.local_matrix()
    whole = multiply(rows, inner)
    noise = 1e-11 * max(abs(row[3]) for row in (*rows, *inner))
    shift = [round_digits(row[3]) if abs(row[3]) > noise else 0.0 for row in whole]
    if parts := decompose(whole):
        scale = [round_digits(factor) for factor in parts[0]]
        turns = [round(turn, DIGITS - 2) + 0.0 for turn in parts[1]]
        return node.replace(matrix=None, scale=scale, rotate=turns, translate=shift)
    matrix = [
        [*map(round_digits, row[:3]), offset] for row, offset in zip(whole, shift, strict=True)
    ]
    return node.replace(matrix=matrix, scale=None, rotate=None, translate=None)


def translated(node: Node, shift: Sequence[float]) -> Node:
    return apply_matrix(node, compose(translate=shift))


def _rows(matrix: Floats) -> Rows:
    return tuple(map(tuple, matrix.tolist()))
