"""A small sound file for each of Hewn's readers, and the way to read it."""

import io
import struct
import zipfile
import zlib

import ezdxf
import numpy as np
import tifffile
import trimesh
from ezdxf.addons import r12writer
from fontTools import subset
from fontTools.ttLib import TTFont
from PIL import Image, ImageCms

import csg
from app.errors import BadInput
from app.tables.naming import OutputPattern
from app.tables.reading import read_table
from app.tables.variants import Variants
from csg.geometry.fonts import default_font
from csg.images import encode_image, read_image
from csg.openscad import import_openscad
from csg.render.pictures import check

PICTURES = (".png", ".jpg", ".tif", ".webp", ".hdr")
REFUSALS = csg.ModelError, BadInput

MODEL = """\
params: {a: {value: 4, min: 1, max: 9}, b: "max(a, 2) ^ 2", label: {text: Hi}}
parts:
  peg: {params: {d: 2}, model: &rod {type: cylinder, radius: 1, height: 9, sides: 6}}
model:
  type: union
  children:
    - {type: box, size: [b, 8, {keys: [[0, 1], [2, 3]]}], anchor: bottom}
    - {type: each, count: 3, children: [{type: use, part: peg, with: {d: a + i}}]}
    - {<<: *rod, translate: [0, 0, 2 * a]}
"""
SVG = """\
<?xml version="1.0"?>
<!DOCTYPE svg [<!ENTITY ink "black">]>
<svg xmlns:xlink="x" width="40mm" height="30mm" viewBox="0 0 40 30">
<style>.a > rect, #b { fill: &ink;; stroke-width: 2 }</style>
<defs><symbol id="s" viewBox="0 0 4 4"><circle cx="2" cy="2" r="2"/></symbol>
<clipPath id="c"><rect width="30" height="20" rx="2"/></clipPath></defs>
<g class="a" transform="translate(1 2) rotate(5 1 1) scale(0.9)" clip-path="url(#c)">
<rect x="1" y="1" width="50%" height="5"/>
<path id="b" d="M2 9 h9 c1 1 2 3 0 5 Q 8 16 5 14 a3 2 10 0 1 -3 -5 z" stroke="rgb(9, 9, 9)"/>
<polyline points="20,2 25,9 28,3" fill="none" stroke="#123" stroke-linejoin="round"/>
</g>
<use xlink:href="#s" x="30" y="20" width="6" height="6" style="fill: hsl(9, 50%, 50%)"/>
</svg>
"""
CSG = """\
difference() {
  color([1, 0, 0, 1]) multmatrix([[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) {
    cube(size = [9, 8, 7], center = false);
  }
  resize(newsize = [4, 0, 0], auto = [0, 1, 1]) sphere($fn = 6, $fa = 12, $fs = 2, r = 3);
  %cylinder($fn = 5, h = 4, r1 = 1, r2 = 2, center = true);
  linear_extrude(height = 3, twist = 40, slices = 2, scale = [1, 2]) offset(r = 1, $fn = 8) {
    polygon(points = [[0, 0], [4, 0], [0, 3]], paths = [[0, 1, 2]]);
  }
  rotate_extrude(angle = 90, $fn = 8) square(size = [2, 1], center = false);
  linear_extrude(height = 1) text(text = "I", size = 4, spacing = 1.5);
  polyhedron(points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
             faces = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]);
}
"""


def read(path):
    """Use a file as Hewn does. A refusal is one of REFUSALS."""
    if path.suffix in PICTURES:
        try:
            assert np.isfinite(read_image(path)).all()
        except ValueError as error:
            if not str(error).startswith("cannot read the picture"):
                raise
            raise BadInput(str(error)) from None
    elif path.suffix == ".csv":
        scene = csg.Scene(csg.sphere("r"), params={"r": 1, "name": {"text": "a"}})
        table = read_table(path.read_bytes(), path.name, scene.params, None)
        variants = Variants(table, scene, OutputPattern("{name}.stl"))
        for number, row in enumerate(table.rows):
            variants.variant(row, number)[0].resolve()
    elif path.suffix == ".yaml":
        check(csg.load(path))
    elif path.suffix in (".csg", ".dat"):
        if path.suffix == ".dat":
            path.with_suffix(".csg").write_text(f'surface(file = "{path.name}");')
        import_openscad(path.with_suffix(".csg"))
    elif path.suffix in (".svg", ".dxf"):
        check(csg.Scene(csg.extrude(csg.drawing(file=path))))
    elif path.suffix in (".ttf", ".woff", ".woff2"):
        check(csg.Scene(csg.extrude(csg.text("H\xe9", font=str(path)))))
    else:
        check(csg.Scene(csg.mesh(file=path)))


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)  # with no date, to repeat
    return data.getvalue()


def png_of(chunks):
    """A PNG file of these kinds and bodies, with true lengths and checksums."""
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks
    )


def written(write, *arguments, **options):
    write(data := io.BytesIO(), *arguments, **options)
    return data.getvalue()


def dxf_of(document):
    document.write(text := io.StringIO())
    return text.getvalue().encode()


def _dxf():
    document = ezdxf.new("R2000", units=4)
    space, block = document.modelspace(), document.blocks.new("hole")
    block.add_circle((0, 0), 1)
    space.add_lwpolyline([(0, 0, 0), (40, 0, 0.4), (40, 30, 0), (0, 30, 0)], "xyb", close=True)
    space.add_blockref("hole", (5, 5), {"xscale": 2, "rotation": 9}).grid((2, 2), (6, 6))
    space.add_open_spline([(20, 5), (30, 5), (30, 12), (20, 12), (20, 5)])
    space.add_spline([(20, 15), (25, 15), (22, 19), (20, 15)])
    space.add_ellipse((30, 22), (3, 1), 0.5)
    edges = space.add_hatch().paths.add_edge_path()
    edges.add_arc((60, 0), 3, 0, 180)
    edges.add_line((57, 0), (63, 0))
    # The other sections are long, and are the library's to read.
    sections = dxf_of(document).split(b"  0\nSECTION\n  2\n")
    kept = [each for each in sections if each.startswith((b"BLOCKS", b"ENTITIES"))]
    return b"  0\nSECTION\n  2\n".join([b"", *kept]) + b"  0\nEOF\n"


def _binary_dxf():
    with r12writer(data := io.BytesIO(), fmt="bin") as drawing:
        drawing.add_polyline_2d([(0, 0), (9, 0), (9, 9)], closed=True)
        drawing.add_circle((6, 2), 1)
    return data.getvalue()


def _3mf(box):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in box.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in box.faces)
    model = (
        '<model unit="inch"><resources><object id="1"><mesh>'
        f"<vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh></object>"
        '<object id="2"><components><component objectid="1" transform="1 0 0 0 2 0 0 0 1 3 0 0"/>'
        '</components></object></resources><build><item objectid="1"/><item objectid="2"/></build>'
        "</model>"
    )
    prusa = (
        '<volume firstid="0" lastid="11"><metadata key="volume_type" value="ModelPart"/></volume>'
    )
    link = '<Relationship Target="/3D/3dmodel.model" Type="x/3dmodel"/>'
    return zipped(
        {
            "_rels/.rels": f"<Relationships>{link}</Relationships>",
            "3D/3dmodel.model": model,
            "Metadata/Slic3r_PE_model.config": f'<config><object id="1">{prusa}</object></config>',
            "Metadata/model_settings.config": '<c><object id="2"><part id="1"/></object></c>',
        }
    )


def small_font(flavor=None):
    font, cutter = TTFont(default_font(), recalcTimestamp=False), subset.Subsetter()
    cutter.options.hinting = False
    cutter.populate(text="H\xe9")
    cutter.subset(font)
    font.flavor = flavor
    return font


def samples():
    box = trimesh.creation.box([4, 5, 6])
    deep = np.random.default_rng(0).integers(65536, size=(5, 9, 4)).astype(np.uint16)
    picture = Image.fromarray((deep[..., :3] >> 8).astype(np.uint8))
    icc = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    icc[24:36] = bytes(12)  # the time of its making
    gamma = [
        (b"gAMA", struct.pack(">I", 55556)),
        (b"cHRM", struct.pack(">8I", *[31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000])),
    ]
    header, rows = struct.pack(">2I2B3x", 2, 2, 16, 6), zlib.compress(b"\1abcdefghijklmnop" * 2)
    lzw = written(Image.fromarray(deep[..., 0]).save, "TIFF", compression="tiff_lzw")
    runs = b"#?RADIANCE\n\n-Y 2 +X 8\n" + (b"\2\2\0\x08" + b"\x88\x80" * 3 + b"\x08abcdefgh") * 2
    tiff = {"photometric": "rgb", "metadata": None}
    return {
        "binary.stl": box.export(file_type="stl"),
        "text.stl": box.export(file_type="stl_ascii").encode(),
        "box.obj": box.export(file_type="obj").encode(),
        "box.off": box.export(file_type="off").encode(),
        "binary.ply": box.export(file_type="ply"),
        "text.ply": box.export(file_type="ply", encoding="ascii"),
        "project.3mf": _3mf(box),
        "deep.png": png_of([(b"IHDR", header), *gamma, (b"IDAT", rows), (b"IEND", b"")]),
        "profiled.jpg": written(picture.save, "JPEG", icc_profile=bytes(icc)),
        "profiled.tif": written(tifffile.imwrite, deep, iccprofile=bytes(icc), **tiff),
        "tiled.tif": written(tifffile.imwrite, deep / 9, tile=(16, 16), compression=8, **tiff),
        "lzw.tif": lzw,
        "flat.hdr": encode_image(deep[..., :3], ".hdr"),
        "runs.hdr": runs,
        "drawing.svg": SVG.encode(),
        "drawing.dxf": _dxf(),
        "binary.dxf": _binary_dxf(),
        "font.ttf": written(small_font().save),
        "font.woff2": written(small_font("woff2").save),
        "part.csg": CSG.encode(),
        "heights.dat": b"# heights\n1 2 3\n4 5.5 6\n7 8\n",
        "rows.csv": b'Title\n\nname;r\n"Ada ""L""";1,5\nEmmy;2 * 3\nSophie;1.234,5\n',
        "model.yaml": MODEL.encode(),
    }
