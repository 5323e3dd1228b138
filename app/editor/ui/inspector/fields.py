"""A row for each kind of field. Declarations choose among them, so new node types need no code."""

import math
from functools import partial
from typing import Any

import dearpygui.dearpygui as dpg
import yaml

from app.editor.editing import values
from app.editor.editing.paths import Refused
from app.editor.editing.quantities import without_units
from app.editor.editing.values import Address, format_value
from app.editor.ui.inspector.rows import GAP, FieldRow
from app.editor.ui.toolkit import colour_picker, theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import px, set_style
from app.editor.ui.toolkit.value_box import ValueBox
from csg import Keyframes
from csg.attributes import Spec
from csg.attributes.corners import Corner
from csg.attributes.params import Literal
from csg.base.colors import to_hex
from csg.document.lights import as_number
from csg.syntax.expressions import Expression

UNSET = "auto"
MAX_TABLE_ROWS = 5000  # a longer table is too slow to edit as text


class NumberRow(FieldRow):
    """One number or several, each of which may be an expression."""

    def add_editor(self, width: int) -> None:
        self._count = self.spec.components
        self._drag: tuple[object, Any, float, float] = (None, None, 0, 0)
        each = (width + px(GAP)) // self._count - px(GAP)
        for index in range(self._count):
            typed, dragged = partial(self._typed, index), partial(self._dragged, index)
            self.boxes.append(ValueBox(self.line, each, typed, dragged))

    def _parts(self, value: Any) -> list[Any]:
        return list(value) if isinstance(value, tuple) else [value] * self._count

    def _with(self, index: int, part: Any) -> Any:
        if self._count == 1:
            return part
        whole = self.current or self.fallback or (part if self.spec.low > 0 else 0.0)
        parts = self._parts(whole)
        parts[index] = part
        return tuple(parts)

    def show(self) -> None:
        stored, fallback = self._parts(self.stored), self._parts(self.fallback)
        for index, (box, value) in enumerate(
            zip(self.boxes, self._parts(self.current), strict=True)
        ):
            if value is None:
                box.show("", "unset", format_value(fallback[index]) or UNSET)
                continue
            style = "formula" if isinstance(value, Expression) else "value"
            label = f"{value:.6g}" if isinstance(value, float) else format_value(value)
            if self._count == 1 and isinstance(value, Expression):
                plain = self.plain
                label += f"  =  {plain:.6g}" if isinstance(plain, float | int) else ""
            elif self._count == 1 and self.spec.unit:
                label += "°" if self.spec.unit == "degrees" else f" {self.spec.unit}"
            box.show(
                format_value(value),
                "keyed" if isinstance(stored[index], Keyframes) else style,
                label,
            )

    def _typed(self, index: int, text: str) -> None:
        def value() -> Any:
            if not text:
                default = self._parts(self.spec.default)[index]
                return None if default is None else self._with(index, default)
            if self.spec.kind in ("date", "clock"):
                return self.spec.read(text)
            if self._count > 1 and (whole := values.parse_vector(text, self._count, self.unit)):
                return self.spec.read(list(map(_spelled, whole)))
            return self.spec.read(self._with(index, _spelled(values.parse_number(text, self.unit))))

        self.assign(value, box=index, text=text)

    def _dragged(self, index: int, pixels: float, gesture: object) -> None:
        if self._drag[0] is not gesture:
            start = as_number(self._parts(self.plain)[index])
            if start is None:
                start = self._parts(self.fallback)[index] or min(max(0, self.spec.low), 1)
            now = as_number(self._parts(self.current)[index])
            self._drag = gesture, start if now is None else now, start, self.step(start)
        _, before, start, step = self._drag
        low, high = self.limits()
        grain = 1 if self.spec.whole else step / 10 if pixels % 1 else step
        goal = min(high, max(low, start + round(pixels * step / grain) * grain))
        if self.spec.positive and goal <= 0:
            goal = min(start, step)
        self.assign(
            lambda: self.spec.read(self._with(index, values.shifted(before, goal - start))), gesture
        )

    def limits(self) -> tuple[float, float]:
        return self.spec.low, self.spec.high

    def step(self, start: float) -> float:
        """How much a pixel of dragging adds."""
        low, high = self.limits()
        if self.spec.whole:
            return max(0.1, abs(start) / 200)
        if self.spec.unit == "degrees":
            return 1.0
        if math.isfinite(high - low) and high > low:
            rough = min((high - low) / 150, max(abs(start), 1) / 30)
        else:
            rough = (
                self.session.orbit.height / 5 if self.spec.unit == "mm" else max(abs(start), 1)
            ) / 100
        return float(10.0 ** round(math.log10(rough)))


class SliderRow(NumberRow):
    """A param's value, with a slider between its min and max."""

    def add_editor(self, width: int) -> None:
        self.slider = dpg.add_slider_double(
            width=width - px(64 + GAP),
            format="",
            no_input=True,
            callback=self._slid,
            parent=self.line,
        )
        self._gesture = object()
        super().add_editor(px(64))

    def limits(self) -> tuple[float, float]:
        param = values.get(self.session.document.resolved, self.address[:-1])
        return param.min, param.max

    def show(self) -> None:
        super().show()
        low, high = self.limits()
        # The slider rounds to its format, and an empty one leaves it unrounded.
        dpg.configure_item(self.slider, min_value=low, max_value=high, default_value=self.plain)

    def update(self) -> None:
        super().update()
        if dpg.is_item_deactivated(self.slider):
            self._gesture = object()

    def _slid(self) -> None:
        low, high = self.limits()
        step = values.get(self.session.document.resolved, self.address[:-1]).step
        origin = low if step else 0.0
        step = step or 10.0 ** math.floor(math.log10((high - low or 1) / 50))
        goal = origin + round((dpg.get_value(self.slider) - origin) / step) * step
        goal = min(high, max(low, goal))
        self.store(lambda: values.steered(self.stored, self.plain, self.time, goal), self._gesture)


class TextRow(FieldRow):
    def add_editor(self, width: int) -> None:
        self.boxes.append(ValueBox(self.line, width, self._typed))

    def show(self) -> None:
        value = self.current
        if isinstance(value, Expression) and self.spec.kind != "flag":
            self.boxes[0].show(f"{{param: {value}}}", "formula")
        elif value is None:
            self.boxes[0].show("", "unset", format_value(self.fallback))
        else:
            self.boxes[0].show(format_value(value).replace("\n", "\\n"), "value")

    def read(self, text: str) -> Any:
        if text.startswith("{param:") and text.endswith("}"):
            return self.spec.convert({"param": text[7:-1].strip()})
        text = text.replace("\\n", "\n") if self.spec.kind == "text" else text
        if self.address[-2:-1] == ("with",):
            return Literal(text) if text else None
        return self.spec.read(text) if text else None

    def _typed(self, text: str) -> None:
        self.assign(lambda: self.read(text), text=text)


class ListRow(TextRow):
    """Edits numbers that are parted by commas, or the words of an anchor."""

    def show(self) -> None:
        if isinstance(value := self.current, tuple):
            self.boxes[0].show(_flow(value)[1:-1], "value")
        else:
            super().show()

    def read(self, text: str) -> Any:
        is_words = self.spec.kind == "anchor" and not any(map(str.isdigit, text))
        if not text:
            return None
        numbers = f"[{without_units(text.strip('[]'), self.unit)}]"
        return self.spec.convert(text if is_words else _parsed(numbers))


class FileRow(TextRow):
    def add_editor(self, width: int) -> None:
        super().add_editor(width - px(30 + GAP))
        widgets.button(icon("folder"), self._browse, hint="Browse", width=px(30), parent=self.line)

    def _browse(self) -> None:
        self.context.files.pick_file(f"Choose the {self.spec.name}", (), self._typed)


class ColourRow(TextRow):
    def add_editor(self, width: int) -> None:
        side = px(theme.ROW)
        self.swatch = dpg.add_color_button(
            width=side,
            height=side,
            callback=self._offer_colours,
            parent=self.line,
            **colour_picker.PLAIN,
        )
        super().add_editor(width - px(theme.ROW + GAP))

    def show(self) -> None:
        color = self.plain or self.fallback
        dpg.set_value(self.swatch, [255 * part for part in color] if color else theme.FIELD)
        super().show()
        if self.stored is None:
            self.boxes[0].show("", "unset", UNSET)
        elif isinstance(value := self.current, tuple) and not hasattr(value, "text"):
            self.boxes[0].show(format_value(value), "value", to_hex(color))

    def read(self, text: str) -> Any:
        return self.spec.read(_parsed(text)) if text.startswith("[") else super().read(text)

    def _offer_colours(self) -> None:
        gesture = object()

        def picked(code: str) -> None:  # The row's widgets may have been built anew by now.
            value = values.assigned(self.stored, self.plain, self.time, self.spec.read(code))
            self.session.write(f"Change {self.label.lower()}", self.address, value, gesture)

        colour_picker.fill(self.context.popup.open(self.swatch), dpg.get_value(self.swatch), picked)


class CheckboxRow(FieldRow):
    def add_editor(self, width: int) -> None:
        self.tick = dpg.add_checkbox(
            callback=lambda: self.assign(lambda: dpg.get_value(self.tick)), parent=self.line
        )
        dpg.add_spacer(width=width - px(theme.ROW + GAP), parent=self.line)

    def show(self) -> None:
        dpg.set_value(self.tick, bool(self.plain))


class ChoiceRow(FieldRow):
    """Where the field has a default, `fallback` may give other words for that."""

    def _worded(self, choice: str) -> str:
        return str(self.fallback or choice) if choice == self.spec.default else choice

    def add_editor(self, width: int) -> None:
        words = map(self._worded, self.spec.choices or ("yes", "no"))
        choices = [UNSET] * (self.spec.default is None) + list(words)
        self.select = widgets.Select(
            self.context.popup, self.line, width, choices, "", self._choose
        )

    def show(self) -> None:
        words = {None: UNSET, True: "yes", False: "no"}
        value = words.get(self.current, format_value(self.current))
        self.select.show(self._worded(value), "unset" if self.stored is None else "value")

    def _choose(self, choice: str) -> None:
        is_default = choice == self._worded(self.spec.default or UNSET)
        self.store(lambda: None if is_default else choice)


class TableRow(FieldRow):
    """Edits points, faces or a matrix as lines of text. It is also the row for unknown kinds."""

    def add_editor(self, width: int) -> None:
        self.input = widgets.text_input(multiline=True, width=width, parent=self.line)
        self._text = ""

    def show(self) -> None:
        rows = self.stored or ()
        too_long = len(rows) > MAX_TABLE_ROWS
        text = f"{len(rows):,} rows" if too_long else "\n".join(map(_line, rows))
        self._text = self.refused[1] if self.refused else text
        height = px(theme.FONT_SIZE) * min(10, max(2, self._text.count("\n") + 2)) + px(10)
        dpg.configure_item(self.input, readonly=too_long, height=height)
        set_style(self.input, "wrong" if self.refused else "plain")
        if not dpg.is_item_active(self.input):
            dpg.set_value(self.input, self._text)

    def update(self) -> None:
        super().update()
        if not dpg.is_item_active(self.input):
            self.finish()

    def finish(self) -> None:
        if (text := dpg.get_value(self.input)) != self._text:
            lines = [line for line in text.splitlines() if line.strip()]
            self.store(lambda: list(map(self._row, lines)) or None, text=text)

    def _row(self, line: str) -> Any:
        is_corner = self.spec.kind == "outline" and line.lstrip()[0].isalpha() and ":" in line
        line = without_units(line, self.unit or "mm")
        return _parsed(f"{{{line}}}" if is_corner else f"[{line}]")


class FacesRow(TableRow):
    """Edits names of faces: one on each line, or a pair with a comma between them."""

    def _row(self, line: str) -> Any:
        if self.spec.kind == "face_names":
            return line.strip()
        return [name.strip() for name in line.strip(" []").split(",")]


def _spelled(value: float | Expression) -> float | str:
    """A spec checks the range of a constant expression, such as 2 - 5, only if it is text."""
    return value if isinstance(value, float) else value.text


def _line(row: Any) -> str:
    return row if isinstance(row, str) else _flow(row)[1:-1]


def _flow(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, Corner):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.given().items()) + "}"
    if isinstance(value, Keyframes):
        return f"{{keys: {_flow(value.keys)}, ease: {value.ease}}}"
    return (
        f'"{value}"' if isinstance(value, Expression) and "," in value.text else format_value(value)
    )


def _parsed(text: str) -> Any:
    try:
        return yaml.load(text, yaml.BaseLoader)  # BaseLoader leaves every scalar as text.
    except (yaml.YAMLError, RecursionError):
        raise Refused(f"Cannot read {text[:60]}. Part the numbers with commas.") from None


_KINDS: dict[str, type[FieldRow]] = {
    **dict.fromkeys(("number", "integer", "vector", "date", "clock"), NumberRow),
    "color": ColourRow,
    "flag": CheckboxRow,
    "choice": ChoiceRow,
    "text": TextRow,
    "face_name": TextRow,
    "face_names": FacesRow,
    "face_pairs": FacesRow,
    "file": FileRow,
    "anchor": ListRow,
    "numbers": ListRow,
}


def row_for(
    address: Address, spec: Spec, value: Any, label: str = "", fallback: Any = None
) -> FieldRow:
    kind = _KINDS.get(spec.kind, TableRow)
    if kind is CheckboxRow and isinstance(value, Expression):
        kind = TextRow
    elif kind is CheckboxRow and spec.default is None:
        kind = ChoiceRow
    return kind(address, spec, label, fallback)
