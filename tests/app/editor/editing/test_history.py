"""Any run of edits undoes to the start, redoes to the end, and survives saving and loading."""

import random
from collections import Counter
from contextlib import suppress

import pytest

import csg
from app.editor.editing import clipboard, combining, definitions, edits, keying
from app.editor.editing.document import OpenDocument
from app.editor.editing.paths import Refused, node_at, walk
from app.editor.editing.placement import dragged
from app.editor.space.affine import rotation_matrix, translation_matrix
from app.editor.space.gizmo import Motion
from csg.nodes import NODE_TYPES

START = """\
# Kept through everything.
params:
  wall: {value: 3, min: 1, max: 9}
materials:
  steel: {preset: metal}
model:
  type: difference
  children:
    - {type: box, name: plate, size: [40, 20, 2 * wall], material: steel}  # the stock
    - type: extrude
      translate: {keys: [[0, [0, 0, 0]], [2, [wall, 0, 0]]]}
      children: [{type: circle, radius: wall}]
"""
KINDS = [kind for kind in NODE_TYPES if kind not in ("drawing", "mesh", "use")]
NAMES = ("a: b", "no", "#1", "Ünï", "045", " x", None)


def random_edits(session, chance):
    """Everything that the window can do to a model, on a random selection."""
    document, scene, now = session.document, session.scene, session.document.time
    paths = [path for path, _ in walk(scene.model)]
    document.select(chance.sample(paths, min(len(paths), chance.choice([1, 1, 2, 3]))))
    chosen, other = session.selection, chance.choice(paths)

    def type_a_value():
        fields = node_at(scene.model, other).fields
        name = chance.choice([n for n, spec in fields.items() if spec.kind in ("number", "vector")])
        value = chance.choice([chance.uniform(-2, 9), f"{next(iter(scene.params))} / 2", "1 + t"])
        session.write("Type", ("model", *other, name), value)

    def drag():
        gesture = object()
        for step in (1, 2, 3):
            world = translation_matrix([step, 0, 0]) @ rotation_matrix(
                [0, chance.random(), 1], 15 * step
            )
            motion = Motion(world, (chance.choice([1, 1.5]), 1, 1))
            document.apply("Drag", dragged(scene, chosen, motion, now), gesture=gesture)

    def paste():
        text = clipboard.copied(scene, chosen, now)
        session.commit("Paste", clipboard.pasted(scene, text, other, now, scene))

    def rename_definition():
        section = chance.choice(["params", "materials"])
        old, new = next(iter(scene.get(section))), f"n{chance.randrange(99)}"
        document.apply("Rename", definitions.renamed(scene, section, old, new))

    boolean = chance.choice(["union", "difference", "intersection", "group"])
    return {
        "add": lambda: session.add(chance.choice(KINDS), inside=chance.random() < 0.2),
        "combine": lambda: session.edit("", combining.combine, boolean, now),
        "delete": lambda: session.commit("", edits.delete(scene, [other])),
        "duplicate": lambda: session.edit("", edits.duplicate),
        "move": lambda: session.edit("", edits.move, other, 0, now),
        "retype": lambda: session.commit("", edits.retype(scene, [other], chance.choice(KINDS))),
        "ungroup": lambda: session.edit("", edits.ungroup),
        "part": lambda: session.commit("", edits.make_part(scene, other)),
        "hide": lambda: session.toggle_hidden(chosen),
        "name": lambda: session.write("", ("model", *other, "name"), chance.choice(NAMES)),
        "colour": lambda: session.write("", ("model", *other, "material", "color"), "#12ab9f"),
        "key": lambda: session.edit("", keying.set_keys, now),
        "unkey": lambda: session.edit("", keying.remove_keys, now),
        "light": lambda: session.write("", ("lights",), (*(scene.lights or ()), csg.Sun())),
        "camera": session.set_camera_from_view,
        "type": type_a_value,
        "drag": drag,
        "paste": paste,
        "definition": rename_definition,
    }


def test_any_run_of_edits_undoes_redoes_saves_and_loads(session, tmp_path):
    made = Counter()
    for seed in range(25):
        chance = random.Random(seed)
        session.open(document := OpenDocument(csg.loads(START, folder=tmp_path)))
        history = [document.whole]
        for _ in range(30):
            if chance.random() < 0.2:
                with suppress(csg.ModelError):
                    session.seek(chance.choice([0, 0.5, 2]))
            name, edit = chance.choice(list(random_edits(session, chance).items()))
            with suppress(Refused, csg.ModelError):
                edit()
            session.update()
            for path in session.selection:
                node_at(document.resolved.model, path)
            if document.whole is not history[-1]:
                made[name] += 1
                history.append(document.whole)
                assert csg.loads(document.whole.to_yaml(), folder=tmp_path) == document.whole, seed

        document.save(tmp_path / "model.yaml")
        assert csg.load(tmp_path / "model.yaml") == history[-1], seed
        assert "# Kept through everything." in (tmp_path / "model.yaml").read_text("utf-8")
        for earlier in reversed(history[:-1]):
            document.undo()
            assert document.whole == earlier and document.dirty, seed
        assert document.undo_label is None
        assert document.whole.to_yaml() == csg.loads(START).to_yaml()
        for later in history[1:]:
            document.redo()
            assert document.whole == later, seed
        assert not document.dirty
    assert made.keys() == random_edits(session, chance).keys()


def test_an_abandoned_drag_leaves_no_step_and_an_edit_ends_redoing():
    document, gesture = OpenDocument(csg.Scene(csg.sphere(radius=1))), object()
    for radius in (2, 3):
        document.apply("Drag", csg.Scene(csg.sphere(radius=radius)), gesture=gesture)
    document.abandon(gesture)
    assert (document.dirty, document.undo_label, document.redo_label) == (False, None, None)

    document.apply("Box", csg.Scene(csg.box()))
    document.undo()
    document.apply("Cone", csg.Scene(csg.cone()))
    assert (document.undo_label, document.redo_label) == ("Cone", None)


@pytest.mark.parametrize("value", [-1, "nope", "1 / 0", "wall - 3"])
def test_a_bad_value_changes_nothing(session, value):
    session.open(OpenDocument(csg.loads(START)))
    with pytest.raises(csg.ModelError):
        session.write("Type", ("model", 1, 0, "radius"), value)
    assert not session.document.dirty
