"""The lengths that show on the selected shape, and the typing of new ones."""

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from app.editor.editing import sizing
from app.editor.editing.paths import node_at
from app.editor.editing.quantities import parse_numbers
from app.editor.editing.sizing import Dimension, Extent
from app.editor.session import Session
from app.editor.space.affine import Array, unit
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.theme import HOT, Item, px
from app.editor.ui.tools import marks

OFFSET = 24  # pixels from an edge to its dimension line
_INK = (60, 66, 80)


class Line(NamedTuple):
    """A dimension line on the screen."""

    dimension: Dimension
    edge: Array  # the pixels of the two ends of the edge that it measures
    offset: Array
    text: str

    @property
    def middle(self) -> Array:
        """That of its tag, which stands clear of a line that is too short to hold it."""
        is_short = np.linalg.norm(self.edge[1] - self.edge[0]) < theme.text_width(self.text) + px(
            24
        )
        clear = np.array([theme.text_width(self.text) / 2 + px(12), px(17)]) * unit(self.offset)
        return np.asarray(self.edge.mean(axis=0) + self.offset + clear * is_short)


def outer_edge(view: Orbit, extent: Extent, axis: int) -> tuple[Array, Array] | None:
    """The pixels of the box's edge along an axis that is clear of the box, and the way out."""
    others = [other for other in range(3) if other != axis]
    shares = np.zeros((4, 2, 3))
    shares[:, :, axis] = (-1, 1)
    shares[:, :, others] = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])[:, None]
    edges = view.project(extent.point(shares))
    along = (edges[:, 1] - edges[:, 0]).mean(axis=0)
    if not np.isfinite(edges).all() or np.linalg.norm(along) < px(3):
        return None
    out = unit((-along[1], along[0]))
    out *= 1 if out @ (0.2, 1) > 0 else -1  # below the shape, or else to its right
    return edges[np.argmax(edges.mean(axis=1) @ out)], out


class Dimensions:
    """With `anything`, shapes that have no fields to be resized by show their lengths too."""

    def __init__(self, session: Session, anything: bool) -> None:
        self.session, self._anything = session, anything

    @property
    def extent(self) -> Extent | None:
        session = self.session
        if len(session.selection) != 1 or session.playing:
            return None
        root, (path,) = session.document.resolved.model, session.selection
        return None if node_at(root, path).hidden else sizing.extent_of(root, path, self._anything)

    def lines(self, view: Orbit) -> list[Line]:
        found = []
        for dimension in extent.distinct if (extent := self.extent) else ():
            if extent and (edge := outer_edge(view, extent, dimension.axis)):
                sign = "M" if "diameter" in (dimension.address or ()) else "Ø" * dimension.is_round
                text = f"{sign}{round(dimension.length, 3):.6g}"
                found.append(Line(dimension, edge[0], edge[1] * px(OFFSET), text))
        return found

    def at(self, pixel: Pixel) -> Dimension | None:
        for line in self.lines(self.session.orbit):
            half = theme.text_width(line.text) / 2 + px(8), px(13)
            if (np.abs(line.middle - pixel) <= half).all():
                return line.dimension
        return None

    def set(self, axis: int | None, text: str) -> None:
        """Set one length from typed text, or with several numbers or no axis, each in turn."""
        session, extent = self.session, self.extent
        if extent is None or (path := session.active) is None:
            return
        bare = re.sub(r"^[MØø](?=\d)", "", text)
        lengths, time = parse_numbers(bare, len(extent.distinct)), session.document.time
        if axis is not None and len(lengths) == 1:
            scene = sizing.resized(session.scene, path, axis, lengths[0], 0, time)
        else:
            scene = sizing.with_lengths(session.scene, path, lengths, time)
        session.document.apply("Resize", scene)
        session.say("Resize")
        if extent := self.extent:
            session.keep_in_sight(extent.point(np.array(list(product((-1, 1), repeat=3)))))

    def draw(self, layer: Item, view: Orbit, hot: Dimension | None, typed: str | None) -> None:
        """`typed` is the text so far, if the `hot` dimension is being typed."""
        lines = self.lines(view)
        for line in lines:
            ends = line.edge + line.offset
            ticks = np.stack([line.edge + line.offset * 0.2, ends + line.offset * 0.2], axis=1)
            marks.draw_lines(layer, ticks, (*_INK, 130), 1)
            marks.draw_path(layer, ends, _INK, 1, rim=(255, 255, 255, 110))
        for line in lines:
            is_hot = hot is not None and hot.axis == line.dimension.axis
            color = HOT if is_hot else theme.TEXT if line.dimension.address else theme.DIM
            text = line.text if typed is None or not is_hot else f"{typed or line.text}|"
            widgets.draw_tag(layer, line.middle[0], line.middle[1], text, color)
