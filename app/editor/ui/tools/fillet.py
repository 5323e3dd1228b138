"""The fillet tool: edges light up under the pointer, and those that are clicked get a radius."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from app.editor.editing import edits
from app.editor.editing.edge_names import Picks, entries_in, picks_for, points_of
from app.editor.editing.edge_points import parametric
from app.editor.editing.filleting import fillet_for, frame_of, names_agree, picked, points_on
from app.editor.editing.paths import NodePath, Refused, node_at
from app.editor.editing.quantities import Quantity, parse_number
from app.editor.editing.values import format_value
from app.editor.session import Session
from app.editor.space.affine import transformed
from app.editor.space.orbit import Orbit, Pixel
from app.editor.ui.toolkit.theme import HOT, Item, px
from app.editor.ui.tools import marks
from app.editor.ui.tools.entry import NUMBER
from app.editor.ui.tools.modal import PREPARING, ModalTool
from app.editor.ui.tools.tool import REACH, Option
from csg import ModelError
from csg.fillets.boundary import to_lines
from csg.nodes.lowering import lower

NO_EDGES = "This model is too large to find its edges. Isolate a part of it (L), and try again."


class FilletTool(ModalTool):
    """With a `path`, it reopens that fillet."""

    def __init__(self, session: Session, path: NodePath | None = None) -> None:
        self._path = path
        self.chosen: list[int] = []
        self.radius: Quantity = session.zoom * 1.0
        self.joint = "round"
        self._press: tuple[Pixel, int, bool] | None = None  # with its edge, and if that was chosen
        self._has_dragged = False
        self._reopened: set[int] = set()  # the edges that it had
        self._points: list[list[float]] = []  # on the chosen edges, if those are not what it had
        self._picks: dict[tuple[NodePath, tuple[int, ...]], Picks] = {}
        children: list[NodePath] | None = None
        if path is not None:
            node = node_at(session.scene.model, path)
            self.radius, self.joint = node.get("radius"), node.get("joint")
            children = [(*path, index) for index in range(len(node.children))]
        super().__init__(session, children)

    def prepared(self) -> None:
        if self.survey is None or not len(self.survey.edges.chains):
            has_none = self.survey is not None or self.session.is_empty
            self.session.say("The model has no sharp edges." if has_none else NO_EDGES, error=True)
            self.finish()
        elif self._path is not None:
            root, edges = self.session.document.resolved.model, self.survey.edges
            places = transformed(points_of(node_at(root, self._path)), frame_of(root, self._path))
            for place in places:
                ways = to_lines(place[None], *np.swapaxes(edges.ends, 0, 1))[0]
                self._reopened.add(int(edges.chains[np.linalg.norm(ways, axis=1).argmin()]))
            self.chosen = sorted(self._reopened)

    def hint(self) -> str:
        if self.is_preparing:
            return PREPARING
        if not self.chosen:
            return "Click the edges to round     Tab: round or chamfer     Esc: cancel"
        return "Click more edges     Drag from one, or type the radius and Enter     Esc: cancel"

    def options(self) -> list[Option]:
        return [
            Option(joint.capitalize(), partial(self._set_joint, joint), joint == self.joint)
            for joint in ("round", "chamfer")
        ]

    def tap(self, pixel: Pixel) -> bool:
        return True

    def begin_drag(self, pixel: Pixel, modifiers: set[str]) -> bool:
        if (edge := self._edge_at(pixel)) is None:
            return False
        self._press, self._has_dragged = (pixel, edge, edge in self.chosen), False
        if edge not in self.chosen:
            self._show([*self.chosen, edge])
        return True

    def drag(self, pixel: Pixel, modifiers: set[str]) -> None:
        if self._press is None or self.survey is None or self.entry.text or self.is_over:
            return
        start, edge, _ = self._press
        view, place = self.session.orbit, self.survey.edges.of(edge)[0, 0]
        step = self.step() / 2 or view.fine_step(place)
        radius = math.dist(pixel, start) * float(view.pixel_size(place)) / 2
        self.radius, self._has_dragged = round(max(round(radius / step), 1) * step, 9), True
        self._show(self.chosen)

    def end_drag(self, cancelled: bool) -> None:
        press, self._press = self._press, None
        if cancelled:
            self.take_back()
            self.finish()
        elif self._has_dragged and not self.is_over:
            self.submit()
        elif press and press[2] and not self.is_over:
            self._show([edge for edge in self.chosen if edge != press[1]])

    def openers(self) -> str:
        return NUMBER

    def typed(self) -> None:
        with suppress(ModelError, Refused):  # It may be half typed.
            self._take_radius()

    def submit(self) -> bool:
        self._take_radius()
        if self.chosen:
            self._show(self.chosen, with_names=True)
            path, document = self.session.selection[0], self.session.document
            fillet = node_at(document.resolved.model, path)
            if self._points and entries_in(fillet) and not names_agree(fillet, self._points):
                self._show(self.chosen, with_names=False)
            fillet = node_at(document.resolved.model, path)
            lower(fillet)  # This refuses a radius that does not fit.
            if self.session.scene is not self.before and fillet.get("at"):
                scene = parametric(self.session.scene, path, self.time)
                self.preview("Fillet", edits.Edit(scene, [path]))
            self.session.say("Fillet")
            self.finish()
        self.entry.clear()
        return True

    def draw_state(self) -> object:
        return tuple(self.chosen), self.radius, self.survey

    def draw(self, layer: Item, view: Orbit, pixel: Pixel, hovering: bool) -> None:
        if self.survey is None:
            return
        hot = self._edge_at(pixel) if hovering else None
        for edge in dict.fromkeys([*self.chosen, *([] if hot is None else [hot])]):
            lines = view.project(self.survey.edges.of(edge))
            marks.draw_lines(layer, lines, marks.RIM, 6)
            marks.draw_lines(layer, lines, HOT if edge == hot else marks.ADDS, 3.5)
        if self.chosen:
            lines = view.project(self.survey.edges.of(self.chosen[-1]))
            place = pixel if self._press else lines[len(lines) // 2].mean(axis=0)
            marks.draw_label(layer, view, place, f"R {format_value(self.radius)}")

    def _edge_at(self, pixel: Pixel) -> int | None:
        return self.survey.edge_at(self.session.orbit, pixel, px(REACH)) if self.survey else None

    def _set_joint(self, joint: str) -> None:
        self.joint = joint
        self._show(self.chosen)

    def _take_radius(self) -> None:
        if self.entry.value:
            if self.session.evaluate(radius := parse_number(self.entry.value)) <= 0:
                raise Refused("The radius must be above 0.")
            self.radius = radius
            self._show(self.chosen)

    def _show(self, chosen: list[int], with_names: bool | None = None) -> None:
        """Names are slow to find among blends, so there they are left until they are asked for."""
        if not chosen or self.survey is None:
            self.take_back()
            self.chosen = []
            return
        scene, path, time = self.before, self._path, self.time
        fields = {"radius": self.radius, "joint": self.joint}
        if path is not None and set(chosen) == self._reopened:
            self._points = []
            edit = edits.adjust(scene, path, time, **fields)
        else:
            edges = [self.survey.edges.of(edge) for edge in chosen]
            if path is None:
                scene, (path,) = fillet_for(scene, edges, self.session.evaluate(self.radius), time)
            self._points = points_on(scene.resolve(time).model, path, edges)
            picks, key = Picks(scene, [], self._points), (path, tuple(chosen))
            if not self.survey.is_rough if with_names is None else with_names:
                if key not in self._picks:
                    self._picks[key] = picks_for(scene, path, self._points, time)
                picks = self._picks[key]
            edit = picked(picks, path, time, **fields)
        self.preview("Fillet", edit)
        self.chosen = chosen
