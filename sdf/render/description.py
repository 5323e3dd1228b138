"""What the engine is told about a picture: the view, materials, lights and environment.

Lengths are millimetres, and colours are linear.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sdf.tape import Floats

Triple = tuple[float, float, float]
Image = NDArray[np.float32]  # [height, width, 3]
BLACK, WHITE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)


def triple(vector: Iterable[float]) -> Triple:
    x, y, z = map(float, vector)
    return x, y, z


def unit(vector: Iterable[float]) -> Triple:
    x, y, z = triple(vector)
    length = math.hypot(x, y, z)
    return x / length, y / length, z / length


def cross(a: Iterable[float], b: Iterable[float]) -> Triple:
    """The cross product. For a single pair, `np.cross` takes fifty times as long."""
    (x, y, z), (u, v, w) = a, b
    return y * w - z * v, z * u - x * w, x * v - y * u


@dataclass(frozen=True)
class View:
    """A camera with a vertical field of view in degrees, or else an orthographic height."""

    position: Triple
    target: Triple
    up: Triple
    fov: float = 30.0
    ortho: float | None = None
    aperture: float = 0.0  # the width of the lens, which is focused on the target

    def pixel(self, height: int) -> float:
        """A pixel's side in a picture of this height: millimetres with `ortho`, else a slope."""
        return (self.ortho or 2 * math.tan(math.radians(self.fov) / 2)) / height

    def axes(self) -> Floats:
        """Unit vectors to the right, upwards and forwards."""
        forward = unit([b - a for a, b in zip(self.position, self.target, strict=True)])
        # Looking along `up`, the picture's top is towards +Y, as in a plan.
        rights = (cross(forward, unit(up)) for up in (self.up, (0, 1, 0), (0, 0, 1)))
        right = unit(next(each for each in rights if math.hypot(*each) > 1e-9))
        return np.array([right, cross(right, forward), forward])


@dataclass(frozen=True, eq=False)
class Pattern:
    """A texture or a bump map."""

    kind: str  # of layout.PATTERNS
    matrix: Floats  # 3x4, from the world to where the pattern repeats once a unit
    color: Triple = BLACK  # what a checker or noise fades the material's colour to
    height: float = 0.0
    image: Image | None = None


@dataclass(frozen=True, eq=False)
class Material:
    color: Triple = (0.6, 0.6, 0.6)
    specular: float = 0.0
    shininess: float = 30.0
    roughness: float = 0.0  # in a photo, where its square is the width of the GGX distribution
    reflect: float = 0.0
    transmit: float = 0.0
    ior: float = 1.5
    absorb: float = 0.0  # white light has become `color` after 1 / absorb; at 0 the surface tints
    emit: Triple = BLACK
    texture: Pattern | None = None
    bump: Pattern | None = None


@dataclass(frozen=True)
class Light:
    """Colour 1 makes a white matte surface that faces the light white."""

    place: Triple  # a point light's position, or else the direction towards the light
    color: Triple
    is_point: bool = False
    spread: float = 0.0  # a point light's radius, or else the tangent of the angular radius
    reach: float = 0.0  # where a point light has its colour, falling as the square; 0: everywhere
    shadow: bool = True


@dataclass(frozen=True, eq=False)
class Emitter:
    """A box or a sphere that holds a glowing solid, for a photo to aim rays at."""

    matrix: Floats  # 3x4, from the cube or the sphere that runs from -1 to 1 to the world
    radiance: float
    is_sphere: bool = False

    @property
    def radius(self) -> float:
        """Of the sphere round it."""
        axes = self.matrix[:, :3]
        return float(np.linalg.norm(axes, 2 if self.is_sphere else None))


@dataclass(frozen=True, eq=False)
class ImageMap:
    """A texture, or an equirectangular panorama: from the zenith down, and clockwise from +X."""

    image: Image

    @cached_property
    def ambient(self) -> Floats:
        """A 3x4 matrix from a normal to white matte's colour in this panorama, to first order."""
        stride = max(1, len(self.image) // 128)
        light = self.image[stride // 2 :: stride, stride // 2 :: stride]
        rows, columns = light.shape[:2]
        down = (np.arange(rows)[:, None] + 0.5) / rows * math.pi
        round_z = (np.arange(columns) + 0.5) / columns * -math.tau
        ring = np.sin(down)
        basis = [2 * ring * np.cos(round_z), 2 * ring * np.sin(round_z), 2 * np.cos(down), 1.0]
        shares = np.array(np.broadcast_arrays(*basis)) * ring / (ring.sum() * columns)
        matrix: Floats = (shares.reshape(4, -1) @ light.reshape(-1, 3)).T
        return matrix


@dataclass(frozen=True, eq=False)
class Environment:
    """The light from far away, and what is seen behind the model."""

    color: Triple = WHITE
    panorama: ImageMap | None = None  # multiplies the colour
    turn: float = 0.0  # of the panorama about Z, in turns
    fill: float = 1.0  # multiplies its light on matte surfaces
    sun: Light | None = None  # a disc that the camera sees in the sky, and that lights nothing
    backdrop: tuple[Triple, Triple] | None = None  # top and bottom; None shows the environment
    ground: float | None = None  # the height of an unseen floor that takes a shadow
    ground_light: Light = Light((0.0, 0.0, 1.0), WHITE)


@dataclass(frozen=True, eq=False)
class RenderRequest:
    """Everything that decides one picture, apart from the model."""

    view: View
    size: tuple[int, int]
    output: str = "color"  # or depth, normal, ao, id; or preview, for colour, depth and id at once
    dtype: str = "uint8"  # or uint16, or float32 for linear light with no tone curve
    transparent: bool = False
    samples: int = 1
    noise: float = 0.0  # if set, the standard error to aim at, with fewer samples or more
    draft: bool = True  # no shadows, highlights or bounces
    hasty: bool = False  # skip ambient occlusion if its tree has yet to be built
    bounces: int = 0
    cutoff: float = 0.0  # rays with less weight than this are dropped
    exposure: float = 1.0
    tone: str = "soft"  # of layout.TONES
    materials: tuple[Material, ...] = (Material(),)
    lights: tuple[Light, ...] = ()
    emitters: tuple[Emitter, ...] = ()
    environment: Environment = field(default_factory=Environment)
    is_framing: bool = False  # whether this is a depth pass that places the camera or the floor

    @property
    def is_painted(self) -> bool:
        """Whether the picture needs to know which primitive each hit is on."""
        return len(self.materials) > 1 or self.output in ("id", "preview")
