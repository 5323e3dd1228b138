"""What a picture shows, as the kernels that draw it need it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sdf.grid.cast import CastMesh
from sdf.grid.evaluator import Evaluator
from sdf.render.description import RenderRequest
from sdf.runtime import loading
from sdf.runtime.buffers import Buffer
from sdf.runtime.layout import OCCLUSION_ROOT, SURFACE_ROOT

_SHORT_TAPE = 12  # rows. A mesh is painted from such a tape whole, with no pruning


def kernels_for(name: str, is_cast: bool, is_painted: bool) -> tuple[str, ...]:
    """The kernel that does the work of the marching kernel `name`, and those that it needs."""
    if not is_cast:
        return name, loading.PRUNE
    own = loading.PLAIN_FULL if name == loading.FULL and not is_painted else loading.CAST[name]
    return own, *[loading.DISTANCES] * (name != loading.PHOTO), *[loading.PRUNE] * is_painted


class Subject:
    """A tape that is marched, or a mesh that is cast at and painted from a tape."""

    def __init__(
        self, evaluator: Evaluator, mesh: CastMesh | None, request: RenderRequest, kernel: str
    ) -> None:
        self.grid, self.tape, self._mesh = evaluator.grid, evaluator.tape, mesh
        self._prunes = request.is_painted and len(self.tape.rows) > _SHORT_TAPE
        self.kernel, *others = kernels_for(kernel, mesh is not None, request.is_painted)
        loading.prefetch(self.kernel, *others * (request.output != "depth" or mesh is None))

    @property
    def has_occlusion(self) -> bool:
        """Whether occlusion is ready, or would be after little work."""
        return self._mesh.has_distances if self._mesh else self.grid.has(OCCLUSION_ROOT)

    @contextmanager
    def ready(self, occludes: bool) -> Iterator[None]:
        """Lock the grid and bring it up to date. It may have gone on to another edit meanwhile."""
        with self.grid.holding(self.tape):
            if self._mesh is None:
                for root in (SURFACE_ROOT, OCCLUSION_ROOT)[: 1 + occludes]:
                    self.grid.build(root)
            else:
                if self._prunes:
                    self.grid.build_for_sampling(self.tape.occlusion_reach / 2)
                if occludes:
                    self._fill_lattice(self._mesh)
            loading.kernel(self.kernel)  # wait for the kernel now, so that loading is not timed
            yield

    def _fill_lattice(self, mesh: CastMesh) -> None:
        numbers = mesh.buffer.array
        for packets in mesh.distance_launches():
            self.grid.launch(loading.DISTANCES, len(packets), numbers, packets.start, batch=16)
        mesh.has_distances = True

    def launch(self, packets: int, *arguments: Any, **options: int) -> int:
        mesh = self._mesh.buffer if self._mesh else Buffer.empty(1, np.float32)
        return self.grid.launch(self.kernel, packets, mesh.array, *arguments, **options)
