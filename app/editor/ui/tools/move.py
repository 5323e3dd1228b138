"""The move tool: a gizmo whose handles move, rotate or scale the selection."""

from dataclasses import replace

import dearpygui.dearpygui as dpg
import numpy as np

from app.editor.editing.paths import cuts, node_at
from app.editor.editing.placement import dragged, parent_world, world
from app.editor.session import Session
from app.editor.space.affine import unit
from app.editor.space.gizmo import Drag, Gizmo, Handle
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.theme import AXES, HOT, Item, px
from app.editor.ui.tools.select import SelectTool
from csg import Scene
from csg.document.anchoring import written

ARM = 104  # the gizmo's size in pixels
RIM = (*theme.BASE, 170)  # keeps a handle clear on a model of its own colour


class MoveTool(SelectTool):
    """`Session.gizmo_mode` chooses the handles. A click selects, as it does with no gizmo."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drag: tuple[Drag, Scene] | None = None  # with the scene from before the drag
        self._label = ""

    def gizmo(self) -> Gizmo | None:
        session, root = self.session, self.session.document.resolved.model
        if (path := session.active) is None:
            return None
        node, frame = node_at(root, path), world(root, path)
        axes = np.eye(3)
        if session.gizmo_mode == "scale":
            axes = np.array([unit(column) for column in frame[:3, :3].T])
        elif node.flat:  # A flat shape can only move within its parent's plane.
            x, y, _ = parent_world(root, path)[:3, :3].T
            normal = unit(np.cross(x, y))
            axes = np.array([unit(x), np.cross(normal, unit(x)), normal])
        if session.gizmo_mode == "move":
            # An operation's own origin may be far from any of its shapes.
            stored = node_at(session.scene.model, path)
            while stored.children and not {"translate", "anchor"} & stored.given().keys():
                stored, path = stored.children[0], (*path, 0)
            frame = world(root, path)
        # An anchor is the point that `translate` places, and the node's origin may be far from it.
        pivot = (frame @ (*written(node_at(root, path)).anchor, 1))[:3]
        return Gizmo(session.gizmo_mode, pivot, axes, session.orbit, px(ARM), bool(node.flat))

    def hint(self) -> str:
        session = self.session
        if len(session.selection) > 1 or not (path := session.active):
            return super().hint()
        key = "U: add it instead" if cuts(session.scene.model, path) else "X: use it to cut"
        return f"Drag a handle to {session.gizmo_mode}     Shift+click: select more     {key}"

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        if "Shift" in modifiers:  # Shift+click must reach what is behind a handle.
            return False
        if not (gizmo := self.gizmo()) or not (handle := gizmo.handle_at(pixel)):
            return False
        self._drag, self._label = (Drag(gizmo, handle, pixel), self.session.scene), ""
        self.session.playing = False
        return True

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        assert self._drag is not None
        session, (drag, before) = self.session, self._drag
        snapping = session.preferences.snap != ("Ctrl" in modifiers)
        motion = drag.to(pixel, session.snaps if snapping else None)
        self._label = motion.label
        scene = dragged(before, session.selection, motion, session.document.time)
        session.document.apply(session.gizmo_mode.capitalize(), scene, gesture=drag)

    def end_drag(self, cancelled: bool) -> None:
        ended, self._drag = self._drag, None
        if ended and cancelled:
            self.session.document.abandon(ended[0])

    def draw_state(self) -> object:
        return self.session.gizmo_mode, self._drag

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        if gizmo := self.gizmo():
            if self._drag:
                _draw_gizmo(layer, gizmo, self._drag[0].handle)
            else:
                hot = gizmo.handle_at(pixel) if hovering else None
                _draw_gizmo(layer, replace(gizmo, view=view), hot)
        if self._drag and self._label:
            widgets.draw_tag(layer, pixel[0] + px(56), pixel[1] - px(28), self._label)


def _draw_gizmo(layer: Item, gizmo: Gizmo, hot: Handle | None) -> None:
    for handle in gizmo.handles():
        is_hot = hot is not None and (hot.kind, hot.axis) == (handle.kind, handle.axis)
        color = HOT if is_hot else theme.TEXT if handle.kind == "centre" else AXES[handle.axis]
        points, tip = handle.pixels.tolist(), handle.pixels[-1]
        if handle.kind == "centre":
            dpg.draw_circle(points[0], px(6), color=theme.BASE, fill=color, parent=layer)
        elif handle.kind == "plane":
            dpg.draw_quad(*points, color=RIM, fill=(*color, 190), parent=layer)
        else:
            dpg.draw_polyline(points, color=RIM, thickness=px(5.5), parent=layer)
            dpg.draw_polyline(points, color=color, thickness=px(3), parent=layer)
        if handle.kind == "knob":
            for half, fill in ((px(7), RIM), (px(6), color)):
                widgets.draw_box(layer, (tip - half).tolist(), (tip + half).tolist(), fill, 2)
        elif handle.kind == "arrow":
            along = unit(tip - handle.pixels[0]) * px(8)
            across = np.array([-along[1], along[0]]) * 0.9
            corners = (tip + along * 1.3, tip - along + across, tip - along - across)
            ends = (corner.tolist() for corner in corners)
            dpg.draw_triangle(*ends, color=RIM, fill=color, thickness=px(1.3), parent=layer)
