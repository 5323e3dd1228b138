import math

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont, newTable
from fontTools.ttLib.tables._k_e_r_n import KernTable_format_0

from csg.geometry.fonts import default_font
from csg.geometry.outlines import polygon_rings, signed_area
from csg.geometry.text import text_rings

SQUARE = np.array([[0, 0], [10, 0], [10, 10], [0, 10]], float)


def area(rings):
    return sum(signed_area(ring) for ring in rings)


def extent(rings):
    points = np.concatenate(rings)
    return points.min(axis=0), points.max(axis=0)


@pytest.mark.parametrize("outer", [SQUARE, SQUARE[::-1]])
@pytest.mark.parametrize("hole", [SQUARE / 5 + 1, SQUARE[::-1] / 5 + 1])
def test_points_may_run_either_way(outer, hole):
    areas = sorted(signed_area(ring) for ring in polygon_rings(outer, [hole]))
    assert areas == pytest.approx([-4, 100])


def test_overlapping_holes_are_cut_once():
    rings = polygon_rings(SQUARE, [SQUARE / 5 + 1, SQUARE / 5 + 2])
    assert area(rings) == pytest.approx(100 - 7)


def test_a_bow_tie_keeps_both_halves():
    assert area(polygon_rings([[0, 0], [10, 10], [10, 0], [0, 10]])) == pytest.approx(50)


@pytest.mark.parametrize(("scale", "shift"), [(1e-5, 0), (1e5, 0), (1, 5e6)])
def test_size_and_place_do_not_matter(scale, shift):
    assert area(polygon_rings(SQUARE * scale + shift)) == pytest.approx(100 * scale**2)


def test_rounding_trims_convex_corners_and_fills_concave_ones():
    ell = [[0, 0], [20, 0], [20, 10], [10, 10], [10, 20], [0, 20]]
    corner = 2**2 * (1 - math.pi / 4)
    assert area(polygon_rings(ell, round=2)) == pytest.approx(300 - 4 * corner, rel=1e-4)


def test_rounding_too_large_for_the_edges_is_reduced():
    assert area(polygon_rings(SQUARE, round=50)) == pytest.approx(25 * math.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("points", "holes", "message"),
    [
        (SQUARE[:2], [], "at least 3 points"),
        (SQUARE, [SQUARE[:2]], "hole 1"),
        ([[0, 0], [1, 1], [2, 2]], [], "no area"),
        (SQUARE, [SQUARE * 2 - 1], "cover all"),
    ],
)
def test_bad_polygons_are_named(points, holes, message):
    with pytest.raises(ValueError, match=message):
        polygon_rings(points, holes)


@pytest.mark.parametrize("suffix", [".ttf", ".otf"])
@pytest.mark.parametrize("letter", "OgЖя8")
def test_letters_have_the_area_of_their_curves(suffix, letter):
    path = default_font().with_suffix(suffix)
    font = TTFont(path)
    pen = AreaPen(font.getGlyphSet())
    font.getGlyphSet()[font.getBestCmap()[ord(letter)]].draw(pen)
    # The capitals of this font are 656 units tall.
    assert area(text_rings(letter, 656, path)) == pytest.approx(abs(pen.value), rel=3e-3)


def test_size_is_the_height_of_capitals_and_lines_are_centred():
    low, high = extent(text_rings("H", 7))
    assert (low[1], high[1]) == pytest.approx((-3.5, 3.5))
    low, high = extent(text_rings("H\r\nHHH", 7))
    assert high[1] > 7
    assert low == pytest.approx(-high, abs=0.02)


def test_alignment():
    assert 0 < extent(text_rings("HH", 10, align="left"))[0][0] < 2
    assert -2 < extent(text_rings("HH", 10, align="right"))[1][0] < 0


@pytest.mark.parametrize("suffix", [".ttf", ".otf"])
def test_pairs_are_kerned(suffix):
    def right_edge(text):
        return extent(text_rings(text, 10, default_font().with_suffix(suffix), "left"))[1][0]

    assert right_edge("To") - right_edge("o") < right_edge("TH") - right_edge("H") - 0.5


def test_old_kern_tables_and_overlapping_contours(tmp_path):
    pen = TTGlyphPen(None)
    for shift in (0, 250):
        corners = (SQUARE[::-1] * 50 + [shift, 0]).tolist()
        pen.moveTo(corners[0])
        for corner in corners[1:]:
            pen.lineTo(corner)
        pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "H"])
    builder.setupCharacterMap({ord("H"): "H"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "H": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (0, 0), "H": (800, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupPost()
    pairs = KernTable_format_0()
    pairs.coverage, pairs.kernTable = 1, {("H", "H"): -100}
    builder.font["kern"] = newTable("kern")
    builder.font["kern"].version, builder.font["kern"].kernTables = 0, [pairs]
    builder.save(tmp_path / "blocks.ttf")

    (ring,) = text_rings("HH", 500, tmp_path / "blocks.ttf")
    assert signed_area(ring) == pytest.approx(500 * (700 + 750))


def test_accents_typed_apart_are_composed():
    assert area(text_rings("\ufeffe\u0301", 10)) == area(text_rings("é", 10))


def test_blank_text_has_no_rings():
    assert text_rings(" \n", 10) == text_rings("", 10) == []


def test_missing_glyphs_are_named():
    with pytest.raises(ValueError, match=r"'漢' \(U\+6F22\)"):
        text_rings("a漢", 10)


def test_bad_font_files_are_named(tmp_path):
    with pytest.raises(ValueError, match="cannot read the font"):
        text_rings("a", 10, tmp_path / "cut.ttf")
    (tmp_path / "cut.ttf").write_bytes(default_font().read_bytes()[:5000])
    with pytest.raises(ValueError, match=r"cut\.ttf is not a TTF"):
        text_rings("a", 10, tmp_path / "cut.ttf")


@pytest.mark.parametrize("name", ["Source Sans Pro Bold", "source sans pro:style=Bold"])
def test_fonts_are_found_by_name(name):
    bold = default_font().with_name("SourceSansPro-Bold.ttf")
    assert area(text_rings("H", 10, name)) == area(text_rings("H", 10, bold))


def test_an_unknown_font_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'Source Sans Pro Bold'"):
        text_rings("H", 10, "Source Sans Pro Bolt")
