"""Surveys the model that is on show, from its tessellation."""

from dataclasses import replace

import numpy as np

from app.editor.space.features import surveyed
from app.editor.space.orbit import Orbit
from app.editor.space.survey import Survey
from csg import Node
from csg.nodes import NODE_TYPES
from csg.nodes.evaluator import Evaluator
from csg.nodes.lowering import bounds_of
from csg.nodes.trees import bottom_up
from csg.tessellation.detail import TooManyTriangles

# Beyond these limits a survey would hold up the picture for many seconds.
MAX_NODES, MAX_TRIANGLES = 1_000, 300_000
ROUGHNESS = 8  # times the usual tolerance, for a model whose blends are left sharp anyway
ENDLESS_VIEWS = 4  # an endless model is surveyed this many heights of the view across


def survey_of(model: Node, view: Orbit) -> Survey | None:
    """None if the model is empty or too large, or if part of it has no mesh short of contouring."""
    if model._count > MAX_NODES or (bounds := bounds_of([model])) is None:
        return None
    shown = bottom_up(model, lambda node: not node.hidden)
    rough = [node for node in shown if node.is_contoured]
    if any(not node.children and type(node).tessellate is Node.tessellate for node in rough):
        return None
    if not bounds.is_finite:
        size, middle = ENDLESS_VIEWS * view.height, np.round(view.target).tolist()
        limit = NODE_TYPES["box"](size=size, translate=middle)
        model = NODE_TYPES["intersection"](children=[model, limit])
    evaluator = Evaluator.fitting([model])
    if rough:
        tolerance = ROUGHNESS * evaluator.detail.tolerance
        evaluator.detail = replace(evaluator.detail, tolerance=tolerance, is_proxy=True)
    evaluator.detail.job.max_triangles = 2 * MAX_TRIANGLES  # Booleans remove many of them.
    try:
        solid = evaluator.union([model])
    except TooManyTriangles:
        return None
    if not 0 < solid.shape.num_tri() <= MAX_TRIANGLES:
        return None
    return surveyed(solid, evaluator.detail.sag, is_rough=bool(rough))
