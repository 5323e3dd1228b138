import io
import random
import re
import zipfile

import numpy as np
import pytest
import trimesh

from csg.geometry.meshes import mesh_from_file
from csg.geometry.repair import repaired
from csg.geometry.triangles import Triangles, joined

BALL = trimesh.creation.icosphere(2, 10)
ELL = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
ELL_POINTS = [(x, y, z) for z in (0, 1) for x, y in ELL]
# The caps start at a corner from which a fan would fold over the notch.
ELL_FACES = [[2, 1, 0, 5, 4, 3], [8, 9, 10, 11, 6, 7]]
ELL_FACES += [[i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6] for i in range(6)]


def judged(result):
    solid = trimesh.Trimesh(*result.mesh, process=False)
    assert solid.is_watertight
    assert solid.is_winding_consistent
    return solid


def read(folder, name, data):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return mesh_from_file(folder / name)


def soup(mesh, inward=False):
    corners = np.array(mesh.triangles[:, ::-1] if inward else mesh.triangles).reshape(-1, 3)
    return Triangles(corners, np.arange(len(corners)).reshape(-1, 3))


def cube(size=10, at=(0, 0, 0), turn=0):
    box = trimesh.creation.box([size] * 3)
    box.vertices = np.roll(box.vertices, turn, axis=1) + at
    return box


def package(resources, build, unit="millimeter", parts=()):
    def model(inner):
        return (
            f'<model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"'
            f' xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">{inner}</model>'
        )

    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        link = '<Relationship Target="/3D/m.model" Type="x/3dmodel"/>'
        archive.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        main = f"<resources>{resources}</resources><build>{build}</build>"
        archive.writestr("3D/m.model", model(main))
        for name, objects in parts:
            archive.writestr(name, model(f"<resources>{objects}</resources>"))
    return data.getvalue()


def mesh_object(mesh):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    inner = f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>"
    return f'<object id="1"><mesh>{inner}</mesh></object>'


def samples(mesh):
    return {
        "binary.stl": mesh.export(file_type="stl"),
        "text.stl": mesh.export(file_type="stl_ascii").encode(),
        "a.obj": mesh.export(file_type="obj").encode(),
        "a.off": mesh.export(file_type="off").encode(),
        "binary.ply": mesh.export(file_type="ply"),
        "text.ply": mesh.export(file_type="ply", encoding="ascii"),
        "a.3mf": package(mesh_object(mesh), '<item objectid="1"/>'),
    }


SAMPLES = samples(BALL)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format(tmp_path, name):
    result = read(tmp_path, name.upper(), SAMPLES[name])
    assert judged(result).volume == pytest.approx(BALL.volume)
    assert result.notes == ()


@pytest.mark.parametrize("name", ["text.stl", "a.obj", "text.ply", "a.off"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_as_windows_saves_it(tmp_path, name, encoding):
    data = SAMPLES[name].decode().replace("\n", "\r\n").encode(encoding)
    assert judged(read(tmp_path, name, data)).volume == pytest.approx(BALL.volume)


def test_binary_stl_that_starts_like_text(tmp_path):
    data = b"solid part".ljust(80) + SAMPLES["binary.stl"][80:] + b"\n"
    assert judged(read(tmp_path, "a.stl", data)).volume == pytest.approx(BALL.volume)


def counted(count, data=SAMPLES["binary.stl"]):
    return data[:80] + count.to_bytes(4, "little") + data[84:]


def with_commas(name):
    return re.sub(rb"(?<=\d)\.(?=\d)", b",", SAMPLES[name])


def big_endian(data):
    facets = np.frombuffer(data, [("numbers", "<f4", 12), ("spare", "<u2")], offset=84)
    return data[:80] + data[80:84][::-1] + facets.byteswap().tobytes()


def repacked(rename=str, change=bytes):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(SAMPLES["a.3mf"])) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            entry = zipfile.ZipInfo()
            entry.filename = rename(name)  # On Windows, the constructor would mend backslashes.
            new.writestr(entry, change(old.read(name)))
    return data.getvalue()


TEXT_STL = SAMPLES["text.stl"]
ODD_FILES = {
    "one line.stl": b" ".join(TEXT_STL.split()),
    "a word to a line.stl": b"\n".join(TEXT_STL.split()),
    "capitals.stl": TEXT_STL.upper(),
    "keywords in its name.stl": TEXT_STL.replace(b"solid", b"solid vertex of a loop facet", 1),
    "two solids.stl": TEXT_STL.replace(b"endfacet", b"endfacet\nendsolid a\nsolid b", 1),
    "a comment first.stl": b"; made by hand\n" + TEXT_STL,
    "a padded name.stl": TEXT_STL.replace(b"solid", b"solid a".ljust(80, b"\0"), 1),
    "padded text.stl": TEXT_STL + bytes(300),
    "unmarked UTF-16.stl": TEXT_STL.decode().encode("utf-16-le"),
    "a count of zero.stl": counted(0),
    "a count of zero after solid.stl": counted(
        0, b"solid a".ljust(80) + SAMPLES["binary.stl"][80:]
    ),
    "a low count.stl": counted(len(BALL.faces) - 1),
    "a count of one.stl": counted(1),
    "padded.stl": SAMPLES["binary.stl"] + bytes(500),
    "a trailer.stl": SAMPLES["binary.stl"] + b"Written by a program that signs its work".ljust(100),
    "big-endian.stl": big_endian(SAMPLES["binary.stl"]),
    **{
        f"commas in {name}": with_commas(name)
        for name in ("text.stl", "a.obj", "a.off", "text.ply")
    },
    **{
        f"old Macintosh {name}": SAMPLES[name].replace(b"\n", b"\r")
        for name in ("text.stl", "a.obj", "a.off", "text.ply")
    },
    "a folder.obj": SAMPLES["a.obj"].replace(b"\nv ", b"\nmtllib C:\\ \\\nv ", 1),
    "continued.obj": re.sub(rb"(f \d+) ", rb"\1\\\n", SAMPLES["a.obj"]),
    "one line.off": b" ".join(SAMPLES["a.off"].split()),
    "a low count.off": SAMPLES["a.off"].replace(b" 320 ", b" 300 ", 1),
    "a keyword in a comment.ply": SAMPLES["binary.ply"].replace(
        b"element", b"comment up to end_header\nelement", 1
    ),
    "in a folder.3mf": repacked("ball/{}".format),
    "capitals.3mf": repacked(str.upper),
    "backslashes.3mf": repacked(lambda name: name.replace("/", "\\")),
    "commas.3mf": repacked(change=lambda data: re.sub(rb"(?<=\d)\.(?=\d)", b",", data)),
    "UTF-16.3mf": repacked(change=lambda data: data.decode().encode("utf-16")),
}


@pytest.mark.parametrize("name", ODD_FILES)
def test_odd_files_read_like_clean_ones(tmp_path, name):
    assert ODD_FILES[name] not in SAMPLES.values()
    result = read(tmp_path, name, ODD_FILES[name])
    assert judged(result).volume == pytest.approx(BALL.volume)
    assert result.notes == ()


@pytest.mark.parametrize(
    ("name", "data", "note"),
    [
        ("high.stl", counted(2**32 - 1), "320 triangles that it holds"),
        ("joined.stl", SAMPLES["binary.stl"] * 2, "left out 16,084 bytes"),
        ("more.ply", SAMPLES["text.ply"] + b"3 0 1 2\n", "header does not count"),
    ],
    ids=["high", "joined", "more"],
)
def test_a_count_that_may_hide_a_loss_is_told(tmp_path, name, data, note):
    result = read(tmp_path, name, data)
    assert judged(result).volume == pytest.approx(BALL.volume)
    assert note in result.notes[0]


def test_a_text_stl_with_concave_facets(tmp_path):
    loops = [" ".join("vertex {} {} {}".format(*ELL_POINTS[i]) for i in face) for face in ELL_FACES]
    text = "".join(f"facet normal 0 0 0 outer loop {loop} endloop endfacet\n" for loop in loops)
    solid = judged(read(tmp_path, "a.stl", f"solid\n{text}endsolid"))
    assert (solid.volume, solid.area) == pytest.approx((3, 14))


def test_concave_faces_in_obj(tmp_path):
    lines = [f"v {x} {y} {z}" for x, y, z in ELL_POINTS]
    lines += ["f " + " ".join(f"{i - 12}/1/1" for i in face) for face in ELL_FACES]
    solid = judged(read(tmp_path, "a.obj", "\n".join(lines)))
    assert (solid.volume, solid.area) == pytest.approx((3, 14))


def test_big_endian_ply_with_mixed_faces(tmp_path):
    header = (
        "ply\nformat binary_big_endian 1.0\nelement vertex 12\n"
        + "".join(f"property double {axis}\n" for axis in "xyz")
        + "element face 8\nproperty list uchar int vertex_index\nproperty uchar red\nend_header\n"
    )
    body = np.array(ELL_POINTS, ">f8").tobytes()
    body += b"".join(bytes([len(f)]) + np.array(f, ">i4").tobytes() + b"\7" for f in ELL_FACES)
    solid = judged(read(tmp_path, "a.ply", header.encode() + body))
    assert (solid.volume, solid.area) == pytest.approx((3, 14))


def test_3mf_units_components_and_transforms(tmp_path):
    data = package(
        '<object id="2"><components><component p:path="/3D/o.model" objectid="1"'
        ' transform="-1 0 0 0 1 0 0 0 1 3 0 0"/></components></object>',
        '<item objectid="2" transform="0 1 0 -1 0 0 0 0 1 0 0 1"/>',
        "centimeter",
        [("3D/o.model", mesh_object(cube(2)))],
    )
    solid = judged(read(tmp_path, "a.3mf", data))
    assert solid.volume == pytest.approx(8000)
    assert solid.center_mass == pytest.approx([0, 30, 10])


def test_a_3mf_component_that_contains_itself(tmp_path):
    loop = '<object id="1"><components><component objectid="1"/></components></object>'
    with pytest.raises(ValueError, match="contains itself"):
        read(tmp_path, "a.3mf", package(loop, '<item objectid="1"/>'))


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.stl", b"", "empty"),
        ("a.stl", SAMPLES["binary.stl"][:500], "cut short"),
        ("a.stl", SAMPLES["binary.stl"][: 84 + 50 * 160], "holds 160 of its 320 triangles"),
        ("a.stl", TEXT_STL[: TEXT_STL.rindex(b"endloop") - 4], "cut short in the facet at line"),
        ("a.stl", "<!DOCTYPE html><html>solid</html>", "not STL, but a web page"),
        ("a.stl", SAMPLES["a.3mf"], "not STL, but a ZIP archive"),
        ("a.stl", SAMPLES["a.obj"], "text, but not STL"),
        ("a.stl", SAMPLES["binary.ply"], "not STL, but a PLY mesh"),
        ("a.obj", TEXT_STL, "not OBJ, but an STL mesh"),
        ("a.obj", SAMPLES["binary.stl"], "not OBJ, or is empty"),
        ("a.3mf", "version https://git-lfs.github.com/spec/v1", "Git LFS pointer"),
        ("a.3mf", package("", '<item objectid="7"/>'), "no object '7'"),
        ("a.3mf", repacked(change=lambda data: data.replace(b' z="', b' w="')), "lacks its 'z'"),
        ("a.obj", "v 0 0 0\n", "point cloud"),
        ("a.obj", "v 0 0 0\nf 0 1 2\n", "line 2: .*counts from 1"),
        ("a.obj", SAMPLES["a.obj"] + b"\nsurf 0 1 0 1 1 2 3 4\n", "NURBS"),
        ("a.off", SAMPLES["a.off"].replace(b"\n3 ", b"\n4 ", 1), "4 corners lists 3"),
        ("a.obj", "v 0 0 0\nv 1 x 0\n", "line 2"),
        ("a.obj", "v 0 0 0\nf 1 2 3\n", "uses point 1"),
        ("a.obj", "v 0 0 nan\nv 0 1 0\nv 1 0 0\nf 1 2 3\n", "not a number"),
        ("a.obj", "v 0 0 0\nv 0 1 0\nv 1 0 0\nf 1 2 3\nf 3 2 1\n", "flat"),
        ("a.ply", SAMPLES["binary.ply"][:900], "cut short"),
        ("a.3mf", "hello", "not 3MF"),
        ("a.step", "hello", "must end in"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_bad_files_are_named(tmp_path, name, data, message):
    with pytest.raises(ValueError, match=f"{name}: .*{message}"):
        read(tmp_path, name, data)


@pytest.mark.parametrize(("name", "clean"), samples(cube()).items(), ids=SAMPLES)
def test_damaged_files_give_a_closed_surface_or_a_message(tmp_path, name, clean):
    chance = random.Random(name)
    for attempt in range(60):
        data = bytearray(clean)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([1, 1, 1, 9])] = [chance.choice(b"0179-e. \n\0\xff")]
        try:
            vertices, faces = read(tmp_path, f"{attempt}{name}", bytes(data)).mesh
        except ValueError as error:
            message = str(error)
        else:
            edges = trimesh.geometry.faces_to_edges(faces)
            assert sorted(map(tuple, edges)) == sorted(map(tuple, edges[:, ::-1]))
            assert np.isfinite(vertices).all()
            continue
        assert name in message


def test_a_file_is_read_again_only_when_it_changes(tmp_path):
    first = read(tmp_path, "a.stl", SAMPLES["binary.stl"])
    assert mesh_from_file(tmp_path / "a.stl") is first
    second = read(tmp_path, "a.stl", cube().export(file_type="stl"))
    assert judged(second).volume == pytest.approx(1000)


@pytest.mark.parametrize("seed", range(5))
def test_cracks_gaps_doubles_and_flipped_faces_together(seed):
    chance = np.random.default_rng(seed)
    vertices, faces = soup(BALL, inward=seed % 2)
    faces = chance.permutation(faces)[3:]
    faces[:20] = faces[:20, ::-1].copy()
    faces = np.concatenate([faces, faces[-2:]])
    result = repaired(Triangles(vertices + chance.normal(0, 1e-4, vertices.shape), faces))
    assert judged(result).volume == pytest.approx(BALL.volume, rel=1e-3)
    assert "gaps" in result.notes[0]
    assert "20 flipped faces" in result.notes[1]


def test_a_wide_opening_is_refused_with_its_place():
    vertices, faces = soup(cube())
    with pytest.raises(ValueError, match=r"not closed.*near \[.*, 5\]"):
        repaired(Triangles(vertices, faces[cube().face_normals[:, 2] < 0.5]))


@pytest.mark.parametrize(
    ("others", "volume", "area"),
    [
        pytest.param([soup(cube(4), inward=True)], 936, 696, id="cavity"),
        pytest.param([soup(cube(4), inward=True), soup(cube(2))], 944, 720, id="island"),
        pytest.param([soup(cube(4))], 1000, 600, id="buried"),
        pytest.param([soup(cube(4, (20, 0, 0)), inward=True)], 1064, 696, id="inside-out"),
        pytest.param([soup(cube(10, (5, 0, 0)))], 1500, 800, id="overlapping"),
        pytest.param([soup(cube(10, (10, 10, 0)))], 2000, 1200, id="sharing-an-edge"),
        *[
            pytest.param([soup(cube(10, (10, 0, 0), turn))], 2000, 1000, id=f"sharing-a-face{turn}")
            for turn in range(3)
        ],
        pytest.param([soup(cube())], 1000, 600, id="twice"),
    ],
)
def test_several_shells_make_one_solid(others, volume, area):
    solid = judged(repaired(joined([soup(cube()), *others])))
    assert (solid.volume, solid.area) == pytest.approx((volume, area))
