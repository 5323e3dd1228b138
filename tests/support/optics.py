"""An optical bench: small scenes whose pictures can be worked out on paper."""

import math

import numpy as np

import csg

WHITE = {"preset": "matte", "color": "white"}
BLACK = {"preset": "matte", "color": "black"}
FLOOR = csg.plane(material=WHITE)
OVERHEAD = {"type": "directional", "direction": [0, 0, -1]}
PIXELS = 400


def glowing(color, **more):
    return BLACK | {"emit": color} | more


def glass(ior=1.5, **more):
    return {"preset": "glass", "ior": ior, "specular": 0} | more


def linear(srgb):
    srgb = np.asarray(srgb, float)
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def encoded(light):
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def reflectance(n1, n2, degrees=0):
    """Fresnel's sine and tangent laws, for unpolarised light."""
    if degrees == 0:
        return ((n1 - n2) / (n1 + n2)) ** 2
    i = math.radians(degrees)
    r = math.asin(math.sin(i) * n1 / n2)
    return ((math.sin(i - r) / math.sin(i + r)) ** 2 + (math.tan(i - r) / math.tan(i + r)) ** 2) / 2


def look(model, camera, size, *, lights=(), environment="black", render=None, **options):
    """Linear light, in a dark room unless the options say otherwise."""
    scene = csg.Scene(
        model, camera=camera, lights=list(lights), environment=environment, render=render or {}
    )
    return scene.render(size, **{"quality": "final", "samples": 1, "dtype": "float32"} | options)


def from_above(height, eye=100, x=0):
    return {"position": [x, 0, eye], "target": [x, 0, eye - 1], "up": [0, 1, 0], "ortho": height}


def strip(model, width, eye=100, **options):
    """X and the light there, along a row of pixels that looks straight down."""
    row = look(model, from_above(width / PIXELS, eye), (PIXELS, 1), **options)[0]
    return (np.arange(PIXELS) + 0.5 - PIXELS / 2) * width / PIXELS, row


def spot(model, eye=100, x=0, **options):
    return look(model, from_above(0.01, eye, x), (1, 1), **options)[0, 0]


def edge(x, row):
    """Where a row crosses half of its peak, which it must do exactly once."""
    (at,) = np.flatnonzero(np.diff(row[:, 0] > row[:, 0].max() / 2))
    return (x[at] + x[at + 1]) / 2


def slab(thickness, material, **place):
    return csg.box(size=[80, 80, thickness], material=material, **place)


def light_table(color="white"):
    return csg.box(size=[120, 120, 2], translate=[0, 0, -50], material=glowing(color))


def half_lit_table():
    return csg.box(size=[60, 120, 2], translate=[30, 0, -50], material=glowing("white"))


def shift(thickness, ior, degrees):
    """How far a plate in air moves a ray sideways."""
    i = math.radians(degrees)
    r = math.asin(math.sin(i) / ior)
    return thickness * math.sin(i - r) / math.cos(r)


def under_awning(material=BLACK, thickness=0.1):
    """A floor, and a roof over its left half whose underside is at Z = 20."""
    place = [-30, 0, 20 + thickness / 2]
    return csg.group(FLOOR, csg.box(size=[60, 60, thickness], translate=place, material=material))


def disc_beyond(chord):
    """The share of a unit disc that lies beyond a line at this distance from its centre."""
    chord = np.clip(chord, -1, 1)
    return (np.arccos(chord) - chord * np.sqrt(1 - chord**2)) / math.pi


def photo(model, camera, size, samples, **options):
    """The same as `look`, path traced and with its grain."""
    return look(model, camera, size, quality="photo", samples=samples, denoise=False, **options)


def photo_spot(model, eye=100, x=0, samples=1024, **options):
    """The light at one place, seen from above. It is the mean of a packet of pixels."""
    return photo(model, from_above(0.01, eye, x), (4, 4), samples, **options).mean(axis=(0, 1))
