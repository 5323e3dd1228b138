"""The .csg reader, without OpenSCAD: syntax, tidiness, refusals and notes."""

import random
import re
import warnings

import pytest

import csg
from csg.geometry.fonts import font_with
from csg.openscad import import_openscad

CUBE = "cube(size = [2, 2, 2], center = true);"
BOX = csg.box(size=2)
RING = "multmatrix([[1, 0, 0, 5], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) square(1, true);"
PROFILE = csg.rectangle(size=1, translate=[5, 0])


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "part.csg").write_bytes(text.encode() if isinstance(text, str) else text)
        return import_openscad(tmp_path / "part.csg", **options).model

    return read


def printed(matrix):
    rows = ", ".join("[" + ", ".join(f"{x:.6g}" for x in row) + "]" for row in matrix)
    return f"multmatrix([{rows}, [0, 0, 0, 1]])"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"group() {{ group(); render(convexity = 2) {{ union() {{ {CUBE} }} }} }}", BOX),
        ("cube([2, 4, 6]);", csg.box(size=[2, 4, 6], translate=[1, 2, 3])),
        (f"/* a */ difference() {{ difference() {{ {CUBE * 2} }} group() {{ {CUBE * 2} }} }} // b",
         csg.difference(BOX, BOX, BOX, BOX)),
        (f"# {CUBE} * minkowski() {{ {CUBE} }}", BOX),
        (f"{CUBE} difference() {{ group(); sphere(); }} intersection() {{ sphere(); group(); }}",
         BOX),
        (f"color([1, 0, 0, 1]) color([0, 0, 1, 1]) {CUBE}", BOX.replace(material={"color": "red"})),
        (f"color([-1, -1, -1, 1]) color([0, 0, 1, 0.25]) {CUBE}",
         BOX.replace(material={"color": "blue", "transmit": 0.75, "ior": 1})),
        ("cylinder($fn = 6, $fa = 12, $fs = 2, h = 3, r1 = 4, r2 = 4, center = true);",
         csg.cylinder(radius=4, height=3, sides=6)),
        ("cylinder(h = 3, d1 = 0, d2 = 4, center = true);",
         csg.cone(radius=0, top_radius=2, height=3, sides=7)),
        (f"linear_extrude(height = 4, center = true, scale = 2) {RING}",
         csg.extrude(PROFILE, height=4, taper=2)),
        (f"linear_extrude(v = [0, 0, 4], center = true) {RING}", csg.extrude(PROFILE, height=4)),
        (f"linear_extrude(height = 5, v = [0.6, 0, 0.8]) {RING}",
         csg.extrude(PROFILE, height=4, matrix=[[1, 0, 0.75, 1.5], [0, 1, 0, 0], [0, 0, 1, 2]])),
        (f"rotate_extrude(convexity = 1, $fn = 8) {RING}", csg.revolve(PROFILE, sides=8)),
        (f"rotate_extrude(angle = -90, start = 30, $fn = 8) {RING}",
         csg.revolve(PROFILE, sides=8, angle=90, rotate=300)),
    ],
)  # fmt: skip
def test_the_result_is_what_a_person_would_write(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("seed", range(20))
def test_six_digit_matrices_give_back_the_turns_that_were_typed(read, seed):
    chance = random.Random(seed)
    placed = BOX.replace(
        scale=[chance.choice([1, 1, 2.5, 0.3]) for _ in "xyz"],
        rotate=[chance.choice([0, 45, -30, 22.5, 71.25]) for _ in "xyz"],
        translate=[1.5, 0, -20],
    )
    assert read(f"{printed(placed.local_matrix())} {CUBE}") == placed


def test_a_shear_stays_a_matrix(read):
    rows = [[1, 0.001, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
    assert read(f"{printed(rows)} {CUBE}") == BOX.replace(matrix=rows)


@pytest.mark.parametrize(
    ("fineness", "faceted", "rounded"),
    [("$fn = 6", 6, 6), ("$fn = 64", 64, None), ("$fs = 20", 5, None), ("$fa = 20", 18, None)],
)
def test_round_keeps_only_deliberate_polygons(read, fineness, faceted, rounded):
    assert read(f"sphere(r = 9, {fineness});").sides == faceted
    assert read(f"sphere(r = 9, {fineness});", round=True).sides == rounded


def test_round_keeps_a_twist_editable(read):
    model = read(f"linear_extrude(height = 4, center = true, twist = 90) {RING}", round=True)
    assert model == csg.extrude(PROFILE, height=4, twist=-90)


@pytest.mark.parametrize("written", [r'"say \"hi\""', '"say "hi""'], ids=["escaped", "as in 2021"])
def test_quotes_in_text(read, written):
    model = read(f"linear_extrude(1) text(text = {written}, size = 10);")
    assert model.children[0].text == 'say "hi"'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(read, encoding):
    assert read(f"group() {{\r\n\t{CUBE}\r\n}}\r\n".encode(encoding)) == BOX


def test_deep_nesting_needs_no_recursion(read):
    step = f"difference() {{ group() {{ {CUBE} "
    model = read(step * 1500 + f"}} {CUBE} }}" * 1500)
    assert csg.loads(csg.Scene(model).to_yaml()).model == model


def test_a_mesh_file_is_found_from_wherever_the_model_is_saved(tmp_path):
    corners = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 2\n"
    (tmp_path / "corner.obj").write_text(corners + "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n")
    (tmp_path / "part.csg").write_text('import(file = "corner.obj", center = true, timestamp = 1);')
    (tmp_path / "out").mkdir()
    import_openscad(tmp_path / "part.csg").save(tmp_path / "out" / "part.yaml")
    expected = csg.mesh(file="../corner.obj", translate=[-1, -1, -1])
    assert csg.load(tmp_path / "out" / "part.yaml").model == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{CUBE}\n  roof() {{ {CUBE} }}", "2:3: roof is not supported"),
        ('surface(file = "a.dat");', "1:1: surface: cannot read 'a.dat'"),
        ("fill() circle();", "1:1: fill is not supported"),
        ('import(file = "a.amf");', "1:1: cannot import 'a.amf'"),
        ('import(file = "a.dxf");', "1:1: import: cannot use the drawing a.dxf: .*[Ff]ile"),
        ('import(file = "gone.stl");', "1:1: .*cannot read the mesh"),
        ("width = 3;", "1:7: .*must end in .scad"),
        (f"union() {{\n{CUBE}", "1:1: the file ends before the '}'"),
        ("cube(size = [1, 2", "1:18: .*the file ends"),
        ('text(text = "a);', "1:13: .*no closing quote"),
        ("cube() sphere();", "1:1: cube takes no children"),
        ('sphere(r = "big");', "1:1: sphere's r must be a number, not 'big'"),
        ("polygon([[0, 0], [1, 0], [0, 1]], [[0, 1, 3]]);", "1:1: .*from 0 to 2"),
        ("rotate_extrude() circle(1);", "1:1: .*one side of the Y axis"),
        ("cube(" + "[" * 100, "1:14: lists are nested"),
        ("group()" * 6000, r"1:\d+: .*nested 5,000 deep"),
        ("group();", "1:1: .*empty"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause_and_the_line(read, text, message):
    with pytest.raises(csg.ModelError, match=r"part\.csg:" + message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"difference() {{\n% sphere(); {CUBE} }}", r"2:3: a background shape"),
        (f"sphere(); group() ! {CUBE}", "only the shape marked !"),
        (f"{CUBE} circle();", "a flat shape among solids"),
        (f"{CUBE} cube(0); cube([1, inf, 1]);", r"no size.*\(2 times\)"),
        ("cube(size = 2, center = true, bevel = 1);", "'bevel' is unknown"),
        (f"{CUBE} {printed([[1, 0, 0, 0], [0, 1, 0, 0], [0] * 4])} sphere();", "flattens"),
    ],
)
def test_nothing_is_left_out_in_silence(read, text, message):
    with pytest.warns(csg.ModelWarning, match=message):
        assert read(text) == BOX


def test_a_flat_model_gets_a_thickness(read):
    with pytest.warns(csg.ModelWarning, match="flat"):
        assert read(RING) == csg.extrude(PROFILE, height=1)


EVERYTHING = f"""
difference() {{
    color([1, 0.5, 0, 1]) resize(newsize = [9, 0, 0], auto = [0, 1, 0]) hull() {{
        sphere($fn = 6, r = 2); cylinder($fn = 5, h = 4, r1 = 1, r2 = 0, center = false);
    }}
    linear_extrude(height = 3, twist = 40, slices = 2, scale = [1, 0.5]) offset(delta = 1) {{
        polygon(points = [[0, 0], [9, 0], [0, 9], [1, 1]], paths = [[0, 1, 2], [0, 1, 3]]);
    }}
    rotate_extrude(angle = 90, $fa = 12, $fs = 2) offset(r = 1) {{ {RING} }}
    linear_extrude(height = 1) text(text = "a", size = 4, spacing = 2, halign = "right");
    polyhedron(points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
               faces = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]);
}}
"""


@pytest.mark.parametrize("seed", range(4))
def test_mangled_files_give_a_model_or_a_located_error(read, seed):
    chance = random.Random(seed)
    clean = re.findall(r"[$\w.]+|\s+|.", EVERYTHING)
    numbers = [index for index, token in enumerate(clean) if token[0].isdigit()]
    values = ["0", "-1", "1e30", "1e9", "1e-30", "inf", "-nan", "undef", "[]", '"x"', "true", "[1]"]
    places = []
    for _ in range(150):
        tokens = clean.copy()
        if chance.random() < 0.7:
            for index in chance.sample(numbers, chance.randint(1, 2)):
                tokens[index] = chance.choice(values)
        else:
            tokens[chance.randrange(len(tokens))] = chance.choice(["", *'%"[{', *clean])
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", csg.ModelWarning)
            try:
                scene = csg.Scene(read("".join(tokens)))
            except csg.ModelError as error:
                places.append(error.line)
            else:
                assert csg.loads(scene.to_yaml()) == scene
    assert all(places)
    assert 0 < len(places) < 150  # Some were refused, and some got all the way through.


@pytest.mark.parametrize(("typed", "kept"), [("abc", "cba"), ("\u05d0\u05d1", "\u05d0\u05d1")])
def test_right_to_left_text_is_turned_only_once(read, typed, kept):
    if not font_with(typed):
        pytest.skip("no installed font has these letters")
    model = read(f'linear_extrude(1) text(text = "{typed}", size = 10, direction = "rtl");')
    assert model.children[0].text == kept
