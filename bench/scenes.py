"""Real scenes: the bundled ones, and some that strain an SDF.

This module uses only what every release has, so that an earlier commit can run it.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
from manifold3d import Manifold

import csg

PARTS = ("bracket", "adapter", "nameplate", "enclosure", "housing", "mesh")
NAMES = ("gear", "robot", "spheres", "ice", "sea", "noise", "twist", "blades", "gyroid")


def scan(path: Path) -> Path:
    """A lumpy ball of 80,000 triangles, as an STL file."""

    def lumpy(points: np.ndarray) -> np.ndarray:
        x, y, z = points.T
        lumps = np.sin(7 * x) * np.sin(5 * y + 1) * np.sin(6 * z + 2) + 0.3 * np.sin(
            19 * x + 17 * z
        )
        return points * (30 + 3 * lumps)[:, None]

    mesh = Manifold.sphere(1, 400).warp_batch(lumpy).to_mesh()
    triangles = np.zeros(len(mesh.tri_verts), [("n", "<f4", 3), ("v", "<f4", (3, 3)), ("a", "<u2")])
    triangles["v"] = mesh.vert_properties[mesh.tri_verts]
    path.write_bytes(bytes(80) + len(triangles).to_bytes(4, "little") + triangles.tobytes())
    return path


def fan(count: int) -> csg.Scene:
    """Blades round a hub. However many there are, each keeps to its sector."""
    blade = csg.box([24, 40 / count, 14], round=12 / count).translate(x=26)
    return csg.Scene(csg.cylinder(16, height=10) | csg.radial(blade, count=count))


def housing() -> csg.Node:
    """A filleted shell, with a corner cut away."""
    body = csg.box([50, 36, 14]) | csg.cylinder(10, height=14).translate(z=10)
    return csg.shell(csg.fillet(body, radius=3), thickness=1.5) - csg.box(60).translate(36, -34, 0)


def propeller() -> csg.Node:
    blade = csg.ellipsoid([14, 5, 0.8]).rotate(40, 0, 0).translate(x=30)
    return csg.cylinder(18, height=8) | csg.radial(blade, count=60)


def scene(name: str, folder: Path) -> csg.Scene:
    """`folder` holds the scan, and the bundled models."""
    made = {
        "housing": housing,
        "noise": lambda: csg.roughen(
            csg.ellipsoid([30, 20, 14]), amplitude=2, wavelength=8, octaves=3
        ),
        "twist": lambda: csg.twist(csg.box([20, 8, 60], round=1), rate=18),
        "blades": propeller,
        "mesh": lambda: csg.mesh(file=folder / "scan.stl") - csg.cylinder(8).rotate(70, 0, 30),
        "gyroid": lambda: csg.cylinder(30, height=30) & csg.gyroid(period=12, thickness=1),
    }
    return csg.Scene(made[name]()) if name in made else csg.load(folder / f"models/{name}.yaml")
