"""No edit of the tree moves anything in space, and repeated edits keep the tree flat."""

import numpy as np
import pytest

import csg
from app.editor.editing import clipboard, combining, edits
from app.editor.editing.paths import Refused, node_at, walk
from support import reference

CORNERS = np.vstack([np.zeros(3), np.eye(3)])
WORDS = ("top", "bottom left", "back right", "top front", "center")


def random_model(chance):
    """Named leaves under turned parents, with flat shapes, formulas, anchors and attachments."""
    numbers = iter(range(1000))

    def placed(node, is_first):
        fields = {"translate": chance.integers(-9, 9, 3).tolist()}
        if chance.random() < 0.3:
            fields["translate"][0] = "gap"
        if chance.random() < 0.5:
            fields["rotate"] = (chance.integers(0, 6, 3) * 30).tolist()
        if chance.random() < 0.4:
            fields["anchor"] = str(chance.choice(WORDS))
        if chance.random() < 0.5 and not is_first:
            fields["attach"] = str(chance.choice(WORDS))
        return node.replace(**fields)

    def flat():
        size, place = chance.integers(4, 12, 2).tolist(), chance.integers(-5, 5, 2).tolist()
        return csg.rectangle(size, name=f"leaf {next(numbers)}", translate=place)

    def grow(depth):
        if depth and chance.random() < 0.75:
            children = [placed(grow(depth - 1), not k) for k in range(chance.integers(1, 4))]
            return chance.choice([csg.union, csg.union, csg.group])(children)
        if chance.random() < 0.4:
            return csg.extrude([flat() for _ in range(chance.integers(1, 3))], height=3)
        return csg.box(chance.integers(4, 12, 3).tolist(), name=f"leaf {next(numbers)}")

    return csg.union([placed(grow(2), not k) for k in range(3)])


def places(scene):
    """Where the origin and the axes of each named leaf that shows are in the world."""
    found, ahead = {}, [(scene.resolve().model, np.eye(3), np.zeros(3))]
    while ahead:
        node, outer, offset = ahead.pop()
        linear, shift = reference.placement(node)
        linear, shift = outer @ linear, outer @ shift + offset
        if not node.hidden:
            ahead += [(child, linear, shift) for child in node.children]
            if not node.children and (node.name or "").startswith("leaf"):
                found[node.name] = CORNERS @ linear.T + shift
    return found


def random_edit(chance, scene):
    """An edit's name, its outcome, and the names of the leaves that it may take away."""
    paths = [path for path, _ in walk(scene.model)][1:]
    one, other = (paths[index] for index in chance.choice(len(paths), 2))
    some = [one, other][: chance.integers(1, 3)]
    inside = {n.name for path in some for _, n in walk(node_at(scene.model, path))}
    kind = str(chance.choice(["union", "difference", "group"]))

    def cut_and_paste():
        text = clipboard.copied(scene, [one], 0)
        return clipboard.pasted(edits.delete(scene, [one]).scene, text, None, 0)

    choices = {
        "move": lambda: edits.move(scene, [one], other[:-1], other[-1], 0),
        "combine": lambda: combining.combine(scene, some, kind, 0),
        "wrap": lambda: combining.add_operation(scene, some, csg.offset(distance=0.5), 0),
        "ungroup": lambda: edits.ungroup(scene, some),
        "retype": lambda: edits.retype(scene, [one[:-1]], "difference"),
        "add": lambda: edits.add(scene, [csg.box(50, translate=[20, 0, 0])], one, 0),
        "part": lambda: edits.make_part(scene, one),
        "paste": cut_and_paste,
        "delete": lambda: edits.delete(scene, some),
        "hide": lambda: edits.set_fields(scene, some, hidden=True),
    }
    name = str(chance.choice([*choices, "move", "combine", "combine"]))
    may_go = inside if name in ("delete", "hide", "part", "paste") else set()
    return name, choices[name], may_go


@pytest.mark.parametrize("seed", range(30))
def test_no_edit_of_the_tree_moves_anything(seed):
    chance = np.random.default_rng(seed)
    scene, done = csg.Scene(random_model(chance), params={"gap": 3}), 0
    for _ in range(12):
        if not scene.model.children:
            break
        name, edit, may_go = random_edit(chance, scene)
        try:
            after = edit().scene
            new = places(after)
        except (Refused, csg.ModelError):
            continue
        hidden = {n.name for _, top in walk(after.model) if top.hidden for _, n in walk(top)}
        for leaf, old in places(scene).items():
            if leaf in new or not (leaf in hidden or (may_go and (leaf in may_go or scene.parts))):
                assert new[leaf] == pytest.approx(old, abs=1e-6), (name, leaf)
        scene, done = after, done + 1
    assert done >= 4


def test_lettering_that_is_selected_inside_its_extrude_cuts_where_it_stands():
    body = csg.extrude(csg.polygon([[0, 0], [30, 0], [0, 20]]), height=12)
    words = csg.extrude(csg.text("Hi"), height=2, rotate=[90, 0, 0], translate=[12, 0, 0])
    for selection in [(0, 0), (1, 0)], [(0,), (1, 0)], [(1, 0)]:
        edit = combining.combine(csg.Scene(csg.union(body, words)), selection, "difference", 0)
        assert edit.scene.model == csg.difference(body, words)


def test_a_flat_shape_is_not_dragged_into_another_plane():
    upright = csg.extrude(csg.circle(), csg.text("a"), rotate=[90, 0, 0])
    scene = csg.Scene(csg.extrude(csg.circle()) | upright)
    with pytest.raises(Refused, match="another plane"):
        edits.move(scene, [(1, 1)], (0,), 1, 0)


def test_subtracting_again_and_again_keeps_the_tree_flat(session):
    session.add("box")
    for x in range(-15, 16, 6):
        if x % 2:
            session.add("box", size=2, translate=[x, 10, 6])
        session.add("cylinder", radius=1, translate=[x, 0, 0])
        session.edit("Subtract", combining.combine, "difference", 0.0)
        assert node_at(session.scene.model, session.active).get("translate") == (x, 0, 0)
    body, *holes = session.scene.model.children
    assert (session.scene.model.type, body.type) == ("difference", "union")
    assert [len(each.children) for each in (*body.children, *holes)] == [0] * 13


def test_shapes_that_are_gathered_together_stay_attached():
    boss = csg.box(2, anchor="bottom", attach="top")
    scene = csg.Scene(csg.union(csg.box([9, 9, "h"]), boss, csg.cylinder(1)), params={"h": 4})
    model = combining.combine(scene, [(2,)], "difference", 0).scene.model
    assert model == csg.difference(csg.union(csg.box([9, 9, "h"]), boss), csg.cylinder(1))
