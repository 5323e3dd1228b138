"""How a surface scatters light: a Lambertian lobe, a GGX reflection, and GGX glass.

`transmit` of a surface is glass. Of the rest, `reflect` is metal, and what remains is matte under a
clear coat. The matte lobe gets the light that the coat does not reflect. Light that would bounce
more than once among microfacets is restored by dividing by the lobe's albedo (Turquin, 2019). So a
white material of any kind gives back all the light that it gets.

`wo` points back along the path and `wi` onwards, in a frame whose Z is the shading normal. Values
include the cosine of `wi`.
"""

import math
from typing import Any

from sdf.kernels.lanes import (
    LANES,
    Expr,
    Vec,
    absolute,
    clamp,
    func,
    let,
    maximum,
    minimum,
    mix,
    no_unroll,
    select,
    sqrt,
    ti,
)
from sdf.kernels.photo.microfacet import (
    Frame,
    distribution,
    masking,
    sample_cosine_hemisphere,
    sample_visible_normal,
)
from sdf.kernels.photo.scene import Scene
from sdf.kernels.scattering import fresnel, refractive_indices, schlick_weight, surface_tint
from sdf.runtime.layout import (
    AIR,
    ALBEDO_KNOTS,
    COAT_REFLECTANCE,
    SMOOTH_ALPHA,
    Albedo,
    Finish,
    Photo,
)

COAT_BOOST = 2.0  # a coat is sampled more often than its albedo asks, as what it mirrors varies


@func
def finish_at(scene: Any, material: Expr, cos: Expr) -> Any:
    """A record of each lane's `Albedo` at this angle, followed by its GGX width."""
    worker, photo = scene.worker, scene.photo
    finishes = photo.integer(Photo.FINISHES)
    worker.spill(maximum(material, 0.0), minimum(sqrt(cos), 0.9999) * (ALBEDO_KNOTS - 1))
    for lane in range(no_unroll(LANES, finishes)):
        finish = photo.at(finishes + ti.cast(worker.lane(0, lane), ti.i32) * Finish.SIZE)
        knot = ti.math.clamp(ti.cast(worker.lane(1, lane), ti.i32), 0, ALBEDO_KNOTS - 2)
        share = worker.lane(1, lane) - knot
        albedos = photo.at(finish.integer(Finish.ALBEDOS) + knot * Albedo.SIZE)
        for k in ti.static(range(Albedo.SIZE)):
            value = albedos[k] + (albedos[Albedo.SIZE + k] - albedos[k]) * share
            worker.scratch[worker.spare + k][lane] = value
        worker.scratch[worker.spare + Albedo.SIZE][lane] = finish[Finish.ALPHA]
    return worker.slot(worker.spare)


def regularised(scene: Scene, alpha: Expr, is_glass: Expr, diffused: Expr) -> Expr:
    """The GGX width for a path, which after a diffuse bounce must not find small lights by luck.

    A sharp reflection is made rougher, so that sampling the lights serves it. Nearly clear glass is
    made smooth instead, because a specular ray sees the lights widened.
    """
    least = scene.photo.lanes(Photo.MIN_ALPHA)
    return let(select(diffused & (alpha < least), select(is_glass, 0.0, least), alpha))


class BSDFSample:
    """A direction in the world, and its value over its density. A specular one has no density."""

    _data_oriented = True

    def __init__(
        self, direction: Vec, weight: Vec, pdf: Expr, specular: Expr, matte: Expr, through: Expr
    ) -> None:
        self.direction, self.weight, self.pdf = direction, weight, let(pdf)
        self.specular, self.matte, self.through = let(specular), let(matte), let(through)


class BSDF:
    """The scattering at a packet of hits. `ratio` is the index of refraction here over beyond."""

    _data_oriented = True

    def __init__(self, scene: Scene, path: Any, hit: Any, surface: Any, shading: Any) -> None:
        # A bump may not turn the surface away from the ray.
        facing = shading.normal.dot(path.direction) < 0.0
        self.frame = Frame(shading.normal.where(facing, surface.normal))
        wo = self.frame.to_local(path.direction * -1.0)
        self.wo = Vec(wo.x, wo.y, clamp(wo.z, 1e-3, 1.0))
        self.ior_here, self.ior_beyond = refractive_indices(path, hit, shading)
        self.ratio = let(self.ior_here / self.ior_beyond)

        finish = finish_at(scene, surface.paint.material, self.wo.z)
        alpha = regularised(scene, finish[Albedo.SIZE], shading.transmit > 0.5, path.diffused)
        unbent = (shading.transmit > 0.0) & (absolute(self.ratio - 1.0) < 1e-3)
        self.smooth = let((alpha < SMOOTH_ALPHA) | unbent)
        self.alpha = let(select(self.smooth, 0.0, alpha))
        self._share_out(hit, shading, finish)

    def _share_out(self, hit: Any, shading: Any, albedo: Any) -> None:
        """Set the strength of each lobe, and the chance of sampling it."""
        color, opaque = shading.color, let(1.0 - shading.transmit)
        metal, base = let(opaque * shading.reflect), let(opaque * (1.0 - shading.reflect))
        coat = let(base * shading.specular)
        self.matte = color * (base - coat * albedo[Albedo.COAT])
        restored = (color * (1.0 / albedo[Albedo.MIRROR] - 1.0) + 1.0) * metal
        self.head_on, self.grazing = color * restored + coat * COAT_REFLECTANCE, restored + coat
        kept = select(hit.beyond == AIR, albedo[Albedo.LEAVING], 1.0)
        kept = select(hit.before == AIR, albedo[Albedo.ENTERING], kept)
        self.glass = let(shading.transmit / select(self.smooth, 1.0, kept))
        self.tint = surface_tint(hit, shading)

        matte = self.matte.max_component()
        mirrored = maximum(mix(color.max_component(), 1.0, schlick_weight(self.wo.z)), 0.02)
        glossy = let(metal * mirrored + coat * albedo[Albedo.COAT] * COAT_BOOST)
        scale = let(1.0 / maximum(matte + glossy + shading.transmit, 1e-9))
        self.matte_chance, self.glossy_chance = let(matte * scale), let(glossy * scale)
        self.glass_chance = let(shading.transmit * scale)

    def _reflectance(self, cos: Expr) -> Vec:
        """Schlick's approximation, for the metal and the coat together."""
        return self.head_on.mixed(self.grazing, schlick_weight(cos))

    def takes_light_from_behind(self) -> Expr:
        return let((self.glass > 0.0) & ~self.smooth)

    def evaluate(self, direction: Vec) -> tuple[Vec, Expr]:
        """The value and the density of the lobes that are not specular, for a world direction."""
        return self._evaluate(self.frame.to_local(direction))

    def _evaluate(self, wi: Vec) -> tuple[Vec, Expr]:
        wo, alpha, through = self.wo, self.alpha, let(wi.z < 0.0)
        # The microfacet that sends wo to wi, and the Jacobian of that map (Walter et al., 2007).
        ratio = let(select(through, self.ratio, 1.0))
        h = (wo * ratio + wi).unit()
        h = h * select(h.z < 0.0, -1.0, 1.0)
        cos_o, cos_i = wo.dot(h), wi.dot(h)
        bend = let(ratio * cos_o + cos_i)
        jacobian = absolute(cos_i) / maximum(bend * bend, 1e-12)
        visible = distribution(alpha, h) * masking(alpha, wo.z) * cos_o / wo.z
        possible = ~self.smooth & (cos_o > 0.0) & (cos_i * wi.z > 0.0)
        density = let(select(possible, minimum(visible * jacobian, 1e12), 0.0))
        unmasked = let(density * masking(alpha, absolute(wi.z)))

        cos_o = clamp(cos_o, 1e-4, 1.0)
        reflected, _ = fresnel(cos_o, self.ratio)
        lambert = let(maximum(wi.z, 0.0) * (1 / math.pi))
        front = (self._reflectance(cos_o) + self.glass * reflected) * unmasked
        behind = self.tint * (self.glass * (1.0 - reflected) * unmasked)
        chance = self.glossy_chance + self.glass_chance * reflected
        chance = select(through, self.glass_chance * (1.0 - reflected), chance)
        value = behind.where(through, front + self.matte * lambert)
        return value, let(chance * density + self.matte_chance * lambert)

    def sample(self, u: Expr, v: Expr, fresnel_choice: Expr) -> BSDFSample:
        """Choose a lobe with `u`, and then a direction with what is left of `u`, and `v`."""
        wo, opaque_chance = self.wo, let(self.matte_chance + self.glossy_chance)
        is_matte = let(u < self.matte_chance)
        is_glass = let((u >= opaque_chance) & (self.glass_chance > 0.0))
        start = select(is_matte, 0.0, select(is_glass, opaque_chance, self.matte_chance))
        chance = select(is_glass, self.glass_chance, self.glossy_chance)
        chance = maximum(select(is_matte, self.matte_chance, chance), 1e-9)
        u = clamp((u - start) / chance, 0.0, 0.999999)

        h = sample_visible_normal(self.alpha, wo, u, v)
        cos = clamp(wo.dot(h), 1e-4, 1.0)
        reflected, refracted_cos = fresnel(cos, self.ratio)
        through = let(is_glass & (fresnel_choice >= reflected) & (refracted_cos > 0.0))
        refracted = h * (self.ratio * cos - refracted_cos) - wo * self.ratio
        wi = refracted.where(through, h * (2.0 * cos) - wo)
        wi = sample_cosine_hemisphere(u, v).where(is_matte, wi).unit()

        value, pdf = self._evaluate(wi)
        on_its_side = select(through, 0.0 - wi.z, wi.z) > 0.0
        weight = value * select(on_its_side, 1.0 / maximum(pdf, 1e-12), 0.0)
        clear = self.tint.where(through, Vec.all(1.0)) * self.glass
        mirrored = clear.where(is_glass, self._reflectance(cos)) * (1.0 / chance)
        specular = let(self.smooth & ~is_matte)
        direction = self.frame.to_world(wi).unit()
        return BSDFSample(
            direction, mirrored.where(specular, weight), pdf, specular, is_matte, through
        )
