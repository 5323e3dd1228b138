"""DXF files against the areas and boxes that they have on paper."""

import math
import re

import ezdxf
import pytest
from pytest import approx

import csg
from support.drawings import region

pytestmark = pytest.mark.filterwarnings("error::csg.ModelWarning", "error::RuntimeWarning")
PI = math.pi
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


@pytest.fixture
def space():
    return ezdxf.new(units=4).modelspace()


@pytest.fixture
def read(space, tmp_path_factory):
    def read(fmt="asc", **fields):
        path = tmp_path_factory.mktemp("dxf") / "a.dxf"
        space.doc.saveas(path, fmt=fmt)
        return region(path, **fields)

    return read


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_loose_lines_and_arcs_join_up_round_a_hole(space, read, fmt):
    space.add_line((0, -5), (20, -5))
    space.add_line((20, -5), (0, -5))
    space.add_arc((0, 0), 5, 90, 270)
    space.add_line((0.003, 5), (20, 5))
    space.add_arc((-20, 0), 5, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_circle((0, 0), 2)
    space.add_circle((0, 0), 2)
    assert read(fmt).area() == approx(200 + 21 * PI, rel=2e-4)


@pytest.mark.parametrize("fmt", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_layers_in_any_alphabet(tmp_path, fmt, version):
    document, radii = ezdxf.new(version), {"Größe": 1, "Слой": 2}
    for layer, radius in radii.items():
        document.modelspace().add_circle((0, 0), radius, {"layer": layer})
    document.saveas(tmp_path / "a.dxf", fmt=fmt)
    for layer, radius in radii.items():
        area = region(tmp_path / "a.dxf", layer=layer, units="mm").area()
        assert area == approx(PI * radius**2, rel=1e-3)


@pytest.mark.parametrize("markers", [True, False])
@pytest.mark.parametrize("version", [None, "AC1009", "AC1015"])
def test_bare_files_as_scripts_write_them(space, tmp_path, markers, version):
    space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "cut"})
    space.add_open_spline([(2, 2), (6, 2), (2, 5), (2, 2)], 1, dxfattribs={"layer": "cut"})
    space.add_hatch().paths.add_polyline_path([(20, 0), (22, 0), (22, 2)])
    space.doc.saveas(path := tmp_path / "a.dxf")
    entities = path.read_text().partition("\nENTITIES\n")[2].partition("ENDSEC")[0]
    entities = entities if markers else re.sub(r"100\nAcDb\w+\n", "", entities)
    header = f"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\n{version}\n0\nENDSEC\n" if version else ""
    path.write_text(f"{header}0\nSECTION\n2\nENTITIES\n{entities}ENDSEC\n0\nEOF\n")
    assert region(path, units="mm").area() == approx(100 - 6 + 2)
    assert region(path, units="mm", layer="cut").area() == approx(100 - 6)


def test_bulges_and_widths(space, read):
    space.add_lwpolyline([(0, 0, 0), (10, 0, 1), (10, 10, 0), (0, 10, -0.5)], "xyb", close=True)
    space.add_polyline2d([(30, 0, 1), (40, 0, 1)], "xyb", close=True)
    space.add_lwpolyline([(0, 20), (30, 20)], dxfattribs={"const_width": 2})
    sweep = 4 * math.atan(0.5)
    bite = 6.25**2 / 2 * (sweep - math.sin(sweep))
    assert read().area() == approx(160 + 37.5 * PI - bite, rel=1e-4)


def test_ellipses_and_splines(space, read):
    space.add_ellipse((0, 50), (6, 8), 0.5)
    space.add_rational_spline([(10, 0), (10, 10), (0, 10)], [1, 0.5**0.5, 1], degree=2)
    space.add_lwpolyline([(10, 0), (0, 0), (0, 10)])
    space.add_open_spline([(20, 0), (20, 20), (50, 20), (50, 0)])
    space.add_line((20, 0), (50, 0))
    assert read().area() == approx(75 * PI + 360, rel=1e-4)


def test_closed_splines(space, read):
    turns = [k * PI / 6 for k in range(12)]
    space.add_spline([(10 * math.cos(t), 10 * math.sin(t)) for t in turns]).closed = True
    assert read().area() == approx(100 * PI, rel=1e-3)
    space.delete_all_entities()
    space.add_spline().set_closed([(x, y, 0) for x, y in SQUARE], degree=2)
    assert read().area() == approx(50 + 2 / 3 * 50, rel=2e-4)


def test_blocks_are_nested_stretched_mirrored_and_repeated(space, read):
    space.doc.blocks.new("disc", base_point=(1, 0)).add_circle((1, 0), 2)
    space.doc.blocks.new("oval").add_blockref("disc", (10, 0), {"xscale": -2, "rotation": 90})
    space.add_blockref("oval", (0, 0), {"layer": "Holes"}).grid((2, 3), (20, 10))
    shape = read(layer="holes")
    assert shape.area() == approx(48 * PI, rel=2e-4)
    assert shape.bounds() == approx((8, -4, 32, 24))
    space.doc.blocks["disc"].add_blockref("oval", (0, 0))
    with pytest.raises(csg.ModelError, match="'oval' is used within itself"):
        read()


def test_hatches_and_solids_are_filled(space, read):
    hatch = space.add_hatch()
    hatch.paths.add_polyline_path(SQUARE)
    hole = hatch.paths.add_edge_path()
    hole.add_line((3, 5), (7, 5))
    hole.add_arc((5, 5), 2, 180, 360, ccw=False)
    space.add_solid([(20, 0), (30, 0), (20, 10), (30, 10)])
    assert read().area() == approx(200 - 2 * PI, rel=1e-4)


def test_units(space, read, tmp_path):
    space.add_lwpolyline([(x + 1e6, y) for x, y in SQUARE], close=True)
    space.doc.units = 1
    assert read(center=True).bounds() == approx((-127, -127, 127, 127))
    assert read(units="cm").area() == approx(1e4)
    bare = tmp_path / "bare.dxf"
    bare.write_text(
        "0 SECTION 2 ENTITIES 0 CIRCLE 10 0 20 0 40 5 0 ENDSEC 0 EOF".replace(" ", "\n")
    )
    with pytest.warns(csg.ModelWarning, match="names no units"):
        assert region(bare).bounds() == approx((-5, -5, 5, 5))


@pytest.mark.parametrize("ending", ["\r\n", "\r", "  \n"])
def test_line_endings(tmp_path, ending):
    text = "0 SECTION 2 ENTITIES 0 CIRCLE 40 5 0 ENDSEC 0 EOF".replace(" ", ending)
    (tmp_path / "a.dxf").write_bytes(text.encode("utf-8-sig"))
    assert region(tmp_path / "a.dxf", units="mm").bounds() == approx((-5, -5, 5, 5))


def test_hidden_layers_are_read_only_by_name(space, read):
    space.doc.layers.add("Guide").off()
    space.add_lwpolyline(SQUARE, close=True)
    space.add_circle((5, 5), 2, {"layer": "Guide"})
    assert read().area() == approx(100)
    assert read(layer="Guide").area() == approx(4 * PI, rel=2e-4)
    with pytest.raises(csg.ModelError, match="Did you mean 'Guide'"):
        read(layer="guides")


@pytest.mark.parametrize(
    ("add", "words", "area"),
    [
        (lambda space: space.add_text("a"), "live text", 100),
        (lambda space: space.add_line((10, 10), (15, 12)), "open outlines .* at 15, 12 mm", 100),
        (lambda space: space.add_line((0, 0), (10, 10)), "outlines branch", 100),
        (lambda space: space.add_circle((0, 0), 2), "outlines cross", 100 + 2 * PI),
        (lambda space: space.add_circle((5, 5), 2, {"linetype": "CENTER"}), "dashed lines", 100),
        (lambda space: space.add_circle((5, 5), 2, {"extrusion": (1, 0, 1)}), "tilted", 100),
        (lambda space: space.add_blockref("gone", (0, 0)), "'gone', which is not in", 100),
    ],
)
def test_what_is_skipped_or_guessed_is_named(space, read, add, words, area):
    for index in range(4):
        space.add_line(SQUARE[index - 1], SQUARE[index])
    add(space)
    with pytest.warns(csg.ModelWarning, match=words):
        assert read().area() == approx(area, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it is empty"),
        ("hello", "not a sound DXF file"),
        ("AC1032", "DWG"),
        ("0 SECTION 2 ENTITIES 0 CIRCLE 40 5", "stops before its end"),
        ("0 SECTION 2 ENTITIES 0 CIRCLE 40 5,5 0 ENDSEC 0 EOF", "line 8 must be a number"),
    ],
)
def test_damaged_files(tmp_path, text, words):
    (tmp_path / "a.dxf").write_text(text.replace(" ", "\n"))
    with pytest.raises(csg.ModelError, match=rf"a\.dxf: .*{words}"):
        region(tmp_path / "a.dxf")


@pytest.mark.parametrize("far", [1e13, 1e308])
def test_a_shape_that_is_too_large_does_not_just_vanish(space, read, far):
    space.add_lwpolyline(SQUARE, close=True)
    space.add_lwpolyline([(20, 0), (far, 0), (20, 5)], close=True)
    with pytest.raises(csg.ModelError, match=r"reaches beyond|too large"):
        read()
