"""What format version 1 means. Frozen: a later release must pass this file unchanged.

The expected values are worked out on paper from version1.yaml, not recorded from Hewn.
"""

from pathlib import Path

import numpy as np
import pytest

import csg

HERE = Path(__file__).parent

# For each body at t = 1: points inside it, then points outside it, from the centre of its cell.
PROBES = {
    "sphere": ([[0, 0, 4.9]], [[0, 0, 5.1]]),
    "faceted sphere": ([[5.5, 0, 5.5]], [[0, 0, 5.8], [3, 3, 0]]),
    "box": ([[4.9, 0, 0], [0, 3.9, 0], [0, 0, 2.9]], [[5.1, 0, 0], [4.6, 3.6, 0], [0, 0, 3.1]]),
    "cylinder": ([[4.9, 0, 0], [0, 0, 3.9]], [[4.6, 0, 3.6], [0, 0, 4.1]]),
    "prism": ([[5.7, 0, 0], [-2.9, 4.8, 0]], [[-3.1, 0, 0]]),
    "cone": ([[5.8, 0, -3.9], [1.9, 0, 3.9]], [[4.1, 0, 0], [0, 0, 4.1]]),
    "pyramid": ([[3.9, 0, 0], [0, 0, 3.7]], [[2.1, 2.1, 0]]),
    "torus": ([[7.9, 0, 0], [0, 6, 1.9]], [[3.9, 0, 0], [0, 6, 2.1]]),
    "capsule": ([[0, 0, 5.9], [1.9, 0, -4]], [[0, 0, 6.1]]),
    "ellipsoid": ([[7.9, 0, 0], [0, 3.9, 0], [0, 0, 1.9]], [[8.1, 0, 0], [0, 0, 2.1]]),
    "plane and endless cylinder": ([[2.9, 0, 3.9], [0, 0, -1.9]], [[0, 0, 4.1], [0, 0, -2.1]]),
    "gyroid": ([[0, 0, 0], [4, 4, 4]], [[1, 1, 1], [-1, -1, -1]]),
    "mesh file": ([[1.9, 1.9, 1.9]], [[2.1, 2.1, 2.1], [-0.1, 1, 1]]),
    "mesh points": ([[5, 5, 0.9]], [[5, 5, 1.1]]),
    "round union": ([[0.3, 0, 0.3]], [[1.3, 0, 1.3], [3.2, 0, 0.1]]),
    "chamfered union": ([[1.4, 0, 1.4]], [[1.6, 0, 1.6]]),
    "difference": ([[2.1, 0, 0], [-5.9, 5.9, 0]], [[1.9, 0, 1.9], [5, 5, 0]]),
    "group": ([[0, 0, 0], [3.9, 3.9, 3.9]], [[4.1, 0, 0]]),
    "offset": ([[3.9, 0, 0]], [[4.1, 0, 0], [3.5, 3.5, 0]]),
    "shell": ([[4.9, 0, 0], [4.1, 0, 0]], [[5.1, 0, 0], [3.9, 0, 0]]),
    "twist": ([[5, 0, 0], [3.5, 3.5, 5]], [[3.5, -3.5, 5]]),
    "bend": ([[0, 0, 0], [6, 6, 0], [-6, 6, 0]], [[8, 0, 0], [0, 12, 0]]),
    "roughen": ([[4.4, 0, 0], [0, 0, -4.4]], [[5.6, 0, 0], [0, 0, -5.6]]),
    "mirror": ([[3, 5, 0], [3, -5, 0]], [[-3, 5, 0]]),
    "repeat": ([[4, 0, 0], [-4, 5, 0], [4, -5, 0]], [[0, 0, 0], [12, 0, 0], [4, 10, 0]]),
    "radial": ([[3, 5, 0], [-5, 3, 0], [5, -3, 0]], [[5, 3, 0]]),
    "hull": ([[0, 0, 0.9]], [[0, 0, 1.1], [3, -5, 0]]),
    "flat shapes": ([[0, 4.9, 1.9], [5.7, 1.7, 0]], [[7.5, 4.5, 0], [-5.9, 0, 0], [6.8, 0, 0]]),
    "polygon": ([[2, 9, 0], [9.5, 2, 0]], [[6, 6, 0], [7.5, 2, 0], [0.1, 0.1, 0]]),
    "text": ([[0, 3.8, 0], [0, -3.8, 0]], [[0, 4.2, 0], [2.5, 0, 0], [-2.5, 0, 0]]),
    "twisted extrusion": ([[5, 0, -4.9], [3.5, 3.5, 0], [0, 5, 4.9]], [[3.5, -3.5, 0]]),
    "tapered extrusion": ([[3.9, 0, -4.9], [1.9, 3.9, 4.9]], [[3.1, 0, 0]]),
    "revolve": ([[4.2, 4.2, 3]], [[4.2, -4.2, 3], [-4.2, 4.2, 3], [4.2, 4.2, 0]]),
    "faceted revolve": ([[7.5, 0, 0], [3.5, 3.5, 0]], [[5, 5, 0]]),
    "sweep": ([[0, -6, 0.4], [6, 0, 0]], [[-6, 0, 0], [0, -6, 0.6]]),
    "smooth closed sweep": ([[6, 6, 0], [-6, -6, 0], [-7.8, 0, 0]], [[6, 0, 0]]),
    "part": ([[2.9, 0, 5.9]], [[3.1, 0, 0], [0, 0, 6.1]]),
    "file": ([[2.9, 0, 0]], [[3.1, 0, 0]]),
    "part of a file": ([[0.9, 0, 3.9]], [[0, 0, 4.1]]),
    "transform": ([[0.9, 5.9, 1.9]], [[1.1, 0, 0], [0, 0, 2.1]]),
    "matrix": ([[5.5, 0, 1.9]], [[0, 0, 1.9]]),
    "moving": ([[0, 2.9, 4.9]], [[2, 0, 4], [0, 0, 2.9]]),
    "round intersection": ([[4.7, 0, -1.3], [2.8, 0, -0.1]], [[5.7, 0, -0.3]]),
    "chamfered difference": ([[4.4, 0, -1.6]], [[4.6, 0, -1.4]]),
}


@pytest.fixture(scope="module")
def scene():
    return csg.load(HERE / "version1.yaml")


def test_each_body_is_where_it_should_be(scene):
    assert [child.name for child in scene.model.children] == list(PROBES)
    wrong = []
    for index, (name, sides) in enumerate(PROBES.items()):
        centre = [30 * (index % 6), 30 * (index // 6), 0]
        for points, sign in zip(sides, (-1, 1), strict=True):
            distances = scene.distance(np.add(points, centre), time=1)
            wrong += [(name, p) for p, d in zip(points, distances, strict=True) if d * sign <= 0]
    assert wrong == []


def test_expressions(scene):
    values = {name: param.value for name, param in scene.resolve(0.5).params.items()}
    expected = {"wall": 1, "bore": 4, "double": 8, "lid": 1, "word": None, "paint": None}
    expected |= {"lift": 1.25, "arithmetic": 83.1, "logic": 2, "angles": 497, "powers": 25}
    assert values == pytest.approx(expected | {"steps": 10.3, "ranges": 12.15625, "turn": 1.5})


def test_materials_lights_and_camera(scene):
    now = scene.resolve(1)
    looks = {child.name: child.material for child in now.model.children}
    assert now.model.material.color == (1, 128 / 255, 0)
    assert looks["sphere"].color == (0.8, 1, 238 / 255)
    assert looks["ellipsoid"].color == (1, 99 / 255, 71 / 255)
    assert looks["moving"].color == (0.5, 0.5, 0.5)
    assert Path(looks["mesh file"].texture.file) == HERE / "tiles.png"
    assert (now.camera.fov, now.lights[3].time, now.animation.fps) == (41, 10, 12)


def test_it_renders(scene):
    pixels = scene.render(time=1).astype(int)
    assert pixels.shape[:2] == (32, 48)
    background = np.abs(pixels[..., :3] - [0, 0, 128]).max(axis=2) <= 1
    assert background[0, 0]
    assert 0.03 < 1 - background.mean() < 0.6


def test_it_saves_and_loads_back(scene):
    assert csg.loads(scene.to_yaml(), folder=HERE) == scene


def test_the_fields_that_exclude_those_in_the_file():
    scene = csg.loads("""
        model: {type: box, size: 10}
        camera: {position: [0, 0, 25], target: [0, 0, 0], up: [0, 1, 0], ortho: 20}
        lights: []
        environment: {color: red}
        render: {size: 8x8, quality: draft, tone: linear}
    """)
    depth = scene.render(pass_="depth")
    assert depth[2:6, 2:6] == pytest.approx(20, abs=0.02)
    assert np.isinf(depth).sum() == 48
    assert scene.render()[0, 0, :3].tolist() == [255, 0, 0]
    for tone, quality in (("soft", "standard"), ("filmic", "final")):
        other = "model: {type: box}\nenvironment: {sky: true}\n"
        other += f"render: {{tone: {tone}, quality: {quality}}}"
        assert csg.loads(other).render((8, 8)).any()


# A file that leaves a field out depends on its default.
DEFAULTS = """
    sphere: radius: 10
    box: size: 20, round: 0
    cylinder: radius: 10, round: 0
    cone: radius: 10, top_radius: 0, height: 20
    torus: radius: 10, tube: 2
    capsule: radius: 5, height: 20
    ellipsoid: radii: [15, 10, 5]
    plane: normal: [0, 0, 1], offset: 0
    gyroid: period: 10, thickness: 1
    circle: radius: 10
    rectangle: size: 20, round: 0
    text: text: Text, size: 10, align: center
    union: blend: 0, joint: round, hidden: false, scale: 1, rotate: 0, translate: [0, 0, 0]
    offset: distance: 1
    shell: thickness: 1
    twist: rate: 5
    bend: radius: 20
    roughen: amplitude: 1, wavelength: 5, seed: 0, octaves: 1
    mirror: normal: [1, 0, 0]
    repeat: count: [3, 1, 1], spacing: 25
    radial: count: 6
    extrude: height: 10, twist: 0, taper: 1
    revolve: angle: 360
"""


def test_defaults():
    for line in DEFAULTS.strip().splitlines():
        name, fields = line.strip().split(": ", 1)
        spelled_out = csg.loads(f"model: {{type: {name}, {fields}}}")
        assert spelled_out == csg.loads(f"model: {{type: {name}}}")
