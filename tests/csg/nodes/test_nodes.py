import copy
import inspect
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import csg
from csg.nodes import NODE_TYPES
from support.documents import random_node


def matrix_of(node):
    return np.vstack([node.local_matrix(), [0, 0, 0, 1]])


def step_matrix(name, by):
    matrix = np.eye(4)
    if name == "translate":
        matrix[:3, 3] = by
    else:
        turn = Rotation.from_euler("xyz", by, degrees=True).as_matrix()
        matrix[:3, :3] = np.diag(by) if name == "scale" else turn
    return matrix


@pytest.mark.parametrize("name", NODE_TYPES)
def test_each_type_has_a_documented_function(name):
    function = getattr(csg, name)
    assert name in csg.__all__
    taken = {parameter.rstrip("_") for parameter in inspect.signature(function).parameters}
    assert taken == set(NODE_TYPES[name].fields)
    assert all(
        spec.doc in function.__doc__
        for spec in NODE_TYPES[name].fields.values()
        if spec.name != "children"
    )


def test_nodes_compare_by_value():
    same = [csg.box(10), csg.box(size=[10, 10.0, "10"], round=0), csg.box(size=np.full(3, 10))]
    assert len(set(same)) == 1
    assert csg.box(10) != csg.box(10, name="a")
    assert csg.union(csg.box()) != csg.intersection(csg.box())
    assert csg.sphere(material={"color": "red"}) == csg.sphere(material={"color": [1, 0, 0]})


def test_nodes_cannot_be_changed():
    size = [1, 2, 3]
    box = csg.box(size)
    size[0] = 9
    with pytest.raises(AttributeError, match="replace"):
        box.size = 5
    assert box.replace(round=0.5).replace(round=None) == box
    assert box.size == (1, 2, 3)


def test_the_cache_belongs_to_one_object():
    node = csg.union(csg.box())
    node.cache["key"] = lambda: "cannot be pickled"
    for other in (node.replace(), pickle.loads(pickle.dumps(node)), copy.copy(node)):
        assert other == node
        assert other.cache == {}


def test_operators_extend_only_bare_booleans():
    a, b, c = csg.box(), csg.sphere(), csg.cone()
    assert a | b | c == a | (b | c) == csg.union(a, b, c) == csg.union(iter([a, b, c]))
    assert a - b - c == csg.difference(a, b, c)
    assert a - (b - c) == csg.difference(a, csg.difference(b, c))
    assert (a & b) & c == csg.intersection(a, b, c)
    for dressed in (csg.union(a, b, blend=1), (a | b).translate(x=1), csg.union(a, b, name="x")):
        assert (dressed | c).children == (dressed, c)


def test_branching_from_one_union_shares_nothing_that_changes():
    stem = csg.box() | csg.sphere()
    left, right = stem | csg.cone(), stem | csg.torus()
    assert [len(node.children) for node in (left, right, stem)] == [3, 3, 2]
    assert (left.children[2].type, right.children[2].type) == ("cone", "torus")


def test_the_transform_is_scale_then_rotate_then_translate():
    fields = {"scale": [2, 3, -4], "rotate": [10, 20, 30], "translate": [5, 6, 7]}
    scale, rotate, translate = (step_matrix(*item) for item in fields.items())
    assert matrix_of(csg.box(**fields)) == pytest.approx(translate @ rotate @ scale)


def test_transform_methods_compose_in_the_order_called():
    rng = random.Random(2)
    for _ in range(300):
        node, expected = csg.box(), np.eye(4)
        for _ in range(4):
            name = rng.choice(["scale", "rotate", "translate"])
            options = [-1, 1, 2] if name == "scale" else [0, 90, -90, 180, rng.uniform(-99, 99)]
            by = [rng.choice(options) for _ in range(3)]
            node, expected = getattr(node, name)(by), step_matrix(name, by) @ expected
        assert node.type == "box"
        assert matrix_of(node) == pytest.approx(expected, abs=1e-8)


def test_composed_transforms_stay_readable():
    node = csg.box().translate(x=0.1).translate(0.2, 0, 0).rotate(90).scale(2)
    assert node == csg.box(scale=2, rotate=[0, 0, 90], translate=[0, 0.6, 0])
    assert node.get("translate") == (0, 0.6, 0)


def test_transforms_with_formulas_compose_too():
    node = csg.box().translate(["gap", 0, 0]).rotate(z=90)
    outer = csg.Scene(node, params={"gap": 4}).resolve().model
    assert (matrix_of(outer) @ matrix_of(outer.children[0]))[:3, 3] == pytest.approx([0, 4, 0])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: csg.sphere(raduis=1), "Did you mean 'radius'"),
        (lambda: csg.sphere(float("nan")), "finite"),
        (lambda: csg.sphere(10**400), "finite"),
        (lambda: csg.sphere(True), "must be a number"),
        (lambda: csg.box([1, 2]), "three numbers"),
        (lambda: csg.box([1, True, 2]), "must be a number"),
        (lambda: csg.box().scale(0), "singular"),
        (lambda: csg.box().rotate(30).scale(1, 0, 1), "singular"),
        (lambda: csg.union(csg.box(), "ball"), "a node must be"),
        (lambda: csg.box() | csg.circle(), "cannot mix"),
        (lambda: csg.extrude(csg.offset(csg.box())), "takes flat shapes"),
        (lambda: csg.twist(csg.circle()), "takes solids"),
        (lambda: csg.circle().translate(z=1), "XY plane"),
        (lambda: csg.Scene(csg.circle()).resolve(), "the model is flat"),
        (lambda: csg.Scene([csg.box()]), "children of a union"),
    ],
)
def test_mistakes_are_caught_where_they_are_made(build, words):
    with pytest.raises(csg.ModelError, match=words):
        build()


def test_doubling_meets_the_node_limit():
    node = csg.box()
    with pytest.raises(csg.ModelError, match="1,000,000 nodes"):
        for _ in range(60):
            node = node | node


def test_repr_and_pickle_give_the_same_node():
    rng = random.Random(3)
    for _ in range(40):
        node = random_node(rng)
        assert eval(repr(node), vars(csg)) == node
        assert pickle.loads(pickle.dumps(node)) == node


def test_a_thousand_alternating_booleans():
    def build(last):
        part = csg.box(size="side")
        for step in range(1000):
            ball = csg.sphere(1 if step else last).translate(x=step)
            part = part | ball if step % 2 else part - ball
        return csg.Scene(part, params={"side": 5})

    scene = build(1)
    assert scene == build(1) != build(2)
    assert hash(scene) == hash(build(1))
    assert len(repr(scene)) < 10_000
    assert pickle.loads(pickle.dumps(scene)) == copy.deepcopy(scene) == scene
    text = scene.to_yaml()
    assert len(text) < 1_000_000
    assert csg.loads(text) == csg.loads(f"# above\n{text}") == scene
    assert csg.loads(f"{text}# below\n").to_yaml() == f"{text}# below\n"
    node = scene.resolve().model
    while node.children:
        node = node.children[0]
    assert node.size == (5, 5, 5)


def test_a_hundred_thousand_spheres_in_a_loop():
    part = csg.sphere(1)
    for radius in range(2, 100_001):
        part |= csg.sphere(radius)
    loaded = csg.loads(csg.Scene(part).to_yaml()).model
    assert [child.radius for child in loaded.children] == list(range(1, 100_001))


def test_the_document_needs_nothing_heavy():
    script = (
        "import csg, sys; assert 'yaml' not in sys.modules;"
        "csg.loads('model: {type: box}').to_yaml();"
        "print({'taichi', 'dearpygui', 'imageio', 'fontTools', 'uharfbuzz'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("set()\n", "")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: csg.box() + csg.sphere(), "joined with |"),
        (lambda: sum([csg.box()]), "csg.union(shapes)"),
        (lambda: csg.box(10, 20, 30), "box([x, y, z], round=...)"),
        (lambda: csg.cylinder(3, 10), "cylinder(radius, height=..."),
        (lambda: csg.cylinder(3, radius=3), "radius twice"),
        (lambda: csg.shell(csg.box(), 1), "shell(shape, thickness=..., open=...)"),
        (lambda: csg.box().rotate(90, [1, 0, 0]), "some of x=, y= and z="),
    ],
)
def test_a_call_in_the_style_of_another_modeller_is_told_the_right_one(build, words):
    with pytest.raises(TypeError) as caught:
        build()
    assert words in str(caught.value)
