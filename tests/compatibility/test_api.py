"""A script that uses the whole public API. Frozen: a later release must pass it unchanged."""

import math
import pickle
import warnings

import numpy as np
import pytest

import csg
import sdf


def test_every_node_function():
    ball, disc = csg.sphere(2, translate=[4, 0, 0]), csg.circle(radius=1, sides=6)
    corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    made = {
        "sphere": ball,
        "box": csg.box([1, 2, 3], round=0.1, name="a", note="b", hidden=False, material="glass"),
        "cylinder": csg.cylinder(1, height=2, round=0.1, sides=8, scale=2, rotate=[0, 90, 0]),
        "cone": csg.cone(2, top_radius=1, height=3, sides=5, matrix=np.diag([1, 2, 3, 1])),
        "torus": csg.torus(3, tube=1),
        "capsule": csg.capsule(1, height=2),
        "ellipsoid": csg.ellipsoid(np.array([1, 2, 3])),
        "plane": csg.plane([0, 0, 1], offset=1),
        "gyroid": csg.gyroid(5, thickness=1),
        "mesh": csg.mesh(points=corners, faces=[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]),
        "circle": disc,
        "rectangle": csg.rectangle([2, 3], round=0.5),
        "polygon": csg.polygon([[0, 0], [9, 0], [0, 9]], holes=[[[1, 1], [2, 1], [1, 2]]], round=0),
        "text": csg.text("Hewn", size=5, align="left", font=None),
        "union": csg.union(ball, ball, blend=1, joint="chamfer"),
        "intersection": csg.intersection([ball, ball]),
        "difference": csg.difference(children=[ball, csg.box(1)]),
        "group": csg.group(ball),
        "offset": csg.offset(ball, distance=1),
        "shell": csg.shell(ball, thickness=1),
        "twist": csg.twist(ball, rate=5),
        "bend": csg.bend(ball, radius=9),
        "roughen": csg.roughen(ball, amplitude=0.1, wavelength=2, seed=1, octaves=2),
        "mirror": csg.mirror(ball, normal=[1, 0, 0]),
        "repeat": csg.repeat(ball, count=[2, 2, 1], spacing=[5, 5, 5]),
        "radial": csg.radial(ball, count=3),
        "hull": csg.hull(ball, csg.sphere(2)),
        "extrude": csg.extrude(disc, height=2, twist=10, taper=0.5),
        "revolve": csg.revolve(disc.translate(x=3), angle=180, sides=8),
        "sweep": csg.sweep(disc, path=corners, smooth=True, closed=False),
        "use": csg.use("peg", with_={"d": 3}),
    }
    parts = {"peg": csg.Part(csg.sphere("d"), params={"d": 1}, note="A peg")}
    for name, node in made.items():
        assert isinstance(node, csg.Node)
        assert node.type == name
        assert name in csg.__all__
        scene = csg.Scene(node, parts=parts)
        assert csg.loads(scene.to_yaml()) == scene


def test_node_methods():
    a, b = csg.box(size=2), csg.sphere(radius=1)
    assert (a | b, a & b, a - b) == (csg.union(a, b), csg.intersection(a, b), csg.difference(a, b))
    assert (a | b | a).children == (a, b, a)
    assert a.translate([1, 0, 0]) == a.translate(1, 0, 0) == a.translate(x=1)
    moved = a.translate(x=1).rotate(90).scale(2)
    assert moved.given() == {
        "size": (2, 2, 2),
        "scale": (2, 2, 2),
        "rotate": (0, 0, 90),
        "translate": (0, 2, 0),
    }
    assert (moved.get("translate"), b.radius, b.children) == ((0, 2, 0), 1, ())
    assert b.replace(radius=3, name="b").replace(name=None) == csg.sphere(3)
    assert {pickle.loads(pickle.dumps(a - b)): 1}[a - b] == 1
    assert (a - b)._repr_png_().startswith(b"\x89PNG")


@pytest.fixture
def scene(tmp_path):
    paint = csg.Material(
        preset="plastic",
        color="tomato",
        texture=csg.Texture(type="checker", size=4, color="white"),
        bump=csg.Bump(type="noise", size=2, height=0.1),
    )
    washer = csg.box([20, 20, 4], material="paint") - csg.cylinder("bore / 2")
    return csg.Scene(
        washer.translate(z=csg.Keyframes([[0, 0], [2, 10]], ease="linear")),
        params={"bore": csg.Param(value=8, min=2, max=16)},
        materials={"paint": paint},
        camera=csg.Camera(position=[0, 0, 50], target=[0, 0, 0], up=[0, 1, 0], ortho=32),
        lights=[csg.DirectionalLight(direction=[0, 0, -1]), csg.PointLight(), csg.Sun(latitude=10)],
        environment=csg.Environment(color="gray"),
        animation=csg.Animation(duration=2, fps=10),
        render=csg.RenderSettings(size=(32, 32), quality="draft"),
        folder=tmp_path,
    )


def test_scenes(scene, tmp_path):
    scene.save(tmp_path / "washer.yaml")
    assert csg.load(tmp_path / "washer.yaml") == scene
    assert csg.loads(scene.to_yaml(), name="washer", folder=tmp_path).folder == scene.folder
    assert (scene.settings.size, scene.animation.fps, scene.params["bore"].max) == (
        (32, 32),
        10,
        16,
    )
    assert scene.replace(camera={"fov": 20}).camera == csg.Camera(fov=20)
    plain = scene.with_params(bore=10).resolve(time=1).model
    assert (plain.children[1].radius, plain.get("translate")) == (5, (0, 0, 5))


def test_pictures(scene):
    calls = []
    pixels = scene.render(progress=lambda done, total: calls.append(done / total))
    assert (pixels.dtype, pixels.shape[:2], calls[-1]) == (np.uint8, (32, 32), 1)
    assert (scene.render(region=(16, 0, 16, 16)) == pixels[:16, 16:]).all()
    clear = scene.render(size=(48, 32), quality="standard", samples=2, transparent=True)
    assert (clear.shape, clear[0, 0, 3], clear[8, 24, 3]) == ((32, 48, 4), 0, 255)
    assert scene.render(dtype="uint16").dtype == np.uint16
    assert scene.render(dtype="float32").dtype == np.float32

    depth = scene.render(pass_="depth", time=1)
    assert (depth[8, 16], depth[16, 16]) == (pytest.approx(43, abs=0.05), math.inf)
    assert scene.render(pass_="normal")[8, 16] == pytest.approx([0, 0, 1], abs=0.01)
    assert scene.render(pass_="ao")[8, 16] == pytest.approx(1, abs=0.05)
    ids = scene.render(pass_="id")
    assert ids[16, 16] == -1 < ids[8, 16]
    assert scene.render(pass_="normal", view="front")[16, 16] == pytest.approx([0, -1, 0], abs=0.01)
    side = csg.Camera(position=[40, 0, 0], target=[0, 0, 0], ortho=32)
    assert scene.render(pass_="depth", camera=side)[16, 16] == pytest.approx(30, abs=0.05)


def test_distances_measurements_and_meshes(scene, tmp_path):
    assert scene.distance([[7, 0, 5], [7, 0, 10]], time=1) == pytest.approx([-2, 3], abs=1e-3)
    low, high = scene.bounds(time=1)
    assert (low <= [-10, -10, 3]).all()
    assert (high >= [10, 10, 7]).all()
    measured = scene.measure(cell=0.5, time=1, progress=lambda done, total: None)
    assert measured.volume == pytest.approx(1600 - 64 * math.pi, rel=0.005)
    assert measured.area == pytest.approx(1120, rel=0.005)  # the bore adds what it takes
    assert measured.centroid == pytest.approx([0, 0, 5], abs=0.02)
    assert np.array(measured.bounds) == pytest.approx(
        np.array([[-10, -10, 3], [10, 10, 7]]), abs=0.02
    )
    assert (measured.bodies, measured.cell) == (1, 0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("error", csg.ModelWarning)
        written = scene.export(tmp_path / "a.stl", cell=0.5, time=1, progress=lambda *counts: None)
    assert (tmp_path / "a.stl").stat().st_size == 84 + 50 * written.triangles
    assert (written.bodies, written.cell) == (1, 0.5)


def test_errors():
    with pytest.raises(ValueError, match="raduis") as caught:
        csg.loads("model: {type: sphere, raduis: 5}", name="a.yaml")
    error = caught.value
    assert isinstance(error, csg.ModelError)
    assert (error.file, error.line, error.column) == ("a.yaml", 1, 23)
    assert str(error) == f"a.yaml:1:23: {error.message}"
    assert issubclass(csg.EmptyModel, csg.ModelError)
    with pytest.raises(csg.EmptyModel):
        csg.Scene(csg.box(1) & csg.box(1).translate(x=5)).render(size=(16, 16))


def test_choosing_the_processor():
    sdf.configure(arch="auto", threads=None)
    with pytest.raises(ValueError, match="cpu"):
        sdf.configure(arch="abacus")
    assert issubclass(sdf.EngineError, RuntimeError)
