"""Imports against the solids that the installed OpenSCAD makes of the same source."""

import re
import subprocess
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import trimesh
from PIL import Image

import csg
from csg.geometry.fonts import default_font
from csg.geometry.triangles import Triangles
from csg.nodes import evaluator
from csg.openscad import import_openscad
from csg.openscad.running import find_openscad

SHARE = Path("/usr/share/openscad")
pytestmark = [
    pytest.mark.skipif(not find_openscad(), reason="OpenSCAD is not installed"),
    pytest.mark.filterwarnings("ignore::csg.ModelWarning"),
]
ELL = "polygon([[0, 0], [9, 0], [9, 3], [3, 3], [1, 8]]);"
SOURCES = [
    "sphere(7);",
    "sphere(4, $fn = 5);",
    "rotate([10, 20, 33.3]) cylinder(r1 = 0, r2 = 3, h = 5, $fs = 1);",
    "mirror([1, 2, 0]) scale([1, 2, 3]) rotate([40, 0, 0]) cylinder(r = 2, h = 3, $fa = 50);",
    "difference() { %cube(9); cube(4); #cylinder(r = 2, h = 4, $fn = 6); }",
    "resize([10, 4, 0], auto = true) translate([1, 1, 1]) sphere(2);",
    "hull() { sphere(2); translate([9, 0, 0]) cube(2); }",
    "polyhedron([[0,0,0], [4,0,0], [4,4,0], [0,4,0], [1,1,5]],"
    " [[0,1,2,3], [1,0,4], [2,1,4], [3,2,4], [0,3,4]]);",
    "linear_extrude(2) polygon([[0,0], [9,0], [0,9], [1,1], [4,1], [1,4], [9,9], [8,9], [9,8]],"
    " [[0,1,2], [3,4,5], [6,7,8]]);",
    f"linear_extrude(2) translate([0, 0, 5]) rotate([60, 0, 20]) {ELL}",
    f"linear_extrude(2) resize([0, 20], auto = true) hull() {ELL}",
    f"linear_extrude(2) offset(delta = 1) {ELL}",
    f"linear_extrude(2) offset(delta = -0.7) {ELL}",
    f"linear_extrude(2) offset(delta = 2, chamfer = true) {ELL}",
    f"linear_extrude(2) offset(r = 2) {ELL}",
    f"linear_extrude(2) offset(r = 1, $fn = 90) offset(r = -1, $fn = 90) {ELL}",
    "linear_extrude(2) offset(delta = 1) rotate(20) square([3, 4]);",
    f"linear_extrude(6, scale = 0.4, center = true) {ELL}",
    f"linear_extrude(9, twist = 100) {ELL}",
    f"linear_extrude(9, twist = -70, slices = 3, scale = 0) {ELL}",
    f"linear_extrude(9, twist = 60, scale = [1, 2], $fn = 20) {ELL}",
    "linear_extrude(9, twist = 90, slices = 2) difference() { circle(6); square(4, true); }",
    f"rotate_extrude($fn = 5) {ELL}",
    f"rotate_extrude() translate([-12, 0]) {ELL}",
    f"rotate_extrude(angle = 100, $fn = 8) {ELL}",
    f"rotate_extrude(angle = -250) translate([-12, 0]) {ELL}",
]


def both(tmp_path, source):
    """The imported scene, and OpenSCAD's own mesh."""
    if isinstance(source, str):
        (tmp_path / "part.scad").write_text(source)
        source = tmp_path / "part.scad"
    command = [find_openscad(), "-o", tmp_path / "own.stl", source]
    subprocess.run(command, check=True, capture_output=True)
    return import_openscad(source), trimesh.load_mesh(tmp_path / "own.stl")


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source[:60])
def test_the_same_solid_in_the_same_place(tmp_path, source):
    scene, own = both(tmp_path, source)
    ours = evaluator.solid(scene.resolve().model)
    theirs = Triangles(own.vertices, own.faces).manifold()
    assert (ours - theirs).volume() + (theirs - ours).volume() < 1e-3 * own.volume

    # The engine's surface passes through OpenSCAD's faces too.
    large = own.area_faces > 1e-3 * own.area
    step = own.face_normals[large] * 1e-3 * own.scale
    assert (scene.distance(own.triangles_center[large] + step) > 0).mean() > 0.98
    assert (scene.distance(own.triangles_center[large] - step) < 0).mean() > 0.98


def test_the_manual_says_one_part_three_ways(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "openscad.md").read_text(encoding="utf-8")
    code = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
    _, own = both(tmp_path, code["openscad"])
    monkeypatch.chdir(tmp_path)
    exec(code["python"], names := {})
    for scene in csg.loads(code["yaml"]), names["scene"]:
        measured = scene.measure(tolerance=0.001)
        assert measured.volume == pytest.approx(own.volume, rel=1e-4)
        assert measured.centroid == pytest.approx(own.center_mass, abs=0.002)


@pytest.mark.parametrize(
    "source",
    [
        "minkowski() { cube([20, 12, 6], true); sphere(2, $fn = 16); }",
        "minkowski() { cube([20, 12, 6], true); rotate_extrude($fn = 12)"
        " polygon([[0, -2], [1.4, -1.4], [2, 0], [1.4, 1.4], [0, 2]]); }",
        f"minkowski() {{ linear_extrude(2) {ELL} translate([5, 0, 1]) cube([1, 2, 3]); }}",
        f"linear_extrude(2) minkowski() {{ {ELL} circle(2); }}",
        f"linear_extrude(2) minkowski() {{ {ELL} rotate(70) scale(0.4) {ELL} }}",
        "linear_extrude(2) projection() rotate([30, 40, 0]) cylinder(r = 3, h = 9);",
        "linear_extrude(2) projection(cut = true) rotate([30, 40, 0]) cube(9, true);",
        "linear_extrude(2) projection(true) { cube(3); translate([5, 0, -2]) cube(2); }",
        'surface("high.dat", center = true);',
        'surface("low.dat");',
        'surface("heights.png");',
        'surface("heights.png", invert = true, center = true);',
    ],
    ids=lambda source: source[:60],
)
def test_sums_projections_and_height_maps(tmp_path, source):
    (tmp_path / "high.dat").write_text("# heights\n5 6 7 5\n\n8 4 9 6\n5 5 7 9\n")
    (tmp_path / "low.dat").write_text("1 -2 3\n0.5 4 2\n")
    pixels = np.random.default_rng(0).integers(40, 256, (4, 5, 3), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "heights.png")
    scene, own = both(tmp_path, source)
    ours = evaluator.solid(scene.resolve().model)
    theirs = Triangles(own.vertices, own.faces).manifold()
    assert ours.bounding_box() == pytest.approx(own.bounds.ravel(), abs=1e-3)
    assert (ours - theirs).volume() + (theirs - ours).volume() < 5e-4 * own.volume


def test_a_finely_sliced_twist_stays_an_extrude_and_turns_the_same_way(tmp_path):
    scene, own = both(tmp_path, "linear_extrude(9, twist = 60, slices = 200) square([6, 3]);")
    assert scene.model.type == "extrude"
    assert np.abs(scene.distance(own.vertices)).max() < 1e-3


@pytest.mark.parametrize(
    "options",
    ["", ', halign = "center", valign = "center"', ', halign = "right", valign = "top"'],
)
def test_text_lands_where_openscad_puts_it(tmp_path, options):
    lettering = f'text("Hg", font = "Source Sans Pro"{options});'
    scene, own = both(tmp_path, f"use <{default_font()}>\nlinear_extrude(1) {lettering}")
    ours = evaluator.solid(scene.resolve().model)
    assert ours.volume() == pytest.approx(own.volume, rel=0.05)
    assert ours.bounding_box() == pytest.approx(own.bounds.ravel(), abs=0.8)


@pytest.mark.skipif(not (SHARE / "examples").is_dir(), reason="OpenSCAD's examples are not here")
@pytest.mark.parametrize("name", ["Old/example002", "Old/example003", "Old/example014"])
def test_examples_export_with_openscads_volume(tmp_path, name):
    scene, own = both(tmp_path, SHARE / "examples" / f"{name}.scad")
    scene.export(tmp_path / "ours.stl", cell=own.scale / 100)
    ours = trimesh.load_mesh(tmp_path / "ours.stl")
    assert ours.is_watertight
    assert ours.volume == pytest.approx(own.volume, rel=0.01)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("cube(1);\ncube(;\n", r"part\.scad:2:1: OpenSCAD says: Parser error"),
        ('\n\nassert(false, "too thin");', r"part\.scad:3:1: .*too thin"),
        ('// import()\nmodule m()\n  import("a.amf");\nm();', r"part\.scad:3:3: cannot import"),
    ],
)
def test_errors_point_into_the_source(tmp_path, source, message):
    (tmp_path / "part.scad").write_text(source)
    with pytest.raises(csg.ModelError, match=message):
        import_openscad(tmp_path / "part.scad")


@pytest.mark.parametrize(
    ("encoding", "end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-8", "\r"), ("cp1252", "\n")],
)
def test_source_as_other_editors_save_it(tmp_path, encoding, end):
    (tmp_path / "peg.scad").write_text("module peg() cube(3, center = true);")
    source = end.join(["// Größe", "use <peg.scad>", "peg();"])
    (tmp_path / "part.scad").write_bytes(source.encode(encoding))
    assert import_openscad(tmp_path / "part.scad").model == csg.box(size=3)


def test_lettering_in_a_legacy_code_page_is_refused_in_the_source(tmp_path):
    (tmp_path / "part.scad").write_bytes('\ntext("Zoë");'.encode("cp1252"))
    with pytest.raises(csg.ModelError, match=r"part\.scad:2:9: .*legacy code page"):
        import_openscad(tmp_path / "part.scad")


@pytest.mark.parametrize(
    ("height", "base", "turn"),
    [(10 + 1 / 7, 0, 0), (5, 100 / 3, 180), (16 / 3, 301 / 3, 0), (16 / 3, 301 / 3, [20, 30, 40])],
)
def test_cuts_that_were_flush_before_rounding_leave_no_skin(tmp_path, height, base, turn):
    (tmp_path / "nut.scad").write_text(
        f"""h = {height}; z = {base};
        rotate({turn}) difference() {{
          translate([-4, -4, z]) cube([8, 8, h]);
          translate([0, 0, z]) cylinder(d = 3, h = h / 3, $fn = 16);
          translate([0, 0, z + h / 3]) linear_extrude(2 * h / 3) circle(d = 4, $fn = 6);
        }}"""
    )
    import_openscad(tmp_path / "nut.scad").export(tmp_path / "nut.stl", cell=0.3)
    mesh = trimesh.load_mesh(tmp_path / "nut.stl")
    assert mesh.euler_number == 0
    holes = 18 * np.sin(np.pi / 8) / 3 + 2 * 6 * 3**0.5 / 3
    assert mesh.volume == pytest.approx(height * (64 - holes), rel=1e-3)


def test_openscads_warnings_are_passed_on(tmp_path):
    (tmp_path / "-odd name.scad").write_text("cube(1);\nwidget();")
    with pytest.warns(csg.ModelWarning, match=r"name\.scad:2:1: .*unknown module 'widget'"):
        import_openscad(tmp_path / "-odd name.scad")


def test_without_openscad_the_message_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: None)
    (tmp_path / "part.scad").write_text("cube(1);")
    with pytest.raises(csg.ModelError, match="needs OpenSCAD"):
        import_openscad(tmp_path / "part.scad")


SHAPES = '<path d="M4 4H30V9H9V20H4Z"/><rect x="12" y="12" width="9" height="3" fill="white"/>'
LINES = (
    '<g fill="none" stroke="red"><rect x="3" y="3" width="9" height="5"/>'
    '<path stroke-width="2" d="M5 20H30V28"/></g>'
)


@pytest.mark.parametrize(
    ("root", "body", "arguments", "kind"),
    [
        ('width="80mm" height="60mm" viewBox="0 0 40 30"', SHAPES, "", "drawing"),
        ('width="80mm" height="90mm" viewBox="2 3 40 30"', SHAPES, "", "drawing"),
        ('width="80px" height="60px" viewBox="0 0 40 30"', SHAPES, ", center = true", "drawing"),
        ('width="80" height="60" viewBox="0 0 40 30" id="Layer_1"', SHAPES, "", "drawing"),
        ('viewBox="0 0 40 30"', SHAPES, ", dpi = 30", "drawing"),
        ('width="40" height="30"', SHAPES, "", "drawing"),
        ('width="4cm" height="3cm" viewBox="0 0 40 30"', LINES, "", "union"),
    ],
    ids=range(7),
)
def test_svg_drawings(tmp_path, root, body, arguments, kind):
    (tmp_path / "a.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>')
    scene, own = both(tmp_path, f'linear_extrude(2) import("a.svg"{arguments});')
    assert_same_solid(scene, own)
    assert (scene.model.children[0].type == "drawing") == (kind == "drawing")


@pytest.mark.parametrize(
    "arguments", ["", ", $fn = 200", ', layer = "plate", origin = [3, 4], scale = 2']
)
def test_dxf_drawings(tmp_path, arguments):
    document = ezdxf.new(units=1)
    space = document.modelspace()
    space.add_lwpolyline([(0, 0), (30, 0), (0, 20)], close=True, dxfattribs={"layer": "plate"})
    space.add_circle((6, 6), 4)
    space.add_arc((40, 0), 5, 20, 200)
    space.add_line(*(space[-1].start_point, space[-1].end_point))
    document.saveas(tmp_path / "a.dxf")
    scene, own = both(tmp_path, f'linear_extrude(2) import("a.dxf"{arguments});')
    assert_same_solid(scene, own)
    assert (scene.model.children[0].type == "drawing") == bool(arguments)


def test_an_open_dxf_outline_is_closed(tmp_path):
    document = ezdxf.new()
    for start, end in ((0, 0), (9, 0)), ((4, 7), (9, 0)), ((4, 7), (0, 7)):
        document.modelspace().add_line(start, end)
    document.saveas(tmp_path / "a.dxf")
    assert_same_solid(*both(tmp_path, 'rotate_extrude() import("a.dxf");'))


def assert_same_solid(scene, own):
    ours = evaluator.solid(scene.resolve().model)
    theirs = Triangles(own.vertices, own.faces).manifold()
    assert ours.bounding_box() == pytest.approx(own.bounds.ravel(), abs=0.02)
    assert (ours - theirs).volume() + (theirs - ours).volume() < 3e-3 * own.volume
