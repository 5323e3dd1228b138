"""Surveys the model that is on show, from its exact form."""

import numpy as np

from app.editor.space.features import surveyed
from app.editor.space.orbit import Orbit
from app.editor.space.survey import Survey
from csg import Node
from csg.nodes import NODE_TYPES
from csg.nodes.forms import FormBuilder, bounds_of
from csg.nodes.trees import bottom_up
from csg.tessellation.detail import Detail, TooManyTriangles

# Beyond these limits a survey would hold up the picture for many seconds.
MAX_NODES, MAX_TRIANGLES = 1_000, 300_000
ROUGHNESS = 8  # times the usual tolerance, for a model whose blends are left sharp anyway
ENDLESS_VIEWS = 4  # an endless model is surveyed this many heights of the view across


def survey_of(model: Node, view: Orbit) -> Survey | None:
    """None if the model is empty or too large, or if part of it has no form short of contouring."""
    if model._count > MAX_NODES or (bounds := bounds_of([model])) is None:
        return None
    shown = bottom_up(model, lambda node: not node.hidden)
    inexact = [node for node in shown if not node.has_exact_form]
    if any(not node.children and type(node).sketch is Node.sketch for node in inexact):
        return None
    if not bounds.is_finite:
        size, middle = ENDLESS_VIEWS * view.height, np.round(view.target).tolist()
        limit = NODE_TYPES["box"](size=size, translate=middle)
        model = NODE_TYPES["intersection"](children=[model, limit])
    builder = FormBuilder.fitting([model])
    builder.job.max_triangles = 2 * MAX_TRIANGLES  # Booleans remove many of them.
    if inexact:
        builder.tolerance *= ROUGHNESS
    try:
        solid = builder.union([model], sketch=bool(inexact))
    except TooManyTriangles:
        return None
    if not 0 < solid.num_tri() <= MAX_TRIANGLES:
        return None
    return surveyed(solid, Detail(builder.tolerance).sag, is_rough=bool(inexact))
