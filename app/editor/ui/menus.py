"""The menu bar, the context menus and the toolbar, all made of commands."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dearpygui.dearpygui as dpg

from app.editor.editing import edits
from app.editor.editing.paths import node_at
from app.editor.editing.preferences import SCALES
from app.editor.ui import theme, widgets
from app.editor.ui.commands import Command, add_node
from app.editor.ui.icons import icon
from app.editor.ui.theme import Item, look, px
from app.examples import examples
from csg.document.settings import QUALITIES
from csg.nodes import NODE_TYPES, Flat, Operation, Solid
from csg.nodes.booleans import Boolean

if TYPE_CHECKING:
    from app.editor.ui.window import Window

# Entries are parted by commas and sections by bars. Those in brackets are submenus.
MENUS = {
    "File": "New, Open…, [Recent], [Examples] | Save, Save as… "
    "| Export a picture…, Export a mesh… | Quit",
    "Edit": "Undo, Redo | Cut, Copy, Paste, Duplicate, Delete, Rename "
    "| Select all, Select the parent, Deselect, Find",
    "Model": "[Add] | Union, Subtract, Intersect, Group, Ungroup, Make a reusable part "
    "| Hide, Isolate | Measure the model…",
    "Tools": "Move, Rotate, Scale, Snap | Section, Ruler | Play, Set a key, Remove the key",
    "View": "Frame, Frame all | Front, Back, Right, Left, Top, Bottom, Iso, Orthographic "
    "| Look through the camera, Set the camera from the view "
    "| Grid, Timeline, [Quality], [Interface scale]",
    "Help": "Shortcuts",
}
ON_NODE = (
    "[Add], [Add inside], [Change to] | Union, Subtract, Intersect, Group, Ungroup, "
    "Make a reusable part | Cut, Copy, Paste, Duplicate, Rename, Delete | Hide, Isolate, Frame"
)
ON_NOTHING = "[Add], Paste | Frame all, Fold all, Unfold all"
TOOLBAR = (
    "Add, box, cylinder, sphere, cone, torus | Union, Subtract, Intersect "
    "| Move, Rotate, Scale, Snap | Section, Ruler | Undo, Redo"
)


def sections(layout: str) -> list[list[str]]:
    return [[name.strip() for name in part.split(",")] for part in layout.split("|")]


def families() -> dict[str, list[str]]:
    """Node types by what their declarations say of them."""
    found: dict[str, list[str]] = {
        name: [] for name in ("Solids", "Flat shapes", "Flat to solid", "Combine", "Modify")
    }
    for kind, cls in NODE_TYPES.items():
        if issubclass(cls, Boolean) or kind in edits.GATHERERS:
            family = "Combine"
        elif issubclass(cls, Operation):
            family = "Flat to solid" if cls.takes == "flat" else "Modify"
        else:
            family = "Flat shapes" if issubclass(cls, Flat) else "Solids"
        if issubclass(cls, Operation | Flat | Solid):
            found[family].append(kind)
    return found


class Menus:
    def __init__(self, window: "Window", parent: Item) -> None:
        self.window, self.session = window, window.session
        self._entries: list[tuple[Item, Command]] = []
        self._living: list[tuple[Item, str]] = []  # submenus whose entries change
        self._state: object = None
        self._menus: list[Item] = []
        self.is_open = False
        bar = dpg.add_menu_bar(parent=parent)
        for title, layout in MENUS.items():
            self._menus.append(look(dpg.add_menu(label=title, parent=bar), "menu"))
            self.fill(self._menus[-1], layout, lasting=True)

    def fill(self, menu: Item, layout: str, lasting: bool = False) -> None:
        for index, names in enumerate(sections(layout)):
            if index:
                dpg.add_separator(parent=menu)
            for name in names:
                if name.startswith("["):
                    submenu = dpg.add_menu(label=name[1:-1], parent=menu)
                    self.fill_submenu(submenu, name[1:-1])
                    self._living += [(submenu, name[1:-1])] * lasting
                else:
                    entry = self._entry(menu, self.window.commands[name])
                    self._entries += [(entry, self.window.commands[name])] * lasting

    def update(self) -> None:
        self.is_open = any(map(dpg.get_value, self._menus))
        closing = self.is_open and "Esc" in self.window.inputs.struck
        for menu in self._menus:
            dpg.set_value(menu, False)  # Dear PyGui sets it while it is open, but never clears it.
            dpg.configure_item(menu, enabled=not closing)  # Nothing else closes a menu.
        for entry, command in self._entries:
            _refresh(entry, command)
        preferences = self.session.preferences
        state = (preferences.recent, preferences.quality, list(self.session.scene.parts))
        if state != self._state:
            self._state = state
            for submenu, name in self._living:
                widgets.clear(submenu)
                self.fill_submenu(submenu, name)

    def fill_submenu(self, menu: Item, name: str) -> None:
        window, preferences = self.window, self.session.preferences
        if name in ("Add", "Add inside"):
            self.fill_add(menu, inside=name != "Add")
        elif name == "Change to":
            kinds = self.window.inspector.other_types()
            change = lambda kind: self.session.edit(f"Change to {kind}", edits.retype, kind)  # noqa: E731
            _choices(menu, ((icon(kind, kind), kind) for kind in kinds), change)
        elif name == "Recent":
            paths = map(Path, preferences.recent)
            _choices(menu, ((f"{p.name}    {p.parent}", p) for p in paths), window.files.open)
        elif name == "Examples":
            named = ((name.capitalize(), path) for name, path in examples().items())
            _choices(menu, named, partial(window.files.open, example=True))
        elif name == "Quality":
            choose = partial(setattr, preferences, "quality")
            _choices(menu, ((q.capitalize(), q) for q in QUALITIES), choose, preferences.quality)
        else:
            scales = ((f"{scale:.0%}", scale) for scale in SCALES)
            _choices(menu, scales, partial(setattr, preferences, "scale"), preferences.scale)
        dpg.configure_item(menu, enabled=bool(dpg.get_item_children(menu, 1)))

    def fill_add(self, menu: Item, inside: bool) -> None:
        active, scene = self.session.active, self.session.scene
        if inside and not isinstance(node_at(scene.model, active or ()), Operation):
            return
        line = dpg.add_group(horizontal=True, parent=menu)
        columns = [dpg.add_group(parent=line) for _ in range(4)]

        def heading(column: Item, text: str) -> None:
            if dpg.get_item_children(column, 1):
                dpg.add_spacer(height=px(4), parent=column)
            theme.font(dpg.add_text(text, color=theme.DIM, parent=column), "bold")

        def entry(column: Item, kind: str, label: str, run: widgets.Action) -> Item:
            item: Item = dpg.add_selectable(label=icon(kind, label), width=px(116), parent=column)
            dpg.set_item_callback(item, lambda: (dpg.set_value(item, False), run()))
            return item

        for place, (family, kinds) in zip((0, 1, 1, 3, 2), families().items(), strict=True):
            heading(columns[place], family)
            for kind in kinds:
                run = partial(add_node, self.window, kind, inside)
                item = entry(columns[place], kind, kind.capitalize(), run)
                widgets.tip(item, self.window.commands[kind].hint)
        heading(columns[3], "Use")
        for part in list(scene.parts)[:12]:
            use = partial(self.session.add, "use", inside, part=part)
            entry(columns[3], "use", widgets.shown(part), use)
        entry(columns[3], "file", "A model file…", partial(add_node, self.window, "use", inside))

    def _entry(self, menu: Item, command: Command) -> Item:
        entry: Item = dpg.add_menu_item(
            label=command.name,
            shortcut=command.keys[0] if command.keys else "",
            check=command.checked is not None,
            callback=partial(self.window.run, command),
            parent=menu,
        )
        _refresh(entry, command)
        return entry


def _refresh(entry: Item, command: Command) -> None:
    dpg.configure_item(entry, enabled=bool(command.enabled()))
    if command.checked:
        dpg.set_value(entry, bool(command.checked()))


def _choices(
    menu: Item,
    choices: Iterable[tuple[str, object]],
    choose: Callable[..., object],
    chosen: object = None,
) -> None:
    for label, value in choices:
        dpg.add_menu_item(
            label=widgets.shown(label),
            callback=partial(choose, value),
            check=chosen is not None,
            default_value=value == chosen,
            parent=menu,
        )


class CommandButtons:
    """Buttons that show whether their commands are available, and whether they are on."""

    def __init__(self, window: "Window") -> None:
        self.window = window
        self.items: dict[str, Item] = {}

    def add(self, name: str, parent: Item, label: str | None = None, **options: Any) -> Item:
        command = self.window.commands[name]
        title = f"Add a {name}" if name in NODE_TYPES else name
        keys = f"   ({command.keys[0]})" if command.keys else ""
        self.items[name] = widgets.button(
            icon(command.icon) if label is None else label,
            partial(self.window.run, command),
            hint=f"{title}{keys}\n{command.hint}".strip(),
            parent=parent,
            **options,
        )
        return self.items[name]

    def update(self) -> None:
        for name, item in self.items.items():
            command = self.window.commands[name]
            on = command.checked and command.checked()
            look(item, "on" if on else "flat" if command.enabled() else "off")


class Toolbar(CommandButtons):
    # As the window narrows, these give up their words in turn.
    WORDS = (
        ("box", "cylinder", "sphere", "cone", "torus"),
        ("Snap", "Section", "Ruler"),
        ("Move", "Rotate", "Scale"),
        ("Union", "Subtract", "Intersect"),
        ("Add",),
    )

    def __init__(self, window: "Window", parent: Item) -> None:
        super().__init__(window)
        self.panel = widgets.panel("bar", parent=parent)
        line = dpg.add_group(horizontal=True, parent=self.panel)
        for index, names in enumerate(sections(TOOLBAR)):
            if index:
                rule = dpg.add_drawlist(px(13), px(30), parent=line)
                dpg.draw_line((px(6), px(4)), (px(6), px(26)), color=theme.LINE, parent=rule)
            for name in names:
                self.add(name, line, height=px(30))

    def place(self, x: int, y: int, width: int, height: int) -> None:
        widgets.place(self.panel, x, y, width, height)
        room = width - px(12 + 17 * TOOLBAR.count("|") + 18 * len(self.items))
        for bare in range(len(self.WORDS) + 1):
            worded = {name for names in self.WORDS[bare:] for name in names}
            labels = [
                icon(self.window.commands[name].icon, name.capitalize() * (name in worded))
                for name in self.items
            ]
            if sum(map(theme.text_width, labels)) <= room:
                break
        for item, label in zip(self.items.values(), labels, strict=True):
            dpg.set_item_label(item, label)
