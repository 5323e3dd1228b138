"""Mounts, against places that are worked out by hand."""

import numpy as np
import pytest

import csg
from csg.nodes.evaluator import solid

BASE = csg.box([40, 30, 10], name="base")
# Its three sides differ and it stands in one octant, so its box shows how a frame is turned.
PEG = csg.box([1, 2, 3], name="peg", anchor="bottom left front")


def boxes(model, name="peg", **params):
    """The box of each piece of the named nodes, where the resolved model has them."""

    def only(node):
        if node.name == name:
            return node
        kept = [each for each in map(only, node.children) if each is not None]
        is_pattern = node.type in ("repeat", "mirror", "radial")
        places = {key: node.get(key) for key in ("scale", "rotate", "translate", "matrix")}
        if kept:
            return node.replace(children=kept) if is_pattern else csg.union(kept, **places)

    scene = model if isinstance(model, csg.Scene) else csg.Scene(model)
    pieces = solid(only(scene.with_params(**params).resolve().model)).decompose()
    return sorted((np.round(piece.bounding_box(), 6) + 0).tolist() for piece in pieces)


@pytest.mark.parametrize(
    ("face", "box"),
    [
        ("top", [0, 0, 5, 1, 2, 8]),
        ("bottom", [0, -2, -8, 1, 0, -5]),
        ("front", [0, -18, 0, 1, -15, 2]),
        ("back", [-1, 15, 0, 0, 18, 2]),
        ("right", [20, 0, 0, 23, 1, 2]),
        ("left", [-23, -1, 0, -20, 0, 2]),
    ],
)
def test_the_frame_of_each_face_of_a_box(face, box):
    assert boxes(BASE | PEG.replace(mount=f"base.{face}")) == [box]
    assert boxes(PEG.replace(mount=f"base.{face}") | BASE) == [box]


def test_attach_rotate_and_translate_count_in_the_faces_frame():
    peg = PEG.replace(mount="base.front", attach="right back", rotate=90, translate=[-4, -1, 2])
    assert boxes(BASE | peg) == [[14, -20, 4, 16, -17, 5]]


@pytest.mark.parametrize("seed", range(8))
def test_a_mount_follows_its_face_through_any_transforms(seed):
    rng = np.random.default_rng(seed)

    def moved(node):
        return csg.union(node, rotate=rng.uniform(-180, 180, 3), translate=rng.uniform(-50, 50, 3))

    ball = csg.sphere(2, name="peg", mount="base.right", translate=[3, 1, 7])
    far = moved(moved(BASE.replace(scale=rng.uniform(0.5, 2, 3))))
    (box,) = boxes(moved(moved(ball)) | far)
    turn = np.eye(4)
    for node in far, far.children[0]:
        turn = turn @ [*node.local_matrix(), (0, 0, 0, 1)]
    width = 20 * far.children[0].children[0].get("scale")[0]
    centre = np.reshape(box, (2, 3)).mean(axis=0)
    assert centre == pytest.approx((turn @ [width + 7, 3, 1, 1])[:3], abs=1e-5)


EXAMPLE = """\
params: {width: 60, thick: 4}
model:
  type: difference
  children:
    - type: fillet
      radius: 2
      between: [[base.top, boss]]
      children:
        - {type: box, name: base, size: [width, 30, thick]}
        - {type: cylinder, name: boss, radius: 6, height: 8, anchor: bottom, mount: base.top,
           attach: right, translate: [-12, 0, 0]}
    - {type: cylinder, name: hole, radius: 2, height: 40, mount: boss.top}
"""


@pytest.mark.parametrize(("width", "thick"), [(60, 4), (31, 1), (200, 11)])
def test_a_boss_keeps_its_fillet_and_its_hole(width, thick):
    scene = csg.loads(EXAMPLE).with_params(width=width, thick=thick)
    x, z = width / 2 - 12, thick / 2 + 8
    assert boxes(scene, "hole") == [[x - 2, -2, z - 20, x + 2, 2, z + 20]]
    ring = (4 - np.pi) * 2 * np.pi * (6 + 2 * (10 - 3 * np.pi) / (12 - 3 * np.pi))
    volume = width * 30 * thick + np.pi * (36 * 8 - 4 * (8 + thick)) + ring
    assert scene.measure().volume == pytest.approx(volume, abs=0.6)
    assert csg.loads(scene.to_yaml()) == scene
    assert boxes(csg.loads(scene.resolve().to_yaml()), "hole") == boxes(scene, "hole")


def test_the_centre_is_that_of_the_face_before_it_is_trimmed():
    bitten = csg.box([40, 30, 10]) - csg.box(20).translate(20, 15, 0) - csg.box(50).translate(x=-35)
    part = csg.fillet(bitten, radius=1, at=[[0, -15, 5]], name="base")
    assert boxes(part | PEG.replace(mount="base.top")) == [[0, 0, 5, 1, 2, 8]]


def test_a_face_that_is_moved_or_hidden_or_cut():
    grown = csg.offset(csg.box(10), distance=2, name="base")
    assert boxes(grown | PEG.replace(mount="base.top"))[0][2] == pytest.approx(7)
    assert boxes(BASE.replace(hidden=True) | PEG.replace(mount="base.top"))[0][2] == 5
    pocket = BASE - csg.box(10, name="pocket").translate(z=3)
    assert boxes(pocket | PEG.replace(mount="pocket.bottom")) == [[0, -2, -5, 1, 0, -2]]


def test_a_named_side_of_a_polygon():
    wedge = csg.polygon([[0, 0], [8, 0], {"to": [0, 6], "name": "slope"}], name="outline")
    ball = csg.sphere(1, name="peg", translate=[0, 0, 5])
    for name in "outline", "wedge":
        model = csg.extrude(wedge, name="wedge") | ball.replace(mount=f"{name}.slope")
        assert np.reshape(boxes(model), (2, 3)).mean(axis=0) == pytest.approx([7, 7, 0])


def test_a_name_covers_every_copy():
    posts = csg.repeat(csg.box(4, name="post"), count=[2, 2, 1], spacing=[20, 10, 0])
    found = boxes(posts | PEG.replace(mount="post.top"))
    assert found == [[x, y, 2, x + 1, y + 2, 5] for x in (-10, 10) for y in (-5, 5)]
    pair = csg.mirror(csg.box(4, name="post").translate(x=10))
    found = boxes(pair | PEG.replace(mount="post.top"))
    assert found == [[-11, 0, 2, -10, 2, 5], [10, 0, 2, 11, 2, 5]]
    together = csg.repeat(csg.box(4, name="post"), PEG.replace(mount="post.top"), count=[2, 1, 1])
    assert boxes(together) == [[x, 0, 2, x + 1, 2, 5] for x in (-12.5, 12.5)]


def test_a_name_means_the_nearest_nodes_that_have_it():
    post = csg.box([4, 4, "2 + i"], name="post", mount="base.top", anchor="bottom")
    peg = PEG.replace(mount="post.top", translate=[0, "i", 0])
    loop = csg.each(post.translate(x="10 * i"), peg, count=3)
    wanted = [[10 * i, i, 7 + i, 10 * i + 1, i + 2, 10 + i] for i in range(3)]
    assert boxes(BASE | loop) == wanted
    part = csg.Part(post.translate(x="10 * i") | peg, params={"i": 0})
    uses = [csg.use("stud", with_={"i": i}) for i in range(3)]
    assert boxes(csg.Scene(csg.union(BASE, *uses), parts={"stud": part})) == wanted


def test_a_node_can_stand_on_the_branch_that_holds_it():
    pegs = [PEG.replace(mount="body.top", translate=[x, 0, 0]) for x in (0, 5)]
    body = csg.union(csg.box(20), *pegs, name="body", anchor="top")
    assert boxes(body) == [[x, 0, -3, x + 1, 2, 0] for x in (0, 5)]


def test_attach_waits_for_a_first_child_that_is_mounted():
    post = csg.box(4, mount="base.right", anchor="bottom")
    assert boxes(BASE | csg.union(post, PEG.replace(attach="top"), name="both")) == [
        [22, 0, 2, 23, 2, 5]
    ]


def test_a_long_chain_and_a_hidden_fault():
    blocks = [
        csg.box(1, name=f"b{k}", mount=f"b{k - 1}.top", anchor="bottom") for k in range(1, 99)
    ]
    lost = csg.box(1, mount="nothing.top", hidden=True)
    tower = csg.union(PEG.replace(mount="b98.top"), *blocks[::-1], lost, csg.box(2, name="b0"))
    assert boxes(tower) == [[0, 0, 99, 1, 2, 102]]


FAULTY = """\
model:
  type: union
  children:
    - {type: cylinder, name: boss, height: 5, %s}
    - {type: box, name: lid, mount: %s}
    - {type: twist, children: [{type: box, name: wrung}]}
    - {type: plane, name: floor}
"""


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("", "bos.top", r":5:37: no node is named 'bos'. Did you mean 'boss'\? .* boss, floor"),
        ("", "boss.tpo", r":5:37: 'boss' has no face 'tpo'. .* boss.bottom, boss.top\.$"),
        ("", "boss.side", r":5:37: .* 'boss.side' is a cylinder. .* boss.bottom, boss.top\.$"),
        ("", "boss", r":5:37: mount needs one flat face of 'boss'. .* boss.bottom, boss.top"),
        ("mount: lid.top", "boss.top", r":4:54: .* circle: 'boss' is on lid.top, and 'lid' is on"),
        ("", "lid.top", r":5:37: mounts go round in a circle: 'lid' is on lid.top. .* boss"),
        ("", "wrung.top", r":5:37: mount cannot reach 'wrung.top' through the twist"),
        ("", "floor.side", r":5:37: .* an endless face has no centre"),
        ("", "boss.top, attach: top", r":5:55: a face has no top or bottom"),
        ("", "[boss.top]", r":5:37: mount must be a face such as base.top"),
    ],
)
def test_a_fault_gives_its_line_and_the_names_that_would_do(first, second, message):
    with pytest.raises(csg.ModelError, match=message):
        csg.loads(FAULTY % (first, second))


def test_a_flat_shape_cannot_be_mounted():
    with pytest.raises(csg.ModelError, match="a flat shape cannot be mounted"):
        csg.circle(mount="base.top")
