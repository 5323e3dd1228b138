"""Pictures that test a way of running kernels. `sdf.runtime.trials` runs this in a child process.

`python -m sdf.trial` succeeds if the CPU draws a sphere where it belongs. With the names of a back
end and a file, it draws a demanding scene there, and saves the picture and its time.
"""

import sys
import time
import warnings
from itertools import product

import numpy as np

from sdf import runtime
from sdf.grid.evaluator import Evaluator
from sdf.render.description import Environment, Light, Material, RenderRequest, View, unit
from sdf.render.tiles import Pixels, draw
from sdf.tape import Column, Floats, Instruction, Mode, Tape, blank_rows, column_of, ops

SIZE = (640, 360)
_MATERIALS = (
    Material((0.5, 0.5, 0.5)),
    Material((0.7, 0.15, 0.1), specular=0.5),
    Material((0.8, 0.7, 0.4), reflect=0.7),
    Material((0.8, 0.95, 0.9), specular=0.5, transmit=1.0),
)
_MATTE, _GLOSSY, _METAL, _GLASS = range(4)


def sphere_is_true() -> bool:
    """Look at a unit sphere from three units away."""
    rows = _body(0, [_shape(ops.Sphere(1), (0, 0, 0), _MATTE)])
    box = np.array([[-1.0] * 3, [1.0] * 3])
    view = View(position=(0, -3, 0), target=(0, 0, 0), up=(0, 0, 1), fov=60)
    depth = draw(
        Evaluator(Tape.in_millimetres(rows, box, box)), RenderRequest(view, (9, 9), output="depth")
    )
    return bool(abs(depth[4, 4] - 2) < 1e-3 and np.isinf(depth[0, 0]))


def demanding_picture(size: tuple[int, int] = SIZE, fixed_samples: int | None = None) -> Pixels:
    """A still of standard quality, with glass, mirrors, soft shadows and adaptive sampling.

    Each body of glass adds bounces, so a pixel's loops run as long as those of a real scene.
    """
    opaque = [_shape(ops.Box((30, 30, 1)), (0, 0, -1), _MATTE)]
    for x, y in product(range(-24, 25, 6), repeat=2):
        shape = ops.RoundedBox((1, 1, 1), 0.6) if (x + y) % 12 else ops.Torus(1.8, 0.7)
        opaque.append(_shape(shape, (x, y, 1.5), _GLOSSY if x % 12 else _METAL))
    balls = [[_shape(ops.Sphere(6), (x, -10, 10), _GLASS)] for x in (-13, 0, 13)]
    rows = np.concatenate([_body(number, each) for number, each in enumerate([opaque, *balls])])
    rows[:, Column.ID] = np.arange(len(rows))
    box = np.array([[-30.0, -30, -2], [30, 30, 16]])
    request = RenderRequest(
        View(position=(14, -62, 36), target=(0, -4, 3), up=(0, 0, 1)),
        size,
        samples=fixed_samples or 16,
        noise=0.0 if fixed_samples else 0.005,
        draft=False,
        bounces=6,
        cutoff=0.008,
        materials=_MATERIALS,
        lights=(
            Light(unit((-1, -1, 2)), (0.8, 0.8, 0.8), spread=0.1),
            Light(unit((2, -1, 1)), (0.3, 0.3, 0.3), spread=0.2),
        ),
        environment=Environment((0.3, 0.35, 0.4)),
    )
    return draw(Evaluator(Tape.in_millimetres(rows, box, box, feature=4)), request)


def _shape(shape: Instruction, centre: tuple[float, ...], material: int) -> Floats:
    row: Floats = blank_rows(1)[0]
    row[[3, 7, 11]] = np.negative(centre)
    row[Column.OPERANDS : Column.SCALE] = shape.numbers()
    row[[Column.OP, Column.MODE, Column.SIDE, Column.MATERIAL]] = shape.code, Mode.MIN, 1, material
    return row


def _body(number: int, shapes: list[Floats]) -> Floats:
    """The rows of the union of some shapes."""
    rows = np.vstack([*shapes, blank_rows(1)])
    rows[0, Column.MODE] = Mode.PUSH
    rows[-1, [Column.OP, column_of(ops.Body, "number")]] = ops.Body.code, number
    return rows


def _report(arch: str, file: str) -> None:
    warnings.filterwarnings("error", ".*using the CPU")
    runtime.start_on(arch)
    demanding_picture((64, 36))  # compiles the kernels, which is not to be timed
    began = time.perf_counter()
    picture = demanding_picture()
    np.savez(file, seconds=time.perf_counter() - began, picture=picture)


if __name__ == "__main__":
    if sys.argv[1:]:
        _report(*sys.argv[1:])
    else:
        runtime.start_on("cpu")
        sys.exit(0 if sphere_is_true() else 1)
