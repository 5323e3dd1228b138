"""Operations that make copies of a shape."""

from __future__ import annotations

from csg.compiler import copying
from csg.compiler.fields import Field, union
from csg.fields import integer, vector
from csg.limits import MAX_COPIES
from csg.nodes.base import Operation, node
from csg.transforms import Vec3, check_direction


@node(
    "mirror",
    """
    model:
      type: mirror
      normal: [1, 0, 0]
      children:
        - {type: cone, radius: 6, height: 22, rotate: [0, 30, 0], translate: [9, 0, 0]}
    """,
)
class Mirror(Operation):
    """Its children together with their mirror image."""

    normal: Vec3 = vector(
        (1, 0, 0), "At right angles to the mirror, which is at the origin", pad=0.0, essential=True
    )

    def _check(self) -> None:
        check_direction(self.normal, "normal")

    def lower(self, children: list[Field]) -> Field:
        normal = (*self.normal[:2], 0.0) if self.flat else self.normal
        return copying.mirrored(union(children), normal) if any(normal) else union(children)


@node(
    "repeat",
    """
    model:
      type: repeat
      count: [4, 3, 1]
      spacing: 10
      children:
        - {type: cylinder, radius: 4, height: 5, round: 1}
    """,
)
class Repeat(Operation):
    """A grid of copies, centred on the origin."""

    count: tuple[int, int, int] = vector(
        (3, 1, 1),
        "The copies along X, Y and Z",
        whole=True,
        low=1,
        high=MAX_COPIES,
        pad=1,
        essential=True,
    )
    spacing: Vec3 = vector(
        25, "From one copy to the next", unit="mm", low=0, uniform=True, pad=0.0, essential=True
    )

    def lower(self, children: list[Field]) -> Field:
        count = (*self.count[:2], 1) if self.flat else self.count
        return copying.grid(union(children), count, self.spacing)


@node(
    "radial",
    """
    model:
      type: radial
      count: 9
      children:
        - {type: ellipsoid, radii: [8, 3.5, 1], rotate: [35, 0, 0], translate: [10, 0, 0]}
    """,
)
class Radial(Operation):
    """Copies spaced evenly round the Z axis."""

    count: int = integer(
        6, "How many, the original included", low=1, high=MAX_COPIES, essential=True
    )

    def lower(self, children: list[Field]) -> Field:
        return copying.ring(union(children), self.count)
