"""The inspector's rows. Each describes its widgets, so equal rows need not be rebuilt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import dearpygui.dearpygui as dpg

from app.editor.editing import values
from app.editor.editing.paths import Refused
from app.editor.editing.references import unused
from app.editor.editing.values import Address
from app.editor.session import Session
from app.editor.ui.dialogs.files import Files
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.inputs import RIGHT, Inputs
from app.editor.ui.toolkit.theme import Item, px, set_style
from app.editor.ui.toolkit.value_box import ValueBox
from app.editor.ui.toolkit.widgets import Action
from csg import ModelError
from csg.attributes import Spec
from csg.attributes.keyframes import EASES
from csg.syntax.expressions import RESERVED

LABEL = 88
KEY = 22
GAP = 4
INITIALS = ("ior", "fov", "fps", "utc")


@dataclass(frozen=True)
class RowContext:
    """What a row needs once it has widgets."""

    session: Session
    inputs: Inputs
    popup: widgets.Popup
    files: Files


@dataclass
class InspectorRow:
    def build(self, context: RowContext, parent: Item, width: int) -> None:
        self.context, self.session, self.width = context, context.session, width
        self.boxes: list[ValueBox] = []
        self._widened: ValueBox | None = None
        self.line: Item = dpg.add_group(horizontal=True, parent=parent)
        self.add_widgets()

    def add_widgets(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the scene's present values."""

    def update(self) -> None:
        """Handle this frame's input."""

    def make_room(self) -> None:
        """Give the whole line to a box whose text does not fit, for as long as it is edited."""
        if self._widened and not self._widened.is_editing:
            self._widened = None
            for item in dpg.get_item_children(self.line, 1):
                dpg.show_item(item)
        if not self._widened and (box := next((b for b in self.boxes if b.is_cramped), None)):
            self._widened = box
            box.widen(self.width)
            for item in dpg.get_item_children(self.line, 1):
                dpg.configure_item(item, show=item == box.group)

    def finish(self) -> None:
        """Commit any text being typed."""
        for box in self.boxes:
            box.finish()


@dataclass
class Heading(InspectorRow):
    text: str
    buttons: tuple[tuple[str, str], ...] = ()  # icons, each with its hint
    actions: Sequence[Action] = field(default=(), compare=False)

    def add_widgets(self) -> None:
        if len(dpg.get_item_children(dpg.get_item_parent(self.line), 1)) > 1:
            holder = dpg.add_group(before=self.line)
            dpg.add_spacer(height=px(2), parent=holder)
            dpg.add_separator(parent=holder)
        width = self.width - len(self.buttons) * px(28 + GAP)
        theme.font(
            widgets.button(self.text, None, "heading", width=width, parent=self.line), "bold"
        )
        for (name, hint), action in zip(self.buttons, self.actions, strict=True):
            widgets.button(icon(name), action, "dim", hint, width=px(28), parent=self.line)


@dataclass
class Note(InspectorRow):
    text: str
    color: theme.Color = theme.DIM

    def add_widgets(self) -> None:
        text = widgets.key_names(self.text)
        dpg.add_text(text, color=self.color, wrap=self.width, indent=px(2), parent=self.line)


@dataclass
class Buttons(InspectorRow):
    labels: tuple[str, ...]
    actions: Sequence[Action] = field(compare=False)
    columns: int = 0  # how many columns share the width; 0 means one for each button

    def add_widgets(self) -> None:
        width = (self.width + px(GAP)) // (self.columns or len(self.labels)) - px(GAP)
        for label, action in zip(self.labels, self.actions, strict=True):
            widgets.button(label, action, width=width, parent=self.line)


@dataclass
class Options(InspectorRow):
    """A choice that is not simply a field's value."""

    label: str
    choices: tuple[str, ...]
    chosen: str
    choose: Callable[[str], object] = field(compare=False)

    def add_widgets(self) -> None:
        widgets.button(self.label, None, "label", width=px(LABEL), parent=self.line)
        width = self.width - px(LABEL + KEY + 2 * GAP)
        self.select = widgets.Select(
            self.context.popup, self.line, width, self.choices, self.chosen, self.choose
        )


@dataclass
class FieldRow(InspectorRow):
    """A label, the widgets of one field, its key, and the reason if a value was refused."""

    address: Address
    spec: Spec
    label: str = ""
    fallback: Any = None  # what applies while the field is not given
    hint: str = ""  # in place of the field's own description
    more: Sequence[tuple[str, Action]] = field(default=(), compare=False)  # for the label's menu

    def __post_init__(self) -> None:
        words = self.spec.name.split("_")
        name = " ".join(word.upper() if word in INITIALS else word for word in words)
        self.label = self.label or name[:1].upper() + name[1:]

    def build(self, context: RowContext, parent: Item, width: int) -> None:
        self.refused: tuple[int, str] | None = None  # which box, and what was typed in it
        self._refused_at: object = None
        super().build(context, parent, width)
        self.reason = dpg.add_text(color=theme.ERROR, wrap=width, show=False, parent=parent)

    def add_widgets(self) -> None:
        unit = f" ({self.spec.unit})" if self.spec.unit else ""
        hint = f"{self.label}{unit}\n{self.hint or self.spec.doc.replace('`', '')}"
        self._label = widgets.button(
            self.label, self._offer, "label", hint, width=px(LABEL), parent=self.line
        )
        self.add_editor(self.width - px(LABEL + KEY + 2 * GAP))
        self.key: Item | None = None
        if self.spec.keyable:
            hint = "Set or remove a key at this time"
            self.key = widgets.button(
                "", self._toggle_key, hint=hint, width=px(KEY), parent=self.line
            )

    def add_editor(self, width: int) -> None:
        raise NotImplementedError

    def show(self) -> None:
        raise NotImplementedError

    @property
    def time(self) -> float:
        return self.session.document.time

    @property
    def unit(self) -> str | None:
        """The unit that typed measures are converted to. A param may be of any kind."""
        is_param = self.address[0] == "params" or self.address[-2:-1] == ("with",)
        return None if is_param else self.spec.unit

    @property
    def stored(self) -> Any:
        value = values.get(self.session.scene, self.address)
        return self.spec.default if value is None else value

    @property
    def plain(self) -> Any:
        """The value at this time, as numbers."""
        return values.evaluated(
            self.session.document.resolved, self.address, self.stored, self.time
        )

    @property
    def current(self) -> Any:
        return values.current(self.stored, self.plain, self.time)

    def assign(
        self, make: Callable[[], Any], gesture: object = None, box: int = 0, text: str | None = None
    ) -> None:
        """Give the field the value that `make` returns, with a key if it has keys."""
        self.store(
            lambda: values.assigned(self.stored, self.plain, self.time, make()), gesture, box, text
        )

    def store(
        self, make: Callable[[], Any], gesture: object = None, box: int = 0, text: str | None = None
    ) -> None:
        try:
            self.session.write(f"Change {self.label.lower()}", self.address, make(), gesture)
        except (ModelError, Refused) as error:
            message = error.message if isinstance(error, ModelError) else str(error)
            self.refused = None if text is None else (box, text)
            self._refused_at = self.session.scene
            dpg.configure_item(self.reason, default_value=message, show=True)
        else:
            self._refused_at = None
        self.refresh()

    def refresh(self) -> None:
        if self._refused_at is not self.session.scene:
            self.refused = None
            dpg.configure_item(self.reason, default_value=self._fault, show=bool(self._fault))
        self.show()
        if self.refused and self.boxes:
            self.boxes[self.refused[0]].show(self.refused[1], "wrong")
        if self.key is not None:
            on_key = values.unkeyed(self.stored, self.time) != self.stored
            set_style(self.key, "key on" if values.key_times(self.stored) else "key off")
            dpg.set_item_label(self.key, icon("key" if on_key else "no key"))

    @property
    def _fault(self) -> str:
        """What the renderer found wrong with this field, such as a file that it cannot read."""
        frame = self.session.viewer.frame
        if not frame or not (fault := frame.fault) or fault.trail[:1] != (self.spec.name,):
            return ""
        return fault.message if self.stored != self.spec.default else ""

    def update(self) -> None:
        if RIGHT in self.context.inputs.released and dpg.is_item_hovered(self._label):
            self._offer()

    def _toggle_key(self) -> None:
        without = values.unkeyed(self.stored, self.time)
        if without != self.stored:
            self.store(lambda: without)
        elif self.stored is not None:
            self.store(lambda: values.keyed(self.stored, self.plain, self.time))
        elif self.fallback is not None:
            self.store(lambda: values.with_key(None, self.time, self.fallback))
        else:
            self.session.say(f"Give {self.label.lower()} a value first.", error=True)

    def _offer(self) -> None:
        def storing(make: Callable[[], Any]) -> Action:
            return lambda: self.store(make)

        choices = list(self.more) or [("Reset", storing(lambda: None))]
        if values.key_times(self.stored):
            choices.append(("Remove all keys", storing(lambda: self.current)))
            choices += [
                (f"Ease: {ease}", storing(partial(values.eased, self.stored, ease)))
                for ease in EASES
            ]
        elif isinstance(self.stored, float) and self.address[0] != "params":
            choices.append(("Make it a param", self._make_param))
        self.context.popup.offer(choices)

    def _make_param(self) -> None:
        name = unused(self.spec.name, [*self.session.scene.params, *RESERVED], "_")
        scene = values.put(self.session.scene, ("params", name), self.stored)
        self.session.document.apply("Make a param", values.put(scene, self.address, name))
        self.session.say(f"Added the param {name}")
