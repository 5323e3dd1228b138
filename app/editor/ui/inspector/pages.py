"""What each tab of the inspector lists, read from the declarations."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from app.editor.editing import definitions, edits, references, traits, values
from app.editor.editing.paths import NodePath, lineage, node_at
from app.editor.editing.values import Address
from app.editor.session import Session
from app.editor.ui.commands.catalog import summary
from app.editor.ui.commands.registry import Commands
from app.editor.ui.dialogs.dialog import Dialogs
from app.editor.ui.dialogs.files import Files
from app.editor.ui.inspector.fields import ChoiceRow, SliderRow, row_for
from app.editor.ui.inspector.rows import Buttons, Heading, InspectorRow, Note, Options
from app.editor.ui.toolkit.icons import icon
from app.examples import examples
from csg import Material, Node, Param
from csg.attributes import Spec
from csg.attributes.params import Arguments
from csg.attributes.records import Record
from csg.document.lights import LIGHT_TYPES
from csg.nodes import COMMON_FIELDS, Operation
from csg.render.materials import settings_of

Rows = Iterator[InspectorRow]

INHERITED, OWN, NONE = "(inherited)", "(its own)", "none"
PICKED = "those picked below"
PICTURES = (".png", ".jpg", ".jpeg", ".bmp")
BRIEF_MATERIAL = ("preset", "color")
FIRST_STEPS = (
    "1.  Click Box in the toolbar, type its size, as in 60 x 40 x 5, and press Enter.",
    "2.  Click another shape or Hole, and then a face to put it on.",
    "3.  Click Fillet, click some edges, and type a radius.",
    "4.  Save with Ctrl+S. Export from the File menu.",
)


class Pages:
    def __init__(
        self, session: Session, dialogs: Dialogs, files: Files, commands: Commands
    ) -> None:
        self.session, self.dialogs, self.files, self.commands = session, dialogs, files, commands
        self.opened: set[Address] = set()  # records that show all their fields

    def fields(
        self, address: Address, cls: type[Record], names: Iterable[str] | None = None, **known: Any
    ) -> Rows:
        """`known` holds the values that apply to fields which are not given."""
        for name in cls.fields if names is None else names:
            spec, place = cls.fields[name], (*address, name)
            value = values.get(self.session.scene, place)
            if spec.kind == "record":
                yield from self._pattern(place, spec, value)
            elif spec.kind == "arguments":
                yield from self._arguments(place)
            else:
                yield row_for(place, spec, value, fallback=known.get(name))

    def shape(self) -> Rows:
        session = self.session
        if (path := session.active) is None:
            yield from self._nothing_selected()
            return
        if len(session.selection) > 1:
            yield Heading(f"{len(session.selection):,} selected")
            yield self._commands("Union", "Subtract", "Intersect")
        node = node_at(session.scene.model, path)
        address: Address = ("model", *path)
        cls = type(node)
        yield Heading(node.type.capitalize())
        yield Note(summary(node.type))
        yield from self.fields(address, cls, ["name"])
        if kinds := session.other_types():
            yield Options("Type", kinds, node.type, partial(self._retype, path))
        yield from self._own_fields(path)
        if traits.places_part(node) and node.get("file") is None:
            part = node.get("part")
            yield Buttons((f"Edit the part {part}",), [partial(self._open_part, part)])
        if isinstance(node, Operation) and not node.children:
            yield Note("It is empty. Add a shape, or drag one on to it in the tree.")
        if (partner := _partner(session.scene.model, path)) is not None:
            yield Heading(f"Its {node_at(session.scene.model, partner).type}")
            yield from self._own_fields(partner)
        if self.commands["Reopen"].enabled():
            label = "Pick its edges" if traits.rounds_edges(node) else "Edit the sketch"
            yield Buttons((label,), [partial(self.commands.run, self.commands["Reopen"])])
        yield Heading("Placement")
        placement = ["translate", "rotate", "scale"] if node.matrix is None else ["matrix"]
        placement += ["anchor", "attach"] + ["mount"] * (not node.flat)
        yield from self.fields(address, cls, placement)
        yield from self._material_of(node, (*address, "material"))
        yield Heading("Other")
        yield from self.fields(address, cls, ["hidden", "note"])

    def params(self) -> Rows:
        scene = self.session.scene
        yield Heading(
            "Params", (("add", "Add a param"),), [partial(self._define, "params", "size", 10)]
        )
        if not scene.params:
            yield Note("A param is a named number. Use it in any field, as in: width / 2")
        for name, param in scene.params.items():
            address: Address = ("params", name)
            field = "value" if param.text is None else "text"
            row = row_for((*address, field), Param.fields[field], None, name)
            if field == "value" and param.min is not None and param.max is not None:
                row = SliderRow(row.address, row.spec, name)
            row.hint = param.note or "Click the name for its range and more"
            row.more = ("Range and note…", partial(self._toggle, address)), *self._naming(address)
            yield row
            if address in self.opened:
                names = ("min", "max", "step", "note") if field == "value" else ("note",)
                yield from self.fields(address, Param, names)
                yield Buttons(("Done",), [partial(self._toggle, address)])

    def materials(self) -> Rows:
        add = partial(self._define, "materials", "material", Material(preset="plastic"))
        yield Heading("Materials", (("add", "Add a material"),), [add])
        if not self.session.scene.materials:
            yield Note("A named material can be shared: change it here, and all its users change.")
        for name in self.session.scene.materials:
            address = ("materials", name)
            menu = partial(self.dialogs.popup.offer, self._naming(address))
            yield from self._material(address, name, (("more", "Rename or remove"),), [menu])

    def lights(self) -> Rows:
        lights = self.session.scene.lights
        kinds = [(kind.capitalize(), partial(self._add_light, kind)) for kind in LIGHT_TYPES]
        yield Heading(
            "Lights", (("add", "Add a light"),), [partial(self.dialogs.popup.offer, kinds)]
        )
        if lights is None:
            yield Note("A studio rig lights the model until you add a light of your own.")
        else:
            yield Buttons(("Back to the studio rig",), [partial(self._remove, ("lights",))])
        for index, light in enumerate(lights or ()):
            remove = partial(self._remove, ("lights", index))
            yield Heading(light.type.capitalize(), (("remove", "Remove this light"),), [remove])
            yield from self.fields(("lights", index), type(light))
        yield Heading("Environment")
        yield from self.fields(("environment",), type(self.session.scene.environment))

    def scene(self) -> Rows:
        session = self.session
        yield Heading("Camera")
        actions = [session.set_camera_from_view, session.look_through_camera]
        yield Buttons(("Set from the view", "Look through it"), actions)
        yield from self.fields(("camera",), type(session.scene.camera))
        for name in ("render", "animation"):
            yield Heading(name.capitalize())
            yield from self.fields((name,), type(session.scene.get(name)))
        if session.scene.parts:
            yield Heading("Parts")
        for name in session.scene.parts:
            yield Buttons((icon("use", f"Edit {name}"),), [partial(self._open_part, name)])

    def _own_fields(self, path: NodePath) -> Rows:
        node = node_at(self.session.scene.model, path)
        names = [name for name in node.fields if name not in (*COMMON_FIELDS, "children")]
        for row in self.fields(("model", *path), type(node), names):
            if isinstance(row, ChoiceRow) and row.spec.name == "edges":
                row.fallback = PICKED if traits.has_picked_edges(node) else None
            yield row

    def _nothing_selected(self) -> Rows:
        scene = self.session.scene
        if scene.model.children or not isinstance(scene.model, Operation):
            yield Heading("Nothing is selected")
            yield Note("Click a shape in the picture or the tree, or add one from the toolbar.")
            yield from self.params() if scene.params else ()
            return
        yield Heading("Make a part")
        yield from map(Note, FIRST_STEPS)
        yield Heading("Or open an example")
        found = list(examples().items())
        for start in range(0, len(found), 3):
            names, paths = zip(*found[start : start + 3], strict=True)
            actions = [partial(self.files.open, path, example=True) for path in paths]
            yield Buttons(tuple(map(str.capitalize, names)), actions, columns=3)

    def _commands(self, *names: str) -> InspectorRow:
        commands = [self.commands[name] for name in names]
        labels = tuple(icon(command.icon, command.name) for command in commands)
        return Buttons(labels, [partial(self.commands.run, command) for command in commands])

    def _material_of(self, node: Node, address: Address) -> Rows:
        scene, material = self.session.scene, node.get("material")
        named = isinstance(material, str) and material in scene.materials

        def choose(choice: str) -> None:
            chosen = {INHERITED: None, OWN: values.material_at(self.session.scene, address)}
            value = chosen.get(choice, choice)
            scene, _ = edits.set_fields(self.session.scene, self.session.selection, material=value)
            self.session.document.apply("Change material", scene)

        chosen = material if named else OWN if material else INHERITED
        heading, *rows = self._material(("materials", material) if named else address, "Material")
        yield heading
        yield Options("Use", (INHERITED, OWN, *scene.materials), chosen, choose)
        yield from rows

    def _material(
        self, address: Address, title: str, buttons: tuple[Any, ...] = (), actions: Any = ()
    ) -> Rows:
        opened = address in self.opened
        more = ("unfolded", "Fewer fields") if opened else ("folded", "All its fields")
        yield Heading(title, (*buttons, more), [*actions, partial(self._toggle, address)])
        given = values.material_at(self.session.scene, address).given()
        names = [name for name in Material.fields if opened or name in (*BRIEF_MATERIAL, *given)]
        yield from self.fields(address, Material, names, **settings_of(self._showing(address)))

    def _showing(self, address: Address) -> Material | None:
        """The preset or the ancestor's material that fills in what is not given."""
        resolved = self.session.document.resolved
        if values.get(self.session.scene, address):
            return Material(preset=values.material_at(self.session.scene, address).get("preset"))
        above = lineage(resolved.model, self.session.active or ()) if address[0] == "model" else []
        return next((node.material for node in reversed(above) if node.material), None)

    def _pattern(self, address: Address, spec: Any, pattern: Record | None) -> Rows:
        def choose(kind: str) -> None:
            kept = {**(pattern.given() if pattern else {}), "type": kind, "file": None}
            write = partial(self.session.write, f"Change {spec.name}", address)
            if kind == "image":
                self.files.pick_file(
                    "Choose a picture", PICTURES, lambda f: write(kept | {"file": f})
                )
            else:
                write(None if kind == NONE else kept)

        kinds, kind = spec.record.fields["type"].choices, pattern.get("type") if pattern else NONE
        yield Options(spec.name.capitalize(), (NONE, *kinds), kind, choose)
        if pattern is not None:
            hidden = ("type",) if kind == "image" else ("type", "file")
            for row in self.fields(
                address, spec.record, [n for n in pattern.fields if n not in hidden]
            ):
                row.label = f"    {row.spec.name}"  # type: ignore[attr-defined]
                yield row

    def _arguments(self, address: Address) -> Rows:
        scene = self.session.scene
        for name, param in definitions.params_of_use(
            scene, values.get(scene, address[:-1])
        ).items():
            spec: Spec = Arguments.item if param.text is None else Param.fields["text"]
            row = row_for((*address, name), spec, None, name, param.text or param.value)
            row.hint = param.note or "A param of the part"
            yield row

    def _naming(self, address: Address) -> tuple[tuple[str, Any], ...]:
        section, name = map(str, address)

        def rename(new: str) -> None:
            scene = definitions.renamed(self.session.scene, section, name, new)
            self.session.document.apply(f"Rename {name}", scene)

        ask = partial(self.dialogs.prompt, f"Rename {name}", name, rename)
        return ("Rename…", ask), ("Remove", partial(self._remove, address))

    def _define(self, section: str, stem: str, value: Any) -> None:
        def define(name: str) -> None:
            scene = definitions.defined(self.session.scene, section, name, value)
            self.session.document.apply(f"Add {name}", scene)
            self.opened.add((section, name))

        name = references.unused(stem, self.session.scene.get(section), "_")
        self.dialogs.prompt(f"Name the new {section[:-1]}", name, define)

    def _add_light(self, kind: str) -> None:
        cls = LIGHT_TYPES[kind]
        light = cls(position=self.session.camera_fields()["position"]) if kind == "point" else cls()
        lights = (*(self.session.scene.lights or ()), light)
        self.session.write(f"Add a {kind} light", ("lights",), lights)

    def _remove(self, address: Address) -> None:
        self.session.write(f"Remove from {address[0]}", address, None)

    def _retype(self, path: NodePath, kind: str) -> None:
        self.session.commit(
            f"Change to {kind}",
            edits.retype(self.session.scene, [path], kind, self.session.document.time),
        )

    def _open_part(self, name: str) -> None:
        self.session.document.open_part(name)

    def _toggle(self, address: Address) -> None:
        self.opened ^= {address}


def _partner(root: Node, path: NodePath) -> NodePath | None:
    """The extrusion of a lone flat shape, or the reverse. The inspector shows both together."""
    for holder, other in ((path, (*path, 0)), (path[:-1], path[:-1])):
        node = node_at(root, holder)
        if getattr(node, "takes", "") == "flat" and len(node.children) == 1:
            return None if node.children[0].children else other
    return None
