"""Exported files, read back by trimesh and judged by it and by Manifold."""

import json
import math
import struct
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

import csg
from csg.base.errors import EmptyModel, ModelWarning
from csg.export import FORMATS, export
from support.meshes import crossing_pairs
from support.solids import random_tree, read_sound, sound

CORE = "{http://schemas.microsoft.com/3dmanufacturing/core/2015/02}"
ODD_NAME = "lid <b> & \"Крышка\"\n'%d' \\ ]]>"

pytestmark = pytest.mark.filterwarnings("error::csg.base.errors.ModelWarning")


@pytest.fixture
def stl(tmp_path):
    def through_file(node, cell=None):
        export(csg.Scene(node), tmp_path / "part.stl", cell=cell)
        return read_sound(tmp_path / "part.stl")

    return through_file


def read_3mf(path):
    """Each base material's name and colour, and the placed mesh of its triangles."""
    with zipfile.ZipFile(path) as archive:
        target = ElementTree.fromstring(archive.read("_rels/.rels"))[0].get("Target")
        model = ElementTree.fromstring(archive.read(target.lstrip("/")))
    assert model.get("unit") == "millimeter"
    [item], [whole] = model.iter(CORE + "item"), model.iter(CORE + "object")
    shift = np.array(item.get("transform", "0 0 0").split()[-3:], float)
    vertices = np.array([[v.get(a) for a in "xyz"] for v in whole.iter(CORE + "vertex")], float)
    triangles = list(whole.iter(CORE + "triangle"))
    faces = np.array([[t.get(f"v{k}") for k in "123"] for t in triangles], int)
    materials = np.array([t.get("p1", whole.get("pindex")) for t in triangles], int)
    found = []
    for index, base in enumerate(model.iter(CORE + "base")):
        used, own = np.unique(faces[materials == index], return_inverse=True)
        mesh = sound(vertices[used] + shift, own.reshape(-1, 3))
        found.append((base.get("name"), base.get("displaycolor"), mesh))
    return found


def glb_document(path):
    data = path.read_bytes()
    magic, version, size, text_size = struct.unpack_from("<4sIII", data)
    assert (magic, version, size, text_size % 4) == (b"glTF", 2, len(data), 0)
    return json.loads(data[20 : 20 + text_size])


def read_any(path):
    """In millimetres with Z up."""
    if path.suffix == ".3mf":
        return trimesh.util.concatenate([mesh for _, _, mesh in read_3mf(path)])
    mesh = read_sound(path)
    if path.suffix == ".glb":
        mesh.apply_transform([[1e3, 0, 0, 0], [0, 0, -1e3, 0], [0, 1e3, 0, 0], [0, 0, 0, 1]])
    return mesh


@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_random_trees_match_manifold(stl, seed, aligned):
    node, solid = random_tree(seed, 7, aligned)
    mesh = stl(node)
    assert not crossing_pairs(mesh.vertices, mesh.faces, depth=1e-5)
    assert mesh.volume == pytest.approx(solid.volume(), rel=0.005)
    assert mesh.area == pytest.approx(solid.surface_area(), rel=0.01)


def test_a_flat_plate_is_a_dozen_triangles(stl):
    mesh = stl(csg.box(size=[100, 100, 2]), cell=0.25)
    assert len(mesh.faces) == 12
    assert mesh.bounds == pytest.approx(np.array([[-50, -50, -1], [50, 50, 1]]), abs=2e-4)
    assert mesh.volume == pytest.approx(20000, rel=1e-4)


def test_a_tilted_cube_keeps_its_corners(stl):
    mesh = stl(csg.box(size=20).rotate([30, 30, 0]), cell=1)
    turn = trimesh.transformations.euler_matrix(math.radians(30), math.radians(30), 0)
    for corner in trimesh.creation.box([20] * 3, transform=turn).vertices:
        assert np.linalg.norm(mesh.vertices - corner, axis=1).min() < 0.001
    assert (mesh.volume, mesh.area) == pytest.approx((8000, 2400), rel=1e-4)


@pytest.mark.parametrize(("radius", "sides"), [(5, None), (2, None), (5, 4)])
@pytest.mark.parametrize("turn", [[0, 0, 0], [20, 30, 0]])
def test_a_spike_keeps_its_point(stl, radius, sides, turn):
    mesh = stl(csg.cone(radius=radius, height=20, sides=sides).translate(z=-10).rotate(turn), 0.3)
    assert np.linalg.norm(mesh.vertices, axis=1).min() < 0.02


def test_a_flush_cut_is_open(stl):
    mesh = stl(csg.box(size=[20, 20, 5]) - csg.cylinder(radius=4, height=5))
    assert mesh.euler_number == 0
    assert mesh.volume == pytest.approx(2000 - 80 * math.pi, rel=1e-3)
    assert len(mesh.faces) < 600


@pytest.mark.parametrize("cell", [None, 0.25, 0.1])
def test_spheres_that_meet_at_a_point_stay_manifold(stl, cell):
    mesh = stl(csg.sphere(radius=1) | csg.sphere(radius=1).translate([2, 0, 0]), cell)
    assert mesh.volume == pytest.approx(8 * math.pi / 3, rel=0.005)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("shift", [[10, 10, 0], [10, 10, 10]], ids=["edge", "corner"])
def test_boxes_that_meet_at_an_edge_or_corner_stay_manifold(tmp_path, suffix, shift):
    path = tmp_path / f"pair{suffix}"
    export(csg.Scene(csg.box(size=10) | csg.box(size=10).translate(shift)), path, cell=1)
    mesh = read_any(path)
    assert len(np.unique(mesh.vertices.astype(np.float32), axis=0)) == len(mesh.vertices)
    assert mesh.volume == pytest.approx(2000, rel=1e-3)


def test_a_wide_blend_is_not_clipped(stl):
    halves = csg.box(size=10), csg.box(size=[10, 20, 10]).translate([10, 5, 0])
    scene = csg.Scene(csg.union(*halves, blend=10))
    mesh = stl(scene.model, cell=0.3)
    assert mesh.volume > 3000
    assert np.abs(scene.distance(mesh.triangles_center)).max() < 0.05


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_keeps_size_and_orientation(tmp_path, suffix):
    path = tmp_path / f"block é{suffix}"
    result = csg.Scene(csg.box(size=[10, 20, 30]).translate([5, 10, 15])).export(path, cell=1)
    mesh = read_any(path)
    assert mesh.bounds == pytest.approx(np.array([[0, 0, 0], [10, 20, 30]]), abs=1e-4)
    assert (result.triangles, result.bodies, result.cell) == (len(mesh.faces), 1, 1)


def test_stl_normals_point_out(tmp_path):
    export(csg.Scene(csg.sphere(radius=5)), tmp_path / "ball.STL", cell=1)
    record = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    triangles = np.fromfile(tmp_path / "ball.STL", record, offset=84)
    outward = triangles["corners"].mean(axis=1) / 5
    assert np.einsum("ij,ij->i", triangles["normal"], outward) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("size", [1e-3, 3e5])
def test_microns_and_hundreds_of_metres(stl, size):
    mesh = stl(csg.box(size=size) - csg.cylinder(radius=size / 4, height=size), cell=size / 40)
    assert mesh.volume == pytest.approx(size**3 * (1 - math.pi / 16), rel=1e-3)


FAR = np.array([5e6, -3e6, 200])
FAR_PART = (csg.sphere(radius=1) - csg.sphere(radius=0.5)).translate(FAR)


@pytest.mark.parametrize("suffix", [".3mf", ".obj", ".ply", ".glb"])
def test_a_far_part_keeps_its_place_and_its_shape(tmp_path, suffix):
    export(csg.Scene(FAR_PART), tmp_path / f"far{suffix}", cell=0.05)
    mesh = read_any(tmp_path / f"far{suffix}").apply_translation(-FAR)
    assert mesh.bounds == pytest.approx(np.array([[-1] * 3, [1] * 3]), abs=0.005)
    assert mesh.volume == pytest.approx(7 * math.pi / 6, rel=0.005)


def test_a_far_part_is_brought_to_the_origin_in_stl(stl):
    with pytest.warns(ModelWarning, match=r"moved by \(-5000000, 3000000, -200\)"):
        mesh = stl(FAR_PART, cell=0.05)
    assert mesh.volume == pytest.approx(7 * math.pi / 6, rel=0.005)


ASSEMBLY = csg.Scene(
    csg.group(
        csg.box(size=20, name=ODD_NAME, material={"color": "#ff8000"}),
        csg.box(size=4, name="swallowed"),
        csg.box(size=10, name="pin\x07", material={"color": "#0000ff"}),
        csg.box(size=10, name="pin\x07", translate=[10, 0, 0]),
        csg.box(size=50, hidden=True),
    )
)
NAMES, VOLUMES = [ODD_NAME, "pin\ufffd", "pin\ufffd 2"], [6500, 1000, 1000]


def test_3mf_keeps_bodies_apart_with_names_and_colours(tmp_path):
    assert export(ASSEMBLY, tmp_path / "kit.3mf", cell=1).bodies == 3
    names, colors, meshes = zip(*read_3mf(tmp_path / "kit.3mf"), strict=True)
    assert list(names) == NAMES
    assert colors[:2] == ("#FF8000FF", "#0000FFFF")
    assert [mesh.volume for mesh in meshes] == pytest.approx(VOLUMES, rel=1e-3)


def test_glb_keeps_bodies_apart_with_names_and_linear_colours(tmp_path):
    export(ASSEMBLY, tmp_path / "kit.glb", cell=1)
    document = glb_document(tmp_path / "kit.glb")
    assert [node["name"] for node in document["nodes"]] == NAMES
    color = document["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]
    assert color == pytest.approx([1, 0.2159, 0, 1], abs=1e-4)
    meshes = trimesh.load_scene(tmp_path / "kit.glb").geometry
    assert [meshes[name].volume * 1e9 for name in NAMES] == pytest.approx(VOLUMES, rel=1e-3)


def test_stl_fuses_the_bodies_of_a_group(stl):
    mesh = stl(ASSEMBLY.model, cell=1)
    assert (mesh.volume, mesh.area, mesh.body_count) == pytest.approx((8500, 2600, 1), rel=1e-3)


@pytest.mark.parametrize("cell", [None, 1])
def test_a_wire_thinner_than_the_cell_is_kept(stl, cell):
    mesh = stl(csg.box(size=4) | csg.cylinder(radius=0.1, height=12), cell)
    assert (mesh.body_count, mesh.euler_number) == (1, 2)
    assert mesh.extents[2] == pytest.approx(12, abs=1e-6)


@pytest.mark.parametrize(
    ("node", "error", "words"),
    [
        (csg.plane(), csg.ModelError, "endless along X, Y, Z"),
        (csg.cylinder(radius=2), csg.ModelError, "endless along Z,"),
        (csg.group(csg.box(), csg.plane(name="floor")), csg.ModelError, "'floor' is endless"),
        (csg.box(size=5) & csg.box(size=5).translate([20, 0, 0]), EmptyModel, "empty"),
        (csg.sphere(radius=3) - csg.box(size=10), EmptyModel, "empty"),
        (csg.sphere(radius=3) - csg.sphere(radius=3), EmptyModel, "empty"),
        (csg.box(hidden=True), EmptyModel, "empty"),
    ],
)
def test_a_model_with_no_mesh_says_why_and_leaves_the_old_file(tmp_path, node, error, words):
    path = tmp_path / "old.stl"
    path.write_text("old")
    with pytest.raises(error, match=words):
        export(csg.Scene(node), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["cell", "tolerance"])
@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, "fine", True, 1e-9])
def test_an_impossible_cell_or_tolerance_is_refused(tmp_path, name, value):
    with pytest.raises(ValueError, match=name):
        export(csg.Scene(csg.box()), tmp_path / "a.stl", **{name: value})


def test_an_unknown_format_lists_the_known_ones(tmp_path):
    with pytest.raises(ValueError, match=r"\.stl, \.3mf"):
        export(csg.Scene(csg.box()), tmp_path / "a.step")


def test_progress_reaches_its_total_and_can_cancel(tmp_path):
    calls = []
    export(ASSEMBLY, tmp_path / "a.3mf", cell=1, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1]

    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export(ASSEMBLY, tmp_path / "b.3mf", progress=cancel)
    assert [each.name for each in tmp_path.iterdir()] == ["a.3mf"]
