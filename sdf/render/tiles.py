"""Rendering a picture, in tiles that each take a moment.

A launch cannot be interrupted, so tiles are sized by how long the last one took. Packets and random
numbers are tied to the whole picture's pixels, so the tiling never shows in the result.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdf import runtime
from sdf.grid.cast import CastMesh
from sdf.grid.evaluator import Evaluator
from sdf.render.description import RenderRequest
from sdf.render.packing import pack
from sdf.render.subject import Subject
from sdf.runtime import loading
from sdf.runtime.buffers import Buffer
from sdf.runtime.fallback import restarted_on_cpu
from sdf.runtime.layout import PATCH_SIDE, Film, Ray
from sdf.tape import FAR

Region = tuple[int, int, int, int]  # left, top, width, height
Pixels = NDArray[Any]

LAUNCH_SECONDS = 0.08  # seconds
FIRST_LAUNCH_SAMPLES, MAX_LAUNCH_SAMPLES = 1 << 16, 1 << 20  # samples

# The first channel of the film that each output reads, and how many.
CHANNELS = {
    "depth": (Film.DEPTH, 1),
    "id": (Film.ID, 1),
    "normal": (Film.NORMAL, 3),
    "ao": (Film.AO, 1),
    "preview": (Film.DEPTH, 2),
}


class Tiler:
    """Cuts a picture into tiles of whole patches, each of about `budget` pixels.

    Call `took` after each tile. It counts the tile as `done`, and sizes the next one.
    """

    def __init__(self, size: tuple[int, int], budget: float, limit: float) -> None:
        self._size, self._budget, self._limit = size, budget, limit
        self.done, self._pixels, self._spent = 0, 0, 0.0

    def __iter__(self) -> Iterator[Region]:
        (width, height), x, y, rows = self._size, 0, 0, 0
        while y < height:
            if x == 0:
                rows = min(height - y, max(1, int(self._budget / width / PATCH_SIDE)) * PATCH_SIDE)
            columns = min(width - x, max(16, int(self._budget / rows / PATCH_SIDE)) * PATCH_SIDE)
            self._pixels = rows * columns
            yield x, y, columns, rows
            x, y = (x + columns, y) if x + columns < width else (0, y + rows)

    def took(self, seconds: float) -> None:
        self._budget = min(self._pixels * LAUNCH_SECONDS / seconds, self._budget * 4, self._limit)
        self.done, self._spent = self.done + self._pixels, self._spent + seconds

    def steady_budget(self) -> float:
        """A safe first budget for another picture like this one."""
        return min(self.done * LAUNCH_SECONDS / self._spent / 2, self._limit)


class TiledRender:
    """A picture under way. Iterating draws it, and yields the pixels done after each tile."""

    def __init__(
        self,
        evaluator: Evaluator,
        request: RenderRequest,
        region: Region | None = None,
        mesh: CastMesh | None = None,
    ) -> None:
        self._grid, self._tape, self._request = evaluator.grid, evaluator.tape, request
        self._subject = Subject(
            evaluator, mesh, request, loading.DRAFT if request.draft else loading.FULL
        )
        # Whole packets are drawn, and cropped afterwards.
        left, top, width, height = region or (0, 0, *request.size)
        self._corner = left - left % PATCH_SIDE, top - top % PATCH_SIDE
        shape = height + top % PATCH_SIDE, width + left % PATCH_SIDE
        colors = (4 if request.transparent else 3) * (request.output in ("color", "preview"))
        self._first_data, count = CHANNELS.get(request.output, (0, 0))
        padded = (each + -each % PATCH_SIDE for each in shape)
        self._color: Pixels = np.empty((*padded, colors), request.dtype)
        self._data: Pixels = np.empty((*shape, count), np.float32)
        self._crop = np.s_[top % PATCH_SIDE : shape[0], left % PATCH_SIDE : shape[1]]
        self.data = self._data[self._crop]
        self.total, self.hit_anything = math.prod(shape), False
        # The CPU writes bytes itself. Other colours come as floats, ahead of any data.
        self._bytes = colors * (runtime.device().is_cpu and request.dtype == "uint8")
        self._first_float = 0 if colors > self._bytes else self._first_data
        self._floats = max(self._first_data + count, colors - self._bytes) - self._first_float

    @property
    def color(self) -> Pixels:
        return np.ascontiguousarray(self._color[self._crop])

    @restarted_on_cpu
    def __iter__(self) -> Iterator[int]:
        request, (height, width, _) = self._request, self._data.shape
        with self._grid.holding(self._tape):
            film = {"bytes": self._bytes, "first_float": self._first_float, "floats": self._floats}
            wanted = request.output not in ("depth", "id", "normal")
            wanted = wanted and (not request.hasty or self._subject.has_occlusion)
            reach = self._tape.occlusion_reach * wanted
            packed = pack(self._grid, request, ao_reach=reach, **film)
        inputs = [Buffer.of(array).array for array in packed]
        # A draft costs about as much as the last one, so it starts with that one's tile size.
        kind = request.size, request.output, request.draft, request.samples, self._subject.kernel
        first = self._grid.tile_budgets.get(kind) if request.draft else None
        budget = first or FIRST_LAUNCH_SAMPLES / request.samples / (1 + request.bounces)
        tiler = Tiler((width, height), budget, MAX_LAUNCH_SAMPLES / request.samples)
        for tile in tiler:
            with self._subject.ready(wanted):
                tiler.took(self._draw_tile(inputs, *tile))
            if tiler.done == self.total:
                self._grid.tile_budgets = {kind: tiler.steady_budget()}
            yield tiler.done

    def _draw_tile(self, inputs: list[Any], x: int, y: int, columns: int, rows: int) -> float:
        """Returns the seconds that the launch took."""
        request, device = self._request, runtime.device()
        tile = np.s_[y : y + rows, x : x + columns]
        padded = np.s_[y : y + rows + -rows % PATCH_SIDE, x : x + columns + -columns % PATCH_SIDE]
        byte_tile = (
            np.ascontiguousarray(self._color[padded]) if self._bytes else np.zeros(4, np.uint8)
        )
        floats = Buffer.empty(rows * columns * self._floats, np.float32)
        outputs = (
            floats.array,
            byte_tile.ravel().view(np.int32) if device.is_cpu else Buffer.empty(1, np.int32).array,
        )
        # At every depth a reflection and the shadow rays wait, while the refraction is followed.
        stack_depth = (request.bounces + 1) * (
            1 + sum(light.shadow for light in request.lights)
        ) + 3
        across = math.isqrt(device.lanes)
        began = time.perf_counter()
        hits = self._subject.launch(
            -(-columns // across) * -(-rows // across),
            *inputs,
            *outputs,
            batch=16 if request.draft else 4,
            extra=Film.SIZE + Ray.SIZE * stack_depth * (not request.draft),
            LEFT=self._corner[0] + x,
            TOP=self._corner[1] + y,
            WIDTH=columns,
            HEIGHT=rows,
        )
        seconds = time.perf_counter() - began
        self.hit_anything |= bool(hits)
        if self._bytes and byte_tile.base is None:
            self._color[padded] = byte_tile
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
        """The output that was requested. For a preview, that is the colour."""
        match self._request.output:
            case "depth":
                return self.depth()
            case "id":
                return self.ids()
            case "ao":
                return self.data[:, :, 0]
            case "normal":
                return self.data
        return self.color


def draw(evaluator: Evaluator, request: RenderRequest) -> Pixels:
    """Render a whole picture, with no pauses between tiles."""
    tiles = TiledRender(evaluator, request)
    for _ in tiles:
        pass
    return tiles.result()
