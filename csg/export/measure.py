"""A model's size, volume and balance, taken from its mesh."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from csg.document.document import Document
from csg.export.meshing import Accuracy, Progress, mesh_scene

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Measurements:
    """In millimetres. `str` sets them out for people."""

    bounds: tuple[Point, Point]
    volume: float
    area: float
    centroid: Point
    bodies: int  # separate solid pieces; a cavity is not one
    cell: float  # as given, or else twenty tolerances
    tolerance: float  # of the mesh that was measured

    def as_dict(self) -> dict[str, Any]:
        return {
            "bounds": [list(corner) for corner in self.bounds],
            "volume": self.volume,
            "area": self.area,
            "centroid": list(self.centroid),
            "bodies": self.bodies,
            "cell": self.cell,
            "tolerance": self.tolerance,
        }

    def __str__(self) -> str:
        low, high = self.bounds
        size = np.subtract(high, low)
        decimals = 4 - int(np.floor(np.log10(size.max())))

        def listed(values: Any, between: str = ", ") -> str:
            return between.join(f"{round(value, decimals) + 0:.12g}" for value in values)

        rows = {
            "size": f"{listed(size, ' x ')} mm",
            "bounds": f"({listed(low)}) to ({listed(high)})",
            "volume": f"{_figures(self.volume, 5):.12g} mm^3",
            "area": f"{_figures(self.area, 5):.12g} mm^2",
            "centroid": f"({listed(self.centroid)})",
            "bodies": self.bodies,
            "cell": f"{self.cell:.3g} mm",
            "tolerance": f"{self.tolerance:.3g} mm",
        }
        return "\n".join(f"{name:<10}{value}" for name, value in rows.items())


def measure(
    scene: Document,
    *,
    tolerance: float | None = None,
    cell: float | None = None,
    time: float = 0.0,
    progress: Progress | None = None,
) -> Measurements:
    """Measure the model. The bodies of a group count apart, each with its own surface."""
    accuracy = Accuracy(tolerance, cell)
    bodies = mesh_scene(scene, apart=True, accuracy=accuracy, time=time, progress=progress)
    meshes = [body.measures for body in bodies]
    volumes = [mesh.volume for mesh in meshes]
    corners = np.concatenate([body.bounds for body in bodies])
    decimals = 6 - int(np.floor(np.log10(np.ptp(corners, axis=0).max())))

    def point(values: Any) -> Point:
        x, y, z = (round(float(value), decimals) + 0 for value in values)
        return x, y, z

    return Measurements(
        bounds=(point(corners.min(axis=0)), point(corners.max(axis=0))),
        volume=_figures(sum(volumes), 6),
        area=_figures(sum(mesh.area for mesh in meshes), 6),
        centroid=point(np.average([mesh.centroid for mesh in meshes], axis=0, weights=volumes)),
        bodies=sum(body.pieces for body in bodies),
        cell=accuracy.cell_for(bodies[0].tolerance),
        tolerance=bodies[0].tolerance,
    )


def _figures(value: float, count: int) -> float:
    return float(f"{value:.{count}g}")
