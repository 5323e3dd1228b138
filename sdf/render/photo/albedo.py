"""How much light a GGX surface gives back after one bounce, by quadrature.

The kernel's BSDF uses these albedos to conserve energy.
"""

import math
from functools import lru_cache

import numpy as np

from sdf.runtime.layout import ALBEDO_KNOTS, COAT_REFLECTANCE, SMOOTH_ALPHA
from sdf.tape import Floats

POINTS = 987  # in the lattice of microfacets: a Fibonacci number


@lru_cache(maxsize=4096)
def albedos(alpha: float, ior: float) -> Floats:
    """[`ALBEDO_KNOTS`, `layout.Albedo`] for a surface of this GGX width and index of refraction."""
    alpha = alpha * (alpha >= SMOOTH_ALPHA)
    cos_o = np.maximum(np.linspace(0, 1, ALBEDO_KNOTS)[:, None] ** 2, 1e-3)
    cos, normal_z = _visible_normals(alpha, cos_o)
    reflected = _masking(alpha, 2 * cos * normal_z - cos_o)
    coat = COAT_REFLECTANCE + (1 - COAT_REFLECTANCE) * (1 - cos) ** 5

    def glass(ratio: float) -> Floats:
        bent = np.sqrt(np.maximum(1 - ratio**2 * (1 - cos**2), 0))
        s = (ratio * cos - bent) / (ratio * cos + bent)
        p = (cos - ratio * bent) / (cos + ratio * bent)
        fresnel = (s * s + p * p) / 2
        refracted = _masking(alpha, ratio * cos_o - (ratio * cos - bent) * normal_z)
        kept: Floats = fresnel * reflected + (1 - fresnel) * refracted
        return kept

    lobes = reflected, coat * reflected, glass(1 / ior), glass(ior)
    return np.stack([lobe.mean(axis=1) for lobe in lobes], axis=1)


def _visible_normals(alpha: float, cos_o: Floats) -> tuple[Floats, Floats]:
    """For microfacets spread evenly as a viewer sees them: the cosine to the viewer, and Z."""
    index = np.arange(POINTS)
    u, turn = (index + 0.5) / POINTS, index * math.pi * (math.sqrt(5) - 1)
    sin_o = np.sqrt(1 - cos_o**2)
    length = np.hypot(alpha * sin_o, cos_o)
    z = (1 - u) * (1 + cos_o / length) - cos_o / length
    ring = np.sqrt(1 - z * z)
    x, y = alpha * (ring * np.cos(turn) + alpha * sin_o / length), alpha * ring * np.sin(turn)
    z = z + cos_o / length
    length = np.sqrt(x * x + y * y + z * z)
    return np.clip((x * sin_o + z * cos_o) / length, 1e-4, 1), z / length


def _masking(alpha: float, cos: Floats) -> Floats:
    """Smith's G1, which is 0 on the wrong side of the surface."""
    cos = np.maximum(cos, 1e-12)
    share: Floats = 2 * cos / (cos + np.sqrt(alpha**2 + (1 - alpha**2) * cos**2))
    return share
