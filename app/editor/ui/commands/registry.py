"""What a command is, the table of them by name, and the buttons that run them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.editor.ui.shortcuts import SHORTCUTS
from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import Item, set_style
from app.editor.ui.toolkit.widgets import Action
from csg.nodes import NODE_TYPES


@dataclass(frozen=True)
class Command:
    name: str
    run: Action
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None
    icon: str = ""
    hint: str = ""

    @property
    def keys(self) -> tuple[str, ...]:
        return SHORTCUTS.get(self.name, ())


class Commands:
    """The commands by name. `before_run` lets a field commit its text before any command runs."""

    def __init__(self, commands: Iterable[Command], before_run: Action) -> None:
        self._by_name = {command.name: command for command in commands}
        self._before_run = before_run

    def __getitem__(self, name: str) -> Command:
        return self._by_name[name]

    def run(self, command: Command) -> None:
        self._before_run()
        if command.enabled():
            command.run()


class CommandButtons:
    """Buttons that show whether their commands are available, and whether they are on."""

    def __init__(self, commands: Commands) -> None:
        self.commands = commands
        self.items: dict[str, Item] = {}

    def add(self, name: str, parent: Item, label: str | None = None, **options: Any) -> Item:
        command = self.commands[name]
        title = f"Add a {name}" if name in NODE_TYPES else name
        keys = f"   ({command.keys[0]})" if command.keys else ""
        self.items[name] = widgets.button(
            icon(command.icon) if label is None else label,
            partial(self.commands.run, command),
            hint=f"{title}{keys}\n{command.hint}".strip(),
            parent=parent,
            **options,
        )
        return self.items[name]

    def update(self) -> None:
        for name, item in self.items.items():
            command = self.commands[name]
            on = command.checked and command.checked()
            set_style(item, "on" if on else "flat" if command.enabled() else "off")
