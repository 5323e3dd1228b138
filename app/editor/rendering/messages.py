"""What the window and the render process say to each other."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.editor.editing.paths import NodePath
from app.editor.space.affine import Array, Triple
from app.editor.space.orbit import Orbit, Pixel
from csg import Camera, ModelError

Pixels = NDArray[np.uint8]
Box = tuple[Triple, Triple]
Level = Literal["coarse", "compiling", "refining", "finished"]

LARGEST = (2560, 1600)  # pixels that are traced, however large the viewport


@dataclass(frozen=True)
class Section:
    """Everything beyond a plane across one axis is cut away."""

    axis: int
    position: float
    flipped: bool = False  # cut away the low side


@dataclass(frozen=True)
class View:
    """How to show a scene."""

    orbit: Orbit
    selection: tuple[NodePath, ...] = ()
    isolated: tuple[NodePath, ...] = ()
    section: Section | None = None
    quality: str = "standard"
    paint: bool = True  # False while the camera is still to be placed
    moving: bool = False  # more changes are on their way, so refining would be wasted


@dataclass(frozen=True)
class Question:
    """About the latest view: what is under a pixel, or where the camera should stand."""

    about: Literal["pixel", "framing", "camera"]
    pixel: Pixel = (0, 0)
    paths: tuple[NodePath, ...] = ()
    serial: int = 0


@dataclass(frozen=True)
class Answer:
    serial: int
    path: NodePath | None = None
    point: Triple | None = None
    orbit: Orbit | None = None


@dataclass(frozen=True, eq=False)
class Frame:
    serial: int  # of the view that it shows
    orbit: Orbit
    stage: Level
    pixels: Pixels | None = None  # None when there is nothing to see
    depth: Array | None = field(default=None, repr=False)
    bounds: Box | None = None
    fault: ModelError | None = None  # why this is still the last good scene


@dataclass(frozen=True)
class Forget:
    """A file has changed under the scene, so nothing that was made from its nodes may be kept."""


def camera_of(orbit: Orbit) -> Camera:
    lens = {"ortho": orbit.height} if orbit.ortho else {"fov": orbit.fov}
    return Camera(position=orbit.eye, target=orbit.target, up=orbit.axes[1], **lens)
