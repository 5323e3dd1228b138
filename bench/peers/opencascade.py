"""OpenCascade's way to a filleted mesh, through build123d."""

import math
from pathlib import Path

import csg
from bench.report import Unavailable


def with_fillets(
    solids: list[csg.Node], cutters: list[csg.Node], radius: float, path: Path
) -> None:
    """Fillet every edge of some upright boxes and cylinders, and write them within 0.01 mm."""
    try:
        import build123d as cad
    except ImportError:
        raise Unavailable("OpenCascade needs the `bench` extra") from None

    def made(node: csg.Node) -> object:
        shape = (
            cad.Box(*node.size) if node.type == "box" else cad.Cylinder(node.radius, node.height)
        )
        return cad.Pos(*node.get("translate")) * shape

    first, *others = map(made, solids)
    part = (first + others if others else first) - list(map(made, cutters))
    part = cad.fillet(part.edges(), radius)
    # The angle gives a circle 72 sides, as Hewn does.
    cad.export_stl(part, path, tolerance=0.01, angular_tolerance=2 * math.radians(5))
