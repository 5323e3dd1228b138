"""OpenSCAD's `surface`: a table of heights, or a picture of them, as a mesh."""

import numpy as np

import csg
from csg.base.errors import shown
from csg.base.files import decode_loosely
from csg.base.limits import MAX_NUMBER
from csg.geometry.triangles import Floats, Triangles
from csg.nodes import Node
from csg.openscad.arguments import CallArguments
from csg.openscad.placing import translated

MAX_HEIGHTS = 500_000  # each takes four triangles
_PNG = b"\x89PNG"
_LUMINANCE = 0.2126, 0.7152, 0.0722
_WHITE_HEIGHT = 100


def surface(args: CallArguments) -> Node | None:
    name, centred, inverted = args.text("file"), args.flag("center"), args.flag("invert")
    try:
        data = (args.conversion.folder / name.replace("\\", "/")).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {name!r}: {error.strerror}") from None
    heights = _picture(data, name, inverted) if data.startswith(_PNG) else _table(data, name)
    rows, columns = heights.shape
    if not args.has_extent(rows - 1, columns - 1):
        return None
    vertices, faces = _solid_under(heights)
    node = csg.mesh(points=vertices.round(6).tolist(), faces=faces.tolist())
    return translated(node, ((1 - columns) / 2, (1 - rows) / 2, 0)) if centred else node


def _picture(data: bytes, name: str, inverted: bool) -> Floats:
    from csg.images.decoding import decode

    try:
        samples = decode(data, MAX_HEIGHTS).colour
    except ValueError as error:
        raise ValueError(f"cannot read the picture {name!r}: {error}") from None
    # OpenSCAD reads eight bits, and takes no notice of alpha, profiles or orientation.
    samples = samples >> 8 * (samples.itemsize - 1)
    grey = samples @ _LUMINANCE if samples.shape[2] == 3 else samples[..., 0]
    levels = np.asarray(grey[::-1], float)
    # OpenSCAD inverts a level by taking it from 1, though white is 255.
    heights: Floats = _WHITE_HEIGHT / 255 * (1 - levels if inverted else levels)
    return heights


def _table(data: bytes, name: str) -> Floats:
    """Rows of numbers, with # before a comment. A short row is filled up with zeros."""
    lines = [line.split() for line in decode_loosely(data).split("\n")]
    rows = [(line, words) for line, words in enumerate(lines, 1) if words and words[0][0] != "#"]
    width = max((len(words) for _, words in rows), default=0)
    if len(rows) * width > MAX_HEIGHTS:
        raise ValueError(f"{name!r} has more than {MAX_HEIGHTS:,} heights, which is the limit")
    heights = np.zeros((len(rows), width))
    for row, (line, words) in zip(heights, rows, strict=True):
        try:
            row[: len(words)] = [float(word) for word in words]
        except ValueError:
            raise ValueError(
                f"{name!r} is neither a PNG picture nor rows of numbers with spaces between them: "
                f"line {line} is {shown(' '.join(words))}"
            ) from None
    if not (np.abs(heights) <= MAX_NUMBER).all():
        raise ValueError(f"{name!r} has a height that is not finite, or is over {MAX_NUMBER:g}")
    return heights


def _solid_under(heights: Floats) -> Triangles:
    """Four triangles meet in the middle of each cell, over a flat base below the lowest point."""
    rows, columns = heights.shape
    y, x = np.mgrid[:rows, :columns]
    top, grid = np.dstack([x, y, heights]).reshape(-1, 3), y * columns + x
    cells = np.dstack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]]).reshape(-1, 4)
    middles = (len(top) + np.arange(len(cells))).repeat(4)
    rim = np.r_[grid[0, :-1], grid[:-1, -1], grid[-1, :0:-1], grid[:0:-1, 0]]
    base = np.r_[top[rim], top.mean(axis=0, keepdims=True)]
    base[:, 2] = min(heights.min() - 1, 0)
    foot = len(top) + len(cells) + np.arange(len(rim))
    next_rim, next_foot = np.roll(rim, -1), np.roll(foot, -1)
    faces = [
        (cells.ravel(), np.roll(cells, -1, axis=1).ravel(), middles),
        (foot, next_foot, next_rim),
        (foot, next_rim, rim),
        (next_foot, foot, np.full(len(rim), foot[-1] + 1)),
    ]
    vertices = np.concatenate([top, top[cells].mean(axis=1), base])
    return Triangles(vertices, np.concatenate([np.column_stack(each) for each in faces]))
