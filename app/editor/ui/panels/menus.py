"""The menu bar and the context menus, which are made of commands."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import dearpygui.dearpygui as dpg

from app.editor.editing import edits
from app.editor.editing.paths import node_at
from app.editor.editing.preferences import AUTOMATIC, SCALES
from app.editor.session import Session
from app.editor.ui.commands.registry import Command, Commands
from app.editor.ui.dialogs.files import Files
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.inputs import Inputs
from app.editor.ui.toolkit.theme import Item, px, set_style
from app.examples import examples
from csg.document.settings import QUALITIES
from csg.nodes import NODE_TYPES, Flat, Operation, Solid
from csg.nodes.roles import Role

# Commas separate entries, and bars separate sections. An entry in brackets is a submenu.
MENUS = {
    "File": "New, Open…, [Recent], [Examples], Import… | Save, Save as… "
    "| Export a picture…, Export a mesh…, Export a drawing… | Quit",
    "Edit": "Undo, Redo | Cut, Copy, Paste, Duplicate, Delete, Rename "
    "| Select all, Select the parent, Deselect, Find",
    "Model": "[Add], Hole, Sketch, Fillet, Reopen | Union, Subtract, Intersect, "
    "Group, Ungroup, Make a reusable part | Hide, Isolate | Measure the model…",
    "Tools": "Move, Rotate, Resize, Scale, Snap | Move by…, Align, Drop to the floor "
    "| Section, Ruler | Play, Set a key, Remove the key",
    "View": "Frame, Frame all | Front, Back, Right, Left, Top, Bottom, Iso, Orthographic "
    "| Look through the camera, Set the camera from the view "
    "| Grid, Timeline, [Quality], [Interface scale]",
    "Help": "Shortcuts",
}
ON_NODE = (
    "Reopen, [Add], [Add inside], [Change to] | Union, Subtract, Intersect, Group, Ungroup, "
    "Make a reusable part | Cut, Copy, Paste, Duplicate, Rename, Delete "
    "| Move by…, Drop to the floor | Hide, Isolate, Frame"
)
ON_NOTHING = "[Add], Paste | Frame all, Fold all, Unfold all"


def sections(layout: str) -> list[list[str]]:
    return [[name.strip() for name in part.split(",")] for part in layout.split("|")]


def families() -> dict[str, list[str]]:
    """The node types under each heading of the Add menu, grouped by their declarations."""
    found: dict[str, list[str]] = {
        name: [] for name in ("Solids", "Flat shapes", "Flat to solid", "Combine", "Modify")
    }
    for kind, cls in NODE_TYPES.items():
        if cls.roles[0] in (Role.PART, Role.STOCK, Role.LIMIT):
            family = "Combine"
        elif issubclass(cls, Operation):
            family = "Flat to solid" if cls.takes == "flat" else "Modify"
        else:
            family = "Flat shapes" if issubclass(cls, Flat) else "Solids"
        if issubclass(cls, Operation | Flat | Solid):
            found[family].append(kind)
    return found


class Menus:
    def __init__(
        self, session: Session, inputs: Inputs, files: Files, commands: Commands, parent: Item
    ) -> None:
        self.session, self.inputs, self.files, self.commands = session, inputs, files, commands
        self._entries: list[tuple[Item, Command]] = []
        self._dynamic: list[tuple[Item, str]] = []  # submenus whose entries change
        self._state: object = None
        self._menus: list[Item] = []
        self.is_open = False
        bar = dpg.add_menu_bar(parent=parent)
        for title, layout in MENUS.items():
            self._menus.append(set_style(dpg.add_menu(label=title, parent=bar), "menu"))
            self.fill(self._menus[-1], layout, persistent=True)

    def fill(self, menu: Item, layout: str, persistent: bool = False) -> None:
        for index, names in enumerate(sections(layout)):
            if index:
                dpg.add_separator(parent=menu)
            for name in names:
                if name.startswith("["):
                    submenu = dpg.add_menu(label=name[1:-1], parent=menu)
                    self.fill_submenu(submenu, name[1:-1])
                    self._dynamic += [(submenu, name[1:-1])] * persistent
                else:
                    entry = self._entry(menu, self.commands[name])
                    self._entries += [(entry, self.commands[name])] * persistent

    def update(self) -> None:
        self.is_open = any(map(dpg.get_value, self._menus))
        closing = self.is_open and "Esc" in self.inputs.struck
        for menu in self._menus:
            dpg.set_value(menu, False)  # Dear PyGui sets it while it is open, but never clears it.
            dpg.configure_item(menu, enabled=not closing)  # Nothing else closes a menu.
        for entry, command in self._entries:
            _refresh(entry, command)
        preferences = self.session.preferences
        chosen = preferences.quality, preferences.chosen_scale
        state = (preferences.recent, chosen, list(self.session.scene.parts))
        if state != self._state:
            self._state = state
            for submenu, name in self._dynamic:
                widgets.clear(submenu)
                self.fill_submenu(submenu, name)

    def fill_submenu(self, menu: Item, name: str) -> None:
        preferences = self.session.preferences
        if name in ("Add", "Add inside"):
            self.fill_add(menu, inside=name != "Add")
        elif name == "Change to":
            kinds = self.session.other_types()

            def change(kind: str) -> None:
                self.session.edit(
                    f"Change to {kind}", edits.retype, kind, self.session.document.time
                )

            _choices(menu, ((icon(kind, kind), kind) for kind in kinds), change)
        elif name == "Recent":
            paths = map(Path, preferences.recent)
            _choices(menu, ((f"{p.name}    {p.parent}", p) for p in paths), self.files.open)
        elif name == "Examples":
            named = ((name.capitalize(), path) for name, path in examples().items())
            _choices(menu, named, partial(self.files.open, example=True))
        elif name == "Quality":
            choose = partial(setattr, preferences, "quality")
            _choices(menu, ((q.capitalize(), q) for q in QUALITIES), choose, preferences.quality)
        else:
            scales = [("Automatic", AUTOMATIC), *((f"{scale:.0%}", scale) for scale in SCALES)]
            _choices(menu, scales, preferences.choose_scale, preferences.chosen_scale)
        dpg.configure_item(menu, enabled=bool(dpg.get_item_children(menu, 1)))

    def fill_add(self, menu: Item, inside: bool) -> None:
        active, scene = self.session.active, self.session.scene
        if inside and not isinstance(node_at(scene.model, active or ()), Operation):
            return
        line = dpg.add_group(horizontal=True, parent=menu)
        columns = [dpg.add_group(parent=line) for _ in range(4)]

        def adder(kind: str) -> widgets.Action:
            return partial(self.commands.run, self.commands[f"{kind} inside" if inside else kind])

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
                item = entry(columns[place], kind, kind.capitalize(), adder(kind))
                widgets.tip(item, self.commands[kind].hint)
        heading(columns[3], "Use")
        for part in list(scene.parts)[:12]:
            use = partial(self.session.add, "use", inside, part=part)
            entry(columns[3], "use", widgets.escaped(part), use)
        entry(
            columns[3],
            "file",
            "A model file…",
            adder("use"),
        )

    def _entry(self, menu: Item, command: Command) -> Item:
        entry: Item = dpg.add_menu_item(
            label=command.name,
            shortcut=widgets.key_names(command.keys[0]) if command.keys else "",
            check=command.checked is not None,
            callback=partial(self.commands.run, command),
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
            label=widgets.escaped(label),
            callback=partial(choose, value),
            check=chosen is not None,
            default_value=value == chosen,
            parent=menu,
        )
