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
from sdf.grid import occlusion_reach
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
        self._kernel = loading.DRAFT if shot.draft else loading.FULL
        loading.prefetch(self._kernel, loading.PRUNE)
        # Whole packets are drawn, and cropped afterwards.
        left, top, width, height = region or (0, 0, *shot.size)
        self._corner = left - left % GRAIN, top - top % GRAIN
        shape = height + top % GRAIN, width + left % GRAIN
        colors = (4 if shot.transparent else 3) * (shot.output in ("color", "preview"))
        self._first_data, count = CHANNELS.get(shot.output, (0, 0))
        self._color: Pixels = np.empty((*shape, colors), shot.dtype)
        self._data: Pixels = np.empty((*shape, count), np.float32)
        crop = np.s_[top % GRAIN :, left % GRAIN :]
        self.color, self.data = self._color[crop], self._data[crop]
        self.total, self.hit_anything = math.prod(shape), False
        # The CPU writes bytes itself. Other colours come as floats, ahead of any data.
        self._bytes = colors * (runtime.device().is_cpu and shot.dtype == "uint8")
        self._first_float = 0 if colors > self._bytes else self._first_data
        self._floats = max(self._first_data + count, colors - self._bytes) - self._first_float

    def __iter__(self) -> Iterator[int]:
        shot, (height, width, _) = self._shot, self._color.shape
        with self._grid.holding(self._tape):
            film = {"bytes": self._bytes, "first_float": self._first_float, "floats": self._floats}
            wanted = shot.output != "depth" and (not shot.hasty or self._grid.has(OCCLUSION_ROOT))
            self._roots = (SURFACE_ROOT, OCCLUSION_ROOT) if wanted else (SURFACE_ROOT,)
            reach = occlusion_reach(self._tape) * wanted
            packed = pack(self._grid, shot, ao_reach=reach, **film)
        stage = [Buffer.of(array).array for array in packed]
        # A draft costs much as the last one did, so it need not feel its way.
        kind = shot.size, shot.output, shot.draft, shot.samples
        first = self._grid.paces.get(kind) if shot.draft else None
        budget = first or FIRST_LAUNCH / shot.samples / (1 + shot.bounces)
        x, y, rows, done, spent = 0, 0, 0, 0, 0.0
        while y < height:
            if x == 0:
                rows = min(height - y, max(1, int(budget / width / GRAIN)) * GRAIN)
            columns = min(width - x, max(16, int(budget / rows / GRAIN)) * GRAIN)
            # Between tiles, the grid may have gone on to another edit of the model.
            with self._grid.holding(self._tape):
                seconds = self._draw_tile(stage, x, y, columns, rows)
            most = MOST_LAUNCH / shot.samples
            budget = min(rows * columns * LAUNCH / seconds, budget * 4, most)
            x, y = (x + columns, y) if x + columns < width else (0, y + rows)
            done, spent = done + rows * columns, spent + seconds
            if done == self.total:
                self._grid.paces = {kind: min(done * LAUNCH / spent / 2, most)}
            yield done

    def _draw_tile(self, stage: list[Any], x: int, y: int, columns: int, rows: int) -> float:
        """Returns the seconds that the launch took."""
        shot, device = self._shot, runtime.device()
        for root in self._roots:
            self._grid.build(root)
        tile = np.s_[y : y + rows, x : x + columns]
        octets = np.ascontiguousarray(self._color[tile]) if self._bytes else np.zeros(1, np.uint8)
        floats = Buffer.empty(rows * columns * self._floats, np.float32)
        outputs = floats.array, octets.ravel() if device.is_cpu else Buffer.empty(1, np.int32).array
        # At every depth a reflection and the shadow rays wait, while the refraction is followed.
        waiting = (shot.bounces + 1) * (1 + sum(light.shadow for light in shot.lights)) + 3
        across = math.isqrt(device.lanes)
        loading.kernel(self._kernel)  # the wait for it is no part of the pace
        began = time.perf_counter()
        hits = self._grid.launch(
            self._kernel,
            -(-columns // across) * -(-rows // across),
            *stage,
            *outputs,
            batch=16 if shot.draft else 4,
            extra=Film.SIZE + Ray.SIZE * waiting * (not shot.draft),
            LEFT=self._corner[0] + x,
            TOP=self._corner[1] + y,
            WIDTH=columns,
            HEIGHT=rows,
        )
        seconds = time.perf_counter() - began
        self.hit_anything |= bool(hits)
        if self._bytes and octets.base is None:
            self._color[tile] = octets
        if self._floats:
            self._keep(tile, floats.read().reshape(rows, columns, self._floats))
        return seconds

    def _keep(self, tile: tuple[slice, slice], film: Pixels) -> None:
        if self._first_float == 0:
            color = film[:, :, : self._color.shape[2]]
            whole = self._color.dtype.kind == "u"
            top = np.iinfo(self._color.dtype).max if whole else 1
            self._color[tile] = np.minimum(color * top + 0.5, top) if whole else color
        if self._data.size:
            self._data[tile] = film[:, :, self._first_data - self._first_float :]

    def depth(self) -> Pixels:
        depth: Pixels = self.data[:, :, 0] * np.float32(self._tape.unit)
        np.putmask(depth, depth > FAR / 2 * self._tape.unit, np.inf)
        return depth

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
