"""One bounce of a packet of paths: find the surface, gather light, and scatter.

Scattering queues two rays. The *light ray* is aimed at a light (next event estimation), and ends at
whatever it meets. The other samples the BSDF, and carries the path on.
"""

from typing import Any

from sdf.kernels.images import sun_disc
from sdf.kernels.integrators import absorb_in_medium
from sdf.kernels.lanes import (
    Expr,
    Vec,
    any_lane,
    assign,
    broadcast,
    func,
    let,
    maximum,
    minimum,
    select,
)
from sdf.kernels.materials import shading_at
from sdf.kernels.photo.bsdf import BSDF
from sdf.kernels.photo.film import splat
from sdf.kernels.photo.floor import meet_floor, paint_floor, shadow_fade
from sdf.kernels.photo.interaction import emitted
from sdf.kernels.photo.lights import LightSampler, fill_light, lamp_radiance, power_heuristic
from sdf.kernels.photo.paths import Path, PathQueue
from sdf.kernels.photo.sampler import CHOICES, DIRECTION, LIGHT, Sampler
from sdf.kernels.photo.scene import Scene
from sdf.kernels.photo.sky import sky_radiance
from sdf.runtime.layout import AIR, CLEARANCE, SHOW_SKY, Control, Exposure, Photo, Setting
from sdf.tape import FAR

ROULETTE_WEIGHT = 0.4  # a path with less throughput survives in proportion to it
SPECULAR_ROULETTE_WEIGHT = 0.03  # the same in glass and mirrors, where a faint path may find a lamp
LONG_PATH = 64  # bounces, after which paths thin out even where nothing absorbs them
DIFFUSING_ALPHA = 0.2  # a bounce off a surface this rough counts as diffuse
MIRROR_ALPHA = 0.05  # the denoiser is guided by what a surface this smooth mirrors


def mean(color: Vec) -> Expr:
    return let((color.x + color.y + color.z) * (1 / 3))


class Vertex:
    """Where a packet of paths scatters. New rays start from `point`, just clear of the surface."""

    _data_oriented = True

    def __init__(self, scene: Scene, path: Path, hit: Any, surface: Any, shading: Any) -> None:
        self.path, self.normal, self.clearance = path, surface.normal, let(hit.noise * CLEARANCE)
        self.point = hit.point + surface.normal * self.clearance
        self.absorb_beyond = Vec.all(0.0).where(hit.beyond == AIR, shading.absorb)
        self.bsdf = bsdf = BSDF(scene, path, hit, surface, shading)
        self.lights = LightSampler(scene, self.point, bsdf.frame.z, bsdf.takes_light_from_behind())

    def spawn(self, direction: Vec, weight: Vec, through: Expr) -> Path:
        """The path with a new ray. One that goes `through` starts further along the same line."""
        sinking = let(0.0 - direction.dot(self.normal))
        through, ray = let(through & (sinking > 0.0)), self.path.copy()
        skipped = select(through, self.clearance * 1.5 / maximum(sinking, 0.05), 0.0)
        ray.origin, ray.direction = self.point + direction * skipped, direction
        ray.weight = self.path.weight * weight
        ray.ior = let(select(through, self.bsdf.ior_beyond, self.bsdf.ior_here))
        ray.absorb = self.absorb_beyond.where(through, self.path.absorb)
        return ray

    def light_ray(self, u: Expr, v: Expr) -> Path:
        direction = self.lights.sample(u, v)
        pdf = self.lights.pdf(direction)
        value, bsdf_pdf = self.bsdf.evaluate(direction)
        share = power_heuristic(pdf, bsdf_pdf) / maximum(pdf, 1e-12)
        ray = self.spawn(direction, value * share, direction.dot(self.bsdf.frame.z) < 0.0)
        ray.mis, ray.specular = broadcast(1), let(pdf < 0.0)
        return ray

    def scattered_ray(self, sample: Any) -> Path:
        ray = self.spawn(sample.direction, sample.weight, sample.through)
        mis = power_heuristic(sample.pdf, self.lights.pdf(sample.direction))
        ray.mis, ray.specular = let(select(sample.specular, 1.0, mis)), sample.specular
        ray.diffused = let(ray.diffused | sample.matte | (self.bsdf.alpha > DIFFUSING_ALPHA))
        return ray


def russian_roulette(path: Path, depth: Expr, u: Expr) -> Expr:
    """The lanes that survive. Their weight grows, to make up for the others.

    Long paths thin out as the cube of their length. At a fixed rate, the few that were left would
    carry so much weight that the variance had no bound.
    """
    strength = path.weight.max_component()
    limit = broadcast(select(depth < LONG_PATH, 1.0, 1.0 - 3.0 / (depth + 1.0)))
    worth = strength * select(path.specular, 1 / SPECULAR_ROULETTE_WEIGHT, 1 / ROULETTE_WEIGHT)
    chance = let(select(depth > 0, minimum(worth, limit), limit))
    assign(path.weight, path.weight * (1.0 / maximum(chance, 1e-12)))
    return let((u < chance) & (strength > 0.0))


class Integrator:
    """Follows the paths of one packet of pixels. `depth` counts the bounces that they have made."""

    _data_oriented = True

    def __init__(self, scene: Scene, sampler: Sampler, paths: PathQueue, rays: PathQueue) -> None:
        self.scene, self.sampler, self.paths, self.light_rays = scene, sampler, paths, rays
        self.depth = let(0)

    @func
    def advance(self, path: Any, live: Expr, scatters: Expr) -> None:
        """Follow each live ray to a surface, add the light it finds, and scatter if asked to."""
        scene, settings, primary = self.scene, self.scene.settings, self.depth == 0
        needs_surface = scatters or scene.photo[Photo.EMITS] > 0
        worker = scene.worker
        hit = worker.tracer.intersect(worker, settings, path, live, primary, needs_surface)
        solid = hit.distance < FAR
        if settings[Setting.GLASS] > 0:
            absorb_in_medium(settings, path, hit, solid, primary)
        floor = solid & ~solid
        if settings[Setting.GROUND] > -FAR:
            floor = meet_floor(scene, path, hit, live & ~solid)
        # The floor's shadow is cast by whatever is opaque, so its paths go on only through glass.
        goes_on = solid & scatters & (~path.on_floor | (settings[Setting.GLASS] > 0))
        shaded = goes_on | solid & (scene.photo[Photo.EMITS] > 0)
        surface = worker.tracer.interaction(worker, settings, hit, path.direction, shaded, scatters)

        escaped = live & ~solid & ~floor
        if primary:
            floor = self.record_coverage(path, hit, live, solid, floor)
            escaped = live & ~solid & (settings[Setting.BACKDROP] == SHOW_SKY)
        self.gather(path, hit, surface, live, solid, escaped, scatters)
        if scatters and any_lane(goes_on | floor):
            shading = shading_at(scene.worker, settings, scene.texels, hit.point, surface, goes_on)
            goes_on &= ~path.on_floor | (shading.transmit > 0.0)
            path.on_floor |= floor & primary
            paint_floor(scene, shading, floor)
            self.scatter(Vertex(scene, path, hit, surface, shading), shading, goes_on | floor)

    @func
    def record_coverage(self, path: Any, hit: Any, live: Expr, solid: Expr, floor: Expr) -> Expr:
        """Count the camera rays that meet the model, and return those that may meet its shadow."""
        scene = self.scene
        fade = select(floor, shadow_fade(scene, hit.point), 0.0)
        if any_lane(solid | (fade > 0.0)):
            splat(scene, path.pixel, live, Exposure.COVER, select(solid, 1.0, 0.0), fade)
            if scene.worker.control[Control.HITS] == 0 and any_lane(solid):
                scene.worker.control[Control.HITS] = 1
        return fade > 0.0

    @func
    def gather(
        self, path: Any, hit: Any, surface: Any, live: Expr, solid: Expr, escaped: Expr,
        guides: Expr,
    ) -> None:  # fmt: skip
        """Add the light that comes along each ray: from lamps, the sky and a glowing surface."""
        scene, nothing = self.scene, Vec.all(0.0)
        light, unblocked = Vec.all(0.0), Vec.all(0.0)
        if self.depth > 0:
            lamps, all_lamps = lamp_radiance(scene, path, hit.distance)
            light, unblocked = lamps, all_lamps
        leaves_floor = live & path.on_floor & (self.depth == 1)
        if any_lane(escaped | leaves_floor):
            sky = sky_radiance(scene, path.direction, path.specular & path.diffused)
            if self.depth == 0:
                sky = sky + sun_disc(scene.settings, path.direction)
            light, unblocked = light + sky.where(escaped, nothing), unblocked + sky
            if guides and any_lane(escaped & ~path.guided):
                albedo = path.weight * sky.map(minimum, broadcast(1))
                splat(scene, path.pixel, escaped & ~path.guided, Exposure.ALBEDO, albedo)
        if scene.photo[Photo.EMITS] > 0 and any_lane(solid):
            light = light + emitted(scene, surface).where(solid, nothing)

        light = light * path.weight * path.mis
        if self.depth > 1:  # only bounced light is limited
            excess = light.max_component() / scene.photo[Photo.MAX_SAMPLE]
            light = light * select(path.diffused, 1.0 / maximum(excess, 1.0), 1.0)
        unblocked = (unblocked * path.weight * path.mis).where(leaves_floor, nothing)
        self.add_light(path, live, light, unblocked)

    @func
    def add_light(self, path: Any, live: Expr, light: Any, unblocked: Any) -> None:
        if any_lane(live & (light.max_component() + unblocked.max_component() > 0.0)):
            seen, lit = Vec.all(0.0).where(path.on_floor, light), mean(light)
            on_floor = select(path.on_floor, lit, 0.0), select(path.on_floor, mean(unblocked), 0.0)
            splat(self.scene, path.pixel, live, Exposure.LIGHT, seen, on_floor[0], on_floor[1])

    @func
    def scatter(self, vertex: Any, shading: Any, live: Expr) -> None:
        """Queue a light ray and a scattered ray from each live lane's vertex."""
        scene, sampler, path, bsdf = self.scene, self.sampler, vertex.path, vertex.bsdf
        if scene.photo[Photo.SAMPLED_CONES] > 0:
            fill = fill_light(scene, vertex.point, bsdf) * path.weight
            self.add_light(path, live & ~path.diffused, fill, fill)

        if any_lane(live & (vertex.lights.total > 0.0)):
            light_u, light_v = sampler.bounce_2d(path, self.depth, LIGHT)
            ray = vertex.light_ray(light_u, light_v)
            self.light_rays.push(ray, live & (ray.weight.max_component() > 0.0))

        u, v = sampler.bounce_2d(path, self.depth, DIRECTION)
        fresnel_choice, roulette = sampler.bounce_2d(path, self.depth, CHOICES)
        sample = bsdf.sample(u, v, fresnel_choice)
        self.record_guides(path, bsdf, shading, sample, live)
        onward = vertex.scattered_ray(sample)
        survives = russian_roulette(onward, self.depth, roulette)
        self.paths.push(onward, live & survives)

    @func
    def record_guides(self, path: Any, bsdf: Any, shading: Any, sample: Any, live: Expr) -> None:
        """Give the denoiser the albedo and normal of the first surface that is not a mirror."""
        mirrors = (bsdf.alpha < MIRROR_ALPHA) & (bsdf.matte_chance < 0.5) & ~sample.matte
        guides = live & ~path.guided & ~mirrors & ~path.on_floor
        if any_lane(guides):
            albedo = path.weight * (shading.color + shading.emit).map(minimum, broadcast(1))
            splat(self.scene, path.pixel, guides, Exposure.ALBEDO, albedo, bsdf.frame.z)
        path.guided |= guides | path.on_floor
