"""Drawing a shot, in tiles that each take a moment.

A launch cannot be interrupted, so tiles are sized by how long the last one took. Packets and random
numbers are tied to the whole picture's pixels, so the tiling never shows in the result.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdf import loading, runtime
from sdf.buffers import Buffer
from sdf.layout import OCCLUSION_ROOT, SURFACE_ROOT, Film, Ray
from sdf.packing import pack
from sdf.solid import Solid
from sdf.stage import Shot
from sdf.tape import FAR

Region = tuple[int, int, int, int]  # left, top, width, height
Pixels = NDArray[Any]

LAUNCH = 0.08  # seconds
FIRST_LAUNCH, MOST_LAUNCH = 1 << 16, 1 << 20  # samples
GRAIN = 4  # a tile's sides are multiples of a packet's

# The first channel of the film that each output reads, and how many.
CHANNELS = {
    "depth": (Film.DEPTH, 1),
    "id": (Film.ID, 1),
    "normal": (Film.NORMAL, 3),
    "ao": (Film.AO, 1),
    "preview": (Film.DEPTH, 2),
}


class Drawing:
    """A picture under way. Iterating draws it, and yields the pixels done after each tile."""

    def __init__(self, solid: Solid, shot: Shot, region: Region | None = None) -> None:
        self._grid, self._tape, self._shot = solid.grid, solid.tape, shot
        self._region = region or (0, 0, *shot.size)
        _, _, width, height = self._region
        self._kernel = loading.DRAFT if shot.draft else loading.FULL
        loading.prefetch(self._kernel, loading.PRUNE)
        self.total = width * height
        self.hit_anything = False
        colors = (4 if shot.transparent else 3) * (shot.output in ("color", "preview"))
        self._first, count = CHANNELS.get(shot.output, (0, 0))
        self.color: Pixels = np.empty((height, width, colors), shot.dtype)
        self.data: Pixels = np.empty((height, width, count), np.float32)

    def __iter__(self) -> Iterator[int]:
        grid, shot, colors = self._grid, self._shot, self.color.shape[2]
        # The CPU writes bytes itself. Other colours come as floats, ahead of any data.
        as_bytes = runtime.device().is_cpu and shot.dtype == "uint8"
        first = 0 if colors and not as_bytes else self._first
        count = max(self._first + self.data.shape[2], colors * (not as_bytes)) - first
        grid.follow(self._tape)
        packed = pack(grid, shot, bytes=colors * as_bytes, first_float=first, floats=count)
        settings, texels = (Buffer.of(array).array for array in packed)
        # At every depth a reflection and the shadow rays wait, while the refraction is followed.
        waiting = (shot.bounces + 1) * (1 + sum(light.shadow for light in shot.lights)) + 3
        extra = Film.SIZE + Ray.SIZE * waiting
        no_bytes = np.zeros(1, np.uint8) if runtime.device().is_cpu else Buffer(1, np.int32).array
        left, top, width, height = self._region
        across = math.isqrt(runtime.device().lanes)
        budget, x, y, rows, done = FIRST_LAUNCH / shot.samples / (1 + shot.bounces), 0, 0, 0, 0
        while y < height:
            # Between tiles, the grid may have gone on to another edit of the model.
            grid.follow(self._tape)
            grid.build(SURFACE_ROOT)
            if shot.output != "depth":
                grid.build(OCCLUSION_ROOT)
            if x == 0:
                rows = min(height - y, max(1, int(budget / width / GRAIN)) * GRAIN)
            columns = min(width - x, max(16, int(budget / rows / GRAIN)) * GRAIN)
            tile = np.s_[y : y + rows, x : x + columns]
            octets = np.ascontiguousarray(self.color[tile]) if as_bytes and colors else no_bytes
            floats = Buffer(rows * columns * count, np.float32)
            packets = -(-columns // across) * -(-rows // across)
            loading.kernel(self._kernel)  # the wait for it is no part of the pace
            began = time.perf_counter()
            self.hit_anything |= bool(
                grid.launch(
                    self._kernel,
                    packets,
                    *(settings, texels, floats.array, octets.ravel() if as_bytes else octets),
                    batch=16 if shot.draft else 4,
                    extra=extra,
                    LEFT=left + x,
                    TOP=top + y,
                    WIDTH=columns,
                    HEIGHT=rows,
                )
            )
            pace = LAUNCH / (time.perf_counter() - began)
            budget = min(rows * columns * pace, budget * 4, MOST_LAUNCH / shot.samples)
            if as_bytes and colors and columns < width:
                self.color[tile] = octets
            if count:
                self._keep(tile, floats.read().reshape(rows, columns, count), first)
            x, y = (x + columns, y) if x + columns < width else (0, y + rows)
            done += rows * columns
            yield done

    def _keep(self, tile: tuple[slice, slice], film: Pixels, first: int) -> None:
        if first == 0:
            color = film[:, :, : self.color.shape[2]]
            whole = self.color.dtype.kind == "u"
            top = np.iinfo(self.color.dtype).max if whole else 1
            self.color[tile] = np.minimum(color * top + 0.5, top) if whole else color
        if self.data.size:
            self.data[tile] = film[:, :, self._first - first :]

    def depth(self) -> Pixels:
        depth = self.data[:, :, 0]
        return np.where(depth < FAR / 2, depth * np.float32(self._tape.unit), np.float32("inf"))

    def ids(self) -> Pixels:
        return self.data[:, :, -1].astype(np.int32)

    def result(self) -> Pixels:
        """The shot's output. That of a preview is its colour."""
        match self._shot.output:
            case "depth":
                return self.depth()
            case "id":
                return self.ids()
            case "ao":
                return self.data[:, :, 0]
            case "normal":
                return self.data
        return self.color


def draw(solid: Solid, shot: Shot) -> Pixels:
    """The whole of a shot, in one go."""
    drawing = Drawing(solid, shot)
    for _ in drawing:
        pass
    return drawing.result()
