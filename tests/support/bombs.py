"""Small files that ask for endless work or memory. Each must be read or refused promptly."""

import math
import struct
import zipfile
import zlib

import ezdxf
from fontTools.pens.ttGlyphPen import TTGlyphPen

from support.samples import dxf_of, png_of, small_font, written, zipped

PLY = "ply\nformat binary_little_endian 1.0\nelement {}\nproperty {}\nend_header\n" + "\x7f" * 99
SQUARE = '<rect width="9" height="9"/>'


def _model(inner, before="", method=zipfile.ZIP_DEFLATED):
    return zipped({"3D/3dmodel.model": f"{before}<model>{inner}</model>"}, method)


def _laughs(root):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    return f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{entities}]>'


def _doubling(template, levels=40):
    return "".join(template.format(this=n + 1, last=n) for n in range(levels))


def _blocks(levels, loop=False, **grid):
    document = ezdxf.new("R2000", units=4)
    document.blocks.new("0").add_circle((0, 0), 1)
    for n in range(levels):
        block = document.blocks.new(f"{n + 1}")
        for x in (0, 3):
            block.add_blockref(f"{levels if loop else n}", (x, 0))
    document.modelspace().add_blockref(f"{levels}", (0, 0), grid)
    return dxf_of(document)


def _spline(count, **shape):
    document = ezdxf.new("R2000", units=4)
    points = [(n, n % 2) for n in range(count)]
    if shape:
        document.modelspace().add_open_spline(points, **shape)
    else:
        document.modelspace().add_spline(points)
    return dxf_of(document)


def _composites(levels):
    """A font whose accented letter is made of two glyphs, each made of two more, and so on."""
    font = small_font()
    glyphs, last = font["glyf"], "H"
    for name in [*map(str, range(levels)), font.getBestCmap()[0xE9]]:
        pen = TTGlyphPen(glyphs)
        for x in (0, 1):
            pen.addComponent(last, (1, 0, 0, 1, x, 0))
        glyphs[name], font["hmtx"][name], last = pen.glyph(), (500, 0), name
        glyphs[name].xMin = glyphs[name].yMin = glyphs[name].xMax = glyphs[name].yMax = 0
    font.setGlyphOrder(glyphs.glyphOrder)
    font.recalcBBoxes = False
    return written(font.save)


def _png(width, height, *more):
    header = struct.pack(">2I2B3x", width, height, 16, 6)
    return png_of([(b"IHDR", header), *more, (b"IDAT", zlib.compress(bytes(99))), (b"IEND", b"")])


def _tiff(**changed):
    tags = {256: 9, 257: 9, 258: 16, 259: 8, 262: 1, 273: 8, 277: 1, 278: 9, 279: 9}
    tags |= {int(name[1:]): value for name, value in changed.items()}
    entries = b"".join(struct.pack("<2H2I", tag, 4, 1, tags[tag]) for tag in sorted(tags))
    return b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + struct.pack("<I", 8)


def _yaml_parts(levels):
    use = "{{type: use, part: p{last}}}"
    parts = _doubling(
        f"  p{{this}}: {{{{model: {{{{type: union, children: [{use}, {use}]}}}}}}}}\n"
    )
    return f"parts:\n  p0: {{model: {{type: box}}}}\n{parts}model: {{type: use, part: p{levels}}}"


BOMBS = {
    "count.stl": lambda: bytes(80) + b"\xff" * 4 + bytes(50),
    "name.stl": lambda: "solid " + "facet " * 200_000,
    "counts.off": lambda: "OFF\n9999999999 9999999999 0\n0 0 0\n",
    "corners.off": lambda: "OFF 1 1 0 0 0 0 9999999999 0",
    "index.obj": lambda: "v 0 0 0\nf 1 1 " + "9" * 4000,
    "rows.ply": lambda: PLY.format("vertex 9999999999", "float x"),
    "list.ply": lambda: PLY.format("face 9999999999", "list uint int vertex_indices"),
    "elements.3mf": lambda: _model("<a/>" * 5_000_000),
    "depth.3mf": lambda: _model("<a>" * 1_000_000),
    "tag.3mf": lambda: _model(f'<a b="{"c" * 20_000_000}"/>'),
    "bzip2.3mf": lambda: _model("", method=zipfile.ZIP_BZIP2),
    "entities.3mf": lambda: _model("&e12;", _laughs("model")),
    "components.3mf": lambda: _model(
        '<resources><object id="0"/>'
        + _doubling(
            '<object id="{this}"><components>'
            + '<component objectid="{last}"/>' * 2
            + "</components></object>"
        )
        + '</resources><build><item objectid="40"/></build>'
    ),
    "size.png": lambda: _png(2**31 - 1, 2**31 - 1),
    "empty.png": lambda: _png(13_000, 13_000),
    "profile.png": lambda: _png(1, 1, (b"iCCP", b"a\0\0" + zlib.compress(bytes(30_000_000)))),
    "empty.hdr": lambda: "#?RADIANCE\n\n-Y 13000 +X 13000\n",
    "samples.tif": lambda: _tiff(t277=60_000),
    "strips.tif": lambda: _tiff(t256=1, t257=170_000_000, t278=1),
    "tiles.tif": lambda: _tiff(t322=2**30, t323=2**30, t324=8, t325=9),
    "entities.svg": lambda: f"{_laughs('svg')}<svg><style>&e12;</style></svg>",
    "one entity.svg": lambda: (
        f'<!DOCTYPE svg [<!ENTITY e "{"a" * 280}">]><svg><style>{"&e;" * 4_000_000}</style></svg>'
    ),
    "defaults.svg": lambda: (
        f'<!DOCTYPE svg [<!ATTLIST g a CDATA "{"b" * 100_000}">]><svg>{"<g/>" * 100_000}</svg>'
    ),
    "depth.svg": lambda: "<svg>" + "<g>" * 100_000,
    "loop.svg": lambda: '<svg><g id="a"><use href="#a"/></g></svg>',
    "clip loop.svg": lambda: (
        '<svg><clipPath id="a" clip-path="url(#a)"/><rect clip-path="url(#a)"/></svg>'
    ),
    "uses.svg": lambda: (
        f'<svg><defs><g id="0">{"<desc/>" * 5000}{SQUARE}</g>'
        + _doubling('<g id="{this}"><use href="#{last}"/><use href="#{last}"/></g>')
        + '</defs><use href="#40"/></svg>'
    ),
    "rules.svg": lambda: f"<svg><style>{'a g {fill: red}' * 20_000}</style>{'<g/>' * 20_000}</svg>",
    "star.svg": lambda: '<svg><polygon fill-rule="evenodd" points="{}"/></svg>'.format(
        " ".join(f"{math.cos(3 * n):.6f} {math.sin(3 * n):.6f}" for n in range(20_000))
    ),
    "digits.svg": lambda: f'<svg><rect width="{"1" * 200_000}!"/></svg>',
    "loop.dxf": lambda: _blocks(1, loop=True),
    "blocks.dxf": lambda: _blocks(40),
    "grid.dxf": lambda: _blocks(0, row_count=32_000, column_count=32_000, row_spacing=3),
    "degree.dxf": lambda: _spline(3000, degree=2000),
    "fit points.dxf": lambda: _spline(20_000),
    "digits.dxf": lambda: "0\nSECTION\n10\n" + "1" * 200_000 + "x\n0\nEOF\n",
    "composites.ttf": lambda: _composites(40),
    "depth.csg": lambda: "group() {" * 100_000,
    "lists.csg": lambda: "cube(" + "[" * 100_000,
    "string.csg": lambda: 'text("' + "a" * 10_000_000,
    "sides.csg": lambda: (
        "linear_extrude(9, twist = 1e9, $fn = 1e9) offset(r = 1) circle($fn = 1e9);"
    ),
    "sliver.csg": lambda: "rotate_extrude(angle = 1e-320, $fn = 8) square(1);",
    "subnormal.csg": lambda: "offset(delta = 1e-320) circle($fn = 5);",
    "wide.csg": lambda: "offset(r = -1e11, $fn = 8) polygon([[0, 0], [4, 0], [0, 3]]);",
    "ragged.dat": lambda: "1 " * 100_000 + "\n1" * 100_000,
    "spaces.csv": lambda: 'name,r\n"a"' + " " * 100_000 + "b,1",
    "digits.csv": lambda: "name,r\na,1" + ".111" * 30_000 + "x",
    "columns.csv": lambda: "name,r," + ",".join(f"c{n}" for n in range(30_000)) + "\na,x" * 30_000,
    "aliases.yaml": lambda: "a0: &a0 [1]\n" + _doubling("a{this}: &a{this} [*a{last}, *a{last}]\n"),
    "depth.yaml": lambda: "model: " + "[" * 100_000,
    "parts.yaml": lambda: _yaml_parts(40),
    "itself.yaml": lambda: "model: {type: use, file: itself.yaml}",
    "loops.yaml": lambda: (
        "model: " + "{type: each, count: 999, children: [" * 5 + "{type: box}" + "]}" * 5
    ),
    "power.yaml": lambda: "model: {type: sphere, radius: 9 ^ 9 ^ 9 ^ 9}",
    "brackets.yaml": lambda: "model: {type: sphere, radius: " + "(" * 1900 + "1" + ")" * 1900 + "}",
}
