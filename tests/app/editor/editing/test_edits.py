"""Edits of the tree. Where shapes end up is judged by the independent evaluator."""

import numpy as np
import pytest

import csg
from app.editor.editing import clipboard, combining, edits
from app.editor.editing.document import OpenDocument
from app.editor.editing.outline import Outline
from app.editor.editing.paths import Refused, node_at, walk
from csg.nodes import NODE_TYPES, Operation
from csg.render.pictures import check
from support import reference
from support.random_trees import random_tree

CORNERS = np.vstack([np.zeros(3), np.eye(3)])


def places(scene, time=0.0):
    """Where each named leaf's origin and axes are in the world."""
    root, found = scene.resolve(time).model, {}
    for path, node in walk(root):
        if node.name and not node.children:
            points = CORNERS
            for depth in range(len(path), -1, -1):
                linear, shift = reference.placement(node_at(root, path[:depth]))
                points = points @ linear.T + shift
            found[node.name] = points
    return found


def assert_unmoved(before, after, time=0.0):
    old, new = places(before, time), places(after, time)
    assert old and old.keys() == new.keys()
    for name in old:
        assert new[name] == pytest.approx(old[name], abs=1e-6), name


def named_tree(chance):
    tree = random_tree(chance, 7, uneven=True)
    scene = csg.Scene(csg.union(tree.scale(1, 2, 0.5).rotate(10, 20, 30), csg.box()))
    for number, (path, node) in enumerate(list(walk(scene.model))):
        if not node.children:
            scene = edits.set_fields(scene, [path], name=f"leaf {number}").scene
    return scene


def inside(session, *point):
    return reference.distance(session.document.resolved.model, np.array([point], float))[0] < 0


@pytest.mark.parametrize("seed", range(12))
def test_reparenting_combining_ungrouping_and_pasting_keep_shapes_in_place(seed):
    chance = np.random.default_rng(seed)
    scene = named_tree(chance)
    paths = [path for path, _ in walk(scene.model)]
    leaves = [path for path in paths if not node_at(scene.model, path).children]
    parents = [path for path in paths if path not in leaves]
    one, other = (leaves[index] for index in chance.choice(len(leaves), 2, replace=False))
    parent = parents[chance.integers(len(parents))]

    moved = edits.move(scene, [one], parent, 0, 0.0)
    assert_unmoved(scene, moved.scene)
    assert node_at(moved.scene.model, moved.selection[0]).name == node_at(scene.model, one).name
    assert_unmoved(scene, combining.combine(scene, [one, other], "difference", 0.0).scene)
    assert_unmoved(scene, edits.ungroup(scene, [parent]).scene)
    text = clipboard.copied(scene, [one], 0.0)
    rest = edits.set_fields(scene, [one], name=None).scene
    assert_unmoved(scene, clipboard.pasted(rest, text, other, 0.0).scene)


def test_reparenting_keeps_formulas_and_keys_true_for_all_params_and_times():
    ball = csg.sphere(
        name="ball", translate=["gap", 0, 0], rotate={"keys": [[0, [0, 0, 0]], [2, [0, 0, 90]]]}
    )
    arm = csg.union(csg.box(), rotate=[0, 30, 0], translate=[1, 2, 3])
    scene = csg.Scene(csg.union(ball, arm), params={"gap": 5})
    moved = edits.move(scene, [(0,)], (1,), 0, 0.0).scene
    assert_unmoved(scene.with_params(gap=9), moved.with_params(gap=9), time=1.3)


def test_a_node_cannot_go_inside_itself_or_a_primitive():
    scene = csg.Scene(csg.union(csg.union(csg.box()), csg.sphere()))
    with pytest.raises(Refused, match="inside itself"):
        edits.move(scene, [()], (0,), 0, 0.0)
    with pytest.raises(Refused, match="no children"):
        edits.move(scene, [(0,)], (1,), 0, 0.0)


def test_a_shape_on_its_own_is_made_a_cutter_and_material_again(session):
    for kind in ("box", "sphere", "cylinder"):
        session.add(kind)
    session.edit("Subtract", combining.combine, "difference", 0.0)
    assert node_at(session.scene.model, session.active).type == "cylinder"
    assert not inside(session, 0, 0, 0) and not inside(session, 0, 0, 14)
    assert inside(session, 15, 0, 0) and inside(session, 6, 0, 7)
    with pytest.raises(Refused, match="cuts already"):
        session.edit("Subtract", combining.combine, "difference", 0.0)

    session.add("box", size=2)  # with the cutter selected
    assert inside(session, 0, 0, 0)
    session.undo()
    session.edit("Union", combining.combine, "union", 0.0)
    assert node_at(session.scene.model, session.active).type == "cylinder"
    assert inside(session, 0, 0, 14)


def test_the_first_shape_selected_is_the_one_that_is_cut():
    box, ball = csg.box(size=10), csg.sphere(radius=3)
    edit = combining.combine(csg.Scene(csg.union(box, ball)), [(1,), (0,)], "difference", 0.0)
    assert node_at(edit.scene.model, edit.selection[0]) == csg.difference(ball, box)


@pytest.mark.parametrize("kind", NODE_TYPES)
def test_every_node_type_can_be_added(session, kind, tmp_path):
    (tmp_path / "a.obj").write_text(
        "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"
    )
    csg.Scene(csg.sphere()).save(tmp_path / "a.yaml")
    files = {"mesh": {"file": tmp_path / "a.obj"}, "use": {"file": tmp_path / "a.yaml"}}
    (tmp_path / "a.svg").write_text('<svg><circle r="20"/></svg>')
    files["drawing"] = {"file": tmp_path / "a.svg"}
    for selected in (False, True):
        session.open(OpenDocument(csg.Scene(csg.union(csg.cone(name="first")))))
        session.select((0,) if selected else None)
        session.add(kind, **files.get(kind, {}))
        nodes = [node for _, node in walk(session.scene.model)]
        assert kind in [node.type for node in nodes[1:]]
        assert "first" in [node.name for node in nodes]
        check(session.scene)


def test_an_operation_changes_type_in_place_with_its_comments():
    text = "model:\n  # the body\n  type: union\n  name: a\n  blend: 2\n  children: [{type: box}]\n"
    scene = csg.loads(text)
    changed = edits.retype(scene, [()], "difference").scene
    assert changed.model == csg.difference(csg.box(), name="a", blend=2)
    assert "# the body" in changed.to_yaml()
    for kind, cls in NODE_TYPES.items():
        if issubclass(cls, Operation) and cls.takes != "flat" and not cls.gives_flat:
            assert edits.retype(scene, [()], kind).scene.model.children == (csg.box(),)


def test_a_projection_of_the_selection_is_extruded_to_stand_among_solids():
    scene = csg.Scene(csg.box() | csg.sphere())
    edit = combining.add_operation(scene, [(1,)], csg.project(), 0)
    assert edit.scene.model == csg.box() | csg.extrude(csg.project(csg.sphere()))
    assert list(edit.selection) == [(1, 0)]


def test_duplicates_get_new_names():
    scene = csg.Scene(csg.union(csg.box(name="leg"), csg.box(name="leg 2")))
    edit = edits.duplicate(scene, [(0,)])
    assert [child.name for child in edit.scene.model.children] == ["leg", "leg 3", "leg 2"]


def test_pasting_into_another_model_brings_the_definitions_that_it_needs():
    origin = csg.Scene(
        csg.sphere(radius="r", material="gold"),
        params={"d": 8, "r": "d / 2", "unused": 1},
        materials={"gold": {"preset": "metal"}},
    )
    text = clipboard.copied(origin, [()], 0.0)
    scene = clipboard.pasted(csg.Scene(csg.union()), text, None, 0.0, origin).scene
    assert set(scene.params) == {"d", "r"}
    assert scene.resolve().model.children[0].radius == 4
    with pytest.raises(csg.ModelError):
        clipboard.pasted(scene, "a shopping list", None, 0.0)


def test_a_part_is_edited_in_one_place_for_all_its_uses(session):
    session.open(OpenDocument(csg.Scene(csg.union(csg.sphere(name="knob", translate=[5, 0, 0])))))
    session.commit("Make a part", edits.make_part(session.scene, (0,)))
    session.edit("Duplicate", edits.duplicate)
    session.document.open_part("knob")
    session.write("Change", ("model", "radius"), 2)
    session.document.open_part(None)
    leaves = [node for _, node in walk(session.document.resolved.model) if node.type == "sphere"]
    assert [leaf.radius for leaf in leaves] == [2, 2]


def test_a_flat_part_is_edited_and_stays_flat():
    model = csg.extrude(csg.use(part="disc"), height=5)
    document = OpenDocument(csg.Scene(model, parts={"disc": {"model": csg.circle(radius=2)}}))
    document.open_part("disc")
    document.apply("Change", edits.set_fields(document.scene, [(0,)], radius=3).scene)
    assert document.whole.parts["disc"].model == csg.circle(radius=3)


def test_the_outline_folds_filters_and_keeps_its_folds_through_edits():
    legs = csg.union(csg.box(name="Left leg"), csg.box(name="right leg"), hidden=True)
    root = csg.union(csg.sphere(name="head"), legs, csg.cone())
    outline = Outline(root)

    def listed():
        return [row.path for row in outline.rows]

    assert listed() == [path for path, _ in walk(root)]
    assert [row.dimmed for row in outline.rows] == [False, False, True, True, True, False]
    outline.fold((1,), True)
    outline.follow(root.replace(children=root.children[1:]))
    assert listed() == [(), (0,), (1,)] and outline.index((0, 1)) is None
    outline.filter("left")
    assert listed() == [(), (0,), (0, 0)]
    outline.filter("")
    assert outline.reveal((0, 1)) == 3


def test_a_tree_nested_a_thousand_deep_is_edited_and_listed():
    model = csg.box()
    for index in range(1000):
        model = (csg.union, csg.difference)[index % 2](model, csg.sphere())
    document, deepest = OpenDocument(csg.Scene(model)), (0,) * 1000
    document.apply("Duplicate", *edits.duplicate(document.scene, [deepest]))
    assert Outline(document.scene.model).reveal(deepest) == 1000


def test_a_row_is_called_after_the_part_or_file_that_it_places():
    nodes = [csg.use(file="lib/nut.yaml"), csg.use("peg"), csg.mesh("scan.stl"), csg.box(name="a")]
    assert list(map(edits.title, nodes)) == ["nut", "peg", "scan", "a"]
    outline = Outline(csg.union(nodes))
    outline.filter("NUT")
    assert [row.path for row in outline.rows] == [(), (0,)]
