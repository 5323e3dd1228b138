"""The arrays that every step of the path tracer reads."""

from typing import Any

from sdf.kernels.lanes import Expr, Record, let
from sdf.kernels.worker import Worker
from sdf.runtime.layout import Cone, EmitterBox, Photo, PhotoScratch


class Scene:
    """One worker's view of the picture. `photo` holds what only the path tracer needs."""

    _data_oriented = True

    def __init__(self, worker: Worker, numbers: Any, texels: Any, photo: Any) -> None:
        self.worker, self.texels = worker, texels
        self.settings, self.photo = Record(numbers), Record(photo)

    def scratch(self, offset: Expr) -> Record:
        """The worker's scratch memory, from one of the offsets in `PhotoScratch`."""
        return self.worker.slot(self.worker.extra + offset)

    def cone(self, index: Expr) -> Record:
        return self.photo.at(Photo.SIZE + index * Cone.SIZE)

    def box(self, index: Expr) -> Record:
        return self.photo.at(self.photo.integer(Photo.BOXES) + index * EmitterBox.SIZE)

    def queues(self) -> Expr:
        """The offset in scratch memory at which the queues of paths begin."""
        lights = self.photo.integer(Photo.CONES) + self.photo.integer(Photo.BOX_COUNT)
        return let(PhotoScratch.IMPORTANCES + lights)
