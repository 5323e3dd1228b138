"""Screw threads."""

from __future__ import annotations

import math

from csg.attributes import choice, length, number
from csg.base.errors import ModelError
from csg.compiler import warps
from csg.compiler.sdfs import Sdf
from csg.nodes.base import Solid, node
from csg.tessellation import labelling
from csg.tessellation.detail import Detail
from csg.tessellation.results import Tessellation, original
from csg.tessellation.screws import screw

# The pitch for each diameter, from ISO 261.
COARSE = {
    1: 0.25, 1.1: 0.25, 1.2: 0.25, 1.4: 0.3, 1.6: 0.35, 1.8: 0.35, 2: 0.4, 2.2: 0.45, 2.5: 0.45,
    3: 0.5, 3.5: 0.6, 4: 0.7, 4.5: 0.75, 5: 0.8, 6: 1, 7: 1, 8: 1.25, 9: 1.25, 10: 1.5, 11: 1.5,
    12: 1.75, 14: 2, 16: 2, 18: 2.5, 20: 2.5, 22: 2.5, 24: 3, 27: 3, 30: 3.5, 33: 3.5, 36: 4,
    39: 4, 42: 4.5, 45: 4.5, 48: 5, 52: 5, 56: 5.5, 60: 5.5, 64: 6, 68: 6,
}  # fmt: skip
_DEPTH = 5 / 8 * math.sqrt(3) / 2  # pitches, from crest to root (ISO 68-1)


@node("thread", "model: {type: thread, diameter: 16, height: 20}")
class Thread(Solid):
    """A threaded rod with the ISO metric basic profile. Its crest crosses +X at Z = 0."""

    diameter: float = length(8, "Over its crests, as the 8 of M8", spans="xy", measures="nominal")
    pitch: float | None = length(None, "From crest to crest. Left out: ISO coarse", essential=False)
    height: float = length(20, "Its whole length along Z", spans="z", measures="flats")
    hand: str = choice("right", "The way that it screws in", "right", "left")
    clearance: float = number(
        0, "Added to its radius. Cut with 0.2 or so for a printed nut that fits", unit="mm"
    )

    def _check(self) -> None:
        if self._profile()[0][0] < self._pitch() / 10:
            most = (self.diameter / 2 + self.clearance) / (_DEPTH + 0.1)
            cure = f"The pitch can be at most {most:.3g}." if most > 0 else "Raise the clearance."
            raise ModelError(f"the thread would cut through its own core. {cure}", field="pitch")

    def _pitch(self) -> float:
        if pitch := self.pitch or COARSE.get(round(self.diameter, 6)):
            return pitch
        near = min(COARSE, key=lambda diameter: abs(diameter - self.diameter))
        message = f"ISO has no coarse pitch for a diameter of {self.diameter:g}. Give a pitch"
        raise ModelError(f"{message}: that of M{near:g} is {COARSE[near]:g}.", field="diameter")

    def _profile(self) -> list[tuple[float, float]]:
        """The two ends of a flank as (radius, Z), with the middle of a root at Z = 0."""
        pitch, crest = self._pitch(), self.diameter / 2 + self.clearance
        return [(crest - _DEPTH * pitch, pitch / 8), (crest, pitch * 7 / 16)]

    def _lead(self) -> float:
        return self._pitch() * (1 if self.hand == "right" else -1)

    def lower(self, children: list[Sdf]) -> Sdf:
        return warps.screw(self._profile(), self._lead(), self.height)

    def tessellate(self, children: list[Tessellation], detail: Detail) -> Tessellation:
        rod, half = screw(self._profile(), self._lead(), self.height, detail), self.height / 2
        faces = labelling.upright(labelling.single(), -half, half, detail.sag / 2)
        return original(rod, detail.tolerance, faces)
