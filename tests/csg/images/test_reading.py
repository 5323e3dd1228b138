"""Pictures as other programs save them. ImageMagick writes each, and says what is in it."""

import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from csg import ModelWarning
from csg.images import read_image, write_image
from support.samples import png_of

PROFILES = Path("/usr/share/color/icc/ghostscript")
pytestmark = [
    pytest.mark.skipif(not shutil.which("convert"), reason="needs ImageMagick"),
    pytest.mark.filterwarnings("error"),
]
needs_profiles = pytest.mark.skipif(not PROFILES.is_dir(), reason="needs Ghostscript's profiles")
HEIGHT, WIDTH = 21, 37
FLOAT = "-define quantum:format=floating-point"
PLANAR, TILED = "-interlace plane", "-define tiff:tile-geometry=16x16"
GREY, OPAQUE = "-colorspace Gray", "-alpha off"


def magick(*arguments):
    return subprocess.run(["convert", *arguments], capture_output=True, check=True).stdout


def saved(folder, name, options):
    """Sixteen-bit noise with alpha, as ImageMagick saves it with these options."""
    pixels = np.random.default_rng(0).integers(65536, size=(HEIGHT, WIDTH, 4)).astype("<u2")
    (folder / "noise").write_bytes(pixels.tobytes())
    size = ["-size", f"{WIDTH}x{HEIGHT}", "-depth", "16", "-endian", "LSB"]
    kind, _, name = name.rpartition(":")
    target = f"{kind}:{folder / name}" if kind else folder / name
    magick(*size, f"rgba:{folder / 'noise'}", *options.split(), target)
    return folder / name


def samples(path, *options):
    raw = magick(path, *options, "-depth", "16", "-endian", "LSB", "rgba:-")
    values = np.frombuffer(raw, "<u2").reshape(HEIGHT, WIDTH, 4) / 65535
    return values[..., :3], values[..., 3:]


def linear(coded):
    return np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)


def on_white(colour, alpha):
    return colour * alpha + 1 - alpha


LAYOUTS = [
    *[
        ("a.png", f"{channels} {more} -define png:color-type={kind}")
        for kind, channels in {0: f"{GREY} {OPAQUE}", 2: OPAQUE, 4: GREY, 6: ""}.items()
        for more in ("", "-interlace PNG", "-depth 8")
    ],
    ("PNG8:a.png", "-colors 20"),
    ("a.png", f"{GREY} {OPAQUE} -depth 2"),
    *[
        ("a.tif", f"-compress {codec} {more}")
        for codec in ("None", "LZW", "Zip", "RLE", "LZMA", "Zstd")
        for more in (OPAQUE, f"{PLANAR} -define tiff:endian=msb")
    ],
    ("a.tif", f"-compress LZW {TILED}"),
    ("a.tif", f"-compress LZW {TILED} {PLANAR}"),
    ("a.tif", "-compress LZW -define tiff:rows-per-strip=4 -define tiff:endian=msb"),
    ("a.tif", "-compress LZW -define tiff:fill-order=lsb"),
    ("a.tif", GREY),
    ("a.tif", f"{GREY} -depth 8 {PLANAR}"),
    ("a.tif", f"{GREY} {OPAQUE} -define quantum:polarity=min-is-white"),
    ("a.tif", f"{OPAQUE} -monochrome -depth 1 -compress Group4"),
    ("a.tif", f"{OPAQUE} -colors 9 -depth 8 -type Palette"),
    *[("a.tif", f"{OPAQUE} -depth {bits} -compress Zip") for bits in (8, 10, 12, 14, 32)],
    ("a.tif", f"{OPAQUE} {GREY} -define quantum:format=signed"),
    ("TIFF64:a.tif", "-compress LZW"),
    ("a.webp", "-depth 8 -define webp:lossless=true"),
    ("a.pgm", GREY),
    ("a.bmp", "-depth 8"),
    ("a.tga", "-depth 8 -orient top-left"),
]


@pytest.mark.parametrize(("name", "options"), LAYOUTS)
def test_integer_samples_keep_every_bit(tmp_path, name, options):
    path = saved(tmp_path, name, options)
    colour, alpha = samples(path)
    assert np.abs(read_image(path, srgb=False) - on_white(colour, alpha)).max() < 2e-5
    assert np.abs(read_image(path) - on_white(linear(colour), alpha)).max() < 5e-5


@pytest.mark.parametrize("bits", [16, 32, 64])
@pytest.mark.parametrize(
    "options",
    [
        f"{OPAQUE} -compress LZW",
        f"{OPAQUE} -compress Zip {TILED}",
        f"{OPAQUE} -compress LZW {PLANAR}",
        f"{OPAQUE} -compress LZW -define tiff:predictor=1 -define tiff:endian=msb",
        f"{GREY} -compress Zip",
        "-compress Zstd",
    ],
)
def test_floats_are_linear_however_they_are_packed(tmp_path, bits, options):
    path = saved(tmp_path, "a.tif", f"{FLOAT} -depth {bits} {options}")
    assert np.abs(read_image(path) - on_white(*samples(path))).max() < 5e-5


@pytest.mark.parametrize("dtype", ["int8", "int16", "int32"])
def test_signed_samples_run_from_black_at_their_lowest(tmp_path, dtype):
    limits = np.iinfo(dtype)
    pixels = np.array([[[limits.min, 0, limits.max], [-1, 0, 1]]], dtype)
    tifffile.imwrite(tmp_path / "a.tif", pixels, photometric="rgb")
    expected = (pixels.astype(float) - limits.min) / (limits.max - limits.min)
    assert np.abs(read_image(tmp_path / "a.tif", srgb=False) - expected).max() < 1e-5


def test_premultiplied_alpha(tmp_path):
    path = saved(tmp_path, "a.tif", "-define tiff:alpha=associated")
    colour, alpha = samples(path)
    assert np.abs(read_image(path) - on_white(linear(colour), alpha)).max() < 1e-4


def test_a_sixteen_bit_colour_that_stands_for_clear(tmp_path):
    write_image(tmp_path / "a.png", np.uint16([[[1000, 2000, 3000], [1000, 2000, 3001]]]))
    data, chunk = (tmp_path / "a.png").read_bytes(), b"tRNS" + struct.pack(">3H", 1000, 2000, 3000)
    chunk = struct.pack(">I10sI", 6, chunk, zlib.crc32(chunk))
    (tmp_path / "a.png").write_bytes(data[:33] + chunk + data[33:])
    levels = np.rint(read_image(tmp_path / "a.png", srgb=False) * 65535)
    assert levels.tolist() == [[[65535] * 3, [1000, 2000, 3001]]]


@pytest.mark.parametrize("depth", ["8", "16"])
@pytest.mark.parametrize(
    "orientation",
    ["TopRight", "BottomRight", "BottomLeft", "LeftTop", "RightTop", "RightBottom", "LeftBottom"],
)
def test_every_orientation(tmp_path, depth, orientation):
    path = saved(tmp_path, "a.tif", f"{OPAQUE} -depth {depth} -orient {orientation}")
    magick(path, "-auto-orient", tmp_path / "upright.tif")
    assert np.array_equal(read_image(path), read_image(tmp_path / "upright.tif"))


@needs_profiles
@pytest.mark.parametrize(
    ("profile", "name", "options", "within"),
    [
        *[
            (profile, name, "", 1e-3)
            for profile in ("a98", "rommrgb", "srgb")
            for name in ("a.png", "a.tif", "a.jpg", "a.webp")
        ],
        *[
            (profile, name, GREY, 1e-3)
            for profile in ("sgray", "default_gray")
            for name in ("a.png", "a.tif", "a.jpg")
        ],
        ("default_cmyk", "a.jpg", "-colorspace CMYK", 0.03),
        ("default_cmyk", "a.tif", "-colorspace CMYK", 0.03),
    ],
)
def test_colour_profiles_are_applied(tmp_path, profile, name, options, within):
    path = saved(tmp_path, name, f"{OPAQUE} {options} -profile {PROFILES / profile}.icc")
    managed = linear(samples(path, "-profile", PROFILES / "srgb.icc")[0])
    assert np.abs(read_image(path) - managed).max() < within
    if "CMYK" not in options:  # Heights are no colours.
        assert np.abs(read_image(path, srgb=False) - samples(path)[0]).max() < 2e-5


@pytest.mark.parametrize("gamma", [1, 0.55556, 0.45455])
def test_the_gamma_of_a_png(tmp_path, gamma):
    path = saved(tmp_path, "a.png", f"{OPAQUE} -set gamma {gamma} -define png:include-chunk=gAMA")
    with Image.open(path) as picture:
        assert picture.info["gamma"] == pytest.approx(gamma)
    coded = samples(path, "-set", "colorspace", "sRGB")[0]
    light = linear(coded) if gamma == 0.45455 else coded ** (1 / gamma)
    assert np.abs(read_image(path) - light).max() < 1e-5
    assert np.abs(read_image(path, srgb=False) - coded).max() < 1e-6


@needs_profiles
def test_a_png_that_spells_out_adobe_rgb(tmp_path):
    path = saved(tmp_path, "a.png", f"{OPAQUE} -depth 8 -profile {PROFILES / 'a98.icc'}")
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", struct.pack(">I", 45471))
    chunks.add(b"cHRM", struct.pack(">8I", 31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000))
    with Image.open(path) as picture:
        picture.save(tmp_path / "b.png", pnginfo=chunks, icc_profile=None)
    managed = linear(samples(path, "-profile", PROFILES / "srgb.icc")[0])
    assert np.abs(read_image(tmp_path / "b.png") - managed).max() < 1e-3


@needs_profiles
@pytest.mark.parametrize(
    ("profile", "length", "cause"), [("a98", 200, "is damaged"), ("sgray", None, "another kind")]
)
def test_a_profile_that_cannot_serve_is_named(tmp_path, profile, length, cause):
    data = (PROFILES / f"{profile}.icc").read_bytes()[:length]
    Image.new("RGB", (2, 2), (128, 0, 255)).save(tmp_path / "a.png", icc_profile=data)
    with pytest.warns(ModelWarning, match=f"a.png: its colour profile .*{cause}"):
        assert read_image(tmp_path / "a.png")[0, 0] == pytest.approx([0.21586, 0, 1], abs=1e-5)


def test_light_is_finite_and_not_negative_but_heights_may_be(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.float32([[np.nan, np.inf, -2, 7, -np.inf]]))
    assert read_image(tmp_path / "a.tif")[0, :, 0].tolist() == [0, 7, 0, 7, 0]
    assert read_image(tmp_path / "a.tif", srgb=False)[0, :, 0].tolist() == [0, 7, -2, 7, -2]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"v/1\x01\x02\0\0\0", "OpenEXR"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (b"\n<!DOCTYPE html>\n<html>", "web page"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "PostScript"),
        (b"#?RADIANCE\n\n-Y 99999 +X 99999\n", "limit is 175,000,000 pixels"),
        (b"P5 99999 99999 255\n", "limit is 175,000,000 pixels"),
    ],
)
def test_other_files_are_refused_with_the_cause(tmp_path, data, cause):
    (tmp_path / "a.png").write_bytes(data)
    with pytest.raises(ValueError, match=f"a.png: .*{cause}"):
        read_image(tmp_path / "a.png")


def test_sixteen_bit_lab_is_refused_by_name(tmp_path):
    with pytest.raises(ValueError, match="16-bit samples in the colour space CIELAB"):
        read_image(saved(tmp_path, "a.tif", f"{OPAQUE} -colorspace Lab"))


@pytest.mark.parametrize("interlace", ["None", "PNG"])
@pytest.mark.parametrize("options", ["", f"{OPAQUE} -depth 8", f"{GREY} {OPAQUE} -depth 2"])
@pytest.mark.parametrize("size", ["1x1!", "3x2!", "37x21!"])
def test_a_png_needs_all_its_rows_and_no_more(tmp_path, interlace, options, size):
    path = saved(tmp_path, "a.png", f"-sample {size} {options} -interlace {interlace} -strip")
    whole, data = read_image(path), path.read_bytes()
    start = data.index(b"IDAT") + 4
    rows = zlib.decompressobj().decompress(data[start:])

    def holding(rows):
        path.write_bytes(data[: start - 8] + png_of([(b"IDAT", zlib.compress(rows))])[8:])
        return path

    assert np.array_equal(read_image(holding(rows + bytes(9))), whole)
    with pytest.raises(ValueError, match="some of its rows are missing"):
        read_image(holding(rows[:-1]))


def test_a_jpeg_may_be_blank_but_not_shorter_than_a_blank_one(tmp_path):
    path = tmp_path / "a.jpg"
    Image.new("L", (2000, 2000), 255).save(path, progressive=True, optimize=True)
    assert read_image(path).min() == 1
    path.write_bytes(path.read_bytes().replace(struct.pack(">2H", 2000, 2000), b"\x20\0" * 2, 1))
    with pytest.raises(ValueError, match="too short for the size it states"):
        read_image(path)
