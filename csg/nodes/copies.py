"""Operations that make copies of a shape."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from csg.attributes import integer, vector
from csg.base.limits import MAX_COPIES
from csg.base.transforms import Rows, Vec3, check_direction, compose
from csg.compiler import copying
from csg.compiler.booleans import union
from csg.compiler.bounds import Bounds, enclosing_box
from csg.compiler.sdfs import Sdf, rows_of
from csg.geometry.convex import merged
from csg.geometry.triangles import Floats
from csg.nodes.base import HullMap, Operation, node
from csg.nodes.roles import Bodies, Role
from csg.tessellation import pieces
from csg.tessellation.detail import Demands, Detail
from csg.tessellation.results import Tessellation, combined


class Copies(Operation):
    """An operation that is the union of its children in several places."""

    roles, bodies = (Role.COPIED, Role.COPIED), Bodies.MAPS

    @property
    def copies(self) -> int:
        raise NotImplementedError

    def _places(self, outermost: bool = False) -> list[Floats]:
        """The transform of each copy; or only of those that can be on the convex hull."""
        raise NotImplementedError

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        whole = combined(children)
        if whole.is_empty():
            return whole
        detail.spend((self.copies - 1) * pieces.size_of(whole.shape))
        return combined([whole.placed(place) for place in self._places()])

    def demands(self) -> Demands:
        return Demands(region=self._region, only_combines=True)

    def convex(self) -> HullMap | None:
        return lambda hull: merged([hull.placed(place) for place in self._places(outermost=True)])

    def places(self, index: int) -> list[Rows]:
        return list(map(rows_of, self._places()))

    def _region(self, region: Bounds) -> Bounds:
        places = np.array([[*place, (0, 0, 0, 1)] for place in self._places(outermost=True)])
        return enclosing_box([region.moved(rows_of(back[:3])) for back in np.linalg.inv(places)])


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
class Mirror(Copies):
    """Its children together with their mirror image."""

    normal: Vec3 = vector(
        (1, 0, 0), "At right angles to the mirror, which is at the origin", pad=0.0, essential=True
    )

    def _check(self) -> None:
        check_direction(self.normal, "normal")

    def lower(self, children: list[Sdf]) -> Sdf:
        normal = (*self.normal[:2], 0.0) if self.flat else self.normal
        return copying.mirrored(union(children), normal) if any(normal) else union(children)

    def _places(self, outermost: bool = False) -> list[Floats]:
        normal = np.multiply(self.normal, (1, 1, not self.flat))
        normal /= np.linalg.norm(normal) or 1
        return [np.eye(3, 4), np.eye(3, 4) - 2 * np.outer(normal, [*normal, 0])]

    @property
    def copies(self) -> int:
        return 2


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
class Repeat(Copies):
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

    def lower(self, children: list[Sdf]) -> Sdf:
        count = (*self.count[:2], 1) if self.flat else self.count
        return copying.grid(union(children), count, self.spacing)

    def _places(self, outermost: bool = False) -> list[Floats]:
        grid = (*self.count[:2], 1) if self.flat else self.count
        counts = [min(count, 2) if outermost else count for count in grid]
        reaches = (np.array(grid) - 1) * self.spacing / 2
        lines = [np.linspace(-reach, reach, n) for reach, n in zip(reaches, counts, strict=True)]
        return [np.array(compose(translate=shift)) for shift in product(*lines)]

    @property
    def copies(self) -> int:
        return math.prod(self.count[: 2 if self.flat else 3])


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
class Radial(Copies):
    """Copies spaced evenly round the Z axis."""

    count: int = integer(
        6, "How many, the original included", low=1, high=MAX_COPIES, essential=True
    )

    def lower(self, children: list[Sdf]) -> Sdf:
        return copying.ring(union(children), self.count)

    def _places(self, outermost: bool = False) -> list[Floats]:
        return [np.array(compose(rotate=(0, 0, 360 * k / self.count))) for k in range(self.count)]

    @property
    def copies(self) -> int:
        return self.count
