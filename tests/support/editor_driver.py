"""Works the editor's real window under Xvfb, with real mouse and key events from xdotool.

After each event it waits until the window has seen it, so a slow machine only makes it slower.
"""

import ast
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import csg
from support.waiting import wait_for

TOOLS = ("Xvfb", "openbox", "xdotool")
HOST = Path(__file__).with_name("editor_host.py")
X_BUTTONS = {0: 1, 1: 3, 2: 2}  # left, right and middle, as the editor and as X number them
X_KEYS = {"Enter": "Return", "Esc": "Escape", "Space": "space", "Backspace": "BackSpace"}
X_KEYS |= {"PageUp": "Prior", "PageDown": "Next"}
MODIFIERS = ("Ctrl", "Shift")


@contextmanager
def x_display(size="1600x1000"):
    """The name of a new display that has a window manager."""
    quiet = {"stderr": subprocess.DEVNULL}
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-r"]
    server = subprocess.Popen([*command, "-screen", "0", f"{size}x24"], stdout=-1, **quiet)
    started = [server]
    try:
        name = f":{int(server.stdout.readline())}"
        quiet["env"] = os.environ | {"DISPLAY": name}
        started.append(subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, **quiet))
        managed = ["xdotool", "get_num_desktops"]
        wait_for(lambda: not subprocess.run(managed, stdout=-1, check=False, **quiet).returncode)
        yield name
    finally:
        for process in reversed(started):
            process.terminate()
            process.communicate()


class Editor:
    """`folder` is where it starts, and holds its preferences and unsaved work."""

    command = sys.executable, HOST

    def __init__(self, display, folder, model=None, **preferences):
        state = Path(folder, ".state")
        state.mkdir(exist_ok=True)
        (state / "editor.json").write_text(json.dumps({"width": 1000, "height": 640} | preferences))
        self.environment = os.environ | {"DISPLAY": display, "HEWN_STATE_DIR": str(state)}
        self.actions = 0  # counts clicks, drags, keys and typed texts
        self.log = state / "errors.txt"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*self.command, *([model] if model else [])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=folder,
                env=self.environment,
                text=True,
            )
        self.wait("not window.files.is_reading")
        self.id = wait_for(lambda: self.xdotool("search", "--name", " - Hewn$", check=False))
        self.xdotool("windowactivate", "--sync", self.id)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self.process.communicate(timeout=30)
        finally:
            self.process.kill()

    def xdotool(self, *words, check=True):
        command = ["xdotool", *map(str, words)]
        done = subprocess.run(command, env=self.environment, stdout=-1, text=True, check=check)
        return done.stdout.strip()

    # Looking.

    def ask(self, expression):
        """The value of an expression in the editor's process, after one more frame."""
        print(expression, file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, f"the editor has ended\n{self.log.read_text()}"
        worked, value = ast.literal_eval(line)
        assert worked, f"{expression}: {value}"
        return value

    def wait(self, expression, patience=180):
        began = time.monotonic()
        while not (value := self.ask(expression)):
            waited = time.monotonic() - began
            assert waited < patience, f"waited in vain for {expression}\n{self.log.read_text()}"
            time.sleep(min(waited / 5, 0.5))
        return value

    def settle(self):
        """Let what has been done take effect, and whatever it builds be laid out."""
        for _ in range(2):
            self.ask("None")

    def rest(self):
        self.settle()
        self.wait("session.viewer.resting and not window.files.is_reading")

    @property
    def scene(self):
        text, folder = self.ask("session.document.whole.to_yaml(), str(session.scene.folder)")
        return csg.loads(text, folder=folder)

    @property
    def selection(self):
        return list(self.ask("session.selection"))

    @property
    def dialog(self):
        return self.ask("window.dialogs.stack[-1].title if window.dialogs.stack else None")

    def screenshot(self, path):
        self.settle()
        subprocess.run(["import", "-window", self.id, path], env=self.environment, check=True)

    # Places, in the window's pixels.

    def labelled(self, text):
        """Once it has come to rest: a new dialog centres itself over its first frames."""
        places = []
        while len(places) < 3 or len(set(places[-3:])) > 1:
            places.append(self.wait(f"labelled({text!r})", 30))
        return places[-1]

    def tool(self, name):
        return self.ask(f"middle(window.toolbar.items[{name!r}])")

    def field(self, label, index=0):
        return self.ask(f"middle(row({label!r}).boxes[{index}].face)")

    def tree_row(self, path, down=0):
        left, top = self.ask("dpg.get_item_rect_min(window.tree.canvas)")
        y = self.ask(f"window.tree.middle_of(session.outline.index({path}))")
        return left + 130, top + y + down

    def in_view(self, pixel):
        left, top = self.ask("dpg.get_item_rect_min(window.viewport.canvas)")
        return left + pixel[0], top + pixel[1]

    def over(self, point):
        """Where a point of the model shows."""
        return self.in_view(self.ask(f"session.orbit.project({list(point)}).tolist()"))

    def handle(self, kind, axis):
        """The pixels along one of the gizmo's handles."""
        wanted = f"(h.kind, h.axis) == {kind, axis}"
        found = f"[h.pixels.tolist() for h in window.tools.default.gizmo().handles() if {wanted}]"
        return [self.in_view(pixel) for pixel in self.ask(found)[0]]

    # Acting.

    def move(self, place):
        x, y = map(round, place)
        self.xdotool("mousemove", "--window", self.id, x, y)
        self.wait(f"window.inputs.position == {x, y}", 30)

    @contextmanager
    def holding(self, *keys):
        def is_down(key):
            return f"{key!r} in window.inputs.modifiers | window.inputs.held"

        for key in keys:
            self.xdotool("keydown", _x_key(key))
            self.wait(is_down(key), 30)
        yield
        for key in reversed(keys):
            self.xdotool("keyup", _x_key(key))
            self.wait(f"not {is_down(key)}", 30)

    @contextmanager
    def pressing(self, place, button=0):
        self.actions += 1
        self.move(place)
        self.ask("None")  # Dear ImGui learns what is hovered a frame late.
        self.xdotool("mousedown", X_BUTTONS[button])
        self.wait(f"{button} in window.inputs.buttons", 30)
        yield
        self.xdotool("mouseup", X_BUTTONS[button])
        self.wait(f"{button} not in window.inputs.buttons", 30)
        self.settle()

    def click(self, place, *keys, button=0):
        place = self.labelled(place) if isinstance(place, str) else place
        with self.holding(*keys), self.pressing(place, button):
            pass

    def pick(self, point, *keys):
        """Click the model, and wait for the renderer to say what is there."""
        self.click(self.over(point), *keys)
        self.wait("not session.viewer.is_asking")

    def drag(self, start, end, *keys, button=0):
        with self.holding(*keys), self.pressing(start, button):
            for part in (0.5, 1):
                self.move([a + (b - a) * part for a, b in zip(start, end, strict=True)])

    def scroll(self, place, notches):
        self.move(place)
        self.ask("None")
        self.xdotool("click", "--repeat", abs(notches), "--delay", 1, 4 if notches > 0 else 5)
        self.settle()

    def key(self, chord):
        """One stroke, as quick as xdotool makes it: a key that was held would repeat."""
        *modifiers, key = chord.split("+")
        self.actions += 1
        strokes = self.ask("strokes")
        with self.holding(*modifiers):
            self.xdotool("key", _x_key(key))
            self.wait(f"strokes > {strokes} and not window.inputs.held", 30)
        self.settle()

    def type(self, text):
        """Into the text field that has the keyboard, or is about to get it."""
        self.actions += 1
        self.wait("typed() is not None", 30)
        self.xdotool("type", "--delay", 2, "--", text)
        self.wait(f"(typed() or '').endswith({text!r}) and not window.inputs.held", 30)

    def write(self, text):
        """Into the viewport, for the tool that is at work."""
        self.actions += 1
        self.xdotool("type", "--delay", 2, "--", text)
        self.wait(f"window.tools.active.entry.text.endswith({text!r})", 30)

    def enter(self, text):
        self.write(text)
        self.key("Enter")
        self.actions -= 1  # The text and its Enter are one action.

    def take(self, name):
        """Click a button of the toolbar, and wait until its tool is ready."""
        self.click(self.tool(name))
        self.rest()

    def aim(self, point, *keys):
        """Click two pixels off a point of the model, as a hand would."""
        x, y = self.over(point)
        self.click((x + 2, y - 1), *keys)
        self.rest()

    def fill(self, label, *texts):
        """Type into the boxes of a row of the inspector."""
        self.click(self.field(label))
        for index, text in enumerate(texts, 1):
            self.type(str(text))
            self.key("Enter" if index == len(texts) else "Tab")


def follow_the_tutorial(editor):
    """The steps of docs/editor.md, from an empty model. Points say only where to aim."""
    editor.take("box")
    editor.enter("60 x 40 x 5")
    editor.take("box")
    editor.write("60 x 5 x 30")
    editor.aim((0, 17.5, 5))
    editor.take("Fillet")
    editor.aim((10, 15, 5))
    editor.enter("4")
    editor.take("cylinder")
    editor.write("16 x 8")
    editor.aim((0, -4.5, 5))
    editor.take("Hole")
    editor.aim((0, -4.5, 13))


def _x_key(key):
    return X_KEYS.get(key, key.lower() if len(key) == 1 or key in MODIFIERS else key)
