"""Text in several scripts and directions, and the faces of font files."""

from pathlib import Path

import numpy as np
import pytest
from fontTools.subset import Subsetter
from fontTools.ttLib import TTCollection, TTFont

import csg
from csg.geometry import fonts
from csg.geometry.fonts import default_font
from csg.geometry.shaping import shape
from csg.geometry.text import text_rings
from csg.geometry.typeface import typeface

DEJAVU = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
BOLD = default_font().with_name("SourceSansPro-Bold.ttf")
needs_dejavu = pytest.mark.skipif(not DEJAVU.exists(), reason="DejaVu Sans is not installed")

ALEF, BET, GIMEL = "\u05d0", "\u05d1", "\u05d2"
SALAM = "\u0633\u0644\u0627\u0645"
# From the left: a lone meem, then Unicode's forms for a final lam-alef and an initial seen.
SALAM_DRAWN = "\u0645\ufefc\ufeb3"


def points(*arguments, **options):
    return np.concatenate(text_rings(*arguments, **options))


@needs_dejavu
@pytest.mark.parametrize(
    ("typed", "drawn"),
    [
        (ALEF + BET + GIMEL, GIMEL + BET + ALEF),
        (f"ab {ALEF}{BET} cd", f"ab {BET}{ALEF} cd"),
        (f"{ALEF} ab 12 {BET}!", f"!{BET} ab 12 {ALEF}"),
        (f"a {ALEF} 12 {BET}", f"a {BET} 12 {ALEF}"),
        (f"{ALEF} ({BET}]", f"[{BET}) {ALEF}"),
        (f"{ALEF} a(b)", f"a(b) {ALEF}"),
        (f"a \u2067{ALEF}!\u2069 b", f"a !{ALEF} b"),
        (f"\u200e{ALEF} a", f"{ALEF} a"),
        (f"{ALEF} levels: [7]", f"levels: [7] {ALEF}"),
        (f"{ALEF}{BET} {SALAM}", f"{SALAM_DRAWN} {BET}{ALEF}"),
        ("\u0628\u0628\u0628", "\ufe90\ufe92\ufe91"),
        ("\u0628\u200c\u0628", "\u0628\u0628"),
        ("\u200f", ""),
    ],
)
def test_letters_are_ordered_mirrored_and_joined(typed, drawn):
    font = TTFont(DEJAVU)
    clusters = shape(typed, typeface(DEJAVU))
    names = [font.getGlyphName(glyph.number) for cluster in clusters for glyph in cluster.glyphs]
    assert names == [font.getBestCmap()[ord(character)] for character in drawn]


@needs_dejavu
def test_arabic_letters_make_one_outline():
    assert len(text_rings("\u0633\u0633\u0633", 10, DEJAVU)) == 1


@needs_dejavu
def test_an_accent_is_lifted_above_a_capital():
    heights = [ring[:, 1].min() for ring in text_rings("H\u0301", 10, DEJAVU)]
    assert sorted(heights)[0] == pytest.approx(-5)
    assert sorted(heights)[1] > 5


def test_latin_letters_stay_separate():
    font = TTFont(default_font())
    clusters = shape("office", typeface(None))
    assert [font.getGlyphName(cluster.glyphs[0].number) for cluster in clusters] == list("office")


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    both = TTCollection()
    both.fonts = [TTFont(default_font()), TTFont(BOLD)]
    for font, name in zip(both.fonts, ["Pair", "Pair Heavy"], strict=True):
        for number in (1, 4, 16, 21):
            font["name"].removeNames(nameID=number)
        font["name"].setName(name, 1, 3, 1, 0x409)
    both.save(path := tmp_path_factory.mktemp("fonts") / "pair.ttc")
    return path


@pytest.mark.parametrize(
    ("face", "file"),
    [(None, None), ("0", None), ("Regular", None), ("1", BOLD), ("bold", BOLD)],
)
def test_a_face_is_chosen_by_number_or_style(collection, face, file):
    assert points("To", 10, collection, face=face) == pytest.approx(points("To", 10, file))


def test_a_face_is_chosen_by_name(collection, monkeypatch):
    bold = pytest.approx(points("To", 10, BOLD))
    assert points("To", 10, collection, face="Pair Heavy Bold") == bold
    monkeypatch.setattr(fonts, "SYSTEM_FOLDERS", [str(collection.parent)])
    assert points("To", 10, "Pair Heavy Bold") == bold


@pytest.mark.parametrize("face", ["1", "{param: weight}"])
def test_a_model_file_chooses_a_face(collection, face):
    words = f"{{type: text, text: To, font: pair.ttc, face: {face}}}"
    text = f"params: {{weight: 1}}\nmodel: {{type: extrude, children: [{words}]}}"
    scene = csg.loads(text, folder=collection.parent)
    bold = csg.Scene(csg.extrude(csg.text("To", font=BOLD)))
    assert scene.measure().volume == pytest.approx(bold.measure().volume)


@pytest.mark.parametrize("face", ["2", "-1", "Italic"])
def test_a_wrong_face_lists_the_right_ones(collection, face):
    with pytest.raises(ValueError, match=r"no face .* 0 \(Pair\), 1 \(Pair Heavy Bold\)"):
        text_rings("a", 10, collection, face=face)


@pytest.mark.parametrize("flavor", ["woff", "woff2"])
def test_web_fonts_are_read_with_their_kerning(flavor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    font = TTFont(BOLD)
    subsetter = Subsetter()  # A whole font takes seconds to compress.
    subsetter.populate(text="HTo")
    subsetter.subset(font)
    font.flavor = flavor
    font.save(f"bold.{flavor}")
    assert points("To", 10, f"bold.{flavor}") == pytest.approx(points("To", 10, BOLD))
