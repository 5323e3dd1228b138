"""Array types and vector arithmetic. Vectors are columns of [3, n], where NumPy is quickest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("i...,i...->...", a, b)
    return product


def cross(a: Floats, b: Floats) -> Floats:
    return np.stack(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def length(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """The vectors at length 1; a zero vector stays zero."""
    return a / np.maximum(length(a), 1e-300)


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Many ranges laid end to end: the range that each item is from, and the item itself."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - counts.cumsum() + counts)[owner]


def greatest(groups: Ints, values: Floats, count: int) -> Floats:
    """The greatest value in each group, or 0."""
    found = np.zeros(count)
    np.maximum.at(found, groups, values)
    return found


def morton(places: Ints) -> Ints:
    """Codes for positions [3, n], which sort them cell by cell at every level of an octree."""
    bits = places.astype(np.int64)
    for shift, mask in (
        (32, 0x1F00000000FFFF),
        (16, 0x1F0000FF0000FF),
        (8, 0x100F00F00F00F00F),
        (4, 0x10C30C30C30C30C3),
        (2, 0x1249249249249249),
    ):
        bits = (bits | bits << shift) & mask
    codes: Ints = bits[0] << 2 | bits[1] << 1 | bits[2]
    return codes
