"""A model's faces by name, with their kinds of surface and their areas."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from csg.document.document import Document
from csg.export.meshing import Accuracy, Progress, mesh_scene
from csg.nodes.naming import name_of
from csg.tessellation.faces import Label


@dataclass(frozen=True)
class NamedFace:
    """All the faces that have one name and one kind of surface."""

    name: str  # NODE.FACE. Where no node above it has a name, NODE is a type in brackets
    surface: str  # plane, cylinder, cone, sphere, torus or other
    area: float  # in square millimetres
    count: int  # of the faces. Each copy is one, and a face that is split is still one


def faces(
    scene: Document,
    *,
    tolerance: float | None = None,
    cell: float | None = None,
    time: float = 0.0,
    progress: Progress | None = None,
) -> list[NamedFace]:
    """In the order of their nodes. The bodies of a group count apart."""
    accuracy = Accuracy(tolerance, cell)
    found: dict[tuple[str, str], list[tuple[Label, float]]] = defaultdict(list)
    for body in mesh_scene(scene, apart=True, accuracy=accuracy, time=time, progress=progress):
        known = body.tessellation.faces
        for face, area in zip(known.faces, known.areas.tolist(), strict=True):
            if area > body.tolerance**2:  # and else it is what rounding left of a flush face
                (first, *path), name = face.labels[0]
                whole = name_of(body.nodes[first], Label(tuple(path), name))
                found[whole, face.surface.kind].append((face.labels[0], area))
    return [
        NamedFace(name, kind, float(f"{sum(area for _, area in own):.6g}"), len(own))
        for (name, kind), own in sorted(found.items(), key=lambda item: (min(item[1])[0], item[0]))
    ]


def table(rows: Sequence[NamedFace]) -> str:
    """The faces, set out for people."""
    width = max((len(row.name) for row in rows), default=0) + 2
    lines = [f"{'face':<{max(width, 6)}}{'surface':<10}{'mm^2':>10}{'count':>7}"]
    for row in rows:
        area = f"{float(f'{row.area:.5g}'):.12g}"
        lines.append(f"{row.name:<{max(width, 6)}}{row.surface:<10}{area:>10}{row.count:>7}")
    return "\n".join(lines)
