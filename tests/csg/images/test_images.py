"""ImageMagick and Pillow are the truth for the formats that Hewn codes itself."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import ExifTags, Image

from csg.images import read_image, write_image
from csg.images.passes import pass_picture

# Windows has a program of its own called convert, which changes the file system of a disk.
needs_magick = pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("convert"), reason="needs ImageMagick"
)
MID_GREY = 0.21586  # sRGB 128 as linear light


def noise(shape, dtype="uint8"):
    return np.random.default_rng(0).integers(np.iinfo(dtype).max + 1, size=shape, dtype=dtype)


def magick(*arguments):
    return subprocess.run(["convert", *arguments], capture_output=True, check=True).stdout


@pytest.mark.parametrize("shape", [(1, 1, 3), (7, 5), (7, 5, 4), (700, 601, 3)])
def test_png_reads_back_in_pillow(tmp_path, shape):
    write_image(tmp_path / "a.png", noise(shape)[:, ::-1])
    assert np.array_equal(Image.open(tmp_path / "a.png"), noise(shape)[:, ::-1])


@needs_magick
@pytest.mark.parametrize("name", ["a.png", "a.tiff"])
def test_sixteen_bits_are_kept(tmp_path, name):
    pixels = noise((9, 11, 4), "uint16")
    write_image(tmp_path / name, pixels)
    raw = magick(tmp_path / name, "-depth", "16", "-endian", "LSB", "rgba:-")
    assert np.array_equal(np.frombuffer(raw, "<u2").reshape(pixels.shape), pixels)


def test_linear_light_is_written_as_srgb(tmp_path):
    write_image(tmp_path / "a.png", np.array([[[MID_GREY, 7, -1, 0.2]]], np.float32))
    assert np.array(Image.open(tmp_path / "a.png")).tolist() == [[[128, 255, 0, 51]]]


@pytest.mark.parametrize("name", ["a.hdr", "a.tiff"])
def test_float_files_keep_light_beyond_white(tmp_path, name):
    light = np.geomspace(1e-3, 1e4, 60, dtype=np.float32).reshape(5, 12, 1) * np.float32([1, 2, 1])
    write_image(tmp_path / name, light)
    assert read_image(tmp_path / name) == pytest.approx(light, rel=0.01)


@needs_magick
def test_hdr_agrees_with_imagemagick_both_ways(tmp_path):
    pixels = np.repeat(noise((6, 8, 3)) // 3 + 160, 5, axis=1)  # runs, for its run-length coder
    Image.fromarray(pixels).save(tmp_path / "a.png")
    magick(tmp_path / "a.png", "-colorspace", "RGB", tmp_path / "theirs.hdr")
    assert read_image(tmp_path / "theirs.hdr") == pytest.approx(
        read_image(tmp_path / "a.png"), abs=0.01
    )
    write_image(tmp_path / "ours.hdr", pixels)
    raw = magick(tmp_path / "ours.hdr", "-colorspace", "sRGB", "-depth", "8", "rgb:-")
    assert np.frombuffer(raw, np.uint8) == pytest.approx(pixels.ravel().astype(int), abs=2)


@pytest.mark.parametrize(
    ("mode", "name"),
    [("RGB", "a.bmp"), ("L", "a.png"), ("LA", "a.png"), ("P", "a.gif"), ("CMYK", "a.jpg")],
)
def test_any_pixel_layout_reads_as_linear_rgb(tmp_path, mode, name):
    Image.new("L", (4, 3), 128).convert(mode).save(tmp_path / name)
    assert read_image(tmp_path / name) == pytest.approx(np.full((3, 4, 3), MID_GREY), abs=0.004)


def test_sixteen_bit_heights_are_only_scaled(tmp_path):
    Image.fromarray(np.uint16([[0, 1000, 65535]])).save(tmp_path / "a.png")
    assert read_image(tmp_path / "a.png", srgb=False)[0, :, 1] == pytest.approx(
        [0, 1000 / 65535, 1]
    )


def test_a_photo_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    Image.new("RGB", (8, 4)).save(tmp_path / "a.jpg", exif=exif)
    assert read_image(tmp_path / "a.jpg").shape == (8, 4, 3)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.hdr", "a.tiff"])
def test_a_cut_file_is_refused_by_name(tmp_path, name):
    path = tmp_path / name
    write_image(path, noise((40, 40, 3)))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(ValueError, match=f"cannot read the picture .*{name}"):
        read_image(path)


def test_jpeg_refuses_transparency(tmp_path):
    with pytest.raises(ValueError, match="no transparency"):
        write_image(tmp_path / "a.jpg", noise((2, 2, 4)))
    assert not list(tmp_path.iterdir())


def test_passes_as_pictures():
    near, middle, far, miss = pass_picture("depth", np.float32([[5, 6, 9, np.inf]]))[0]
    assert 255 == near > middle > far > miss == 0
    normals = pass_picture("normal", np.float32([[[0, 0, 1], [0, 0, 0]]]))
    assert normals.tolist() == [[[128, 128, 255], [0, 0, 0]]]
    ids = pass_picture("id", np.arange(-1, 30, dtype=np.int32)[None])[0]
    assert not ids[0].any()
    assert len(np.unique(ids, axis=0)) == 31
