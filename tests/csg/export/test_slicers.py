"""3MF to and from slicers. The real PrusaSlicer and closed-form volumes are the truth."""

import math
import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

import csg
from csg.geometry.meshes import mesh_from_file

needs_slicer = pytest.mark.skipif(not shutil.which("prusa-slicer"), reason="needs PrusaSlicer")
SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
PRUSA, BAMBU = "Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"
NAMES = ["base <b> & \"Крышка\" '%d'", "post", "floating"]
KIT = csg.group(
    csg.box(size=[20, 20, 2], translate=[0, 0, 1], name=NAMES[0]),
    csg.box(size=4, translate=[0, 0, 4], name=NAMES[1]),
    csg.box(size=[6.1, 4, 4], translate=[4, 0, 8], name=NAMES[2]),
)


def slicer(folder, *words):
    command = ["prusa-slicer", "--datadir", folder / "settings", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def printed_height(folder, name):
    slicer(folder, "--export-gcode", "--center", "100,100", "-o", "a.gcode", name)
    return max(map(float, re.findall(r"^;Z:(.*)", (folder / "a.gcode").read_text(), re.M)))


def imported(path):
    solid = trimesh.Trimesh(*mesh_from_file(path).mesh, process=False)
    assert solid.is_watertight
    return solid.apply_translation(-solid.bounds[0])


@needs_slicer
@pytest.mark.parametrize("place", [(0, 0, 0), (5e6, -3e6, 200)])
def test_a_group_is_one_object_whose_named_parts_stay_in_place(tmp_path, place):
    csg.Scene(KIT.translate(place)).export(tmp_path / "kit.3mf")
    info = slicer(tmp_path, "--info", "kit.3mf")
    sizes = [float(size) for size in re.findall(r"size_. = (.*)", info)]
    assert sizes == pytest.approx([20, 20, 10], abs=1e-3)
    assert "manifold = yes" in info
    assert printed_height(tmp_path, "kit.3mf") == pytest.approx(10, abs=0.3)

    slicer(tmp_path, "--export-3mf", "-o", "saved.3mf", "kit.3mf")
    with zipfile.ZipFile(tmp_path / "saved.3mf") as archive:
        [only] = ElementTree.fromstring(archive.read(PRUSA))
    assert [name.get("value") for name in only.iterfind("volume/*[@key='name']")] == NAMES
    for name in ("kit.3mf", "saved.3mf"):
        solid = imported(tmp_path / name)
        assert solid.volume == pytest.approx(800 + 64 + 97.6, rel=1e-5)
        assert solid.extents == pytest.approx([20, 20, 10], abs=1e-4)


def test_a_part_that_fills_a_cavity_reads_back_as_solid(tmp_path):
    csg.Scene(csg.group(csg.box(size=20), csg.sphere(radius=5))).export(tmp_path / "a.3mf")
    solid = imported(tmp_path / "a.3mf")
    assert (solid.volume, solid.area) == pytest.approx((8000, 2400))


def cube(size, at):
    return trimesh.creation.box([size] * 3).apply_translation(at)


def mesh_object(number, mesh, kind="model"):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    inner = f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>"
    return f'<object id="{number}" type="{kind}"><mesh>{inner}</mesh></object>'


def model(objects, items="", attributes=""):
    return (
        f'<model unit="millimeter" xmlns="{SCHEMAS}/core/2015/02" {attributes}>'
        f"<resources>{objects}</resources><build>{items}</build></model>"
    )


def package(path, main, others=None):
    link = f'<Relationship Id="a" Target="/3D/3dmodel.model" Type="{SCHEMAS}/2013/01/3dmodel"/>'
    files = {"_rels/.rels": f"<Relationships>{link}</Relationships>", "3D/3dmodel.model": main}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (files | (others or {})).items():
            archive.writestr(name, text)
    return path


def prusa_project(path, *objects, last=11):
    """Each object is a list of (kind of volume, cube)."""
    meshes = items = config = ""
    for number, volumes in enumerate(objects, 1):
        meshes += mesh_object(number, trimesh.util.concatenate([mesh for _, mesh in volumes]))
        items += f'<item objectid="{number}"/>'
        ranges = "".join(
            f'<volume firstid="{12 * index}" lastid="{12 * index + last}">'
            f'<metadata type="volume" key="volume_type" value="{kind}"/></volume>'
            for index, (kind, _) in enumerate(volumes)
        )
        config += f'<object id="{number}">{ranges}</object>'
    return package(path, model(meshes, items), {PRUSA: f"<config>{config}</config>"})


BLOCK = ("ModelPart", cube(10, (0, 0, 5)))
TOP_CUT = ("NegativeVolume", cube(12, (0, 0, 12)))


@needs_slicer
@pytest.mark.parametrize(
    ("volumes", "height"),
    [
        ([BLOCK, TOP_CUT], 6),
        ([BLOCK, TOP_CUT, ("ModelPart", cube(10, (0, 0, 9)))], 14),
        *(
            ([BLOCK, (kind, TOP_CUT[1])], 10)
            for kind in ("ParameterModifier", "SupportBlocker", "SupportEnforcer")
        ),
    ],
)
def test_a_prusa_project_imports_as_it_prints(tmp_path, volumes, height):
    prusa_project(tmp_path / "a.3mf", volumes)
    assert printed_height(tmp_path, "a.3mf") == pytest.approx(height, abs=0.3)
    slicer(tmp_path, "--export-3mf", "-o", "saved.3mf", "a.3mf")
    for name in ("a.3mf", "saved.3mf"):
        assert imported(tmp_path / name).volume == pytest.approx(100 * height)


def test_a_negative_volume_cuts_only_its_own_object(tmp_path):
    other = [("ModelPart", cube(2, (0, 0, 12)))]
    path = prusa_project(tmp_path / "a.3mf", other, [BLOCK, TOP_CUT])
    assert imported(path).volume == pytest.approx(608)


def test_a_project_with_nothing_to_print_or_with_a_wrong_range_is_refused(tmp_path):
    with pytest.raises(ValueError, match="nothing to print"):
        imported(prusa_project(tmp_path / "a.3mf", [BLOCK, ("NegativeVolume", cube(50, [0] * 3))]))
    with pytest.raises(ValueError, match="triangles 0 to 12 of an object that has 12"):
        imported(prusa_project(tmp_path / "b.3mf", [BLOCK], last=12))


def test_a_bambu_project_with_shared_meshes_and_a_mirrored_copy(tmp_path):
    parts = [
        (1, "normal_part", "0 0 0"),
        (1, "negative_part", "5 5 5"),
        (2, "negative_part", "0 0 -5"),
        (2, "modifier_part", "0 0 20"),
        (2, "support_blocker", "5 0 0"),
        (2, "support_enforcer", "-5 0 0"),
    ]
    components = "".join(
        f'<component p:path="/3D/o.model" objectid="{n}" transform="1 0 0 0 1 0 0 0 1 {at}"/>'
        for n, _, at in parts
    )
    config = "".join(f'<part id="{n}" subtype="{kind}"/>' for n, kind, _ in parts)
    main = model(
        f'<object id="3" type="model"><components>{components}</components></object>',
        '<item objectid="3"/><item objectid="3" transform="-1 0 0 0 1 0 0 0 1 30 0 0"/>',
        f'xmlns:p="{SCHEMAS}/production/2015/06" requiredextensions="p"',
    )
    meshes = mesh_object(1, cube(10, np.zeros(3))) + mesh_object(2, cube(2, np.zeros(3)), "other")
    others = {
        "3D/o.model": model(meshes),
        BAMBU: f'<config><object id="3">{config}</object></config>',
    }
    solid = imported(package(tmp_path / "a.3mf", main, others))
    assert math.isclose(solid.volume, 2 * (1000 - 125 - 4))


def test_a_required_extension_is_refused_by_name(tmp_path):
    parts = mesh_object(1, BLOCK[1]), '<item objectid="1"/>'
    declared = f'xmlns:p="{SCHEMAS}/beamlattice/2017/02"'
    assert imported(package(tmp_path / "a.3mf", model(*parts, declared))).volume > 0
    with pytest.raises(ValueError, match=r"requires the 3MF extension .*beamlattice"):
        imported(package(tmp_path / "b.3mf", model(*parts, f'{declared} requiredextensions="p"')))
