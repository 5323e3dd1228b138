"""Three scenes that both Hewn and Mitsuba 3 can describe, and Mitsuba's pictures of them."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import csg
from bench.report import Unavailable
from csg.images import write_image

Triple = tuple[float, float, float]


class Surface(NamedTuple):
    """Matte, unless it has a `roughness` (metal) or an `ior` (glass). Colours are linear."""

    color: Triple = (0, 0, 0)
    roughness: float | None = None
    ior: float | None = None
    radiance: float = 0


class Solid(NamedTuple):
    """A box of this size, turned about Z, or a sphere of this radius."""

    size: Triple | float
    centre: Triple
    surface: Surface
    turn: float = 0


class Stage(NamedTuple):
    solids: list[Solid]
    eye: Triple
    target: Triple
    fov: float
    has_panorama: bool = False


WHITE, RED, GREEN = map(Surface, [(0.73, 0.7, 0.66), (0.57, 0.05, 0.04), (0.1, 0.38, 0.08)])
GREY_FLOOR = Solid((600, 600, 10), (0, 0, -5), Surface((0.5, 0.5, 0.5)))
STAGES = {
    "Cornell box": Stage(
        [
            Solid((220, 200, 10), (0, 0, -5), WHITE),
            Solid((220, 200, 10), (0, 0, 205), WHITE),
            Solid((220, 10, 220), (0, 105, 100), WHITE),
            Solid((10, 200, 200), (-105, 0, 100), RED),
            Solid((10, 200, 200), (105, 0, 100), GREEN),
            Solid((60, 60, 120), (-33, 28, 60), WHITE, 18),
            Solid((60, 60, 60), (34, -38, 30), WHITE, -17),
            Solid((46, 38, 1), (0, 0, 200.47), Surface(radiance=15)),
        ],
        (0, -390, 100),
        (0, 0, 100),
        37,
    ),
    "Rough metal under a panorama": Stage(
        [
            GREY_FLOOR,
            Solid(30, (-34, 0, 30), Surface((0.95, 0.7, 0.3), roughness=0.3)),
            Solid((42, 42, 56), (36, 6, 28), Surface((0.8, 0.8, 0.85), roughness=0.25), 32),
        ],
        (0, -230, 120),
        (0, 0, 24),
        35,
        has_panorama=True,
    ),
    "A glass ball's caustic": Stage(
        [
            GREY_FLOOR,
            Solid(30, (0, 0, 34), Surface(ior=1.5)),
            Solid(45, (-140, 40, 190), Surface(radiance=25)),
        ],
        (10, -210, 150),
        (16, 0, 18),
        30,
    ),
}


def panorama() -> np.ndarray:
    """A blue sky over brown ground, with a sun 2.5 degrees across that gives half the light."""
    down = (np.arange(256)[:, None] + 0.5) / 256 * math.pi
    round_z = (np.arange(512) + 0.5) / 512 * math.tau
    sky = np.array([0.25, 0.35, 0.6]) * (1.3 - np.cos(down)[..., None] * 0.6)
    light = np.where(down[..., None] < math.pi / 2, sky, [0.2, 0.15, 0.1])
    from_sun = np.hypot(down - 0.8, (round_z - 2.3) * np.sin(down))[..., None]
    return (light + np.exp(-((from_sun / 0.022) ** 2)) * [1300, 1200, 1000]).astype(np.float32)


def hewn_scene(stage: Stage, folder: Path) -> csg.Scene:
    def material(surface: Surface) -> dict[str, object]:
        linear = np.array(surface.color)
        srgb = np.where(linear < 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)
        if surface.ior:
            return {"preset": "glass", "ior": surface.ior}
        if surface.roughness:
            return {"color": srgb.tolist(), "reflect": 1, "roughness": surface.roughness}
        glow = {"emit": "white", "glow": surface.radiance} if surface.radiance else {}
        return {"preset": "matte", "color": srgb.tolist(), **glow}

    def node(solid: Solid) -> csg.Node:
        place = {"translate": solid.centre, "material": material(solid.surface)}
        if isinstance(solid.size, tuple):
            return csg.box(size=solid.size, rotate=[0, 0, solid.turn], **place)
        return csg.sphere(radius=solid.size, **place)

    environment = {"color": "black"}
    if stage.has_panorama:
        write_image(folder / "panorama.tiff", panorama())
        environment = {"file": str(folder / "panorama.tiff")}
    camera = {"position": stage.eye, "target": stage.target, "fov": stage.fov}
    model = csg.union(*map(node, stage.solids))
    return csg.Scene(model, camera=camera, lights=[], environment=environment)


def worst_region(picture: np.ndarray, truth: np.ndarray) -> float:
    """The greatest relative difference, in any colour, over 4x4 regions of two square pictures."""
    side = len(truth) // 4
    ours, theirs = (x.reshape(4, side, 4, side, 3).mean(axis=(1, 3)) for x in (picture, truth))
    return float(abs(ours / theirs - 1).max())


class Mitsuba:
    """A stage in Mitsuba's `scalar_rgb` variant, with its `path` integrator and a box filter.

    Its `multijitter` sampler leaves less noise on these stages than `independent` or `ldsampler`.
    """

    def __init__(self, stage: Stage, side: int) -> None:
        try:
            import mitsuba
        except ImportError as error:
            raise Unavailable(f"Mitsuba cannot start: {error}") from error
        mitsuba.set_variant("scalar_rgb")
        self._mitsuba, transform = mitsuba, mitsuba.ScalarTransform4f
        sensor = {
            "type": "perspective",
            "fov": stage.fov,
            "to_world": transform().look_at(stage.eye, stage.target, (0, 0, 1)),
            "film": {"type": "hdrfilm", "width": side, "height": side, "rfilter": {"type": "box"}},
            "sampler": {"type": "multijitter"},
        }
        scene = {"type": "scene", "integrator": {"type": "path"}, "sensor": sensor}
        scene |= {f"solid{n}": self._shape(solid) for n, solid in enumerate(stage.solids)}
        if stage.has_panorama:
            upright = transform([[0, 0, -1, 0], [-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
            bitmap = mitsuba.Bitmap(panorama())
            scene["sky"] = {"type": "envmap", "bitmap": bitmap, "to_world": upright}
        self._scene = mitsuba.load_dict(scene)

    def _shape(self, solid: Solid) -> dict[str, object]:
        surface, placed = solid.surface, self._mitsuba.ScalarTransform4f().translate(solid.centre)
        color = {"type": "rgb", "value": surface.color}
        bsdf = {"type": "diffuse", "reflectance": color}
        if surface.ior:
            bsdf = {"type": "dielectric", "int_ior": surface.ior, "ext_ior": 1.0}
        elif surface.roughness:
            metal = {"metallic": 1.0, "roughness": surface.roughness}
            bsdf = {"type": "principled", "base_color": color, **metal}
        shape = {"type": "sphere", "center": solid.centre, "radius": solid.size}
        if isinstance(solid.size, tuple):
            half = np.divide(solid.size, 2).tolist()
            shape = {"type": "cube", "to_world": placed.rotate((0, 0, 1), solid.turn).scale(half)}
            if surface.radiance:  # only its underside shows, and Mitsuba would sample all six
                underside = placed.translate((0, 0, -half[2])).rotate((1, 0, 0), 180).scale(half)
                shape = {"type": "rectangle", "to_world": underside}
        if surface.radiance:
            radiance = {"type": "rgb", "value": surface.radiance}
            shape["emitter"] = {"type": "area", "radiance": radiance}
        return shape | {"bsdf": bsdf}

    def render(self, samples: int, seed: int = 0) -> np.ndarray:
        return np.array(self._mitsuba.render(self._scene, spp=samples, seed=seed))
