"""The window: its panels, their layout, and the loop that runs them."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from types import TracebackType

import dearpygui.dearpygui as dpg

from app.editor.editing.preferences import Preferences
from app.editor.folders import state_folder
from app.editor.rendering.viewer import Viewer
from app.editor.session import Session
from app.editor.ui.commands.catalog import WindowActions, all_commands
from app.editor.ui.commands.registry import Commands
from app.editor.ui.dialogs.dialog import Dialogs
from app.editor.ui.dialogs.files import Files
from app.editor.ui.inspector.panel import Inspector
from app.editor.ui.layout import Layout, Panels
from app.editor.ui.panels import menus
from app.editor.ui.panels.status import StatusLine
from app.editor.ui.panels.timeline import Timeline
from app.editor.ui.panels.toolbar import Toolbar
from app.editor.ui.panels.tree import Tree
from app.editor.ui.panels.view_bar import ViewBar
from app.editor.ui.shortcuts import SHORTCUTS
from app.editor.ui.toolkit import font_files, theme, widgets
from app.editor.ui.toolkit.backends import screen
from app.editor.ui.toolkit.inputs import Inputs
from app.editor.ui.toolkit.value_box import ValueBox
from app.editor.ui.tools.toolbox import Toolbox
from app.editor.ui.viewport.panel import Viewport
from app.editor.ui.viewport.textures import FrameTextures

BUSY_INTERVAL = 1 / 60
# Frames slow down when idle. Each pair is (seconds idle, up to; seconds between frames).
FRAME_INTERVALS = ((1.0, BUSY_INTERVAL), (5.0, 1 / 15), (float("inf"), 1 / 4))
CHECK_SECONDS = 0.25
SWITCH_SECONDS = 0.0005  # so that a thread that reads or backs up a model holds up no frame
MIN_SIZE = (860, 560)
MARGIN = 40  # between the screen's corner and the new window
WHILE_TYPING = ("Save", "Save as…", "Open…", "New", "Quit")
REPEATING = ("Undo", "Redo")


class Window:
    def __init__(self, path: Path | None) -> None:
        self.is_open = True
        sys.setswitchinterval(SWITCH_SECONDS)
        self._preferences_file = state_folder() / "editor.json"
        preferences = Preferences.load(self._preferences_file)
        self._kept_preferences = replace(preferences)
        self.session = Session(Viewer(), preferences)  # First, as kernels load slowly.
        self._cleanup = ExitStack()
        self._fonts = self._cleanup.enter_context(font_files.font_folder(state_folder()))
        dpg.create_context()
        dpg.configure_app(manual_callback_management=True, keyboard_navigation=False)
        self._screen = screen.detect()
        width, height = self._screen.fitted(preferences.width, preferences.height)
        min_width, min_height = self._screen.fitted(*MIN_SIZE)
        room = self._screen.size or (width + 2 * MARGIN, height + 2 * MARGIN)
        dpg.create_viewport(
            title="Hewn",
            width=width,
            height=height,
            x_pos=min(MARGIN, (room[0] - width) // 2),
            y_pos=min(MARGIN, (room[1] - height) // 2),
            min_width=min_width,
            min_height=min_height,
            clear_color=theme.BASE,
            disable_close=True,
        )
        dpg.setup_dearpygui()
        dpg.set_exit_callback(self.quit)
        self.inputs = Inputs()
        self.popup, self.textures = widgets.Popup(), FrameTextures()
        self.dialogs = Dialogs(self.popup)
        self.files = Files(self.session, self.dialogs, state_folder() / "unsaved")
        self.tools = Toolbox(self.session)
        self.commands = self._make_commands()
        self.takes_keys = False  # whether keys are shortcuts in this frame, not typing
        self._root: theme.Item | None = None
        self._title = ""
        self._began = 0.0  # when the last frame began
        self._checked = 0.0  # when the preferences and the screen were last looked at
        self._was_occupied = False
        dpg.show_viewport()
        self.inputs.connect()
        self._build()
        self.files.start(path)

    def __enter__(self) -> "Window":
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        """Unless the user chose to quit, unsaved work is left for the next start to offer."""
        self.files.saver.flush()
        self._keep_preferences()
        self.files.stop_importing()
        with suppress(OSError):
            self.files.journal.flush()
            self.files.journal.keep(self.session.document)
        self.files.journal.close(discard=not self.is_open)
        self.inputs.backend.close()
        dpg.destroy_context()
        self.session.viewer.close()
        self._cleanup.close()

    @property
    def _wanted_scale(self) -> float:
        return self.session.preferences.chosen_scale or self._screen.scale

    def _keep_preferences(self) -> None:
        """Preferences are written as soon as they change, so that a crash loses none."""
        preferences = self.session.preferences
        if (width := dpg.get_viewport_width()) > 0 and (height := dpg.get_viewport_height()) > 0:
            preferences.width = round(width / self._screen.scale)
            preferences.height = round(height / self._screen.scale)
        if preferences != self._kept_preferences:
            self._kept_preferences = replace(preferences)
            preferences.save(self._preferences_file)

    def _build(self) -> None:
        self._scale = self._wanted_scale
        with font_files.reachable(self._fonts) as folder:
            theme.install(self._scale, folder)
            self._build_panels()
            dpg.render_dearpygui_frame()  # This loads the fonts, so text can now be measured.
        self.layout.update()

    def _build_panels(self) -> None:
        old, root = self._root, dpg.add_window()
        self._root = root
        if old is not None:
            dpg.set_primary_window(old, False)
            dpg.delete_item(old)
        dpg.set_primary_window(root, True)  # This resets the window's flags.
        dpg.configure_item(root, no_scrollbar=True, no_scroll_with_mouse=True)
        session, inputs, files, commands = self.session, self.inputs, self.files, self.commands
        self.toolbar = Toolbar(commands, root)
        self.tree = Tree(session, inputs, self.show_context_menu, root)
        self.view_bar = ViewBar(session, inputs, self.popup, commands, self._fill_menu, root)
        self.viewport = Viewport(
            session, inputs, self.tools, self.textures, self.show_context_menu, root
        )
        self.timeline = Timeline(session, inputs, commands, root)
        self.inspector = Inspector(session, inputs, self.dialogs, files, commands, root)
        self.status = StatusLine(session, self.tools, self.inspector.field_hint, root)
        self.menus = menus.Menus(session, inputs, files, commands, root)
        panels = Panels(
            self.toolbar,
            self.tree,
            self.view_bar,
            self.viewport,
            self.timeline,
            self.inspector,
            self.status,
        )
        self.layout = Layout(session, inputs, self.dialogs, panels)

    def _make_commands(self) -> Commands:
        """Commands outlast the panels, which are rebuilt when the interface's scale changes."""
        actions = WindowActions(
            quit=self.quit,
            show_add_menu=self.show_add_menu,
            rename=lambda: self.tree.rename(),
            find=lambda: self.tree.find(),
        )
        commands = all_commands(self.session, self.files, self.tools, actions)
        return Commands(commands, before_run=lambda: self.inspector.finish())

    def frame(self) -> None:
        self._began = time.monotonic()
        session, viewer = self.session, self.session.viewer
        viewer.wake.clear()
        callbacks = dpg.get_callback_queue() or []
        self.inputs.read()
        # The key that ends typing, or closes a menu or a dialog, is not a shortcut as well.
        occupied = self._is_occupied()
        is_free, self._was_occupied = not (occupied or self._was_occupied), occupied
        self.takes_keys = is_free and not self.inputs.buttons
        # Nor does the key that opens a dialog answer it.
        asking = bool(self.dialogs.stack) and not self.popup.is_open
        steps = [
            self.inspector.update,
            *(callback[0] for callback in callbacks if callback[0]),
            lambda: self._offer_keys_to_the_tool() if is_free else None,
            self._shortcuts,
        ]
        steps += [lambda: self.dialogs.update(self.inputs, asking), self.popup.update]
        steps += [lambda: self.files.update(dragging=bool(self.inputs.buttons))]
        steps += [self.layout.update, lambda: self.tree.update(self.takes_keys)]
        steps += [lambda: self.viewport.update(self.takes_keys)]
        steps += [self.timeline.update, self._receive, session.update]
        steps += [lambda: self.viewport.draw(self.files.error)]
        steps += [self.inspector.draw, self.view_bar.update]
        steps += [self.toolbar.update, self.menus.update, self.status.update, self._retitle]
        for step in [*steps, widgets.update_focus]:
            with self._guard():
                step()
        self.inputs.advance(
            typing=widgets.active_input() is not None,
            waiting=widgets.is_focusing(),
            clicking=not self.inputs.dragged and any(box.is_pressed for box in self._boxes),
        )
        dpg.render_dearpygui_frame()
        self.textures.advance()
        if self._began - self._checked > CHECK_SECONDS and not self.inputs.buttons:
            self._checked = self._began
            self._keep_preferences()
            session.pixel_density = self.inputs.backend.pixel_density()
        if self._wanted_scale != self._scale and not self.dialogs.stack:
            self._build()
        if session.playing or callbacks or self.files.is_reading or self.files.saver.is_busy:
            self.inputs.active_time = self._began

    def pause(self) -> None:
        """Wait until the next frame is due. A picture or any input brings that forward."""
        quiet = self._began - self.inputs.active_time
        pace = next(pace for limit, pace in FRAME_INTERVALS if quiet < limit)
        while not self.textures.is_loading and (left := self._began + pace - time.monotonic()) > 0:
            if self.session.viewer.wake.wait(min(left, BUSY_INTERVAL)):
                return
            self.inputs.backend.poll()
            pace = BUSY_INTERVAL if self.inputs.queue.is_busy else pace

    def quit(self) -> None:
        if not self.dialogs.stack:
            self.files.unless_unsaved(lambda: setattr(self, "is_open", False))

    def show_add_menu(self) -> None:
        button = self.toolbar.items["Add"]
        below = button if dpg.is_item_hovered(button) else None
        self.menus.fill_add(self.popup.open(below), inside=False)

    def show_context_menu(self) -> None:
        layout = menus.ON_NODE if self.session.selection else menus.ON_NOTHING
        self.menus.fill(self.popup.open(), layout)

    def _fill_menu(self, menu: theme.Item, layout: str) -> None:
        self.menus.fill(menu, layout)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """A fault in one command must not take the user's work down with the window."""
        try:
            with self.session.reporting():
                yield
        except Exception as error:
            message = f"That failed, which is a bug in Hewn: {error!r}"
            if message != self.session.message:
                traceback.print_exc()
            self.session.say(message, error=True)

    @property
    def _boxes(self) -> list[ValueBox]:
        return [*self.inspector.boxes, self.view_bar.position]

    def _is_occupied(self) -> bool:
        typing = widgets.active_input() or self.tree.is_renaming
        typing = typing or any(box.is_editing for box in self._boxes)
        choosing = self.dialogs.stack or self.popup.is_open or self.menus.is_open
        return bool(typing or choosing)

    def _offer_keys_to_the_tool(self) -> None:
        strokes, self.inputs.keystrokes = self.inputs.keystrokes, []
        self.inputs.keystrokes = [key for key in strokes if not self.tools.active.take_key(key)]

    def _shortcuts(self) -> None:
        if self.inputs.chord("Esc"):
            self.popup.close()
            if self.takes_keys:
                self.files.stop_importing()
        if self.dialogs.stack or not self.inputs.keystrokes:
            return
        for name, chords in SHORTCUTS.items():
            struck = any(self.inputs.chord(chord, name in REPEATING) for chord in chords)
            if struck and (self.takes_keys or name in WHILE_TYPING):
                self.commands.run(self.commands[name])

    def _receive(self) -> None:
        viewer, restarts = self.session.viewer, self.session.viewer.restarts
        if frame := viewer.poll():
            self.textures.load(frame)
        self.session.warn(viewer.take_warnings())
        if viewer.restarts > restarts:
            self.session.say("The renderer stopped, and has been started again.", error=True)

    def _retitle(self) -> None:
        document = self.session.document
        title = f"{document.name}{' *' * document.dirty} - Hewn"
        if title != self._title:
            self._title = title
            self.inputs.backend.set_title(title)
