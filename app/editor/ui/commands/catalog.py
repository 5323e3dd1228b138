"""Defines every command. The menus, the toolbar and the shortcuts refer to them by name."""

from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import dearpygui.dearpygui as dpg

from app.editor.editing import arranging, clipboard, combining, edits, keying
from app.editor.editing.blanks import BLANKS
from app.editor.editing.paths import node_at, outermost
from app.editor.session import Session
from app.editor.space.gizmo import GizmoMode
from app.editor.ui.commands.registry import Command
from app.editor.ui.dialogs import exports
from app.editor.ui.dialogs.files import Files
from app.editor.ui.dialogs.help import show_shortcuts
from app.editor.ui.toolkit.widgets import Action
from app.editor.ui.tools.align import AlignTool
from app.editor.ui.tools.fillet import FilletTool
from app.editor.ui.tools.move_by import MoveByTool
from app.editor.ui.tools.place import PlaceTool
from app.editor.ui.tools.reopening import reopener
from app.editor.ui.tools.resize import ResizeTool
from app.editor.ui.tools.ruler import RulerTool
from app.editor.ui.tools.sketch import SketchTool
from app.editor.ui.tools.tool import Tool
from app.editor.ui.tools.toolbox import Toolbox
from csg import Scene
from csg.document.foreign import DRAWINGS, MESHES
from csg.nodes import NODE_TYPES, Flat

# The title and suffixes of the file picker for a node's `file`. Other types are offered every file.
_FILE_PROMPTS = {
    "mesh": ("Add a mesh", MESHES),
    "drawing": ("Add a drawing", DRAWINGS),
    "use": ("Add another model", (".yaml", ".yml")),
}


@dataclass(frozen=True)
class WindowActions:
    """What commands ask of the window and its panels."""

    quit: Action
    show_add_menu: Action
    rename: Action
    find: Action


def all_commands(
    session: Session, files: Files, tools: Toolbox, actions: WindowActions
) -> list[Command]:
    return [
        *_file_commands(files, actions),
        *_edit_commands(session, files, tools, actions),
        *_modelling_commands(session, tools),
        *_tool_commands(session, tools),
        *_view_commands(session),
    ]


def add_node(
    session: Session, files: Files, tools: Toolbox, kind: str, inside: bool = False
) -> None:
    """Add a node of a type, after asking where it goes or for its file, if the type needs that."""
    add, path = partial(session.add, kind, inside), session.active
    joins_flats = path and node_at(session.document.resolved.model, path).flat
    if kind in BLANKS and not inside and not (joins_flats and issubclass(NODE_TYPES[kind], Flat)):
        tools.place(kind)
    elif kind == "mesh" and not inside:
        files.browse_imports(MESHES)
    elif "file" in NODE_TYPES[kind].fields:
        title, suffixes = _FILE_PROMPTS.get(kind, (f"Add a {kind}", ()))
        files.pick_file(title, suffixes, lambda name: add(file=name))
    else:
        add()


def summary(kind: str) -> str:
    return (NODE_TYPES[kind].__doc__ or "").strip().split("\n")[0].replace("`", "")


def _file_commands(files: Files, actions: WindowActions) -> list[Command]:
    return [
        Command("New", files.new),
        Command("Open…", files.browse),
        Command("Import…", files.browse_imports),
        Command("Save", files.save),
        Command("Save as…", files.save_as),
        Command("Export a picture…", lambda: exports.ExportStill(files), icon="camera"),
        Command("Export a mesh…", lambda: exports.ExportMesh(files)),
        Command("Export a drawing…", lambda: exports.ExportMesh(files, ".svg")),
        Command("Measure the model…", lambda: exports.measure(files)),
        Command("Shortcuts", partial(show_shortcuts, files.dialogs)),
        Command("Quit", actions.quit),
    ]


def _edit_commands(
    session: Session, files: Files, tools: Toolbox, actions: WindowActions
) -> list[Command]:
    origins: dict[str, Scene] = {}  # the last text copied, and the scene that it came from

    def chosen() -> object:
        return session.selection

    def copy() -> None:
        text = clipboard.copied(session.scene, session.selection, session.document.time)
        dpg.set_clipboard_text(text)
        origins.clear()
        origins[text] = session.scene
        session.say("Copied as YAML")

    def cut() -> None:
        copy()
        session.edit("Cut", edits.delete, session.document.time)

    def paste() -> None:
        text, now = dpg.get_clipboard_text() or "", session.document.time
        edit = clipboard.pasted(session.scene, text, session.active, now, origins.get(text))
        session.commit("Paste", edit)

    def boolean(name: str, kind: str, hint: str) -> Command:
        def run() -> None:
            session.edit(name, combining.combine, kind, session.document.time)

        return Command(name, run, chosen, icon=kind, hint=hint)

    def select_all() -> None:
        parent = (session.active or ())[:-1]
        count = len(node_at(session.scene.model, parent).children)
        session.document.select([(*parent, index) for index in range(count)] or [()])

    def select_parents() -> None:
        session.document.select(outermost(path[:-1] for path in session.selection))

    def deselect() -> None:
        if tools.active is tools.default:
            session.select(None)
        tools.put_away(cancelled=True)

    def make_part() -> None:
        session.commit("Make a part", edits.make_part(session.scene, session.selection[-1]))

    return [
        Command("Undo", session.undo, lambda: session.document.undo_label, icon="undo"),
        Command("Redo", session.redo, lambda: session.document.redo_label, icon="redo"),
        Command("Cut", cut, chosen),
        Command("Copy", copy, chosen),
        Command("Paste", paste),
        Command("Duplicate", lambda: session.edit("Duplicate", edits.duplicate), chosen),
        Command(
            "Delete", lambda: session.edit("Delete", edits.delete, session.document.time), chosen
        ),
        Command("Rename", actions.rename, chosen),
        Command("Add", actions.show_add_menu, icon="add", hint="Any shape or operation."),
        boolean("Union", "union", "Fuse the selected shapes into one."),
        boolean(
            "Subtract", "difference", "Make one shape a hole, or cut several out of the first."
        ),
        boolean("Intersect", "intersection", "Keep what the selected shapes have in common."),
        boolean("Group", "group", "Gather the selected shapes as separate bodies."),
        Command(
            "Ungroup", lambda: session.edit("Ungroup", edits.ungroup, session.document.time), chosen
        ),
        Command("Make a reusable part", make_part, chosen),
        Command("Hide", lambda: session.toggle_hidden(session.selection), chosen),
        Command("Select all", select_all),
        Command("Select the parent", select_parents, chosen),
        Command("Deselect", deselect),
        Command("Find", actions.find),
        Command("Fold all", lambda: session.outline.fold_all(True)),
        Command("Unfold all", lambda: session.outline.fold_all(False)),
        *(
            Command(
                kind,
                partial(add_node, session, files, tools, kind),
                checked=partial(_is_placing, tools, kind),
                icon=kind,
                hint=summary(kind),
            )
            for kind in NODE_TYPES
        ),
        *(
            Command(f"{kind} inside", partial(add_node, session, files, tools, kind, True))
            for kind in NODE_TYPES
        ),
    ]


def _is_placing(tools: Toolbox, kind: str, hole: bool = False) -> bool:
    return isinstance(tool := tools.active, PlaceTool) and (tool.kind, tool.is_hole) == (kind, hole)


def _modelling_commands(session: Session, tools: Toolbox) -> list[Command]:
    def tool(name: str, kind: type[Tool], hint: str, enabled: Action = lambda: True) -> Command:
        run, is_on = partial(tools.toggle, kind), lambda: isinstance(tools.active, kind)
        return Command(name, run, enabled, is_on, icon=name.lower(), hint=hint)

    def drop() -> None:
        session.edit("Drop to the floor", arranging.dropped, session.document.time)

    return [
        Command(
            "Hole",
            partial(tools.place, "cylinder", hole=True),
            checked=partial(_is_placing, tools, "cylinder", hole=True),
            icon="hole",
            hint="Drill into the face that you click.",
        ),
        tool("Sketch", SketchTool, "Click out an outline, and pull it into a solid or a cut."),
        tool("Fillet", FilletTool, "Round or chamfer the edges that you click."),
        tool("Resize", ResizeTool, "Drag a face, or type a length."),
        tool("Align", AlignTool, "Line shapes up, or space them evenly."),
        tool("Ruler", RulerTool, "The distance between two points that you click."),
        tool("Move by…", MoveByTool, "Type how far to move.", lambda: session.selection),
        Command("Drop to the floor", drop),
        Command("Reopen", tools.reopen, partial(reopener, session), icon="sketch"),
    ]


def _preference(session: Session, name: str, field: str, icon: str = "", hint: str = "") -> Command:
    values = vars(session.preferences)

    def toggle() -> None:
        values[field] = not values[field]

    return Command(name, toggle, checked=lambda: values[field], icon=icon, hint=hint)


def _tool_commands(session: Session, tools: Toolbox) -> list[Command]:

    def gizmo(name: GizmoMode) -> Command:
        def run() -> None:
            session.gizmo_mode = name
            tools.put_away()

        return Command(
            name.capitalize(),
            run,
            checked=lambda: session.gizmo_mode == name and tools.active is tools.default,
            icon=name,
            hint=f"Drag a handle to {name} the selection.",
        )

    def set_key() -> None:
        session.edit("Set a key", keying.set_keys, session.document.time)

    def remove_key() -> None:
        session.edit("Remove the key", keying.remove_keys, session.document.time)

    return [
        *map(gizmo, get_args(GizmoMode)),
        _preference(session, "Snap", "snap", "snap", "Drag in steps. Ctrl does the opposite."),
        Command(
            "Section",
            session.toggle_section,
            checked=lambda: session.section,
            icon="section",
            hint="Look inside. The model itself is not cut.",
        ),
        Command("Play", session.toggle_playing, checked=lambda: session.playing, icon="play"),
        Command(
            "Set a key",
            set_key,
            lambda: session.selection,
            icon="key",
            hint="Key the selection's position and rotation at this time.",
        ),
        Command("Remove the key", remove_key, lambda: session.selection, icon="no key"),
    ]


def _view_commands(session: Session) -> list[Command]:

    def view(name: str) -> Command:
        return Command(name.capitalize(), lambda: session.steer(session.orbit.facing(name)))

    return [
        *map(view, ("front", "back", "right", "left", "top", "bottom", "iso")),
        Command("Frame", lambda: session.frame(session.selection), icon="frame"),
        Command("Frame all", session.frame),
        Command(
            "Orthographic",
            lambda: session.steer(replace(session.orbit, ortho=not session.orbit.ortho)),
            checked=lambda: session.orbit.ortho,
        ),
        Command(
            "Isolate",
            session.toggle_isolation,
            lambda: session.selection or session.isolated,
            lambda: session.isolated,
        ),
        Command("Look through the camera", session.look_through_camera),
        Command("Set the camera from the view", session.set_camera_from_view),
        _preference(session, "Grid", "grid"),
        _preference(session, "Timeline", "timeline"),
    ]
