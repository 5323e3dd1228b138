"""Pictures and distances of a scene: the bridge from the document to the engine."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from csg.base.errors import EmptyModel, ModelWarning, suggestion
from csg.document.document import Document
from csg.document.resolve import resolve_solid
from csg.document.settings import Camera, RenderSettings
from csg.nodes import lowering
from csg.nodes.compiling import compile_model, empty_model
from csg.render import casting, photos
from csg.render.casting import Drawn
from csg.render.emitters import emitters_of
from csg.render.framing import framed_view, is_visible, lowest_point
from csg.render.lighting import lights_of, surroundings_of
from csg.render.materials import engine_material, read_texture
from csg.render.transparency import split_transparent
from sdf.grid.cast import CastMesh
from sdf.grid.evaluator import Evaluator, evaluator_for
from sdf.render.description import RenderRequest
from sdf.render.photo.exposure import Exposure
from sdf.render.photo.film import Film
from sdf.render.subject import kernels_for
from sdf.render.tiles import Pixels, Region, TiledRender
from sdf.runtime import loading
from sdf.tape import Floats


class Quality(NamedTuple):
    samples: int
    noise: float  # a pixel whose standard error is below this takes no more samples
    bounces: int
    cutoff: float  # rays that would add less than this to a pixel are dropped


class _Shot(NamedTuple):
    evaluator: Evaluator
    request: RenderRequest
    mesh: CastMesh | None

    def tiles(self, region: Region | None = None) -> TiledRender:
        return TiledRender(self.evaluator, self.request, region, self.mesh)

    def exposure(self, region: Region | None = None) -> Exposure:
        return Exposure(self.evaluator, self.request, region, self.mesh)


QUALITIES = {
    "draft": Quality(1, 0.0, 0, 0.0),
    "standard": Quality(16, 0.005, 6, 0.008),
    "final": Quality(96, 0.0018, 12, 0.002),
    "photo": Quality(32, 0.0, 1 << 20, 0.0),  # Russian roulette ends its paths
}
PASSES = ("color", "depth", "normal", "ao", "id")
DTYPES = ("uint8", "uint16", "float32")
DEFAULT_SIZE = (1280, 720)


def render(
    scene: Document,
    *,
    size: tuple[int, int] | None = None,
    quality: str | None = None,
    samples: int | None = None,
    pass_: str = "color",
    view: str | None = None,
    camera: Camera | None = None,
    transparent: bool = False,
    time: float = 0.0,
    dtype: str = "uint8",
    region: Region | None = None,
    progress: Callable[[int, int], object] | None = None,
    denoise: bool | None = None,
) -> Pixels:
    """A picture or a pass. `progress(done, total)` is called between tiles, and may raise."""
    dtype = np.dtype(dtype).name
    for name, value, known in ("pass", pass_, PASSES), ("dtype", dtype, DTYPES):
        if value not in known:
            raise ValueError(f"there is no {name} called {value!r}.{suggestion(value, known)}")
    scene = with_choices(scene, time, camera, size=size, quality=quality, samples=samples)
    shot = _shot(scene, pass_, view, transparent=transparent, dtype=dtype)
    request = shot.request
    if region and not _within(region, request.size):
        raise ValueError(f"the region {region} is not within a picture of size {request.size}")
    work: Exposure | TiledRender
    if kernel_for(scene.settings.quality, pass_) == loading.PHOTO:
        denoise, part = photos.will_denoise(denoise), region or (0, 0, *request.size)
        exposed = photos.with_margin(part, request.size) if denoise else part
        work = shot.exposure(exposed)
        pixels = photos.take(work, part, denoise, progress)
    else:
        work = shot.tiles(region)
        _finish(work, progress)
        pixels = work.result()
    if not work.hit_anything and region is None:
        if not is_visible(scene.model):
            raise empty_model(scene.model)
        warnings.warn("the camera sees none of the model", ModelWarning, stacklevel=3)
    return pixels


def expose(
    scene: Document,
    region: Region,
    *,
    size: tuple[int, int] | None,
    samples: int | None,
    view: str | None,
    transparent: bool,
    dtype: str,
) -> Film:
    """One region of a photo, undeveloped, so that the regions can be denoised as one picture."""
    scene = with_choices(scene, 0.0, None, size=size, quality="photo", samples=samples)
    shot = _shot(scene, "color", view, transparent=transparent, dtype=dtype)
    exposure = shot.exposure(region)
    _finish(exposure, None)
    return exposure.film


def kernel_for(quality: str | None, output: str = "color") -> str:
    """The kernel that draws this output at this quality."""
    if output != "color" or quality == "draft":
        return loading.DRAFT
    return loading.PHOTO if quality == "photo" else loading.FULL


def kernels_of(
    scene: Document, kernel: str, size: tuple[int, int], ids: bool = False
) -> tuple[str, ...]:
    """The kernels that a resolved scene is likely to need, for the work of a marching `kernel`."""
    is_cast = _triangle_limit(scene, kernel, size) > 0
    return kernels_for(
        kernel, is_cast, ids or len(compile_model(scene.model, roughly=True).paints) > 1
    )


def preview(
    scene: Document,
    *,
    size: tuple[int, int],
    camera: Camera | None = None,
    time: float = 0.0,
    progress: Callable[[int, int], object] | None = None,
    hasty: bool = False,
) -> tuple[Pixels, Pixels, Pixels]:
    """Draft colour, depth and ids, from the same rays.

    If `hasty`, occlusion may be left out, and a stand-in drawn for a model that is not ready.
    """
    scene = with_choices(scene, time, camera, size=size, quality="draft")
    tiles = _shot(scene, "preview", hasty=hasty).tiles()
    _finish(tiles, progress)
    return tiles.color, tiles.depth(), tiles.ids()


def refine(
    scene: Document,
    *,
    size: tuple[int, int] | None = None,
    quality: str | None = None,
    camera: Camera | None = None,
    time: float = 0.0,
    denoise: bool = False,
) -> Iterator[Pixels | None]:
    """Yield progressively refined pictures, with None after each tile in between."""
    scene = with_choices(scene, time, camera, size=size, quality=quality)
    shot = _shot(scene, "color")
    request = shot.request
    if scene.settings.quality == "photo":
        yield from photos.refine(shot.exposure(), denoise)
        return
    rough = [
        replace(request, samples=count, noise=0.0)
        for count in (1, 4)
        if count * 2 < request.samples
    ]
    for each in [*rough, request]:
        tiles = shot._replace(request=each).tiles()
        for _ in tiles:
            yield None
        yield tiles.result()


def distance(scene: Document, points: ArrayLike, time: float = 0.0) -> Floats:
    array = np.asarray(points, np.float64)
    if array.shape[-1:] != (3,):
        raise ValueError(f"points must have the shape [n, 3], not {list(array.shape)}")
    if not np.isfinite(array).all():
        raise ValueError("points must be finite")
    try:
        tape = compile_model(resolve_solid(scene, time).model).tape
    except EmptyModel:
        return np.full(array.shape[:-1], np.inf)
    return evaluator_for(tape).distance(array).reshape(array.shape[:-1])


def bounds(
    scene: Document, time: float = 0.0, roughly: bool = False
) -> tuple[Floats, Floats] | None:
    try:
        low, high = compile_model(resolve_solid(scene, time).model, roughly=roughly).bounds.copy()
    except EmptyModel:
        return None
    return low, high


def path_of(scene: Document, identity: int, time: float = 0.0) -> tuple[int, ...]:
    """The child indices that lead to the primitive behind a value of the id pass."""
    return lowering.path_of(resolve_solid(scene, time).model, int(identity))


def id_range(scene: Document, path: tuple[int, ...], time: float = 0.0) -> tuple[int, int]:
    """The first id under the node at `path`, and the one after its last."""
    return lowering.id_range(resolve_solid(scene, time).model, path)


def framed_camera(
    scene: Document, *, view: str | None = None, aspect: float = 16 / 9, time: float = 0.0
) -> Camera:
    """The camera that `render` would use, with nothing left out."""
    scene = resolve_solid(scene, time)
    seen = framed_view(scene.model, scene.camera, aspect, view)
    lens = {"ortho": seen.ortho} if seen.ortho else {"fov": seen.fov}
    return Camera(
        position=seen.position, target=seen.target, up=seen.up, aperture=seen.aperture, **lens
    )


def floor_of(scene: Document, time: float = 0.0) -> float | None:
    """The height of the invisible floor that catches shadows, or None if there is none.

    Unless the settings ask for a floor, only a scene in the default studio has one.
    """
    scene = resolve_solid(scene, time)
    around, settings, compiled = (
        scene.environment,
        scene.settings,
        compile_model(scene.model, roughly=True),
    )
    studio = scene.lights is None and not (around.color or around.sky or around.file)
    usual = studio or settings.floor is not None
    if compiled.tape.endless or not (usual if settings.ground is None else settings.ground):
        return None
    if settings.floor is not None:
        return settings.floor
    return lowest_point(scene.model, kernel_for(settings.quality) != loading.FULL)


def check(scene: Document, time: float = 0.0, roughly: bool = False) -> None:
    """Raise the ModelError that rendering would, as far as that can be told without the engine.

    `roughly` leaves out the faults that show only once fillets and the like are worked out.
    """
    scene = resolve_solid(scene, time)
    for paint in compile_model(scene.model, roughly=roughly).paints:
        engine_material(paint)
    if scene.environment.file:
        read_texture(scene.environment.file, scene.environment)


def prepare(scene: Document) -> None:
    """Do the slow work that a true draft of a resolved scene needs, if any."""
    casting.drawn(scene.model, casting.triangle_limit(scene, True, 0))


def is_prepared(scene: Document) -> bool:
    """Whether a hasty preview of a resolved scene would show the model itself, not a stand-in."""
    cast = casting.at_once(scene.model, casting.triangle_limit(scene, True, 0)).cast
    return cast is not None or lowering.is_quick_to_lower(scene.model)


def warm_up() -> None:
    """Compile the kernels that pictures need, or load them from the cache."""
    from sdf.trial import sphere_is_true

    loading.prefetch(loading.DRAFT, loading.PRUNE, loading.FULL)
    sphere_is_true()


def _finish(work: Exposure | TiledRender, progress: Callable[[int, int], object] | None) -> None:
    for done in work:
        if progress:
            progress(done, work.total)


def with_choices(
    scene: Document, time: float = 0.0, camera: Camera | None = None, **settings: Any
) -> Document:
    """The scene at a time, with a call's own choices in place of the file's."""
    given = {name: value for name, value in settings.items() if value is not None}
    if camera is not None:
        scene = scene.replace(camera=camera)
    scene = resolve_solid(scene, time)
    chosen: RenderSettings = scene.settings.replace(**given)
    return scene.replace(render=chosen)


def _triangle_limit(scene: Document, kernel: str, size: tuple[int, int]) -> int:
    usual = "photo" if kernel == loading.PHOTO else scene.settings.quality or "standard"
    samples = size[0] * size[1] * (scene.settings.samples or QUALITIES[usual].samples)
    return casting.triangle_limit(scene, kernel == loading.DRAFT, samples)


def _shot(scene: Document, output: str, view: str | None = None, **options: Any) -> _Shot:
    settings, model = scene.settings, scene.model
    size = settings.size or DEFAULT_SIZE
    kernel = kernel_for(settings.quality, output)
    draft = kernel == loading.DRAFT
    if kernel == loading.PHOTO:
        photos.check_size(size)
    limit = _triangle_limit(scene, kernel, size)
    is_hasty = options.get("hasty", False)
    loading.prefetch(*() if is_hasty else kernels_of(scene, kernel, size))
    seen = framed_view(model, scene.camera, size[0] / size[1], view, kernel != loading.FULL)
    whole, cast = (casting.at_once if is_hasty else casting.drawn)(model, limit)
    if cast and cast.shows_facets(seen, size[1]):
        whole, cast = casting.at_once(model, 0) if is_hasty else casting.drawn(model, 0)
    if output not in ("color", "preview"):
        request = RenderRequest(seen, size, output)
        return _Shot(evaluator_for(whole.tape), request, cast.mesh if cast else None)

    quality = QUALITIES["draft" if draft else settings.quality or "standard"]
    compiled, materials = whole, tuple(map(engine_material, whole.paints))
    # Bodies differ from their union only where one can see into them.
    clear = not draft and any(material.transmit > 0 for material in materials)
    model = split_transparent(model) if clear else model
    sdf = lowering.stand_in(model)
    if output == "color" and sdf.grouped and (clear or sdf.sectioned):
        compiled, cast = Drawn(compile_model(model, apart=True))
        materials = tuple(map(engine_material, compiled.paints))
    glows = kernel == loading.PHOTO and any(max(material.emit) > 0 for material in materials)
    floor = None if draft else floor_of(scene)
    ground = floor if floor is not None and seen.position[2] > floor else None
    lights = lights_of(scene, seen, None if whole.tape.endless else whole.focus)
    request = RenderRequest(
        seen,
        size,
        output,
        samples=1 if output == "preview" else settings.samples or quality.samples,
        noise=0.0 if settings.samples else quality.noise,
        draft=draft,
        bounces=0 if draft else quality.bounces if settings.bounces is None else settings.bounces,
        cutoff=quality.cutoff / max(settings.exposure, 1),
        exposure=settings.exposure,
        tone=settings.tone,
        materials=materials,
        lights=lights,
        emitters=emitters_of(sdf) if glows else (),
        environment=surroundings_of(scene, seen, lights, ground),
        **options,
    )
    return _Shot(evaluator_for(compiled.tape), request, cast.mesh if cast else None)


def _within(region: Region, size: tuple[int, int]) -> bool:
    left, top, width, height = region
    return 0 <= left < left + width <= size[0] and 0 <= top < top + height <= size[1]
