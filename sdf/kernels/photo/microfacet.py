"""Local frames, and the GGX (Trowbridge-Reitz) distribution of microfacets.

Directions are in a frame whose Z is the normal. `alpha` is the distribution's width.
"""

import math

from sdf.kernels.lanes import Expr, Vec, cosine, let, maximum, select, sine, sqrt


class Frame:
    """An orthonormal basis round a unit vector (Duff et al., 2017)."""

    _data_oriented = True

    def __init__(self, z: Vec) -> None:
        # The basis jumps where `sign` does. That is kept off the upright walls of most models.
        sign = let(select(z.z > -0.3, 1.0, -1.0))
        a = let(-1.0 / (sign + z.z))
        b = let(z.x * z.y * a)
        self.x = Vec(1.0 + sign * z.x * z.x * a, sign * b, 0.0 - sign * z.x)
        self.y, self.z = Vec(b, sign + z.y * z.y * a, 0.0 - z.y), z

    def to_local(self, v: Vec) -> Vec:
        return Vec(v.dot(self.x), v.dot(self.y), v.dot(self.z))

    def to_world(self, v: Vec) -> Vec:
        return self.x * v.x + self.y * v.y + self.z * v.z


def round_z(radius: Expr, turns: Expr, z: Expr) -> Vec:
    """A point from its cylindrical coordinates."""
    radius = let(radius)
    return Vec(radius * cosine(turns), radius * sine(turns), z)


def sample_cosine_hemisphere(u: Expr, v: Expr) -> Vec:
    return round_z(sqrt(u), v, sqrt(maximum(1.0 - u, 1e-8)))


def distribution(alpha: Expr, h: Vec) -> Expr:
    """D: the density of microfacets with the normal `h`."""
    square = let(alpha * alpha)
    spread = let(h.x * h.x + h.y * h.y + square * h.z * h.z)
    return let(square / maximum(math.pi * spread * spread, 1e-20))


def masking(alpha: Expr, cos: Expr) -> Expr:
    """Smith's G1: the share of microfacets that can be seen at this cosine from the normal."""
    cos, square = let(cos), let(alpha * alpha)
    return let(2.0 * cos / (cos + sqrt(square + (1.0 - square) * cos * cos) + 1e-12))


def sample_visible_normal(alpha: Expr, wo: Vec, u: Expr, v: Expr) -> Vec:
    """A microfacet's normal, in proportion to its area seen from `wo` (Dupuy and Benyoub, 2023)."""
    stretched = Vec(wo.x * alpha, wo.y * alpha, wo.z).unit()
    z = let((1.0 - u) * (1.0 + stretched.z) - stretched.z)
    h = round_z(sqrt(maximum(1.0 - z * z, 0.0)), v, z) + stretched
    return Vec(h.x * alpha, h.y * alpha, maximum(h.z, 1e-6)).unit()
