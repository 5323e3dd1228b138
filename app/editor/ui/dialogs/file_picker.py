"""Choosing a file. Dear PyGui's own picker overwrites without asking."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import dearpygui.dearpygui as dpg

from app.editor.rendering.tasks import reason
from app.editor.ui.dialogs.dialog import Dialog, Dialogs
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import px

MAX_LISTED = 2000


class FilePicker(Dialog):
    """Picks a file to open, or with `name` to save. A name with no known suffix gets the first."""

    def __init__(
        self,
        dialogs: Dialogs,
        title: str,
        folder: Path,
        suffixes: Sequence[str],
        chosen: Callable[[Path], object],
        name: str | None = None,
    ) -> None:
        super().__init__(dialogs, title, width=620)
        self._suffixes, self._chosen, self._saving = suffixes, chosen, name is not None
        self._folder = folder
        self._clicked: Path | None = None
        with dpg.group(horizontal=True, parent=self.body):
            widgets.button(icon("up"), lambda: self._enter(self._folder.parent), hint="Up a folder")
            widgets.button(icon("home"), lambda: self._enter(Path.home()), hint="Home")
            self._where = dpg.add_text(color=theme.DIM)
        height = min(px(280), dpg.get_viewport_client_height() - px(250))
        self._list = theme.set_style(
            dpg.add_child_window(
                parent=self.body, height=height, border=False, always_use_window_padding=True
            ),
            "well",
        )
        self._name = widgets.text_input(
            parent=self.body,
            default_value=name or "",
            hint="A file's name, or a whole path",
            width=-1,
            auto_select_all=True,
        )
        self._note = self.text("")
        self.offer([("Cancel", None), ("Save" if self._saving else "Open", self._accept)])
        self._enter(folder if folder.is_dir() else Path.home())

    def _say(self, text: str, color: theme.Color = theme.ERROR) -> None:
        dpg.configure_item(self._note, default_value=text, color=color)
        self.focus = self._name

    def _enter(self, folder: Path) -> None:
        try:
            entries = [(not entry.is_dir(), entry.name) for entry in os.scandir(folder)]
        except OSError as error:
            self._say(reason(error))
            return
        self._folder = folder
        where = _printable(str(folder))
        dpg.set_value(self._where, where if len(where) < 64 else f"…{where[-62:]}")
        widgets.clear(self._list)
        listed = [
            (is_file, name)
            for is_file, name in sorted(entries, key=lambda entry: (entry[0], entry[1].casefold()))
            if name[0] != "."
            and (not is_file or name.lower().endswith(tuple(self._suffixes) or ""))
        ]
        for is_file, name in listed[:MAX_LISTED]:
            label = icon("file" if is_file else "folder", widgets.escaped(_printable(name)))
            item = dpg.add_selectable(label=label, parent=self._list)
            dpg.set_item_callback(item, partial(self._click, item, folder / name))
        more = f"    Only the first {MAX_LISTED:,} are listed." * (len(listed) > MAX_LISTED)
        self._say("  ".join(self._suffixes) + more, theme.DIM)

    def _click(self, item: theme.Item, path: Path) -> None:
        if path.is_dir():
            self._enter(path)
        elif path == self._clicked:
            self._choose(path)
        else:
            self._clicked = path
            dpg.set_value(self._name, _printable(path.name))
            for other in dpg.get_item_children(self._list, 1):
                dpg.set_value(other, other == item)

    def _accept(self) -> None:
        name = dpg.get_value(self._name).strip()
        path = Path(os.path.abspath(self._folder / os.path.expanduser(name)))
        if os.path.isdir(path):
            dpg.set_value(self._name, "")
            self._enter(path)
        elif self._saving and path.suffix.lower() not in self._suffixes:
            self._choose(path.with_name(path.name + self._suffixes[0]))
        else:
            self._choose(path)

    def _choose(self, path: Path) -> None:
        def finish() -> None:
            self.close()
            self._chosen(path)

        if not os.path.isdir(path.parent):
            self._say(f"There is no folder {_printable(str(path.parent))}.")
        elif not self._saving and not os.path.isfile(path):
            self._say(f"There is no file {_printable(path.name)} here.")
        elif self._saving and os.path.lexists(path):
            query = f"{_printable(path.name)} exists already. Replacing it cannot be undone."
            self.dialogs.ask("Replace the file?", query, [("Replace", finish), ("Cancel", None)])
        else:
            finish()


def _printable(name: str) -> str:
    """A name whose bytes are not UTF-8 would otherwise be refused by Dear PyGui."""
    return name.encode(errors="replace").decode()
