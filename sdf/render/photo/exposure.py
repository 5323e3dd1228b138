"""Exposing a film: passes of samples, each drawn in tiles that take a moment.

The passes are the same whatever the tiles, and a packet of pixels never depends on another. So the
tiling never shows in the result, and memory does not grow with the samples.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from sdf import runtime
from sdf.grid.cast import CastMesh
from sdf.grid.evaluator import Evaluator
from sdf.render.description import RenderRequest
from sdf.render.packing import pack
from sdf.render.photo.film import Development, Film
from sdf.render.photo.packing import light_count, pack_photo
from sdf.render.subject import Subject
from sdf.render.tiles import Region, Tiler
from sdf.runtime import layout, loading
from sdf.runtime.buffers import Buffer
from sdf.runtime.fallback import restarted_on_cpu
from sdf.runtime.layout import PATCH_SIDE, Path, PhotoScratch

# The first passes are short, so that there is soon a whole picture. Long ones keep lanes busy.
FIRST_PASSES, CPU_PASS = (1, 4, 16), 32  # the samples at which they end; the length of the rest
FIRST_LAUNCH_SAMPLES, MAX_LAUNCH_SAMPLES = 1 << 13, 1 << 19
MAX_GPU_PIXELS = 1 << 14  # so that each has a worker to itself, whose loops then stay short


def passes(samples: int) -> list[range]:
    """The samples of each pass. A GPU has no lanes to fill, so it takes one at a time."""
    ends = [*FIRST_PASSES, *range(CPU_PASS, samples, CPU_PASS)]
    ends = [
        end for end in (ends if runtime.device().is_cpu else range(1, samples)) if end < samples
    ]
    return list(map(range, [0, *ends], [*ends, samples]))


class Exposure:
    """A photograph under way. Iterating adds to `film`, and yields the samples done so far."""

    def __init__(
        self,
        evaluator: Evaluator,
        request: RenderRequest,
        region: Region | None = None,
        mesh: CastMesh | None = None,
    ) -> None:
        self._grid, self._tape, self._request = evaluator.grid, evaluator.tape, request
        self._subject = Subject(evaluator, mesh, request, loading.PHOTO)
        # Whole packets are drawn, and the film shows the part that was asked for.
        left, top, width, height = region or (0, 0, *request.size)
        self._corner = left - left % PATCH_SIDE, top - top % PATCH_SIDE
        shape = height + top % PATCH_SIDE, width + left % PATCH_SIDE
        self._sums = np.zeros((*shape, layout.Exposure.SIZE), np.float32)
        sums = self._sums[top % PATCH_SIDE :, left % PATCH_SIDE :]
        self.film = Film(sums, left, top, Development.of(request))
        self.total, self.hit_anything = math.prod(shape) * request.samples, False
        self.samples = 0  # that every pixel has
        self._has_begun = False

    @restarted_on_cpu
    def __iter__(self) -> Iterator[int]:
        if self._has_begun:  # a GPU has failed, and what it drew is not to be trusted
            self._sums[:], self.samples = 0, 0
        self._has_begun = True
        request, (height, width, channels) = self._request, self._sums.shape
        with self._grid.holding(self._tape):
            packed = pack(self._grid, request, first_float=PhotoScratch.FILM, floats=channels)
        inputs = [Buffer.of(array).array for array in (*packed, pack_photo(self._tape, request))]
        limit = MAX_LAUNCH_SAMPLES if runtime.device().is_cpu else MAX_GPU_PIXELS
        budget, done = float(FIRST_LAUNCH_SAMPLES), 0
        for samples in passes(request.samples):
            tiler = Tiler((width, height), budget / len(samples), limit / len(samples))
            for tile in tiler:
                with self._subject.ready(occludes=False):
                    tiler.took(self._expose_tile(inputs, tile, samples))
                if tiler.done == width * height:
                    self.samples = samples.stop
                yield done + tiler.done * len(samples)
            budget, done = tiler.steady_budget() * len(samples), done + tiler.done * len(samples)

    def _expose_tile(self, inputs: list[Any], tile: Region, samples: range) -> float:
        """Returns the seconds that the launch took."""
        x, y, columns, rows = tile
        floats = Buffer.empty(rows * columns * layout.Exposure.SIZE, np.float32)
        across = math.isqrt(runtime.device().lanes)
        queues = 2 * len(samples) * Path.SIZE
        began = time.perf_counter()
        hits = self._subject.launch(
            -(-columns // across) * -(-rows // across),
            *inputs,
            floats.array,
            samples.start,
            len(samples),
            extra=PhotoScratch.IMPORTANCES + light_count(self._request) + queues,
            LEFT=self._corner[0] + x,
            TOP=self._corner[1] + y,
            WIDTH=columns,
            HEIGHT=rows,
        )
        seconds = time.perf_counter() - began
        self.hit_anything |= bool(hits)
        # One step adds the light and its count of samples, so Ctrl-C cannot part them.
        self._sums[y : y + rows, x : x + columns] += floats.read().reshape(rows, columns, -1)
        return seconds
