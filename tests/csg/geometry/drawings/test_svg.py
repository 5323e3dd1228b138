"""SVG files against the areas and boxes that they have on paper."""

import math
import subprocess
import sys

import pytest
from pytest import approx

import csg
from support.drawings import region

pytestmark = pytest.mark.filterwarnings("error")
PI = math.pi
PAGE = 'width="100mm" height="100mm" viewBox="0 0 100 100"'
SQUARE = '<rect width="10" height="10"/>'
NESTED = "M0 0H30V30H0Z M10 10H20V20H10Z"
THIN = 'fill="none" stroke="red" stroke-width="0.1"'
WIDE = 'fill="none" stroke="black" stroke-width="4"'


def read(body, root=PAGE, **fields):
    return region(svg=f'<svg xmlns="http://www.w3.org/2000/svg" {root}>\n{body}</svg>', **fields)


AREAS = {
    '<circle cx="50" cy="50" r="20"/>': 400 * PI,
    '<ellipse cx="50" cy="50" rx="20" ry="5"/>': 100 * PI,
    '<rect width="30" height="20" rx="4"/>': 600 - 16 * (4 - PI),
    '<rect width="30" height="20" rx="40" ry="2"/>': 600 - 30 * (4 - PI),
    '<rect width="50%" height="0.25in"/>': 50 * 24,
    '<polygon points="0,0 10,0 0,10"/>': 50,
    '<path d="M0 0Q15 30 30 0"/>': 300,
    '<path d="M0 0C0 20 30 20 30 0z"/>': 360,
    '<path d="M20 50a10 10 0 1010-10v10z"/>': 75 * PI,
    '<path d="M20 50A1 1 0 0 0 40 50"/>': 50 * PI,
    '<path d="M20 50A-10 10 0 0 0 40 50"/>': 50 * PI,
    '<path d="M50 20A20 10 90 0 1 50 60"/>': 100 * PI,
    '<path d="M0 0A0 0 0 0 0 10 0V10z"/>': 50,
    '<path d="M10 10h10v10zh-10v-10z"/>': 100,
    f'<path d="{NESTED}"/>': 900,
    f'<g style="fill-rule: evenodd"><path d="{NESTED}"/></g>': 800,
    f"<style>g>.a{{fill-rule:evenodd}} path{{fill-rule:nonzero}}</style>"
    f'<g><path class="a b" d="{NESTED}"/></g>': 800,
    f'<style>svg #a {{display:none}}</style><g><circle id="a" r="50"/></g>{SQUARE}': 100,
    f'<g opacity="0"><circle r="50"/></g><path fill="none" d="{NESTED}"/>{SQUARE}': 100,
    f'<g transform="translate(50 20) rotate(30)">'
    f'<g transform="scale(2,3)skewX(20)">{SQUARE}</g></g>': 600,
    f'<defs><g id="a">{SQUARE}</g></defs><use href="#a"/><use xlink:href="#a" x="5" y="5"/>': 175,
    f'<symbol id="a" viewBox="0 0 5 5">{SQUARE}</symbol>'
    '<use href="#a" width="20" height="20"/>': 400,
    f'<clipPath id="a">{SQUARE}</clipPath><circle r="8" clip-path="url(#a)"/>': 16 * PI,
    f'<switch><foreignObject requiredExtensions="x"/>{SQUARE}<circle r="50"/></switch>': 100,
    '<rect width="10" height="10" fill="#fff"/>': 100,
    '<rect width="10" height="10" fill="url(#shade)" stroke="red" stroke-width="0.2"/>': 100,
    '<rect x="5" y="5" width="10" height="10" stroke="red" stroke-width="2"/>': 144,
    f'<g {THIN}><rect width="30" height="30"/><circle cx="9" cy="9" r="5"/></g>': 900 - 25 * PI,
    f'<g {THIN}><line x2="20"/><path d="M20 20A10 10 0 0 0 20 0"/>'
    '<path d="M0 0.005V20H20"/></g>': 400 + 50 * PI,
    f"<g {THIN}>{SQUARE}{SQUARE}</g>": 100,
    f'<path {WIDE} d="M10 10H40"/>': 120,
    f'<path {WIDE} stroke-linecap="round" d="M10 10H40 M50 50h0"/>': 120 + 8 * PI,
    f'<path {WIDE} stroke-linecap="square" d="M10 10H40V40"/>': 256,
    f'<path {WIDE} stroke-linejoin="round" d="M10 40H40V10"/>': 236 + PI,
    f'<path {WIDE} stroke-linejoin="bevel" d="M10 10H40V40"/>': 238,
    f'<path {WIDE} transform="scale(1 2)" d="M10 10H40"/>': 240,
}


@pytest.mark.parametrize("body", AREAS)
def test_areas(body):
    assert read(body).area() == approx(AREAS[body], rel=3e-4)


@pytest.mark.parametrize(
    ("root", "box"),
    [
        (PAGE, (0, 90, 10, 100)),
        ('width="2in" height="1in" viewBox="-10 0 20 10"', (25.4, 0, 50.8, 25.4)),
        ('width="96" height="96"', (0, 25.4 * 86 / 96, 25.4 * 10 / 96, 25.4)),
        ('width="100%" viewBox="0,0,10,10"', (0, 0, 254 / 96, 254 / 96)),
        ('height="2cm" viewBox="0 0 10 10"', (0, 0, 20, 20)),
        ('width="40mm" height="20mm" viewBox="0 0 10 10"', (10, 0, 30, 20)),
        ('width="4cm" height="2cm" viewBox="0 0 10 10" preserveAspectRatio="none"', (0, 0, 40, 20)),
    ],
)
def test_the_size_that_the_file_states(root, box):
    assert read(SQUARE, root).bounds() == approx(box, abs=1e-6)


def test_it_is_upright_centred_and_rescaled():
    shape = read('<polygon points="10,10 10,30 50,30"/>', center=True, width=20)
    assert sorted(map(tuple, shape.to_polygons()[0].round(6))) == [(-10, -5), (-10, 5), (10, -5)]
    large = read('<circle cx="5" cy="5" r="1"/>', width=800)
    assert large.area() == approx(PI * 400**2, rel=2e-6)


def test_a_layer_is_picked_by_label_or_id_even_if_it_is_hidden():
    body = (
        '<text>a</text><g inkscape:label="Cut" style="display:none" transform="scale(2)">'
        f'{SQUARE}<rect id="bar" x="20" width="5" height="2"/></g>'
    )
    assert read(body, layer="Cut").area() == approx(440)
    assert read(body, layer="bar").area() == approx(40)
    with pytest.raises(csg.ModelError, match=r"no layer or id 'cutt'\. Did you mean 'Cut'"):
        read(body, layer="cutt")


def test_wide_closed_strokes_and_white_shapes_warn_until_the_model_chooses():
    ring = f'<circle cx="50" cy="50" r="20" {WIDE}/>'
    with pytest.warns(csg.ModelWarning, match="strokes: outline"):
        assert read(ring).area() == approx(160 * PI, rel=1e-4)
    assert read(ring, strokes="outline").area() == approx(400 * PI, rel=1e-4)
    assert read(ring, strokes="band").area() == approx(160 * PI, rel=1e-4)
    frame = f'{SQUARE}<rect x="2" y="2" width="5" height="5" fill="white"/>'
    with pytest.warns(csg.ModelWarning, match="white: solid"):
        assert read(frame).area() == approx(75)
    assert read(frame, white="solid").area() == approx(100)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<text>a</text><text>b</text>", r"live text.*\(line 2, and 1 more\)"),
        ('<image href="a.png"/>', "pictures"),
        ('<use href="other.svg#a"/>', "'other.svg#a', which is not in the file"),
        (f'<path {THIN} d="M20 20H50"/>', "open outlines .* at 20, 80 mm"),
        ('<g mask="url(#a)"/>', "masks"),
        ("<style>a:hover{fill:red}</style>", "style rule for 'a:hover'"),
    ],
)
def test_what_is_skipped_is_named(body, words):
    with pytest.warns(csg.ModelWarning, match=words):
        assert read(SQUARE + body).area() == approx(100)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<g>", "line 2: it is not sound XML"),
        ('<path d="M0 0 L10 0 X 5 5"/>', "line 2: <path>: .* 'X'"),
        ('<path d="M0 0 L10 0 5"/>', "line 2: <path>: .*wrong numbers"),
        ('<path d="M0 0 L10 0 V9 H"/>', "line 2: <path>: .*wrong numbers"),
        ('<rect width="1,5" height="2"/>', "width must be a length"),
        ('<g transform="spin(3)"/>', "cannot read the transform"),
        ('<g id="a"><use href="#a"/></g>', "used within itself"),
        ("<g>" * 101, "nested more than 100 deep"),
        ("<text>a</text>", "no closed outline or filled shape; skipped live text"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_their_place_and_cause(body, words):
    with pytest.raises(csg.ModelError, match=words):
        read(body)


def test_copies_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr("csg.geometry.drawings.svg.MAX_DRAWING_SHAPES", 20)
    with pytest.raises(csg.ModelError, match="over 20 shapes"):
        read(f'<g id="a">{SQUARE * 5}</g>' + '<use href="#a"/>' * 5)


def test_entities_are_expanded_only_from_within_the_file(tmp_path):
    head = '<!-- Generator: Adobe Illustrator --><!DOCTYPE svg [<!ENTITY a "M0 0H72V72H0z">]>'
    text = head + '<svg viewBox="0 0 72 72"><path d="&a;"/></svg>'
    assert region(svg=text, units="pt").area() == approx(25.4**2)
    with pytest.warns(csg.ModelWarning, match="Illustrator counts 72"):
        region(svg=text)
    (tmp_path / "more.xml").write_text(SQUARE)
    for entity in f'SYSTEM "{tmp_path / "more.xml"}"', '"&b;&b;"':
        with pytest.raises(csg.ModelError, match="the entity 'a'"):
            region(svg=f"<!DOCTYPE svg [<!ENTITY a {entity}>]><svg>&a;</svg>")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_changed_file_is_read_again(tmp_path, encoding):
    (tmp_path / "a.yaml").write_text(
        "model: {type: extrude, height: 1, children: [{type: drawing, file: a.SVG, layer: é}]}",
        encoding="utf-8",
    )
    for side in 5, 20:
        body = f'<rect id="é" width="{side}" height="2"/>'
        text = f'\r\n<?xml version="1.0" encoding="UTF-8"?>\r\n<svg {PAGE}>{body}</svg>'
        (tmp_path / "a.SVG").write_bytes(text.encode(encoding))
        assert csg.load(tmp_path / "a.yaml").measure().volume == approx(2 * side)


def test_the_libraries_load_only_when_used():
    code = (
        "import sys, csg, app.commands.export; assert not {'ezdxf', 'svgelements'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_many_chords_are_refused_only_if_they_cross():
    def polygon(step):
        points = (f"{9 * math.cos(step * n)} {9 * math.sin(step * n)}" for n in range(9000))
        return f'<svg><polygon points="{" ".join(points)}"/></svg>'

    ring = region(svg=polygon(math.tau / 9000), units="mm")
    assert ring.area() == pytest.approx(81 * math.pi, rel=1e-5)
    with pytest.raises(csg.ModelError, match="its lines cross more than"):
        region(svg=polygon(3))
