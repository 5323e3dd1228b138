"""The low-discrepancy sequence from which the kernels' sampler draws its numbers."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sdf.runtime.layout import (
    FIRST_PASS,
    PATCH_SIDE,
    SEQUENCE_LENGTH,
    SOBOL_LENGTH,
    SOBOL_TABLES,
    Sample,
)

Integers = NDArray[np.uint32]

RUN = 16  # points between one pixel's first and the next pixel's
# The top four bits of the first sample's x in each pixel of a patch; the transpose is for y. A
# straight edge that clips a patch cuts off a corner, so there is a sample in each corner.
_FIRST = np.array([[0, 5, 10, 15], [9, 4, 15, 2], [6, 11, 0, 13], [0, 14, 5, 15]], np.uint32) << 28


def _reversed(numbers: Integers) -> Integers:
    bits = np.unpackbits(numbers.astype(">u4").view(np.uint8))
    return np.packbits(bits, bitorder="little").view("<u4")


def _scrambled(numbers: Integers, seed: int) -> Integers:
    """Owen's scrambling: each bit is flipped by a hash of the bits above it (Burley, 2020)."""
    mixed = _reversed(numbers) + np.uint32(seed * 0x9E3779B9 % 2**32)
    for factor in 0x6C50B47C, 0xB82F1E52, 0xC7AFE638, 0x8D22F6E6:
        mixed ^= mixed * np.uint32(factor)
    return _reversed(mixed)


def _sobol(index: Integers) -> tuple[Integers, Integers]:
    """The first two dimensions of Sobol's sequence, in units of 2^-32."""
    second, direction = np.zeros_like(index), 1 << 31
    for bit in range(int(index.max()).bit_length()):
        second ^= (index >> bit & 1) * np.uint32(direction)
        direction ^= direction >> 1
    return _reversed(index), second


def _points() -> Integers:
    """Rows of `layout.Sample`. Each pair of columns is Sobol's sequence, in an order of its own.

    In every aligned run of 2^n rows, a pair has one point in each box of any tiling of the square
    by 2^n equal boxes.
    """
    index = np.arange(SEQUENCE_LENGTH, dtype=np.uint32)
    orders = (_scrambled(index, seed) % len(index) for seed in range(1, Sample.SIZE // 2 + 2))
    columns = [column for order in orders for column in _sobol(order)][: Sample.SIZE]
    return np.stack([_scrambled(column, seed) for seed, column in enumerate(columns, 9)], axis=1)


@cache
def sequence(in_passes: bool) -> NDArray[np.float32]:
    """[sample, pixel of a patch, `layout.Sample`], plus 1 so that a mantissa holds all the bits.

    The pixels start at neighbouring runs of the points, so their samples are stratified together as
    well as apart (Ahmed and Wonka, 2020). For samples taken `in_passes`, each pass is sorted by
    place on a light's disc, so that shadow rays with the same sample number go the same way.
    """
    pixel, sample = np.arange(PATCH_SIDE**2), np.arange(SEQUENCE_LENGTH)[:, None]
    base = _points()
    points = base[sample ^ pixel * RUN]
    for axis, first in (Sample.X, _FIRST), (Sample.Y, _FIRST.T):
        points[..., axis] = base[sample, axis] ^ base[0, axis] ^ first.ravel()
    if in_passes:
        turn, radius = points[..., Sample.TURN] >> 28, points[..., Sample.RADIUS] >> 28
        sector = turn >> 1 << 5 | radius >> 3 << 4 | (turn & 1) << 3 | radius & 7
        passes = np.frexp(sample // FIRST_PASS)[1]
        points = points[np.argsort(passes << 8 | sector, axis=0, kind="stable"), pixel]
    return _as_mantissas(points)


@cache
def sobol_tables() -> NDArray[np.float32]:
    """[table, sample, axis], plus 1: Sobol's points, shuffled and scrambled anew in each table."""
    index = np.arange(SOBOL_LENGTH, dtype=np.uint32)
    tables = [
        [
            _scrambled(column, 3 * table + axis + 2)
            for axis, column in enumerate(_sobol(_scrambled(index, 3 * table + 1) % len(index)))
        ]
        for table in range(SOBOL_TABLES)
    ]
    return _as_mantissas(np.array(tables).transpose(0, 2, 1))


def _as_mantissas(points: Integers) -> NDArray[np.float32]:
    numbers: NDArray[np.float32] = (1 + (points >> 9) / 2**23).astype(np.float32)
    return numbers
