"""Questions and forms that hold up the window until they are answered."""

from collections.abc import Callable, Sequence

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.inputs import Inputs
from app.editor.ui.toolkit.theme import Item, px, set_style
from app.editor.ui.toolkit.widgets import Action

Choice = tuple[str, Action | None]

LABEL = 110


class Dialog:
    """A modal panel. Subclasses add widgets to `body`, and may act once a frame in `update`."""

    def __init__(self, dialogs: "Dialogs", title: str, width: int = 460) -> None:
        self.dialogs, self.title = dialogs, title
        self.on_enter: Action | None = None
        self.on_escape: Action | None = self.close
        self.focus: Item | None = None  # a field that is to get the keyboard
        self.buttons: dict[str, Item] = {}
        self.inner_width = px(width - 40)
        self.window = dpg.add_window(
            no_title_bar=True, no_move=True, no_resize=True, horizontal_scrollbar=True, pos=(0, 0)
        )
        set_style(self.window, "shade")
        self.body = widgets.panel("dialog", parent=self.window, width=px(width), auto_resize_y=True)
        theme.font(dpg.add_text(title, parent=self.body), "title")
        dialogs.stack.append(self)
        self.centre()

    def text(self, text: str, color: theme.Color = theme.TEXT) -> Item:
        item: Item = dpg.add_text(text, parent=self.body, wrap=self.inner_width, color=color)
        return item

    def row(self, label: str) -> Item:
        """A line with a label, for the caller to add a widget to."""
        line: Item = dpg.add_group(horizontal=True, parent=self.body)
        set_style(dpg.add_button(label=label, width=px(LABEL), parent=line), "label")
        return line

    def select(self, label: str, choices: Sequence[str], value: str) -> widgets.Select:
        width = self.inner_width - px(LABEL + 8)
        return widgets.Select(self.dialogs.popup, self.row(label), width, choices, value)

    def offer(self, choices: Sequence[Choice]) -> None:
        """Add the buttons. The last is the default, and one with no action closes the dialog."""
        dpg.add_spacer(height=px(2), parent=self.body)
        widths = [max(px(88), theme.text_width(label) + px(28)) for label, _ in choices]
        indent = self.inner_width - sum(widths) - px(8) * len(widths)
        line = dpg.add_group(horizontal=True, parent=self.body)
        dpg.add_spacer(width=max(1, int(indent)), parent=line)
        for (label, action), width in zip(choices, widths, strict=True):
            style = "primary" if label == choices[-1][0] else "plain"
            self.on_enter = action or self.close
            self.buttons[label] = widgets.button(
                label, self.on_enter, style, width=int(width), height=px(30), parent=line
            )

    def update(self) -> None:
        if self.focus is not None:
            widgets.focus(self.focus)
            self.focus = None

    def centre(self) -> None:
        width, height = dpg.get_viewport_client_width(), dpg.get_viewport_client_height()
        dpg.configure_item(self.window, width=width, height=height)
        tall = dpg.get_item_rect_size(self.body)[1] or px(160)
        left = (width - self.inner_width - px(40)) // 2
        dpg.set_item_pos(self.body, [max(0, left), max(0, int((height - tall) * 0.42))])

    def close(self) -> None:
        if self in self.dialogs.stack:
            self.dialogs.stack.remove(self)
            dpg.delete_item(self.window)


class _Prompt(Dialog):
    """Asks for a line of text, until `accept` takes it without raising a ValueError."""

    def __init__(
        self, dialogs: "Dialogs", title: str, text: str, accept: Callable[[str], object]
    ) -> None:
        super().__init__(dialogs, title)
        self._accept = accept
        self._input = widgets.text_input(
            default_value=text, auto_select_all=True, width=-1, parent=self.body
        )
        self._reason = self.text("", theme.ERROR)
        dpg.hide_item(self._reason)
        self.offer([("Cancel", None), ("OK", self._try)])
        self.focus = self._input

    def _try(self) -> None:
        try:
            self._accept(dpg.get_value(self._input).strip())
        except ValueError as error:
            reason = getattr(error, "message", str(error))
            dpg.configure_item(self._reason, default_value=reason, show=True)
            self.focus = self._input
        else:
            self.close()


class Dialogs:
    def __init__(self, popup: widgets.Popup) -> None:
        self.popup = popup
        self.stack: list[Dialog] = []

    def ask(self, title: str, text: str, choices: Sequence[Choice]) -> Dialog:
        """Each choice closes the dialog, and then does its action if it has one."""
        dialog = Dialog(self, title)
        dialog.text(text)

        def closing(action: Action | None) -> Action:
            def choose() -> None:
                dialog.close()
                if action:
                    action()

            return choose

        dialog.offer([(label, closing(action)) for label, action in choices])
        return dialog

    def tell(self, title: str, text: str) -> None:
        self.ask(title, text, [("OK", None)])

    def prompt(self, title: str, text: str, accept: Callable[[str], object]) -> None:
        _Prompt(self, title, text, accept)

    def update(self, inputs: Inputs, takes_keys: bool) -> None:
        for dialog in self.stack:
            dialog.centre()
        if self.stack:
            top = self.stack[-1]
            if takes_keys and inputs.chord("Enter") and top.on_enter:
                top.on_enter()
            elif takes_keys and inputs.chord("Esc") and top.on_escape:
                top.on_escape()
            else:
                top.update()
