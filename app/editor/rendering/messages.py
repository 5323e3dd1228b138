"""What the window and the render process say to each other."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.editor.editing.paths import NodePath
from app.editor.space.affine import Array, Triple
from app.editor.space.orbit import Orbit, Pixel
from app.editor.space.survey import Survey
from csg import Camera, ModelError

Pixels = NDArray[np.uint8]
Bounds = tuple[Triple, Triple]
Phase = Literal["coarse", "compiling", "refining", "finished"]

MAX_FRAME_SIZE = (2560, 1600)  # the most pixels that are traced, however large the viewport


@dataclass(frozen=True)
class Section:
    """Everything beyond a plane across one axis is cut away."""

    axis: int
    position: float
    flipped: bool = False  # cut away the low side


@dataclass(frozen=True)
class ViewRequest:
    """How the window wants a scene to be shown."""

    orbit: Orbit
    selection: tuple[NodePath, ...] = ()
    isolated: tuple[NodePath, ...] = ()
    section: Section | None = None
    quality: str = "standard"
    paint: bool = True  # False while the camera is still to be placed
    moving: bool = False  # more changes are on their way, so refining would be wasted
    density: float = 1.0  # the screen's pixels for each of the viewport's: 2 on a Retina display


@dataclass(frozen=True)
class Query:
    """Asks for what is under a pixel of the latest view, a place for its camera, or a survey."""

    about: Literal["pixel", "framing", "camera", "survey"]
    pixel: Pixel = (0, 0)
    paths: tuple[NodePath, ...] = ()
    serial: int = 0


@dataclass(frozen=True)
class Reply:
    serial: int
    path: NodePath | None = None
    point: Triple | None = None
    orbit: Orbit | None = None
    survey: Survey | None = None


@dataclass(frozen=True, eq=False)
class Frame:
    serial: int  # the number of the view that this frame shows
    orbit: Orbit
    phase: Phase
    pixels: Pixels | None = None  # None when there is nothing to see
    depth: Array | None = field(default=None, repr=False)
    bounds: Bounds | None = None
    fault: ModelError | None = None  # the error that keeps the last good scene on show


@dataclass(frozen=True)
class Invalidate:
    """Tells the render process to drop its compiled nodes, as a file that they read has changed."""


def camera_of(orbit: Orbit) -> Camera:
    lens = {"ortho": orbit.height} if orbit.ortho else {"fov": orbit.fov}
    return Camera(position=orbit.eye, target=orbit.target, up=orbit.axes[1], **lens)
