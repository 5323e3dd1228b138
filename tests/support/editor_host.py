"""The real editor, which also answers questions between its frames. `editor_driver` starts it.

Each line of standard input is an expression, and gets one line in reply: the repr of its value.
"""

import sys
import threading
from pathlib import Path
from queue import Empty, SimpleQueue

import dearpygui.dearpygui as dpg

from app.editor.ui.toolkit import widgets
from app.editor.ui.toolkit.events import Keystroke
from app.editor.ui.window import Window

IDLE_SECONDS = 0.3  # between frames that nobody waits for: software OpenGL makes them dear


def middle(item):
    (left, top), (width, height) = dpg.get_item_rect_min(item), dpg.get_item_rect_size(item)
    return left + width / 2, top + height / 2


def labelled(text):
    """The middle of the newest button or menu entry on the screen that says this."""
    for item in sorted(dpg.get_all_items(), reverse=True):
        label = "".join(c for c in dpg.get_item_label(item) or "" if c.isprintable()).strip()
        state = dpg.get_item_state(item) if label == text else {}
        if state.get("visible") and "rect_min" in state:
            return middle(item)
        if state and dpg.get_item_type(item).endswith(("mvMenuItem", "mvMenu")):
            menu = dpg.get_item_state(dpg.get_item_parent(item))
            if menu.get("visible") and "rect_size" in menu:  # Entries know only their place in it.
                return menu["pos"][0] + state["pos"][0] + 30, menu["pos"][1] + state["pos"][1] + 9
            if menu.get("focused") and menu["pos"][1] == 0:  # A menu of the bar hangs below it.
                return menu["pos"][0] + state["pos"][0] + 30, state["pos"][1] + 35
    return None


def typed():
    """What is in the text field that has the keyboard."""
    field = widgets.active_input()
    return field and dpg.get_value(field)


def main(arguments):
    questions = SimpleQueue()
    with Window(Path(arguments[0]) if arguments else None) as window:
        session = window.session

        def listen():
            for line in sys.stdin:
                questions.put(line)
            questions.put(None)

        def row(label):
            return next(row for row in window.inspector.rows if getattr(row, "label", 0) == label)

        threading.Thread(target=listen, daemon=True).start()
        names = {"window": window, "session": session, "dpg": dpg, "Path": Path, "strokes": 0}
        names |= {"middle": middle, "labelled": labelled, "typed": typed, "row": row}
        while window.is_open:
            try:
                question = questions.get(timeout=IDLE_SECONDS)
            except Empty:
                question = ""
            names["strokes"] += sum(isinstance(e, Keystroke) for e in window.inputs._events)
            window.frame()
            if question is None:
                return
            if not question:
                continue
            try:
                answer = True, eval(question, names)
            except Exception as error:
                answer = False, repr(error)
            print(repr(answer), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
