"""`python -m sdf.trial ARCH` succeeds if that back end draws a sphere where it belongs."""

import sys

import numpy as np

from sdf import runtime
from sdf.grid.evaluator import Evaluator
from sdf.render.description import RenderRequest, View
from sdf.render.tiles import draw
from sdf.tape import Column, Op, Tape, blank_rows


def sphere_is_true() -> bool:
    """Look at a unit sphere from three units away."""
    rows = blank_rows(2)
    rows[0, Column.SHAPE + 3] = 1
    rows[:, Column.OP] = Op.BOX, Op.BODY
    box = np.array([[-1.0] * 3, [1.0] * 3])
    view = View(position=(0, -3, 0), target=(0, 0, 0), up=(0, 0, 1), fov=60)
    depth = draw(
        Evaluator(Tape.in_millimetres(rows, box, box)), RenderRequest(view, (9, 9), output="depth")
    )
    return bool(abs(depth[4, 4] - 2) < 1e-3 and np.isinf(depth[0, 0]))


if __name__ == "__main__":
    runtime.start_on(sys.argv[1])
    sys.exit(0 if sphere_is_true() else 1)
