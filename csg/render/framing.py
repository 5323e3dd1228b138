"""Finding a model's extent from small depth images, or from its mesh: its bounds can be loose."""

from __future__ import annotations

import math

import numpy as np

from csg.compiler.linking import Compiled
from csg.document.settings import Camera
from csg.nodes.base import Node
from csg.nodes.compiling import compile_model
from csg.render.casting import measured
from csg.render.views import VIEWS, fit_view, view_of
from sdf.grid.evaluator import evaluator_for
from sdf.render.description import RenderRequest, View
from sdf.render.tiles import Pixels, draw

PROBE_SIDE = 96  # pixels across a view that looks for the model's lowest point, or for any of it
SILHOUETTE_PIXELS = 50_000  # pixels in one that looks for its outline
MARGIN = 1.16  # leaves room for the shadow


def framed_view(
    model: Node, camera: Camera, aspect: float, name: str | None, draft: bool = True
) -> View:
    """The view of a resolved camera. An automatic one is fitted to the model's silhouette.

    Unless `draft` is set, that is found by the kernel for stills, so that a still needs no other.
    """
    rough = compile_model(model, roughly=True)
    loose = view_of(camera, rough.focus, aspect, name)
    free = name or (camera.position is None and camera.target is None and camera.ortho is None)
    if not free or rough.tape.endless:
        return loose
    compiled, cast = measured(model)
    key = ("view", loose, aspect, draft)
    if key not in compiled.notes:
        if cast:
            outline = (cast.mesh.points - loose.position) @ loose.axes().T
            compiled.notes[key] = fit_view(outline, loose, aspect, MARGIN)
        else:
            compiled.notes[key] = _tightened(compiled, loose, aspect, draft)
    view: View = compiled.notes[key]
    return view


def lowest_point(model: Node, draft: bool = True) -> float:
    compiled, cast = measured(model)
    if cast:
        return float(cast.mesh.box[0, 2])
    key = ("lowest", draft)
    if key not in compiled.notes:
        depth, below = _depth_probe(compiled, "bottom", draft)
        lowest = below.position[2] + float(depth.min())
        compiled.notes[key] = lowest if np.isfinite(lowest) else compiled.bounds[0, 2]
    return float(compiled.notes[key])


def is_visible(model: Node) -> bool:
    compiled, cast = measured(model)
    return cast is not None or any(
        np.isfinite(_depth_probe(compiled, name)[0]).any() for name in VIEWS
    )


def _depth_probe(compiled: Compiled, name: str, draft: bool = True) -> tuple[Pixels, View]:
    view = view_of(Camera(ortho=1), compiled.focus, 1.0, name)
    return draw(
        evaluator_for(compiled.tape),
        RenderRequest(view, (PROBE_SIDE, PROBE_SIDE), "depth", draft=draft, is_framing=True),
    ), view


def _tightened(compiled: Compiled, view: View, aspect: float, draft: bool) -> View:
    height = math.ceil(math.sqrt(SILHOUETTE_PIXELS / aspect))
    width = math.ceil(height * aspect)
    depth = draw(
        evaluator_for(compiled.tape),
        RenderRequest(view, (width, height), "depth", draft=draft, is_framing=True),
    )
    hit = np.pad(np.isfinite(depth), 1)
    inner = hit[:-2, 1:-1] & hit[2:, 1:-1] & hit[1:-1, :-2] & hit[1:-1, 2:]
    rows, columns = np.nonzero(hit[1:-1, 1:-1] & ~inner)
    if len(rows) < 16:
        return view
    right, up, forward = axes = view.axes()
    aside = np.outer(columns + 0.5 - width / 2, right) + np.outer(height / 2 - rows - 0.5, up)
    aside *= view.pixel(height)
    along = depth[rows, columns][:, None]
    if view.ortho:
        outline = aside + forward * along
    else:
        outline = (forward + aside) * along / np.linalg.norm(forward + aside, axis=1)[:, None]
    return fit_view(outline @ axes.T, view, aspect, MARGIN)
