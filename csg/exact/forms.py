"""The pieces from which nodes build their exact forms. Curves come out as chords."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from manifold3d import CrossSection, OpType

from csg.geometry.convex import CHORDS
from csg.geometry.triangles import Floats

Form = Any  # a Manifold for a solid, and a CrossSection for a flat shape
MAX_COPIES = 2_000


class NoExactForm(Exception):
    """Only a distance field describes this shape: it has a blend, a twist or the like."""


def placed(form: Form, matrix: Floats) -> Form:
    rows = matrix[:2, [0, 1, 3]] if isinstance(form, CrossSection) else matrix
    return form.transform(np.ascontiguousarray(rows))


def combined(forms: Sequence[Form], operation: OpType = OpType.Add) -> Form:
    return type(forms[0]).batch_boolean(forms, operation)


def rectangle(size: Sequence[float], radius: float) -> CrossSection:
    if not radius:
        return CrossSection.square((size[0], size[1]), center=True)
    corner = CrossSection.circle(radius, CHORDS)
    spans = [(radius - length / 2, length / 2 - radius) for length in size]
    return CrossSection.batch_hull([corner.translate((x, y)) for x, y in product(*spans)])
