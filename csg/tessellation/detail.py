"""What a node needs to know to build its exact form: how fine, and over what region."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from csg.base.errors import ModelError
from csg.compiler.bounds import Bounds
from csg.geometry.arcs import SAG, chords_in_circle
from csg.geometry.triangles import Floats

MAX_TRIANGLES = 8_000_000  # in the pieces of one model, before booleans
MIN_SIDES = 72  # so that a small hole is still round, and a small ball's volume is within 0.5%
EVERYWHERE = Bounds((-math.inf,) * 3, (math.inf,) * 3)


class TooManyTriangles(ModelError):
    """The pieces built so far, with the next one, would be past the limit."""


class Shortfall(NamedTuple):
    """A contoured branch that is further from its surface than was asked."""

    excess: float  # the error over the tolerance
    place: Floats | None  # where it is worst. None for a forecast, which comes before the work


@dataclass
class Job:
    """What all the nodes of one model share while its forms are built."""

    min_sides: int = MIN_SIDES
    progress: Callable[[float], object] = lambda share: None  # of the branch being contoured
    max_triangles: int = field(default_factory=lambda: MAX_TRIANGLES)
    triangles: int = 0
    clips: int = 0  # counts the forms that stop at a region, and so serve in one place only
    curves: int = 0  # counts the requests for chords, so that curved forms can be told from flat


@dataclass(frozen=True)
class Detail:
    """Lengths are in the node's own frame."""

    tolerance: float
    job: Job = field(default_factory=Job)
    region: Callable[[], Bounds] = lambda: EVERYWHERE  # beyond it, the form may be anything
    fell_short: Callable[[Shortfall], object] = lambda shortfall: None
    min_sides: int = 0  # in a circle, if an ancestor needs more than the job's

    @property
    def sag(self) -> float:
        """How far a chord may be from its curve."""
        self.job.curves += 1
        return SAG * self.tolerance

    def sides(self, radius: float) -> int:
        """The chords in a full circle."""
        sides = max(chords_in_circle(radius, self.sag), self.job.min_sides, self.min_sides)
        self.afford(sides)
        return sides

    def afford(self, triangles: float) -> None:
        """Count some triangles before they are made."""
        self.job.triangles += int(triangles)
        if self.job.triangles > (limit := self.job.max_triangles):
            raise TooManyTriangles(f"this takes over {limit:,} triangles, the limit")

    def span(self, axes: slice = slice(3)) -> tuple[Floats, Floats]:
        """The region's corners, for an endless shape to stop at."""
        low, high, _ = self.region()
        self.job.clips += 1
        if not np.isfinite([low[axes], high[axes]]).all():
            raise ValueError("this shape is endless. Cut it to size first")
        return np.array(low[axes]), np.array(high[axes])
