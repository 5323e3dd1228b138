"""Formulas and keys survive editing."""

import pytest

import csg
from app.editor.editing import definitions, keying, values
from app.editor.editing.document import OpenDocument
from app.editor.editing.paths import Refused
from app.editor.editing.placement import dragged
from app.editor.space.affine import translation_matrix
from app.editor.space.gizmo import Motion
from csg.syntax.expressions import Expression


@pytest.mark.parametrize(
    ("before", "by", "after"),
    [
        ("wall", 2, "wall + 2"),
        ("wall + 2", 0.5, "wall + 2.5"),
        ("wall + 2", -2, "wall"),
        ("wall - 1", -10, "wall - 11"),
        ("wall * - 2", 1, "wall * - 2 + 1"),
        ("1 if wall > 2 else 5", 1, "(1 if wall > 2 else 5) + 1"),
    ],
)
def test_dragging_a_formula_adds_to_it(before, by, after):
    shifted = values.shifted(Expression(before), by)
    assert shifted.text == after
    assert shifted.evaluate({"wall": 3.0}) == Expression(before).evaluate({"wall": 3.0}) + by


def test_the_gizmo_leaves_formulas_in_the_saved_file():
    scene = csg.Scene(csg.box(translate=["gap", "gap / 2", 1]), params={"gap": 4})
    moved = dragged(scene, [()], Motion(translation_matrix([3, 0, 0.1 + 0.2])), 0.0)
    assert "translate: [gap + 3, gap / 2, 1.3]" in moved.to_yaml()


def test_keys_are_set_followed_and_removed(session):
    session.open(OpenDocument(csg.Scene(csg.box())))
    session.select(())
    session.edit("Key", keying.set_keys, 0.0)
    session.seek(2)
    session.document.apply(
        "Move", dragged(session.scene, [()], Motion(translation_matrix([10, 0, 0])), 2.0)
    )
    assert session.duration == 2
    session.seek(0.5)
    assert session.document.resolved.model.get("translate") == (2.5, 0, 0)

    with pytest.raises(Refused, match="no key at this time"):
        session.edit("Remove", keying.remove_keys, 0.5)
    session.edit("Remove", keying.remove_keys, 0.0)
    session.edit("Remove", keying.remove_keys, 2.0)
    assert session.scene.model == csg.box(translate=[10, 0, 0])


def test_renaming_a_param_follows_it_everywhere_but_where_a_part_has_its_own():
    def scene(name):
        return csg.Scene(
            csg.union(
                csg.sphere(radius=f"{name} + rim", translate=[{"keys": [[0, name]]}, 0, 0]),
                csg.use(part="own", with_={"r": f"2 * {name}"}),
            ),
            params={name: 2, "rim": f"{name} / 2"},
            parts={"own": {"params": {"r": 1}, "model": csg.sphere(radius="r")}},
        )

    assert definitions.renamed(scene("r"), "params", "r", "size") == scene("size")
    with pytest.raises(Refused, match="already"):
        definitions.renamed(scene("r"), "params", "r", "rim")


def test_one_field_of_a_preset_material_changes_and_the_preset_stays():
    scene = values.put(csg.Scene(csg.box(material="glass")), ("model", "material", "ior"), 2)
    assert scene.model.material == csg.Material(preset="glass", ior=2)
