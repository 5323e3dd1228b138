"""What a node needs to know to tessellate itself: how fine, and over what region."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from csg.base.errors import ModelError
from csg.compiler.bounds import Bounds
from csg.compiler.sdfs import Sdf
from csg.geometry.arcs import SAG, chords_in_circle
from csg.geometry.triangles import Floats

MAX_TRIANGLES = 8_000_000  # in the pieces of one model, before booleans
MIN_SIDES = 72  # so that a small hole is still round, and a small ball's volume is within 0.5%
EVERYWHERE = Bounds((-math.inf,) * 3, (math.inf,) * 3)


class TooManyTriangles(ModelError):
    """The pieces built so far, with the next one, would be past the limit."""


@dataclass
class Job:
    """What all the nodes of one model share while it is tessellated."""

    progress: Callable[[float], object] = lambda share: None  # of the branch being contoured
    max_triangles: int = field(default_factory=lambda: MAX_TRIANGLES)
    may_contour: bool = True  # If not, a branch that needs it has too many triangles.
    triangles: int = 0


class Demands(NamedTuple):
    """What a node asks of its children's tessellations."""

    share: float = 1.0  # of its own tolerance
    # Where they must be right, for the node to be right in a region. None stands for everywhere.
    region: Callable[[Bounds], Bounds] | None = None
    min_sides: int = 0  # in a circle, however coarse the tolerance
    growth: float = 0.0  # by which it may widen their curves, while it keeps their counts of chords
    only_combines: bool = False  # whether the node is a boolean of them, with no new faces


@dataclass(frozen=True)
class Detail:
    """Lengths are in the node's own frame."""

    tolerance: float
    job: Job = field(default_factory=Job)
    min_sides: int = MIN_SIDES  # in a circle
    is_proxy: bool = False  # whether a rough shape will do, as it only guides contouring
    region: Callable[[], Bounds] = lambda: EVERYWHERE  # beyond it, the shape may be anything
    coarsened: Callable[[float], object] = lambda excess: None  # told before such work starts
    needed: Callable[[], Bounds] = lambda: EVERYWHERE  # the region, without its margins
    limits: Callable[[], list[Sdf]] = list  # Only what is within all of these will be kept.

    @property
    def sag(self) -> float:
        """How far a chord may be from its curve."""
        return SAG * self.tolerance

    def for_children(self, demands: Demands) -> Detail:
        sides = max(self.min_sides, demands.min_sides, chords_in_circle(demands.growth, self.sag))
        return replace(self, tolerance=self.tolerance * demands.share, min_sides=sides)

    def sides(self, radius: float) -> int:
        """The chords in a full circle."""
        sides = max(chords_in_circle(radius, self.sag), self.min_sides)
        self.spend(sides)
        return sides

    def spend(self, triangles: float) -> None:
        """Count some triangles against the job's limit, before they are made."""
        self.job.triangles += int(triangles)
        if self.job.triangles > (limit := self.job.max_triangles):
            raise TooManyTriangles(f"this takes over {limit:,} triangles, the limit")

    def span(self, axes: slice = slice(3)) -> tuple[Floats, Floats]:
        """The region's corners, for an endless shape to stop at. That shape is then clipped."""
        low, high, _ = self.region()
        if not np.isfinite([low[axes], high[axes]]).all():
            raise ValueError("this shape is endless. Cut it to size first")
        return np.array(low[axes]), np.array(high[axes])
